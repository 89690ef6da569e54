//! Why a strategy cannot go on.

use crate::support::{InputError, Limit};
use crate::task::Instance;

#[derive(Debug)]
pub enum Halt {
    Limit(Limit),
    /// Learning ends with an error. A plan that replay refuses is one: it says nothing about the
    /// sketch.
    Fault(InputError),
}

impl Halt {
    pub fn fault(instance: &Instance, error: impl std::fmt::Display) -> Self {
        Self::Fault(InputError::new(
            instance.name(),
            format!("a run made for learning failed: {error}"),
        ))
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}
