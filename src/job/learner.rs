//! Learning from a training set within limits that hold, and what comes of it.

use std::path::Path;
use std::time::Instant;

use serde::{Serialize, Serializer};

use super::benchmark::Benchmark;
use super::error::Error;
use super::generator::Generator;
use super::input::Input;
use super::training::TrainingSet;
use super::watchdog::{self, News};
use crate::features::{Expr, Grammar};
use crate::learn::{Event, Given, Incumbent, Options, Outcome, Width, learn_with};
use crate::report::explanation::Explanation;
use crate::report::html::Page;
use crate::report::learning::{Detail, Learning};
use crate::report::made::{self, MadeProblem, Stress};
use crate::report::results::Validation;
use crate::sketch::{Scope, Sketch};
use crate::support::{InputError, Source};
use crate::task::Model;

/// Learns sketches. Unlike [`learn`](crate::learn::learn), it returns within two seconds of a limit
/// even if the SAT solver is in a long call.
#[derive(Clone, Debug)]
pub struct Learner {
    /// How to learn. Set the grammar with [`Learner::use_grammar`], so that results can name it.
    pub options: Options,
    /// Whether sketches are also judged on problems that are made like the training problems, and
    /// mended where they fail.
    pub stress: bool,
    grammar: String,
}

impl Default for Learner {
    fn default() -> Self {
        Self {
            options: Options::default(),
            stress: false,
            grammar: "default".to_owned(),
        }
    }
}

impl Learner {
    /// The default learner. A built-in domain has a recommended width and enough problems; for any
    /// other it chooses the width, and makes problems.
    pub fn new(benchmark: &Benchmark) -> Self {
        let (mut learner, built_in) = (Self::default(), benchmark.built_in());
        learner.options.max_width = built_in.map_or(Width::Auto, |own| Width::Exactly(own.width));
        learner.stress = built_in.is_none();
        learner
    }

    /// Takes the features from the built-in grammar of this name, or from a grammar file.
    ///
    /// # Errors
    ///
    /// If there is no such grammar, or it cannot be read.
    pub fn use_grammar(&mut self, name_or_path: impl AsRef<Path>) -> Result<(), InputError> {
        let path = name_or_path.as_ref();
        let name = path.display().to_string();
        self.options.grammar = match Grammar::named(&name) {
            Some(grammar) => grammar,
            None if path.exists() => Grammar::parse(&Source::read(path)?)?,
            None => {
                let built_in = Vec::from_iter(Grammar::names()).join(", ");
                return Err(InputError::new(&name, "no such file or built-in grammar")
                    .with_help(format!("the built-in grammars are {built_in}"))
                    .suggest(&name, Grammar::names()));
            }
        };
        self.grammar = name;
        Ok(())
    }

    /// Adds a feature to the grammar that is in use.
    pub fn add_feature(&mut self, feature: Expr) {
        self.grammar += &format!(" + {feature}");
        (self.options.grammar.listed).push(toml::Spanned::new(0..0, feature));
    }

    /// Builds on a sketch: its features stay, its rules do where they can, and the rest is learned.
    /// This sets the width, the scope and the termination criterion to the sketch's own.
    ///
    /// # Errors
    ///
    /// If one of its features is a procedure.
    pub fn build_on(&mut self, sketch: &Sketch) -> Result<(), InputError> {
        let given = Given::new(sketch).map_err(|name| {
            InputError::new(
                name,
                "this feature is a procedure, and the learner builds only on expressions",
            )
        })?;
        let options = &mut self.options;
        options.max_width = sketch.width().map_or(options.max_width, Width::Exactly);
        // Hand-written sketches seldom serve states that they never lead to.
        options.scope = Some(sketch.scope().unwrap_or(Scope::Reached));
        (options.termination, options.given) = (sketch.termination(), Some(given));
        Ok(())
    }

    /// Learns a sketch, and tells `observer` of its progress and of each better sketch.
    ///
    /// # Errors
    ///
    /// As [`learn`](crate::learn::learn).
    pub fn learn(
        &self,
        set: &TrainingSet,
        observer: impl FnMut(News<'_>),
    ) -> Result<Learned, Error> {
        match (self.stress).then(|| Generator::like(set, &self.options.limits)) {
            Some(Some(generator)) => self.harden(set, &generator, observer),
            _ => self.run(set, observer),
        }
    }

    pub(super) fn run(
        &self,
        set: &TrainingSet,
        observer: impl FnMut(News<'_>),
    ) -> Result<Learned, Error> {
        let start = Instant::now();
        let (own_set, options) = (set.clone(), self.options.clone());
        let work = move |incumbent: &Incumbent, observer: &mut dyn FnMut(Event)| {
            learn_with(&own_set.training(), &options, incumbent, observer)
        };
        Ok(Learned {
            outcome: watchdog::watch(&self.options.limits, work, observer)?,
            validation: None,
            stress: None,
            made: None,
            seconds: (set.read_time + start.elapsed()).as_secs_f64(),
            learner: self.clone(),
            set: set.clone(),
        })
    }
}

/// A finished learning run. It serialises as [`Learned::to_json`].
#[derive(Clone, Debug)]
pub struct Learned {
    /// The sketch, what is proved of it, and the evidence.
    pub outcome: Outcome,
    /// How the sketch did on held-out problems. Set it to have that in the JSON and the page.
    pub validation: Option<Validation>,
    /// How it did on made problems.
    pub stress: Option<Stress>,
    /// What hardening has added to the set, if it was hardened.
    pub(crate) made: Option<Vec<MadeProblem>>,
    pub(super) seconds: f64,
    pub(super) learner: Learner,
    pub(super) set: TrainingSet,
}

impl Learned {
    /// The best sketch, if there is one.
    pub fn sketch(&self) -> Option<&Sketch> {
        self.outcome.sketch.as_ref()
    }

    /// The problems that [`Learner::harden`] has added to the training set.
    pub fn made(&self) -> &[MadeProblem] {
        self.made.as_deref().unwrap_or_default()
    }

    /// The number of problems in the validation that are not training problems.
    pub(crate) fn held_out(&self) -> usize {
        let attempts = self.validation.iter().flat_map(|own| &own.attempts);
        let tests = Input::paths(attempts.map(|own| &own.problem));
        tests.len() - self.set.overlap(&tests).len()
    }

    fn hardening(&self) -> Option<String> {
        self.sketch()?;
        Some(made::hardening(
            self.made.as_ref()?,
            self.set.problems().len() + self.made().len(),
        ))
    }

    pub(super) fn report(&self) -> Learning<'_> {
        let problems = self.set.problems().iter();
        let problems = problems.map(|own| (own.name(), own.model().instance()));
        let made = self.made().iter().zip(&self.outcome.made);
        let made = made.map(|(named, own)| (named.name.as_str(), own.task.instance()));
        Learning {
            outcome: &self.outcome,
            options: &self.learner.options,
            grammar: &self.learner.grammar,
            problems: problems.chain(made).collect(),
            tasks: (self.set.problems().iter().filter_map(|own| own.task()))
                .chain(self.outcome.made.iter().map(|own| &own.task))
                .collect(),
            seconds: self.seconds,
        }
    }

    /// How the sketch did on made problems, the sketch in words, and what is proved.
    pub fn to_text(&self) -> String {
        self.report().to_text(self.stress.as_ref(), Detail::Brief)
    }

    /// The same in the paper's notation, with every caveat and the counterexample.
    pub(crate) fn to_full_text(&self) -> String {
        let mut text = self.report().to_text(self.stress.as_ref(), Detail::Full);
        let stress = self.stress.iter().map(Stress::to_text);
        let made = String::from_iter(
            self.hardening()
                .map(|own| own + "\n")
                .into_iter()
                .chain(stress),
        );
        if !made.is_empty() {
            text += "\nOn made problems\n";
            text.extend(
                made.lines()
                    .map(|line| format!("  {line}").trim_end().to_owned() + "\n"),
            );
        }
        text
    }

    /// The object that the command prints under `--json`. It can be read as a sketch too.
    pub fn to_json(&self) -> serde_json::Value {
        let mut object = self.report().to_json(self.validation.as_ref());
        object["stress"] = serde_json::json!(self.stress);
        object["audit"] = serde_json::json!(self.outcome.audit);
        object["made"] = serde_json::json!(self.made);
        if let Some((sentence, findings)) = self.hardening().zip(object["findings"].as_array_mut())
        {
            findings.push(sentence.into());
        }
        if self.validation.is_some() {
            object["validation"]["held_out"] = self.held_out().into();
        }
        object
    }

    /// A self-contained web page.
    pub fn to_html(&self) -> String {
        self.to_html_with(None)
    }

    /// The same, with what the rules do.
    pub(crate) fn to_html_with(&self, explanation: Option<&Explanation>) -> String {
        let article = if self.sketch().is_some() { "A" } else { "No" };
        let domain = self.set.problems()[0].model().instance().vocabulary();
        let page = Page {
            title: &format!("{article} sketch for {}", domain.name),
            sketch: self.sketch(),
            findings: &[self.report().findings(), Vec::from_iter(self.hardening())].concat(),
            history: &self.outcome.history,
            validation: self.validation.as_ref(),
            explanation,
            stress: self.stress.as_ref(),
        };
        page.render()
    }
}

impl Serialize for Learned {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
