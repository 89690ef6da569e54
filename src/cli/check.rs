//! `check`: what is true of a set of rules, by their form and on given problems.

use std::path::PathBuf;

use super::enumeration::EnumerationArgs;
use super::inputs::{DOMAIN_HELP, DomainInput, SKETCH_HELP};
use super::outputs::OutputFile;
use super::{Context, Error, Exit, progress, values};
use crate::analysis::{self, CheckOptions};
use crate::report::check::CheckReport;
use crate::report::html::Page;
use crate::report::text::file_name;
use crate::search::Order;
use crate::sketch::{Sketch, Termination};
use crate::support::Source;
use crate::task::Model;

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
    let page_file = OutputFile::of_flag(args.report.as_deref(), &[&args.sketch])?;
    let (mut sketch, tasks) = match &args.domain {
        Some(domain) => {
            let domain = DomainInput::open(domain, context)?;
            (
                domain.sketch(&args.sketch)?,
                domain.tasks(&args.problems, context)?,
            )
        }
        None => (Sketch::parse(&Source::read(&args.sketch)?)?, Vec::new()),
    };
    sketch.termination = args.termination.unwrap_or(sketch.termination);
    let order = (!args.order.is_empty()).then(|| Order::lexicographic(&sketch, &args.order));
    let options = CheckOptions {
        max_width: args
            .max_width
            .or(sketch.width)
            .unwrap_or(CheckOptions::default().max_width),
        max_states: args.enumeration.max_states,
        order: order.transpose()?,
        limits: args.enumeration.limits(context),
    };
    let problems: Vec<(&str, &dyn Model)> = tasks
        .iter()
        .map(|named| (named.name.as_str(), &named.task as _))
        .collect();
    let spinner = progress::spinner(context, "checking");
    let of_rules = analysis::check(&sketch, &[], &options)?;
    let terminates = of_rules.termination.is_terminating();
    let check = match analysis::check(&sketch, &problems, &options) {
        // Rules that do not terminate are a "no" whatever the problems would have shown.
        Err(error @ analysis::Error::TooLarge { .. }) if !terminates => {
            context.warn(format!(
                "the problems were not checked: {}",
                Error::from(error)
            ));
            of_rules
        }
        result => result?,
    };
    drop(spinner);

    let report = CheckReport {
        sketch: &sketch,
        check: &check,
        max_width: options.max_width,
    };
    if let Some(file) = page_file {
        let page = Page {
            title: &format!("Check of {}", file_name(&args.sketch.to_string_lossy())),
            sketch: Some(&sketch),
            findings: &report.statements(),
            ..Page::default()
        };
        file.write(&page.render())?;
    }
    context.answer(|| report.to_text(), || report.to_json())?;
    Ok(Exit::yes_if(
        terminates && (problems.is_empty() || check.width().is_some()),
    ))
}
