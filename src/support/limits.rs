//! Limits on a run, and the reason why one ended it.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::CountingAllocator;

/// The limit that cut a run short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time ran out.
    #[error("the time limit was reached")]
    Time,
    /// The interrupt flag was raised.
    #[error("the run was interrupted")]
    Interrupt,
    /// More memory was needed than allowed.
    #[error("the memory limit was reached")]
    Memory,
    /// More than this many states were needed.
    #[error("the limit of {0} states was reached")]
    States(usize),
    /// The states to be enumerated hold more than this many atoms together.
    #[error("the limit of {0} atoms in all states was reached")]
    Atoms(usize),
    /// The grammar makes more than this many expressions of one complexity.
    #[error("the limit of {0} expressions of one complexity was reached")]
    Candidates(usize),
    /// A sketch would need more features than this, the most that its termination can be shown for.
    #[error("the limit of {0} features in a sketch was reached")]
    Features(usize),
    /// A run solved as many subproblems as it was asked to.
    #[error("the limit of {0} subproblems was reached")]
    Subproblems(usize),
    /// The grammar makes a role that joins more than this many pairs of objects of one problem.
    #[error("the limit of {0} pairs of objects in a role was reached")]
    Edges(usize),
}

/// When to give up. The default never does.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub(crate) deadline: Option<Instant>,
    pub(crate) memory: Option<usize>,
    /// The bytes, and whether a check has found the process above them.
    process_memory: Option<(usize, Arc<AtomicBool>)>,
    interrupt: Option<Arc<AtomicBool>>,
    stop: Option<Arc<AtomicBool>>,
    meter: Option<Arc<AtomicU64>>,
    /// A clock in a test's hands.
    #[cfg(test)]
    pub(crate) clock: Option<fn() -> Instant>,
}

impl Limits {
    fn now(&self) -> Instant {
        #[cfg(test)]
        if let Some(clock) = self.clock {
            return clock();
        }
        Instant::now()
    }

    /// The same limits with a count of work of their own, which their clones share.
    pub(crate) fn with_meter(mut self) -> Self {
        self.meter = Some(Arc::default());
        self
    }

    /// Counts work, in units of about a microsecond on one core. The amount must follow from the
    /// input alone: work that only some numbers of threads would do is left out.
    pub(crate) fn spend(&self, work: u64) {
        if let Some(meter) = &self.meter {
            meter.fetch_add(work, Ordering::Relaxed);
        }
    }

    pub(crate) fn spent(&self) -> u64 {
        (self.meter.as_ref()).map_or(0, |meter| meter.load(Ordering::Relaxed))
    }

    /// Stops after `time` from now, or at an earlier deadline that is already set.
    #[must_use]
    pub fn with_time(mut self, time: Duration) -> Self {
        let deadlines = [self.deadline, self.now().checked_add(time)];
        self.deadline = deadlines.into_iter().flatten().min();
        self
    }

    /// Stops a search whose own tables pass `bytes`.
    #[must_use]
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Stops once the whole process holds more than `bytes`, in a program that has installed the
    /// [`CountingAllocator`]. In any other it is [`Limits::with_memory`].
    ///
    /// Like every limit it stays reached, here and in all clones, even if memory is then freed.
    #[must_use]
    pub fn with_process_memory(mut self, bytes: usize) -> Self {
        self.process_memory = Some((bytes, Arc::default()));
        self.with_memory(bytes)
    }

    /// Stops once `flag` is true.
    #[must_use]
    pub fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    /// Stops once `flag` is true, and still heeds the caller's own flag.
    pub(crate) fn with_stop(mut self, flag: Arc<AtomicBool>) -> Self {
        self.stop = Some(flag);
        self
    }

    /// `None` without a time limit.
    pub(crate) fn time_left(&self) -> Option<Duration> {
        (self.deadline).map(|deadline| deadline.saturating_duration_since(self.now()))
    }

    /// The same limits for a new piece of work, whatever memory earlier work has held.
    pub(crate) fn afresh(&self) -> Self {
        let mut limits = self.clone();
        if let Some((_, was_passed)) = &mut limits.process_memory {
            *was_passed = Arc::default();
        }
        limits
    }

    /// Limits for work that must follow a run, and so gets `time` even if the run has had its own.
    pub(crate) fn with_grace(&self, time: Duration) -> Self {
        let mut limits = self.afresh();
        if self.check() == Err(Limit::Interrupt) {
            (limits.interrupt, limits.stop, limits.deadline) = (None, None, Some(Instant::now()));
        }
        limits.deadline = limits
            .deadline
            .map(|deadline| deadline.max(Instant::now() + time));
        limits
    }

    /// Fails from the time that the flag is raised, the time is up or the memory is full. Work that
    /// leaves off early may rely on a later check to fail too.
    pub fn check(&self) -> Result<(), Limit> {
        let mut flags = self.interrupt.iter().chain(&self.stop);
        if flags.any(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Limit::Interrupt);
        }
        if self.deadline.is_some_and(|deadline| self.now() >= deadline) {
            return Err(Limit::Time);
        }
        match &self.process_memory {
            Some((_, was_passed)) if was_passed.load(Ordering::Relaxed) => Err(Limit::Memory),
            Some((_, was_passed)) => {
                (self.reserve(0)).inspect_err(|_| was_passed.store(true, Ordering::Relaxed))
            }
            None => Ok(()),
        }
    }

    /// Fails unless the process has room for `bytes` more. Ask before filling one large block.
    pub(crate) fn reserve(&self, bytes: usize) -> Result<(), Limit> {
        match self.process_memory {
            Some((limit, _)) if CountingAllocator::bytes().saturating_add(bytes) > limit => {
                Err(Limit::Memory)
            }
            _ => Ok(()),
        }
    }
}

/// Polls limits from a loop whose steps are too short to look at the clock in each.
pub(crate) struct Pace<'a> {
    limits: &'a Limits,
    steps: Cell<u8>,
}

impl<'a> Pace<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        let steps = Cell::new(0);
        Self { limits, steps }
    }

    /// Checks the limits at the first step, and at every 256th after it.
    pub fn step(&self) -> Result<(), Limit> {
        match self.steps.replace(self.steps.get().wrapping_add(1)) {
            0 => self.limits.check(),
            _ => Ok(()),
        }
    }
}
