//! What a proof came to: a theorem, a counterexample, or why there is neither.

use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};

use super::html::Page;
use super::made::Counterexample;
use super::phrases::counted;
use super::theorem::{self, statement};
use crate::sketch::{Sketch, Theorem};
use crate::support::Limit;

/// What a proof came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ProofStatus {
    /// In every problem that keeps the premises, SIW_R reaches the goal within the width.
    Proved,
    /// In every such problem, following the methods reaches the goal, with no search.
    Methods,
    /// SIW_R sticks on a problem that has a plan.
    Refuted,
    /// Nothing is shown either way.
    Open,
}

/// Whether a theorem speaks of a problem.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The name of the problem.
    pub problem: String,
    /// Whether it keeps all premises. It is `None` if there is no theorem.
    pub covered: Option<bool>,
    /// The premises that it breaks, as sentences.
    pub breaks: Vec<String>,
}

/// What is shown of a sketch for problems of every size. It serialises as [`Proof::to_json`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The sketch, with the premises and methods of its theorem if there is one.
    pub sketch: Sketch,
    /// In words: why it is not shown that SIW_R succeeds, and then why not that methods do.
    pub gaps: Vec<String>,
    /// The problem that refutes the sketch.
    pub counterexample: Option<Counterexample>,
    /// The problems that were asked about.
    pub problems: Vec<Coverage>,
    /// The names of the examples that have no plan, and so need not keep the premises.
    pub unsolvable: Vec<String>,
    /// If they were asked for: SMT-LIB scripts that are all `unsat`.
    pub obligations: Vec<String>,
    /// The limit that cut it short, if one did.
    pub limit: Option<Limit>,
    /// The counted work that the proof took.
    pub work: u64,
    pub(crate) max_width: usize,
}

impl Proof {
    /// What it came to.
    pub fn status(&self) -> ProofStatus {
        match &self.sketch.theorem {
            Some(Theorem { width: Some(_), .. }) => ProofStatus::Proved,
            Some(_) => ProofStatus::Methods,
            None if self.counterexample.is_some() => ProofStatus::Refuted,
            None => ProofStatus::Open,
        }
    }

    /// What is not shown, and what is known of the problems. A detail is indented.
    fn remarks(&self) -> Vec<String> {
        let width = self.max_width;
        let mut lines = Vec::from_iter(match (self.status(), &self.counterexample) {
            (_, Some(own)) => {
                let verdict = format!(
                    "refuted: at width ≤ {width} the sketch fails on `{}`, which has {} and a plan.",
                    own.problem.name,
                    counted(own.problem.objects, "object"),
                );
                let text = format!("With --seed {}, {}", own.seed, own.explanation);
                let details = text.lines().map(|line| format!("  {}", line.trim_start()));
                [verdict].into_iter().chain(details).collect()
            }
            (ProofStatus::Open, _) => vec![format!(
                "open: at width ≤ {width} the sketch is neither proved nor refuted."
            )],
            _ => Vec::new(),
        });
        let gaps = ["SIW_R", "Methods alone"]
            .iter()
            .zip(&self.gaps)
            .filter(|_| self.counterexample.is_none());
        lines.extend(gaps.map(|(claim, gap)| format!("{claim}: no proof, since {gap}.")));
        if !self.unsolvable.is_empty() {
            lines.push(format!(
                "Left out: {} without a plan.",
                counted(self.unsolvable.len(), "example")
            ));
        }
        for own in self.problems.iter().filter(|own| own.covered.is_some()) {
            let verdict = if own.breaks.is_empty() {
                "is covered"
            } else {
                "is not covered. It breaks:"
            };
            lines.push(format!("{} {verdict}", own.problem));
            lines.extend(own.breaks.iter().map(|own| format!("  {own}")));
        }
        lines
    }

    /// What the command prints.
    pub fn to_text(&self) -> String {
        let rules = (0..self.sketch.rules().len())
            .map(|rule| format!("  {}. {}", rule + 1, self.sketch.rule_text(rule)));
        let failure = self
            .counterexample
            .iter()
            .map(|own| own.problem.pddl.trim_end().to_owned());
        let stated = self
            .sketch
            .theorem
            .iter()
            .map(|own| statement(own).join("\n"));
        let rules =
            self.sketch.theorem.is_some().then(|| {
                Vec::from_iter(["The rules:".to_owned()].into_iter().chain(rules)).join("\n")
            });
        let paragraphs = stated
            .chain(rules)
            .chain([self.remarks().join("\n")])
            .chain(failure);
        Vec::from_iter(paragraphs.filter(|own| !own.is_empty())).join("\n\n") + "\n"
    }

    /// The object that the command prints under `--json`.
    pub fn to_json(&self) -> Json {
        let mut object = theorem::json(self.sketch.theorem.as_ref().unwrap_or(&Theorem::default()));
        object["status"] = json!(self.status());
        object["max_width"] = self.max_width.into();
        object["counterexample"] = json!(self.counterexample);
        object["gaps"] = json!(self.gaps);
        object["problems"] = json!(self.problems);
        object["unsolvable"] = json!(self.unsolvable);
        object["limit"] = self.limit.map(|own| own.to_string()).into();
        object["work"] = self.work.into();
        object
    }

    /// A page with the sketch and its theorem.
    pub fn to_html(&self) -> String {
        let page = Page {
            title: &Page::title_for(&self.sketch),
            sketch: Some(&self.sketch),
            findings: &self.remarks(),
            ..Page::default()
        };
        page.render()
    }
}

impl Serialize for Proof {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
