//! `plan DK DOMAIN TASK PLAN`: `solve` as the harness of the IPC learning track calls it.

use std::path::{Path, PathBuf};

use super::solve;
use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::SolverArgs;
use crate::cli::inputs;
use crate::cli::outputs::{Output, numbered, numbers};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  learn-sketch plan dk domain.pddl p30.pddl plan")]
pub(super) struct Args {
    /// The sketch; if there is no such file, the highest of DK.1, DK.2, …
    #[arg(value_name = "DK")]
    knowledge: PathBuf,

    /// The domain file
    domain: PathBuf,

    /// The problem file
    task: PathBuf,

    /// The plan goes to PLAN.1
    plan: PathBuf,

    #[command(flatten)]
    solver: SolverArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.solver.limits(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    let sketch = inputs::sketch(&latest(&args.knowledge), Some(&benchmark), context)?;
    let versions = numbers(&args.knowledge).map(|own| numbered(&args.knowledge, own));
    context.files.read(versions.chain([args.task.clone()]))?;
    let plan_file = Output::new(&numbered(&args.plan, 1), context)?;
    let options = args.solver.options(context);
    let solver = inputs::solver(&benchmark, Some(&sketch), options, context)?;
    let solution = solver.solve(&args.task.as_path().into())?;
    solve::answer(&solution, Some(&plan_file), context)
}

fn latest(knowledge: &Path) -> PathBuf {
    match numbers(knowledge).max() {
        Some(last) if !knowledge.is_file() => numbered(knowledge, last),
        _ => knowledge.to_owned(),
    }
}
