//! What became of solving problems, in the terms that the text, the JSON and the page share.

use serde::{Serialize, Serializer};

use super::stuck::StuckAt;
use crate::features::Value;
use crate::search::Run;
use crate::sketch::Sketch;
use crate::task::Task;

/// How an attempt on a problem ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum AttemptStatus {
    /// It has a plan, which was replayed.
    Solved,
    /// The search found no way on.
    Stuck,
    /// A limit ended it.
    Limit,
    /// The problem could not be read, or its plan could not be replayed or written.
    #[default]
    Error,
    /// In a validation: it has a replayed plan, but the sketch alone did not find one.
    Fallback,
}

impl AttemptStatus {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Fallback => "fallback",
            Self::Stuck => "stuck",
            Self::Limit => "limit",
            Self::Error => "error",
        }
    }
}

/// One search on one problem. Its fields are those of the JSON output.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Attempt {
    /// The name of the problem.
    pub problem: String,
    /// How it ended.
    pub status: AttemptStatus,
    /// The number of objects in the problem.
    pub objects: usize,
    /// The number of steps of the plan.
    pub plan_length: Option<usize>,
    /// The cost of the plan, as an integer if it is one.
    pub plan_cost: Option<serde_json::Number>,
    /// The length before the plan was shortened, if that was asked for.
    pub unshortened_length: Option<usize>,
    /// If it is solved with a fallback at hand: by the `sketch`, the `fallback`, or `both`.
    pub solved_by: Option<&'static str>,
    /// And the number of steps that the fallback found, before any shortening.
    pub fallback_steps: Option<usize>,
    /// Whether the problem keeps the premises of the sketch's theorem, if there is one.
    pub covered: Option<bool>,
    /// The premises that it breaks, as sentences.
    pub breaks: Vec<String>,
    /// The number of methods that were followed, if the plan is theirs.
    pub methods: Option<usize>,
    /// The number of subproblems that were solved.
    pub subproblems: usize,
    /// The largest k that a solved subproblem needed.
    pub width: Option<usize>,
    /// The number of states whose successors were sought.
    pub expanded: u64,
    /// The number of successors that were produced.
    pub generated: u64,
    /// Reading, searching and shortening together.
    pub seconds: f64,
    /// Reading the problem and compiling its joins.
    pub read_seconds: f64,
    /// Checking the premises, if the sketch has any.
    pub premise_seconds: Option<f64>,
    /// Searching.
    pub search_seconds: f64,
    /// Shortening, if that was asked for.
    pub shorten_seconds: Option<f64>,
    /// Why it is not solved.
    pub explanation: Option<String>,
    /// Where it got stuck.
    pub stuck: Option<StuckAt>,
}

impl Attempt {
    /// Whether it is solved, but not by the sketch alone.
    pub(crate) fn needs_fallback(&self) -> bool {
        self.status == AttemptStatus::Solved && self.fallback_steps.is_some_and(|steps| steps > 0)
    }

    /// An attempt with no search to tell of.
    pub(crate) fn failed(problem: String, status: AttemptStatus, why: String) -> Self {
        Self {
            problem,
            status,
            explanation: Some(why),
            ..Self::default()
        }
    }
}

/// One search on many problems. It serialises as [`Validation::to_json`].
#[derive(Clone, Debug)]
pub struct Validation {
    /// The largest k that IW(k) was allowed.
    pub max_width: usize,
    /// An attempt for each problem, in their order.
    pub attempts: Vec<Attempt>,
    /// What is odd in the problems' files, but was read all the same.
    pub warnings: Vec<String>,
    /// How the sketch did on small made problems. Set it to have that in the text, JSON and page.
    pub stress: Option<super::made::Stress>,
    pub(crate) domain: String,
    pub(crate) sketch: Option<Sketch>,
    /// A plan to show.
    pub(crate) sample: Option<CutPlan>,
}

impl Validation {
    /// The number of attempts that ended so.
    pub(crate) fn count(&self, status: AttemptStatus) -> usize {
        let attempts = self.attempts.iter();
        attempts.filter(|attempt| attempt.status == status).count()
    }

    /// Whether every problem is solved without a fallback.
    pub fn all_solved(&self) -> bool {
        self.count(AttemptStatus::Solved) == self.attempts.len()
    }

    /// The object that the command prints under `--json`.
    pub fn to_json(&self) -> serde_json::Value {
        serde_json::json!({
            "solved": self.count(AttemptStatus::Solved),
            "fallback": self.count(AttemptStatus::Fallback),
            "total": self.attempts.len(),
            "max_width": self.max_width,
            "problems": self.attempts,
            "stress": self.stress,
        })
    }
}

impl Serialize for Validation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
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
    /// With the values of `shown`, which is the `written` sketch in formulas.
    pub fn shown(&self, written: &Sketch, shown: &Sketch) -> Self {
        let mut plan = self.clone();
        let ends = plan.parts.iter_mut().map(|part| &mut part.values);
        for values in ends.chain([&mut plan.initial_values]) {
            *values = written.values_as(shown, values);
        }
        plan
    }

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
