//! Holds the process to its limits even inside code that does not poll them.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::support::{CountingAllocator, Limit};

/// How long a command may take to wind up by itself. It leaves time to end within two seconds.
const GRACE: Duration = Duration::from_millis(1500);
const POLL: Duration = Duration::from_millis(20);

/// Both guards. A command ends the one that it has other means for.
#[must_use]
pub(super) struct Guard {
    pub backstop: Backstop,
    pub brake: Brake,
}

/// Until it is released, memory beyond the limit comes only in a trickle. To drop it is not to
/// release it: threads that have been given up may outlive a command.
#[must_use]
pub(super) struct Brake(());

impl Brake {
    /// Code that polls has some room above `limit`, to notice and to wind up at full speed.
    pub fn new(limit: usize) -> Self {
        CountingAllocator::brake_above(Some(limit.saturating_add(limit / 8 + (8 << 20))));
        Self(())
    }

    pub fn release(self) {
        CountingAllocator::brake_above(None);
    }
}

/// While this lives, a limit that is not heeded in time ends the process.
#[must_use]
pub(super) struct Backstop {
    _alive: Sender<()>,
}

impl Backstop {
    /// Calls `end` once the time, from now, or the memory has been past its limit for a while.
    pub fn new(
        time: Option<Duration>,
        memory: usize,
        end: impl FnOnce(Limit) + Send + 'static,
    ) -> std::io::Result<Self> {
        let (start, (alive, ended)) = (Instant::now(), mpsc::channel());
        let watch = move || {
            let mut last_within = start;
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if CountingAllocator::bytes() <= memory {
                    last_within = Instant::now();
                }
                if last_within.elapsed() > GRACE {
                    return end(Limit::Memory);
                } else if time.is_some_and(|time| start.elapsed().saturating_sub(time) > GRACE) {
                    return end(Limit::Time);
                }
            }
        };
        std::thread::Builder::new().spawn(watch)?;
        Ok(Self { _alive: alive })
    }
}
