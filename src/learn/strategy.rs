//! What the portfolio asks of a way to a sketch, and what that gives back.

use super::candidate::Verified;
use super::halt::Halt;
use super::judge::Judge;
use super::outcome::{BestAttempt, Bound};
use crate::support::Limits;

/// A way to a sketch. It counts its work with [`Limits::spend`].
pub trait Strategy<'a>: Send {
    /// Does a short piece of work, and says whether there is more. It is asked again once the panel
    /// or the candidates have changed. What it has put into `findings` counts even if it then halts.
    fn advance(&mut self, brief: &Brief<'_, 'a>, findings: &mut Findings) -> Result<bool, Halt>;
}

/// What a strategy is told. It stays the same throughout a round.
pub struct Brief<'r, 'a> {
    pub judge: &'r Judge<'a>,
    pub candidates: &'r [Verified],
    /// Whether a better sketch is still sought. If not, the best one is only to be tidied.
    pub is_open: bool,
}

#[derive(Default)]
pub struct Findings {
    /// The best sketch before this round, or a better one of these findings.
    pub rival: Option<Verified>,
    pub candidates: Vec<Verified>,
    pub attempts: Vec<BestAttempt>,
    /// What the proof has reached on the user's problems alone.
    pub bound: Option<Bound>,
}

impl Findings {
    /// Adds a sketch that has evidence, and races it. If a limit ends the race, the sketch stays.
    pub fn hand_in(
        &mut self,
        found: Verified,
        source: &str,
        judge: &Judge,
        limits: &Limits,
    ) -> Result<(), Halt> {
        if !found.has_evidence() {
            return Ok(());
        }
        let place = self.candidates.len();
        self.candidates.push(found);
        let own = &mut self.candidates[place];
        let wins = judge.race(own, self.rival.as_ref(), limits)?;
        let (width, cost, score) = (own.used_width(), own.candidate.cost, judge.score(own));
        tracing::info!(source, width, cost, wins, ?score, "found a sketch");
        if wins {
            self.rival = Some(own.clone());
        }
        Ok(())
    }
}
