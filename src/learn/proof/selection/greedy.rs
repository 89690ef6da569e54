//! Growing a set of features until it meets the examples. That finds sketches of any form, and
//! where there is none it ends in an empty core long before the search by cost would.

use fastrand::Rng;

use super::knowledge::Knowledge;
use crate::learn::examples::{FeatureId, Goals};
use crate::learn::proof::sat::{self, Answer};
use crate::learn::steering::{GREEDY_FEATURES, GREEDY_ROUNDS};
use crate::learn::work;
use crate::support::Limit;

/// Adds features until they meet the examples, and drops what it can. None if no small set is found.
pub fn grow(knowledge: &mut Knowledge, rng: &mut Rng) -> Result<Option<Vec<FeatureId>>, Limit> {
    let mut features = Vec::new();
    while !meets_examples(knowledge, &features)? {
        match knowledge.cores.most_useful(&features, rng) {
            Some(feature) if features.len() < sat::MAX_FEATURES => features.push(feature),
            _ => return Ok(None),
        }
        knowledge.spend(work::PAUSE);
    }
    features.sort_unstable();
    for i in (0..features.len()).rev() {
        let feature = features.remove(i);
        if !meets_examples(knowledge, &features)? {
            features.insert(i, feature);
        }
    }
    Ok((features.len() <= GREEDY_FEATURES).then_some(features))
}

fn meets_examples(knowledge: &mut Knowledge, features: &[FeatureId]) -> Result<bool, Limit> {
    if !knowledge.cores.are_hit_by(features) {
        return Ok(false);
    }
    match knowledge.solve(features, Goals::Free, GREEDY_ROUNDS)? {
        Answer::Good(_) => return Ok(true),
        Answer::Impossible(refutation) => knowledge.add(refutation),
        Answer::Undecided => {}
    }
    Ok(false)
}
