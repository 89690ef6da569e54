//! The learner's answer in words and as JSON: what is proved, and on what evidence.

use serde_json::{Value as Json, json};

use super::deeds::Deeds;
use super::made::Stress;
use super::phrases::{atom_names, atoms, counted, file_name, first_few, unmet_goals};
use super::results::Validation;
use super::{changes, theorem, words};
use crate::learn::{BestAttempt, Given, Options, Outcome, Status};
use crate::sketch::{Scope, SieveOutcome, Sketch};
use crate::support::Limit;
use crate::task::{Instance, State, Task};

const PROBLEMS_NAMED: usize = 5;

/// The text tells where the best attempt sticks in so many problems; the JSON has them all.
const STUCK_SHOWN: usize = 3;

/// How much a text says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// The answer, and what is particular to this run.
    Brief,
    /// Also the paper's notation, and the caveats that hold of every run.
    Full,
}

/// A finished learning run.
pub(crate) struct Learning<'a> {
    pub outcome: &'a Outcome,
    pub options: &'a Options,
    /// The grammar as the user named it.
    pub grammar: &'a str,
    /// The training problems, in the order of the outcome's indices.
    pub problems: Vec<(&'a str, &'a Instance)>,
    /// Those of them that are in PDDL.
    pub tasks: Vec<&'a Task>,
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
        self.findings_in(Detail::Full)
    }

    fn findings_in(&self, detail: Detail) -> Vec<String> {
        let (sketch, is_full) = (self.outcome.sketch.as_ref(), detail == Detail::Full);
        let mut findings = vec![format!("{}: {}.", self.status(), self.claim(detail))];
        findings.extend(
            sketch
                .filter(|_| is_full)
                .and_then(|own| self.termination(own)),
        );
        findings.extend(self.evidence(detail));
        findings.extend(
            self.built_on()
                .into_iter()
                .flat_map(|(given, own)| changes::sentences(given, own)),
        );
        findings.extend(self.outcome.unserved.iter().map(|unserved| {
            let (problem, state) = self.state(unserved);
            format!("In {}: {}", file_name(problem), atoms(&state))
        }));
        if self.outcome.status == Status::None || (is_full && self.outcome.lower_bound > 0) {
            findings.push(
                "The proof covers rules with the paper's effects, and not the effects n=0 and n>0."
                    .to_owned(),
            );
        }
        findings
    }

    /// The width that is claimed. There is none if a training problem is known to exceed it.
    fn width(&self) -> Option<usize> {
        (self.outcome.sketch.as_ref()).map_or(Some(self.outcome.width), Sketch::width)
    }

    fn built_on(&self) -> Option<(&Given, &Sketch)> {
        self.options
            .given
            .as_ref()
            .zip(self.outcome.sketch.as_ref())
    }

    /// The scope of the sketch, or without one that of the proof.
    fn scope(&self) -> Scope {
        let own = self.outcome.sketch.as_ref().and_then(|sketch| sketch.scope);
        own.or(self.options.scope).unwrap_or_default()
    }

    fn named(&self, problems: &[usize]) -> String {
        let names = problems
            .iter()
            .map(|&index| file_name(self.problems[index].0));
        let names = first_few(&names.collect::<Vec<_>>(), PROBLEMS_NAMED, ", ");
        format!("{} ({names})", counted(problems.len(), "training problem"))
    }

    fn claim(&self, detail: Detail) -> String {
        let Outcome {
            lower_bound_width: width,
            lower_bound,
            ..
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
        let scope = match self.options.scope {
            Some(Scope::Reached) => " at the states that it reaches",
            None if self.scope() == Scope::Reached => " at all states",
            _ => "",
        };
        let no_sketch = format!("no {separating}sketch of width ≤ {width}{scope} over {grammar}");
        let cost = self.outcome.cost.unwrap_or_default();
        let stop = self
            .outcome
            .limit
            .map_or(String::new(), |limit| format!("{limit}; "));
        let bound = match lower_bound {
            _ if detail == Detail::Brief && self.outcome.sketch.is_some() => {
                ", and a cheaper sketch may exist".to_owned()
            }
            _ if *lower_bound == 0 || self.width().is_none() => String::new(),
            _ => format!(", and {no_sketch} costs less than {lower_bound}"),
        };
        match self.outcome.status {
            Status::Minimal => format!(
                "its features cost {cost}, and {no_sketch} fits the training problems for less"
            ),
            Status::Found if !self.outcome.evidence.unsolved.is_empty() => {
                format!(
                    "{stop}the sketch leaves training problems unsolved; its features cost {cost}{bound}"
                )
            }
            Status::Found => format!("{stop}its features cost {cost}{bound}"),
            Status::None if !self.outcome.assumed.is_empty() => format!(
                "{no_sketch} fits the training problems, assuming a plan for {}; \
                 the planner found none, and did not prove that there is none",
                self.named(&self.outcome.assumed)
            ),
            Status::None => format!("{no_sketch} fits the training problems"),
            Status::Limit => format!("{stop}there is no sketch yet{bound}"),
        }
    }

    fn termination(&self, sketch: &Sketch) -> Option<String> {
        let Ok(SieveOutcome::Terminating(ranking)) = sketch.terminates(self.options.termination)
        else {
            return None;
        };
        let reasons = sketch.ranking_text(&ranking).join("; ");
        Some(format!(
            "The rules terminate on problems of every size: {reasons}."
        ))
    }

    fn evidence(&self, detail: Detail) -> Vec<String> {
        let evidence = &self.outcome.evidence;
        let width = self.outcome.needed_width;
        let count = |problems: &[usize]| counted(problems.len(), "training problem");
        let mut lines = Vec::new();
        let mut say = |problems: &[usize], sentence: String| {
            lines.extend((!problems.is_empty()).then_some(sentence));
        };
        let (proved, states) = (count(&evidence.proved), counted(evidence.states, "state"));
        let scope = match self.scope() {
            Scope::All => format!("at every solvable state ({states})"),
            Scope::Reached => "at every state that the sketch leads to".to_owned(),
        };
        if self.width().is_some() {
            say(
                &evidence.proved,
                format!("Width ≤ {width} is proved on {proved}, {scope}."),
            );
        }
        let run = count(&evidence.run);
        // A sketch whose width fails on a small problem is only run on all of them.
        let reason = match evidence.proved.is_empty() {
            true => "",
            false => " too large to enumerate",
        };
        say(
            &evidence.run,
            format!("Only run, not proved: SIW_R solves {run}{reason}."),
        );
        if evidence.needs_order {
            let doubt =
                "That is under the order of successors of this seed alone: under another it fails.";
            say(&evidence.run, doubt.to_owned());
        }
        let unsolved = self.named(&evidence.unsolved);
        say(
            &evidence.unsolved,
            format!("Unsolved: SIW_R gets stuck on {unsolved}."),
        );
        let untried = self.named(&evidence.untried);
        say(
            &evidence.untried,
            format!("Untried: the budget was too small for {untried}."),
        );
        let unsolvable = self.named(&evidence.unsolvable);
        say(
            &evidence.unsolvable,
            format!("Skipped as unsolvable: {unsolvable}."),
        );
        let trivial = count(&evidence.trivial);
        say(&evidence.trivial, format!("Skipped as trivial: {trivial}."));
        if self.width().is_none() {
            lines.push(
                "No width is claimed, since a training problem has a subproblem that is too wide."
                    .to_owned(),
            );
        } else if self.outcome.sketch.is_some()
            && evidence.proved.is_empty()
            && detail == Detail::Full
        {
            lines.push("The width is proved on no training problem.".to_owned());
        }
        if width < self.outcome.width && self.width().is_some() {
            lines.push(format!(
                "It is saved with width {}, as a margin for unseen problems.",
                self.outcome.width
            ));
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

    /// How the sketch did on made problems.
    fn trial(&self, stress: &Stress) -> String {
        let (solved, total, largest) = match self.outcome.audit {
            Some(audit) => (audit.solved, audit.total, audit.largest),
            None if stress.counterexample.is_none() => (stress.tried, stress.tried, stress.largest),
            None => (0, 0, 0),
        };
        let mut lines = Vec::from_iter((total > 0).then(|| {
            format!(
                "It solves {solved} of {} like the examples, with up to {}.",
                counted(total, "made problem"),
                counted(largest, "object")
            )
        }));
        lines.extend(stress.counterexample.iter().map(|own| {
            format!(
                "It still fails on a solvable problem with {}{}. {}",
                counted(own.problem.objects, "object"),
                if own.problem.breaks.is_empty() {
                    ""
                } else {
                    ", of a kind that no example has"
                },
                own.cause
            )
        }));
        match lines.is_empty() {
            true => "No made problem was run, so nothing is known of larger ones.\n".to_owned(),
            false => lines.join("\n") + "\n",
        }
    }

    fn answer(&self, sketch: &Sketch, stress: Option<&Stress>, detail: Detail) -> String {
        let width = self.width().map_or(String::new(), |_| {
            format!(" of width ≤ {}", self.outcome.needed_width)
        });
        let trial = stress.map_or(String::new(), |own| self.trial(own));
        let deeds = Deeds::observe(sketch, self.tasks.iter().copied());
        // What has changed of a given sketch is told by the numbers of its rules.
        let words = match detail == Detail::Full || self.built_on().is_some() {
            true => words::rules(sketch, &deeds),
            false => words::sketch(sketch, &deeds),
        };
        format!(
            "Learned a sketch{width} in {:.2} s.\n{trial}\n{words}\n",
            self.seconds
        )
    }

    pub fn to_text(&self, stress: Option<&Stress>, detail: Detail) -> String {
        let sketch = self.outcome.sketch.as_ref();
        let mut text = match sketch {
            Some(sketch) => self.answer(sketch, stress, detail),
            None => format!("Learned no sketch in {:.2} s.\n\n", self.seconds),
        };
        text += "What is proved\n";
        let mut proved = match sketch.and_then(|own| own.theorem.as_ref()) {
            Some(own) => theorem::statement(own),
            None => Vec::new(),
        };
        if detail == Detail::Brief {
            proved.truncate(1);
            proved
                .iter_mut()
                .for_each(|own| own.push_str(" --verbose lists the premises."));
        }
        for finding in proved.into_iter().chain(self.findings_in(detail)) {
            text += &format!("  {finding}\n");
        }
        if let Some(attempt) = &self.outcome.attempt {
            text += &self.attempt_text(attempt);
        }
        text + match self.outcome.status {
            Status::None if !self.outcome.assumed.is_empty() => {
                "\nLeave out the problems that have no plan, or give plans with --traces.\n"
            }
            Status::None => {
                "\nTry a larger --max-width or --max-complexity, --scope reached, or --grammar full.\n"
            }
            Status::Limit if matches!(self.outcome.limit, Some(Limit::States(_))) => {
                "\nNo training problem could be enumerated or run to its end. Add smaller ones.\n"
            }
            Status::Limit if self.outcome.limit.is_none() => {
                "\nGive a --time-limit to let it search for longer.\n"
            }
            Status::Limit => "\nTry more time, or a larger --max-width.\n",
            _ if !self.outcome.evidence.unsolved.is_empty() => {
                "\nGive plans for the unsolved problems with --traces, or raise --max-states so \
                 that they are enumerated.\n"
            }
            Status::Minimal | Status::Found => "",
        }
    }

    fn attempt_text(&self, attempt: &BestAttempt) -> String {
        let mut text = format!(
            "\nThe best attempt\n  It has {}, and solves {} of {}.\n",
            counted(attempt.sketch.rules().len(), "rule"),
            attempt.solved.len(),
            counted(self.problems.len(), "training problem"),
        );
        for (problem, state) in attempt.stuck.iter().take(STUCK_SHOWN) {
            let (name, instance) = self.problems[*problem];
            text += &format!(
                "  It sticks in {}.\n    state: {}\n    unmet goals: {}\n",
                file_name(name),
                atoms(&atom_names(instance, state)),
                atoms(&unmet_goals(instance, state)),
            );
        }
        if attempt.stuck.len() > STUCK_SHOWN {
            text += &format!(
                "  It sticks in {} more.\n",
                attempt.stuck.len() - STUCK_SHOWN
            );
        }
        text + "  --save-attempt FILE saves it, and `solve --fallback` can use it.\n"
    }

    fn attempt_json(&self, attempt: &BestAttempt) -> Json {
        let stuck = attempt.stuck.iter().map(|(problem, state)| {
            let (name, instance) = self.problems[*problem];
            json!({
                "problem": name,
                "state": atom_names(instance, state),
                "unmet_goals": unmet_goals(instance, state),
            })
        });
        json!({
            "sketch": attempt.sketch.to_json_value(),
            "solved": attempt.solved.len(),
            "total": self.problems.len(),
            "stuck": stuck.collect::<Json>(),
        })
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
            "lower_bound_width": outcome.lower_bound_width,
            "width": self.width(),
            "needed_width": self.width().map(|_| outcome.needed_width),
            "scope": self.width().map(|_| self.scope().name()),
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
                "needs_order": evidence.needs_order,
                "unsolved": names(&evidence.unsolved),
                "untried": names(&evidence.untried),
                "unsolvable": evidence.unsolvable.len(),
                "trivial": evidence.trivial.len(),
            },
            "unserved": unserved.collect::<Json>(),
            "assumed": names(&outcome.assumed),
            "attempt": outcome.attempt.as_ref().map(|attempt| self.attempt_json(attempt)),
            "changes": self.built_on().map(|(given, own)| changes::to_json(given, own)),
            "findings": self.findings(),
            "proof": outcome.sketch.as_ref().and_then(|own| own.theorem.as_ref()).map(theorem::json),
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
