//! Keeps the first of all features that agree on the sample.

use rustc_hash::FxHashSet;

use super::Pool;
use super::candidates::MAX_CANDIDATES;
use super::sample::Sample;
use crate::features::dag::{Dag, Node};
use crate::features::expr::Sort;
use crate::support::{Limit, Limits, Pace};
use crate::task::Vocabulary;

/// Takes the candidates a part at a time: they grow with the cube of the number of predicates, and
/// most of them look alike.
#[derive(Default)]
pub(super) struct Distinct {
    pub pool: Pool,
    /// The complexity of each of the next candidates.
    pub complexities: Vec<u32>,
    taken: usize,
    counts: FxHashSet<u64>,
    booleans: FxHashSet<u64>,
}

impl Distinct {
    pub fn take(
        &mut self,
        nodes: &mut Vec<Node>,
        (dag, vocabulary): (&mut Dag, &Vocabulary),
        sample: &mut Sample,
        limits: &Limits,
    ) -> Result<(), Limit> {
        self.taken += nodes.len();
        if self.taken > MAX_CANDIDATES {
            return Err(Limit::Candidates(MAX_CANDIDATES));
        }
        let (hashes, pace) = (sample.signatures(dag, nodes)?, Pace::new(limits));
        let candidates = nodes.drain(..).zip(self.complexities.drain(..));
        for ((node, complexity), [own, negated]) in candidates.zip(hashes) {
            pace.step()?;
            // A Boolean feature or its negation can do all that a count with its signatures can,
            // but not the other way round: a count that falls may stay positive.
            let is_boolean = node.op.sort() == Sort::Boolean;
            if !self.booleans.contains(&own) && (is_boolean || self.counts.insert(own)) {
                self.pool.features.push(dag.insert(node, vocabulary));
                self.pool.complexities.push(complexity);
            }
            if is_boolean {
                self.booleans.extend([own, negated]);
            }
        }
        Ok(())
    }
}
