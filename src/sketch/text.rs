//! The native text format, which is close to the paper's notation.

use super::draft::{Draft, MAX_WIDTH, check_version, version_of};
use super::{Sketch, names};
use crate::features::scanner::{Scanner, spell};
use crate::support::InputError;

const HEADERS: [&str; 5] = ["sketch", "domain", "width", "scope", "termination"];

impl Sketch {
    /// The sketch in the native text format, with each feature explained in a comment.
    pub fn to_text(&self) -> String {
        let mut lines = vec![format!("sketch {}", version_of(self))];
        let domain = self.domain.as_deref();
        lines.extend(domain.map(|domain| format!("domain {}", spell(domain))));
        lines.extend(self.width.map(|width| format!("width {width}")));
        lines.extend(self.scope.map(|scope| format!("scope {}", scope.name())));
        lines.push(format!("termination {}", self.termination.name()));
        for (index, (name, feature)) in self.names.iter().zip(&self.features).enumerate() {
            lines.push(String::new());
            if feature.expr().is_some() {
                let sentence = self.sentence(index).replace(char::is_control, " ");
                lines.push(format!("# {sentence}"));
            }
            lines.push(format!("{name} = {feature}"));
        }
        lines.push(String::new());
        lines.extend((0..self.rules.len()).map(|rule| self.rule_text(rule)));
        lines.join("\n") + "\n"
    }
}

pub(super) fn read(scanner: &mut Scanner<'_>, draft: &mut Draft) -> Result<(), InputError> {
    let mut headers = Vec::new();
    while !scanner.rest().is_empty() {
        if scanner.rest().starts_with('{') {
            let mut start = scanner.clone();
            rule(scanner, draft).map_err(|error| hash_in_rule(&mut start).unwrap_or(error))?;
            continue;
        }
        let mut ahead = scanner.clone();
        let length = names::length(ahead.rest());
        let (word, span) = ahead.take(length);
        if word.is_empty() {
            return Err(scanner.expected("a feature `name = …` or a rule `{…} -> {…}`"));
        } else if ahead.clone().eat("=") {
            let name = draft.new_name(scanner)?;
            scanner.expect("=")?;
            draft.feature(name, scanner)?;
        } else if !HEADERS.contains(&word) {
            let cause = format!("`{word}` starts neither a header, a feature nor a rule");
            return Err(scanner
                .error(span, cause)
                .with_help("a feature is `name = expression`, and a rule is `{…} -> {…}`")
                .suggest(word, HEADERS.into_iter().filter(|_| word.len() > 3)));
        } else if headers.contains(&word) {
            return Err(scanner.error(span, format!("`{word}` is given twice")));
        } else {
            headers.push(word);
            *scanner = ahead;
            header(word, scanner, draft)?;
        }
    }
    Ok(())
}

fn header(key: &str, scanner: &mut Scanner<'_>, draft: &mut Draft) -> Result<(), InputError> {
    match key {
        "domain" => draft.sketch.domain = Some(scanner.name("the domain's name")?.0),
        "width" => draft.sketch.width = Some(scanner.number("the width", MAX_WIDTH)?),
        "scope" => draft.scope(scanner)?,
        "termination" => draft.termination(scanner)?,
        _ => {
            let start = scanner.position();
            let version = scanner.number("the format's version", usize::MAX)?;
            check_version(version).map_err(|cause| scanner.error(scanner.since(start), cause))?;
        }
    }
    Ok(())
}

fn rule(scanner: &mut Scanner<'_>, draft: &mut Draft) -> Result<(), InputError> {
    let start = scanner.position();
    let mut rule = draft.empty_rule();
    set(scanner, |scanner| draft.condition(scanner, &mut rule))?;
    if !scanner.eat_any(&["↦", "->", "|->", "→"]) {
        return Err(scanner.expected("`↦` or `->`"));
    }
    set(scanner, |scanner| draft.effect(scanner, &mut rule))?;
    draft
        .add_rule(rule)
        .map_err(|cause| scanner.error(scanner.since(start), cause))
}

/// The error for the paper's `#g` inside the braces of the next rule, where it reads as a comment.
fn hash_in_rule(scanner: &mut Scanner<'_>) -> Option<InputError> {
    let (before, after) = scanner.rest().lines().next()?.split_once('#')?;
    let inside = before.rfind('{') > before.rfind('}') && after.starts_with(char::is_alphabetic);
    let at = scanner.position() + before.len();
    let cause = "`#` starts a comment, so it cannot be in the name of a feature";
    inside.then(|| scanner.error(at..at + 1, cause))
}

/// Reads `{member, …}`.
fn set(
    scanner: &mut Scanner<'_>,
    mut member: impl FnMut(&mut Scanner<'_>) -> Result<(), InputError>,
) -> Result<(), InputError> {
    scanner.expect("{")?;
    while !scanner.eat("}") {
        member(scanner)?;
        if !scanner.eat(",") && !scanner.rest().starts_with('}') {
            return Err(scanner.expected("`,` or `}`"));
        }
    }
    Ok(())
}
