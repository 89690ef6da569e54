//! A place in the text of a plan, and the small things that stand around a step.

use std::ops::Range;

pub(super) type Span = Range<usize>;

/// The text is in lower case.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
}

/// The number or time before a step.
pub(super) struct Label {
    pub time: f64,
    pub span: Span,
    /// Whether `:` or `)` follows it.
    pub is_marked: bool,
}

pub(super) fn is_in_number(character: char) -> bool {
    character.is_ascii_digit() || character == '.'
}

impl<'a> Cursor<'a> {
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Span {
        let start = self.at;
        self.at = self.text.len() - self.rest().trim_start_matches(wanted).len();
        start..self.at
    }

    pub fn take(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    /// Skips spaces and comments, and line ends if `lines`. Tells whether anything else follows.
    pub fn skip_blank(&mut self, lines: bool) -> bool {
        loop {
            self.take_while(|c| c.is_whitespace() && (lines || c != '\n'));
            if !self.rest().starts_with([';', '#']) {
                return !self.rest().is_empty() && !self.rest().starts_with('\n');
            }
            self.take_while(|c| c != '\n');
        }
    }

    /// Takes the rest of the line, and gives it without its comment.
    pub fn line(&mut self) -> &'a str {
        let line = &self.text[self.take_while(|c| c != '\n')];
        let code = line.split(';').next().unwrap_or(line);
        code.split(" #").next().unwrap_or(code).trim_end()
    }

    /// Takes `3:`, `0.001:`, `3.`, `3)` or `step 3:`, if that is next.
    pub fn label(&mut self) -> Option<Label> {
        let mut ahead = *self;
        let worded = ahead.take("step");
        ahead.skip_blank(false);
        let span = ahead.take_while(is_in_number);
        ahead.skip_blank(false);
        let is_marked = ahead.take(":") || ahead.take(")");
        let apart = ahead.at > span.end || ahead.rest().starts_with('(');
        let time = self.text[span.clone()].parse().ok()?;
        (is_marked || (apart && !worded)).then(|| {
            *self = ahead;
            Label {
                time,
                span,
                is_marked,
            }
        })
    }

    /// Takes the cost `(1)` that Fast Downward prints after a step without parentheses.
    pub fn cost(&mut self) -> bool {
        let mut ahead = *self;
        let found =
            ahead.take("(") && !ahead.take_while(is_in_number).is_empty() && ahead.take(")");
        if found {
            *self = ahead;
        }
        found
    }
}
