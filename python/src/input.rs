//! The inputs that name domains, problems, plans and sketches.

use std::path::PathBuf;

use learn_sketch::{Benchmark, Input, Source};
use pyo3::prelude::*;

use crate::errors::Outcome;

/// A path, or a name with a text.
#[derive(FromPyObject, IntoPyObject)]
pub enum Given {
    Text(String, String),
    Path(PathBuf),
}

impl From<Given> for Input {
    fn from(given: Given) -> Self {
        match given {
            Given::Text(name, text) => Self::Text(Source::new(name, text)),
            Given::Path(path) => Self::Path(path),
        }
    }
}

impl From<Input> for Given {
    fn from(input: Input) -> Self {
        match input {
            Input::Text(source) => Self::Text(source.name().into(), source.text().into()),
            other => Self::Path(other.path().to_owned()),
        }
    }
}

pub fn inputs(given: Vec<Given>) -> Vec<Input> {
    given.into_iter().map(Input::from).collect()
}

/// The text of each problem in these files, folders and texts, before there is a domain for them.
#[pyfunction]
pub fn problem_texts(problems: Vec<Given>) -> Outcome<Vec<String>> {
    let no_domain = Benchmark::parse(Source::new("domain", "(define (domain any))"))?;
    let listed = no_domain.train(&inputs(problems))?;
    let texts = listed.iter().map(|one| Ok(one.read()?.text().to_owned()));
    texts.collect()
}
