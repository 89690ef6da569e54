//! An atom or an action by its names.

use std::fmt;

use crate::pddl::{fold_case, is_connective};

/// The name of a predicate or an action, and then those of its objects, in lower case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ground(Vec<String>);

impl Ground {
    /// Fails with the cause if a word could not be written as a name in PDDL.
    pub fn new(words: impl IntoIterator<Item: AsRef<str>>) -> Result<Self, String> {
        let words = Vec::from_iter(words.into_iter().map(|word| fold_case(word.as_ref())));
        let head = words.first().ok_or("a name is missing here")?;
        if head == "=" {
            return Err("numbers are not supported: a state is a set of true atoms".into());
        }
        if is_connective(head) {
            return Err(format!(
                "`{head}` cannot stand here: a state lists its true atoms"
            ));
        }
        match words.iter().find(|word| !is_name(word)) {
            Some(word) => Err(format!(
                "`{word}` is not a name: use letters, digits, `_` and, after the first, `-` and `.`"
            )),
            None => Ok(Self(words)),
        }
    }

    /// Reads `(at a b)`, `at(a, b)` or `at a b`.
    pub fn parse(text: &str) -> Result<Self, String> {
        Self::new(words_of(text))
    }

    pub fn words(&self) -> &[String] {
        &self.0
    }

    pub fn head(&self) -> &str {
        &self.0[0]
    }

    pub fn objects(&self) -> &[String] {
        &self.0[1..]
    }
}

/// The words of `(at a b)`, `at(a, b)` or `at a b`. Any other parenthesis stays in its word.
pub(super) fn words_of(text: &str) -> impl Iterator<Item = &str> {
    let enclosed = text.trim().strip_suffix(')');
    let parts = enclosed.and_then(|text| text.split_once('('));
    let (head, rest) = (parts.filter(|(head, _)| !head.trim().contains(' '))).unwrap_or(("", text));
    let words = rest.split(|c: char| c.is_whitespace() || c == ',');
    (std::iter::once(head.trim()).chain(words)).filter(|word| !word.is_empty())
}

fn is_name(word: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    word.starts_with(is_letter)
        && word.chars().all(|c| is_letter(c) || c == '-' || c == '.')
        && word.contains(char::is_alphanumeric)
        && !word.contains("..")
}

impl fmt::Display for Ground {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({})", self.0.join(" "))
    }
}
