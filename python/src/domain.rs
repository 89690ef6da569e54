//! A domain with its problems.

use learn_sketch::{Benchmark, Input, Limits};
use pyo3::prelude::*;

use crate::background::Background;
use crate::errors::{Outcome, invalid, warn};
use crate::input::Given;
use crate::task::Task;

#[pyclass(frozen, module = "learn_sketch._native")]
pub struct Domain(pub Benchmark);

#[pymethods]
impl Domain {
    #[new]
    fn new(py: Python<'_>, given: Given) -> Outcome<Self> {
        let benchmark = Background::default().run(py, move |link| {
            let benchmark = Benchmark::open_within(&given.into(), &link.limits())?;
            Ok(benchmark.with_limits(&Limits::default()))
        })?;
        warn(py, benchmark.warnings())?;
        Ok(Self(benchmark))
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
