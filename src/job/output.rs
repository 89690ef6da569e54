//! Files that are to be written, checked before the work that fills them starts.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::input::Input;
use crate::support::{InputError, check_writable, write_atomically};

/// A file that is written whole or not at all, and never in place of an input.
#[derive(Clone, Debug)]
pub struct OutputFile(PathBuf);

impl OutputFile {
    /// Checks `path`, and writes nothing yet.
    ///
    /// # Errors
    ///
    /// If it cannot be written, or if writing it would destroy a PDDL file or one of `inputs`.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self, InputError> {
        let real = path.canonicalize().ok().filter(|real| real.is_file());
        let is_pddl = |real: &PathBuf| {
            real.extension()
                .is_some_and(|end| end.eq_ignore_ascii_case("pddl"))
        };
        let itself = real.as_ref().filter(|real| is_pddl(real)).map(|_| path);
        Self::for_problem(path, &[inputs, itself.as_slice()].concat())
    }

    /// As [`OutputFile::new`], for a file that is meant to be PDDL.
    ///
    /// # Errors
    ///
    /// If it cannot be written, or if writing it would destroy one of `inputs`.
    pub fn for_problem(path: &Path, inputs: &[&Path]) -> Result<Self, InputError> {
        if let Ok(real) = path.canonicalize()
            && real.is_file()
            && inputs
                .iter()
                .any(|input| input.canonicalize().is_ok_and(|input| input == real))
        {
            let cause = "this is an input file, so it is not overwritten";
            return Err(InputError::new(path.display().to_string(), cause));
        }
        check_writable(path)?;
        Ok(Self(path.to_owned()))
    }

    /// `STEM.plan` in `folder` for each problem `STEM.pddl`. The folder is made if need be.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or two problems have one stem.
    pub fn for_plans(folder: &Path, problems: &[Input]) -> Result<Vec<Self>, InputError> {
        let failure = |cause| InputError::new(folder.display().to_string(), cause);
        std::fs::create_dir_all(folder)
            .map_err(|error| failure(format!("cannot be a folder: {error}")))?;
        let mut owners = FxHashMap::default();
        let file = |problem: &Input| {
            let mut name = problem.path().file_stem().unwrap_or_default().to_owned();
            name.push(".plan");
            let path = folder.join(&name);
            if let Some(other) = owners.insert(name, problem.name()) {
                let (problem, path) = (problem.name(), path.display());
                return Err(failure(format!(
                    "{other} and {problem} would both write {path}; validate them apart"
                )));
            }
            Self::new(&path, &[])
        };
        problems.iter().map(file).collect()
    }

    /// The path as it was given.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Makes `text` the content of the file.
    ///
    /// # Errors
    ///
    /// If that fails. The file is then as it was.
    pub fn write(&self, text: &str) -> Result<(), InputError> {
        write_atomically(&self.0, text.as_bytes())
    }
}
