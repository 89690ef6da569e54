//! What the learner reports, while it runs and at its end.

use std::sync::Arc;
use std::time::Instant;

use crate::made::Made;
use crate::sketch::Sketch;
use crate::support::Limit;
use crate::task::State;

/// What is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The sketch's cost meets the lower bound.
    Minimal,
    /// There is a sketch, but a cheaper one was not ruled out.
    Found,
    /// The grammar has no sketch of this width for these problems.
    None,
    /// A limit ended the run before a sketch was found.
    Limit,
}

/// What became of each training problem. Problems are given by their index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// Enumerated: the width and the safety of the sketch hold at each solvable state.
    pub proved: Vec<usize>,
    /// The solvable non-goal states of those problems. Isomorphic problems share theirs.
    pub states: usize,
    /// Not proved, as when too large to enumerate: SIW_R solved them under several successor orders.
    pub run: Vec<usize>,
    /// Whether it solved those only under the order of the seed, and fails under another.
    pub needs_order: bool,
    /// Too large to enumerate or to run within the budget.
    pub untried: Vec<usize>,
    /// SIW_R gets stuck on them, but they may have no plan, or the run was too large to learn from.
    pub unsolved: Vec<usize>,
    /// Skipped: they have no plan.
    pub unsolvable: Vec<usize>,
    /// Skipped: every reachable state is a goal state or a dead end.
    pub trivial: Vec<usize>,
}

/// The sketch that came nearest, when none solves all training problems.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BestAttempt {
    /// Its rules terminate.
    pub sketch: Sketch,
    /// The training problems that SIW_R solves with it.
    pub solved: Vec<usize>,
    /// Those on which it sticks, smallest first, each with the state.
    pub stuck: Vec<(usize, State)>,
}

/// What the proof has reached at one width.
#[derive(Clone, Debug, Default)]
pub(super) struct Bound {
    pub cost: u32,
    /// The made problems that it speaks of, besides the user's own.
    pub made: Vec<Arc<Made>>,
    /// When each cost was reached, for the report alone.
    pub history: Arc<Vec<(Instant, u32)>>,
    /// What the proof does next.
    pub phase: Option<Phase>,
    pub examples: usize,
    pub cores: usize,
    /// If there is no sketch: states that none can serve, if the `assumed` problems have plans.
    pub unserved: Option<Vec<(usize, State)>>,
    pub assumed: Vec<usize>,
}

/// How a sketch did on problems that were made for it alone.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub(crate) struct Audit {
    /// The ordinary problems with a plan, those of them that it solves, and the most objects of one.
    pub total: usize,
    pub solved: usize,
    pub largest: usize,
    /// The small and odd problems that the stress has run it on.
    pub stressed: usize,
}

/// A made problem with a plan, and an order of successors in which a sketch has not solved it.
pub(crate) type Failure = (Arc<Made>, u64);

/// The answer of the learner.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What is proved.
    pub status: Status,
    /// The best sketch, for `Minimal` and `Found`.
    pub sketch: Option<Sketch>,
    /// The bound on the width under which the sketch is run. The sketch itself has no width if a
    /// training problem is known to exceed this one.
    pub width: usize,
    /// The width that the evidence is for. It is less than `width` if [`Width::Auto`](super::Width)
    /// has added a margin.
    pub needed_width: usize,
    /// The sketch's cost: complexity + 1 for each feature.
    pub cost: Option<u32>,
    /// No sketch over the grammar costs less, at widths up to `lower_bound_width`.
    pub lower_bound: u32,
    /// The width at which the lower bound holds. It may be less than `width` under
    /// [`Width::Auto`](super::Width).
    pub lower_bound_width: usize,
    /// What the sketch was checked on. Without a sketch, only the skipped problems are listed.
    pub evidence: Evidence,
    /// For `None`: states, each with its problem's index, that no one sketch can serve.
    pub unserved: Vec<(usize, State)>,
    /// For `None`: those problems of `unserved` that are assumed, but not known, to have a plan.
    pub assumed: Vec<usize>,
    /// Without a sketch: the best attempt, if there was time for one.
    pub attempt: Option<BestAttempt>,
    /// The lower bound over time, as (seconds, bound).
    pub history: Vec<(f64, u32)>,
    /// The limit that cut the run short, if one did.
    pub limit: Option<Limit>,
    /// The number of examples that the learner needed.
    pub examples: usize,
    /// The number of cores that the learner needed.
    pub cores: usize,
    /// The made problems that have joined the training problems, and are numbered on from those.
    pub(crate) made: Vec<Arc<Made>>,
    pub(crate) audit: Option<Audit>,
    /// The made problems that the sketch fails, the weightiest and smallest first.
    pub(crate) failures: Vec<Failure>,
}

impl Outcome {
    /// A run that has reached nothing yet, and has skipped the problems that `evidence` skips.
    pub(crate) fn without_sketch(width: usize, evidence: &Evidence) -> Self {
        Self {
            status: Status::Limit,
            sketch: None,
            width,
            needed_width: width,
            cost: None,
            lower_bound: 0,
            lower_bound_width: width,
            evidence: Evidence {
                proved: Vec::new(),
                states: 0,
                ..evidence.clone()
            },
            unserved: Vec::new(),
            assumed: Vec::new(),
            attempt: None,
            history: Vec::new(),
            limit: None,
            examples: 0,
            cores: 0,
            made: Vec::new(),
            audit: None,
            failures: Vec::new(),
        }
    }
}

/// What the learner is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Enumerating the states of the small problems.
    Exploring,
    /// Generating features.
    Generating,
    /// Looking for features that admit a sketch.
    Searching,
}

impl std::fmt::Display for Phase {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Exploring => "exploring",
            Self::Generating => "generating features",
            Self::Searching => "searching",
        })
    }
}

/// News from a running learner.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Where the run stands.
    #[non_exhaustive]
    Progress {
        /// What it is busy with.
        phase: Phase,
        /// The bound on the width that it is trying.
        width: usize,
        /// No sketch of that width costs less.
        lower_bound: u32,
        /// The examples so far.
        examples: usize,
        /// The cores so far.
        cores: usize,
    },
    /// A sketch that passed every check and is better than those before it.
    Sketch(&'a Sketch),
}
