//! The one judge of candidates: it runs them all on the same problems, its *panel*.
//!
//! A candidate keeps its runs, so each is made once, and a race ends as soon as the challenger
//! cannot win. A problem that joins the panel is therefore put only to those that still can.

mod audit;
mod panel;
mod score;
mod theorem;

use rayon::prelude::*;

pub use panel::{Class, Shelf, Trial};
pub use score::Score;

use super::candidate::{Ran, Verified};
use super::halt::Halt;
use super::options::Options;
use super::outcome::Failure;
use super::steering::{GIVEN_UP, PARALLEL_RUNS};
use super::training::Setting;
use crate::support::Limits;
use crate::task::Task;

pub struct Judge<'a> {
    /// It only grows, so a place in it names a trial for good.
    pub panel: Vec<Trial<'a>>,
    /// Every run may use this width, with which a sketch is saved unless it is minimal.
    pub width: usize,
    /// A minimal sketch within this width wins a tie.
    first_width: usize,
    /// The number of the user's problems. The made ones are numbered on from there.
    examples: usize,
    /// Those of them that are in PDDL and may have a plan. They keep the premises of any theorem.
    solvable: Vec<&'a Task>,
}

impl<'a> Judge<'a> {
    /// A judge that has the user's own problems.
    pub fn new(setting: &Setting<'a>, options: &Options) -> Self {
        let unsolvable = &setting.problems.evidence.unsolvable;
        let solvable = (0..setting.training.len()).filter(|own| !unsolvable.contains(own));
        Self {
            solvable: solvable
                .filter_map(|own| setting.training[own].task())
                .collect(),
            panel: panel::own(setting, options.seed),
            width: options.max_width.last(),
            first_width: options.max_width.first(),
            examples: setting.training.len(),
        }
    }

    /// Whether `own` is better than `rival`. It is run for as long as it may be, and so on the whole
    /// panel if it wins. The rival must have been.
    pub fn race(
        &self,
        own: &mut Verified,
        rival: Option<&Verified>,
        limits: &Limits,
    ) -> Result<bool, Halt> {
        own.runs.resize(self.panel.len(), None);
        let mut due = self.agenda(own, rival);
        let total = due.len();
        loop {
            if rival.is_some_and(|rival| !self.may_beat(own, rival, due.is_empty())) {
                return Ok(false);
            }
            // One that is not yet certified has its proof afterwards.
            if due.is_empty() && (own.has_met_prover || !own.has_evidence()) {
                return Ok(true);
            } else if due.is_empty() {
                self.prove(own, limits)?;
                continue;
            }
            // Most challengers lose in their first runs, so those are made one at a time.
            let count = ((total - due.len()) / 2).clamp(1, PARALLEL_RUNS);
            let batch = Vec::from_iter(due.drain(..count.min(due.len())));
            let run = |&place: &usize| match self.is_beyond(own, &self.panel[place]) {
                true => Ok(Ran::CutShort),
                false => self.panel[place].run(&own.candidate, self.width, limits),
            };
            let runs: Vec<Ran> = batch.par_iter().map(run).collect::<Result<_, _>>()?;
            for (place, ran) in batch.into_iter().zip(runs) {
                own.runs[place] = Some(ran);
            }
        }
    }

    /// The trials that `own` has not had, those that decide a race soonest first: what the rival
    /// fails, by size, then the counterexamples, and then problems of all sizes in a mixed order.
    fn agenda(&self, own: &Verified, rival: Option<&Verified>) -> Vec<usize> {
        let mut due = Vec::from_iter((0..self.panel.len()).filter(|&at| own.runs[at].is_none()));
        due.sort_by_key(|&place| {
            let trial = &self.panel[place];
            match rival.and_then(|rival| rival.runs[place]) {
                Some(Ran::Solved {
                    is_strained: true, ..
                }) => (1, trial.size()),
                Some(Ran::Solved { .. }) if trial.is_odd() => (1, 0),
                Some(Ran::Solved { .. }) => (2, fastrand::Rng::with_seed(place as u64).usize(..)),
                _ if trial.class == Class::Unsure => (3, trial.size()),
                _ => (0, trial.size()),
            }
        });
        due
    }

    /// Whether the sketch has been too slow so often that a problem of this size is not worth a run.
    fn is_beyond(&self, own: &Verified, trial: &Trial) -> bool {
        let slow = (self.panel.iter().zip(&own.runs))
            .filter(|(other, ran)| **ran == Some(Ran::CutShort) && other.size() <= trial.size());
        // Where there may be no plan, a long search says nothing of the sketch.
        let tells = |other: &Trial| other.class != Class::Unsure || other.class == trial.class;
        slow.filter(|(other, _)| tells(other)).count() >= GIVEN_UP
    }

    /// The made problems with a plan that a sketch is known to fail, the weightiest and smallest first.
    pub fn failures(&self, own: &Verified) -> Vec<Failure> {
        let has_failed = |ran: &Option<Ran>| matches!(ran, Some(Ran::Stuck | Ran::CutShort));
        let failed = (self.panel.iter().zip(&own.runs)).filter(|own| has_failed(own.1));
        let mut failed = Vec::from_iter(failed.map(|own| own.0));
        failed.sort_by_key(|trial| (trial.class, trial.size()));
        let failure = |trial: &Trial| {
            Some((
                trial.made.filter(|own| own.plan.is_some())?.clone(),
                trial.seed,
            ))
        };
        failed.into_iter().filter_map(failure).collect()
    }
}
