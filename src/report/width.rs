//! The result of `width`, as text and as JSON.

use serde_json::{Value, json};

use super::findings::{self, Finding, indented};
use super::phrases::counted;
use crate::analysis::{Chain, Explored, Policy, ProblemWidth};

pub(crate) struct WidthReport<'a> {
    pub problem: &'a Explored<'a>,
    pub width: &'a ProblemWidth<'a>,
    pub max_width: usize,
    pub examined: Option<ExaminedChain<'a>>,
}

/// A chain and what holds of it and of its policy.
pub(crate) struct ExaminedChain<'a> {
    chain: &'a Chain<'a>,
    findings: Vec<Finding>,
}

impl<'a> ExaminedChain<'a> {
    pub fn new(chain: &'a Chain<'a>, general: Option<&Policy<'_>>) -> Self {
        let policy = chain.policy();
        let mut findings = vec![
            Finding::new("feasible", "feasible (Def. 14)", chain.feasible()),
            Finding::new("admissible", "admissible (Def. 1)", chain.admissible()),
            Finding::new(
                "optimal",
                "its policy solves the problem optimally",
                policy.optimal(),
            ),
            Finding::new("markovian", "its policy is Markovian", policy.markovian()),
        ];
        if let Some(general) = general {
            let label = "its policy is a projection of the general policy (Def. 17)";
            findings.push(Finding::new(
                "projection",
                label,
                policy.projection_of(general),
            ));
            findings.push(Finding::new(
                "general_optimal",
                "the general policy is optimal",
                general.optimal(),
            ));
        }
        Self { chain, findings }
    }

    fn holds(&self, key: &str) -> Option<bool> {
        let finding = self.findings.iter().find(|finding| finding.key == key);
        finding.map(|finding| finding.verdict.is_ok())
    }

    /// Whether the chain is admissible, and a projection if that was asked.
    pub fn passes(&self) -> bool {
        self.holds("admissible") == Some(true) && self.holds("projection") != Some(false)
    }

    fn theorems(&self) -> Vec<String> {
        let all = |keys: &[&str]| keys.iter().all(|key| self.holds(key) == Some(true));
        let mut theorems = Vec::new();
        if all(&["feasible", "optimal", "markovian"]) {
            theorems.push("Thm. 16: the chain is feasible and its policy is optimal and Markovian, so it is admissible".to_owned());
        }
        if all(&["feasible", "markovian", "projection", "general_optimal"]) {
            let size = self.chain.size();
            theorems.push(format!(
                "Thm. 18: it projects an optimal policy, so the width is at most {size}"
            ));
        }
        theorems
    }

    fn to_text(&self) -> String {
        let rules = self.chain.rules().join("\n");
        let mut statements = findings::lines(&self.findings);
        statements.extend(self.theorems());
        let policy = "Its policy (Def. 15), where Ti says that ti is the last tuple that is true";
        [
            section(
                &format!("The chain t0, t1, …, of size {}", self.chain.size()),
                &self.chain.to_string(),
            ),
            section(policy, if rules.is_empty() { "no rule" } else { &rules }),
            section("What holds of it", &statements.join("\n")),
        ]
        .join("\n\n")
    }

    fn to_json(&self) -> Value {
        let mut object = json!({
            "chain": self.chain.tuples(),
            "size": self.chain.size(),
            "rules": self.chain.rules(),
            "theorems": self.theorems(),
        });
        findings::add_json(&mut object, &self.findings);
        object
    }
}

impl WidthReport<'_> {
    pub fn to_text(&self) -> String {
        let answer = match self.width {
            ProblemWidth::Zero => "width 0: the goal is at most one step away".to_owned(),
            ProblemWidth::Chain(chain) => format!("width {}", chain.size()),
            ProblemWidth::Above => {
                format!(
                    "width above {0}: no chain of size {0} or less is admissible; --max-width raises the limit",
                    self.max_width
                )
            }
            ProblemWidth::NoChain => {
                "no width: no chain of these atoms is admissible, whatever its size; \
                                      --false-atoms or --feature adds atoms"
                    .to_owned()
            }
            ProblemWidth::Unsolvable => "no width: the problem has no plan".to_owned(),
        };
        let mut text = format!(
            "{answer}\n{}",
            counted(self.problem.states(), "reachable state")
        );
        if let Some(length) = self.problem.optimal_length() {
            text += &format!("; an optimal plan has {}", counted(length as usize, "step"));
        }
        match (&self.examined, self.width) {
            (Some(examined), _) => format!("{text}\n\n{}", examined.to_text()),
            (None, ProblemWidth::Chain(chain)) => format!(
                "{text}\n\n{}",
                section("An admissible chain", &chain.to_string())
            ),
            (None, _) => text,
        }
    }

    pub fn to_json(&self) -> Value {
        let (status, chain) = match self.width {
            ProblemWidth::Zero => ("exact", Some(Vec::new())),
            ProblemWidth::Chain(chain) => ("exact", Some(chain.tuples())),
            ProblemWidth::Above => ("above", None),
            ProblemWidth::NoChain => ("no-chain", None),
            ProblemWidth::Unsolvable => ("unsolvable", None),
        };
        json!({
            "width": self.width.value(),
            "chain": chain,
            "status": status,
            "max_width": self.max_width,
            "states": self.problem.states(),
            "optimal_length": self.problem.optimal_length(),
            "examined": self.examined.as_ref().map(ExaminedChain::to_json),
        })
    }
}

fn section(title: &str, body: &str) -> String {
    format!("{title}\n{}", indented(body).collect::<Vec<_>>().join("\n"))
}
