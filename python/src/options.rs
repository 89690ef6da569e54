//! The keyword arguments of each job, checked and turned into the library's options.

use std::path::PathBuf;
use std::time::Duration;

use learn_sketch::job::{Checker, MAX_COMPLEXITY, MAX_WIDTH, Search};
use learn_sketch::learn::Width;
use learn_sketch::sketch::Termination;
use learn_sketch::{Learner, Limits, SolveOptions};
use pyo3::prelude::*;

use crate::errors::{Outcome, choose, invalid};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct LearnArguments {
    max_width: Option<NumberOrWord>,
    grammar: PathBuf,
    max_complexity: Option<i64>,
    max_states: Option<i64>,
    termination: String,
    separate_goals: bool,
    time_limit: Option<f64>,
    memory_limit: Option<f64>,
    seed: u64,
}

#[derive(FromPyObject)]
enum NumberOrWord {
    #[pyo3(annotation = "int")]
    Number(i64),
    #[pyo3(annotation = "str")]
    Word(String),
}

impl LearnArguments {
    /// The limits of the whole call, reading included.
    pub fn limits(&self, limits: Limits) -> Outcome<Limits> {
        let limits = seconds(self.time_limit)?
            .into_iter()
            .fold(limits, Limits::with_time);
        with_megabytes(limits, self.memory_limit)
    }

    pub fn learner(&self, mut learner: Learner, limits: Limits) -> Outcome<Learner> {
        learner.use_grammar(&self.grammar)?;
        let options = &mut learner.options;
        options.max_width = match &self.max_width {
            None => options.max_width,
            Some(NumberOrWord::Number(width)) => {
                Width::Exactly(up_to("max_width", *width, MAX_WIDTH)?)
            }
            Some(NumberOrWord::Word(word)) if word == "auto" => Width::Auto,
            Some(NumberOrWord::Word(_)) => {
                return Err(invalid("max_width must be a number or 'auto'"));
            }
        };
        let complexity = optional(
            "max_complexity",
            self.max_complexity,
            MAX_COMPLEXITY as usize,
        )?;
        options.max_complexity = complexity.map(|limit| limit as u32);
        options.max_states = max_states(self.max_states)?.unwrap_or(options.max_states);
        options.termination = termination(&self.termination)?;
        options.separate_goals = self.separate_goals;
        options.seed = self.seed;
        options.limits = limits;
        Ok(learner)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SolveArguments {
    search: Option<String>,
    order: Vec<String>,
    max_width: Option<i64>,
    time_limit: Option<f64>,
    memory_limit: Option<f64>,
    shorten: bool,
    seed: u64,
}

impl SolveArguments {
    pub fn options(self, limits: Limits) -> Outcome<SolveOptions> {
        let searches = Vec::from_iter(Search::ALL.iter().map(|&search| (search.name(), search)));
        let mut options = SolveOptions::default();
        options.search = self
            .search
            .map(|name| choose("search", &name, &searches))
            .transpose()?;
        options.order = self.order;
        options.max_width = optional("max_width", self.max_width, MAX_WIDTH)?;
        options.time_limit = seconds(self.time_limit)?;
        options.shorten = self.shorten;
        options.seed = self.seed;
        options.limits = with_megabytes(limits, self.memory_limit)?;
        Ok(options)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CheckArguments {
    max_width: Option<i64>,
    termination: Option<String>,
    order: Vec<String>,
    max_states: Option<i64>,
    time_limit: Option<f64>,
    memory_limit: Option<f64>,
}

impl CheckArguments {
    pub fn checker(self, limits: Limits) -> Outcome<Checker> {
        let limits = seconds(self.time_limit)?
            .into_iter()
            .fold(limits, Limits::with_time);
        let mut checker = Checker::default();
        checker.max_width = optional("max_width", self.max_width, MAX_WIDTH)?;
        checker.termination = self.termination.as_deref().map(termination).transpose()?;
        checker.order = self.order;
        checker.max_states = max_states(self.max_states)?;
        checker.limits = with_megabytes(limits, self.memory_limit)?;
        Ok(checker)
    }
}

fn up_to(argument: &str, value: i64, most: usize) -> Outcome<usize> {
    let within = usize::try_from(value).ok().filter(|&value| value <= most);
    within.ok_or_else(|| invalid(format!("{argument} must be from 0 to {most}, not {value}")))
}

fn optional(argument: &str, value: Option<i64>, most: usize) -> Outcome<Option<usize>> {
    value.map(|value| up_to(argument, value, most)).transpose()
}

fn max_states(value: Option<i64>) -> Outcome<Option<usize>> {
    optional("max_states", value, usize::MAX)
}

fn termination(name: &str) -> Outcome<Termination> {
    let criteria = [
        ("sieve", Termination::Sieve),
        ("bounded", Termination::Bounded),
    ];
    choose("termination", name, &criteria)
}

fn seconds(time_limit: Option<f64>) -> Outcome<Option<Duration>> {
    match time_limit {
        None => Ok(None),
        // No duration is as long as infinity.
        Some(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).ok()),
        Some(other) => Err(invalid(format!(
            "time_limit must be a number of seconds, not {other}"
        ))),
    }
}

fn with_megabytes(limits: Limits, memory_limit: Option<f64>) -> Outcome<Limits> {
    match memory_limit {
        None => Ok(limits),
        Some(megabytes) if megabytes > 0.0 => {
            Ok(limits.with_memory((megabytes * 1024.0 * 1024.0) as usize))
        }
        Some(other) => Err(invalid(format!(
            "memory_limit must be a number of megabytes, not {other}"
        ))),
    }
}
