//! `solve`: one search on one problem.

use std::path::PathBuf;

use super::inputs::{DOMAIN_HELP, DomainInput, Input, SKETCH_HELP};
use super::outputs::OutputFile;
use super::solver::{Solution, Solver, SolverArgs};
use super::{Context, Error, Exit, progress};
use crate::report::results::Verdict;
use crate::report::text;
use crate::search::{Algorithm, Order};
use crate::sketch::Sketch;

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

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Search {
    /// IW(0), IW(1), … up to --max-width
    Iw,
    /// IW_Φ: breadth-first, pruning states whose feature values are not new
    IwPhi,
    /// SIW: IW from one more achieved goal to the next
    Siw,
    /// SIW_Φ: IW from feature values to lower ones, under an order
    SiwPhi,
    /// SIW_R: IW from one subgoal of the sketch to the next
    Siwr,
    /// The rules as a filter on single transitions
    Policy,
    /// Best-first width search: needs no sketch, and finds a plan if there is one
    Bfws,
}

impl Args {
    fn search(&self) -> Search {
        let default = if self.sketch.is_some() {
            Search::Siwr
        } else {
            Search::Iw
        };
        self.search.unwrap_or(default)
    }

    /// The order of `siw-phi`. No other search has one.
    fn order(&self, sketch: Option<&Sketch>) -> Result<Option<Order>, Error> {
        match (self.search(), sketch, &self.order[..]) {
            (Search::SiwPhi, Some(sketch), []) => Ok(Some(Order::induced(sketch)?)),
            (Search::SiwPhi, Some(sketch), names) => Ok(Some(Order::lexicographic(sketch, names)?)),
            (Search::SiwPhi, ..) | (.., []) => Ok(None),
            _ => Err(Error::usage("--order belongs to --search siw-phi")),
        }
    }

    fn algorithm<'a>(
        &self,
        sketch: Option<&'a Sketch>,
        order: Option<&'a Order>,
    ) -> Result<Algorithm<'a>, Error> {
        Ok(match (self.search(), sketch, order) {
            (Search::Iw, ..) => Algorithm::Iw,
            (Search::Siw, ..) => Algorithm::Siw,
            (Search::Bfws, ..) => Algorithm::Bfws,
            (Search::IwPhi, Some(sketch), _) => Algorithm::IwPhi(sketch),
            (Search::SiwPhi, Some(sketch), Some(order)) => Algorithm::SiwPhi(sketch, order),
            (Search::Siwr, Some(sketch), _) => Algorithm::SiwR(sketch),
            (Search::Policy, Some(sketch), _) => Algorithm::Policy(sketch),
            _ => return Err(Error::usage("this search needs --sketch")),
        })
    }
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
    let order = args.order(sketch.as_ref())?;
    let algorithm = args.algorithm(sketch.as_ref(), order.as_ref())?;
    let sketch = match algorithm {
        Algorithm::Iw | Algorithm::Siw | Algorithm::Bfws if sketch.is_some() => {
            context.warn("this search takes no sketch, so --sketch is not used");
            None
        }
        _ => sketch.as_ref(),
    };
    let solver = Solver {
        domain: &domain,
        sketch,
        args: &args.solver,
        context,
    };
    if matches!(algorithm, Algorithm::SiwR(_) | Algorithm::Policy(_)) {
        solver.warn_unless_terminating();
    }
    let spinner = progress::spinner(context, "searching");
    let solution = solver.solve(&Input::File(args.problem.clone()), algorithm)?;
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
