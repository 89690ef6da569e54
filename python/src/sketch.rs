//! A sketch: reading and writing it, and its features on states.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use learn_sketch::features::{Evaluator, INFINITY, Value};
use learn_sketch::job::{Files, embed};
use learn_sketch::{Format, Input};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::domain::Domain;
use crate::errors::{Outcome, Raises, invalid, named, warn};
use crate::input::Given;
use crate::procedure::Procedure;
use crate::task::State;

#[pyclass(frozen, module = "learn_sketch._native")]
pub struct Sketch(pub learn_sketch::Sketch, pub Vec<Arc<dyn Raises>>);

impl From<learn_sketch::Sketch> for Sketch {
    fn from(sketch: learn_sketch::Sketch) -> Self {
        Self(sketch, Vec::new())
    }
}

/// Writes a file whole or not at all, and never in place of PDDL or of a file that was `read` for it.
#[pyfunction]
pub fn write_file(path: PathBuf, text: &str, read: Vec<PathBuf>) -> Outcome<()> {
    if path.is_file() && std::fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    let files = Files::default();
    files.read(read)?;
    Ok(files.named(&path)?.write(text)?)
}

impl Sketch {
    /// The values in each state. Neighbours of one task share the work on its static atoms.
    fn evaluate(&self, states: &[&State]) -> Outcome<Vec<Vec<Value>>> {
        let mut rows = Vec::with_capacity(states.len());
        for run in states.chunk_by(|a, b| a.is_of_the_task_of(b)) {
            let evaluator = Evaluator::new(self.0.features(), run[0].instance())?;
            rows.extend(run.iter().map(|state| evaluator.values(&state.state)));
        }
        self.1.iter().try_for_each(|own| own.check())?;
        Ok(rows)
    }
}

#[pymethods]
impl Sketch {
    #[new]
    fn new(
        given: Given,
        domain: Option<&Domain>,
        functions: BTreeMap<String, Py<PyAny>>,
    ) -> Outcome<Self> {
        let input = Input::from(given);
        let mut sketch = Self::from(match domain {
            Some(Domain(benchmark)) => benchmark.sketch(&input)?,
            None => learn_sketch::Sketch::parse(&input.read()?)?,
        });
        for (name, function) in functions {
            let mut features = sketch.0.names().iter().zip(sketch.0.features());
            let Some((_, own)) = features.find(|own| *own.0 == name && own.1.expr().is_none())
            else {
                return Err(invalid(format!(
                    "the sketch does not declare `{name} = n_procedure(\"…\")` or `{name} = b_procedure(\"…\")`"
                )));
            };
            let procedure = Arc::new(Procedure::new(function, own.sentence(), own.is_boolean()));
            sketch.0.supply(&name, procedure.clone());
            sketch.1.push(procedure);
        }
        Ok(sketch)
    }

    fn rule_text(&self, rule: usize) -> String {
        self.0.rule_text(rule)
    }

    fn export(&self, py: Python<'_>, name: &str) -> Outcome<String> {
        let format: Format = named("format", name)?;
        Ok(py.detach(|| format.render(&self.0))?)
    }

    fn save(
        &self,
        py: Python<'_>,
        path: PathBuf,
        name: Option<&str>,
        read: Vec<PathBuf>,
    ) -> Outcome<()> {
        let format = match name {
            Some(name) => named("format", name)?,
            None => {
                warn(py, Format::warning(&path))?;
                Format::of(&path)
            }
        };
        py.detach(|| write_file(path, &format.render(&self.0)?, read))
    }

    fn html(&self, py: Python<'_>) -> String {
        py.detach(|| embed::sketch(&self.0))
    }

    /// A row of 64-bit floats for each state.
    fn values<'py>(
        &self,
        py: Python<'py>,
        states: Vec<Py<State>>,
    ) -> Outcome<Bound<'py, PyByteArray>> {
        /// Enough for the GIL to be taken rarely, and few enough for Ctrl-C to be noticed.
        const BATCH: usize = 256;
        let float = |value| match value {
            INFINITY => f64::INFINITY,
            _ => f64::from(value),
        };
        let mut bytes = Vec::new();
        for batch in Vec::from_iter(states.iter().map(Py::get)).chunks(BATCH) {
            let values = py.detach(|| self.evaluate(batch))?.into_iter().flatten();
            bytes.extend(values.flat_map(|value| float(value).to_ne_bytes()));
            py.check_signals()?;
        }
        Ok(PyByteArray::new(py, &bytes))
    }

    fn accepting_rule(
        &self,
        py: Python<'_>,
        before: &State,
        after: &State,
    ) -> Outcome<Option<usize>> {
        if !before.is_of_the_task_of(after) {
            return Err(invalid("the states are of different tasks"));
        }
        let values = py.detach(|| self.evaluate(&[before, after]))?;
        Ok(self.0.accepting_rule(&values[0], &values[1]))
    }
}
