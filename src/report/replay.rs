//! Whether a plan is valid, and the values of features along it and its subproblems, as text and as JSON.

use serde_json::{Value as Json, json};

use super::json;
use super::phrases::counted;
use super::table::table;
use crate::features::{Definition, Evaluator, INFINITY, Value};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};
use crate::task::{InvalidPlan, Model, Plan, Replay, Task, replay_within};

pub(crate) struct ReplayReport<'a> {
    task: &'a Task,
    plan: &'a Plan,
    features: &'a [Definition],
    replayed: Result<Replay, InvalidPlan>,
    /// The values in each state. An invalid plan has states up to the step that fails.
    rows: Vec<Vec<Value>>,
    /// The same for the features of a sketch.
    sketch: Option<(&'a Sketch, Vec<Vec<Value>>)>,
}

/// The steps of a subproblem, and the rule that accepts its end. The last may have none.
type Cut = (std::ops::Range<usize>, Option<usize>);

/// Each subproblem ends at the first state that a rule accepts.
fn cuts(sketch: &Sketch, rows: &[Vec<Value>]) -> Vec<Cut> {
    let (mut cuts, mut start) = (Vec::new(), 0);
    for end in 1..rows.len() {
        let rule = sketch.accepting_rule(&rows[start], &rows[end]);
        if rule.is_some() || end + 1 == rows.len() {
            cuts.push((start..end, rule));
            start = end;
        }
    }
    cuts
}

impl<'a> ReplayReport<'a> {
    pub fn new(
        task: &'a Task,
        plan: &'a Plan,
        features: &'a [Definition],
        sketch: Option<&'a Sketch>,
        limits: &Limits,
    ) -> Result<Result<Self, Limit>, InputError> {
        let all = [features, sketch.map_or(&[], Sketch::features)].concat();
        let evaluator = Evaluator::new(&all, task.instance())?.within(limits);
        Ok(replay_within(task, plan, limits).and_then(|replayed| {
            let taken = replayed
                .as_ref()
                .map_or_else(|invalid| invalid.step - 1, |_| plan.actions().len());
            let mut rows = Vec::new();
            if !features.is_empty() || sketch.is_some() {
                let mut state = task.initial_state();
                rows.push(evaluator.values(&state));
                for action in &plan.actions()[..taken] {
                    limits.check()?;
                    state = task.apply(&state, action);
                    rows.push(evaluator.values(&state));
                }
                limits.check()?;
            }
            let own = rows.iter_mut().map(|row| row.split_off(features.len()));
            Ok(Self {
                sketch: sketch.map(|sketch| (sketch, own.collect())),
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
            + &self.cuts_text()
            + &match &self.replayed {
                Ok(replayed) => format!("valid: {steps}, cost {}", replayed.cost),
                Err(invalid) => format!("invalid: {invalid}"),
            }
    }

    fn actions(&self, cut: &Cut) -> Vec<String> {
        let actions = self.plan.actions()[cut.0.clone()].iter();
        actions.map(|own| self.task.action_name(own)).collect()
    }

    fn cuts_text(&self) -> String {
        let Some((sketch, rows)) = &self.sketch else {
            return String::new();
        };
        let shown = sketch.in_formulas();
        let values = |state: usize| shown.values_text(&sketch.values_as(&shown, &rows[state]));
        let mut text = format!(
            "{}\nAt the start: {}\n",
            super::words::rules(sketch, &Default::default()),
            values(0)
        );
        for cut in cuts(sketch, rows) {
            let steps = cut.0.clone().zip(self.actions(&cut));
            text.extend(steps.map(|(step, action)| format!("  {:>4}  {action}\n", step + 1)));
            let reason = match cut.1 {
                Some(rule) => format!("Rule {} {}", rule + 1, shown.rule_text(rule)),
                None if self.is_valid() => "The goal, by no rule".to_owned(),
                None => "No rule accepts this".to_owned(),
            };
            text += &format!("{reason}: {}\n", values(cut.0.end));
        }
        text + "\n"
    }

    fn cuts_json(&self, sketch: &Sketch, rows: &[Vec<Value>]) -> Json {
        let values = |state: usize| {
            let names = sketch.names().iter().cloned();
            Json::Object(names.zip(rows[state].iter().map(json::value)).collect())
        };
        let cut = |cut: &Cut| {
            json!({
                "start": cut.0.start,
                "end": cut.0.end,
                "actions": self.actions(cut),
                "rule": cut.1.map(|rule| rule + 1),
                "before": values(cut.0.start),
                "after": values(cut.0.end),
            })
        };
        cuts(sketch, rows).iter().map(cut).collect()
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
            "subproblems": self.sketch.as_ref().map(|(sketch, rows)| self.cuts_json(sketch, rows)),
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
    let vocabulary = Some(&**task.instance().vocabulary());
    let sentence = |own: &Definition| {
        own.expr()
            .map_or_else(|| own.sentence(), |expr| expr.sentence_in(vocabulary))
    };
    let legend = names.iter().zip(features);
    let legend: String = legend
        .map(|(name, feature)| format!("  {name}: {}\n", sentence(feature)))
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
