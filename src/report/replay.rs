//! Whether a plan is valid, and the values of features along it, as text and as JSON.

use serde_json::{Value as Json, json};

use super::json;
use super::phrases::counted;
use super::table::table;
use crate::features::{Definition, Evaluator, INFINITY, Value};
use crate::support::{InputError, Limit, Limits};
use crate::task::{InvalidPlan, Model, Plan, Replay, Task, replay_within};

pub(crate) struct ReplayReport<'a> {
    task: &'a Task,
    plan: &'a Plan,
    features: &'a [Definition],
    replayed: Result<Replay, InvalidPlan>,
    /// The values in each state. An invalid plan has states up to the step that fails.
    rows: Vec<Vec<Value>>,
}

impl<'a> ReplayReport<'a> {
    pub fn new(
        task: &'a Task,
        plan: &'a Plan,
        features: &'a [Definition],
        limits: &Limits,
    ) -> Result<Result<Self, Limit>, InputError> {
        let evaluator = Evaluator::new(features, task.instance())?.within(limits);
        Ok(replay_within(task, plan, limits).and_then(|replayed| {
            let taken = replayed
                .as_ref()
                .map_or_else(|invalid| invalid.step - 1, |_| plan.actions().len());
            let mut rows = Vec::new();
            if !features.is_empty() {
                let mut state = task.initial_state();
                rows.push(evaluator.values(&state));
                for action in &plan.actions()[..taken] {
                    limits.check()?;
                    state = task.apply(&state, action);
                    rows.push(evaluator.values(&state));
                }
                limits.check()?;
            }
            Ok(Self {
                task,
                plan,
                features,
                replayed,
                rows,
            })
        }))
    }

    pub fn is_valid(&self) -> bool {
        self.replayed.is_ok()
    }

    pub fn to_text(&self) -> String {
        let steps = counted(self.plan.actions().len(), "step");
        values_table(self.task, self.plan, self.features, &self.rows)
            + &match &self.replayed {
                Ok(replayed) => format!("valid: {steps}, cost {}", replayed.cost),
                Err(invalid) => format!("invalid: {invalid}"),
            }
    }

    pub fn to_json(&self) -> Json {
        let column = |feature: usize| {
            Json::from_iter(self.rows.iter().map(|row| json::value(&row[feature])))
        };
        let replayed = self.replayed.as_ref();
        json!({
            "valid": replayed.is_ok(),
            "cost": replayed.ok().and_then(|replayed| json::cost(replayed.cost)),
            "plan_length": self.plan.actions().len(),
            "step": replayed.err().map(|invalid| invalid.step),
            "explanation": replayed.err().map(ToString::to_string),
            "values": (0..self.features.len()).map(column).collect::<Json>(),
        })
    }
}

fn values_table(task: &Task, plan: &Plan, features: &[Definition], rows: &[Vec<Value>]) -> String {
    if features.is_empty() {
        return String::new();
    }
    let names: Vec<String> = (1..=features.len())
        .map(|number| format!("f{number}"))
        .collect();
    let legend = names.iter().zip(features);
    let legend: String = legend
        .map(|(name, feature)| format!("  {name}: {}\n", feature.sentence()))
        .collect();
    let actions = plan.actions().iter().map(|action| task.action_name(action));
    let actions = std::iter::once(String::new()).chain(actions);
    let rows = rows
        .iter()
        .zip(actions)
        .enumerate()
        .map(|(step, (values, action))| {
            let values = values.iter().map(|&value| match value {
                INFINITY => "∞".to_owned(),
                _ => value.to_string(),
            });
            [step.to_string(), action]
                .into_iter()
                .chain(values)
                .collect()
        });
    let header = ["step", "action"]
        .into_iter()
        .chain(names.iter().map(String::as_str));
    format!(
        "{legend}\n{}\n",
        table(&Vec::from_iter(header), &Vec::from_iter(rows))
    )
}
