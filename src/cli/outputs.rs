//! Where the output flags lead: to a file, or to a stream that the command also prints to.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::context::{Context, print};
use super::exit::Error;
use crate::job::OutputFile;
use crate::support::folder_of;

/// What an output flag names.
///
/// A file that is standard output or standard error is written through that stream. Opened anew, it
/// would have a position of its own, and what is printed next would overwrite it.
pub(super) enum Output {
    File(OutputFile),
    Stdout,
    Stderr,
}

impl Output {
    /// Declares an output that is not PDDL. It fails on any clash with another file of the run.
    pub fn new(path: &Path, context: &Context) -> Result<Self, Error> {
        Ok(context.files.named(path)?.into())
    }

    /// The output of a flag that may be absent.
    pub fn of_flag(path: Option<&Path>, context: &Context) -> Result<Option<Self>, Error> {
        path.map(|path| Self::new(path, context)).transpose()
    }

    #[cfg(unix)]
    pub fn stream_at(path: &Path) -> Option<Self> {
        use std::fs::{File, Metadata};
        use std::os::fd::{AsFd, BorrowedFd};
        use std::os::unix::fs::MetadataExt;

        let identity = |found: Metadata| (found.dev(), found.ino());
        let of_stream = |stream: BorrowedFd<'_>| {
            let file = File::from(stream.try_clone_to_owned().ok()?);
            file.metadata().ok().map(identity)
        };
        let target = Some(identity(path.metadata().ok()?));
        if target == of_stream(io::stdout().as_fd()) {
            Some(Self::Stdout)
        } else {
            (target == of_stream(io::stderr().as_fd())).then_some(Self::Stderr)
        }
    }

    #[cfg(not(unix))]
    pub fn stream_at(_: &Path) -> Option<Self> {
        None
    }

    /// Whether a second write takes the place of the first. In a stream it would follow it.
    pub fn can_be_rewritten(&self) -> bool {
        matches!(self, Self::File(file) if file.path().is_file() || !file.path().exists())
    }

    pub fn write(&self, text: &str) -> Result<(), Error> {
        match self {
            Self::File(file) => Ok(file.write(text)?),
            Self::Stdout => print(text),
            Self::Stderr => io::stderr()
                .write_all(text.as_bytes())
                .map_err(|error| Error::usage(format!("cannot write to standard error: {error}"))),
        }
    }
}

impl From<OutputFile> for Output {
    fn from(file: OutputFile) -> Self {
        Self::stream_at(file.path()).unwrap_or(Self::File(file))
    }
}

/// The numbers for which `stem.number` exists, in no order.
pub(super) fn numbers(stem: &Path) -> impl Iterator<Item = usize> {
    let entries = folder_of(&numbered(stem, 1))
        .read_dir()
        .into_iter()
        .flatten();
    let numbers =
        entries.filter_map(|own| own.ok()?.path().extension()?.to_str()?.parse::<u32>().ok());
    (numbers.map(|own| own as usize)).filter(|&own| numbered(stem, own).is_file())
}

/// `stem.number`, as the learning track names its files.
pub(super) fn numbered(stem: &Path, number: usize) -> PathBuf {
    let mut name = stem.as_os_str().to_owned();
    name.push(format!(".{number}"));
    name.into()
}
