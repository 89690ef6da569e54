//! Handing a list's features to the SAT encoding, which keeps only those that are needed and makes
//! the fewest rules.

use super::hints::Hints;
use crate::learn::candidate::Candidate;
use crate::learn::examples::{Examples, Goals};
use crate::learn::halt::Halt;
use crate::learn::incumbent::{Incumbent, Reporter};
use crate::learn::options::Options;
use crate::learn::outcome::Event;
use crate::learn::proof::{End, Proof};
use crate::learn::steering::{DISTIL_FEATURES, DISTIL_WORK};
use crate::learn::training::Setting;
use crate::support::Limit;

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
    let options = Options {
        grammar: options
            .grammar
            .of_features(features.iter().filter_map(|own| own.expr().cloned())),
        scope: Some(list.terms.scope),
        ..options.clone()
    };
    // Its bounds rest on hints, so they are told to nobody.
    let (private, mut ignore) = (Incumbent::default(), |_: Event| {});
    let mut reporter = Reporter::new(&private, &mut ignore);
    let mut proof = Proof::new(setting, &options, list.terms.width, &private);
    proof.start_from(examples);
    while proof.work() < DISTIL_WORK {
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
