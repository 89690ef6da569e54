//! A theorem in words, and as JSON.

use serde_json::Value as Json;

use crate::features::formula::syntax::Condition;
use crate::sketch::{Method, Theorem};

/// The fields `status`, `width`, `premises` and `methods`.
pub(crate) fn json(theorem: &Theorem) -> Json {
    let mut object = theorem.to_json();
    for (method, own) in object["methods"]
        .as_array_mut()
        .into_iter()
        .flatten()
        .zip(&theorem.methods)
    {
        method["sentence"] = steps(own).into();
    }
    object
}

/// What the theorem says of the problems that keep its premises.
pub(crate) fn claim(theorem: &Theorem) -> String {
    match theorem.width {
        Some(width) => {
            format!("SIW_R reaches the goal at width {width}, under every order of successors")
        }
        None => "following the methods reaches the goal, with no search".to_owned(),
    }
}

/// The claim, the premises and the methods, a line each. A detail is indented.
pub(crate) fn statement(theorem: &Theorem) -> Vec<String> {
    let (status, claim) = (theorem.status(), claim(theorem));
    let mut lines = vec![format!(
        "{status}: in every problem of any size that keeps the premises, {claim}."
    )];
    lines.push("  Premises, of the initial state and the goal; a noun in capitals is any object of its kind:".to_owned());
    lines.extend(
        theorem
            .premises
            .iter()
            .map(|own| format!("    {}", own.sentence)),
    );
    lines.extend((!theorem.methods.is_empty()).then(|| "  Methods:".to_owned()));
    lines.extend(
        theorem
            .methods
            .iter()
            .map(|own| format!("    {}", method(theorem, own))),
    );
    lines
}

/// What a method is for, and its steps.
pub(crate) fn method(theorem: &Theorem, method: &Method) -> String {
    let mut parts = method.when.condition.conjuncts().iter();
    let goal = parts.find_map(|part| match part {
        Condition::Atom(atom) if atom.goal.is_some() => Some(atom),
        _ => None,
    });
    let goal = goal.map(|own| {
        format!(
            "an unmet goal `({}{})`",
            own.predicate,
            String::from_iter(own.terms.iter().map(|own| format!(" {own}")))
        )
    });
    let aim = match (method.rule, goal.filter(|_| theorem.width.is_none())) {
        (Some(rule), Some(goal)) => format!("rule {} and {goal}", rule + 1),
        (Some(rule), None) => format!("rule {}", rule + 1),
        (None, goal) => goal.unwrap_or("the goal".to_owned()),
    };
    format!("for {aim}: {}", steps(method))
}

fn steps(method: &Method) -> String {
    let steps = method
        .steps
        .iter()
        .map(|step| match step.arguments.split_last_chunk() {
            Some((traveller, [_, to])) if step.is_travel => {
                let moves = Vec::from_iter(step.actions.iter().map(|own| format!("`{own}`")));
                let traveller = String::from_iter(traveller.iter().map(|own| format!(" `{own}`")));
                let with = if traveller.is_empty() { "" } else { " with" };
                format!(
                    "travel{with}{traveller} to `{to}` by {}",
                    moves.join(" and ")
                )
            }
            _ => format!("`{step}`"),
        });
    Vec::from_iter(steps).join(", then ")
}
