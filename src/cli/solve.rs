//! `solve`: one search on one problem.

use std::path::PathBuf;

use super::inputs::{DOMAIN_HELP, DomainInput, Input, SKETCH_HELP};
use super::outputs::OutputFile;
use super::solver::{Solution, Solver, SolverArgs};
use super::{Context, Error, Exit, progress};
use crate::report::results::Verdict;
use crate::report::text;
use crate::search;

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

    #[command(flatten)]
    solver: SolverArgs,

    /// Write the plan to this file instead of printing it
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Search {
    Iw,
    Siwr,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let domain = DomainInput::open(&args.domain, context)?;
    let sketch = args
        .sketch
        .as_deref()
        .map(|path| domain.sketch(path))
        .transpose()?;
    let inputs = [&args.domain, &args.problem]
        .into_iter()
        .chain(&args.sketch);
    let inputs: Vec<_> = inputs.map(PathBuf::as_path).collect();
    let plan_file = OutputFile::of_flag(args.plan.as_deref(), &inputs)?;
    let solver = Solver {
        domain: &domain,
        sketch: sketch.as_ref(),
        args: &args.solver,
        context,
    };
    solver.warn_unless_terminating();
    let spinner = progress::spinner(context, "searching");
    let solution = solver.solve(&Input::File(args.problem.clone()), |task, options| {
        match (args.search, &sketch) {
            (Some(Search::Iw), _) | (_, None) => Ok(search::iw(task, options.max_width, options)),
            (_, Some(sketch)) => search::siw_r(task, sketch, options),
        }
    })?;
    drop(spinner);
    answer(&solution, plan_file.as_ref(), context)
}

/// Prints the plan unless it goes to a file. The summary is in comments, so the output is a plan file.
pub(super) fn answer(
    solution: &Solution,
    plan_file: Option<&OutputFile>,
    context: &Context,
) -> Result<Exit, Error> {
    let Solution { attempt, plan, .. } = solution;
    context.warn_of_many(solution.task.warnings());
    if let (Some(file), Some(plan)) = (plan_file, plan) {
        file.write(plan)?;
    }
    let text = || match (plan, plan_file) {
        (Some(plan), None) => format!("; {}\n{plan}", text::attempt(attempt).replace('\n', "\n; ")),
        _ => text::attempt(attempt),
    };
    let json = || {
        let mut object = serde_json::json!(attempt);
        let steps = |plan| str::lines(plan).filter(|line| !line.starts_with(';'));
        object["plan"] = plan
            .as_deref()
            .map(|plan| Vec::from_iter(steps(plan)))
            .into();
        object
    };
    context.answer(text, json)?;
    Ok(match attempt.status {
        Verdict::Solved => Exit::Yes,
        Verdict::Stuck | Verdict::Error => Exit::No,
        Verdict::Limit => Exit::Limit,
    })
}
