//! Holds the process to its limits even inside code that does not poll them.

use std::time::Duration;

use crate::support::{Limit, Limits, Tell};

/// The limits at which the process is ended if the command does not heed them.
pub(super) struct Bounds {
    limits: Limits,
    memory: usize,
}

impl Bounds {
    pub const fn new(limits: Limits, memory: usize) -> Self {
        Self { limits, memory }
    }

    /// Memory that has been given back is no reason to end the process.
    pub fn check(&self) -> Result<(), Limit> {
        self.limits.clone().with_process_memory(self.memory).check()
    }
}

/// While this lives, the command's watchdog has its bounds.
#[must_use]
pub(super) struct Backstop(Tell<Option<Bounds>>);

impl Backstop {
    /// How long a command may take to wind up by itself. It leaves time to end within two seconds.
    pub const GRACE: Duration = Duration::from_millis(1600);

    pub fn new(watchdog: Tell<Option<Bounds>>, bounds: Bounds) -> Self {
        watchdog(Some(bounds));
        Self(watchdog)
    }
}

impl Drop for Backstop {
    fn drop(&mut self) {
        self.0(None);
    }
}
