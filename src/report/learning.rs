//! The learner's answer in words and as JSON: what is proved, and on what evidence.

use serde_json::{Value as Json, json};

use super::phrases::{atom_names, atoms, counted, file_name, first_few};
use super::results::Validation;
use super::text;
use crate::learn::{Options, Outcome, Status};
use crate::sketch::{Sketch, Verdict};
use crate::support::Limit;
use crate::task::{Instance, State};

const PROBLEMS_NAMED: usize = 5;

/// A finished learning run.
pub(crate) struct Learning<'a> {
    pub outcome: &'a Outcome,
    pub options: &'a Options,
    /// The grammar as the user named it.
    pub grammar: &'a str,
    /// The training problems, in the order of the outcome's indices.
    pub problems: Vec<(&'a str, &'a Instance)>,
    pub seconds: f64,
}

impl Learning<'_> {
    fn status(&self) -> &'static str {
        match self.outcome.status {
            Status::Minimal => "minimal",
            Status::Found => "found",
            Status::None => "none",
            Status::Limit => "limit",
        }
    }

    /// What is proved and on what evidence, a sentence each.
    pub fn findings(&self) -> Vec<String> {
        let mut findings = vec![format!("{}: {}.", self.status(), self.claim())];
        findings.extend(
            self.outcome
                .sketch
                .iter()
                .filter_map(|sketch| self.termination(sketch)),
        );
        findings.extend(self.evidence());
        findings.extend(self.outcome.unserved.iter().map(|unserved| {
            let (problem, state) = self.state(unserved);
            format!("In {}: {}", file_name(problem), atoms(&state))
        }));
        findings
    }

    fn claim(&self) -> String {
        let Outcome {
            width, lower_bound, ..
        } = self.outcome;
        let mut grammar = format!("the grammar `{}`", self.grammar);
        if let Some(limit) = self.options.max_complexity {
            grammar += &format!(" up to complexity {limit}");
        }
        let separating = if self.options.separate_goals {
            "goal-separating "
        } else {
            ""
        };
        let no_sketch = format!("no {separating}sketch of width ≤ {width} over {grammar}");
        let cost = self.outcome.cost.unwrap_or_default();
        let stop = self
            .outcome
            .limit
            .map_or(String::new(), |limit| format!("{limit}; "));
        let bound = match lower_bound {
            0 => String::new(),
            _ => format!(", and {no_sketch} costs less than {lower_bound}"),
        };
        match self.outcome.status {
            Status::Minimal => format!(
                "its features cost {cost}, and {no_sketch} serves the training problems for less"
            ),
            Status::Found if !self.outcome.evidence.unsolved.is_empty() => {
                format!(
                    "{stop}the sketch leaves training problems unsolved; its features cost {cost}{bound}"
                )
            }
            Status::Found => format!("{stop}its features cost {cost}{bound}"),
            Status::None => format!("{no_sketch} serves the training problems"),
            Status::Limit => format!("{stop}there is no sketch yet{bound}"),
        }
    }

    fn termination(&self, sketch: &Sketch) -> Option<String> {
        let Ok(Verdict::Terminating(ranking)) = sketch.terminates(self.options.termination) else {
            return None;
        };
        let reasons = sketch.ranking_text(&ranking).join("; ");
        Some(format!(
            "The rules terminate on problems of every size: {reasons}."
        ))
    }

    fn evidence(&self) -> Vec<String> {
        let evidence = &self.outcome.evidence;
        let width = self.outcome.width;
        let count = |problems: &[usize]| counted(problems.len(), "training problem");
        let named = |problems: &[usize]| {
            let names = problems
                .iter()
                .map(|&index| file_name(self.problems[index].0));
            let names = first_few(&names.collect::<Vec<_>>(), PROBLEMS_NAMED, ", ");
            format!("{} ({names})", count(problems))
        };
        let mut lines = Vec::new();
        let mut say = |problems: &[usize], sentence: String| {
            lines.extend((!problems.is_empty()).then_some(sentence));
        };
        let (proved, states) = (count(&evidence.proved), counted(evidence.states, "state"));
        say(
            &evidence.proved,
            format!("Width ≤ {width} is proved on {proved}, at every solvable state ({states})."),
        );
        let run = count(&evidence.run);
        say(
            &evidence.run,
            format!("Only run, not proved: SIW_R solves {run} too large to enumerate."),
        );
        let unsolved = named(&evidence.unsolved);
        say(
            &evidence.unsolved,
            format!("Unsolved: SIW_R gets stuck on {unsolved}."),
        );
        let untried = named(&evidence.untried);
        say(
            &evidence.untried,
            format!("Untried: the budget was too small for {untried}."),
        );
        let unsolvable = named(&evidence.unsolvable);
        say(
            &evidence.unsolvable,
            format!("Skipped as unsolvable: {unsolvable}."),
        );
        let trivial = count(&evidence.trivial);
        say(&evidence.trivial, format!("Skipped as trivial: {trivial}."));
        if self.outcome.sketch.is_some() && evidence.proved.is_empty() {
            lines.push("The width is proved on no training problem.".to_owned());
        }
        if !self.outcome.unserved.is_empty() {
            lines.push("No one sketch gives a safe subgoal to every state below:".to_owned());
        }
        lines
    }

    fn state(&self, (problem, state): &(usize, State)) -> (&str, Vec<String>) {
        let (name, instance) = self.problems[*problem];
        (name, atom_names(instance, state))
    }

    pub fn to_text(&self) -> String {
        let mut text = match &self.outcome.sketch {
            Some(sketch) => format!(
                "Learned a sketch of width ≤ {} in {:.2} s.\n\n{}\n",
                self.outcome.width,
                self.seconds,
                text::sketch(sketch)
            ),
            None => format!("Learned no sketch in {:.2} s.\n\n", self.seconds),
        };
        text += "What is proved\n";
        for finding in self.findings() {
            text += &format!("  {finding}\n");
        }
        text + match self.outcome.status {
            Status::None => "\nTry a larger --max-width or --max-complexity, or --grammar full.\n",
            Status::Limit if matches!(self.outcome.limit, Some(Limit::States(_))) => {
                "\nNo training problem could be enumerated or run to its end. Add smaller ones.\n"
            }
            Status::Limit => "\nTry more time, or a larger --max-width.\n",
            _ if !self.outcome.evidence.unsolved.is_empty() => {
                "\nGive plans for the unsolved problems with --traces, or raise --max-states so \
                 that they are enumerated.\n"
            }
            Status::Minimal | Status::Found => "",
        }
    }

    /// A superset of the sketch's own JSON, so `--sketch` reads it too.
    pub fn to_json(&self, validation: Option<&Validation>) -> Json {
        let (outcome, evidence) = (self.outcome, &self.outcome.evidence);
        let names = |problems: &[usize]| -> Json {
            problems
                .iter()
                .map(|&index| self.problems[index].0)
                .collect()
        };
        let unserved = outcome.unserved.iter().map(|unserved| {
            let (problem, state) = self.state(unserved);
            json!({ "problem": problem, "state": state })
        });
        let mut object = json!({
            "status": self.status(),
            "cost": outcome.cost,
            "lower_bound": outcome.lower_bound,
            "width": outcome.width,
            "features": [],
            "rules": [],
            "grammar": self.grammar,
            "seconds": self.seconds,
            "examples": outcome.examples,
            "cores": outcome.cores,
            "limit": outcome.limit.map(|limit| limit.to_string()),
            "evidence": {
                "proved": evidence.proved.len(),
                "states": evidence.states,
                "run": evidence.run.len(),
                "unsolved": names(&evidence.unsolved),
                "untried": names(&evidence.untried),
                "unsolvable": evidence.unsolvable.len(),
                "trivial": evidence.trivial.len(),
            },
            "unserved": unserved.collect::<Json>(),
            "history": outcome.history,
            "validation": validation.map(Validation::to_json),
        });
        if let Some(Json::Object(sketch)) = outcome.sketch.as_ref().map(Sketch::to_json_value) {
            for (key, value) in sketch {
                object[key] = value;
            }
        }
        object
    }
}
