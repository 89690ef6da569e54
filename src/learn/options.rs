//! What the learner is given.

use std::sync::Arc;

use super::given::Given;
use super::steering::STRESS_EFFORT;
use crate::features::{Expr, Grammar};
use crate::made::Family;
use crate::sketch::{Scope, Termination};
use crate::support::Limits;
use crate::task::{Model, Plan, Task};

/// A training problem. All problems of one run belong to one domain.
#[derive(Clone)]
#[non_exhaustive]
pub enum Training<'a> {
    /// A PDDL problem of any size.
    Task {
        /// The problem.
        task: &'a Task,
        /// Valid plans for it, if any are known.
        plans: Vec<Plan>,
    },
    /// A simulated problem. It is used only if its states can be enumerated.
    Model(&'a dyn Model),
}

impl<'a> Training<'a> {
    pub(crate) fn model(&self) -> &'a dyn Model {
        match *self {
            Self::Task { task, .. } => task,
            Self::Model(model) => model,
        }
    }

    pub(crate) fn task(&self) -> Option<&'a Task> {
        match *self {
            Self::Task { task, .. } => Some(task),
            Self::Model(_) => None,
        }
    }
}

/// The bound on the width of the sketch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Width {
    /// At most this.
    Exactly(usize),
    /// 1 or 2, whichever has the sketch that is likeliest to solve large problems. The run ends by itself.
    Auto,
}

impl Width {
    /// The width that is tried first.
    pub(super) fn first(self) -> usize {
        match self {
            Self::Exactly(width) => width,
            Self::Auto => 1,
        }
    }

    /// The largest width that an answer may have.
    pub(super) fn last(self) -> usize {
        match self {
            Self::Exactly(width) => width,
            Self::Auto => 2,
        }
    }
}

/// How to learn. Start from the default and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The bound on the width; 1 by default.
    pub max_width: Width,
    /// The states at which the width must hold. By default `minimal` and `none` speak of all, and a
    /// sketch that is only `found` may be of either scope.
    pub scope: Option<Scope>,
    /// The features to choose from.
    pub grammar: Grammar,
    /// The complexity limit of every generated feature, in place of the grammar's limits.
    pub max_complexity: Option<u32>,
    /// The criterion under which the rules must terminate.
    pub termination: Termination,
    /// Whether the features alone must tell goal states from others (Def. 8).
    pub separate_goals: bool,
    /// A problem with more states than this is run, not enumerated.
    pub max_states: usize,
    /// Seeds the sampled states and the successor orders of the runs.
    pub seed: u64,
    /// When to stop with the best answer so far.
    pub limits: Limits,
    /// The work of all strategies together, in about microseconds, after which the run ends even
    /// with no sketch.
    pub(crate) budget: Option<u64>,
    /// Where made problems come from. Without it the examples are all that counts.
    pub(crate) family: Option<Arc<Family>>,
    /// The work of each search for a counterexample, in about tenths of a second; 12 by default.
    pub effort: u32,
    /// A sketch to build on.
    pub(crate) given: Option<Given>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_width: Width::Exactly(1),
            scope: None,
            grammar: Grammar::default(),
            max_complexity: None,
            termination: Termination::default(),
            separate_goals: false,
            max_states: 20_000,
            seed: 0,
            limits: Limits::default(),
            budget: None,
            family: None,
            effort: STRESS_EFFORT,
            given: None,
        }
    }
}

impl Options {
    /// Whether a feature that no grammar lists is within `max_complexity`.
    pub(super) fn allows(&self, feature: &Expr) -> bool {
        (self.max_complexity).is_none_or(|most| feature.complexity() <= most)
    }
}
