//! `export`: a sketch in another format.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::inputs::{self, SKETCH_HELP};
use crate::cli::outputs::Output;
use crate::job::{Format, Problem};
use crate::report::deeds::Deeds;
use crate::report::words;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  learn-sketch export --sketch my.sketch --format svg --out graph.svg"
)]
pub(super) struct Args {
    #[arg(long, value_name = "FILE", help = SKETCH_HELP)]
    sketch: PathBuf,

    /// The format [default: by the extension of --out, else text]
    #[arg(long)]
    format: Option<Format>,

    /// Check the sketch against this domain, and give its formulas the domain's types. A web page
    /// and the words also say what each rule does on the domain's problems
    #[arg(long, value_name = "D")]
    domain: Option<PathBuf>,

    /// Write every feature as a formula
    #[arg(long)]
    formulas: bool,

    /// Write to this file instead of printing
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let benchmark = args
        .domain
        .as_deref()
        .map(|domain| inputs::benchmark(domain, &context.limits(None), context));
    let benchmark = benchmark.transpose()?;
    let sketch = inputs::sketch(&args.sketch, benchmark.as_ref(), context)?;
    let sketch = if args.formulas {
        sketch.in_formulas()
    } else {
        sketch
    };
    let out = Output::of_flag(args.out.as_deref(), context)?;
    let format = match (args.format, &args.out) {
        (None, Some(path)) => {
            context.warn_of_many(Format::warning(path));
            Format::of(path)
        }
        (format, _) => format.unwrap_or_default(),
    };
    let text = match (benchmark, format) {
        (Some(own), Format::Html) => {
            let explanation =
                inputs::explanation(&sketch, &inputs::examples(&own, context)?, None, context)?;
            explanation.map_or_else(|| format.render(&sketch), |own| Ok(own.to_html()))?
        }
        (Some(own), Format::Words) => {
            let problems = inputs::examples(&own, context)?;
            words::sketch(
                &sketch,
                &Deeds::observe(&sketch, problems.iter().filter_map(Problem::task)),
            )
        }
        _ => format.render(&sketch)?,
    };
    if let Some(out) = &out {
        out.write(&text)?;
    }
    let printed = if out.is_some() { "" } else { &text };
    let json = || match format {
        Format::Json => text.parse().expect("the format is JSON"),
        _ => serde_json::json!({ "text": text }),
    };
    context.answer(|| printed.to_owned(), json)?;
    Ok(Exit::Yes)
}
