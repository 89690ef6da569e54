//! What the commands that make problems share: their examples, and the files that they write.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::exit::Error;
use super::inputs;
use super::outputs::Output;
use super::program::Program;
use crate::job::files::{ProblemFile, is_ours};
use crate::job::{Benchmark, Generator, Input, MadeProblem};
use crate::support::real_path;

/// The flags that say what problems are to be like.
#[derive(clap::Args)]
pub(super) struct LikeArgs {
    /// The examples: files or folders [default: the domain's training problems]
    #[arg(long, value_name = "P", num_args = 1..)]
    like: Vec<PathBuf>,

    /// Take the laws from this file, which `laws --out` writes, and not from the examples
    #[arg(long, value_name = "FILE")]
    laws: Option<PathBuf>,

    /// Make problems with this command, and not by laws. It prints one; {size} and {seed} are filled in
    #[arg(long, value_name = "COMMAND", conflicts_with = "laws")]
    pub generator: Option<Program>,
}

impl LikeArgs {
    pub fn are_given(&self) -> bool {
        !self.like.is_empty() || self.laws.is_some() || self.generator.is_some()
    }

    /// `out` is where a made problem is to go. Beside `domain.pddl`, the one that the same command
    /// left there before is no example.
    pub fn generator(
        &self,
        benchmark: &Benchmark,
        out: Option<&Path>,
        context: &Context,
    ) -> Result<Generator, Error> {
        let mut examples = benchmark.train(&Input::paths(&self.like))?;
        let is_flat = self.like.is_empty() && benchmark.flat_folder().is_some();
        if let Some(out) = out.filter(|out| is_flat && is_ours(out)).map(real_path) {
            examples.retain(|own| real_path(own.path()) != out);
        }
        context.files.read(&self.laws)?;
        let laws = self.laws.as_deref().map(Input::from);
        let examples = inputs::read(benchmark, &examples, context)?;
        match &self.generator {
            Some(program) => program.generator(benchmark, &examples, context),
            None => Ok(benchmark.generator_of(&examples, laws.as_ref())?),
        }
    }
}

/// Where a made problem goes: to a file with its plan beside it, or to a stream.
pub(super) enum ProblemOutput {
    File(ProblemFile),
    Stream(Output),
}

impl ProblemOutput {
    pub fn of_flag(path: Option<&Path>, context: &Context) -> Result<Option<Self>, Error> {
        let new = |path| match Output::stream_at(path) {
            Some(_) => Output::new(path, context).map(Self::Stream),
            None => Ok(Self::File(context.files.problem(path)?)),
        };
        path.map(new).transpose()
    }

    pub fn write(&self, made: &MadeProblem) -> Result<(), Error> {
        match self {
            Self::File(file) => Ok(file.write(made)?),
            Self::Stream(stream) => stream.write(&made.pddl),
        }
    }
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
