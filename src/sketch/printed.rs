//! Reads a sketch as the terminal shows it, among whatever else a command prints.
//!
//! A paragraph counts if it starts with one of the headings, or as the native format does. Under
//! `Rules` and `Priorities` only the notation counts, and the words are passed over.

use super::draft::{Draft, MAX_RULES};
use super::priorities::{Priority, Undecided};
use super::{Condition, Effect, Sketch, text};
use crate::features::scanner::{Scanner, Span};
use crate::support::{InputError, Source};

pub(crate) const FEATURES: &str = "Features";
pub(crate) const RULES: &str = "Rules";
pub(crate) const PRIORITIES: &str = "Priorities";

fn is_heading(line: &str) -> bool {
    [FEATURES, RULES, PRIORITIES].contains(&line.trim())
}

pub(super) fn is_printed(text: &str) -> bool {
    text.lines().any(is_heading)
}

/// The lines of each paragraph, without the space around them.
fn paragraphs(text: &str) -> Vec<Vec<Span>> {
    let (mut paragraphs, mut at) = (vec![Vec::new()], 0);
    for line in text.split_inclusive('\n') {
        let (start, length) = (at + line.len() - line.trim_start().len(), line.trim().len());
        if length == 0 || is_heading(line) {
            paragraphs.push(Vec::new());
        }
        if let Some(own) = paragraphs.last_mut().filter(|_| length > 0) {
            own.push(start..start + length);
        }
        at += line.len();
    }
    paragraphs.retain(|own| !own.is_empty());
    paragraphs
}

pub(super) fn read(source: &Source, draft: &mut Draft) -> Result<(), InputError> {
    let line = |span: &Span| &source.text()[span.clone()];
    let mut paragraphs = paragraphs(source.text());
    // A feature must be known before a rule names it, and a list must know all features.
    paragraphs.sort_by_key(|own| {
        [FEATURES, "", RULES, PRIORITIES]
            .iter()
            .position(|&heading| heading == line(&own[0]))
            .unwrap_or(1)
    });
    for lines in paragraphs {
        let (heading, end) = (line(&lines[0]), lines[lines.len() - 1].end);
        let mut whole = Scanner::within(source, lines[0].start..end);
        if heading == FEATURES {
            text::read(&mut Scanner::within(source, lines[0].end..end), draft)?;
        } else if is_heading(heading) {
            read_items(source, &lines, draft)?;
        } else if text::starts_item(&mut whole.clone()) {
            text::read(&mut whole, draft)?;
        }
    }
    Ok(())
}

/// Reads the rules and the priorities of a paragraph, of which each number must have one.
fn read_items(source: &Source, lines: &[Span], draft: &mut Draft) -> Result<(), InputError> {
    let boolean = draft.sketch.boolean();
    let (mut undecided, first) = (Undecided::new(&boolean), draft.sketch.rules.len());
    let (mut wanting, mut ranks) = (None, 0);
    let lacks = |span| {
        source.error(
            span,
            "this item has words, but no rule `{…} ↦ {…}` and no priority `[…]`",
        )
    };
    for span in lines {
        let line = &source.text()[span.clone()];
        let number = line
            .split_once(". ")
            .filter(|own| own.0.parse::<usize>().is_ok());
        if let Some(earlier) = number.and_then(|_| wanting.replace(span.clone())) {
            return Err(lacks(earlier));
        }
        let item = number.map_or(line, |own| own.1.trim_start());
        let from = |length: usize| Scanner::within(source, span.end - length..span.end);
        if item.starts_with('{') {
            text::read(&mut from(item.len()), draft)?;
        } else if let Some(at) = item.rfind('[').filter(|_| item.ends_with(']')) {
            for rule in undecided.decide(priority(&mut from(item.len() - at), draft)?) {
                draft
                    .add_rule(rule)
                    .map_err(|cause| source.error(span.clone(), cause))?;
            }
            if undecided.len() > MAX_RULES {
                return Err(source.error(span.clone(), "the list has too many conditions"));
            }
            ranks += 1;
        } else {
            continue;
        }
        wanting = None;
    }
    // The learner writes the least priority's rule first.
    if ranks > 0 {
        draft.sketch.rules[first..].reverse();
    }
    wanting.map_or(Ok(()), |span| Err(lacks(span)))
}

/// Reads what [`Sketch::priority_text`] writes.
fn priority(scanner: &mut Scanner<'_>, draft: &Draft) -> Result<Priority, InputError> {
    let (mut rule, start) = (draft.empty_rule(), scanner.position());
    scanner.expect("[")?;
    if scanner.rest().contains(':') {
        scanner.expect("if")?;
        draft.condition(scanner, &mut rule)?;
        scanner.expect(":")?;
    }
    let guard = rule
        .conditions
        .iter()
        .position(|&own| own != Condition::Any);
    let guard = guard.map(|own| (own, rule.conditions[own] == Condition::Positive));
    let (feature, progress) = if scanner.eat("keep ") {
        (draft.known_feature(scanner)?, Effect::Unchanged)
    } else {
        draft.effect(scanner, &mut rule)?;
        let feature = rule
            .effects
            .iter()
            .position(|&own| own != Effect::Unchanged)
            .unwrap_or_default();
        match (
            rule.effects[feature],
            draft.sketch.features[feature].is_boolean(),
        ) {
            (Effect::Falls, _) | (Effect::Zero, true) => (feature, Effect::Falls),
            (Effect::Rises, _) | (Effect::Positive, true) => (feature, Effect::Rises),
            _ => {
                return Err(scanner.error(
                    scanner.since(start),
                    "a priority is `n↓`, `n↑`, `p`, `¬p` or `keep n`",
                ));
            }
        }
    };
    scanner.expect("]")?;
    Ok(Priority {
        feature,
        progress,
        guard,
    })
}

impl Sketch {
    /// Such as `[n↓]`, `[if ¬p: q]` or `[keep m]`.
    pub(crate) fn priority_text(&self, priority: Priority) -> String {
        let (name, rises) = (
            &self.names[priority.feature],
            priority.progress == Effect::Rises,
        );
        let aim = match self.features[priority.feature].is_boolean() {
            _ if priority.progress == Effect::Unchanged => format!("keep {name}"),
            true => self.literal_text(self.sign(priority.feature, rises)),
            false => format!("{name}{}", if rises { '↑' } else { '↓' }),
        };
        match priority.guard {
            Some((feature, sign)) => format!(
                "[if {}: {aim}]",
                self.literal_text(self.sign(feature, sign))
            ),
            None => format!("[{aim}]"),
        }
    }
}
