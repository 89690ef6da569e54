//! Counts the work of a run and holds it to its limits.

use std::time::{Duration, Instant};

use super::Options;
use crate::support::{Limit, Limits};

#[derive(Clone)]
pub(crate) struct Effort<'a> {
    pub expanded: u64,
    pub generated: u64,
    /// The subproblems that a narrow search has solved.
    pub narrowed: u64,
    /// The most states that one subproblem may generate, and the most time that it may take.
    pub allowance: u64,
    pub time_allowance: Option<Duration>,
    pub limits: &'a Limits,
    max_generated: u64,
    /// When the time of this subproblem is up.
    due: Option<Instant>,
}

impl<'a> Effort<'a> {
    pub fn new(limits: &'a Limits, max_generated: Option<u64>) -> Self {
        Self {
            expanded: 0,
            generated: 0,
            narrowed: 0,
            allowance: u64::MAX,
            time_allowance: None,
            limits,
            max_generated: max_generated.unwrap_or(u64::MAX),
            due: None,
        }
    }

    pub fn of(options: &'a Options) -> Self {
        Self::new(&options.limits, options.max_generated)
    }

    /// A count of its own for a search that may use all that is left of the budget.
    pub fn part(&self) -> Self {
        Self::new(self.limits, Some(self.max_generated - self.generated))
    }

    /// Counts the work of a part, if the budget has room for it and the part did not want more.
    pub fn add(&mut self, part: &Self, wants_more: bool) -> Result<(), Limit> {
        let generated = self.generated + part.generated;
        self.generated = generated.min(self.max_generated);
        if wants_more || generated > self.max_generated {
            return Err(Limit::States(self.generated as usize));
        }
        self.expanded += part.expanded;
        Ok(())
    }

    /// Counts one successor, if the budget has room for it.
    pub fn generate(&mut self) -> Result<(), Limit> {
        if self.is_spent() || (self.generated.is_multiple_of(1024) && self.is_overdue()) {
            return Err(Limit::States(self.generated as usize));
        }
        self.generated += 1;
        Ok(())
    }

    #[cold]
    fn is_overdue(&self) -> bool {
        self.due.is_some_and(|due| Instant::now() >= due)
    }

    /// Runs the searches of one subproblem. `None` if they need more than its allowances, and the
    /// states that they got through are then the allowance of the next.
    pub fn within_allowance<T>(
        &mut self,
        search: impl FnOnce(&mut Self) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        self.due = self.time_allowance.map(|time| Instant::now() + time);
        let before = self.generated;
        let result = self.within(self.allowance, search);
        if matches!(result, Ok(None)) {
            self.allowance = self.allowance.min(self.generated - before);
        }
        self.due = None;
        result
    }

    /// Runs a search that may generate `budget` states. `None` if it needs more.
    pub fn within<T>(
        &mut self,
        budget: u64,
        search: impl FnOnce(&mut Self) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        let outer = self.max_generated;
        self.max_generated = outer.min(self.generated.saturating_add(budget));
        let result = search(self);
        self.max_generated = outer;
        match result {
            Err(Limit::States(_)) if !self.is_spent() => Ok(None),
            result => result.map(Some),
        }
    }

    pub fn is_spent(&self) -> bool {
        self.generated == self.max_generated
    }

    /// Fails if tables of this size are too large.
    pub fn hold(&self, bytes: usize) -> Result<(), Limit> {
        match self.limits.memory {
            Some(limit) if bytes > limit => Err(Limit::Memory),
            _ => Ok(()),
        }
    }
}
