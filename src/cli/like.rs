//! What the commands that make problems share: their examples, and the files that they write.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::exit::Error;
use super::outputs::Output;
use crate::job::{Benchmark, Generator, Input, MadeProblem};

/// The flags that say what problems are to be like.
#[derive(clap::Args)]
pub(super) struct LikeArgs {
    /// The examples: files or folders [default: the domain's training problems]
    #[arg(long, value_name = "P", num_args = 1..)]
    like: Vec<PathBuf>,

    /// Take the laws from this file, which `laws --out` writes, and not from the examples
    #[arg(long, value_name = "FILE")]
    laws: Option<PathBuf>,
}

impl LikeArgs {
    pub fn are_given(&self) -> bool {
        !self.like.is_empty() || self.laws.is_some()
    }

    pub fn generator(&self, benchmark: &Benchmark) -> Result<Generator, Error> {
        let laws = self.laws.as_deref().map(Input::from);
        Ok(benchmark.generator(&Input::paths(&self.like), laws.as_ref())?)
    }

    /// The files that are read, which no output may replace.
    pub fn files(&self, benchmark: &Benchmark) -> Result<Vec<PathBuf>, Error> {
        let examples = benchmark.train(&Input::paths(&self.like))?;
        let examples = examples.iter().map(|own| own.path().to_owned());
        let domain = PathBuf::from(benchmark.source().name());
        Ok(examples.chain([domain]).chain(self.laws.clone()).collect())
    }
}

/// Where a made problem goes, with its plan beside it.
pub(super) struct ProblemOutput {
    problem: Output,
    plan: Option<Output>,
}

impl ProblemOutput {
    pub fn new(path: &Path, with_plan: bool, inputs: &[PathBuf]) -> Result<Self, Error> {
        let inputs = Vec::from_iter(inputs.iter().map(PathBuf::as_path));
        let (problem, plan) = (
            Output::for_problem(path, &inputs)?,
            path.with_extension("plan"),
        );
        if with_plan && plan == path {
            return Err(Error::usage(
                "--out names the problem, and its plan gets the extension .plan",
            ));
        }
        let plan = (with_plan && problem.can_be_rewritten()).then(|| Output::new(&plan, &inputs));
        Ok(Self {
            problem,
            plan: plan.transpose()?,
        })
    }

    pub fn write(&self, made: &MadeProblem) -> Result<(), Error> {
        self.problem.write(&made.pddl)?;
        (self.plan.as_ref().zip(made.plan.as_ref())).map_or(Ok(()), |(file, plan)| file.write(plan))
    }
}

/// Makes the folder if need be.
pub(super) fn make_folder(folder: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(folder)
        .map_err(|error| Error::usage(format!("{}: cannot be a folder: {error}", folder.display())))
}

/// Writes each problem and its plan under its name.
pub(super) fn save(
    folder: &Path,
    problems: &[MadeProblem],
    inputs: &[PathBuf],
) -> Result<(), Error> {
    let write = |made: &MadeProblem| {
        ProblemOutput::new(&folder.join(&made.name), true, inputs)?.write(made)
    };
    problems.iter().try_for_each(write)
}

/// `count` made test problems.
pub(super) fn tests(
    generator: &Generator,
    count: usize,
    context: &Context,
) -> Result<Vec<Input>, Error> {
    let made = generator.tests(count, context.seed(), &context.limits(None))?;
    context.warn_of_many(made.iter().flat_map(|own| own.remarks(own.objects)));
    Ok(made.iter().map(Input::from).collect())
}
