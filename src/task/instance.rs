//! What is the same in every state of one problem.

use std::sync::Arc;

use super::{Atom, State, Vocabulary};

/// The objects of a problem, its static atoms and its goal's atoms.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) vocabulary: Arc<Vocabulary>,
    pub(crate) objects: Vec<String>,
    /// The sorted tuples of each symbol. Empty for fluents.
    pub(crate) fixed: Vec<Vec<Vec<u32>>>,
    /// The fluent literals among the goal's conjuncts, each with the truth value it needs.
    pub(crate) goals: Vec<(Atom, bool)>,
    /// An atom has its predicate from this bit up, and its last object in the lowest bits.
    pub(crate) predicate_shift: u32,
    pub(crate) object_bits: u32,
}

impl Instance {
    pub(crate) fn pack(&self, predicate: u32, objects: impl IntoIterator<Item = u32>) -> Atom {
        let packed = objects.into_iter().fold(0, |bits, object| {
            bits << self.object_bits | u64::from(object)
        });
        Atom(u64::from(predicate) << self.predicate_shift | packed)
    }

    pub(crate) fn predicate(&self, atom: Atom) -> u32 {
        (atom.0 >> self.predicate_shift) as u32
    }

    /// The object at `position` of an atom whose predicate has this `arity`.
    pub(crate) fn object(&self, atom: Atom, arity: usize, position: usize) -> u32 {
        let shift = self.object_bits * (arity - 1 - position) as u32;
        (atom.0 >> shift & ((1 << self.object_bits) - 1)) as u32
    }

    pub(crate) fn objects_of(&self, atom: Atom) -> impl Iterator<Item = u32> {
        let arity = self.vocabulary.symbol(self.predicate(atom)).arity;
        (0..arity).map(move |position| self.object(atom, arity, position))
    }

    /// The goal counter #g.
    pub(crate) fn unmet_goals(&self, state: &State) -> usize {
        self.goals
            .iter()
            .filter(|&&(atom, wanted)| state.contains(atom) != wanted)
            .count()
    }

    /// The atom as PDDL writes it.
    pub fn atom_name(&self, atom: Atom) -> String {
        let mut text = format!("({}", self.vocabulary.symbol_name(self.predicate(atom)));
        for object in self.objects_of(atom) {
            text.push(' ');
            text.push_str(&self.objects[object as usize]);
        }
        text + ")"
    }
}
