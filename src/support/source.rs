//! Input text with its name.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use super::visible::{normalise, unfence};
use super::{InputError, Limits, Pace};

/// The largest input that is read.
pub(super) const MAX_BYTES: u64 = 64 << 20;

/// Text to be read, with the name that errors give it.
///
/// However it was saved, its lines end in `\n`, its spaces are plain ones, and it has no characters
/// without width, such as a byte-order mark or a soft hyphen. Of a text with one code block of
/// Markdown, only that block counts.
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
            text: unfence(normalise(text.into())),
        }
    }

    /// Reads a file of at most 64 MiB, and decodes it as [`Source::decode`] does.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::read_within(path.as_ref(), &Limits::default())
    }

    /// Like [`Source::read`], unless the memory limit has no room for the file.
    pub(crate) fn read_within(path: &Path, limits: &Limits) -> Result<Self, InputError> {
        Self::read_up_to(path, MAX_BYTES, limits)
    }

    /// Reads a log, whose file may be as long as the memory limit allows.
    pub(crate) fn read_long(path: &Path, limits: &Limits) -> Result<Self, InputError> {
        let size = path.metadata().map_or(0, |found| found.len());
        Self::read_up_to(path, size.max(MAX_BYTES), limits)
    }

    fn read_up_to(path: &Path, most: u64, limits: &Limits) -> Result<Self, InputError> {
        let name = path.display().to_string();
        let unreadable = |error| InputError::unreadable(path, &error);
        let file = File::open(path).map_err(unreadable)?;
        // A pipe has no size to ask for.
        let size = file.metadata().map_err(unreadable)?.len();
        if size > most {
            return Err(too_large(name));
        }
        // Decoding makes a second copy, and so does each reader that ignores case.
        let room = limits.reserve(2 * size as usize);
        room.map_err(|limit| InputError::stopped(&name, limit))?;
        let mut bytes = Vec::with_capacity(size as usize + 1);
        let read = file.take(most + 1).read_to_end(&mut bytes);
        if read.map_err(unreadable)? as u64 > most {
            return Err(too_large(name));
        }
        Self::decode(name, bytes)
    }

    /// Decodes UTF-8, or UTF-16 with a byte-order mark. Any other byte becomes U+FFFD, which does no
    /// harm in a comment, and which no name may hold.
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self, InputError> {
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        if text.contains('\0') {
            let error = InputError::new(name, "this is not a text file: it holds zero bytes");
            return Err(error.with_help("unpack it if it is compressed, or save it as UTF-8"));
        }
        let text = text.into_owned();
        drop(bytes);
        Ok(Self::new(name, text))
    }

    /// The file name, or whatever names the text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Holds text that was made in memory to the limit on files.
    pub(crate) fn check_size(&self) -> Result<(), InputError> {
        if self.text.len() as u64 > MAX_BYTES {
            return Err(too_large(self.name.clone()));
        }
        Ok(())
    }

    /// Takes a step in reading this text, and fails at a limit.
    pub(crate) fn poll(&self, pace: &Pace<'_>) -> Result<(), InputError> {
        pace.step()
            .map_err(|limit| InputError::stopped(&self.name, limit))
    }

    /// An error at the bytes `span` of the text.
    pub(crate) fn error(&self, span: Range<usize>, cause: impl Into<String>) -> InputError {
        InputError::new(&self.name, cause).at(&self.text, span)
    }
}

fn too_large(name: String) -> InputError {
    let limit = MAX_BYTES >> 20;
    InputError::new(
        name,
        format!("the file is larger than the limit of {limit} MiB"),
    )
}
