//! What a call gives back to Python.

use std::path::PathBuf;

use learn_sketch::job::Attempt;
use pyo3::prelude::*;
use serde_json::Value as Json;

/// A result in each form that Python shows it in, as a dictionary.
#[derive(Default, IntoPyObject)]
pub struct Report {
    pub json: String,
    pub text: String,
    pub page: Option<String>,
    pub embedded: Option<String>,
    /// The files that it came from, which saving it must not replace.
    pub read: Vec<PathBuf>,
}

impl Report {
    pub fn plain(json: &Json, text: String) -> Self {
        Self {
            json: json.to_string(),
            text,
            ..Self::default()
        }
    }

    pub fn with_page(mut self, page: String) -> Self {
        self.page = Some(page);
        self
    }

    pub fn of_attempt(attempt: &Attempt, json: &Json) -> Self {
        Self::plain(json, attempt.to_text())
    }
}
