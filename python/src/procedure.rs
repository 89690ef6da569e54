//! A feature that is given by a Python function.

use std::sync::{Mutex, MutexGuard, PoisonError};

use learn_sketch::features::{Feature, INFINITY, Value};
use learn_sketch::task::{self, Instance};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::Raises;
use crate::task::{State, Task};

/// A validation runs a problem on each thread, so this many of the latest tasks are kept.
const KEPT_TASKS: usize = 64;

#[derive(Debug)]
pub struct Procedure {
    function: Py<PyAny>,
    description: String,
    is_boolean: bool,
    tasks: Mutex<Vec<Py<Task>>>,
    raised: Mutex<Option<PyErr>>,
}

/// No Python code runs under these locks, so they cannot wait for the GIL.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Procedure {
    pub fn new(function: Py<PyAny>, description: String, is_boolean: bool) -> Self {
        Self {
            function,
            description,
            is_boolean,
            tasks: Mutex::default(),
            raised: Mutex::default(),
        }
    }

    fn task<'py>(&self, py: Python<'py>, instance: &Instance) -> PyResult<Bound<'py, Task>> {
        let is_its = |task: &&Py<Task>| task.get().problem().model().instance() == instance;
        let known = lock(&self.tasks)
            .iter()
            .rfind(is_its)
            .map(|own| own.clone_ref(py));
        if let Some(task) = known {
            return Ok(task.into_bound(py));
        }
        let task = Bound::new(py, Task::of_instance(instance))?;
        let mut tasks = lock(&self.tasks);
        tasks.push(task.clone().unbind());
        let oldest = (tasks.len() > KEPT_TASKS).then(|| tasks.remove(0));
        drop((tasks, oldest));
        Ok(task)
    }

    fn call(&self, py: Python<'_>, instance: &Instance, state: &task::State) -> PyResult<Value> {
        let state = State::new(&self.task(py, instance)?, state.clone());
        let answer = self.function.bind(py).call1((state,))?;
        if self.is_boolean {
            return answer.is_truthy().map(Value::from);
        }
        match answer.extract::<f64>() {
            Ok(f64::INFINITY) => Ok(INFINITY),
            Ok(number) if number.fract() == 0.0 && (0.0..f64::from(INFINITY)).contains(&number) => {
                Ok(number as Value)
            }
            _ => Err(PyValueError::new_err(format!(
                "the feature {:?} gave {answer:?}, and not a whole number from 0 up, or inf",
                self.description
            ))),
        }
    }
}

impl Raises for Procedure {
    fn check(&self) -> PyResult<()> {
        lock(&self.raised).take().map_or(Ok(()), Err)
    }
}

impl Feature for Procedure {
    fn description(&self) -> String {
        self.description.clone()
    }

    fn is_boolean(&self) -> bool {
        self.is_boolean
    }

    /// After an exception, or once Python has shut down, it is 0.
    fn value(&self, instance: &Instance, state: &task::State) -> Value {
        if lock(&self.raised).is_some() {
            return 0;
        }
        match Python::try_attach(|py| self.call(py, instance, state)) {
            Some(Ok(value)) => return value,
            Some(Err(error)) => *lock(&self.raised) = Some(error),
            None => {}
        }
        0
    }
}
