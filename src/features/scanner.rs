//! A cursor over text, shared by the readers of features and sketches.

use std::borrow::Cow;
use std::ops::Range;

use crate::support::{InputError, Source, is_invisible};

/// Bytes of a source.
pub(crate) type Span = Range<usize>;

/// Reads tokens, skipping white space and comments (`#` or `;` to the end of the line).
#[derive(Clone, Debug)]
pub(crate) struct Scanner<'a> {
    source: &'a Source,
    at: usize,
    end: usize,
}

fn is_bare(c: char) -> bool {
    !c.is_whitespace() && !c.is_control() && !"(),\";#".contains(c)
}

/// `name` as [`Scanner::name`] reads it: in quotes only if it has to be.
pub(crate) fn spell(name: &str) -> Cow<'_, str> {
    // `domain =x` would define a feature.
    if !name.is_empty()
        && !name.starts_with('=')
        && name.chars().all(|c| is_bare(c) && !is_invisible(c))
    {
        name.into()
    } else {
        quote(name).into()
    }
}

/// `text` as a JSON string. What is invisible is escaped, as a [`Source`] would not keep it.
pub(crate) fn quote(text: &str) -> String {
    let mut quoted = String::new();
    for character in serde_json::Value::from(text).to_string().chars() {
        if is_invisible(character) {
            let mut units = [0; 2];
            let units = character.encode_utf16(&mut units).iter();
            quoted.extend(units.map(|unit| format!("\\u{unit:04x}")));
        } else {
            quoted.push(character);
        }
    }
    quoted
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self::within(source, 0..source.text().len())
    }

    pub fn within(source: &'a Source, span: Span) -> Self {
        Self {
            source,
            at: span.start,
            end: span.end,
        }
    }

    /// The text from the next token on.
    pub fn rest(&mut self) -> &'a str {
        let mut rest = &self.source.text()[self.at..self.end];
        loop {
            rest = rest.trim_start();
            if !rest.starts_with(['#', ';']) {
                self.at = self.end - rest.len();
                return rest;
            }
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
        }
    }

    /// Where the next token starts.
    pub fn position(&mut self) -> usize {
        self.rest();
        self.at
    }

    /// From `start` to the end of what has been read.
    pub fn since(&self, start: usize) -> Span {
        start..start + self.source.text()[start..self.at].trim_end().len()
    }

    /// Takes the next `length` bytes of [`Self::rest`].
    pub fn take(&mut self, length: usize) -> (&'a str, Span) {
        let span = self.at..self.at + length;
        self.at = span.end;
        (&self.source.text()[span.clone()], span)
    }

    /// Takes the longest run of characters that `accept` accepts; it may be empty.
    pub fn run(&mut self, accept: impl Fn(char) -> bool) -> (&'a str, Span) {
        let rest = self.rest();
        self.take(rest.find(|c| !accept(c)).unwrap_or(rest.len()))
    }

    /// Takes `token` if it is next.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        if found {
            self.at += token.len();
        }
        found
    }

    /// Takes the first of `tokens` that is next.
    pub fn eat_any(&mut self, tokens: &[&str]) -> bool {
        tokens.iter().any(|token| self.eat(token))
    }

    pub fn expect(&mut self, token: &str) -> Result<(), InputError> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    /// Fails unless all has been read; `what` names the thing that should end here.
    pub fn finish(&mut self, what: &str) -> Result<(), InputError> {
        if self.rest().is_empty() {
            Ok(())
        } else {
            Err(self.expected(&format!("the end of the {what}")))
        }
    }

    /// Takes a word up to the next delimiter.
    pub fn word(&mut self, what: &str) -> Result<(&'a str, Span), InputError> {
        match self.run(is_bare) {
            ("", _) => Err(self.expected(what)),
            word => Ok(word),
        }
    }

    /// Takes a word, or any text as a JSON string.
    pub fn name(&mut self, what: &str) -> Result<(String, Span), InputError> {
        let rest = self.rest();
        if !rest.starts_with('"') {
            return self.word(what).map(|(word, span)| (word.to_owned(), span));
        }
        let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
        match strings.next() {
            Some(Ok(name)) => Ok((name, self.take(strings.byte_offset()).1)),
            _ => Err(self.error(
                self.at..self.at + 1,
                "this quoted text is not closed on its line, or has a bad escape",
            )),
        }
    }

    /// Takes text between double quotes, which has no escapes, and gives a scanner of it.
    pub fn quoted(&mut self) -> Result<Self, InputError> {
        self.expect("\"")?;
        let start = self.at;
        let Some(length) = self.source.text()[start..self.end].find('"') else {
            return Err(self.error(start - 1..start, "this quote is never closed"));
        };
        self.at += length + 1;
        Ok(Self::within(self.source, start..start + length))
    }

    /// Takes a whole number that is at most `max`.
    pub fn number(&mut self, what: &str, max: usize) -> Result<usize, InputError> {
        let (digits, span) = self.run(|c| c.is_ascii_digit());
        if digits.is_empty() {
            return Err(self.expected(what));
        }
        let number = digits.parse().ok().filter(|&number| number <= max);
        number.ok_or_else(|| self.error(span, format!("{what} is at most {max}")))
    }

    pub fn error(&self, span: Span, cause: impl Into<String>) -> InputError {
        self.source.error(span, cause)
    }

    /// An error at the next token, which is not `what`.
    pub fn expected(&mut self, what: &str) -> InputError {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else {
            let end = self.source.text()[..self.end].trim_end().len();
            return self.error(end..end, format!("expected {what}, but the text ends"));
        };
        let word = rest
            .chars()
            .take_while(|&c| c.is_alphanumeric() || c == '_');
        let length: usize = word.take(40).map(char::len_utf8).sum();
        let found = &rest[..length.max(first.len_utf8())];
        let shown = match first {
            _ if first.is_control() => first.escape_debug().to_string(),
            _ => found.to_owned(),
        };
        self.error(
            self.at..self.at + found.len(),
            format!("expected {what}, found `{shown}`"),
        )
    }
}
