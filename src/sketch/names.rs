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

/// Names from the predicates that the features are about, such as `holding` and `unserved`.
pub(super) fn invent(features: &[Definition], vocabulary: Option<&Vocabulary>) -> Vec<String> {
    let mut names = vec![String::new(); features.len()];
    let mut order = Vec::from_iter(features.iter().map(Definition::expr).enumerate());
    // A reader takes the plain name for the plainest feature. Files that are read without a domain
    // keep the names that they have always been given.
    order.sort_by_key(|own| vocabulary.and(own.1).map(Expr::complexity));
    for (place, expr) in order {
        let formula = expr.and_then(|expr| Formula::of(expr, vocabulary));
        let mut wishes = formula.map(|own| own.names(vocabulary)).unwrap_or_default();
        let typed = expr
            .zip(vocabulary)
            .and_then(|(expr, own)| Formula::of(expr, Some(own)));
        let counted = typed
            .as_ref()
            .and_then(Formula::counted_type)
            .zip(wishes.first());
        wishes.extend(counted.map(|(kind, name)| format!("{kind}-{name}")));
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
        names[place] = wishes.into_iter().find(is_free).unwrap_or_default();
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
