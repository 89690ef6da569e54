//! Tells the steps of a plan from the lines that a planner prints before and after them.
//!
//! A misspelt step must not pass for such a line, so a line in doubt is a step.

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use crate::support::is_fence;

/// The actions and objects of a task, each with its index.
pub(super) struct Names<'a> {
    pub schemas: FxHashMap<&'a str, u32>,
    pub objects: FxHashMap<&'a str, u32>,
}

impl Names<'_> {
    /// Whether the line at `cursor` is meant as a step, or as a list of steps.
    pub fn starts_step(&self, mut cursor: Cursor<'_>) -> bool {
        let is_labelled = cursor.label().is_some_and(|label| label.is_marked);
        let line = cursor.line().trim_start();
        if let Some(inner) = line.strip_prefix('[') {
            let inner = inner.trim_start_matches([' ', '\'', '"']);
            let mut words = inner.split([' ', '(', ',', ']', '\'', '"']);
            let first = words.next().unwrap_or("");
            return matches!(inner, "" | "]")
                || inner.starts_with('(')
                || self.schemas.contains_key(first);
        }
        if is_labelled || line.starts_with(['(', ')']) {
            return true;
        }
        let code = line.split('[').next().unwrap_or(line);
        let words = code.split(|c: char| c.is_whitespace() || "(),".contains(c));
        let mut words = words.filter(|word| !word.is_empty());
        let first = words.next().unwrap_or("");
        let is_object = |word: &str| self.object(word).is_some();
        if self.schemas.contains_key(first) {
            return !is_punctuated(code) || words.any(|word| is_object(word.trim_end_matches('.')));
        }
        let is_number = |word: &str| word.parse::<f64>().is_ok();
        let is_near = |name: &&str| {
            name.len().abs_diff(first.len()) <= 1
                && name.len() <= MAX_COMPARED
                && strsim::osa_distance(name, first) <= 1
        };
        !is_punctuated(first)
            && !is_number(first)
            && words.clone().all(|word| is_object(word) || is_number(word))
            && (words.any(is_object) || self.schemas.keys().any(is_near))
    }

    /// The object `word`, which may have its type after a `:`.
    pub fn object(&self, word: &str) -> Option<u32> {
        let untyped = || self.objects.get(word.split_once(':')?.0);
        self.objects.get(word).or_else(untyped).copied()
    }
}

/// To compare two names takes time quadratic in their length.
const MAX_COMPARED: usize = 100;

/// Whether a line that is no step can only be a message. Bare words might be a step of another
/// domain, so they are skipped only together with such a line.
pub(super) fn is_message(line: &str) -> bool {
    let mut words = line.split(|c: char| !c.is_alphabetic());
    is_punctuated(line) || is_fence(line) || words.any(|word| matches!(word, "plan" | "solution"))
}

fn is_punctuated(text: &str) -> bool {
    text.contains([':', '=', '!']) || text.ends_with('.') || text.starts_with(['-', '*'])
}
