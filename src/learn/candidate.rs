//! A sketch on its way through the checks, and one that has passed them.

use std::sync::Arc;

use super::examples::{FeatureId, Goals};
use super::options::Options;
use super::outcome::Evidence;
use crate::features::pool::Pool;
use crate::features::{Definition, Expr};
use crate::search;
use crate::sketch::{Rule, Scope, Sketch, Termination};
use crate::task::Vocabulary;

/// What a sketch is meant to satisfy.
#[derive(Clone, Copy, Debug)]
pub struct Requirements {
    pub width: usize,
    pub scope: Scope,
    pub termination: Termination,
    /// The setting that its rules were chosen for.
    pub goals: Goals,
}

impl Requirements {
    /// Those of the proof.
    pub fn strict(options: &Options, width: usize, goals: Goals) -> Self {
        Self {
            width,
            scope: options.scope.unwrap_or_default(),
            termination: options.termination,
            goals,
        }
    }

    /// The least that an answer must satisfy.
    pub fn least(options: &Options, width: usize) -> Self {
        Self {
            scope: options.scope.unwrap_or(Scope::Reached),
            ..Self::strict(options, width, Goals::Free)
        }
    }
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub sketch: Sketch,
    /// The sketch's features alone.
    pub pool: Pool,
    pub cost: u32,
    pub needs: Requirements,
}

impl Candidate {
    pub fn new(
        pool: &Pool,
        features: &[FeatureId],
        rules: Vec<Rule>,
        vocabulary: &Arc<Vocabulary>,
        needs: Requirements,
    ) -> Self {
        let exprs: Vec<_> = features
            .iter()
            .map(|feature| pool.dag.expr(pool.features[feature.0], vocabulary))
            .collect();
        Self::of_exprs(exprs, rules, vocabulary, needs)
    }

    /// The one rule "fewer unmet goals", if the grammar has it.
    pub fn goal_counter(
        vocabulary: &Arc<Vocabulary>,
        options: &Options,
        width: usize,
    ) -> Option<Self> {
        let (sketch, needs) = (search::goal_counter(), Requirements::least(options, width));
        let counter = Self::of_exprs(exprs(&sketch), sketch.rules().to_vec(), vocabulary, needs);
        let is_allowed = counter.exprs().iter().all(|own| options.allows(own));
        (is_allowed && options.grammar.counts_goals()).then_some(counter)
    }

    pub fn exprs(&self) -> Vec<Expr> {
        exprs(&self.sketch)
    }

    pub fn of_exprs(
        exprs: Vec<Expr>,
        rules: Vec<Rule>,
        vocabulary: &Arc<Vocabulary>,
        needs: Requirements,
    ) -> Self {
        let pool = Pool::of(&exprs, vocabulary);
        let features = exprs.into_iter().map(Definition::Expr).collect();
        let mut sketch = Sketch::of_domain(features, rules, Some(vocabulary));
        sketch.width = Some(needs.width);
        sketch.scope = Some(needs.scope);
        sketch.termination = needs.termination;
        Self {
            cost: sketch.cost(),
            sketch,
            pool,
            needs,
        }
    }
}

fn exprs(sketch: &Sketch) -> Vec<Expr> {
    Vec::from_iter(sketch.features().iter().flat_map(|own| own.expr()).cloned())
}

/// How a sketch did in the evaluation: on runs that it was not fitted to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Performance {
    /// The runs that did not end in a goal, from initial states and from the ends of random walks.
    pub failed: usize,
    pub failed_after_walks: usize,
    /// The weighed states and the plan's cost, in the mean over the solved runs from initial states.
    pub effort: f64,
    pub plan_cost: f64,
}

/// A sketch that may be given as an answer.
#[derive(Clone, Debug)]
pub struct Verified {
    pub candidate: Candidate,
    pub evidence: Evidence,
    /// Whether the lower bound speaks of it: it is over the grammar, and has the proof's scope.
    pub is_enumerated: bool,
    /// Whether it is only run on problems that are enumerated, since its width fails there.
    pub is_unproved: bool,
    /// None until it has been evaluated.
    pub performance: Option<Performance>,
    /// Whether all that nothing needs has been dropped from it.
    pub is_pruned: bool,
}

impl Verified {
    /// A sketch that has passed the checks of the proof.
    pub fn new(candidate: Candidate, evidence: Evidence) -> Self {
        Self {
            candidate,
            evidence,
            is_enumerated: true,
            is_unproved: false,
            performance: None,
            is_pruned: false,
        }
    }

    /// A sketch passes the checks idly if every problem is too large to try.
    pub fn has_evidence(&self) -> bool {
        !(self.evidence.proved.is_empty() && self.evidence.run.is_empty())
    }

    /// Whether it has evidence, and sticks on no training problem.
    pub fn is_whole(&self) -> bool {
        self.has_evidence() && self.evidence.unsolved.is_empty() && !self.evidence.needs_order
    }

    /// Whether it is whole, and reached a goal in each run of the evaluation from an initial state.
    pub fn is_reliable(&self) -> bool {
        self.is_whole() && self.performance.is_some_and(|own| own.failed == 0)
    }
}

#[cfg(test)]
impl Verified {
    /// A reliable sketch with so many goal counters for features, each of cost 7.
    pub fn example(width: usize, features: usize) -> Self {
        let task = crate::task::random::errand(&mut fastrand::Rng::with_seed(0));
        let vocabulary = &crate::task::Model::instance(&task).vocabulary;
        let counter = Expr::new(crate::features::expr::Op::Goals, Vec::new());
        let needs = Requirements::least(&Options::default(), width);
        let candidate = Candidate::of_exprs(vec![counter; features], Vec::new(), vocabulary, needs);
        let evidence = Evidence {
            run: vec![0],
            ..Evidence::default()
        };
        Self {
            is_enumerated: false,
            performance: Some(Performance {
                effort: 1000.0,
                plan_cost: 100.0,
                ..Performance::default()
            }),
            ..Self::new(candidate, evidence)
        }
    }
}
