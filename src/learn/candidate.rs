//! A sketch on its way through the checks, and one that has passed them.

use std::sync::Arc;

use super::examples::{FeatureId, Goals};
use super::options::Options;
use super::outcome::Evidence;
use crate::features::Definition;
use crate::features::pool::Pool;
use crate::sketch::{Rule, Sketch, Termination};
use crate::task::Vocabulary;

/// What a sketch is meant to satisfy.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub width: usize,
    pub termination: Termination,
    /// The setting that its rules were chosen for.
    pub goals: Goals,
}

impl Terms {
    pub fn of(options: &Options, width: usize, goals: Goals) -> Self {
        Self {
            width,
            termination: options.termination,
            goals,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub sketch: Sketch,
    /// The sketch's features alone.
    pub pool: Pool,
    pub cost: u32,
    pub terms: Terms,
}

impl Candidate {
    pub fn new(
        pool: &Pool,
        features: &[FeatureId],
        rules: Vec<Rule>,
        vocabulary: &Arc<Vocabulary>,
        terms: Terms,
    ) -> Self {
        let exprs: Vec<_> = features
            .iter()
            .map(|feature| pool.dag.expr(pool.features[feature.0], vocabulary))
            .collect();
        let pool = Pool::of(&exprs, vocabulary);
        let mut sketch = Sketch::new(exprs.into_iter().map(Definition::Expr).collect(), rules);
        sketch.domain = Some(vocabulary.name.clone());
        sketch.vocabulary = Some(vocabulary.clone());
        sketch.width = Some(terms.width);
        sketch.termination = terms.termination;
        Self {
            cost: sketch.cost(),
            sketch,
            pool,
            terms,
        }
    }
}

/// A sketch that may be given as an answer.
#[derive(Clone, Debug)]
pub struct Verified {
    pub candidate: Candidate,
    pub evidence: Evidence,
}

impl Verified {
    /// A sketch passes the checks idly if every problem is too large to try.
    pub fn has_evidence(&self) -> bool {
        !(self.evidence.proved.is_empty() && self.evidence.run.is_empty())
    }

    /// The better of two sketches leaves fewer problems unsolved, then is narrower, then cheaper.
    pub fn is_better_than(&self, other: &Self) -> bool {
        let key = |own: &Self| {
            let Candidate { terms, cost, .. } = own.candidate;
            (own.evidence.unsolved.len(), terms.width, cost)
        };
        key(self) < key(other)
    }
}
