//! JSON Lines: on each line a `state` and the `action` that is taken in it.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::pddl::fold_case;
use crate::support::{InputError, Pace, Source};
use crate::trajectory::Ground;
use crate::trajectory::ground::words_of;
use crate::trajectory::record::{Record, Span, number};

const FORM: &str = r#"a line is like {"state": ["(at a b)", "(free)"], "action": "(pick a b)"}"#;

/// Other keys, such as a time or a reward, are passed over.
#[derive(Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    state: Option<&'a RawValue>,
    #[serde(borrow)]
    action: Option<&'a RawValue>,
    #[serde(borrow)]
    next_state: Option<&'a RawValue>,
}

pub(super) fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let text = text.strip_prefix('[').unwrap_or(text);
    text.trim_start().starts_with('{')
}

pub(super) fn read(
    source: &Source,
    pace: &Pace<'_>,
    record: &mut Record,
) -> Result<(), InputError> {
    let mut reader = Reader {
        source,
        pace,
        record,
        spelled: FxHashMap::default(),
        spellings: FxHashMap::default(),
        has_next_state: false,
    };
    let text = source.text();
    if text.trim_start().starts_with('[') {
        let lines = serde_json::from_str::<Vec<&RawValue>>(text);
        let lines = lines.map_err(|error| reader.malformed(&error))?;
        return lines.into_iter().try_for_each(|line| reader.line(line));
    }
    for line in serde_json::Deserializer::from_str(text).into_iter() {
        reader.line(line.map_err(|error| reader.malformed(&error))?)?;
    }
    Ok(())
}

struct Reader<'a> {
    source: &'a Source,
    pace: &'a Pace<'a>,
    record: &'a mut Record,
    /// The number of each atom by its text. Most are spelled alike in every state.
    spelled: FxHashMap<&'a str, u32>,
    /// How each object was first written. JSON tells `A` from `a`, and PDDL does not.
    spellings: FxHashMap<String, String>,
    /// Whether the last line has given this line's state already.
    has_next_state: bool,
}

/// The words of serde, without its place.
fn cause_of(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text.split(" at line ").next().unwrap_or("").to_owned()
}

impl<'a> Reader<'a> {
    /// A raw value borrows from the text, so its address gives its place.
    fn span(&self, value: &RawValue) -> Span {
        let start = value.get().as_ptr().addr() - self.source.text().as_ptr().addr();
        start..start + value.get().len()
    }

    fn error(&self, value: &RawValue, cause: &str) -> InputError {
        self.record.error(self.source, self.span(value), cause)
    }

    fn malformed(&self, error: &serde_json::Error) -> InputError {
        let lines = self.source.text().split_inclusive('\n');
        let above = lines.take(error.line().saturating_sub(1)).map(str::len);
        let at = above.sum::<usize>() + error.column().saturating_sub(1);
        let cause = format!("this is not JSON: {}", cause_of(error));
        self.source.error(at..at + 1, cause).with_help(FORM)
    }

    fn line(&mut self, text: &'a RawValue) -> Result<(), InputError> {
        let wrong = |cause: &str| self.error(text, cause).with_help(FORM);
        if !text.get().starts_with('{') {
            return Err(wrong("expected an object"));
        }
        let line = serde_json::from_str::<Line<'a>>(text.get());
        let line = line.map_err(|error| wrong(&cause_of(&error)))?;
        let state = line
            .state
            .ok_or_else(|| wrong("this line has no `state`"))?;
        let atoms = self.state(state)?;
        if !self.has_next_state {
            self.record
                .push_state(self.source, atoms, self.span(state))?;
        } else if atoms != self.record.last {
            let error = self.error(state, "this is not the `next_state` of the line before");
            return Err(error.with_help("a file holds one run, with no step left out"));
        }
        if let Some(action) = line.action {
            let (ground, span) = (self.ground(action)?, self.span(action));
            let action = number(&mut self.record.actions, ground, span.clone());
            self.record.push_action(self.source, action, span)?;
        }
        self.has_next_state = line.next_state.is_some();
        if let Some(state) = line.next_state {
            let atoms = self.state(state)?;
            self.record
                .push_state(self.source, atoms, self.span(state))?;
        }
        Ok(())
    }

    /// The atoms, sorted.
    fn state(&mut self, state: &'a RawValue) -> Result<Vec<u32>, InputError> {
        let Ok(items) = serde_json::from_str::<Vec<&'a RawValue>>(state.get()) else {
            let error = self.error(state, "a state must be a list of its true atoms");
            return Err(error.with_help(FORM));
        };
        let mut atoms = Vec::with_capacity(items.len());
        for item in items {
            self.source.poll(self.pace)?;
            if let Some(&atom) = self.spelled.get(item.get()) {
                atoms.push(atom);
                continue;
            }
            let (ground, span) = (self.ground(item)?, self.span(item));
            let atom = number(&mut self.record.atoms, ground, span);
            self.spelled.insert(item.get(), atom);
            atoms.push(atom);
        }
        atoms.sort_unstable();
        atoms.dedup();
        Ok(atoms)
    }

    fn ground(&mut self, item: &RawValue) -> Result<Ground, InputError> {
        let Some(words) = words(item) else {
            let cause =
                r#"expected a name with its objects, such as "(at a b)" or ["at", "a", "b"]"#;
            return Err(self.error(item, cause));
        };
        let ground = Ground::new(&words).map_err(|cause| self.error(item, &cause))?;
        for word in &words[1..] {
            let first = (self.spellings.entry(fold_case(word))).or_insert_with(|| word.clone());
            if first != word {
                let cause =
                    format!("the objects `{first}` and `{word}` differ only in letter case");
                return Err((self.error(item, &cause))
                    .with_help("PDDL would take them for one: spell them alike, or rename one"));
            }
        }
        Ok(ground)
    }
}

/// The words of a string or of a list. A whole number may name an object.
fn words(item: &RawValue) -> Option<Vec<String>> {
    let word = |(place, word): (usize, Value)| match word {
        Value::String(word) => Some(word),
        Value::Number(number) if place > 0 => number.as_u64().map(|own| own.to_string()),
        _ => None,
    };
    match serde_json::from_str(item.get()).ok()? {
        Value::String(text) => Some(words_of(&text).map(str::to_owned).collect()),
        Value::Array(words) => words.into_iter().enumerate().map(word).collect(),
        _ => None,
    }
}
