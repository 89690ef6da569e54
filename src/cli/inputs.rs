//! Loads what the arguments name, declares those files as read, and passes on the warnings.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::exit::Error;
use crate::job::{
    Benchmark, Explainer, Explanation, Input, Problem, SolveOptions, Solver, TrainingSet,
};
use crate::sketch::Sketch;
use crate::support::Limits;

pub(super) const DOMAIN_HELP: &str =
    "A built-in domain, a domain file, or a folder with domain.pddl";
pub(super) const SKETCH_HELP: &str =
    "A sketch file (native, JSON or DLPlan), or the name of a built-in domain's sketch";

pub(super) fn benchmark(
    domain: &Path,
    limits: &Limits,
    context: &Context,
) -> Result<Benchmark, Error> {
    let benchmark = Benchmark::open_within(&domain.into(), limits)?;
    if benchmark.built_in().is_none() {
        context.files.read([benchmark.source().name()])?;
    }
    context.warn_of_many(benchmark.warnings());
    Ok(benchmark)
}

/// The sketch at `path`, checked against the domain if there is one.
pub(super) fn sketch(
    path: &Path,
    benchmark: Option<&Benchmark>,
    context: &Context,
) -> Result<Sketch, Error> {
    context.files.read([path])?;
    let input = Input::from(path);
    Ok(match benchmark {
        Some(benchmark) => benchmark.sketch(&input)?,
        None => Sketch::parse(&input.read()?)?,
    })
}

/// The domain's training problems, or else its tests. There may be none.
pub(super) fn examples(benchmark: &Benchmark, context: &Context) -> Result<Vec<Problem>, Error> {
    let mut inputs = benchmark.train(&[])?;
    if inputs.is_empty() {
        inputs = benchmark.tests(&[], context.seed())?;
    }
    read(benchmark, &inputs, context)
}

/// The problems in these files and folders.
pub(super) fn problems(
    benchmark: &Benchmark,
    paths: &[PathBuf],
    context: &Context,
) -> Result<Vec<Problem>, Error> {
    match paths {
        [] => Ok(Vec::new()),
        _ => read(benchmark, &benchmark.train(&Input::paths(paths))?, context),
    }
}

pub(super) fn read(
    benchmark: &Benchmark,
    listed: &[Input],
    context: &Context,
) -> Result<Vec<Problem>, Error> {
    context.files.read(listed.iter().filter_map(Input::file))?;
    let problems = benchmark.read_listed(listed)?;
    context.warn_of_many(problems.iter().flat_map(Problem::warnings));
    Ok(problems)
}

/// The test problems in `paths`, or else the domain's own. They are read when their turn comes.
pub(super) fn tests(
    benchmark: &Benchmark,
    paths: &[PathBuf],
    context: &Context,
) -> Result<Vec<Input>, Error> {
    let tests = benchmark.tests(&Input::paths(paths), context.seed())?;
    context.files.read(tests.iter().filter_map(Input::file))?;
    Ok(tests)
}

/// What a report says of the rules. It does without if there is no problem, or on a signal.
pub(super) fn explanation(
    sketch: &Sketch,
    problems: &[Problem],
    max_width: Option<usize>,
    context: &Context,
) -> Result<Option<Explanation>, Error> {
    let mut explainer = Explainer::brief();
    (explainer.max_width, explainer.seed) = (max_width, context.seed());
    explainer.limits = context.limits(None);
    Ok(explainer
        .explain(sketch, problems)?
        .ok()
        .filter(|_| !problems.is_empty()))
}

pub(super) fn training_set(
    benchmark: &Benchmark,
    train: &[PathBuf],
    traces: &[PathBuf],
    context: &Context,
) -> Result<TrainingSet, Error> {
    let set = match benchmark.action_model() {
        // It was learned from these files, which have become its own.
        Some(_) => benchmark.training_set(&[], &[])?,
        None => benchmark.training_set(&Input::paths(train), &Input::paths(traces))?,
    };
    context.files.read(set.files())?;
    context.warn_of_many(set.problems().iter().flat_map(Problem::warnings));
    context.warn_of_many(set.warnings());
    Ok(set)
}

pub(super) fn solver<'a>(
    benchmark: &'a Benchmark,
    sketch: Option<&'a Sketch>,
    options: SolveOptions,
    context: &Context,
) -> Result<Solver<'a>, Error> {
    let solver = Solver::new(benchmark, sketch, options)?;
    context.warn_of_many(solver.warning());
    Ok(solver)
}
