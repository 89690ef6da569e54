//! Files that a command is to write, checked before the work that fills them starts.

use std::path::{Path, PathBuf};

use crate::support::{InputError, check_writable, write_atomically};

pub(super) struct OutputFile(PathBuf);

impl OutputFile {
    /// Fails if `path` cannot be written, or if writing it would destroy a PDDL file or an input.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self, InputError> {
        if let Ok(real) = path.canonicalize()
            && real.is_file()
        {
            let is_pddl = (real.extension()).is_some_and(|end| end.eq_ignore_ascii_case("pddl"));
            let is_same = |input: &&Path| input.canonicalize().is_ok_and(|input| input == real);
            if is_pddl || inputs.iter().any(is_same) {
                let cause = "this is an input file, so it is not overwritten";
                return Err(InputError::new(path.display().to_string(), cause));
            }
        }
        check_writable(path)?;
        Ok(Self(path.to_owned()))
    }

    /// The file of a flag that may be absent.
    pub fn of_flag(path: Option<&Path>, inputs: &[&Path]) -> Result<Option<Self>, InputError> {
        path.map(|path| Self::new(path, inputs)).transpose()
    }

    /// `stem.number`, as the learning track names its files.
    pub fn numbered(stem: &Path, number: usize) -> Result<Self, InputError> {
        Self::new(&numbered(stem, number), &[])
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn write(&self, text: &str) -> Result<(), InputError> {
        write_atomically(&self.0, text.as_bytes())
    }
}

/// The last number for which `stem.1`, `stem.2`, … all exist.
pub(super) fn last_number(stem: &Path) -> Option<usize> {
    (1..)
        .take_while(|&number| numbered(stem, number).is_file())
        .last()
}

pub(super) fn numbered(stem: &Path, number: usize) -> PathBuf {
    let mut name = stem.as_os_str().to_owned();
    name.push(format!(".{number}"));
    name.into()
}
