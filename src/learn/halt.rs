//! Why a strategy cannot go on.

use super::options::Training;
use crate::support::{InputError, Limit};

#[derive(Debug)]
pub enum Halt {
    Limit(Limit),
    /// Learning ends with an error. A plan that replay refuses is one: it says nothing about the
    /// sketch.
    Fault(InputError),
}

impl Halt {
    pub fn fault(training: &Training, error: impl std::fmt::Display) -> Self {
        let problem = &training.model().instance().name;
        Self::Fault(InputError::new(
            problem,
            format!("a run made for learning failed: {error}"),
        ))
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}
