//! The library's errors and warnings as Python's.

use std::fmt::Display;

use clap::ValueEnum;
use learn_sketch::support::Limit;
use learn_sketch::{analysis, job};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(learn_sketch._errors, InputError);
pyo3::import_exception!(learn_sketch._errors, LimitError);

/// Any failure of a call. It can cross threads, and `?` makes it from each of the library's errors.
pub struct Failure(PyErr);

pub type Outcome<T> = Result<T, Failure>;

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<learn_sketch::InputError> for Failure {
    fn from(error: learn_sketch::InputError) -> Self {
        if error.limit().is_some() {
            return Self(LimitError::new_err(error.to_string()));
        }
        let (line, column) = error.line_and_column().unzip();
        let (file, cause) = (error.file().to_owned(), error.cause().to_owned());
        Self(InputError::new_err((
            error.to_string(),
            file,
            line,
            column,
            cause,
        )))
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self(LimitError::new_err(limit.to_string()))
    }
}

impl From<job::Error> for Failure {
    fn from(error: job::Error) -> Self {
        let message = error.to_string();
        match error {
            job::Error::Input(error) | job::Error::Analysis(analysis::Error::Input(error)) => {
                error.into()
            }
            job::Error::Analysis(_) | job::Error::GraphTooLarge(_) => {
                Self(LimitError::new_err(message))
            }
            job::Error::Thread(_) => Self(PyOSError::new_err(message)),
            _ => invalid(message),
        }
    }
}

/// Python code that the library calls. A call cannot fail there, so it keeps its exception.
pub trait Raises: Send + Sync {
    /// Raises what it has raised since the last time, if anything.
    fn check(&self) -> PyResult<()>;
}

/// An argument with a value that makes no sense.
pub fn invalid(message: impl Into<String>) -> Failure {
    Failure(PyValueError::new_err(message.into()))
}

/// The one of `choices` that has this name.
pub fn choose<T: Copy>(argument: &str, name: &str, choices: &[(&str, T)]) -> Outcome<T> {
    let found = choices.iter().find(|(own, _)| *own == name);
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|(own, _)| format!("'{own}'")));
        invalid(format!(
            "{argument} must be one of {}, not '{name}'",
            names.join(", ")
        ))
    })
}

/// The value that the command's flag gives for this name.
pub fn named<T: ValueEnum + Copy>(argument: &str, name: &str) -> Outcome<T> {
    let with_word = |own: &T| Some((own.to_possible_value()?, *own));
    let all = Vec::from_iter(T::value_variants().iter().filter_map(with_word));
    let choices = Vec::from_iter(all.iter().map(|(word, own)| (word.get_name(), *own)));
    choose(argument, name, &choices)
}

/// Issues the warnings, which a filter may turn into an exception.
pub fn warn(py: Python<'_>, messages: impl IntoIterator<Item = impl Display>) -> PyResult<()> {
    let messages = Vec::from_iter(messages.into_iter().map(|message| message.to_string()));
    if !messages.is_empty() {
        py.import("learn_sketch._errors")?
            .call_method1("warn", (messages,))?;
    }
    Ok(())
}
