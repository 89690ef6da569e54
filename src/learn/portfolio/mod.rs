//! The learner's top level: strategies work in rounds, and between two rounds a pure function of
//! the standing shares out the next work. The clock only ends the run.

mod incumbent;
mod round;
mod shares;
mod standing;
#[cfg(test)]
mod tests;

pub use incumbent::Incumbent;
pub use standing::Standing;

use super::options::Options;
use super::score::Score;
use super::training::Setting;
use crate::support::InputError;
use round::{Meters, Portfolio};
use shares::shares;

/// Improves the standing until the matter is settled or a limit is reached, and reports it before
/// each round.
pub fn run(
    setting: &Setting,
    options: &Options,
    standing: &mut Standing,
    report: &mut dyn FnMut(&Standing),
) -> Result<(), InputError> {
    standing.skipped = setting.problems.evidence.clone();
    standing.overview.is_enumerated = setting.problems.large.is_empty();
    standing.overview.is_repair = options.given.is_some();
    standing.overview.budget = options.budget;
    standing.overview.patience = options.patience;
    let meters = Meters::new(options);
    let mut portfolio = Portfolio::new(setting, &meters);
    loop {
        report(standing);
        if let Some(best) = standing.unpruned() {
            let step = portfolio.prune(best)?;
            standing.absorb(step);
            continue;
        }
        let shares = shares(&standing.overview);
        if shares.is_empty() {
            return Ok(());
        }
        if let Err(limit) = options.limits.check() {
            standing.stop(limit);
            return Ok(());
        }
        for step in portfolio.round(shares, standing.best().map(Score::of))? {
            standing.absorb(step);
        }
    }
}
