//! Evaluation of expressions on many states at once, one state to a bit.
//!
//! The states of a batch may come from different problems of a domain.

mod lanes;
mod pairs;
mod role;
mod table;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use lanes::{LANES, Lanes, Numbers, WORDS};
pub(crate) use pairs::{PairId, Pairs, Signatures};
pub(crate) use table::{Needs, Scratch, Table};

use crate::task::{Atom, Instance};

/// Up to [`LANES`] states.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    /// The lanes that hold a state.
    used: Lanes,
    /// For each object: the states whose problem has that many objects.
    pub top: Vec<Lanes>,
    /// For each symbol: its tuples, each with the states where it holds. Tuples may repeat.
    facts: Vec<Vec<(SmallVec<[u32; 4]>, Lanes)>>,
    /// For each goal of each problem: the states that do not meet it.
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
        self.facts.resize(instance.fixed.len(), Vec::new());
        for (facts, tuples) in self.facts.iter_mut().zip(&instance.fixed) {
            facts.extend(
                tuples
                    .iter()
                    .map(|tuple| (tuple.iter().copied().collect(), lanes)),
            );
        }
        for (&atom, &holds) in atoms {
            self.facts[instance.predicate(atom) as usize]
                .push((instance.objects_of(atom).collect(), holds));
        }
        self.unmet
            .extend(instance.goals.iter().map(|(atom, wanted)| {
                let holds = atoms.get(atom).copied().unwrap_or_default();
                if *wanted { lanes & !holds } else { holds }
            }));
    }

    /// The objects at `position` of the tuples of a symbol, each with the states where it is so.
    pub fn column(&self, symbol: u32, position: u8) -> impl Iterator<Item = (usize, Lanes)> {
        let facts = self.facts[symbol as usize].iter();
        facts.map(move |(tuple, lanes)| (tuple[usize::from(position)] as usize, *lanes))
    }
}
