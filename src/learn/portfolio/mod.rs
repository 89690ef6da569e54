//! The learner's top level: strategies work in rounds. Between two rounds the judge says which
//! sketch is the best and looks for a failure of it, and a pure function of the standing shares out
//! the next work. The clock only ends the run.

mod incumbent;
mod round;
mod shares;
mod standing;
#[cfg(test)]
mod tests;

pub use incumbent::Incumbent;
pub use standing::Standing;

use super::halt::Halt;
use super::judge::{Judge, Shelf};
use super::options::Options;
use super::training::Setting;
use crate::support::InputError;
use round::{Meters, Portfolio};
use shares::{HEAD_START, shares};

/// Improves the standing until nothing is left to gain or a limit is reached, and reports it before
/// each round.
pub fn run(
    setting: &Setting,
    options: &Options,
    standing: &mut Standing,
    report: &mut dyn FnMut(&Standing),
) -> Result<(), InputError> {
    standing.skipped = setting.problems.evidence.clone();
    standing.overview.is_enumerated = setting.problems.large.is_empty();
    match rounds(setting, options, standing, report) {
        Ok(()) => {}
        Err(Halt::Limit(limit)) => standing.stop(limit),
        Err(Halt::Fault(error)) => return Err(error),
    }
    Ok(())
}

fn rounds(
    setting: &Setting,
    options: &Options,
    standing: &mut Standing,
    report: &mut dyn FnMut(&Standing),
) -> Result<(), Halt> {
    let (meters, shelf) = (Meters::new(options), Shelf::new());
    let (mut judge, judging) = (Judge::new(setting, options), &meters.judge);
    let mut portfolio = Portfolio::new(setting, &meters);
    let (family, mut undrawn) = (options.family.as_deref(), options.family.as_deref());
    loop {
        standing.settle(&judge, &judging.limits)?;
        report(standing);
        // Drawing takes a moment, which must not delay the first sketch of an easy domain.
        let is_due = standing.best().is_some() || standing.overview.total() >= HEAD_START;
        if let Some(family) = undrawn.take_if(|_| is_due) {
            judge.draw(family, &shelf, judging)?;
            continue;
        }
        let shares = shares(&standing.overview);
        if let Some(family) = family
            && let Some(best) = standing.unaudited(shares.is_empty())
        {
            standing.enter(judge.audit(best, family, &shelf, judging)?);
            continue;
        }
        if shares.is_empty() {
            return Ok(());
        }
        options.limits.check()?;
        let steps = portfolio.round(shares, &judge, standing)?;
        standing.absorb(steps);
    }
}
