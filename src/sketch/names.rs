//! The names of features: which are allowed, and how a nameless feature gets one.

use crate::features::Definition;
use crate::features::expr::FeatureOp;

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

/// One letter each, as in the paper: a capital for a Boolean feature, and taken from what the
/// feature is about where that letter is free.
pub(super) fn invent(features: &[Definition]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for feature in features {
        let theme = theme(feature).to_lowercase() + "nmpqrstuvw";
        // `o` and `l` look like digits in `o>0`.
        let mut letters = theme
            .chars()
            .filter(|c| c.is_ascii_lowercase() && (feature.is_boolean() || !"ol".contains(*c)))
            .map(String::from);
        let name = letters
            .find(|letter| !names.iter().any(|name| name.eq_ignore_ascii_case(letter)))
            .unwrap_or_else(|| format!("f{}", names.len() + 1));
        names.push(if feature.is_boolean() {
            name.to_uppercase()
        } else {
            name
        });
    }
    names
}

fn theme(feature: &Definition) -> String {
    let Some(expr) = feature.expr() else {
        return String::new();
    };
    match expr.op.as_feature() {
        FeatureOp::Goals => "g".to_owned(),
        FeatureOp::Count if expr.parts().any(|part| part.name.ends_with("_g")) => String::new(),
        FeatureOp::Count | FeatureOp::Empty | FeatureOp::Nullary | FeatureOp::Inclusion => {
            let words = expr.parts().flat_map(|part| part.name.split(['-', '_']));
            words.filter_map(|word| word.chars().next()).collect()
        }
        FeatureOp::ConceptDistance
        | FeatureOp::SumConceptDistance
        | FeatureOp::RoleDistance
        | FeatureOp::SumRoleDistance => "dte".to_owned(),
    }
}
