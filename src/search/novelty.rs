//! Novelty as the paper defines it, on whole states.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::task::{Atom, Instance, State};

/// Sorted atoms, each with its truth value.
type Tuple = SmallVec<[(Atom, bool); 2]>;

/// The tuples of at most k atoms that a search has made true. The negation of an atom is an atom
/// too, if the problem asks for some atom of its predicate to be false.
#[derive(Clone, Debug)]
pub struct Novelty<'a> {
    k: usize,
    instance: &'a Instance,
    seen: FxHashSet<Tuple>,
    /// Those of `seen` that have room for another atom.
    short: Vec<Tuple>,
    /// The atoms that have a negation and have been true. The others' negations have always held,
    /// so they make no tuple new.
    negated: BTreeSet<Atom>,
}

impl<'a> Novelty<'a> {
    /// A table in which no tuple has been seen.
    pub(crate) fn new(k: usize, instance: &'a Instance) -> Self {
        Self {
            k,
            instance,
            seen: FxHashSet::default(),
            short: Vec::new(),
            negated: BTreeSet::new(),
        }
    }

    /// Marks the tuples of `state`, and says whether one of them is true for the first time.
    pub(crate) fn insert(&mut self, state: &State) -> bool {
        for &atom in state.atoms() {
            if self.instance.has_negation(atom) && self.negated.insert(atom) {
                // It was false in every earlier state.
                for mut tuple in self.short.clone() {
                    tuple.push((atom, false));
                    tuple.sort_unstable();
                    self.mark(&tuple);
                }
            }
        }
        let mut literals = Vec::from_iter(state.atoms().iter().map(|&atom| (atom, true)));
        let false_atoms = self.negated.iter().filter(|&&atom| !state.contains(atom));
        literals.extend(false_atoms.map(|&atom| (atom, false)));
        literals.sort();
        let before = self.seen.len();
        if self.k > 0 {
            self.extend(&mut Tuple::new(), &literals);
        }
        self.seen.len() > before
    }

    fn extend(&mut self, tuple: &mut Tuple, literals: &[(Atom, bool)]) {
        self.mark(tuple);
        if tuple.len() == self.k {
            return;
        }
        for (index, &literal) in literals.iter().enumerate() {
            tuple.push(literal);
            self.extend(tuple, &literals[index + 1..]);
            tuple.pop();
        }
    }

    fn mark(&mut self, tuple: &Tuple) {
        if self.seen.insert(tuple.clone()) && tuple.len() < self.k {
            self.short.push(tuple.clone());
        }
    }

    pub(super) fn bytes(&self) -> usize {
        (self.seen.capacity() + self.short.capacity()) * size_of::<Tuple>()
    }
}
