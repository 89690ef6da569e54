//! Handing a few features to the SAT encoding, which keeps only those that are needed and makes the
//! fewest rules.

use super::hints::Hints;
use crate::features::Expr;
use crate::learn::candidate::Candidate;
use crate::learn::examples::{Examples, Goals};
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::plans;
use crate::learn::proof::{End, Search};
use crate::learn::steering::{
    DISTIL_EXAMPLES, DISTIL_FEATURES, DISTIL_WORK, GOAL_FEATURES_EXAMPLES,
};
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
        examples.add(hint.constraint(), Goals::Free, hint.origin.clone());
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
        scope: Some(list.needs.scope),
        ..options.clone()
    };
    let width = list.needs.width;
    cheapest(
        setting,
        exprs,
        Some(examples),
        width,
        DISTIL_EXAMPLES,
        &options,
    )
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
    cheapest(setting, exprs, None, width, GOAL_FEATURES_EXAMPLES, options)
}

fn cheapest(
    setting: &Setting,
    features: impl Iterator<Item = Expr>,
    examples: Option<Examples>,
    width: usize,
    more_examples: usize,
    options: &Options,
) -> Result<Option<Candidate>, Halt> {
    let options = Options {
        grammar: options.grammar.of_features(features),
        ..options.clone()
    };
    // Its bounds rest on hints or on a few features, so they are told to nobody.
    let mut search = Search::new(setting, &options, width);
    if let Some(examples) = examples {
        search.start_from(examples);
    }
    let most = search.examples() + more_examples;
    while search.examples() < most && search.work() < DISTIL_WORK {
        match search.advance() {
            Ok(None) => {}
            Ok(Some(End::Minimal(mut best))) => {
                search.simplify(&mut best)?;
                return Ok(Some(best.candidate));
            }
            Ok(Some(End::None | End::Doubtful)) | Err(Halt::Limit(Limit::Memory)) => break,
            Err(halt) => return Err(halt),
        }
    }
    Ok(None)
}
