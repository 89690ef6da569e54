//! What the filters of a grammar are decided on. It must not be the sample, or the seed and the
//! order of declarations would decide which features there are.
//!
//! | filter | is decided | a merge upstream of it |
//! | --- | --- | --- |
//! | `static` | by the expression | keeps a static and a changing expression apart |
//! | `chained` | on [`Grounds::census`] | needs agreement there too |
//! | `one-object` | against a concept by a [witness](Grounds::add_witnesses); for it by the caller, once a sketch [assumes](super::Pool::assumptions) it | is safe, as witnesses are in the sample |

use crate::features::batch::{LANES, Lanes, PairId, Pairs};
use crate::features::grammar::{Filter, Grammar, Production};

/// What the generator is told of the training problems, besides a sample of pairs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grounds {
    /// States of all training problems. A role is chained if it is so in one of them.
    pub census: Pairs,
    /// For each batch of the sample: the states that can show that a concept has not one object.
    witnesses: Vec<Lanes>,
}

impl Grounds {
    /// Lets the second states of these pairs of the sample count for `one-object`.
    pub fn add_witnesses(&mut self, pairs: impl IntoIterator<Item = PairId>) {
        for pair in pairs {
            let (batch, lane) = (pair as usize / LANES, pair as usize % LANES);
            let batches = self.witnesses.len().max(batch + 1);
            self.witnesses.resize(batches, Lanes::NONE);
            self.witnesses[batch].insert(lane);
        }
    }

    pub(super) fn witnesses(&self) -> &[Lanes] {
        &self.witnesses
    }
}

/// How much of the training problems [`Grounds::census`] must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Census {
    Nothing,
    /// One state of each problem, as only static roles are asked about.
    Problems,
    States,
}

impl Grammar {
    pub(crate) fn census(&self) -> Census {
        let sets = self.sets.iter().map(|set| {
            match [Filter::Chained, Filter::Static].map(|filter| set.filters.contains(&filter)) {
                [false, _] => Census::Nothing,
                [true, true] => Census::Problems,
                [true, false] => Census::States,
            }
        });
        sets.max().unwrap_or(Census::Nothing)
    }

    /// For each set, whether its members are, or are parts of, what `filter` is asked about.
    pub(super) fn upstream_of(&self, filter: Filter) -> Vec<bool> {
        let mut upstream = vec![false; self.sets.len()];
        let filtered = |&set: &usize| self.sets[set].filters.contains(&filter);
        let mut open: Vec<usize> = (0..self.sets.len()).filter(filtered).collect();
        while let Some(set) = open.pop() {
            if std::mem::replace(&mut upstream[set], true) {
                continue;
            }
            for production in &self.sets[set].productions {
                match production {
                    Production::Include(other) => open.push(*other),
                    Production::Apply(_, operands) => open.extend(operands),
                    Production::WithGoal(..) => {}
                }
            }
        }
        upstream
    }
}
