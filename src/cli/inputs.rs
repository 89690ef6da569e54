//! From the arguments `D` and `P…` to a domain and its problems.

use std::fs::DirEntry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Context, Error};
use crate::domains::{self, BuiltIn};
use crate::pddl::Domain;
use crate::sketch::Sketch;
use crate::support::{FileKind, InputError, Source, is_clutter, list_files};
use crate::task::{Task, Vocabulary};

pub(super) const DOMAIN_HELP: &str =
    "A built-in domain, a domain file, or a folder with domain.pddl";
pub(super) const SKETCH_HELP: &str =
    "A sketch file (native, JSON or DLPlan), or the name of a built-in domain's sketch";

/// What `--domain` names.
pub(super) struct DomainInput {
    pub domain: Arc<Domain>,
    origin: Origin,
}

enum Origin {
    BuiltIn(&'static BuiltIn),
    File,
    Folder(PathBuf),
}

/// A problem or plan that has not been read yet.
#[derive(Clone)]
pub(super) enum Input {
    File(PathBuf),
    BuiltIn(Source),
}

pub(super) struct NamedTask {
    /// The path as the user gave it.
    pub name: String,
    pub task: Task,
}

impl Input {
    /// The files at `paths`, with folders opened.
    pub fn list(paths: &[PathBuf], kind: FileKind) -> Result<Vec<Self>, InputError> {
        Ok(list_files(paths, kind)?
            .into_iter()
            .map(Self::File)
            .collect())
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::BuiltIn(source) => Path::new(source.name()),
        }
    }

    pub fn name(&self) -> String {
        self.path().display().to_string()
    }

    pub fn read(&self) -> Result<Source, InputError> {
        match self {
            Self::File(path) => Source::read(path),
            Self::BuiltIn(source) => Ok(source.clone()),
        }
    }
}

impl DomainInput {
    pub fn open(argument: &Path, context: &Context) -> Result<Self, Error> {
        let name = argument.display().to_string();
        let inside = argument.join("domain.pddl");
        let (source, origin) = if let Some(built_in) = domains::find(&name) {
            if inside.exists() {
                context.warn(format!(
                    "`{name}` is the built-in domain; write `./{name}` for the folder"
                ));
            }
            (built_in.domain(), Origin::BuiltIn(built_in))
        } else if argument.is_dir() {
            (Source::read(inside)?, Origin::Folder(argument.to_owned()))
        } else if argument.exists() || argument.extension().is_some() {
            (Source::read(argument)?, Origin::File)
        } else {
            return Err(
                InputError::new(&name, "no such file, folder or built-in domain")
                    .with_help("`learn-sketch domains` lists the built-in ones")
                    .suggest(&name, domains::all().iter().map(|domain| domain.name))
                    .into(),
            );
        };
        Ok(Self {
            domain: Arc::new(Domain::parse(&source)?),
            origin,
        })
    }

    pub fn built_in(&self) -> Option<&'static BuiltIn> {
        match self.origin {
            Origin::BuiltIn(built_in) => Some(built_in),
            Origin::File | Origin::Folder(_) => None,
        }
    }

    /// The training problems: those at `paths`, or without any the domain's own.
    pub fn train(&self, paths: &[PathBuf]) -> Result<Vec<Input>, Error> {
        let train = self.given_or_own(paths, FileKind::Problem, "train", BuiltIn::train)?;
        if train.is_empty() {
            return Err(Error::usage(
                "there are no training problems: give --train, or as --domain a folder with train/",
            ));
        }
        Ok(train)
    }

    /// The plans at `paths`, or without any the domain's own.
    pub fn plans(&self, paths: &[PathBuf]) -> Result<Vec<Input>, Error> {
        self.given_or_own(paths, FileKind::Plan, "plans", BuiltIn::plans)
    }

    /// The test problems: those at `paths`, or without any the domain's own.
    pub fn tests(&self, paths: &[PathBuf], seed: u64) -> Result<Vec<Input>, Error> {
        self.given_or_own(paths, FileKind::Problem, "test", |domain| {
            domain.held_out(seed)
        })
    }

    fn given_or_own(
        &self,
        paths: &[PathBuf],
        kind: FileKind,
        subfolder: &str,
        built_in: impl FnOnce(&BuiltIn) -> Vec<Source>,
    ) -> Result<Vec<Input>, Error> {
        Ok(match &self.origin {
            _ if !paths.is_empty() => Input::list(paths, kind)?,
            Origin::BuiltIn(domain) => built_in(domain).into_iter().map(Input::BuiltIn).collect(),
            Origin::Folder(folder) if has_entries(&folder.join(subfolder)) => {
                Input::list(&[folder.join(subfolder)], kind)?
            }
            Origin::Folder(_) | Origin::File => Vec::new(),
        })
    }

    /// Whether `problem` is one of the training problems that come with the domain.
    pub fn owns(&self, problem: &Input) -> bool {
        match (&self.origin, problem) {
            (_, Input::BuiltIn(_)) => true,
            (Origin::Folder(folder), Input::File(path)) => {
                let train = folder.join("train");
                path.starts_with(&train)
                    || matches!((path.canonicalize(), train.canonicalize()),
                        (Ok(path), Ok(train)) if path.starts_with(&train))
            }
            _ => false,
        }
    }

    /// The problem in one file.
    pub fn task(&self, path: &Path, context: &Context) -> Result<Task, Error> {
        let task = Task::new(&self.domain, &Source::read(path)?)?;
        context.warn_of_many(task.warnings());
        Ok(task)
    }

    /// The problems in files and folders.
    pub fn tasks(&self, paths: &[PathBuf], context: &Context) -> Result<Vec<NamedTask>, Error> {
        self.load(&Input::list(paths, FileKind::Problem)?, context)
    }

    /// Reads the problems in parallel. Of several errors, the first in order is reported.
    pub fn load(&self, inputs: &[Input], context: &Context) -> Result<Vec<NamedTask>, Error> {
        let tasks: Vec<Result<NamedTask, Error>> = inputs
            .par_iter()
            .map(|input| {
                Ok(NamedTask {
                    name: input.name(),
                    task: Task::new(&self.domain, &input.read()?)?,
                })
            })
            .collect();
        let tasks = tasks.into_iter().collect::<Result<Vec<_>, _>>()?;
        context.warn_of_many(tasks.iter().flat_map(|named| named.task.warnings()));
        Ok(tasks)
    }

    /// The sketch in a file, checked against the domain, or else the built-in one of that name.
    pub fn sketch(&self, path: &Path) -> Result<Sketch, Error> {
        let built_in = self.built_in();
        if let Some(domain) = built_in.filter(|_| !path.exists()) {
            let (name, known) = (path.display().to_string(), domain.sketch_names().join(", "));
            let cause = format!(
                "no such file, and no sketch of `{}` has this name",
                domain.name
            );
            let error = InputError::new(&name, cause).with_help(format!("it has: {known}"));
            return Ok(domain.sketch(&name).ok_or(error)?);
        }
        let mut sketch = Sketch::parse_for(&Source::read(path)?, &Vocabulary::of(&self.domain))?;
        if let Some(domain) = built_in {
            domain.supply(&mut sketch);
        }
        Ok(sketch)
    }
}

/// A folder that holds only a README or a hidden file is as good as absent.
fn has_entries(folder: &Path) -> bool {
    let counts = |entry: DirEntry| !is_clutter(&entry.file_name().to_string_lossy().to_lowercase());
    folder
        .read_dir()
        .is_ok_and(|entries| entries.flatten().any(counts))
}
