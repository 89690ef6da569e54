//! AMLGym's `(:trajectory (:state …) (:action …) …)` and SAM's `((:init …) (operator: …) …)`.
//!
//! A log can be far longer than any PDDL file, so this reader builds no tree.

use rustc_hash::FxHashMap;

use crate::support::{InputError, Pace, Source};
use crate::trajectory::Ground;
use crate::trajectory::record::{Record, Span, number};

const HEADS: [&str; 2] = [":trajectory", ":observation"];
const STATES: [&str; 2] = [":state", ":init"];
const ACTIONS: [&str; 3] = [":action", "operator:", ":operator"];

/// Parentheses and words, without comments. The empty token is the end.
#[derive(Clone, Copy)]
struct Tokens<'a> {
    text: &'a str,
    start: usize,
    end: usize,
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        let (start, end) = (0, 0);
        Self { text, start, end }
    }

    fn take(&mut self) -> &'a str {
        let bytes = self.text.as_bytes();
        let mut is_comment = false;
        while let Some(&byte) = bytes.get(self.end) {
            is_comment = byte == b';' || is_comment && byte != b'\n';
            if !is_comment && !byte.is_ascii_whitespace() {
                break;
            }
            self.end += 1;
        }
        self.start = self.end;
        let is_in_word = |byte: &u8| !matches!(byte, b'(' | b')' | b';' | b' ' | b'\t' | b'\n');
        while bytes.get(self.end).is_some_and(is_in_word) {
            self.end += 1;
        }
        self.end = self.end.max(self.start + 1).min(bytes.len());
        &self.text[self.span()]
    }

    /// Takes the next token if it is one of `words`, in any letter case.
    fn take_any(&mut self, words: &[&str]) -> bool {
        let mut ahead = *self;
        let token = ahead.take();
        let is_found = words.iter().any(|word| word.eq_ignore_ascii_case(token));
        if is_found {
            *self = ahead;
        }
        is_found
    }

    /// Where the last token stands.
    fn span(&self) -> Span {
        self.start..self.end
    }

    /// Takes the start of the list that holds all others, if there is one.
    fn take_frame(&mut self) -> bool {
        let mut ahead = *self;
        let is_framed = ahead.take() == "(" && (ahead.take_any(&HEADS) || { ahead }.take() == "(");
        if is_framed {
            *self = ahead;
        }
        is_framed
    }
}

pub(super) fn is_lisp(text: &str) -> bool {
    let mut tokens = Tokens::new(text);
    let is_open = tokens.take() == "(";
    tokens.take_any(&["("]);
    let mut keywords = [&HEADS[..], &STATES, &ACTIONS].into_iter();
    is_open && keywords.any(|words| tokens.take_any(words))
}

pub(super) fn read(
    source: &Source,
    pace: &Pace<'_>,
    record: &mut Record,
) -> Result<(), InputError> {
    let mut tokens = Tokens::new(source.text());
    let frame = tokens.take_frame().then(|| tokens.span());
    let mut reader = Reader {
        source,
        pace,
        record,
        tokens,
        spelled: FxHashMap::default(),
    };
    loop {
        match (reader.tokens.take(), &frame) {
            ("(", _) => reader.section()?,
            ("", None) => return Ok(()),
            ("", Some(frame)) => {
                let error = source.error(frame.clone(), "the trajectory is never closed");
                return Err(error.with_help("is the file cut short? It must end with `)`"));
            }
            (")", Some(_)) if reader.tokens.take().is_empty() => return Ok(()),
            (")", Some(_)) => {
                let cause = "this comes after the end of the trajectory";
                return Err((source.error(reader.tokens.span(), cause))
                    .with_help("a file holds one run; or look for a `)` too many before it"));
            }
            _ => return Err(reader.expected("`(:state …)` or `(:action …)`")),
        }
    }
}

struct Reader<'a> {
    source: &'a Source,
    pace: &'a Pace<'a>,
    record: &'a mut Record,
    tokens: Tokens<'a>,
    /// The number of each atom by its text. Most are spelled alike in every state.
    spelled: FxHashMap<&'a str, u32>,
}

impl Reader<'_> {
    fn error(&self, span: Span, cause: &str) -> InputError {
        self.record.error(self.source, span, cause)
    }

    /// An error at the last token.
    fn expected(&self, what: &str) -> InputError {
        let cause = match &self.tokens.text[self.tokens.span()] {
            "" => format!("expected {what}, but the file ends"),
            token => format!("expected {what}, found `{token}`"),
        };
        self.error(self.tokens.span(), &cause)
    }

    fn expect(&mut self, token: &str, what: &str) -> Result<(), InputError> {
        match self.tokens.take() == token {
            true => Ok(()),
            false => Err(self.expected(what)),
        }
    }

    /// Reads a state or an action, from after its `(`.
    fn section(&mut self) -> Result<(), InputError> {
        let start = self.tokens.start;
        if self.tokens.take_any(&ACTIONS) {
            let head = start..self.tokens.end;
            let is_enclosed = self.tokens.take_any(&["("]);
            let span = self.words()?;
            let ground = self.ground(&span)?;
            let action = number(&mut self.record.actions, ground, span);
            if is_enclosed {
                self.expect(")", "`)` after one action")?;
            }
            return self.record.push_action(self.source, action, head);
        }
        // A second `:init` would start another run.
        let is_first = self.record.steps.is_empty();
        if !self
            .tokens
            .take_any(if is_first { &STATES } else { &STATES[..1] })
        {
            self.tokens.take();
            return Err(self.expected("`:state`, `:action` or `operator:`"));
        }
        let head = start..self.tokens.end;
        let atoms = self.state()?;
        self.record.push_state(self.source, atoms, head)
    }

    /// Reads literals up to `)`. An atom that is not listed is false, so a denial adds nothing.
    fn state(&mut self) -> Result<Vec<u32>, InputError> {
        let (mut atoms, mut denied) = (Vec::with_capacity(self.record.last.len()), Vec::new());
        while !self.tokens.take_any(&[")"]) {
            self.source.poll(self.pace)?;
            self.expect("(", "an atom such as `(on a b)`")?;
            if self.tokens.take_any(&["not"]) {
                self.expect("(", "an atom after `not`")?;
                let span = self.words()?;
                denied.push((self.ground(&span)?, span));
                self.expect(")", "`)` after one atom")?;
            } else {
                atoms.push(self.atom()?);
            }
        }
        atoms.sort_unstable();
        for (atom, span) in denied {
            let known = self.record.atoms.get_index_of(&atom);
            if known.is_some_and(|atom| atoms.binary_search(&(atom as u32)).is_ok()) {
                return Err(self.error(span, "the state has this atom both true and false"));
            }
        }
        Ok(atoms)
    }

    fn atom(&mut self) -> Result<u32, InputError> {
        let span = self.words()?;
        let text = &self.tokens.text[span.clone()];
        if let Some(&atom) = self.spelled.get(text) {
            return Ok(atom);
        }
        let ground = self.ground(&span)?;
        let atom = number(&mut self.record.atoms, ground, span);
        self.spelled.insert(text, atom);
        Ok(atom)
    }

    /// Passes over words and the `)` after them, and says where the words stand.
    fn words(&mut self) -> Result<Span, InputError> {
        let start = self.tokens.end;
        loop {
            match self.tokens.take() {
                ")" => return Ok(start..self.tokens.start),
                "(" | "" => {
                    let span = start..self.tokens.start;
                    self.ground(&span)?;
                    return Err(self.error(span, "expected only names up to a `)`"));
                }
                _ => {}
            }
        }
    }

    fn ground(&self, span: &Span) -> Result<Ground, InputError> {
        let mut tokens = Tokens::new(&self.tokens.text[span.clone()]);
        let words = std::iter::from_fn(|| Some(tokens.take()).filter(|word| !word.is_empty()));
        Ground::new(words).map_err(|cause| self.error(span.clone(), &cause))
    }
}
