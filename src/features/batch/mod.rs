//! Evaluation of expressions on many states at once, one state to a bit.
//!
//! The states of a batch may come from different problems of a domain.

mod lanes;
mod pairs;
mod role;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

pub(crate) use lanes::{LANES, Lanes, Numbers, WORDS};
pub(crate) use pairs::{PairId, Pairs, Signatures};
pub(crate) use role::Role;
pub(crate) use table::{Needs, Scratch, Table};

use crate::task::{Atom, Instance};

type Facts = IndexMap<SmallVec<[u32; 4]>, Lanes, FxBuildHasher>;

/// Up to [`LANES`] states.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    /// The lanes that hold a state.
    used: Lanes,
    /// For each object: the states whose problem has that many objects.
    pub top: Vec<Lanes>,
    /// For each symbol: its tuples, each with the states where it holds.
    facts: Vec<Arc<Facts>>,
    /// For each place in a list of goals: the states that do not meet their goal at that place.
    unmet: Vec<Lanes>,
}

impl Batch {
    /// Puts states of `instance` in `lanes`, given the lanes in which each atom is true.
    pub fn add(&mut self, instance: &Instance, lanes: Lanes, atoms: &FxHashMap<Atom, Lanes>) {
        self.used |= lanes;
        self.top
            .resize(self.top.len().max(instance.objects.len()), Lanes::NONE);
        self.top[..instance.objects.len()]
            .iter_mut()
            .for_each(|object| *object |= lanes);
        self.facts.resize(instance.fixed.len(), Arc::default());
        let relations = self.facts.iter_mut().zip(&instance.fixed);
        for (facts, tuples) in relations.filter(|own| !own.1.is_empty()) {
            let facts = Arc::make_mut(facts);
            for tuple in tuples {
                *facts.entry(tuple[..].into()).or_default() |= lanes;
            }
        }
        for (&atom, &holds) in atoms {
            let facts = Arc::make_mut(&mut self.facts[instance.predicate(atom) as usize]);
            *facts
                .entry(instance.objects_of(atom).collect())
                .or_default() |= holds;
        }
        let truth = |atom| atoms.get(&atom).copied().unwrap_or_default();
        let literals = instance
            .goals
            .iter()
            .map(|&(atom, wanted)| if wanted { truth(atom) } else { !truth(atom) });
        let choices = instance
            .choices
            .iter()
            .map(|need| need.holds(lanes, &truth));
        let count = instance.goals.len() + instance.choices.len();
        self.unmet.resize(self.unmet.len().max(count), Lanes::NONE);
        for (unmet, is_met) in self.unmet.iter_mut().zip(literals.chain(choices)) {
            *unmet |= lanes & !is_met;
        }
    }

    /// The batches of one large problem have the same static facts, which they then hold once.
    fn share_facts_with(&mut self, other: &Self) {
        for (own, other) in self.facts.iter_mut().zip(&other.facts) {
            if own.as_slice() == other.as_slice() {
                *own = Arc::clone(other);
            }
        }
    }

    fn bytes(&self) -> usize {
        let own = self.facts.iter().filter(|own| Arc::strong_count(own) == 1);
        let facts: usize = own.map(|own| own.len()).sum();
        facts * size_of::<[Lanes; 2]>() + size_of_val(&self.unmet[..])
    }

    /// Whether the symbol has a tuple in some state.
    pub fn has_atoms(&self, symbol: u32) -> bool {
        !self.facts[symbol as usize].is_empty()
    }

    /// The objects at `position` of the tuples of a symbol, each with the states where it is so.
    pub fn column(&self, symbol: u32, position: u8) -> impl Iterator<Item = (usize, Lanes)> {
        let facts = self.facts[symbol as usize].iter();
        facts.map(move |(tuple, lanes)| (tuple[usize::from(position)] as usize, *lanes))
    }
}
