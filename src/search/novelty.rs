//! Novelty as the paper defines it, on whole states.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::task::{Atom, State};

type Tuple = SmallVec<[Atom; 2]>;

/// The tuples of at most k atoms that a search has made true.
#[derive(Clone, Debug)]
pub struct Novelty {
    k: usize,
    seen: FxHashSet<Tuple>,
}

impl Novelty {
    /// A table in which no tuple has been seen.
    pub fn new(k: usize) -> Self {
        Self {
            k,
            seen: FxHashSet::default(),
        }
    }

    /// Marks the tuples of `state`, and says whether one of them is true for the first time.
    pub fn insert(&mut self, state: &State) -> bool {
        let before = self.seen.len();
        self.extend(&mut Tuple::new(), state.atoms());
        self.seen.len() > before
    }

    fn extend(&mut self, tuple: &mut Tuple, atoms: &[Atom]) {
        if tuple.len() == self.k {
            return;
        }
        for (index, &atom) in atoms.iter().enumerate() {
            tuple.push(atom);
            self.seen.insert(tuple.clone());
            self.extend(tuple, &atoms[index + 1..]);
            tuple.pop();
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.seen.capacity() * size_of::<Tuple>()
    }
}
