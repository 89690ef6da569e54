//! Seeking any valid sketch, for when the proof of minimality is slow. It takes turns with the
//! exact search, which profits from the examples and cores that it leaves.

use fastrand::Rng;

use super::encoding::Answer;
use super::example::Goals;
use super::learner::Learner;
use super::ranked::{self, Rank};
use super::{class, hitting};
use crate::support::Limit;

/// The exact search has this much work to itself before the first turn.
const HEAD_START: u64 = 6_000;

/// After a turn, the exact search gets this many times its work; more once there is a sketch.
const SHARES: (u64, u64) = (1, 8);

/// The number of ranked lists that a turn builds.
const ATTEMPTS: usize = 4;

/// A grown set with more features than this is not checked, and one that the solver needs more
/// rounds for counts as undecided.
const MAX_CHECKED: usize = 6;
const MAX_ROUNDS: usize = 150;

pub(super) struct Seeker {
    rng: Rng,
    due: u64,
    /// The last list that met the examples, and the size of the pool that it is over.
    last: (Vec<Rank>, usize),
}

impl Seeker {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            due: HEAD_START,
            last: (Vec::new(), 0),
        }
    }

    pub fn is_due(&self, work: u64) -> bool {
        work >= self.due
    }

    pub fn seek(&mut self, learner: &mut Learner) -> Result<(), Limit> {
        let start = learner.work;
        if !self.try_ranked(learner)? && learner.cost() == u32::MAX && self.rng.u8(..4) == 0 {
            self.try_grown(learner)?;
        }
        let share = if learner.cost() == u32::MAX {
            SHARES.0
        } else {
            SHARES.1
        };
        self.due = learner.work + share * (learner.work - start + 10);
        Ok(())
    }

    /// Checks the cheapest of a few ranked lists. False if none meets the examples.
    fn try_ranked(&mut self, learner: &mut Learner) -> Result<bool, Limit> {
        let knowledge = &learner.knowledge;
        let (mut best, mut below) = (None, learner.cost());
        let last = if self.last.1 == knowledge.matrix.pool.len() {
            &self.last.0[..]
        } else {
            &[]
        };
        for attempt in 0..ATTEMPTS {
            learner.options.limits.check()?;
            let kept = last
                .iter()
                .copied()
                .filter(|_| attempt % 2 == 0 && self.rng.u8(..4) > 0)
                .collect();
            if let Some(ranks) = ranked::complete(
                knowledge,
                kept,
                below,
                learner.options.termination,
                &mut self.rng,
            ) {
                below = knowledge
                    .cores
                    .cost(&ranks.iter().map(|rank| rank.feature).collect::<Vec<_>>());
                best = Some(ranks);
            }
        }
        learner.work += (knowledge.examples.pairs.len() * knowledge.matrix.words()) as u64 / 10_000;
        let Some(ranks) = best else { return Ok(false) };
        let (features, rules) = ranked::sketch(knowledge, &ranks);
        self.last = (ranks, knowledge.matrix.pool.len());
        tracing::debug!(
            cost = below,
            features = features.len(),
            "trying a ranked list"
        );
        learner.submit(&features, rules, Goals::Free)?;
        Ok(true)
    }

    /// Adds features until they meet the examples, drops what it can, and checks the rest. If no
    /// sketch exists, this ends in an empty core long before the exact search would.
    fn try_grown(&mut self, learner: &mut Learner) -> Result<(), Limit> {
        let mut features = Vec::new();
        while !meets_examples(learner, &features)? {
            match hitting::most_useful(&learner.knowledge.cores, &features, &mut self.rng) {
                Some(feature) if features.len() < class::MAX_FEATURES => features.push(feature),
                _ => return Ok(()),
            }
            learner.work += 2;
        }
        features.sort_unstable();
        for i in (0..features.len()).rev() {
            let feature = features.remove(i);
            if !meets_examples(learner, &features)? {
                features.insert(i, feature);
            }
        }
        if features.len() <= MAX_CHECKED {
            tracing::debug!(
                cost = learner.knowledge.cores.cost(&features),
                features = features.len(),
                "trying a grown set"
            );
            learner.settle(&features, MAX_ROUNDS)?;
        }
        Ok(())
    }
}

fn meets_examples(learner: &mut Learner, features: &[usize]) -> Result<bool, Limit> {
    if !learner.knowledge.cores.are_hit_by(features) {
        return Ok(false);
    }
    learner.work += 4 * features.len() as u64;
    match learner.knowledge.solve(features, Goals::Free, MAX_ROUNDS)? {
        Answer::Good(_) => return Ok(true),
        Answer::Impossible(proof) => learner.knowledge.add(proof),
        Answer::Undecided => {}
    }
    Ok(false)
}
