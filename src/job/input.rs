//! Input that has been named but not yet read.

use std::path::{Path, PathBuf};

use crate::support::{FileKind, InputError, Limits, Source, list_files};

/// A file, a folder of files, or text in memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file. In a list of problems or plans, also a folder.
    Path(PathBuf),
    /// Text, whose name stands in for a path.
    Text(Source),
}

impl Input {
    /// An input for each path.
    pub(crate) fn paths(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Vec<Self> {
        let paths = paths.into_iter();
        paths.map(|path| Self::Path(path.into())).collect()
    }

    /// The path as it was given, or the name of the text.
    pub fn path(&self) -> &Path {
        match self {
            Self::Path(path) => path,
            Self::Text(source) => Path::new(source.name()),
        }
    }

    /// The path, unless it is a text.
    pub(crate) fn file(&self) -> Option<&Path> {
        matches!(self, Self::Path(_)).then(|| self.path())
    }

    /// What messages and results call it.
    pub(crate) fn name(&self) -> String {
        self.path().display().to_string()
    }

    /// Its text.
    ///
    /// # Errors
    ///
    /// If the file cannot be read.
    pub fn read(&self) -> Result<Source, InputError> {
        self.read_within(&Limits::default())
    }

    pub(super) fn read_within(&self, limits: &Limits) -> Result<Source, InputError> {
        match self {
            Self::Path(path) => Source::read_within(path, limits),
            Self::Text(source) => Ok(source.clone()),
        }
    }

    /// The text of a plan or a trajectory, which may be longer than any other file.
    pub(super) fn read_long(&self, limits: &Limits) -> Result<Source, InputError> {
        match self {
            Self::Path(path) => Source::read_long(path, limits),
            Self::Text(source) => Ok(source.clone()),
        }
    }

    /// The inputs in their order, with each folder replaced by its files of this kind.
    pub(super) fn list(inputs: &[Self], kind: FileKind) -> Result<Vec<Self>, InputError> {
        let mut listed = Vec::new();
        // Paths are listed together, since a domain file among problems is passed over.
        for run in inputs.chunk_by(|a, b| matches!((a, b), (Self::Path(_), Self::Path(_)))) {
            match run {
                [text @ Self::Text(_)] => listed.push(text.clone()),
                _ => {
                    let paths = Vec::from_iter(run.iter().map(Self::path));
                    listed.extend(Self::paths(list_files(&paths, kind)?));
                }
            }
        }
        Ok(listed)
    }
}

impl From<&Path> for Input {
    fn from(path: &Path) -> Self {
        Self::Path(path.to_owned())
    }
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        Self::Text(source)
    }
}
