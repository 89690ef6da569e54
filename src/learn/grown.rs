//! Growing a set of features until it meets the examples. That finds sketches of any form, and
//! where there is none it ends in an empty core long before the search by cost would.

use fastrand::Rng;

use super::encoding::Answer;
use super::example::Goals;
use super::learner::Learner;
use super::{class, hitting};
use crate::support::Limit;

/// The search by cost has this much work to itself before the first turn.
const HEAD_START: u64 = 6_000;

/// After a turn, it gets this many times the turn's work.
const SHARE: u64 = 8;

/// A grown set with more features than this is not checked, and one that the solver needs more
/// rounds for counts as undecided.
const MAX_CHECKED: usize = 6;
const MAX_ROUNDS: usize = 150;

pub(super) struct Grower {
    rng: Rng,
    due: u64,
}

impl Grower {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            due: HEAD_START,
        }
    }

    pub fn is_due(&self, work: u64) -> bool {
        work >= self.due
    }

    pub fn take_turn(&mut self, learner: &mut Learner) -> Result<(), Limit> {
        let start = learner.work;
        self.grow(learner)?;
        self.due = learner.work + SHARE * (learner.work - start + 10);
        Ok(())
    }

    /// Adds features until they meet the examples, drops what it can, and checks the rest.
    fn grow(&mut self, learner: &mut Learner) -> Result<(), Limit> {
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
