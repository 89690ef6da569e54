//! Lets a deep recursion stop at a limit without passing errors up.

use std::cell::Cell;

use crate::support::{Limit, Limits};

/// Looks at the limits every so often, so that even one huge join notices them.
pub(crate) struct Pacer<'a> {
    limits: &'a Limits,
    countdown: Cell<u32>,
    reached: Cell<Option<Limit>>,
    /// How many more times it may look at the limits.
    looks: Cell<usize>,
}

impl<'a> Pacer<'a> {
    const PERIOD: u32 = 256;

    pub fn new(limits: &'a Limits) -> Self {
        Self {
            limits,
            countdown: Cell::new(0),
            reached: Cell::new(None),
            looks: Cell::new(usize::MAX),
        }
    }

    /// It also stops after about this many units of work.
    pub fn for_steps(self, steps: usize) -> Self {
        self.looks.set(steps / Self::PERIOD as usize);
        self
    }

    /// Counts a unit of work, and says whether to stop.
    #[inline]
    pub fn tick(&self) -> bool {
        match self.countdown.get().checked_sub(1) {
            Some(left) => {
                self.countdown.set(left);
                false
            }
            None => self.look(),
        }
    }

    /// Looks at the limits now, and says whether to stop.
    #[cold]
    pub fn look(&self) -> bool {
        match self.result().and_then(|()| self.limits.check()) {
            Ok(()) if self.looks.get() == 0 => self.stop(Limit::States(0)),
            Ok(()) => {
                self.looks.set(self.looks.get() - 1);
                self.countdown.set(Self::PERIOD);
            }
            Err(limit) => self.stop(limit),
        }
        self.result().is_err()
    }

    /// Stops if tables of this size are too large, and says whether to stop.
    pub fn hold(&self, bytes: usize) -> bool {
        let is_full = self.limits.memory.is_some_and(|limit| bytes > limit);
        if is_full {
            self.stop(Limit::Memory);
        }
        is_full
    }

    pub fn stop(&self, limit: Limit) {
        self.reached.set(Some(limit));
        self.countdown.set(0);
    }

    /// After an error, what joins have answered means nothing.
    #[inline]
    pub fn result(&self) -> Result<(), Limit> {
        self.reached.get().map_or(Ok(()), Err)
    }
}
