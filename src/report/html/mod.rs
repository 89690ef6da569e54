//! The report as one page, with no script and nothing to fetch.

mod chart;
mod markup;
mod runs;
mod sketch;
mod stress;

use super::explanation::Explanation;
use super::export::escape;
use super::made::Stress;
use super::results::Validation;
use crate::sketch::Sketch;
use markup::prose;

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
    pub explanation: Option<&'a Explanation>,
    pub stress: Option<&'a Stress>,
}

impl Page<'_> {
    pub fn title_for(sketch: &Sketch) -> String {
        let domain = sketch
            .domain
            .as_ref()
            .or(sketch.vocabulary.as_ref().map(|own| &own.name));
        domain.map_or("A sketch".to_owned(), |own| format!("A sketch for {own}"))
    }

    /// The sections, each with its name as this attribute.
    fn sections(&self, attribute: &str) -> String {
        let shown = self.sketch.map(Sketch::in_formulas);
        let both = shown.as_ref().zip(self.sketch);
        let sample = self.validation.and_then(|runs| runs.sample.as_ref());
        let sample = sample.or(self.explanation.and_then(|own| own.sample.as_ref()));
        let sample = sample
            .zip(both)
            .map(|(plan, (shown, written))| plan.shown(written, shown));
        let (shown, sample) = (shown.as_ref(), sample.as_ref());
        let sections = [
            ("rules", "Rules", shown.map(sketch::rules)),
            (
                "features",
                "Features",
                both.and_then(|(shown, written)| sketch::features(shown, written)),
            ),
            (
                "why",
                "Why each rule is there",
                self.explanation
                    .zip(shown)
                    .map(|(own, shown)| why(own, shown)),
            ),
            (
                "proof",
                "What is proved, and on what evidence",
                findings(self.findings),
            ),
            (
                "theorem",
                "For problems of every size",
                (self.sketch.and_then(|own| own.theorem.as_ref()))
                    .and_then(|own| findings(&super::theorem::statement(own))),
            ),
            ("made", "On made problems", self.stress.map(stress::section)),
            (
                "graph",
                "Policy graph",
                shown.map(|own| sketch::graph(own, sample)),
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
                shown.zip(sample).map(|(own, plan)| runs::plan(own, plan)),
            ),
        ];
        let sections = sections.into_iter().filter_map(|(id, heading, content)| {
            let content = content?;
            Some(format!(
                "<section {attribute}=\"{id}\">\n<h2>{heading}</h2>\n{content}</section>\n"
            ))
        });
        sections.collect()
    }

    /// The sections alone, to stand in another page.
    pub fn fragment(&self) -> String {
        // That page may hold several, and an id must be unique.
        embedded(&self.sections("class"))
    }

    pub fn render(&self) -> String {
        let body = self.validation.map(runs::summary).unwrap_or_default() + &self.sections("id");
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

/// The count of solved problems and a row for each, to stand in another page.
pub(crate) fn problem_table(validation: &Validation) -> String {
    let tally = escape(&super::text::tally(validation));
    embedded(&format!(
        "<p class=\"summary\">{tally}</p>\n{}",
        runs::rows(validation)
    ))
}

/// `markup` with a style that applies to it alone. A style sheet has one rule in each line.
fn embedded(markup: &str) -> String {
    const SCOPE: &str = "div.learn-sketch.embedded";
    let scoped = |selector: &str| match selector.trim() {
        "body" => SCOPE.to_owned(),
        inner => format!("{SCOPE} {}", inner.replace('#', "section.")),
    };
    let sheets = [include_str!("style.css"), include_str!("embedded.css")];
    let rules = sheets.iter().flat_map(|sheet| sheet.lines());
    let style: String = (rules.filter_map(|rule| rule.split_once('{')))
        .map(|(selectors, rest)| {
            let selectors = Vec::from_iter(selectors.split(',').map(scoped));
            format!("{} {{{rest}\n", selectors.join(", "))
        })
        .collect();
    format!("<div class=\"learn-sketch embedded\">\n<style>\n{style}</style>\n{markup}</div>\n")
}

fn why(explanation: &Explanation, shown: &Sketch) -> String {
    let mut text = format!("<p>{}</p>\n", escape(&explanation.summary()));
    for (index, rule) in explanation.rules.iter().enumerate() {
        let own = escape(&shown.rule_text(index));
        text += &format!("<p><b>Rule {}</b> <code>{own}</code></p>\n", index + 1);
        text.extend(findings(&rule.findings(&explanation.sketch, shown)));
        text.extend(rule.made_problem().map(|pddl| {
            format!(
                "<details><summary>The problem</summary><pre>{}</pre></details>\n",
                escape(pddl)
            )
        }));
    }
    text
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
