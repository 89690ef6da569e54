//! Input text, and errors that point into it.

use std::fmt;
use std::ops::Range;
use std::path::Path;

/// Text to be read, with the name that errors give it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Wraps text that is already in memory.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
        }
    }

    /// Reads and decodes a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let name = path.as_ref().display().to_string();
        match std::fs::read_to_string(path) {
            Ok(text) => Ok(Self::new(name, text)),
            Err(error) => Err(InputError::new(name, error.to_string())),
        }
    }

    /// The file name, or whatever names the text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// An error at the bytes `span` of the text.
    pub(crate) fn error(&self, span: Range<usize>, cause: impl Into<String>) -> InputError {
        let line = 1 + self
            .text
            .bytes()
            .take(span.start)
            .filter(|&byte| byte == b'\n')
            .count();
        InputError::new(format!("{}:{line}", self.name), cause)
    }
}

/// Bad input: the file, the place and the cause.
#[derive(Clone, Debug)]
pub struct InputError {
    file: String,
    cause: String,
    help: Option<String>,
}

impl InputError {
    /// An error about a file as a whole.
    pub(crate) fn new(file: impl Into<String>, cause: impl Into<String>) -> Self {
        Self {
            file: file.into(),
            cause: cause.into(),
            help: None,
        }
    }

    /// Adds what the user can do about it.
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Suggests the one of `known` that is nearest to `name`, if any is near.
    pub(crate) fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let distances = known
            .into_iter()
            .map(|other| (strsim::osa_distance(name, other), other));
        match distances.min() {
            Some((distance, near)) if distance <= name.len().div_ceil(3) => {
                self.with_help(format!("did you mean `{near}`?"))
            }
            _ => self,
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.file, self.cause)?;
        self.help
            .iter()
            .try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

impl std::error::Error for InputError {}
