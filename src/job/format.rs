//! The formats in which a sketch is written.

use std::path::Path;

use super::error::Error;
use crate::report::html::Page;
use crate::report::{export, words};
use crate::sketch::Sketch;

/// Extensions that promise a format which is not written here.
const FOREIGN: [&str; 17] = [
    "csv", "doc", "docx", "eps", "gif", "jpeg", "jpg", "latex", "md", "pdf", "pkl", "png", "tikz",
    "toml", "xml", "yaml", "yml",
];

/// A format for a sketch. The first three can be read again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// The native format.
    #[default]
    Text,
    /// The same as JSON (.json).
    Json,
    /// DLPlan's policy syntax (.dlplan).
    Dlplan,
    /// The features and rules for a paper (.tex).
    Latex,
    /// The policy graph for Graphviz (.dot, .gv).
    Dot,
    /// The policy graph as a picture (.svg).
    Svg,
    /// The rules, the features and the policy graph as a web page (.html).
    Html,
    /// The rules in words, as learning prints them. It can be read again.
    Words,
}

impl Format {
    /// The format that the extension of `path` asks for. Any unknown one gives the native format.
    pub fn of(path: &Path) -> Self {
        match extension(path).as_str() {
            "json" => Self::Json,
            "dlplan" => Self::Dlplan,
            "tex" => Self::Latex,
            "dot" | "gv" => Self::Dot,
            "svg" => Self::Svg,
            "html" | "htm" => Self::Html,
            _ => Self::Text,
        }
    }

    /// A warning if the extension of `path` promises a format that [`Format::of`] does not give.
    pub fn warning(path: &Path) -> Option<String> {
        let extension = extension(path);
        FOREIGN.contains(&extension.as_str()).then(|| {
            format!(
                "{}: a sketch is not written as .{extension}, so the file gets the native format; \
                 .json, .dlplan, .tex, .dot, .svg and .html choose others",
                path.display()
            )
        })
    }

    /// The sketch in this format.
    ///
    /// # Errors
    ///
    /// If DLPlan lacks one of its features, or it has too many rules to draw.
    pub fn render(self, sketch: &Sketch) -> Result<String, Error> {
        let too_large = |error: export::GraphTooLarge| Error::GraphTooLarge(error.to_string());
        match self {
            Self::Text => Ok(sketch.to_text()),
            Self::Json => Ok(sketch.to_json()),
            Self::Dlplan => Ok(sketch.to_dlplan()?),
            Self::Words => Ok(words::sketch(sketch, &Default::default())),
            Self::Latex => Ok(export::latex(sketch)),
            Self::Dot => export::to_dot(sketch).map_err(too_large),
            Self::Svg => export::to_svg(sketch).map_err(too_large),
            Self::Html => Ok(Page {
                title: &Page::title_for(sketch),
                sketch: Some(sketch),
                ..Page::default()
            }
            .render()),
        }
    }
}

fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}
