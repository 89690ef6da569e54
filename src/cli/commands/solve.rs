//! `solve`: one search on one problem.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::SolverArgs;
use crate::cli::inputs::{self, DOMAIN_HELP, SKETCH_HELP};
use crate::cli::outputs::Output;
use crate::cli::progress;
use crate::job::{AttemptStatus, Search, Solution};

#[derive(clap::Args)]
#[command(after_help = "Example:
  learn-sketch solve --domain domain.pddl --problem p01.pddl --sketch my.sketch --plan p01.plan")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    /// The problem file
    #[arg(long, value_name = "P")]
    problem: PathBuf,

    #[arg(long, value_name = "FILE", help = SKETCH_HELP)]
    sketch: Option<PathBuf>,

    /// The search [default: siwr with a sketch, else iw]
    #[arg(long, value_name = "NAME")]
    search: Option<Search>,

    /// For siw-phi: the lexicographic order of these features [default: the order that the rules induce]
    #[arg(long, value_name = "F,…", value_delimiter = ',')]
    order: Vec<String>,

    #[command(flatten)]
    solver: SolverArgs,

    /// Write the plan to this file instead of printing it
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.solver.limits(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    let sketch = args
        .sketch
        .as_deref()
        .map(|path| inputs::sketch(path, Some(&benchmark), context));
    let sketch = sketch.transpose()?;
    context.files.read([&args.problem])?;
    let plan_file = Output::of_flag(args.plan.as_deref(), context)?;
    let mut options = args.solver.options(context);
    (options.search, options.order) = (args.search, args.order.clone());
    let solver = inputs::solver(&benchmark, sketch.as_ref(), options, context)?;
    let spinner = progress::spinner(context, "searching");
    let solution = solver.solve(&args.problem.as_path().into())?;
    drop(spinner);
    answer(&solution, plan_file.as_ref(), context)
}

/// Prints the plan unless it goes to a file. The summary is in comments, so the output is a plan file.
pub(super) fn answer(
    solution: &Solution,
    plan_file: Option<&Output>,
    context: &Context,
) -> Result<Exit, Error> {
    context.warn_of_many(&solution.warnings);
    if let (Some(file), Some(plan)) = (plan_file, &solution.plan) {
        file.write(plan)?;
    }
    let comments = || format!("; {}\n", solution.attempt.to_text().replace('\n', "\n; "));
    let text = || match (&solution.plan, plan_file) {
        (Some(plan), None) => comments() + plan,
        (Some(_), Some(Output::Stdout)) => comments(),
        _ => solution.attempt.to_text(),
    };
    context.answer(text, || solution.to_json())?;
    Ok(match solution.attempt.status {
        AttemptStatus::Solved => Exit::Yes,
        AttemptStatus::Limit => Exit::Limit,
        _ => Exit::No,
    })
}
