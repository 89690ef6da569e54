//! Which widths are tried, and for how long.

use std::sync::Arc;
use std::time::Duration;

use super::candidate::Verified;
use super::halt::Halt;
use super::incumbent::{Incumbent, Reporter};
use super::options::{Options, Width};
use super::outcome::{Event, Phase};
use super::proof::{End, Proof};
use super::schedule::{self, Seekers};
use super::seekers::{ListSeeker, PlanSeeker, Seeker};
use super::steering::{AUTO_PATIENCE, RUN_STATES, ZERO_PATIENCE};
use super::training::Setting;
use super::verify;
use crate::support::{Limit, Limits};

pub fn learn(
    setting: &Setting,
    options: &Options,
    incumbent: &Incumbent,
    reporter: &mut Reporter,
) -> Result<(), Halt> {
    let stop = Arc::default();
    let seeking = Options {
        limits: options.limits.clone().with_stop(Arc::clone(&stop)),
        ..options.clone()
    };
    let widths = match options.max_width {
        Width::Exactly(width) => width..=width,
        Width::Auto => 1..=2,
    };
    // Each width has a thread for its plans, and the first shares it with the other seeker.
    let mut teams: Vec<Vec<Box<dyn Seeker>>> = Vec::new();
    for seeker in widths.filter_map(|width| PlanSeeker::new(setting, &seeking, width, incumbent)) {
        teams.push(vec![Box::new(seeker)]);
    }
    teams.resize_with(teams.len().max(1), Vec::new);
    teams[0].push(Box::new(ListSeeker::new(setting, &seeking, incumbent)));
    schedule::beside(teams, incumbent, stop, |seekers| {
        let mut run = Run {
            setting,
            options,
            incumbent,
            seekers,
            reporter,
        };
        match options.max_width {
            Width::Exactly(width) => run.at_last(width),
            Width::Auto => run.auto(),
        }
    })
}

struct Run<'a, 's, 'r> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    incumbent: &'a Incumbent,
    seekers: &'a mut Seekers<'s>,
    reporter: &'a mut Reporter<'r>,
}

impl Run<'_, '_, '_> {
    /// Width 1 goes first, with half of the time: it is the one that solves large problems fastest
    /// unless width 0 holds, and far quicker than width 2.
    fn auto(&mut self) -> Result<(), Halt> {
        let left = self.options.limits.time_left();
        let options = self.within(left.map_or(AUTO_PATIENCE, |left| left / 2));
        let mut proof = Proof::new(self.setting, self.options, 1, self.incumbent);
        let mut end = self.prove(&mut proof, &options.limits).transpose();
        let needs_plans = self.setting.needs_plans(self.options);
        if end.is_none() && self.incumbent.is_sound(1, needs_plans) {
            if left.is_none() {
                return Err(Limit::Time.into());
            }
            end = self.prove(&mut proof, &self.options.limits).transpose();
        }
        match end {
            Some(Ok(End::Minimal(best))) if best.is_whole() => {
                self.seekers.dismiss();
                let one = proof.polish(*best, self.reporter)?;
                drop(proof);
                self.try_zero(&one)
            }
            Some(Err(halt @ (Halt::Fault(_) | Halt::Limit(Limit::Time | Limit::Interrupt)))) => {
                Err(halt)
            }
            end => {
                if let Some(Ok(End::Minimal(best))) = end {
                    proof.polish(*best, self.reporter)?;
                }
                drop(proof);
                self.at_last(2)
            }
        }
    }

    /// Width 0 is taken if it is quicker on larger problems than any that it was fitted to.
    fn try_zero(&mut self, one: &Verified) -> Result<(), Halt> {
        let (options, own) = (self.within(ZERO_PATIENCE), Incumbent::default());
        own.begin(0);
        own.skip(&self.setting.problems.evidence);
        let found = self.is_zero_better(one, &options, &own);
        match found {
            Ok(true) => self.incumbent.adopt(&own),
            Err(Halt::Limit(limit)) if self.options.limits.check() == Err(limit) => {
                return Err(limit.into());
            }
            Err(fault @ Halt::Fault(_)) => return Err(fault),
            Ok(false) | Err(Halt::Limit(_)) => {}
        }
        Ok(())
    }

    fn is_zero_better(
        &mut self,
        one: &Verified,
        options: &Options,
        own: &Incumbent,
    ) -> Result<bool, Halt> {
        let mut ignore = |_: Event| {};
        let mut quiet = Reporter::new(own, &mut ignore);
        let mut proof = Proof::new(self.setting, options, 0, own);
        let unseen = self.setting.larger_half();
        let zero = loop {
            let end = proof.take_turn(&mut quiet)?;
            if unseen.is_empty() || unseen.iter().any(|&own| proof.has_example_from(own)) {
                return Ok(false);
            }
            match end {
                Some(End::Minimal(best)) if best.is_whole() => {
                    break proof.polish(*best, &mut quiet)?;
                }
                Some(_) => return Ok(false),
                None => self.reporter.report(Phase::Searching),
            }
        };
        let merit = |own: &Verified| verify::exam(self.setting, &own.candidate, options);
        Ok(merit(&zero)?.is_safer_or_quicker_than(&merit(one)?))
    }

    /// The last width to be tried. Unless the proof settles the matter, the seekers may finish.
    fn at_last(&mut self, width: usize) -> Result<(), Halt> {
        let obstacle = self.prove_last(width)?;
        let is_unrunnable = matches!(obstacle, Some(Limit::States(_)));
        // If the proof has no room, the time that was granted goes to a first sketch.
        let wants_any =
            obstacle.is_some() && !is_unrunnable && self.options.limits.deadline.is_some();
        while self.seekers.are_busy() || (wants_any && !self.incumbent.has_sketch()) {
            let within = self.options.limits.check();
            within.map_err(|limit| obstacle.unwrap_or(limit))?;
            self.reporter.report(Phase::Searching);
            if !self.seekers.work_alone()? {
                break;
            }
        }
        match obstacle {
            Some(limit) if !(is_unrunnable && self.incumbent.has_sketch()) => Err(limit.into()),
            _ => Ok(()),
        }
    }

    /// Takes the proof to its end, or to a limit that need not stop the seekers.
    fn prove_last(&mut self, width: usize) -> Result<Option<Limit>, Halt> {
        let mut proof = Proof::new(self.setting, self.options, width, self.incumbent);
        match self.prove(&mut proof, &self.options.limits) {
            Ok(None) => Err(Limit::Time.into()),
            Ok(Some(End::Minimal(best))) if !best.has_evidence() => {
                Ok(Some(Limit::States(RUN_STATES as usize)))
            }
            Ok(Some(End::Minimal(best))) => {
                let has_rivals = self.options.max_width == Width::Auto || !best.is_whole();
                if !has_rivals {
                    self.seekers.dismiss();
                }
                let mut best = proof.polish(*best, self.reporter)?;
                if has_rivals && self.setting.needs_plans(self.options) {
                    best.merit = verify::exam(self.setting, &best.candidate, self.options)?;
                    self.incumbent.settle(best);
                }
                Ok(None)
            }
            Ok(Some(End::None | End::Doubtful)) => Ok(None),
            Err(Halt::Limit(
                limit @ (Limit::Memory | Limit::Features(_) | Limit::Candidates(_)),
            )) => Ok(Some(limit)),
            Err(halt) => Err(halt),
        }
    }

    /// Takes turns until the proof ends. None if `patience` runs out first.
    fn prove(&mut self, proof: &mut Proof, patience: &Limits) -> Result<Option<End>, Halt> {
        while patience.check() != Err(Limit::Time) {
            if let Some(end) = proof.take_turn(self.reporter)? {
                return Ok(Some(end));
            }
            self.seekers.keep_up(patience)?;
        }
        Ok(None)
    }

    fn within(&self, time: Duration) -> Options {
        Options {
            limits: self.options.limits.clone().with_time(time),
            ..self.options.clone()
        }
    }
}
