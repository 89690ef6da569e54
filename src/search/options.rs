//! What a caller can ask of a search.

use crate::support::Limits;

/// How to search. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The largest k for which SIW_R runs IW(k). The default is 2.
    pub max_width: usize,
    /// 0 takes successors in their natural order; any other seed shuffles them.
    pub seed: u64,
    /// When to give up.
    pub limits: Limits,
    /// Give up after generating this many states. Unlike a time limit, this is repeatable.
    pub max_generated: Option<u64>,
    /// Give up after solving this many subproblems.
    pub(crate) max_segments: Option<usize>,
    /// Whether SIW_R at width 1 on a PDDL task, before it sticks, also tests the states that
    /// IW(1) would have kept in another order of successors. On by default.
    pub(crate) retry_ties: bool,
    /// The states that the focused search and IW(2) may generate before the narrow search is
    /// tried. The default takes some tens of milliseconds, so that small tasks do without it.
    pub(crate) patience: u64,
    /// Whether BFWS may use all threads of the rayon pool. The run is the same. It is for a caller
    /// that is not itself one of many jobs: a thread that waits takes on any other job of its pool.
    pub(crate) is_parallel: bool,
    /// Which states to keep in the [`Run`](super::Run).
    pub(crate) record: Record,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_width: 2,
            seed: 0,
            limits: Limits::default(),
            max_generated: None,
            max_segments: None,
            retry_ties: true,
            patience: 50_000,
            is_parallel: false,
            record: Record::Nothing,
        }
    }
}

impl Options {
    /// Turns to the narrow search at once, as a run on a large problem soon does.
    pub(crate) fn impatient(self) -> Self {
        Self {
            patience: 0,
            ..self
        }
    }
}

/// Which states a run keeps. The choice does not change the search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Record {
    /// None.
    #[default]
    Nothing,
    /// The subgoals, and the states that were tested from each.
    Tested,
}
