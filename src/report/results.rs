//! What became of solving problems, in the terms that the text, the JSON and the page share.

use serde::Serialize;

use super::stuck::StuckAt;
use crate::features::{INFINITY, Value};
use crate::search::Run;
use crate::task::Task;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Solved,
    Stuck,
    Limit,
    #[default]
    Error,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Stuck => "stuck",
            Self::Limit => "limit",
            Self::Error => "error",
        }
    }
}

/// One search on one problem. Its fields are those of the JSON output.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Attempt {
    pub problem: String,
    pub status: Verdict,
    pub objects: usize,
    pub plan_length: Option<usize>,
    pub plan_cost: Option<serde_json::Number>,
    /// The length before needless actions were dropped, if that was asked for.
    pub unshortened_length: Option<usize>,
    pub subproblems: usize,
    /// The largest k that a solved subproblem needed.
    pub width: Option<usize>,
    pub expanded: u64,
    pub generated: u64,
    /// Reading, searching and shortening together.
    pub seconds: f64,
    pub read_seconds: f64,
    pub search_seconds: f64,
    pub shorten_seconds: Option<f64>,
    /// Why it is not solved.
    pub explanation: Option<String>,
    pub stuck: Option<StuckAt>,
}

/// One sketch on many problems.
#[derive(Clone, Debug, Default)]
pub(crate) struct Validation {
    pub max_width: usize,
    pub attempts: Vec<Attempt>,
    /// A plan to show.
    pub sample: Option<CutPlan>,
}

impl Validation {
    pub fn count(&self, verdict: Verdict) -> usize {
        let attempts = self.attempts.iter();
        attempts.filter(|attempt| attempt.status == verdict).count()
    }

    pub fn to_json(&self) -> serde_json::Value {
        serde_json::json!({
            "solved": self.count(Verdict::Solved),
            "total": self.attempts.len(),
            "max_width": self.max_width,
            "problems": self.attempts,
        })
    }
}

/// A plan cut into its subproblems.
#[derive(Clone, Debug)]
pub(crate) struct CutPlan {
    pub problem: String,
    pub initial_values: Vec<Value>,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub actions: Vec<String>,
    /// `None` where the goal was reached without a rule.
    pub rule: Option<usize>,
    /// The feature values at its end.
    pub values: Vec<Value>,
    pub width: usize,
}

impl CutPlan {
    pub fn new(problem: &str, task: &Task, run: &Run) -> Self {
        let starts = std::iter::once(0).chain(run.segments.iter().map(|segment| segment.end));
        let parts = run.segments.iter().zip(starts).map(|(segment, start)| {
            let actions = run.plan.actions[start..segment.end].iter();
            Part {
                actions: actions.map(|action| task.action_name(action)).collect(),
                rule: segment.rule,
                values: segment.values.clone(),
                width: segment.width,
            }
        });
        Self {
            problem: problem.to_owned(),
            initial_values: run.initial_values.clone(),
            parts: parts.collect(),
        }
    }
}

/// A feature's value. JSON has no infinity, so that is the string `inf`.
pub(crate) fn value_json(&value: &Value) -> serde_json::Value {
    match value {
        INFINITY => "inf".into(),
        _ => value.into(),
    }
}

/// A plan's cost, as an integer if it is one.
pub(crate) fn cost_json(cost: f64) -> Option<serde_json::Number> {
    cost.to_string().parse().ok()
}
