//! Runs a long call under a [`Watchdog`], while the caller's thread serves Python.
//!
//! Python handles signals only on its main thread, and only while that holds the GIL. So that thread
//! waits without the GIL, and wakes to look for Ctrl-C and to pass on news.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use learn_sketch::support::{Limit, Tell, Watchdog, Watched};
use learn_sketch::{Limits, Sketch};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError};
use pyo3::prelude::*;

use crate::errors::{Outcome, Raises, warn};
use crate::simulator::Simulator;

/// How long work that was told to stop is waited for. The learner's own watchdog answers sooner.
const GRACE: Duration = Duration::from_secs(2);

type Callback<'a, T> = Option<&'a dyn Fn(T) -> PyResult<()>>;

/// How a call is run and watched.
#[derive(Default)]
pub struct Background<'a> {
    /// By default one for each core.
    pub threads: Option<usize>,
    /// Takes a line of progress, with the time so far.
    pub progress: Callback<'a, String>,
    /// Takes each better sketch.
    pub on_sketch: Callback<'a, Sketch>,
    /// The simulators that the work calls. An exception in one ends the call.
    pub simulators: Vec<Arc<Simulator>>,
    /// Likewise the functions that give features.
    pub procedures: Vec<Arc<dyn Raises>>,
}

/// What the work has of the thread that waits for it.
pub struct Link {
    interrupt: Arc<AtomicBool>,
    line: Arc<Mutex<String>>,
    tell: Tell<News>,
}

enum News {
    Sketch(Box<Sketch>),
    Warnings(Vec<String>),
}

impl Link {
    /// Makes `limits` end when the caller is interrupted.
    pub fn watch(&self, limits: &mut Limits) {
        *limits = std::mem::take(limits).with_interrupt(Arc::clone(&self.interrupt));
    }

    /// Limits that end only then.
    pub fn limits(&self) -> Limits {
        Limits::default().with_interrupt(Arc::clone(&self.interrupt))
    }

    /// Replaces the line of progress. Only the last of each moment is shown.
    pub fn show(&self, line: String) {
        *self.line.lock().unwrap_or_else(PoisonError::into_inner) = line;
    }

    pub fn announce(&self, sketch: &Sketch) {
        (self.tell)(News::Sketch(Box::new(sketch.clone())));
    }

    pub fn warn(&self, messages: impl IntoIterator<Item = impl ToString>) {
        let messages = Vec::from_iter(messages.into_iter().map(|message| message.to_string()));
        if !messages.is_empty() {
            (self.tell)(News::Warnings(messages));
        }
    }
}

impl Background<'_> {
    /// The answer of `work`. Ctrl-C stops it and raises `KeyboardInterrupt`.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Link) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        match self.run_until_interrupted(py, work)? {
            (answer, None) => Ok(answer),
            (_, Some(interrupt)) => Err(interrupt.into()),
        }
    }

    /// The answer of `work`, with the `KeyboardInterrupt` that cut it short if one did.
    pub fn run_until_interrupted<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Link) -> Outcome<T> + Send + 'static,
    ) -> Outcome<(T, Option<PyErr>)> {
        let interrupt = Arc::<AtomicBool>::default();
        let line = Arc::new(Mutex::new("starting".to_owned()));
        let shared = (Arc::clone(&interrupt), Arc::clone(&line));
        let run = move |tell| {
            let (interrupt, line) = shared;
            work(&Link {
                interrupt,
                line,
                tell,
            })
        };
        let mut watchdog = Watchdog::start(self.threads, GRACE, run)
            .map_err(|error| PyOSError::new_err(format!("cannot start a thread: {error}")))?;

        let mut stop: Option<PyErr> = None;
        let (start, mut shown) = (Instant::now(), String::new());
        let answer = loop {
            let limits = stop.as_ref().map_or(Ok(()), |_| Err(Limit::Interrupt));
            let (news, answer) = match py.detach(|| watchdog.wait(limits)) {
                Watched::Quiet => (None, None),
                Watched::News(news) => (Some(news), None),
                Watched::Done(answer) => (None, Some(answer)),
                Watched::Overdue(limit) => {
                    interrupt.store(true, Ordering::Relaxed);
                    (None, Some(Err(limit.into())))
                }
            };
            let doing = line.lock().unwrap_or_else(PoisonError::into_inner).clone();
            let line = format!("{} s, {doing}", start.elapsed().as_secs());
            let is_new = std::mem::replace(&mut shown, line.clone()) != line;
            if stop.is_none()
                && let Err(error) = self.serve(py, news, is_new.then_some(line))
            {
                interrupt.store(true, Ordering::Relaxed);
                stop = Some(error);
            }
            if let Some(answer) = answer {
                break answer;
            }
        };
        // A simulator that has raised has no successors, so nothing found since then holds.
        self.check_calls(py)?;
        match (answer, stop) {
            (answer, None) => Ok((answer?, None)),
            (Ok(answer), Some(error)) if error.is_instance_of::<PyKeyboardInterrupt>(py) => {
                Ok((answer, Some(error)))
            }
            (_, Some(error)) => Err(error.into()),
        }
    }

    fn serve(&self, py: Python<'_>, news: Option<News>, line: Option<String>) -> PyResult<()> {
        self.check_calls(py)?;
        match (news, self.on_sketch) {
            (Some(News::Sketch(sketch)), Some(on_sketch)) => on_sketch(*sketch)?,
            (Some(News::Warnings(messages)), _) => warn(py, messages)?,
            _ => {}
        }
        if let Some((progress, line)) = self.progress.zip(line) {
            progress(line)?;
        }
        py.check_signals()
    }

    fn check_calls(&self, py: Python<'_>) -> PyResult<()> {
        self.procedures.iter().try_for_each(|own| own.check())?;
        (self.simulators.iter()).try_for_each(|simulator| simulator.check(py))
    }
}
