//! The three formats of a trajectory. They are told apart by how the text starts.

mod json;
mod lisp;

use super::Trajectory;
use super::record::Record;
use crate::support::{InputError, Limits, Pace, Source};

/// Whether `text` starts like a trajectory, as no plan does.
pub(crate) fn is_trajectory(text: &str) -> bool {
    json::is_json(text) || lisp::is_lisp(text)
}

impl Trajectory {
    /// Reads AMLGym's format, SAM's, or JSON Lines.
    pub fn parse(source: Source, limits: &Limits) -> Result<Self, InputError> {
        let (mut record, pace) = (Record::default(), Pace::new(limits));
        if json::is_json(source.text()) {
            json::read(&source, &pace, &mut record)?;
        } else if lisp::is_lisp(source.text()) {
            lisp::read(&source, &pace, &mut record)?;
        } else if source.text().trim().is_empty() {
            return Err(InputError::new(source.name(), "the file is empty"));
        } else {
            let cause =
                "this is not a trajectory, which starts with `(:trajectory`, `((:init` or `{`";
            return Err((source.error(0..1, cause))
                .with_help("if it is a plan, give its domain; JSON has no comments"));
        }
        record.check_complete(&source)?;
        Ok(Self { source, record })
    }
}
