//! The report as one page, with no script and nothing to fetch.

mod chart;
mod runs;
mod sketch;

use super::export::escape;
use super::results::Validation;
use crate::sketch::Sketch;

/// What a report shows. A part that is empty is left out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Page<'a> {
    pub title: &'a str,
    pub sketch: Option<&'a Sketch>,
    /// What is proved and on what evidence. Backticks mark code, and an indented line is a
    /// detail of the one above.
    pub findings: &'a [String],
    /// The learner's lower bound on the cost, by seconds.
    pub history: &'a [(f64, u32)],
    pub validation: Option<&'a Validation>,
}

impl Page<'_> {
    pub fn render(&self) -> String {
        let sample = self.validation.and_then(|runs| runs.sample.as_ref());
        let sections = [
            ("rules", "Rules", self.sketch.map(sketch::rules)),
            (
                "features",
                "Features",
                self.sketch.and_then(sketch::features),
            ),
            (
                "proof",
                "What is proved, and on what evidence",
                findings(self.findings),
            ),
            (
                "graph",
                "Policy graph",
                self.sketch.map(|own| sketch::graph(own, sample)),
            ),
            (
                "bound",
                "Lower bound over time",
                runs::lower_bound(self.history),
            ),
            ("problems", "Problems", self.validation.map(runs::problems)),
            (
                "plan",
                "One plan, cut into its subproblems",
                self.sketch
                    .zip(sample)
                    .map(|(own, plan)| runs::plan(own, plan)),
            ),
        ];
        let mut body = self.validation.map(runs::summary).unwrap_or_default();
        for (id, heading, content) in sections {
            body.extend(content.map(|content| {
                format!("<section id=\"{id}\">\n<h2>{heading}</h2>\n{content}</section>\n")
            }));
        }
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n\
             <style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}\
             <footer>learn-sketch {version}</footer>\n</body>\n</html>\n",
            title = escape(self.title),
            style = include_str!("style.css"),
            version = env!("CARGO_PKG_VERSION"),
        )
    }
}

/// Text in which backticks mark code.
fn prose(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return escape(text);
    }
    let parts = text.split('`').zip([false, true].into_iter().cycle());
    let part = |(part, is_code)| match escape(part) {
        part if is_code => format!("<code>{part}</code>"),
        part => part,
    };
    parts.map(part).collect()
}

fn findings(lines: &[String]) -> Option<String> {
    let item = |line: &String| {
        let style = match (line.len() - line.trim_start().len()) / 2 {
            0 => String::new(),
            depth => format!(" class=\"detail\" style=\"--depth: {depth}\""),
        };
        format!("<li{style}>{}</li>\n", prose(line.trim()))
    };
    let lines = lines.iter().filter(|line| !line.trim().is_empty());
    let items: String = lines.map(item).collect();
    (!items.is_empty()).then(|| format!("<ul>\n{items}</ul>\n"))
}

/// A table of `rows`, which are markup. A heading that starts with `#` is of numbers.
fn table(headings: &[&str], rows: &str) -> String {
    let heading = |heading: &&str| match heading.strip_prefix('#') {
        Some(heading) => format!("<th class=\"number\">{heading}</th>"),
        None => format!("<th>{heading}</th>"),
    };
    let headings: String = headings.iter().map(heading).collect();
    format!(
        "<div class=\"scroll\"><table>\n<thead><tr>{headings}</tr></thead>\n\
         <tbody>\n{rows}</tbody>\n</table></div>\n"
    )
}

fn note(markup: &str) -> String {
    format!("<p class=\"note\">{markup}</p>\n")
}
