//! A simulator that is written in Python, as a [`Model`].

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use learn_sketch::Model;
use learn_sketch::task::{Atom, Instance, State, Vocabulary};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyTuple};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::errors::{Outcome, invalid};

/// What `Simulator._describe` gives.
#[derive(FromPyObject, Hash)]
#[pyo3(from_item_all)]
struct Description {
    domain: String,
    name: String,
    fluents: Vec<(String, usize)>,
    statics: Vec<(String, usize)>,
    constants: Vec<String>,
    objects: Vec<String>,
    facts: Vec<Vec<String>>,
    goal: Vec<Vec<String>>,
    tests_goal: bool,
}

pub struct Simulator {
    pub object: Py<PyAny>,
    /// Simulators with one key number their atoms alike.
    pub key: u64,
    instance: Instance,
    initial: State,
    /// The atoms of the goal, unless the object has a goal test of its own.
    goal: Option<State>,
    names: Names,
    /// The first exception. A [`Model`] cannot fail, so whoever calls one must [`Self::check`].
    raised: OnceLock<PyErr>,
}

impl Simulator {
    pub fn new(object: &Bound<'_, PyAny>) -> Outcome<Arc<Self>> {
        let description: Description = object.call_method0("_describe")?.extract()?;
        let (instance, names) = (description.instance()?, Names::default());
        Ok(Arc::new(Self {
            object: object.clone().unbind(),
            key: FxBuildHasher.hash_one(&description),
            initial: names.state(&instance, &object.call_method0("initial_state")?)?,
            goal: match description.tests_goal {
                true => None,
                false => Some(names.state(&instance, &object.getattr("goal")?)?),
            },
            instance,
            names,
            raised: OnceLock::new(),
        }))
    }

    /// Raises what the simulator has raised, if anything.
    pub fn check(&self, py: Python<'_>) -> PyResult<()> {
        (self.raised.get()).map_or(Ok(()), |error| Err(error.clone_ref(py)))
    }

    /// The answer of a method for `state`. After an exception, or once Python has shut down, it is
    /// the default.
    fn ask<T: Default>(
        &self,
        method: &str,
        state: &State,
        read: impl FnOnce(Bound<'_, PyAny>) -> Outcome<T>,
    ) -> T {
        if self.raised.get().is_some() {
            return T::default();
        }
        let answer = Python::try_attach(|py| {
            let atoms = atoms(py, &self.instance, state)?;
            read(self.object.bind(py).call_method1(method, (atoms,))?)
        });
        match answer {
            Some(Ok(answer)) => return answer,
            Some(Err(failure)) => drop(self.raised.set(failure.into())),
            None => {}
        }
        T::default()
    }
}

impl Model for Simulator {
    fn instance(&self) -> &Instance {
        &self.instance
    }

    fn initial_state(&self) -> State {
        self.initial.clone()
    }

    fn successors(&self, state: &State) -> Vec<State> {
        let mut successors: Vec<State> = self.ask("successors", state, |states| {
            let state = |atoms: PyResult<_>| self.names.state(&self.instance, &atoms?);
            states.try_iter()?.map(state).collect()
        });
        // Python's sets have another order in each process, and a result must not depend on it.
        successors.sort();
        successors.dedup();
        successors
    }

    fn is_goal(&self, state: &State) -> bool {
        match &self.goal {
            Some(goal) => goal.atoms().iter().all(|&atom| state.contains(atom)),
            None => self.ask("is_goal", state, |answer| Ok(answer.is_truthy()?)),
        }
    }
}

impl Description {
    fn instance(&self) -> Outcome<Instance> {
        let mut vocabulary = Vocabulary::builder(&self.domain);
        for (name, arity) in &self.fluents {
            vocabulary = vocabulary.fluent(name, *arity);
        }
        for (name, arity) in &self.statics {
            vocabulary = vocabulary.fixed(name, *arity);
        }
        for name in &self.constants {
            vocabulary = vocabulary.constant(name);
        }
        let mut builder =
            Instance::builder(&self.name, &vocabulary.build()?).objects(&self.objects);
        for atom in &self.facts {
            let (predicate, objects) = split(atom)?;
            builder = builder.fact(predicate, &objects);
        }
        for atom in &self.goal {
            let (predicate, objects) = split(atom)?;
            builder = builder.goal(predicate, &objects);
        }
        Ok(builder.build()?)
    }
}

/// The atoms that have been named so far. To find one by its name takes a search.
#[derive(Default)]
pub struct Names(Mutex<FxHashMap<Vec<String>, Atom>>);

impl Names {
    /// The state with these atoms, each a tuple of a predicate and its objects.
    pub fn state(&self, instance: &Instance, atoms: &Bound<'_, PyAny>) -> Outcome<State> {
        let atom = |atom: PyResult<Bound<'_, PyAny>>| {
            let atom = atom?;
            let words: Vec<String> = atom.extract().map_err(|_| {
                let rule = "an atom is a tuple of strings, such as ('at', 'room1')";
                PyTypeError::new_err(format!("{rule}, not {atom:?}"))
            })?;
            // No Python code runs under this lock, so it cannot wait for the GIL.
            let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(&atom) = known.get(&words) {
                return Ok(atom);
            }
            let (predicate, objects) = split(&words)?;
            let atom = instance.atom(predicate, &objects)?;
            known.insert(words, atom);
            Ok(atom)
        };
        atoms.try_iter()?.map(atom).collect()
    }
}

/// The atoms of `state`, each a tuple of a predicate and its objects.
pub fn atoms<'py>(
    py: Python<'py>,
    instance: &Instance,
    state: &State,
) -> PyResult<Bound<'py, PyFrozenSet>> {
    atom_set(
        py,
        state.atoms().iter().map(|&atom| instance.atom_parts(atom)),
    )
}

pub fn atom_set<'py, 'a>(
    py: Python<'py>,
    atoms: impl Iterator<Item = (&'a str, Vec<&'a str>)>,
) -> PyResult<Bound<'py, PyFrozenSet>> {
    let tuples = atoms.map(|(predicate, mut words)| {
        words.insert(0, predicate);
        PyTuple::new(py, words)
    });
    PyFrozenSet::new(py, tuples.collect::<PyResult<Vec<_>>>()?)
}

fn split(atom: &[String]) -> Outcome<(&str, Vec<&str>)> {
    let (predicate, objects) = atom
        .split_first()
        .ok_or_else(|| invalid("an atom needs a predicate"))?;
    Ok((predicate, objects.iter().map(String::as_str).collect()))
}
