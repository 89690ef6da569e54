//! Why each rule of a sketch is there, as text and as JSON.

use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};

use super::deeds::Deeds;
use super::phrases::{counted, file_name, first_few};
use super::results::CutPlan;
use super::{json, words};
use crate::features::{Evaluator, Value};
use crate::sketch::{Condition, Effect, Sketch};
use crate::task::{Instance, State};

/// A feature may count thousands of tuples, and a step have hundreds of actions. The JSON has all.
const SHOWN: usize = 8;

/// What each rule of a sketch does on some problems. It serialises as [`Explanation::to_json`].
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(crate) sketch: Sketch,
    pub(crate) deeds: Deeds,
    pub(crate) max_width: usize,
    /// The problems that were run, and those of them that the whole sketch solves.
    pub(crate) total: usize,
    pub(crate) solved: usize,
    pub(crate) rules: Vec<RuleUse>,
    pub(crate) sample: Option<CutPlan>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RuleUse {
    /// The subproblems whose end it was the first to accept, and the problems that have one.
    pub fired: usize,
    pub problems: usize,
    pub example: Option<Example>,
    pub failure: Option<Failure>,
    /// A problem that takes far longer without it.
    pub slower: Option<String>,
    /// Only if there is no failure: what it saves, and a failure at the next smaller width.
    pub saving: Option<Saving>,
    pub narrower_failure: Option<Failure>,
}

/// The factors by which runs grow without a rule.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Saving {
    /// Where the search grows most, and by how much.
    pub problem: String,
    pub search: f64,
    /// Whether that run was given up, and so would have taken more.
    pub given_up: bool,
    /// Over all problems that are still solved.
    pub plan_cost: f64,
}

/// One subproblem whose end a rule accepted.
#[derive(Clone, Debug)]
pub(crate) struct Example {
    pub problem: String,
    /// The steps before it.
    pub start: usize,
    pub actions: Vec<String>,
    pub features: Vec<Change>,
}

/// A feature at the two ends of a subproblem.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    feature: usize,
    values: [Value; 2],
    /// What it counts, or what makes its `exists` true.
    objects: [Vec<Vec<String>>; 2],
}

/// A problem that the sketch solves, and on which it sticks without the rule.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    pub problem: String,
    pub objects: usize,
    pub seed: u64,
    pub width: usize,
    /// The steps before it sticks.
    pub step: usize,
    /// The text of a problem that was made for this.
    pub pddl: Option<String>,
}

impl Change {
    /// Those of the features of which the rule asks something.
    pub fn all(
        sketch: &Sketch,
        rule: usize,
        instance: &Instance,
        ends: [(&State, &[Value]); 2],
    ) -> Vec<Self> {
        let rule = &sketch.rules[rule];
        let matters = |&own: &usize| {
            rule.conditions[own] != Condition::Any
                || ![Effect::Any, Effect::Unchanged].contains(&rule.effects[own])
        };
        let names = |tuple: &[u32]| {
            Vec::from_iter(
                tuple
                    .iter()
                    .map(|&own| instance.objects[own as usize].clone()),
            )
        };
        let change = |feature| {
            let formula = sketch.formula_of(feature);
            let members = |state| {
                Some(Evaluator::members(
                    formula.as_ref()?.subject()?,
                    instance,
                    state,
                ))
            };
            Self {
                feature,
                values: ends.map(|end| end.1[feature]),
                objects: ends.map(|end| {
                    members(end.0)
                        .iter()
                        .flatten()
                        .map(|own| names(own))
                        .collect()
                }),
            }
        };
        (0..sketch.features.len())
            .filter(matters)
            .map(change)
            .collect()
    }

    /// Such as "`n` goes from 2 to 1. Gone: (a b). At both ends: (c d)."
    fn sentence(&self, written: &Sketch, shown: &Sketch) -> String {
        let (name, is_boolean) = (
            &shown.names[self.feature],
            shown.features[self.feature].is_boolean(),
        );
        let flips = *name != written.names[self.feature];
        let [before, after] = self.values.map(|value| match is_boolean {
            true => ((value > 0) != flips).to_string(),
            false => json::value(&value).to_string().replace("\"inf\"", "∞"),
        });
        let mut text = match before == after {
            true => format!("`{name}` stays {before}."),
            false => format!("`{name}` goes from {before} to {after}."),
        };
        let [first, last] = &self.objects;
        let among = |own: &[Vec<String>], other: &[Vec<String>], is_shared: bool| {
            let other = rustc_hash::FxHashSet::from_iter(other);
            let own = own
                .iter()
                .filter(|tuple| other.contains(tuple) == is_shared);
            Vec::from_iter(own.map(|tuple| format!("`({})`", tuple.join(" "))))
        };
        for (word, tuples) in [
            ("Gone", among(first, last, false)),
            ("New", among(last, first, false)),
            ("At both ends", among(first, last, true)),
        ] {
            if !tuples.is_empty() {
                text += &format!(" {word}: {}.", first_few(&tuples, SHOWN, " "));
            }
        }
        text
    }
}

impl RuleUse {
    /// A line for each finding. Backticks mark code, and an indented line is a detail.
    pub fn findings(&self, written: &Sketch, shown: &Sketch) -> Vec<String> {
        let mut lines = vec![match self.fired {
            0 => "It never fires.".to_owned(),
            fired => format!(
                "It fires {} in {}.",
                counted(fired, "time"),
                counted(self.problems, "problem")
            ),
        }];
        if let Some(example) = &self.example {
            let (problem, actions) = (
                file_name(&example.problem),
                first_few(&example.actions, SHOWN, " "),
            );
            lines.push(format!(
                "In `{problem}`, after {}, it accepts `{actions}`:",
                counted(example.start, "step")
            ));
            let changes = example.features.iter();
            lines.extend(changes.map(|own| format!("  {}", own.sentence(written, shown))));
        }
        if let Some(saving) = &self.saving {
            lines.push(format!(
                "Without it, the search takes {}{:.1} times as much on `{}` (a state of IW(2) counts once for each object), and plans cost {:.2} times as much in all.",
                if saving.given_up { "over " } else { "" },
                saving.search,
                file_name(&saving.problem),
                saving.plan_cost
            ));
        }
        lines.extend(self.slower.iter().filter(|_| self.failure.is_none()).map(|problem| {
            format!(
                "No problem was found that sticks without it, but `{}` then takes far longer.",
                file_name(problem)
            )
        }));
        match (&self.failure, &self.narrower_failure) {
            (Some(failure), _) => lines.push(format!("Needed: {}", failure.sentence())),
            (None, Some(failure)) => lines.push(format!(
                "Needed for width {}: {}",
                failure.width,
                failure.sentence()
            )),
            (None, None) if self.slower.is_some() => {}
            (None, None) => lines
                .push("Not needed here: no problem was found that fails without it.".to_owned()),
        }
        lines
    }

    pub fn made_problem(&self) -> Option<&str> {
        self.failure
            .as_ref()
            .or(self.narrower_failure.as_ref())?
            .pddl
            .as_deref()
    }
}

impl Failure {
    fn sentence(&self) -> String {
        let problem = match self.pddl {
            Some(_) => "this problem, which was made like the given ones".to_owned(),
            None => format!("`{}`", file_name(&self.problem)),
        };
        format!(
            "without it the sketch sticks after {} on {problem} ({}, seed {}).",
            counted(self.step, "step"),
            counted(self.objects, "object"),
            self.seed
        )
    }
}

impl Explanation {
    pub(crate) fn summary(&self) -> String {
        let (solved, total) = (self.solved, counted(self.total, "problem"));
        format!(
            "The sketch solves {solved} of {total} at width ≤ {}.",
            self.max_width
        )
    }

    /// The sketch, and for each rule: how often it fires, one step that it accepts, and a problem
    /// that fails without it.
    pub fn to_text(&self) -> String {
        let shown = self.sketch.in_formulas();
        let mut text = format!(
            "{}\n{}\n",
            words::sketch(&self.sketch, &self.deeds),
            self.summary()
        );
        for (index, rule) in self.rules.iter().enumerate() {
            text += &format!("\nRule {}: {}\n", index + 1, shown.rule_text(index));
            let findings = rule.findings(&self.sketch, &shown);
            text.extend(
                findings
                    .iter()
                    .map(|line| format!("  {}\n", line.replace('`', ""))),
            );
            let made = rule.made_problem().into_iter().flat_map(str::lines);
            text.extend(made.map(|line| format!("    {line}\n")));
        }
        text
    }

    /// The object that the command prints under `--json`.
    pub fn to_json(&self) -> Json {
        let change = |own: &Change| {
            json!({
                "name": self.sketch.names[own.feature],
                "before": json::value(&own.values[0]),
                "after": json::value(&own.values[1]),
                "objects_before": own.objects[0],
                "objects_after": own.objects[1],
            })
        };
        let example = |own: &Example| {
            let features = Json::from_iter(own.features.iter().map(change));
            json!({ "problem": own.problem, "start": own.start, "actions": own.actions, "features": features })
        };
        let rule = |(index, own): (usize, &RuleUse)| {
            json!({
                "number": index + 1,
                "rule": self.sketch.rule_text(index),
                "fired": own.fired,
                "needed": own.failure.is_some(),
                "example": own.example.as_ref().map(example),
                "failure": own.failure,
                "slower": own.slower,
                "saving": own.saving,
                "narrower_failure": own.narrower_failure,
            })
        };
        json!({
            "solved": self.solved,
            "total": self.total,
            "max_width": self.max_width,
            "features": self.sketch.to_json_value()["features"],
            "rules": Json::from_iter(self.rules.iter().enumerate().map(rule)),
        })
    }
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
