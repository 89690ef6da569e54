//! Which of the paper's theorems have their premises met.

#[cfg(test)]
mod tests;
#[cfg(test)]
mod toy;

use super::{Check, Properties};
use crate::sketch::{Scope, Sketch, Termination};

/// A theorem whose premises hold, and what follows from it.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Theorem {
    /// Its number in the paper.
    pub number: u32,
    /// What it says here. Premises that need problems were checked on the given ones only.
    pub conclusion: String,
}

impl Check {
    /// The theorems that apply to the sketch that was checked, by number.
    ///
    /// Thm. 25 to 28, 34 and 37 ask for goal separation, which the real goal supplies, because
    /// every search tests it. The others need the features themselves to separate the goals.
    pub fn theorems(&self, sketch: &Sketch) -> Vec<Theorem> {
        let mut found = Vec::new();
        if self.termination.is_terminating() {
            let scope = match sketch.termination {
                Termination::Sieve => "",
                Termination::Bounded => " of each finite problem",
            };
            found.push((25, "as a policy, the rules never go on for ever".to_owned()));
            found.push((
                28,
                format!("as a policy, the rules determine a serialization{scope}"),
            ));
            found.push((
                34,
                format!("as a sketch, the rules are well-formed and define a serialization{scope}"),
            ));
        }
        if let Some(properties) = &self.properties {
            found.extend(of_optimal_policies(properties, sketch.features.len()));
            found.extend(self.of_structure(properties));
            found.extend(self.of_width(properties));
        }
        found.sort();
        found
            .into_iter()
            .map(|(number, conclusion)| Theorem { number, conclusion })
            .collect()
    }

    fn of_structure(&self, properties: &Properties) -> Vec<(u32, String)> {
        let terminates = self.termination.is_terminating();
        let structural = properties.sound.is_ok() && properties.goal_connected.is_ok();
        let theorems = [
            (
                terminates && properties.closed.is_ok(),
                27,
                "the policy is closed and terminates, so it solves these problems",
            ),
            (
                structural,
                31,
                "the policy is sound and goal connected, so it is closed",
            ),
            (
                terminates && structural,
                32,
                "the policy solves these problems structurally, so the serialization that it determines has width 0",
            ),
        ];
        let met = theorems.into_iter().filter(|&(holds, ..)| holds);
        met.map(|(_, number, text)| (number, text.to_owned()))
            .collect()
    }

    fn of_width(&self, properties: &Properties) -> Vec<(u32, String)> {
        let mut found = Vec::new();
        let serialized = properties
            .serialized_width
            .as_ref()
            .and_then(|width| width.value);
        if let Some(k) = serialized {
            found.push((22, format!("SIW_Φ with IW({k}) solves these problems")));
        }
        // The paper's theorems on sketches are about the width at every state.
        let is_premise = self.scope == Scope::All && properties.safe.is_ok();
        let Some(k) = self.width().filter(|_| is_premise) else {
            return found;
        };
        found.push((37, format!("SIW_R with IW({k}) solves these problems")));
        let mut solvable = self
            .problems
            .iter()
            .filter(|problem| problem.optimal_length.is_some());
        if self.order_is_induced && solvable.all(|problem| problem.dead_ends == 0) {
            // The theorem has counterexamples, so its conclusion is stated only as computed.
            found.push(match serialized {
                Some(width) if width <= k => (36, format!("the serialized width is at most {k}")),
                _ => (
                    36,
                    format!("it claims a serialized width of at most {k}, which is false here"),
                ),
            });
        }
        found
    }
}

fn of_optimal_policies(properties: &Properties, features: usize) -> Vec<(u32, String)> {
    let premises = [
        &properties.optimal,
        &properties.markovian_on_trajectories,
        &properties.separates_goals,
    ];
    if premises.iter().any(|premise| premise.is_err()) {
        return Vec::new();
    }
    vec![
        (
            10,
            "the policy reaches each feature valuation by a shortest path".to_owned(),
        ),
        (
            11,
            format!(
                "with the feature values as atoms, these problems have width at most {features}"
            ),
        ),
        (12, "IW_Φ solves these problems optimally".to_owned()),
    ]
}
