//! What the learner has made of a sketch that it was given to build on.

use serde_json::{Value as Json, json};

use super::phrases::counted;
use crate::learn::Given;
use crate::sketch::{Sketch, rule_numbers};

/// A sentence each. Rules are numbered from 1, as they are printed.
pub(super) fn sentences(given: &Given, learned: &Sketch) -> Vec<String> {
    let changes = given.changes(learned);
    let (features, rules) = (
        given.features.len(),
        changes.kept.len() + changes.dropped.len(),
    );
    let (features, rules) = (counted(features, "feature"), counted(rules, "rule"));
    let mut lines = vec![format!(
        "Kept of the given sketch: its {features}, and {} of its {rules}.",
        changes.kept.len()
    )];
    let names = &learned.names()[changes.added_features];
    lines.extend((!names.is_empty()).then(|| format!("Added features: {}.", names.join(", "))));
    for (rules, verb) in [
        (changes.dropped, "Changed or dropped: the given"),
        (changes.added, "New or changed:"),
    ] {
        lines.extend((!rules.is_empty()).then(|| format!("{verb} {}.", rule_numbers(&rules))));
    }
    lines
}

pub(super) fn to_json(given: &Given, learned: &Sketch) -> Json {
    let changes = given.changes(learned);
    json!({
        "added_features": learned.names()[changes.added_features],
        "kept_rules": changes.kept,
        "added_rules": changes.added,
        "dropped_rules": changes.dropped,
    })
}
