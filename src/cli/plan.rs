//! `plan DK DOMAIN TASK PLAN`: `solve` as the harness of the IPC learning track calls it.

use std::path::{Path, PathBuf};

use super::inputs::{DomainInput, Input};
use super::outputs::{OutputFile, last_number, numbered};
use super::solver::{Solver, SolverArgs};
use super::{Context, Error, Exit, solve};
use crate::search::Algorithm;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  learn-sketch plan dk domain.pddl p30.pddl plan")]
pub(super) struct Args {
    /// The sketch; if there is no such file, the last of DK.1, DK.2, …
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
    let domain = DomainInput::open(&args.domain, context)?;
    let sketch = domain.sketch(&latest(&args.knowledge))?;
    let plan_file = OutputFile::numbered(&args.plan, 1)?;
    let solver = Solver {
        domain: &domain,
        sketch: Some(&sketch),
        args: &args.solver,
        context,
    };
    solver.warn_unless_terminating();
    let problem = Input::File(args.task.clone());
    let solution = solver.solve(&problem, Algorithm::SiwR(&sketch))?;
    solve::answer(&solution, Some(&plan_file), context)
}

fn latest(knowledge: &Path) -> PathBuf {
    match last_number(knowledge) {
        Some(last) if !knowledge.is_file() => numbered(knowledge, last),
        _ => knowledge.to_owned(),
    }
}
