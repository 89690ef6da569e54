//! Where and why a run got stuck.

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::{Map, Value as Json};

use super::json;
use super::phrases::{atom_names, atoms, counted, unmet_goals};
use crate::search::{Algorithm, Stuck};
use crate::sketch::Sketch;
use crate::task::Instance;

/// The state at which a run stuck, by name. It serialises as the field `stuck` of the JSON output.
#[derive(Clone, Debug, Serialize)]
pub struct StuckAt {
    /// The steps that led to it.
    step: usize,
    state: Vec<String>,
    unmet_goals: Vec<String>,
    values: Map<String, Json>,
    /// The rules whose conditions hold, counted from 1.
    rules: Vec<usize>,
    revisited: bool,
}

impl StuckAt {
    pub(crate) fn new(
        instance: &Instance,
        sketch: Option<&Sketch>,
        step: usize,
        stuck: &Stuck,
    ) -> Self {
        let names = sketch.into_iter().flat_map(Sketch::names).cloned();
        Self {
            step,
            state: atom_names(instance, &stuck.state),
            unmet_goals: unmet_goals(instance, &stuck.state),
            values: names.zip(stuck.values.iter().map(json::value)).collect(),
            rules: stuck.rules.iter().map(|rule| rule + 1).collect(),
            revisited: stuck.revisited,
        }
    }

    /// Adds goals that are not among the atoms of a state, such as static ones.
    pub(crate) fn add_unmet(&mut self, goals: Vec<String>) {
        let known: FxHashSet<&String> = self.unmet_goals.iter().collect();
        let new: Vec<_> = goals
            .into_iter()
            .filter(|goal| !known.contains(goal))
            .collect();
        self.unmet_goals.extend(new);
    }

    /// What the search looked for and did not find.
    fn failure(&self, algorithm: Algorithm<'_>, max_width: usize) -> String {
        let missing = match algorithm {
            Algorithm::Policy(_) => return "no transition is compatible with a rule".to_owned(),
            Algorithm::IwPhi(_) => {
                return "IW_Φ runs out of new feature values before it finds a goal state"
                    .to_owned();
            }
            Algorithm::Bfws | Algorithm::SiwRWithFallback(_) => {
                return "BFWS proves that the problem has no plan".to_owned();
            }
            Algorithm::Siw => "no state with fewer unmet goals",
            Algorithm::SiwPhi(..) => "neither a goal state nor a state that is lower in the order",
            _ if self.rules.is_empty() => "no way on",
            _ => "neither a goal state nor a state that a rule accepts",
        };
        format!("the search at width ≤ {max_width} finds {missing}")
    }

    /// The explanation in a few lines.
    pub(crate) fn explain(
        &self,
        algorithm: Algorithm<'_>,
        max_width: usize,
        sketch: Option<&Sketch>,
        stuck: &Stuck,
    ) -> String {
        let place = match self.step {
            0 => "in the initial state".to_owned(),
            steps => format!("after {}", counted(steps, "step")),
        };
        let mut lines = vec![if self.revisited {
            format!("{place} the run returns to a state where it has been, and would never end")
        } else {
            format!("{place}, {}", self.failure(algorithm, max_width))
        }];
        lines.push(format!("state: {}", atoms(&self.state)));
        if !self.unmet_goals.is_empty() {
            lines.push(format!("unmet goals: {}", atoms(&self.unmet_goals)));
        }
        if let Some(sketch) = sketch.filter(|_| !stuck.values.is_empty()) {
            lines.push(format!("features: {}", sketch.values_text(&stuck.values)));
            lines.extend(stuck.rules.iter().map(|&rule| {
                format!(
                    "the conditions of rule {} hold: {}",
                    rule + 1,
                    sketch.rule_text(rule)
                )
            }));
            if stuck.rules.is_empty()
                && matches!(algorithm, Algorithm::SiwR(_) | Algorithm::Policy(_))
            {
                lines.push("no rule's conditions hold".to_owned());
            }
        }
        lines.join("\n  ")
    }
}
