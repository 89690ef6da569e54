//! A sketch on its way through the checks, and one that has passed them.

use std::sync::Arc;

use super::examples::{FeatureId, Goals};
use super::options::Options;
use super::outcome::{Audit, Bound, Evidence};
use crate::features::pool::Pool;
use crate::features::{Definition, Expr};
use crate::search;
use crate::sketch::{Rule, Scope, Sketch, Termination, Theorem};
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

    /// Its features and its rules.
    pub fn body(&self) -> (Vec<Expr>, Vec<Rule>) {
        (self.exprs(), self.sketch.rules().to_vec())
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

/// How one run of the judge went.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ran {
    Solved {
        /// The largest width that a subproblem needed.
        width: usize,
        /// Whether one was beyond the narrow search.
        is_strained: bool,
        effort: f64,
        /// That of the plan as it was found.
        cost: f64,
    },
    Stuck,
    CutShort,
}

/// A sketch with all that is known of it. If it has evidence, it may be given as an answer.
#[derive(Clone, Debug)]
pub struct Verified {
    pub candidate: Candidate,
    pub evidence: Evidence,
    /// Whether it is only run on problems that are enumerated, since its width fails there.
    pub is_unproved: bool,
    /// If it has passed the checks of the proof, what that had reached.
    pub bound: Option<Bound>,
    /// By trial of the judge's panel.
    pub runs: Vec<Option<Ran>>,
    pub audit: Option<Audit>,
    /// Whether a theorem for problems of every size has been sought, and the one that was found.
    pub has_met_prover: bool,
    pub theorem: Option<Theorem>,
}

impl Verified {
    pub fn new(candidate: Candidate, evidence: Evidence) -> Self {
        Self {
            candidate,
            evidence,
            is_unproved: false,
            bound: None,
            runs: Vec::new(),
            audit: None,
            has_met_prover: false,
            theorem: None,
        }
    }

    pub fn unchecked(candidate: Candidate) -> Self {
        Self::new(candidate, Evidence::default())
    }

    /// A sketch passes the checks idly if every problem is too large to try.
    pub fn has_evidence(&self) -> bool {
        !(self.evidence.proved.is_empty() && self.evidence.run.is_empty())
    }

    /// Whether it has evidence, and sticks on no training problem.
    pub fn is_whole(&self) -> bool {
        self.has_evidence() && self.evidence.unsolved.is_empty() && !self.evidence.needs_order
    }

    /// Whether its cost meets the lower bound.
    pub fn is_minimal(&self) -> bool {
        let meets = |bound: &Bound| self.candidate.cost <= bound.cost;
        self.is_whole() && self.bound.as_ref().is_some_and(meets)
    }

    /// Larger problems hold cases that no training problem has, and SIW_R pays for a margin only
    /// where it would stick. So a sketch gets the `widest` width, unless it is minimal at its own.
    pub fn saved_width(&self, widest: usize) -> usize {
        let own = self.candidate.needs.width;
        match self.is_minimal() && self.used_width() == own {
            true => own,
            false => widest,
        }
    }

    /// The width that its evidence is for, or the larger one that a run of the judge has needed.
    pub fn used_width(&self) -> usize {
        let widths = self.runs.iter().filter_map(|ran| match ran {
            Some(Ran::Solved { width, .. }) => Some(*width),
            _ => None,
        });
        widths.fold(self.candidate.needs.width, usize::max)
    }
}
