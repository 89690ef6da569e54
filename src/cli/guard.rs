//! Holds the process to its limits even inside code that does not poll them.

use std::time::Duration;

use crate::support::{Limits, Tell};

/// While this lives, the process is ended at its limits if the command does not heed them.
#[must_use]
pub(super) struct Backstop(Tell<Option<Limits>>);

impl Backstop {
    /// How long a command may take to wind up by itself. It leaves time to end within two seconds.
    pub const GRACE: Duration = Duration::from_millis(1600);

    pub fn new(watchdog: Tell<Option<Limits>>, limits: &Limits) -> Self {
        watchdog(Some(limits.clone()));
        Self(watchdog)
    }
}

impl Drop for Backstop {
    fn drop(&mut self) {
        self.0(None);
    }
}
