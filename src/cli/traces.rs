//! Learning the domain from trajectories, for the commands that can.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::exit::Error;
use super::outputs::Output;
use crate::job::{Benchmark, Input, Traces};
use crate::support::Limits;

/// What trajectories do not say by themselves.
#[derive(clap::Args)]
pub(super) struct TraceArgs {
    /// For a trajectory without a problem: its goal is this predicate's atoms in the last state; may
    /// be repeated [default: a guess, which is printed]
    #[arg(
        long,
        value_name = "PREDICATE",
        value_delimiter = ',',
        requires = "traces"
    )]
    goal: Vec<String>,

    /// An object that actions may test or change without naming it; may be repeated
    #[arg(
        long,
        value_name = "OBJECT",
        value_delimiter = ',',
        requires = "traces"
    )]
    constant: Vec<String>,
}

impl TraceArgs {
    /// The domain that the trajectories show.
    pub fn benchmark(
        &self,
        trajectories: &[PathBuf],
        problems: &[PathBuf],
        limits: &Limits,
        context: &Context,
    ) -> Result<Benchmark, Error> {
        let traces = Traces {
            trajectories: Input::paths(trajectories),
            problems: Input::paths(problems),
            goal: self.goal.clone(),
            constants: self.constant.clone(),
        };
        let benchmark = Benchmark::from_traces(&traces, limits)?;
        context.files.read(benchmark.logged_files())?;
        context.warn_of_many(benchmark.warnings());
        Ok(benchmark)
    }
}

/// Writes the PDDL of a learned domain. Every input of the run must be declared by now.
pub(super) fn save(
    benchmark: &Benchmark,
    path: Option<&Path>,
    context: &Context,
) -> Result<(), Error> {
    let write = |path| Output::from(context.files.made(path)?).write(benchmark.source().text());
    path.map_or(Ok(()), write)
}

/// The answer of learning, with the actions if those were learned too.
pub(super) fn with_actions(
    mut answer: serde_json::Value,
    benchmark: &Benchmark,
) -> serde_json::Value {
    if let Some(model) = benchmark.action_model() {
        answer["actions"] = model.to_json();
    }
    answer
}
