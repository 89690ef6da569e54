//! `replay`: checks a plan, evaluates features along it, and cuts it into the subproblems of a sketch.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::LimitArgs;
use crate::cli::inputs::{self, DOMAIN_HELP};
use crate::features::{Definition, Expr};
use crate::report::replay::ReplayReport;
use crate::support::Source;
use crate::task::Model;
use crate::trajectory::read_plan;

#[derive(clap::Args)]
#[command(after_help = "Example:
  learn-sketch replay --domain domain.pddl --problem p01.pddl --plan p01.plan --feature n_goals")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    /// The problem file
    #[arg(long, value_name = "P")]
    problem: PathBuf,

    /// The plan file, or a trajectory
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,

    /// A formula or expression to evaluate in each state; may be repeated
    #[arg(long, value_name = "EXPR")]
    feature: Vec<String>,

    /// Cut the plan into the subproblems of this sketch
    #[arg(long, value_name = "FILE")]
    sketch: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.limits.start(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    let task = benchmark.task(&args.problem.as_path().into())?;
    context.warn_of_many(task.warnings());
    let instance = task.instance();
    let parse = |text| Expr::parse_for(&Source::new("--feature", text), instance.vocabulary());
    let features = args
        .feature
        .iter()
        .map(|text| parse(text).map(Definition::Expr));
    let features = features.collect::<Result<Vec<_>, _>>()?;
    let sketch = args
        .sketch
        .as_ref()
        .map(|path| inputs::sketch(path, Some(&benchmark), context));
    let sketch = sketch.transpose()?;
    let plan = read_plan(Source::read_long(&args.plan, &limits)?, &task, &limits)?;
    let report = ReplayReport::new(&task, &plan, &features, sketch.as_ref(), &limits)??;
    context.answer(|| report.to_text(), || report.to_json())?;
    Ok(Exit::yes_if(report.is_valid()))
}
