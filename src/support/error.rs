//! Errors in the input, and how they are shown.

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::Path;

use super::Limit;
use super::paths::folder_of;

/// How many characters of a line are shown on each side of the place.
const CONTEXT: usize = 60;

/// How many characters of a cause are shown. It may quote a name of any length.
const MAX_CAUSE: usize = 1000;

/// Names longer than this get no suggestion: comparing them takes quadratic time.
const MAX_SUGGESTED: usize = 100;

/// Bad input: the file, the place and the cause.
///
/// ```
/// use learn_sketch::{pddl::Domain, support::Source};
///
/// let text = "(define (domain d) (:predicates (lit))\n(:action a :effect (lid)))";
/// let error = Domain::parse(&Source::new("d.pddl", text)).unwrap_err();
/// assert_eq!(error.line_and_column(), Some((2, 21)));
/// assert!(error.to_string().ends_with("did you mean `lit`?"));
/// ```
#[derive(Clone, Debug)]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    file: String,
    cause: String,
    place: Option<Place>,
    help: Option<String>,
    limit: Option<Limit>,
}

#[derive(Clone, Debug)]
struct Place {
    line: usize,
    column: usize,
    /// The part of the line around the place.
    excerpt: String,
    /// The characters of `excerpt` to mark.
    mark: Range<usize>,
    /// A control character of `excerpt`, which the user's editor may not show.
    hidden: Option<char>,
}

impl InputError {
    /// An error about a file as a whole.
    pub(crate) fn new(file: impl Into<String>, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            file: file.into(),
            cause: cause.into(),
            place: None,
            help: None,
            limit: None,
        }))
    }

    /// Says that `limit` ended the reading of `file`.
    pub(crate) fn stopped(file: &str, limit: Limit) -> Self {
        Self::stopped_while(file, limit, "it was read")
    }

    /// Says that `limit` ended other work on `file`.
    pub(crate) fn stopped_while(file: &str, limit: Limit, work: &str) -> Self {
        let mut error = Self::new(file, format!("{limit} while {work}"));
        error.0.limit = Some(limit);
        error
    }

    /// A failure to read `path`. If it is missing, a file with a near name is suggested.
    pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Self {
        let file = path.display().to_string();
        if error.kind() != io::ErrorKind::NotFound {
            return Self::new(file, format!("cannot be read: {}", describe(error)));
        }
        let entries = folder_of(path).read_dir();
        let neighbours: Vec<String> = (entries.into_iter().flatten().flatten())
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect();
        Self::new(file, "no such file or folder").suggest(
            &path.file_name().unwrap_or_default().to_string_lossy(),
            neighbours.iter().map(String::as_str),
        )
    }

    /// Places the error at the bytes `span` of `text`. Any span will do.
    pub(super) fn at(mut self, text: &str, span: Range<usize>) -> Self {
        let start = (0..=span.start.min(text.len()))
            .rfind(|&index| text.is_char_boundary(index))
            .unwrap_or(0);
        let (above, below) = text.split_at(start);
        let before = above.rsplit('\n').next().unwrap_or("");
        let after = below.split('\n').next().unwrap_or("");
        let column = before.chars().count();
        let hidden = column.saturating_sub(CONTEXT);
        let mut excerpt = String::from(if hidden > 0 { "…" } else { "" });
        excerpt.extend(before.chars().skip(hidden));
        let from = excerpt.chars().count();
        excerpt.extend(after.chars().take(CONTEXT));
        excerpt.extend(after.chars().nth(CONTEXT).map(|_| '…'));
        let marked = (after.char_indices().take(CONTEXT))
            .take_while(|&(offset, _)| start + offset < span.end)
            .count();
        self.0.place = Some(Place {
            line: 1 + above.bytes().filter(|&byte| byte == b'\n').count(),
            column: 1 + column,
            hidden: excerpt.chars().find(|&c| c.is_control() && c != '\t'),
            excerpt,
            mark: from..from + marked.max(1),
        });
        self
    }

    /// Adds what the user can do about it.
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds `help`, unless there is some already.
    pub(crate) fn or_help(mut self, help: &str) -> Self {
        self.0.help.get_or_insert_with(|| help.to_owned());
        self
    }

    /// Suggests the one of `known` that is nearest to `name`, if any is near.
    pub(crate) fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let reach = name.len().div_ceil(3);
        let distances = known
            .into_iter()
            .filter(|other| other.len() <= MAX_SUGGESTED)
            .filter(|&other| other != name && other.len().abs_diff(name.len()) <= reach)
            .map(|other| (strsim::osa_distance(name, other), other));
        match distances.min() {
            Some((distance, near)) if distance <= reach => {
                self.with_help(format!("did you mean `{near}`?"))
            }
            _ => self,
        }
    }

    /// The name of the file or text.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The place, counted from 1, unless the error is about the file as a whole.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        (self.0.place.as_ref()).map(|place| (place.line, place.column))
    }

    /// The limit that ended the reading, if that is all that is wrong. Only a reader that was given
    /// [`Limits`](super::Limits) says so.
    pub fn limit(&self) -> Option<Limit> {
        self.0.limit
    }

    /// The first line of the message: file, place and cause.
    pub(crate) fn headline(&self) -> String {
        let mut text = self.0.file.clone();
        if let Some((line, column)) = self.line_and_column() {
            text += &format!(":{line}:{column}");
        }
        text += ": ";
        text.extend(self.0.cause.chars().take(MAX_CAUSE));
        text.extend(self.0.cause.chars().nth(MAX_CAUSE).map(|_| '…'));
        printable(&text)
    }
}

/// The system's words for `error`, without its number.
pub(super) fn describe(error: &io::Error) -> String {
    let text = error.to_string().to_lowercase();
    text.split(" (os error").next().unwrap_or("").to_owned()
}

/// `text` without what would command a terminal, one character for each.
fn printable(text: &str) -> String {
    let shown = text.chars().map(|character| match character {
        '\n' => '\n',
        '\t' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    });
    shown.collect()
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        if let Some(place) = &self.0.place {
            let number = place.line.to_string();
            let margin = " ".repeat(number.len());
            let indent = " ".repeat(place.mark.start);
            let mark = "^".repeat(place.mark.len());
            write!(f, "\n  {number} | {}", printable(&place.excerpt))?;
            write!(f, "\n  {margin} | {indent}{mark}")?;
            if let Some(hidden) = place.hidden.map(u32::from) {
                write!(
                    f,
                    "\n  note: this line has the invisible character U+{hidden:04X}, shown as �"
                )?;
            }
        }
        (self.0.help.iter()).try_for_each(|help| write!(f, "\n  help: {}", printable(help)))
    }
}

impl std::error::Error for InputError {}
