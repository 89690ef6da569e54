//! `explain`: why each rule of a sketch is there.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::LimitArgs;
use crate::cli::inputs::{self, DOMAIN_HELP, SKETCH_HELP};
use crate::cli::outputs::Output;
use crate::cli::{progress, values};
use crate::job::Explainer;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  learn-sketch explain --domain delivery --sketch sigma5")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    #[arg(long, value_name = "FILE", help = SKETCH_HELP)]
    sketch: PathBuf,

    /// Problem files or folders [default: the domain's training problems, else its tests]
    #[arg(long, value_name = "P", num_args = 1..)]
    problems: Vec<PathBuf>,

    /// The largest k for IW(k) [default: the sketch's own width, else 2]
    #[arg(long, value_name = "K", value_parser = values::width)]
    max_width: Option<usize>,

    /// Also write the result as a web page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.limits.start(context);
    let page = Output::of_flag(args.report.as_deref(), context)?;
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    let sketch = inputs::sketch(&args.sketch, Some(&benchmark), context)?;
    let problems = match &args.problems[..] {
        [] => inputs::examples(&benchmark, context)?,
        given => inputs::problems(&benchmark, given, context)?,
    };
    if problems.is_empty() {
        return Err(Error::usage(
            "there are no problems: give --problems, or as --domain a folder with train/",
        ));
    }
    let mut explainer = Explainer::default();
    (explainer.max_width, explainer.seed, explainer.limits) =
        (args.max_width, context.seed(), limits);
    let spinner = progress::spinner(context, "explaining");
    let explanation = explainer.explain(&sketch, &problems)??;
    drop(spinner);
    if let Some(page) = page {
        page.write(&explanation.to_html())?;
    }
    context.answer(|| explanation.to_text(), || explanation.to_json())?;
    Ok(Exit::Yes)
}
