//! A domain, and where its problems, plans and sketches are.

use std::fs::DirEntry;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::input::Input;
use super::problem::Problem;
use crate::domains::{self, BuiltIn};
use crate::features::Expr;
use crate::pddl::Domain;
use crate::report::actions::ActionModel;
use crate::sketch::Sketch;
use crate::support::{FileKind, InputError, Limits, Source, is_clutter};
use crate::task::{Task, Vocabulary};
use crate::trajectory::{check_types, with_kinds};

/// A domain with the problems, plans and sketches that come with it.
///
/// Where a method takes a list of inputs, an empty list stands for the domain's own.
#[derive(Clone, Debug)]
pub struct Benchmark {
    domain: Arc<Domain>,
    source: Source,
    origin: Origin,
    warnings: Vec<String>,
    pub(super) limits: Limits,
}

#[derive(Clone, Debug)]
enum Origin {
    BuiltIn(&'static BuiltIn),
    /// A file or text, which brings nothing with it.
    Alone,
    Folder(PathBuf),
    Logs(Arc<Logged>),
}

/// What comes with a domain that was learned from trajectories.
#[derive(Debug)]
pub(super) struct Logged {
    pub model: ActionModel,
    pub train: Vec<Input>,
    pub plans: Vec<Input>,
    pub files: Vec<PathBuf>,
}

impl Benchmark {
    /// Opens a built-in domain by its name, a domain file, or a folder with `domain.pddl`.
    ///
    /// A folder may have `train/`, `plans/` and `test/`. Without `train/`, the problems beside
    /// `domain.pddl` are the training problems.
    ///
    /// # Errors
    ///
    /// If there is no such domain, or it cannot be read.
    pub fn open(name_or_path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::open_within(&name_or_path.as_ref().into(), &Limits::default())
    }

    /// Opens a path as [`Benchmark::open`] does, or reads PDDL text, which brings no problems.
    /// It and all later reading give up at `limits`, as under [`Benchmark::with_limits`].
    ///
    /// # Errors
    ///
    /// If there is no such domain, it cannot be read, or a limit is reached.
    pub fn open_within(domain: &Input, limits: &Limits) -> Result<Self, InputError> {
        let new = |source: Source, origin| {
            let limits = for_reading(limits);
            Ok(Self {
                domain: Arc::new(Domain::parse_within(&source, &limits)?),
                source,
                origin,
                warnings: Vec::new(),
                limits,
            })
        };
        let Input::Path(path) = domain else {
            return new(domain.read()?, Origin::Alone);
        };
        let name = path.display().to_string();
        let inside = path.join("domain.pddl");
        if let Some(built_in) = domains::find(&name) {
            let mut benchmark = new(built_in.domain(), Origin::BuiltIn(built_in))?;
            benchmark.warnings.extend(inside.exists().then(|| {
                format!("`{name}` is the built-in domain; write `./{name}` for the folder")
            }));
            Ok(benchmark)
        } else if path.is_dir() {
            new(
                Source::read_within(&inside, limits)?,
                Origin::Folder(path.to_owned()),
            )
        } else if path.exists() || path.extension().is_some() {
            new(Source::read_within(path, limits)?, Origin::Alone)
        } else {
            Err(
                InputError::new(&name, "no such file, folder or built-in domain")
                    .with_help("`learn-sketch domains` lists the built-in ones")
                    .suggest(&name, domains::all().iter().map(|domain| domain.name)),
            )
        }
    }

    /// The domain in this PDDL text, with no problems of its own.
    ///
    /// # Errors
    ///
    /// If it is not a domain that can be read.
    pub fn parse(source: Source) -> Result<Self, InputError> {
        Self::open_within(&source.into(), &Limits::default())
    }

    /// Gives up reading training and other problems at `limits`, with an error whose
    /// [`InputError::limit`] says so. A time limit leaves at least a second for reading.
    #[must_use]
    pub fn with_limits(self, limits: &Limits) -> Self {
        let limits = for_reading(limits);
        Self { limits, ..self }
    }

    /// The name that the domain's PDDL gives it.
    pub fn name(&self) -> &str {
        &self.domain.name
    }

    /// The domain.
    pub(crate) fn domain(&self) -> &Arc<Domain> {
        &self.domain
    }

    /// The domain's PDDL text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The built-in domain, if it is one.
    pub fn built_in(&self) -> Option<&'static BuiltIn> {
        match self.origin {
            Origin::BuiltIn(built_in) => Some(built_in),
            Origin::Alone | Origin::Folder(_) | Origin::Logs(_) => None,
        }
    }

    pub(super) fn with_logs(self, logged: Arc<Logged>, warnings: Vec<String>) -> Self {
        let origin = Origin::Logs(logged);
        Self {
            origin,
            warnings,
            ..self
        }
    }

    fn logged(&self) -> Option<&Logged> {
        match &self.origin {
            Origin::Logs(logged) => Some(logged),
            _ => None,
        }
    }

    /// How its actions were learned, if it is [from trajectories](Self::from_traces).
    pub fn action_model(&self) -> Option<&ActionModel> {
        self.logged().map(|logged| &logged.model)
    }

    /// The files that it was learned from.
    pub fn logged_files(&self) -> &[PathBuf] {
        self.logged().map_or(&[], |logged| &logged.files)
    }

    /// What the user should know of how the domain was found.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// An input for each training problem in `given`, or else for each of the domain's own.
    ///
    /// # Errors
    ///
    /// If a path is missing, or a given folder holds no problem.
    pub fn train(&self, given: &[Input]) -> Result<Vec<Input>, InputError> {
        match self.flat_folder() {
            // To hold no problem is no fault in the folder of a domain.
            Some(folder) if given.is_empty() => {
                Ok(Input::list(&[folder.into()], FileKind::Problem).unwrap_or_default())
            }
            _ => self.given_or_own(given, FileKind::Problem, "train", BuiltIn::train),
        }
    }

    /// An input for each test problem in `given`, or else for each of the domain's own. A built-in
    /// domain generates its own from `seed`.
    ///
    /// # Errors
    ///
    /// If a path is missing, or a folder holds no problem.
    pub fn tests(&self, given: &[Input], seed: u64) -> Result<Vec<Input>, InputError> {
        self.given_or_own(given, FileKind::Problem, "test", |domain| {
            domain.held_out(seed)
        })
    }

    pub(super) fn plans(&self, given: &[Input]) -> Result<Vec<Input>, InputError> {
        self.given_or_own(given, FileKind::Plan, "plans", BuiltIn::plans)
    }

    fn given_or_own(
        &self,
        given: &[Input],
        kind: FileKind,
        subfolder: &str,
        built_in: impl FnOnce(&BuiltIn) -> Vec<Source>,
    ) -> Result<Vec<Input>, InputError> {
        Ok(match &self.origin {
            _ if !given.is_empty() => Input::list(given, kind)?,
            Origin::BuiltIn(domain) => built_in(domain).into_iter().map(Input::Text).collect(),
            Origin::Folder(folder) if has_entries(&folder.join(subfolder)) => {
                Input::list(&[Input::Path(folder.join(subfolder))], kind)?
            }
            Origin::Logs(logged) if subfolder == "train" => logged.train.clone(),
            Origin::Logs(logged) if subfolder == "plans" => logged.plans.clone(),
            Origin::Folder(_) | Origin::Alone | Origin::Logs(_) => Vec::new(),
        })
    }

    /// The domain's folder, if its training problems lie beside `domain.pddl`.
    pub(crate) fn flat_folder(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Folder(folder) if !has_entries(&folder.join("train")) => Some(folder),
            _ => None,
        }
    }

    /// The folder with the domain's own training problems, if they are files.
    pub(crate) fn train_folder(&self) -> Option<PathBuf> {
        match (&self.origin, self.flat_folder()) {
            (_, Some(folder)) => Some(folder.to_owned()),
            (Origin::Folder(folder), None) => Some(folder.join("train")),
            _ => None,
        }
    }

    /// Whether `problem` is a file among the domain's own training problems.
    pub(super) fn owns(&self, problem: &Input) -> bool {
        let (Some(home), Input::Path(path)) = (self.train_folder(), problem) else {
            return false;
        };
        let is_flat = self.flat_folder().is_some();
        let lies_in = |path: &Path, home: &Path| match is_flat {
            true => path.parent() == Some(home),
            false => path.starts_with(home),
        };
        lies_in(path, &home)
            || matches!((path.canonicalize(), home.canonicalize()),
                (Ok(path), Ok(home)) if lies_in(&path, &home))
    }

    /// Reads one problem.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or does not fit the domain.
    pub fn problem(&self, input: &Input) -> Result<Problem, InputError> {
        Ok(Problem::pddl(input.name(), self.task(input)?))
    }

    pub(crate) fn task(&self, input: &Input) -> Result<Task, InputError> {
        self.task_within(input, &self.limits)
    }

    pub(super) fn task_within(&self, input: &Input, limits: &Limits) -> Result<Task, InputError> {
        let stopped = |limit| InputError::stopped(&input.name(), limit);
        limits.check().map_err(stopped)?;
        let source = with_kinds(&self.domain, input.read_within(limits)?, limits)?;
        let mut task = Task::new_within(&self.domain, &source, limits)?;
        check_types(self.source.text(), &task)?;
        if let Some(goal) = task.impossible_goals(limits).first() {
            let cause = format!("there is no plan: no action can make the goal {goal} true");
            (task.problem.warnings).push(InputError::new(input.name(), cause).headline());
        }
        Ok(task)
    }

    /// Reads the problems in files, folders and texts. An empty list gives none.
    ///
    /// # Errors
    ///
    /// The first in order, if some cannot be read or do not fit the domain.
    pub fn problems(&self, inputs: &[Input]) -> Result<Vec<Problem>, InputError> {
        self.read_listed(&Input::list(inputs, FileKind::Problem)?)
    }

    pub(crate) fn read_listed(&self, inputs: &[Input]) -> Result<Vec<Problem>, InputError> {
        let read: Vec<_> = inputs.par_iter().map(|input| self.problem(input)).collect();
        read.into_iter().collect()
    }

    /// The sketch in a file or text, checked against the domain. A path that leads to no file is
    /// the name of a built-in domain's sketch.
    ///
    /// # Errors
    ///
    /// If there is no such sketch, or it names something that the domain lacks.
    pub fn sketch(&self, input: &Input) -> Result<Sketch, InputError> {
        let built_in = self.built_in();
        if let (Some(domain), Input::Path(path)) = (built_in, input)
            && !path.exists()
        {
            let (name, known) = (input.name(), domain.sketch_names().join(", "));
            let cause = format!(
                "no such file, and no sketch of `{}` has this name",
                domain.name
            );
            let error = InputError::new(&name, cause).with_help(format!("it has: {known}"));
            return domain.sketch(&name).ok_or(error);
        }
        let mut sketch = Sketch::parse_for(&input.read()?, &Vocabulary::of(&self.domain))?;
        if let Some(domain) = built_in {
            domain.supply(&mut sketch);
        }
        Ok(sketch)
    }

    /// Reads a feature over this domain.
    ///
    /// # Errors
    ///
    /// If it is malformed, or names something that the domain lacks.
    pub fn feature(&self, source: &Source) -> Result<Expr, InputError> {
        Expr::parse_for(source, &Vocabulary::of(&self.domain))
    }
}

/// Ordinary files are read whatever the time limit, so that the answer can tell of their content.
pub(super) fn for_reading(limits: &Limits) -> Limits {
    let mut limits = limits.clone();
    let earliest = Instant::now() + Duration::from_secs(1);
    limits.deadline = limits.deadline.map(|deadline| deadline.max(earliest));
    limits
}

/// A folder that holds only a README or a hidden file is as good as absent.
fn has_entries(folder: &Path) -> bool {
    let counts = |entry: DirEntry| !is_clutter(&entry.file_name().to_string_lossy().to_lowercase());
    folder
        .read_dir()
        .is_ok_and(|entries| entries.flatten().any(counts))
}
