//! The native text format, which is close to the paper's notation.

use super::comments::{Item, Notes};
use super::draft::{Draft, MAX_WIDTH, check_version, version_of};
use super::{Sketch, Theorem, names};
use crate::features::scanner::{Scanner, Span, spell};
use crate::support::InputError;

const HEADERS: [&str; 5] = ["sketch", "domain", "width", "scope", "termination"];
const THEOREM: [&str; 3] = ["theorem", "premise", "method"];

/// Formulas are broken into lines of about this length.
const LINE: usize = 96;

impl Sketch {
    /// The sketch in the native text format, with each feature explained in a comment, and with
    /// the comments of the file that it was read from.
    pub fn to_text(&self) -> String {
        let (mut lines, mut comments) = (Vec::new(), self.comments.clone());
        let write = |lines: &mut Vec<String>, notes: Notes, text: String| {
            lines.extend(notes.above);
            lines.push(
                notes
                    .beside
                    .iter()
                    .fold(text, |line, own| format!("{line}  {own}")),
            );
        };
        let values = [
            Some(version_of(self).to_string()),
            self.domain
                .as_deref()
                .map(|domain| spell(domain).into_owned()),
            self.width.map(|width| width.to_string()),
            self.scope.map(|scope| scope.name().to_owned()),
            Some(self.termination.name().to_owned()),
        ];
        for (key, value) in HEADERS.into_iter().zip(values) {
            let Some(value) = value else { continue };
            let notes = comments.take(&Item::Header(key.to_owned()));
            write(&mut lines, notes, format!("{key} {value}"));
        }
        for (index, name) in self.names.iter().enumerate() {
            let mut notes = comments.take(&Item::Feature(name.clone()));
            if notes.explanation().is_none() {
                notes.above.extend(self.explanation(index));
            }
            let definition = self.definition_text(index, 0);
            lines.push(String::new());
            write(&mut lines, notes, format!("{name} = {definition}"));
        }
        lines.push(String::new());
        for rule in (0..self.rules.len()).map(|rule| self.rule_text(rule)) {
            write(&mut lines, comments.take(&Item::Rule(rule.clone())), rule);
        }
        for (index, item) in self.theorem_items(LINE).into_iter().enumerate() {
            lines.push(String::new());
            write(&mut lines, comments.take(&Item::Theorem(index)), item);
        }
        // What stood at the end, and the comments of what the sketch has lost since.
        lines.extend(
            comments
                .0
                .into_values()
                .flat_map(|notes| [notes.above, notes.beside].concat()),
        );
        lines.join("\n") + "\n"
    }

    /// What follows `name = ` on a line that starts with so much space.
    pub(crate) fn definition_text(&self, feature: usize, indent: usize) -> String {
        let (name, feature) = (&self.names[feature], &self.features[feature]);
        match feature.expr().and_then(|expr| expr.formula.as_ref()) {
            Some(formula) => formula.hanging(indent + name.chars().count() + 3, LINE),
            None => feature.to_string(),
        }
    }

    /// A feature's sentence and, if it is written otherwise, its formula, as comments.
    pub(super) fn explanation(&self, feature: usize) -> Vec<String> {
        let Some(expr) = self.features[feature].expr() else {
            return Vec::new();
        };
        let is_typed = expr.formula.is_none() && self.vocabulary.is_some();
        let formula = self.formula_of(feature).filter(|_| is_typed);
        let formula = formula.map(|own| own.indented(LINE)).unwrap_or_default();
        let sentence = self.sentence(feature).replace(char::is_control, " ");
        let lines = std::iter::once(sentence.as_str()).chain(formula.lines());
        lines.map(|line| format!("# {line}")).collect()
    }
}

/// Whether a header, a feature or a rule comes next.
pub(super) fn starts_item(scanner: &mut Scanner<'_>) -> bool {
    let length = names::length(scanner.rest());
    let word = scanner.take(length).0;
    HEADERS.contains(&word) || scanner.eat(if word.is_empty() { "{" } else { "=" })
}

/// Returns where each header, feature and rule stands.
pub(super) fn read(
    scanner: &mut Scanner<'_>,
    draft: &mut Draft,
) -> Result<Vec<(Item, Span)>, InputError> {
    let mut items = Vec::new();
    let mut headers = Vec::new();
    while !scanner.rest().is_empty() {
        let at = scanner.position();
        if scanner.rest().starts_with('{') {
            let mut start = scanner.clone();
            rule(scanner, draft).map_err(|error| hash_in_rule(&mut start).unwrap_or(error))?;
            let text = draft.sketch.rule_text(draft.sketch.rules.len() - 1);
            items.push((Item::Rule(text), scanner.since(at)));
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
            items.push((Item::Feature(word.to_owned()), scanner.since(at)));
        } else if THEOREM.contains(&word) {
            *scanner = ahead;
            draft.theorem_item(word, scanner)?;
            let count = |own: &Theorem| own.premises.len() + own.methods.len();
            items.push((
                Item::Theorem(draft.sketch.theorem.as_ref().map_or(0, count)),
                scanner.since(at),
            ));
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
            items.push((Item::Header(word.to_owned()), scanner.since(at)));
        }
    }
    Ok(items)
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
