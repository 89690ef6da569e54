//! What the planner writes and a join runs.
//!
//! Every term is a slot of one binding: constants have slots of their own after the variables'.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::task::{Atom, Instance};

pub(super) type Slot = usize;

/// The objects that a variable may take: those of its types that meet its unary static conditions.
pub(super) struct Range {
    pub members: Vec<u32>,
    is_member: FixedBitSet,
}

impl Range {
    pub fn new(instance: &Instance, types: &[u32], conditions: &[(u32, bool)]) -> Self {
        let extension = |symbol: u32| -> FixedBitSet {
            let tuples = instance.fixed[symbol as usize].iter();
            tuples.map(|tuple| tuple[0] as usize).collect()
        };
        let mut is_member = FixedBitSet::new();
        for &own in types {
            is_member.union_with(&extension(instance.vocabulary.type_symbol(own)));
        }
        for &(predicate, holds) in conditions {
            if holds {
                is_member.intersect_with(&extension(predicate));
            } else {
                is_member.difference_with(&extension(predicate));
            }
        }
        let members = is_member.ones().map(|object| object as u32).collect();
        Self { members, is_member }
    }

    #[inline]
    pub fn contains(&self, object: u32) -> bool {
        self.is_member.contains(object as usize)
    }
}

/// A fluent atom with slots for some of its arguments, and zeros for the rest.
#[derive(Clone)]
pub(super) struct Pattern {
    pub base: u64,
    /// Each slot with the bit at which its object goes.
    pub arguments: SmallVec<[(u32, u32); 3]>,
}

impl Pattern {
    #[inline]
    pub fn ground(&self, binding: &[u32]) -> Atom {
        let place =
            |bits, &(slot, shift): &(u32, u32)| bits | u64::from(binding[slot as usize]) << shift;
        Atom(self.arguments.iter().fold(self.base, place))
    }
}

/// One argument of an atom that is being matched.
pub(super) struct Column {
    pub position: usize,
    pub slot: Slot,
    pub role: Role,
}

/// What a column does with its object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Puts it in the slot, if it is in this range.
    BindsWithin(usize),
    /// Puts it in the slot. The index has none that is out of range.
    Binds,
    /// Compares it with what the slot holds.
    Repeats,
}

/// A join is a list of steps, each of which runs the later ones for every way in which it succeeds.
pub(super) enum Step {
    /// Each object of a range.
    Objects {
        slot: Slot,
        range: usize,
    },
    /// Each static atom with the objects of the `key` slots.
    Static {
        index: usize,
        key: Vec<Slot>,
        columns: Vec<Column>,
    },
    /// Each true fluent atom that agrees with `key`.
    Fluent {
        index: usize,
        key: Pattern,
        columns: Vec<Column>,
    },
    Holds(Pattern, bool),
    Equal(Slot, Slot, bool),
    /// Whether one of these joins has a solution. The first solution stays in the binding.
    Any(Vec<Vec<Step>>, bool),
    /// Lets the visitor refuse an object for which another one stands in.
    Representative {
        slot: Slot,
        earlier: Vec<Slot>,
    },
    /// Lets the visitor refuse an action by the literals that it makes true.
    Fresh(Vec<(Pattern, bool)>),
    /// The steps from here to `Fresh` depend on these slots and not on the state. So once the
    /// visitor has refused all that they lead to, they need not be run for the same objects again.
    Memo {
        id: u32,
        key: Vec<Slot>,
        /// Deletes that are known already, and left out of the key. While the visitor wants one of
        /// their negations, the steps are run in any case.
        deletes: Vec<Pattern>,
    },
    /// The later steps depend on these slots alone. If they have run to their end for the same
    /// objects in this state, they are skipped.
    Once {
        id: u32,
        key: Vec<Slot>,
    },
    /// Shows the visitor a solution for this schema.
    Emit(u32),
}

/// A join for actions that starts from a given atom or object.
pub(super) struct Trigger {
    pub schema: u32,
    /// That of the atom, or 1 for an object.
    pub arity: usize,
    pub columns: Vec<Column>,
    pub steps: Vec<Step>,
}

/// A way to look up the true atoms of a fluent predicate.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct FluentIndex {
    pub predicate: u32,
    /// The bits of an atom that make its key, the predicate's among them.
    pub mask: u64,
    /// For each argument, a range outside of which atoms are of no interest.
    pub ranges: Vec<Option<usize>>,
}
