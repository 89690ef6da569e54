//! What the portfolio asks of a way to a sketch, and what that gives back.

use std::sync::Arc;
use std::time::Instant;

use super::candidate::Verified;
use super::halt::Halt;
use super::outcome::{BestAttempt, Phase};
use super::score::Score;
use crate::task::State;

/// A way to a sketch of one width. It counts its work with
/// [`Limits::spend`](crate::support::Limits::spend).
pub trait Strategy: Send {
    /// Does a short piece of work, and says whether there is more. What it has put into `findings`
    /// counts even if it then halts.
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt>;

    /// It gets no more work.
    fn leave(self: Box<Self>) {}
}

#[derive(Default)]
pub struct Findings {
    /// The score of the best sketch before this round. It is all that a strategy is told.
    pub rival: Option<Score>,
    pub candidates: Vec<Verified>,
    /// A sketch that meets the bound. It takes the place of any earlier one of its width.
    pub minimal: Option<Verified>,
    pub attempts: Vec<BestAttempt>,
    pub bound: Option<Bound>,
}

/// What the proof has reached at one width.
#[derive(Clone, Debug, Default)]
pub struct Bound {
    pub cost: u32,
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
