//! `export`: a sketch in another format.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::inputs::{DomainInput, SKETCH_HELP};
use super::outputs::OutputFile;
use super::{Context, Error, Exit};
use crate::report::export;
use crate::sketch::Sketch;
use crate::support::Source;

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

    /// Check the sketch against this domain, and explain its features in the domain's terms
    #[arg(long, value_name = "D")]
    domain: Option<PathBuf>,

    /// Write to this file instead of printing
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(super) enum Format {
    /// The native format
    #[default]
    Text,
    /// The same as JSON (.json)
    Json,
    /// DLPlan's policy syntax (.dlplan)
    Dlplan,
    /// The features and rules for a paper (.tex)
    Latex,
    /// The policy graph for Graphviz (.dot, .gv)
    Dot,
    /// The policy graph as a picture (.svg)
    Svg,
}

impl Format {
    pub fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("json") => Self::Json,
            Some("dlplan") => Self::Dlplan,
            Some("tex") => Self::Latex,
            Some("dot" | "gv") => Self::Dot,
            Some("svg") => Self::Svg,
            _ => Self::Text,
        }
    }

    pub fn render(self, sketch: &Sketch) -> Result<String, Error> {
        let too_large = |error: export::GraphTooLarge| Error::Limit(error.to_string());
        match self {
            Self::Text => Ok(sketch.to_text()),
            Self::Json => Ok(sketch.to_json()),
            Self::Dlplan => sketch
                .to_dlplan()
                .map_err(|error| Error::usage(error.to_string())),
            Self::Latex => Ok(export::latex(sketch)),
            Self::Dot => export::dot(sketch).map_err(too_large),
            Self::Svg => export::svg(sketch).map_err(too_large),
        }
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let sketch = match &args.domain {
        Some(domain) => DomainInput::open(domain, context)?.sketch(&args.sketch)?,
        None => Sketch::parse(&Source::read(&args.sketch)?)?,
    };
    let out = OutputFile::of_flag(args.out.as_deref(), &[&args.sketch])?;
    let format = args
        .format
        .or(args.out.as_deref().map(Format::of))
        .unwrap_or_default();
    let text = format.render(&sketch)?;
    if let Some(out) = &out {
        out.write(&text)?;
    }
    let json = || match format {
        Format::Json => sketch.to_json_value(),
        _ => serde_json::json!({ "text": text }),
    };
    context.answer(
        || {
            if out.is_some() {
                String::new()
            } else {
                text.clone()
            }
        },
        json,
    )?;
    Ok(Exit::Yes)
}
