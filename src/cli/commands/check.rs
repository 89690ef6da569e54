//! `check`: what is true of a set of rules, by their form and on given problems.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::EnumerationArgs;
use crate::cli::inputs::{self, DOMAIN_HELP, SKETCH_HELP};
use crate::cli::outputs::Output;
use crate::cli::{progress, values};
use crate::job::Checker;
use crate::sketch::{Scope, Termination};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  learn-sketch check --domain delivery --sketch sigma3
  learn-sketch check --domain delivery --sketch sigma5 --problems traces/delivery/train/p05.pddl

The exit code is 0 if the rules terminate and, with problems, their width is within --max-width.")]
pub(super) struct Args {
    #[arg(long, value_name = "FILE", help = SKETCH_HELP)]
    sketch: PathBuf,

    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: Option<PathBuf>,

    /// Problem files or folders, small enough to enumerate
    #[arg(long, value_name = "P", num_args = 1.., requires = "domain")]
    problems: Vec<PathBuf>,

    /// The largest width to look for [default: the sketch's own width, else 4]
    #[arg(long, value_name = "K", value_parser = values::width)]
    max_width: Option<usize>,

    /// What may rank a cycle [default: the sketch's own criterion]
    #[arg(long, value_parser = values::termination())]
    termination: Option<Termination>,

    /// The states at which the width is checked [default: the sketch's own scope, else all]
    #[arg(long, value_parser = values::scope())]
    scope: Option<Scope>,

    /// Take the serialized width under the lexicographic order of these features
    #[arg(long, value_name = "F,…", value_delimiter = ',', requires = "problems")]
    order: Vec<String>,

    /// Also write the result as a web page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    #[command(flatten)]
    enumeration: EnumerationArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.enumeration.limits.start(context);
    let page = Output::of_flag(args.report.as_deref(), context)?;
    let benchmark = args
        .domain
        .as_deref()
        .map(|domain| inputs::benchmark(domain, &limits, context));
    let benchmark = benchmark.transpose()?;
    let sketch = inputs::sketch(&args.sketch, benchmark.as_ref(), context)?;
    let problems = benchmark.map(|benchmark| inputs::problems(&benchmark, &args.problems, context));
    let problems = problems.transpose()?.unwrap_or_default();
    let mut checker = Checker::default();
    checker.max_width = args.max_width;
    checker.termination = args.termination;
    checker.scope = args.scope;
    checker.order = args.order.clone();
    checker.max_states = Some(args.enumeration.max_states);
    checker.limits = limits;
    let spinner = progress::spinner(context, "checking");
    let mut checked = checker.check(&sketch, &problems)?;
    drop(spinner);

    if let Some(error) = checked.skipped.take().map(Error::from) {
        context.warn(format!("the problems were not checked: {error}"));
    }
    if let Some(page) = page {
        let name = args.sketch.file_name().unwrap_or(args.sketch.as_os_str());
        page.write(&checked.to_html(&name.to_string_lossy()))?;
    }
    context.answer(|| checked.to_text(), || checked.to_json())?;
    Ok(Exit::yes_if(checked.passes()))
}
