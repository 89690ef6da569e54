//! A domain with its problems.

use std::path::PathBuf;

use learn_sketch::job::Traces;
use learn_sketch::{Benchmark, Input, InputError, Limits};
use pyo3::prelude::*;

use crate::background::Background;
use crate::errors::{Outcome, invalid, warn};
use crate::input::{Given, inputs};
use crate::task::Task;

#[pyclass(frozen, module = "learn_sketch._native")]
pub struct Domain(pub Benchmark);

impl Domain {
    fn read(
        py: Python<'_>,
        open: impl FnOnce(&Limits) -> Result<Benchmark, InputError> + Send + 'static,
    ) -> Outcome<Self> {
        let benchmark = Background::default().run(py, move |link| {
            Ok(open(&link.limits())?.with_limits(&Limits::default()))
        })?;
        warn(py, benchmark.warnings())?;
        Ok(Self(benchmark))
    }
}

#[pymethods]
impl Domain {
    #[new]
    fn new(py: Python<'_>, given: Given) -> Outcome<Self> {
        Self::read(py, move |limits| {
            Benchmark::open_within(&given.into(), limits)
        })
    }

    #[staticmethod]
    fn from_traces(
        py: Python<'_>,
        trajectories: Vec<Given>,
        problems: Vec<Given>,
        goal: Vec<String>,
        constants: Vec<String>,
    ) -> Outcome<Self> {
        let mut traces = Traces::default();
        (traces.trajectories, traces.problems) = (inputs(trajectories), inputs(problems));
        (traces.goal, traces.constants) = (goal, constants);
        Self::read(py, move |limits| Benchmark::from_traces(&traces, limits))
    }

    /// How its actions were learned, as JSON and as text, and the files that it was learned from.
    fn action_model(&self) -> Option<(String, String, Vec<PathBuf>)> {
        let (model, files) = (self.0.action_model()?, self.0.logged_files().to_vec());
        Some((model.to_json().to_string(), model.to_text(), files))
    }

    fn problem_of(&self, trajectory: Given) -> Outcome<Given> {
        Ok(Input::Text(self.0.problem_of(Input::from(trajectory).read()?)?).into())
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn source(&self) -> Given {
        Input::Text(self.0.source().clone()).into()
    }

    #[getter]
    fn built_in(&self) -> Option<&'static str> {
        self.0.built_in().map(|built_in| built_in.name)
    }

    fn train(&self) -> Outcome<Vec<Given>> {
        Ok(self.0.train(&[])?.into_iter().map(Given::from).collect())
    }

    fn tests(&self, seed: u64) -> Outcome<Vec<Given>> {
        Ok(self
            .0
            .tests(&[], seed)?
            .into_iter()
            .map(Given::from)
            .collect())
    }

    fn generate(&self, size: usize, items: Option<usize>, seed: u64) -> Outcome<Given> {
        let built_in = self.0.built_in();
        let built_in = built_in.ok_or_else(|| invalid("only a built-in domain has a generator"))?;
        Ok(Input::Text(built_in.generate_with(size, items, seed)?).into())
    }

    fn task(&self, py: Python<'_>, problem: Given) -> Outcome<Task> {
        let task = Task::read(py, self.0.clone(), problem.into())?;
        warn(py, task.problem().warnings())?;
        Ok(task)
    }
}
