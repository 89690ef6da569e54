//! Ranked lists: for each feature the rule "it falls, those before it stay, those after it are
//! free". Such rules terminate, so they need no solver.

use std::hash::Hash;

use indexmap::IndexSet;

use crate::features::Expr;
use crate::features::expr::Sort;
use crate::learn::candidate::{Candidate, Requirements};
use crate::learn::examples::FeatureId;
use crate::learn::options::Options;
use crate::learn::training::Setting;
use crate::sketch::{Effect, Priority, Rule, Undecided};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rank<F = FeatureId> {
    pub feature: F,
    /// Whether progress is that it rises.
    pub rises: bool,
    /// Where this does not hold, the rank is passed over.
    pub guard: Option<Guard<F>>,
}

/// A condition on the feature of an earlier rank, which has no guard itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guard<F = FeatureId> {
    pub feature: F,
    pub is_positive: bool,
}

pub type List = Vec<Rank<Expr>>;

impl<F> Rank<F> {
    pub fn map<G>(&self, mut convert: impl FnMut(&F) -> G) -> Rank<G> {
        Rank {
            feature: convert(&self.feature),
            rises: self.rises,
            guard: self.guard.as_ref().map(|own| Guard {
                feature: convert(&own.feature),
                is_positive: own.is_positive,
            }),
        }
    }
}

/// The list without one rank, and without the guards on it.
pub fn without<F: Clone + PartialEq>(ranks: &[Rank<F>], place: usize) -> Vec<Rank<F>> {
    let mut ranks = ranks.to_vec();
    let gone = ranks.remove(place).feature;
    for rank in &mut ranks[place..] {
        rank.guard.take_if(|guard| guard.feature == gone);
    }
    ranks
}

pub fn candidate(list: &List, setting: &Setting, options: &Options, width: usize) -> Candidate {
    let (exprs, rules) = sketch(list, |own| own.op.sort() == Sort::Boolean);
    let needs = Requirements::least(options, width);
    Candidate::of_exprs(exprs, rules, setting.vocabulary, needs)
}

/// The features of a list in its order, and its rules over them, the least rank's first.
fn sketch<F: Clone + Eq + Hash>(
    ranks: &[Rank<F>],
    is_boolean: impl Fn(&F) -> bool,
) -> (Vec<F>, Vec<Rule>) {
    let features: IndexSet<&F> = ranks.iter().map(|rank| &rank.feature).collect();
    let place = |feature: &F| features.get_index_of(feature).expect("it has a rank");
    let boolean = Vec::from_iter(features.iter().map(|own| is_boolean(own)));
    let mut undecided = Undecided::new(&boolean);
    let priorities = ranks.iter().map(|rank| Priority {
        feature: place(&rank.feature),
        progress: if rank.rises {
            Effect::Rises
        } else {
            Effect::Falls
        },
        guard: (rank.guard.as_ref()).map(|own| (place(&own.feature), own.is_positive)),
    });
    let mut rules = Vec::from_iter(priorities.flat_map(|own| undecided.decide(own)));
    rules.reverse();
    (features.into_iter().cloned().collect(), rules)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sketch::{Termination, rules_terminate};

    #[test]
    fn the_rules_terminate_and_accept_what_the_first_changing_rank_calls_progress() {
        let mut rng = fastrand::Rng::with_seed(1);
        let is_boolean = |feature: FeatureId| feature.0 < 2;
        for _ in 0..500 {
            let mut ranks: Vec<Rank> = Vec::new();
            for _ in 0..rng.usize(..6) {
                let watched = rng.choice(&ranks).filter(|rank| rank.guard.is_none());
                let (feature, is_positive) = (FeatureId(rng.usize(..5)), rng.bool());
                ranks.push(Rank {
                    feature,
                    rises: is_boolean(feature) && rng.bool(),
                    guard: watched.map(|&Rank { feature, .. }| Guard {
                        feature,
                        is_positive,
                    }),
                });
            }
            let (features, rules) = sketch(&ranks, |&own| is_boolean(own));
            let boolean: Vec<bool> = features.iter().map(|&own| is_boolean(own)).collect();
            assert!(rules_terminate(&rules, &boolean, Termination::Sieve));
            for _ in 0..30 {
                let mut values = || [2, 2, 3, 3, 3].map(|count| rng.u32(..count));
                let (before, after) = (values(), values());
                let holds = |guard: Guard| (before[guard.feature.0] > 0) == guard.is_positive;
                let mut active = ranks.iter().filter(|rank| rank.guard.is_none_or(holds));
                let first = active.find(|rank| before[rank.feature.0] != after[rank.feature.0]);
                let own = |all: [u32; 5]| features.iter().map(|&f| all[f.0]).collect::<Vec<_>>();
                assert_eq!(
                    rules.iter().any(|r| r.accepts(&own(before), &own(after))),
                    first.is_some_and(|r| (after[r.feature.0] > before[r.feature.0]) == r.rises),
                    "{ranks:?}"
                );
            }
        }
    }
}
