//! Seeking any valid sketch, for when the proof of minimality is slow.
//!
//! A set of features is grown until it meets the examples, cut down again, and checked. Each failure
//! on the way leaves a core, which the exact search profits from.

use fastrand::Rng;

use super::encoding::Answer;
use super::example::Goals;
use super::learner::Learner;
use super::{class, hitting};
use crate::support::Limit;

/// The exact search has this much work to itself before the first turn.
const HEAD_START: u64 = 6_000;

/// After each turn the exact search gets this many times the work that the turn took.
const SHARE: u64 = 3;

/// Larger sets fit the examples by chance and say little.
const MAX_CHECKED: usize = 7;

pub(super) struct Seeker {
    rng: Rng,
    due: u64,
}

impl Seeker {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            due: std::env::var("HEAD").map_or(HEAD_START, |v| v.parse().unwrap()),
        }
    }

    pub fn is_due(&self, work: u64) -> bool {
        work >= self.due
    }

    pub fn seek(&mut self, learner: &mut Learner) -> Result<(), Limit> {
        let start = learner.work;
        let mut best: Option<(u32, Vec<usize>)> = None;
        for _ in 0..8 {
            let Some(features) = self.grow(learner)? else {
                break;
            };
            let features = shrink(learner, features)?;
            let cost = learner.knowledge.cores.cost(&features);
            if features.len() <= MAX_CHECKED
                && cost < best.as_ref().map_or(learner.cost(), |best| best.0)
            {
                best = Some((cost, features));
            }
        }
        if let Some((cost, features)) = best {
            tracing::debug!(
                cost,
                features = features.len(),
                "trying a sketch above the bound"
            );
            learner.settle(&features)?;
        }
        self.due = learner.work + SHARE * (learner.work - start + 10);
        Ok(())
    }

    /// Features that meet the examples, unless some core is empty.
    fn grow(&mut self, learner: &mut Learner) -> Result<Option<Vec<usize>>, Limit> {
        let mut features = Vec::new();
        while features.len() < class::MAX_FEATURES {
            if learner.knowledge.cores.are_hit_by(&features) && meets_examples(learner, &features)?
            {
                return Ok(Some(features));
            }
            learner.work += 2;
            let Some(feature) =
                hitting::most_useful(&learner.knowledge.cores, &features, &mut self.rng)
            else {
                break;
            };
            features.push(feature);
        }
        Ok(None)
    }
}

/// Drops the features that the examples can do without, the dearest first.
fn shrink(learner: &mut Learner, mut features: Vec<usize>) -> Result<Vec<usize>, Limit> {
    features.sort_unstable();
    for i in (0..features.len()).rev() {
        let feature = features.remove(i);
        if !learner.knowledge.cores.are_hit_by(&features) || !meets_examples(learner, &features)? {
            features.insert(i, feature);
        }
    }
    Ok(features)
}

fn meets_examples(learner: &mut Learner, features: &[usize]) -> Result<bool, Limit> {
    learner.work += features.len() as u64;
    let Answer::Impossible(proof) = learner.knowledge.solve(features, Goals::Free)? else {
        return Ok(true);
    };
    learner.knowledge.add(proof);
    Ok(false)
}
