//! The files of one run: what it reads, what it writes, and the refusal of any clash among them.
//!
//! | an output | may replace |
//! | --- | --- |
//! | that the user names, [`Files::named`] | anything but PDDL |
//! | that is PDDL, or whose name follows from another, [`Files::made`] | only what we made, while it is unedited |
//!
//! None may replace an input or another output.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::domains;
use crate::report::made::MadeProblem;
use crate::support::{
    InputError, check_writable, is_pddl, is_stamped, is_stream, real_path, stamp, write_atomically,
};

/// Every file of one run. Inputs and outputs may be declared in any order, before the work starts.
#[derive(Debug, Default)]
pub struct Files(Mutex<FxHashMap<PathBuf, Role>>);

#[derive(Clone, Copy, Debug)]
enum Role {
    Input,
    Output,
    Folder,
}

impl Files {
    /// Declares inputs. A name that is no file, such as that of a built-in sketch, is passed over.
    ///
    /// # Errors
    ///
    /// If one is an output too.
    pub fn read(&self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<(), InputError> {
        (paths.into_iter().filter(|path| path.as_ref().is_file()))
            .try_for_each(|path| self.declare(path.as_ref(), Role::Input))
    }

    /// Declares an output that the user has named, and that is not PDDL.
    ///
    /// # Errors
    ///
    /// If it cannot be written, is another file of this run, or holds PDDL.
    pub fn named(&self, path: &Path) -> Result<OutputFile, InputError> {
        let cause = "this is a PDDL file, so it is not overwritten";
        self.output(path, false, || is_pddl(path).then_some(cause))
    }

    /// Declares an output that is PDDL, or a plan whose name the user has not given. It gets a
    /// stamp, by which a later run knows that it may be replaced.
    pub(crate) fn made(&self, path: &Path) -> Result<OutputFile, InputError> {
        let cause = "learn-sketch did not make this file, or it has been edited, so it is not \
                     overwritten; move it, or write to another place";
        self.output(path, true, || (!is_ours(path)).then_some(cause))
    }

    /// Declares a made problem and its plan, which lies beside it with the extension `.plan`.
    pub(crate) fn problem(&self, path: &Path) -> Result<ProblemFile, InputError> {
        let (problem, beside) = (self.made(path)?, path.with_extension("plan"));
        if beside == path {
            return Err(refusal(path, "the problem's plan gets this name"));
        }
        let plan = match (!is_stream(path)).then(|| self.made(&beside)) {
            Some(Err(clash)) if !path.exists() => return Err(clash),
            plan => plan,
        };
        Ok(ProblemFile { problem, plan })
    }

    /// Makes a folder for outputs, if need be.
    pub(crate) fn folder(&self, folder: &Path) -> Result<(), InputError> {
        self.declare(folder, Role::Folder)?;
        if folder.is_file() {
            return Err(refusal(
                folder,
                "this is a file and no folder, so it is not overwritten",
            ));
        }
        std::fs::create_dir_all(folder)
            .map_err(|error| refusal(folder, format!("cannot be a folder: {error}")))
    }

    /// Declares `STEM.plan` in `folder` for each problem `STEM.pddl`.
    pub(crate) fn plans<'a>(
        &self,
        folder: &Path,
        problems: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Vec<OutputFile>, InputError> {
        self.folder(folder)?;
        let mut owners = FxHashMap::default();
        let file = |problem: &'a Path| {
            let mut name = problem.file_stem().unwrap_or_default().to_owned();
            name.push(".plan");
            let path = folder.join(&name);
            if let Some(other) = owners.insert(name, problem) {
                let [other, problem, path] = [other, problem, &path].map(Path::display);
                let cause = format!("{other} and {problem} would both write {path}");
                return Err(refusal(folder, cause));
            }
            self.made(&path)
        };
        problems.into_iter().map(file).collect()
    }

    /// Writes a problem and its plan into a declared folder. If its name is taken there, it gets the
    /// first free one of `NAME-2`, `NAME-3`, ….
    pub(crate) fn save(&self, folder: &Path, made: &mut MadeProblem) -> Result<(), InputError> {
        let stem = made.name.trim_end_matches(".pddl");
        // The name has that of the user's domain in it, which must not lead out of the folder.
        let stem = stem.replace(std::path::is_separator, "-");
        let is_free = |stem: &String| {
            let paths = ["pddl", "plan"].map(|end| folder.join(format!("{stem}.{end}")));
            (paths.iter()).all(|path| !self.has(path) && is_ours(path))
        };
        let others = (2..).map(|number| format!("{stem}-{number}"));
        let free = std::iter::once(stem.clone()).chain(others).find(is_free);
        made.name = free.expect("a folder has only so many files") + ".pddl";
        self.problem(&folder.join(&made.name))?.write(made)
    }

    /// `objection` says why the file that is there must stay, if it must.
    fn output(
        &self,
        path: &Path,
        stamps: bool,
        objection: impl FnOnce() -> Option<&'static str>,
    ) -> Result<OutputFile, InputError> {
        // A stream loses nothing, and may take several outputs.
        if !is_stream(path) || matches!(self.role(path), Some(Role::Input)) {
            self.declare(path, Role::Output)?;
            check_writable(path)?;
            objection().map_or(Ok(()), |cause| Err(refusal(path, cause)))?;
        }
        let path = path.to_owned();
        Ok(OutputFile { path, stamps })
    }

    /// Whether the path is declared already.
    pub(crate) fn has(&self, path: &Path) -> bool {
        self.role(path).is_some()
    }

    fn role(&self, path: &Path) -> Option<Role> {
        let roles = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        roles.get(&real_path(path)).copied()
    }

    fn declare(&self, path: &Path, role: Role) -> Result<(), InputError> {
        let mut roles = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cause = match (roles.insert(real_path(path), role), role) {
            (None, _) | (Some(Role::Input), Role::Input) | (Some(Role::Folder), Role::Folder) => {
                return Ok(());
            }
            (Some(Role::Input), _) | (_, Role::Input) => {
                "this is an input file, so it is not overwritten"
            }
            _ => "two outputs name the same file",
        };
        Err(refusal(path, cause))
    }
}

/// A file that is written whole or not at all.
#[derive(Clone, Debug)]
pub struct OutputFile {
    path: PathBuf,
    stamps: bool,
}

impl OutputFile {
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Makes `text` the content of the file.
    ///
    /// # Errors
    ///
    /// If that fails. The file is then as it was.
    pub fn write(&self, text: &str) -> Result<(), InputError> {
        match self.stamps && !is_made(text) {
            true => write_atomically(&self.path, (stamp(text) + text).as_bytes()),
            false => write_atomically(&self.path, text.as_bytes()),
        }
    }

    /// Removes the file, if it is there.
    pub(crate) fn remove(&self) -> Result<(), InputError> {
        match self
            .path
            .is_file()
            .then(|| std::fs::remove_file(&self.path))
        {
            Some(Err(error)) => Err(refusal(&self.path, format!("cannot be removed: {error}"))),
            _ => Ok(()),
        }
    }
}

/// Where a made problem goes, with its plan beside it.
pub(crate) struct ProblemFile {
    problem: OutputFile,
    /// A stream has none. A plan of the user's stays, and so the problem beside it must too.
    plan: Option<Result<OutputFile, InputError>>,
}

impl ProblemFile {
    /// Never leaves the plan of an earlier problem beside this one.
    pub fn write(&self, made: &MadeProblem) -> Result<(), InputError> {
        match &self.plan {
            None => self.problem.write(&made.pddl),
            Some(Ok(file)) => {
                file.remove()?;
                self.problem.write(&made.pddl)?;
                made.plan.iter().try_for_each(|plan| file.write(plan))
            }
            Some(Err(_))
                if read_to_string(&self.problem.path).is_ok_and(|old| old == made.pddl) =>
            {
                Ok(())
            }
            Some(Err(clash)) => Err(clash.clone()),
        }
    }
}

/// Whether nothing of the user's is lost with the file: it is absent, empty, or as we made it.
pub(crate) fn is_ours(path: &Path) -> bool {
    let is_lossless = |text: String| text.is_empty() || is_made(&text);
    !path.exists() || (path.is_file() && read_to_string(path).is_ok_and(is_lossless))
}

fn is_made(text: &str) -> bool {
    is_stamped(text) || domains::is_generated(text)
}

fn refusal(path: &Path, cause: impl Into<String>) -> InputError {
    InputError::new(path.display().to_string(), cause)
}
