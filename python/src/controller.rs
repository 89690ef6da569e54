//! A controller that takes the atoms that an agent observes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use learn_sketch::job::{self, Decision, Observed};
use learn_sketch::{SolveOptions, task};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors::Outcome;
use crate::jobs::{Subgoal, beside, subgoal_of};
use crate::options::Arguments;
use crate::sketch::Sketch;
use crate::task::{Action, State, Task};

#[pyclass(module = "learn_sketch._native")]
pub struct Controller {
    /// A search runs on a thread of its own, which shares it.
    inner: Arc<Mutex<job::Controller>>,
    task: Py<Task>,
    sketch: Py<Sketch>,
    options: SolveOptions,
    /// The place in `observed` of each atom that has been seen, by its Python value.
    places: Py<PyDict>,
    observed: Vec<Observed>,
    #[pyo3(get)]
    searches: usize,
}

fn lock(inner: &Mutex<job::Controller>) -> MutexGuard<'_, job::Controller> {
    inner.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Controller {
    fn atom(&mut self, atom: &Bound<'_, PyAny>) -> Outcome<Observed> {
        let places = self.places.bind(atom.py());
        // A list cannot be a key, so it is looked up by its names each time.
        let known = places.get_item(atom);
        if let Ok(Some(place)) = &known {
            return Ok(self.observed[place.extract::<usize>()?]);
        }
        let mut words = Vec::new();
        match atom.is_instance_of::<PyString>() {
            true => words.push(atom.to_string()),
            false => atom
                .try_iter()?
                .try_for_each(|word| word.map(|own| words.push(own.to_string())))?,
        }
        let observed = lock(&self.inner).atom(&words.join(" "))?;
        if known.is_ok() {
            places.set_item(atom, self.observed.len())?;
            self.observed.push(observed);
        }
        Ok(observed)
    }

    fn state(&mut self, atoms: &Bound<'_, PyAny>) -> Outcome<task::State> {
        if let Ok(state) = atoms.cast::<State>() {
            return Ok(self.task.get().own(state.get())?.clone());
        }
        let atoms = atoms.try_iter()?.map(|atom| self.atom(&atom?));
        let atoms = atoms.collect::<Outcome<Vec<_>>>()?;
        Ok(lock(&self.inner).state(&atoms)?)
    }

    fn search(&mut self, py: Python<'_>, state: task::State) -> Outcome<Decision> {
        self.searches += 1;
        let (inner, mut options) = (Arc::clone(&self.inner), self.options.clone());
        beside(self.task.bind(py), self.sketch.get())?.run(py, move |link| {
            link.watch(&mut options.limits);
            Ok(lock(&inner).decide(&state, &options)??)
        })
    }
}

#[pymethods]
impl Controller {
    #[new]
    fn new(task: Bound<'_, Task>, sketch: Py<Sketch>, arguments: Arguments<'_>) -> Outcome<Self> {
        let inner = job::Controller::new(task.get().problem(), &sketch.get().0)?;
        Ok(Self {
            inner: Arc::new(Mutex::new(inner)),
            places: PyDict::new(task.py()).unbind(),
            task: task.unbind(),
            sketch,
            options: arguments.solve_options()?,
            observed: Vec::new(),
            searches: 0,
        })
    }

    fn step(&mut self, atoms: &Bound<'_, PyAny>) -> Outcome<(&'static str, Option<Action>)> {
        let (py, state) = (atoms.py(), self.state(atoms)?);
        let recalled = lock(&self.inner).recall(&state);
        Ok(match recalled.map_or_else(|| self.search(py, state), Ok)? {
            Decision::Act(action) => ("act", Some(Action::new(self.task.bind(py), action))),
            Decision::Goal => ("goal", None),
            Decision::Stuck => ("stuck", None),
        })
    }

    fn subgoal(&self, py: Python<'_>) -> Option<Subgoal> {
        let subgoal = lock(&self.inner).subgoal().cloned();
        subgoal.map(|subgoal| subgoal_of(self.task.bind(py), subgoal))
    }
}
