//! The keyword arguments of each job, checked and turned into the library's options.

use std::path::PathBuf;
use std::time::Duration;

use learn_sketch::features::Expr;
use learn_sketch::job::{Checker, MAX_COMPLEXITY, MAX_WIDTH, StressOptions};
use learn_sketch::learn::Width;
use learn_sketch::sketch::{Scope, Termination};
use learn_sketch::support::allowed_memory;
use learn_sketch::{Benchmark, Learner, Limits, SolveOptions, Source};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{Outcome, choose, invalid, named};
use crate::input::Given;
use crate::sketch::Sketch;

/// Keyword arguments. One that is absent or `None` leaves the library's default.
#[derive(FromPyObject)]
pub struct Arguments<'py>(Bound<'py, PyDict>);

impl<'py> Arguments<'py> {
    pub fn learner(&self, benchmark: Option<&Benchmark>) -> Outcome<Learner> {
        let mut learner = benchmark.map_or_else(Learner::default, Learner::new);
        learner.options.limits = self.limits()?;
        if let Some(grammar) = self.get::<PathBuf>("grammar", "a name or a path")? {
            learner.use_grammar(grammar)?;
        }
        for text in self
            .get::<Vec<String>>("features", "a list of strings")?
            .into_iter()
            .flatten()
        {
            let source = Source::new("features", text);
            learner.add_feature(
                benchmark.map_or_else(|| Expr::parse(&source), |own| own.feature(&source))?,
            );
        }
        if let Some(sketch) = self.get::<Py<Sketch>>("from_sketch", "a sketch")? {
            learner.build_on(&sketch.get().0)?;
        }
        let options = &mut learner.options;
        options.max_width = match self.get::<String>("max_width", "a word") {
            Ok(Some(word)) if word == "auto" => Width::Auto,
            Ok(Some(_)) => return Err(invalid("max_width must be a number or 'auto'")),
            _ => self.max_width()?.map_or(options.max_width, Width::Exactly),
        };
        options.max_complexity = self.up_to("max_complexity", MAX_COMPLEXITY)?;
        options.max_states = self
            .up_to("max_states", usize::MAX)?
            .unwrap_or(options.max_states);
        options.termination = self
            .choice("termination", &Termination::ALL, Termination::name)?
            .unwrap_or(options.termination);
        options.scope = self
            .choice("scope", &Scope::ALL, Scope::name)?
            .or(options.scope);
        options.separate_goals = self.flag("separate_goals")?;
        options.seed = self.seed()?;
        Ok(learner)
    }

    pub fn solve_options(&self) -> Outcome<SolveOptions> {
        let mut options = SolveOptions::default();
        options.search = (self.get::<String>("search", "a string")?)
            .map(|word| named("search", &word))
            .transpose()?;
        options.order = self.order()?;
        options.max_width = self.max_width()?;
        options.time_limit = self.time_limit()?;
        let shorten = self.get("shorten", "True, False or None")?;
        (options.shorten, options.no_shorten) = (shorten == Some(true), shorten == Some(false));
        options.fallback = self.flag("fallback")?;
        options.seed = self.seed()?;
        options.limits = self.memory_limit()?;
        Ok(options)
    }

    pub fn stress_options(&self) -> Outcome<StressOptions> {
        let mut options = StressOptions::default();
        options.max_width = self.max_width()?;
        options.all_up_to = self.up_to("all_up_to", usize::MAX)?;
        options.effort = self.effort()?.unwrap_or(options.effort);
        options.seed = self.seed()?;
        options.limits = self.limits()?;
        Ok(options)
    }

    pub fn effort(&self) -> Outcome<Option<u32>> {
        match self.up_to("effort", u32::MAX)? {
            Some(0) => Err(invalid("effort must be at least 1")),
            effort => Ok(effort),
        }
    }

    pub fn laws(&self) -> Outcome<Option<Given>> {
        self.get("laws", "a path or a text")
    }

    pub fn generator(&self) -> Outcome<Option<Py<PyAny>>> {
        self.get("generator", "a function")
    }

    pub fn checker(&self) -> Outcome<Checker> {
        let mut checker = Checker::default();
        checker.max_width = self.max_width()?;
        checker.termination = self.choice("termination", &Termination::ALL, Termination::name)?;
        checker.scope = self.choice("scope", &Scope::ALL, Scope::name)?;
        checker.order = self.order()?;
        checker.max_states = self.up_to("max_states", usize::MAX)?;
        checker.limits = self.limits()?;
        Ok(checker)
    }

    /// As many as the command allows.
    pub fn threads(&self) -> Outcome<Option<usize>> {
        match self.up_to("threads", 1024)? {
            Some(0) => Err(invalid("threads must be at least 1")),
            threads => Ok(threads),
        }
    }

    fn max_width(&self) -> Outcome<Option<usize>> {
        self.up_to("max_width", MAX_WIDTH)
    }

    fn seed(&self) -> Outcome<u64> {
        Ok(self.up_to("seed", u64::MAX)?.unwrap_or(0))
    }

    fn order(&self) -> Outcome<Vec<String>> {
        Ok(self.get("order", "a list of names")?.unwrap_or_default())
    }

    /// The limits on time and memory of a call that starts now.
    fn limits(&self) -> Outcome<Limits> {
        let time = self.time_limit()?.into_iter();
        Ok(time.fold(self.memory_limit()?, Limits::with_time))
    }

    fn time_limit(&self) -> Outcome<Option<Duration>> {
        match self.get::<f64>("time_limit", "a number of seconds")? {
            None => Ok(None),
            // No duration is as long as infinity.
            Some(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).ok()),
            Some(other) => Err(invalid(format!(
                "time_limit must be 0 or more, not {other}"
            ))),
        }
    }

    fn memory_limit(&self) -> Outcome<Limits> {
        let given = match self.get::<f64>("memory_limit", "a number of megabytes")? {
            None => None,
            Some(size) if size > 0.0 => Some((size * 1024.0 * 1024.0) as usize),
            Some(other) => {
                let cause = format!("memory_limit must be positive, not {other}");
                return Err(invalid(cause));
            }
        };
        let least = given.into_iter().chain(allowed_memory()).min();
        Ok((least.into_iter()).fold(Limits::default(), Limits::with_process_memory))
    }

    pub fn flag(&self, name: &str) -> Outcome<bool> {
        Ok(self.get(name, "True or False")?.unwrap_or(false))
    }

    fn choice<T: Copy>(
        &self,
        name: &str,
        all: &[T],
        word: fn(T) -> &'static str,
    ) -> Outcome<Option<T>> {
        let choices = Vec::from_iter(all.iter().map(|&own| (word(own), own)));
        let word = self.get::<String>(name, "a string")?;
        word.map(|word| choose(name, &word, &choices)).transpose()
    }

    fn up_to<T>(&self, name: &str, most: T) -> Outcome<Option<T>>
    where
        T: TryFrom<i128> + PartialOrd + std::fmt::Display,
    {
        let Some(number) = self.get::<i128>(name, "an integer")? else {
            return Ok(None);
        };
        match T::try_from(number) {
            Ok(within) if within <= most => Ok(Some(within)),
            _ => Err(invalid(format!(
                "{name} must be from 0 to {most}, not {number}"
            ))),
        }
    }

    fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, expected: &str) -> Outcome<Option<T>> {
        let Some(value) = self.0.get_item(name)?.filter(|value| !value.is_none()) else {
            return Ok(None);
        };
        let refusal = |_| PyTypeError::new_err(format!("{name} must be {expected}, not {value:?}"));
        Ok(Some(value.extract().map_err(refusal)?))
    }
}
