//! Handing a few features to the SAT encoding, which keeps only those that are needed and makes the
//! fewest rules.

use super::hints::Hints;
use crate::features::Expr;
use crate::learn::candidate::Candidate;
use crate::learn::examples::{Examples, Goals};
use crate::learn::halt::Halt;
use crate::learn::incumbent::{Incumbent, Reporter};
use crate::learn::options::Options;
use crate::learn::outcome::Event;
use crate::learn::plans;
use crate::learn::proof::{End, Proof};
use crate::learn::steering::{DISTIL_FEATURES, DISTIL_WORK, GOAL_FEATURES_WORK};
use crate::learn::training::Setting;
use crate::support::Limit;
use crate::task::Model;

/// The hints but the `unmet` ones, as hard examples.
pub fn examples(hints: &Hints, unmet: &[usize]) -> Examples {
    let mut examples = Examples::new(Default::default());
    examples.pairs = hints.pairs.clone();
    for (_, hint) in hints
        .list
        .iter()
        .enumerate()
        .filter(|(index, _)| !unmet.contains(index))
    {
        examples.add(hint.demand(), Goals::Free, hint.origin.clone());
    }
    examples
}

/// The cheapest sketch over some of the list's features that meets the examples and passes the
/// checks, if that is found soon.
pub fn distil(
    setting: &Setting,
    list: &Candidate,
    examples: Examples,
    options: &Options,
) -> Result<Option<Candidate>, Halt> {
    let features = list.sketch.features();
    if features.len() > DISTIL_FEATURES {
        return Ok(None);
    }
    let exprs = features.iter().filter_map(|own| own.expr().cloned());
    let options = Options {
        scope: Some(list.terms.scope),
        ..options.clone()
    };
    let width = list.terms.width;
    cheapest(setting, exprs, Some(examples), width, DISTIL_WORK, &options)
}

/// The same over the measures of the goal and of each predicate, and with no hints. Those mislead
/// where plans for one goal at a time do what later ones undo.
pub fn without_hints(
    setting: &Setting,
    width: usize,
    options: &Options,
) -> Result<Option<Candidate>, Halt> {
    let instances = Vec::from_iter(setting.tasks().iter().map(|own| own.1.instance()));
    let exprs = plans::goal_features(&instances, options.grammar.counts_goals()).into_iter();
    let exprs = exprs.filter(|own| options.allows(own));
    cheapest(setting, exprs, None, width, GOAL_FEATURES_WORK, options)
}

fn cheapest(
    setting: &Setting,
    features: impl Iterator<Item = Expr>,
    examples: Option<Examples>,
    width: usize,
    work: u64,
    options: &Options,
) -> Result<Option<Candidate>, Halt> {
    let options = Options {
        grammar: options.grammar.of_features(features),
        ..options.clone()
    };
    // Its bounds rest on hints or on a few features, so they are told to nobody.
    let (private, mut ignore) = (Incumbent::default(), |_: Event| {});
    let mut reporter = Reporter::new(&private, &mut ignore);
    let mut proof = Proof::new(setting, &options, width, &private);
    if let Some(examples) = examples {
        proof.start_from(examples);
    }
    while proof.work() < work {
        match proof.take_turn(&mut reporter) {
            Ok(None) => {}
            Ok(Some(End::Minimal(best))) => {
                return Ok(Some(proof.simplify(*best, &mut reporter)?.candidate));
            }
            Ok(Some(End::None | End::Doubtful)) | Err(Halt::Limit(Limit::Memory)) => break,
            Err(halt) => return Err(halt),
        }
    }
    Ok(None)
}
