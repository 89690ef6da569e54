//! The proof over a few measures of the goal alone. Hints mislead where plans for one goal at a time
//! do what later ones undo, as in a tower of blocks.

use crate::learn::candidate::Candidate;
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::plans;
use crate::learn::proof::{End, Search};
use crate::learn::steering::{UNHINTED_EXAMPLES, UNHINTED_WORK};
use crate::learn::training::Setting;
use crate::support::Limit;
use crate::task::Model;

/// The cheapest sketch over those measures that passes the checks, if that is found soon.
pub fn cheapest(
    setting: &Setting,
    width: usize,
    options: &Options,
) -> Result<Option<Candidate>, Halt> {
    let instances = Vec::from_iter(setting.tasks().iter().map(|own| own.1.instance()));
    let exprs = plans::goal_features(&instances, options.grammar.counts_goals()).into_iter();
    let options = Options {
        grammar: options
            .grammar
            .of_features(exprs.filter(|own| options.allows(own))),
        ..options.clone()
    };
    // Its bounds speak of these few features, so they are told to nobody.
    let mut search = Search::new(setting, &options, width);
    while search.examples() < UNHINTED_EXAMPLES && search.work() < UNHINTED_WORK {
        match search.advance() {
            Ok(None) => {}
            Ok(Some(End::Minimal(best))) => return Ok(Some(best.candidate)),
            Ok(Some(End::None | End::Doubtful)) | Err(Halt::Limit(Limit::Memory)) => break,
            Err(halt) => return Err(halt),
        }
    }
    Ok(None)
}
