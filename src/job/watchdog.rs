//! The learner under a [`Watchdog`], and the news that it gives.
//!
//! The SAT solver cannot be interrupted. If the learner does not heed a limit soon, the answer is
//! what its [`Incumbent`] holds.

use std::fmt;
use std::time::Duration;

use super::error::Error;
use crate::learn::{Event, Incumbent, Outcome, Phase};
use crate::sketch::Sketch;
use crate::support::{InputError, Limits, Tell, Watchdog, Watched};

/// How long the learner has to stop by itself. It leaves time to answer within two seconds.
const GRACE: Duration = Duration::from_millis(1200);

/// What a running learner tells, on the thread that called it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum News<'a> {
    /// Where the run stands.
    Progress(Progress),
    /// A sketch that passed every check and is better than those before it.
    Sketch(&'a Sketch),
}

/// Where a learner stands. It displays as one line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is busy with.
    pub phase: Phase,
    /// The bound on the width that it is trying.
    pub width: usize,
    /// No sketch of that width costs less.
    pub lower_bound: u32,
    /// The cost of the best sketch so far.
    pub cost: Option<u32>,
    /// The examples so far.
    pub examples: usize,
    /// The cores so far.
    pub cores: usize,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (phase, width, lower_bound) = (self.phase, self.width, self.lower_bound);
        write!(f, "{phase}: width {width}, cost ≥ {lower_bound}")?;
        if let Some(cost) = self.cost {
            write!(f, ", best {cost}")?;
        }
        write!(f, ", {} examples, {} cores", self.examples, self.cores)
    }
}

enum Message {
    Progress(Progress),
    Sketch(Box<Sketch>),
}

/// A learner: it improves the incumbent, and tells of events.
pub(super) trait Work:
    FnOnce(&Incumbent, &mut dyn FnMut(Event)) -> Result<Outcome, InputError> + Send + 'static
{
}

impl<F> Work for F where
    F: FnOnce(&Incumbent, &mut dyn FnMut(Event)) -> Result<Outcome, InputError> + Send + 'static
{
}

/// Runs `work`, and answers within [`GRACE`] of a limit whatever it does.
pub(super) fn watch(
    limits: &Limits,
    work: impl Work,
    mut observer: impl FnMut(News<'_>),
) -> Result<Outcome, Error> {
    let incumbent = Incumbent::default();
    let shared = incumbent.clone();
    let run = move |tell| work(&shared, &mut messenger(tell));
    let threads = Some(rayon::current_num_threads());
    let mut watchdog = Watchdog::start(threads, GRACE, run).map_err(Error::Thread)?;
    loop {
        match watchdog.wait(limits.check()) {
            Watched::Quiet => {}
            Watched::News(Message::Sketch(sketch)) => observer(News::Sketch(&sketch)),
            Watched::News(Message::Progress(progress)) => observer(News::Progress(progress)),
            Watched::Done(outcome) => return Ok(outcome?),
            Watched::Overdue(limit) => {
                let mut outcome = incumbent.outcome();
                outcome.limit = Some(limit);
                return Ok(outcome);
            }
        }
    }
}

/// Passes on the learner's events in a form that can cross threads.
fn messenger(tell: Tell<Message>) -> impl FnMut(Event) {
    let mut cost = None;
    move |event| match event {
        Event::Sketch(sketch) => {
            cost = Some(sketch.cost());
            tell(Message::Sketch(Box::new(sketch.clone())));
        }
        Event::Progress {
            phase,
            width,
            lower_bound,
            examples,
            cores,
        } => tell(Message::Progress(Progress {
            phase,
            width,
            lower_bound,
            cost,
            examples,
            cores,
        })),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, mpsc};

    use super::*;
    use crate::job::Benchmark;
    use crate::learn::{Options, Status, learn_with};
    use crate::support::Limit;

    #[test]
    fn a_learner_that_does_not_heed_its_limit_still_gives_its_sketch_and_evidence() {
        let set = Benchmark::open("delivery").unwrap();
        let set = set.training_set(&[], &[]).unwrap();
        let problems = set.problems().len();
        // The real learner, which hangs at its first sketch until the test is over.
        let (release, released) = mpsc::channel::<()>();
        let work = move |incumbent: &Incumbent, observer: &mut dyn FnMut(Event)| {
            let mut hang = |event: Event| {
                observer(event);
                if matches!(event, Event::Sketch(_)) {
                    released.recv().unwrap_err();
                }
            };
            learn_with(&set.training(), &Options::default(), incumbent, &mut hang)
        };

        let interrupt = Arc::new(AtomicBool::new(false));
        let limits = Limits::default().with_interrupt(Arc::clone(&interrupt));
        let mut announced = None;
        let outcome = watch(&limits, work, |news| {
            if let News::Sketch(sketch) = news {
                announced = Some(sketch.clone());
                interrupt.store(true, Ordering::Relaxed);
            }
        });
        drop(release);

        let (outcome, announced) = (outcome.unwrap(), announced.unwrap());
        assert_eq!(outcome.limit, Some(Limit::Interrupt));
        assert!(matches!(outcome.status, Status::Found | Status::Minimal));
        assert_eq!(outcome.sketch.unwrap().to_text(), announced.to_text());
        assert_eq!(outcome.cost, Some(announced.cost()));
        assert!(outcome.lower_bound <= announced.cost());
        let evidence = outcome.evidence;
        assert!(evidence.states > 0 && !evidence.proved.is_empty());
        let listed = [evidence.proved, evidence.run, evidence.trivial];
        assert_eq!(listed.concat().len(), problems);
    }
}
