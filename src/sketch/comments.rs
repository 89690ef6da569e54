//! The comments of a sketch file, kept so that they can be written again where they were.

use std::collections::BTreeMap;

use crate::features::scanner::Span;

/// What a comment belongs to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    Header(String),
    Feature(String),
    /// By its text, which outlasts the removal of other rules.
    Rule(String),
    /// The header of the theorem, or one of its premises and methods, in their order.
    Theorem(usize),
    End,
}

/// Each comment has its `#` or `;`.
#[derive(Clone, Debug, Default)]
pub(super) struct Notes {
    /// On lines of their own before the item, or inside it.
    pub above: Vec<String>,
    /// At the end of its last line.
    pub beside: Vec<String>,
}

/// How each sentence that explains a feature starts.
const SENTENCES: [&str; 6] = [
    "true when",
    "the number of",
    "the fewest",
    "the sum,",
    "the least,",
    "an expression of",
];

impl Notes {
    /// The line above that says what a feature means, if there is one.
    pub fn explanation(&self) -> Option<usize> {
        let explains = |line: &String| {
            SENTENCES
                .iter()
                .any(|own| line[1..].trim_start().starts_with(own))
        };
        self.above.iter().position(explains)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Comments(pub(super) BTreeMap<Item, Notes>);

impl Comments {
    /// Gives each comment to the item that it ends the line of, or else to the next item.
    pub(super) fn of(text: &str, items: &[(Item, Span)]) -> Self {
        let mut all = Self::default();
        for span in spans(text) {
            let next = items.partition_point(|item| item.1.end <= span.start);
            let is_inside = items
                .get(next)
                .is_some_and(|item| item.1.start < span.start);
            let before = next.checked_sub(1).map(|place| &items[place]);
            let beside =
                before.filter(|item| !is_inside && !text[item.1.end..span.start].contains('\n'));
            let item = beside
                .or(items.get(next))
                .map_or(Item::End, |item| item.0.clone());
            let notes = all.0.entry(item).or_default();
            let list = if beside.is_some() {
                &mut notes.beside
            } else {
                &mut notes.above
            };
            list.push(text[span].trim_end().to_owned());
        }
        all
    }

    pub(super) fn take(&mut self, item: &Item) -> Notes {
        self.0.remove(item).unwrap_or_default()
    }
}

/// Where the comments are. A `#` or `;` between quotes starts none.
fn spans(text: &str) -> Vec<Span> {
    let (mut spans, mut is_quoted, mut at) = (Vec::new(), false, 0);
    while let Some(&byte) = text.as_bytes().get(at) {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'\\' if is_quoted => at += 1,
            b'#' | b';' if !is_quoted => {
                let end = text[at..]
                    .find(['\n', '\r'])
                    .map_or(text.len(), |own| at + own);
                spans.push(at..end);
                at = end;
            }
            _ => {}
        }
        at += 1;
    }
    spans
}
