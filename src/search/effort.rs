//! Counts the work of a run and holds it to its limits.

use super::Options;
use crate::support::{Limit, Limits};

pub(crate) struct Effort<'a> {
    pub expanded: u64,
    pub generated: u64,
    pub limits: &'a Limits,
    max_generated: u64,
}

impl<'a> Effort<'a> {
    pub fn new(limits: &'a Limits, max_generated: Option<u64>) -> Self {
        Self {
            expanded: 0,
            generated: 0,
            limits,
            max_generated: max_generated.unwrap_or(u64::MAX),
        }
    }

    pub fn of(options: &'a Options) -> Self {
        Self::new(&options.limits, options.max_generated)
    }

    /// Counts one successor, if the budget has room for it.
    pub fn generate(&mut self) -> Result<(), Limit> {
        if self.generated == self.max_generated {
            return Err(Limit::States(self.generated as usize));
        }
        self.generated += 1;
        Ok(())
    }

    /// Fails if tables of this size are too large.
    pub fn hold(&self, bytes: usize) -> Result<(), Limit> {
        match self.limits.memory {
            Some(limit) if bytes > limit => Err(Limit::Memory),
            _ => Ok(()),
        }
    }
}
