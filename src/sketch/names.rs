//! The names of features: which are allowed, and how a nameless feature gets one.

use crate::features::formula::Formula;
use crate::features::{Definition, Expr};
use crate::task::Vocabulary;

/// The length of the feature name that `text` starts with.
///
/// A name has letters, digits, `_`, `'` and inner hyphens: a final hyphen is the effect `n-`.
pub(super) fn length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    let end = text.find(|c: char| !c.is_alphanumeric() && !"_'-".contains(c));
    let name = &text[..end.unwrap_or(text.len())];
    name.trim_end_matches('-').len()
}

pub(super) fn is_valid(name: &str) -> bool {
    !name.is_empty() && length(name) == name.len()
}

/// Names that say what the features count or test, such as `holding` and `unserved`. Where no short
/// one does, a feature gets a neutral name, such as `count-1`.
pub(super) fn invent(features: &[Definition], vocabulary: Option<&Vocabulary>) -> Vec<String> {
    let mut names = vec![String::new(); features.len()];
    let formulas = Vec::from_iter(
        features
            .iter()
            .map(|own| Formula::of(own.expr()?, vocabulary)),
    );
    // A Boolean is shown without its `no-`, and must not get another's name that way.
    let first_free = |names: &[String], wishes: &mut dyn Iterator<Item = String>| {
        let is_free = |wish: &String| names.iter().all(|name| positive(name) != positive(wish));
        wishes
            .filter(|own| is_valid(own))
            .find(is_free)
            .unwrap_or_default()
    };
    // A reader takes the plain name for the plainest feature.
    let mut order = Vec::from_iter(0..features.len());
    order.sort_by_key(|&place| features[place].expr().map(Expr::complexity));
    for place in order {
        let wishes = formulas[place].iter().flat_map(|own| own.names(vocabulary));
        names[place] = first_free(&names, &mut wishes.map(|own| plain(&own)));
    }
    for (place, formula) in formulas.iter().enumerate() {
        if names[place].is_empty() {
            let stem = formula
                .as_ref()
                .map_or("f".to_owned(), Formula::neutral_name);
            names[place] = first_free(
                &names,
                &mut (1..).map(|number: u32| format!("{stem}-{number}")),
            );
        }
    }
    names
}

/// The name without the `no-` that a negative Boolean's has.
pub(super) fn positive(name: &str) -> &str {
    name.strip_prefix("no-")
        .filter(|rest| is_valid(rest))
        .unwrap_or(name)
}

/// Only the characters that DLPlan reads too.
fn plain(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let name = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
    name.trim_start_matches(|c: char| !c.is_ascii_alphabetic())
        .to_owned()
}
