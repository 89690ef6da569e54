//! Holds work to its limits, even while it does not poll them.
//!
//! The work gets threads of its own, and the caller waits. If a limit is not heeded soon, the caller
//! answers without the work, whose threads end at their next poll. The learner, the command and
//! the Python package all run like this.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use super::allowance::room_for_threads;
use super::limits::Limit;
use super::memory::CountingAllocator;

const POLL: Duration = Duration::from_millis(20);
/// The bytes that work may still take to write its answer, beside an eighth of what it holds.
const ROOM_TO_END: usize = 8 << 20;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What came of [`Watchdog::wait`].
#[derive(Debug)]
pub enum Watched<N, T> {
    /// Nothing has happened.
    Quiet,
    /// The work tells this.
    News(N),
    /// The work has ended with this answer.
    Done(T),
    /// The work has not heeded this limit in time.
    Overdue(Limit),
}

/// How the work passes news to the thread that waits for it.
pub type Tell<N> = Arc<dyn Fn(N) + Send + Sync>;

/// Waits for work that tells news of type `N` and answers with a `T`.
pub struct Watchdog<N, T> {
    messages: Receiver<std::thread::Result<Watched<N, T>>>,
    grace: Duration,
    /// When a limit was first seen to be passed, and the bytes that were held then.
    past_a_limit_since: Option<(Instant, usize)>,
    /// Whether the system has refused memory to one of its threads.
    is_refused: Arc<AtomicBool>,
}

impl<N: Send + 'static, T: Send + 'static> Watchdog<N, T> {
    /// Starts `work` on so many `threads`, by default one for each core, and fewer if the
    /// address space is short. After a limit it has
    /// `grace` to end by itself; one that runs another watchdog needs more than that one gives.
    ///
    /// The threads are new: they may be left behind, and a shared pool has none after a `fork`.
    ///
    /// # Errors
    ///
    /// If the system does not start the threads.
    pub fn start(
        threads: Option<usize>,
        grace: Duration,
        work: impl FnOnce(Tell<N>) -> T + Send + 'static,
    ) -> std::io::Result<Self> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = match room_for_threads(STACK_BYTES) {
            None => threads.unwrap_or(0),
            Some(room) => threads.unwrap_or_else(cores).min(room),
        };
        let is_refused = Arc::<AtomicBool>::default();
        let alarm = Arc::clone(&is_refused);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |_| CountingAllocator::halt_if_refused(&alarm))
            .stack_size(STACK_BYTES)
            .build()
            .map_err(std::io::Error::other)?;
        // Nobody listens once the work has been given up, so sending may fail.
        let (sender, messages) = mpsc::channel();
        let teller = sender.clone();
        let tell = Arc::new(move |news| drop(teller.send(Ok(Watched::News(news)))));
        pool.spawn(move || {
            let answer = catch_unwind(AssertUnwindSafe(|| work(tell)));
            drop(sender.send(answer.map(Watched::Done)));
        });
        Ok(Self {
            messages,
            grace,
            past_a_limit_since: None,
            is_refused,
        })
    }

    /// Waits for a moment. `limits` says whether one is reached now.
    ///
    /// # Panics
    ///
    /// If the work does.
    pub fn wait(&mut self, limits: Result<(), Limit>) -> Watched<N, T> {
        if self.is_refused.load(Ordering::Relaxed) {
            return Watched::Overdue(Limit::Memory);
        }
        let (since, bytes) = (self.past_a_limit_since, CountingAllocator::bytes());
        self.past_a_limit_since = limits
            .is_err()
            .then(|| since.unwrap_or((Instant::now(), bytes)));
        // Work that goes on to fill the memory is not winding up, and cannot be given the time to.
        let is_running_away =
            |held| limits == Err(Limit::Memory) && bytes > held + held / 8 + ROOM_TO_END;
        let is_overdue =
            since.is_some_and(|(time, held)| time.elapsed() > self.grace || is_running_away(held));
        // Memory can fill at a megabyte in a millisecond.
        let pause = if limits == Err(Limit::Memory) {
            POLL / 20
        } else {
            POLL
        };
        match (self.messages.recv_timeout(pause), limits) {
            (Ok(Err(panic)), _) => resume_unwind(panic),
            (Ok(Ok(done @ Watched::Done(_))), _) => done,
            (_, Err(limit)) if is_overdue => Watched::Overdue(limit),
            (Ok(Ok(news)), _) => news,
            (Err(_), _) => Watched::Quiet,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_is_overdue_only_while_it_stays_past_a_limit() {
        let (release, released) = mpsc::channel::<()>();
        let work = move |tell: Tell<&str>| {
            tell("begun");
            released.recv().is_err()
        };
        let mut watchdog = Watchdog::start(Some(1), Duration::ZERO, work).unwrap();
        while !matches!(watchdog.wait(Ok(())), Watched::News("begun")) {}
        assert!(matches!(watchdog.wait(Err(Limit::Memory)), Watched::Quiet));
        assert!(matches!(watchdog.wait(Ok(())), Watched::Quiet));
        assert!(matches!(watchdog.wait(Err(Limit::Time)), Watched::Quiet));
        let overdue = watchdog.wait(Err(Limit::Time));
        assert!(matches!(overdue, Watched::Overdue(Limit::Time)));
        drop(release);
        while !matches!(watchdog.wait(Err(Limit::Time)), Watched::Done(true)) {}
    }

    #[test]
    #[should_panic(expected = "a fault in the work")]
    fn a_panic_reaches_the_caller() {
        let work = |_: Tell<()>| panic!("a fault in the work");
        let mut watchdog = Watchdog::<(), ()>::start(Some(1), Duration::ZERO, work).unwrap();
        while matches!(watchdog.wait(Ok(())), Watched::Quiet) {}
    }
}
