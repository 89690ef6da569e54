//! The novelty table of the fast search, for any k.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::subproblem::{Subproblem, Variant};
use super::tree::ROOM;
use super::tuples::{Orbits, Pairs, Tuples};
use crate::task::{Atom, Change, Difference, Model, has};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Old,
    /// It would be novel had it come earlier in its layer. Only [`Variant::Ties`] tells.
    Tied,
    Novel,
}

#[derive(Default)]
pub(super) struct Seen {
    /// The depth of the nodes that are being generated.
    pub depth: u32,
    /// The table of IW(1), without what is true at the root: the depth at which each atom first
    /// differed from there.
    atoms: FxHashMap<Atom, u32>,
    /// The parts of joins that have no new atom left to offer.
    pub exhausted: FxHashSet<u128>,
    pairs: Pairs,
    orbits: Orbits,
    tuples: Tuples,
    /// The node and the step that are being marked, with negations as atoms.
    literals: [Change; 2],
}

impl Seen {
    pub fn clear(&mut self) {
        // Clearing takes time in proportion to capacity, which one large search must not fix.
        let used = self.atoms.len();
        self.atoms.clear();
        self.atoms.shrink_to(64 * used + 1024);
        self.atoms.reserve(ROOM);
        self.depth = 0;
        self.exhausted.clear();
        self.pairs.clear();
        self.orbits.clear();
        self.tuples.clear();
    }

    pub fn bytes(&self) -> usize {
        let entries = self.atoms.capacity() + self.exhausted.capacity();
        17 * entries + self.pairs.bytes() + self.orbits.bytes() + self.tuples.bytes()
    }

    /// Whether IW(1) would test a node that makes this literal true.
    #[inline(always)]
    pub fn is_new(&self, (atom, truth): (Atom, bool), given: &Subproblem) -> bool {
        // An atom in the table stands for itself, and most that are asked about are there.
        match self.atoms.get(&atom) {
            Some(&depth) => self.is_tie(depth, given),
            None => self.is_like_none(atom, truth, given),
        }
    }

    fn is_like_none(&self, atom: Atom, truth: bool, given: &Subproblem) -> bool {
        let twin = || Some(given.canonical(atom)).filter(|&twin| twin != atom);
        let depth = || self.atoms.get(&twin()?);
        given.root.contains(atom) != truth && depth().is_none_or(|&depth| self.is_tie(depth, given))
    }

    #[inline]
    fn is_tie(&self, depth: u32, given: &Subproblem) -> bool {
        matches!(given.variant, Variant::Ties) && depth == self.depth
    }

    /// Marks the tuples of a node whose parent's are marked. `room` is the limit on memory.
    #[inline]
    pub fn mark(
        &mut self,
        node: Difference,
        step: Difference,
        given: &Subproblem,
        room: usize,
    ) -> Verdict {
        let instance = given.task.instance();
        if instance.negated.is_empty() {
            return self.mark_atoms(node, step.added, given, room);
        }
        let mut literals = std::mem::take(&mut self.literals);
        literals[0].set_with_negations(node, instance);
        literals[1].set_with_negations(step, instance);
        let verdict = self.mark_atoms(literals[0].get(), &literals[1].added, given, room);
        self.literals = literals;
        verdict
    }

    fn mark_atoms(
        &mut self,
        node: Difference,
        made_true: &[Atom],
        given: &Subproblem,
        room: usize,
    ) -> Verdict {
        let is_novel = match given.k {
            0 => false,
            1 => {
                let added = made_true.iter().filter(|&&atom| has(node.added, atom));
                return added.fold(Verdict::Old, |best, &atom| {
                    best.max(self.mark_atom(atom, given))
                });
            }
            2 => match given.symmetry {
                Some(symmetry) => self.orbits.insert(node, made_true, symmetry),
                None => self.pairs.insert(node, made_true),
            },
            k => self.tuples.insert(k, node, room, given.pacer),
        };
        if is_novel {
            Verdict::Novel
        } else {
            Verdict::Old
        }
    }

    fn mark_atom(&mut self, atom: Atom, given: &Subproblem) -> Verdict {
        let depth = match self.atoms.entry(given.canonical(atom)) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                entry.insert(self.depth);
                return Verdict::Novel;
            }
        };
        if self.is_tie(depth, given) {
            Verdict::Tied
        } else {
            Verdict::Old
        }
    }
}
