//! `validate`: SIW_R with one sketch on many problems, spread over the threads.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::inputs::{DOMAIN_HELP, DomainInput, Input, SKETCH_HELP};
use super::outputs::OutputFile;
use super::solver::{Solver, SolverArgs};
use super::{Context, Error, Exit, progress};
use crate::report::html::Page;
use crate::report::results::{Attempt, CutPlan, Validation, Verdict};
use crate::report::text;
use crate::search::Algorithm;
use crate::sketch::Sketch;
use crate::support::{InputError, Limit};

#[derive(clap::Args)]
#[command(after_help = "Example:
  learn-sketch validate --domain domain.pddl --sketch my.sketch --test test/ --time-limit 60")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    #[arg(long, value_name = "FILE", help = SKETCH_HELP)]
    sketch: PathBuf,

    /// Problem files or folders [default: the domain's test/ or held-out problems]
    #[arg(long, alias = "problems", value_name = "P", num_args = 1..)]
    test: Vec<PathBuf>,

    #[command(flatten)]
    solver: SolverArgs,

    /// Write each plan to DIR/STEM.plan, for the problem STEM.pddl
    #[arg(long, value_name = "DIR")]
    plans: Option<PathBuf>,

    /// Write a self-contained HTML page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let domain = DomainInput::open(&args.domain, context)?;
    let sketch = domain.sketch(&args.sketch)?;
    let problems = domain.tests(&args.test, context.seed())?;
    if problems.is_empty() {
        return Err(Error::usage(
            "there are no test problems: give --test, or as --domain a folder with test/",
        ));
    }
    let report = OutputFile::of_flag(args.report.as_deref(), &[&args.domain, &args.sketch])?;
    let plans = args
        .plans
        .as_deref()
        .map(|folder| plan_files(folder, &problems));
    let plans = plans.transpose()?.unwrap_or_default();
    let solver = Solver {
        domain: &domain,
        sketch: Some(&sketch),
        args: &args.solver,
        context,
    };
    solver.warn_unless_terminating();
    let validation = validate(&solver, &sketch, &problems, &plans, report.is_some());
    if let Some(report) = report {
        let page = Page {
            title: &format!("Validation on {}", domain.domain.name),
            sketch: Some(&sketch),
            findings: &[text::tally(&validation)],
            validation: Some(&validation),
            ..Page::default()
        };
        report.write(&page.render())?;
    }
    context.answer(|| text::validation(&validation), || validation.to_json())?;
    Ok(exit(&validation, context))
}

/// Solves each problem on one thread. A problem that fails in any way leaves the others alone.
pub(super) fn validate(
    solver: &Solver<'_>,
    sketch: &Sketch,
    problems: &[Input],
    plan_files: &[OutputFile],
    wants_sample: bool,
) -> Validation {
    let context = solver.context;
    let solve = |index: usize, problem: &Input| -> Result<_, InputError> {
        let solution = solver.solve(problem, Algorithm::SiwR(sketch))?;
        if let (Some(file), Some(plan)) = (plan_files.get(index), &solution.plan) {
            file.write(plan)?;
        }
        let sample = (wants_sample && solution.plan.is_some())
            .then(|| CutPlan::new(&solution.attempt.problem, &solution.task, &solution.run));
        Ok((solution.attempt, sample, solution.task.warnings().to_vec()))
    };
    let failed = |problem: &Input, status, why: String| {
        let attempt = Attempt {
            problem: problem.name(),
            status,
            explanation: Some(why),
            ..Attempt::default()
        };
        (attempt, None, Vec::new())
    };

    let bar = progress::bar(context, problems.len());
    // The bridge hands out problems one at a time and in order, so no thread hoards the hard ones.
    let mut results: Vec<_> = (problems.iter().enumerate().par_bridge())
        .map(|(index, problem)| {
            let result = if context.is_interrupted() {
                failed(problem, Verdict::Limit, Limit::Interrupt.to_string())
            } else {
                solve(index, problem)
                    .unwrap_or_else(|error| failed(problem, Verdict::Error, error.to_string()))
            };
            bar.inc(1);
            (index, result)
        })
        .collect();
    drop(bar);
    results.sort_by_key(|&(index, _)| index);

    let (attempts, samples, warnings): (Vec<_>, Vec<_>, Vec<_>) =
        results.into_iter().map(|(_, result)| result).collect();
    context.warn_of_many(warnings.iter().flatten());
    let errors = attempts
        .iter()
        .filter(|attempt| attempt.status == Verdict::Error);
    context.complain_of_many(errors.filter_map(|attempt| attempt.explanation.as_ref()));
    Validation {
        max_width: solver.max_width(),
        attempts,
        sample: samples
            .into_iter()
            .flatten()
            .min_by_key(distance_from_readable),
    }
}

/// The plan to show has enough parts for the rules to repeat, and no more.
fn distance_from_readable(plan: &CutPlan) -> usize {
    const READABLE_PARTS: usize = 6;
    plan.parts.len().abs_diff(READABLE_PARTS)
}

/// A problem at its own limit is unsolved, which is an answer; only a signal leaves none.
pub(super) fn exit(validation: &Validation, context: &Context) -> Exit {
    let has = |verdict| validation.count(verdict) > 0;
    if has(Verdict::Error) {
        Exit::Bad
    } else if has(Verdict::Limit) && !has(Verdict::Stuck) && context.is_interrupted() {
        Exit::Limit
    } else {
        Exit::yes_if(validation.count(Verdict::Solved) == validation.attempts.len())
    }
}

fn plan_files(folder: &Path, problems: &[Input]) -> Result<Vec<OutputFile>, Error> {
    std::fs::create_dir_all(folder).map_err(|error| {
        InputError::new(
            folder.display().to_string(),
            format!("cannot be a folder: {error}"),
        )
    })?;
    let mut owners = FxHashMap::default();
    let file = |problem: &Input| {
        let mut name = problem.path().file_stem().unwrap_or_default().to_owned();
        name.push(".plan");
        let path = folder.join(&name);
        if let Some(other) = owners.insert(name, problem.name()) {
            let (problem, path) = (problem.name(), path.display());
            return Err(Error::usage(format!(
                "{other} and {problem} would both write {path}; validate them apart"
            )));
        }
        Ok(OutputFile::new(&path, &[])?)
    };
    problems.iter().map(file).collect()
}
