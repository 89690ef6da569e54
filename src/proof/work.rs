//! The counted work of a proof, and the reasons for which one stops short.

use std::cell::Cell;

use crate::support::{Limit, Limits};

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    /// What is lacking, in words.
    Lacks(String),
    /// The work that was granted is used up.
    Work,
    Limit(Limit),
}

pub(super) fn lacks<T>(reason: impl Into<String>) -> Result<T, Gap> {
    Err(Gap::Lacks(reason.into()))
}

/// The limits are read once in so many units.
const POLL: u64 = 1 << 14;

/// Counts units of work. A unit is one binding that a join tries, and all else is priced by that.
#[derive(Debug)]
pub(super) struct Work {
    spent: Cell<u64>,
    budget: Cell<u64>,
    limits: Limits,
    stopped: Cell<Option<Limit>>,
}

impl Work {
    pub fn new(budget: u64, limits: &Limits) -> Self {
        Self {
            spent: Cell::new(0),
            budget: Cell::new(budget),
            limits: limits.clone(),
            stopped: Cell::new(None),
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn left(&self) -> u64 {
        self.budget.get().saturating_sub(self.spent())
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Says whether to go on. A join that is told to stop gives an answer of no worth, so
    /// [`Self::check`] must pass before anything is concluded from one.
    pub fn spend(&self, units: u64) -> bool {
        let before = self.spent.replace(self.spent() + units);
        if before / POLL != self.spent() / POLL && self.stopped.get().is_none() {
            self.stopped.set(self.limits.check().err());
        }
        self.left() > 0 && self.stopped.get().is_none()
    }

    pub fn check(&self) -> Result<(), Gap> {
        match self.stopped.get() {
            Some(limit) => Err(Gap::Limit(limit)),
            None if self.left() == 0 => Err(Gap::Work),
            None => Ok(()),
        }
    }

    /// Lets `part` spend at most `units` of what is left.
    pub fn within<T>(&self, units: u64, part: impl FnOnce() -> Result<T, Gap>) -> Result<T, Gap> {
        let whole = self.budget.replace(self.spent() + units.min(self.left()));
        let result = part();
        let result = self.check().and(result);
        self.budget.set(whole);
        result
    }
}
