//! The names of features: which are allowed, and how a nameless feature gets one.

use crate::features::Definition;
use crate::features::formula::Formula;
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

/// Names from the predicates that the features are about, such as `holding` and `unserved`.
pub(super) fn invent(features: &[Definition], vocabulary: Option<&Vocabulary>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for feature in features {
        let formula = feature.expr().and_then(|expr| Formula::of(expr, None));
        let wishes = formula.map(|own| own.names(vocabulary)).unwrap_or_default();
        let mut wishes = Vec::from_iter(
            wishes
                .iter()
                .map(|own| plain(own))
                .filter(|own| is_valid(own)),
        );
        let stem = wishes
            .first()
            .map_or("f".to_owned(), |own| format!("{own}-"));
        wishes.extend((2..features.len() + 2).map(|number| format!("{stem}{number}")));
        // A Boolean is shown without its `no-`, and must not get another's name that way.
        let is_free = |wish: &String| names.iter().all(|name| positive(name) != positive(wish));
        names.push(wishes.into_iter().find(is_free).unwrap_or_default());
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
