//! Which widths are tried, and for how long.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::halt::Halt;
use super::incumbent::{Incumbent, Reporter};
use super::options::{Options, Width};
use super::outcome::Phase;
use super::proof::{End, Proof};
use super::schedule::{self, Rota, Seekers};
use super::seekers::ListSeeker;
use super::steering::{AUTO_PATIENCE, RUN_STATES};
use super::training::Setting;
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
    let rota = Rota::new(
        vec![Box::new(ListSeeker::new(setting, &seeking, incumbent))],
        incumbent,
    );
    schedule::beside(rota, stop, |seekers| {
        let mut at = |width, time: Option<Duration>| {
            let limits = time
                .into_iter()
                .fold(options.limits.clone(), Limits::with_time);
            let options = Options {
                limits,
                ..options.clone()
            };
            at_width(setting, &options, width, incumbent, seekers, reporter)
        };
        let Width::Exactly(width) = options.max_width else {
            // Width 1 goes first, with half of the time: it tells which other width is worth trying.
            let left =
                (options.limits.deadline).map(|end| end.saturating_duration_since(Instant::now()));
            let one = at(1, Some(left.map_or(AUTO_PATIENCE, |left| left / 2)));
            if matches!(one, Err(Halt::Fault(_))) || options.limits.check().is_err() {
                return one;
            }
            if !incumbent.has_sketch() {
                return at(2, None);
            }
            let zero = at(0, left.is_none().then_some(AUTO_PATIENCE));
            return if incumbent.outcome().width == 0 {
                zero
            } else {
                one
            };
        };
        at(width, None)
    })
}

fn at_width(
    setting: &Setting,
    options: &Options,
    width: usize,
    incumbent: &Incumbent,
    seekers: &mut Seekers,
    reporter: &mut Reporter,
) -> Result<(), Halt> {
    tracing::info!(width, "learning");
    let mut proof = Proof::new(setting, options, width, incumbent);
    let end = loop {
        match proof.take_turn(reporter).transpose() {
            Some(end) => break end,
            None => seekers.keep_up()?,
        }
    };
    match end {
        Ok(End::Minimal(best)) if !best.has_evidence() => {
            Err(Limit::States(RUN_STATES as usize).into())
        }
        Ok(End::Minimal(best)) => {
            seekers.dismiss();
            proof.polish(*best, reporter)
        }
        Ok(End::None | End::Doubtful) => Ok(()),
        // The time that was granted goes to a first sketch.
        Err(Halt::Limit(limit @ (Limit::Memory | Limit::Features(_) | Limit::Candidates(_))))
            if options.limits.deadline.is_some() =>
        {
            drop(proof);
            while !incumbent.has_sketch()
                && options.limits.check().is_ok()
                && seekers.work_alone()?
            {
                reporter.report(Phase::Searching);
            }
            Err(limit.into())
        }
        Err(halt) => Err(halt),
    }
}
