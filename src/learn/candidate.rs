//! A sketch on its way through the checks, and one that has passed them.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::examples::{FeatureId, Goals};
use super::options::Options;
use super::outcome::Evidence;
use crate::features::pool::Pool;
use crate::features::{Definition, Expr};
use crate::search::Run;
use crate::sketch::{Rule, Scope, Sketch, Termination};
use crate::task::Vocabulary;

/// What a sketch is meant to satisfy.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub width: usize,
    pub scope: Scope,
    pub termination: Termination,
    /// The setting that its rules were chosen for.
    pub goals: Goals,
}

impl Terms {
    pub fn of(options: &Options, width: usize, goals: Goals) -> Self {
        Self {
            width,
            scope: options.scope.unwrap_or_default(),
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
    /// Its finished runs from initial states, by problem and seed. Several checks ask for the same.
    pub runs: Arc<Mutex<FxHashMap<(usize, u64), Run>>>,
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
        Self::of_exprs(exprs, rules, vocabulary, terms)
    }

    pub fn of_exprs(
        exprs: Vec<Expr>,
        rules: Vec<Rule>,
        vocabulary: &Arc<Vocabulary>,
        terms: Terms,
    ) -> Self {
        let pool = Pool::of(&exprs, vocabulary);
        let mut sketch = Sketch::new(exprs.into_iter().map(Definition::Expr).collect(), rules);
        sketch.domain = Some(vocabulary.name.clone());
        sketch.vocabulary = Some(vocabulary.clone());
        sketch.width = Some(terms.width);
        sketch.scope = Some(terms.scope);
        sketch.termination = terms.termination;
        Self {
            cost: sketch.cost(),
            sketch,
            pool,
            terms,
            runs: Arc::default(),
        }
    }

    pub fn at_width(&self, width: usize) -> Self {
        let mut wider = self.clone();
        wider.runs = Arc::default();
        (wider.terms.width, wider.sketch.width) = (width, Some(width));
        wider
    }
}

/// How a sketch did on runs that it was not fitted to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Merit {
    /// The runs from initial states that stuck, and those from the ends of random walks.
    pub stuck: usize,
    pub stuck_after_walks: usize,
    /// The states that a run generated, in the mean.
    pub effort: u64,
    /// Whether it is only run on problems that are enumerated, since its width fails there.
    pub is_unproved: bool,
}

impl Merit {
    /// The marks of a sketch before its exam, which any other beats.
    pub const UNKNOWN: Self = Self {
        stuck: usize::MAX,
        stuck_after_walks: usize::MAX,
        effort: 0,
        is_unproved: true,
    };

    /// Efforts that differ by less than about half are alike.
    fn effort_class(&self) -> u32 {
        (u128::from(self.effort).pow(2) + 1).ilog2()
    }

    pub fn is_safer_or_quicker_than(&self, other: &Self) -> bool {
        let key = |own: &Self| (own.stuck, own.stuck_after_walks, own.effort_class());
        key(self) < key(other)
    }
}

/// Where the features of a sketch come from. The lower bound speaks only of enumerated ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Features {
    Enumerated,
    /// Enumerated ones, and goal counters so that it sees every goal.
    WithCounters,
    FromPlans,
}

/// A sketch that may be given as an answer.
#[derive(Clone, Debug)]
pub struct Verified {
    pub candidate: Candidate,
    pub evidence: Evidence,
    pub merit: Merit,
    pub features: Features,
}

impl Verified {
    /// A sketch over the enumerated features.
    pub fn new(candidate: Candidate, evidence: Evidence) -> Self {
        Self {
            candidate,
            evidence,
            merit: Merit::default(),
            features: Features::Enumerated,
        }
    }

    /// A sketch passes the checks idly if every problem is too large to try.
    pub fn has_evidence(&self) -> bool {
        !(self.evidence.proved.is_empty() && self.evidence.run.is_empty())
    }

    /// Whether it has evidence, and sticks on no training problem.
    pub fn is_whole(&self) -> bool {
        self.has_evidence() && self.evidence.unsolved.is_empty()
    }

    /// The training problems that it sticks on, and the runs of the exam from initial states.
    pub fn failures(&self) -> (usize, usize) {
        (self.evidence.unsolved.len(), self.merit.stuck)
    }

    /// The better of two sketches is more likely to hold, then quicker, and only then cheaper.
    pub fn is_better_than(&self, other: &Self) -> bool {
        let key = |own: &Self| {
            let Self {
                candidate,
                evidence,
                merit,
                ..
            } = own;
            let reach = (
                candidate.terms.width,
                evidence.untried.len(),
                merit.is_unproved,
                merit.stuck_after_walks,
            );
            (
                own.failures(),
                reach,
                merit.effort_class(),
                candidate.cost,
                candidate.sketch.rules().len(),
            )
        };
        key(self) < key(other)
    }
}
