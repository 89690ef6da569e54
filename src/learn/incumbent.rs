//! The one place that holds the best sketch so far, and what is proved so far.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::candidate::Verified;
use super::outcome::{Event, Evidence, Outcome, Phase, Status};
use crate::sketch::Sketch;
use crate::task::State;

/// The best answer of a run so far. Any thread may read it at any time, and clones share it.
///
/// Give one to [`learn_with`](super::learn_with), and there is an answer even if the learner is
/// in a call that heeds no limit.
#[derive(Clone, Debug, Default)]
pub struct Incumbent(Arc<Mutex<Standing>>);

#[derive(Debug, Default)]
struct Standing {
    start: Option<Instant>,
    /// The problems that the run skips.
    skipped: Evidence,
    best: Option<Verified>,
    /// Rises with each new `best`.
    version: u64,
    /// The width that the proof works on.
    width: usize,
    proved: BTreeMap<usize, Proved>,
}

/// What the proof has reached at one width.
#[derive(Clone, Debug, Default)]
struct Proved {
    progress: Progress,
    history: Vec<(f64, u32)>,
    /// States that no sketch can serve.
    unserved: Option<Vec<(usize, State)>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    pub lower_bound: u32,
    pub examples: usize,
    pub cores: usize,
}

impl Incumbent {
    /// The answer if the run ended now. It names no limit.
    pub fn outcome(&self) -> Outcome {
        let standing = self.lock();
        let best = standing.best.as_ref();
        let width = best.map_or(standing.width, |best| best.candidate.terms.width);
        let proved = standing.proved.get(&width).cloned().unwrap_or_default();
        let mut outcome = Outcome {
            lower_bound: proved.progress.lower_bound,
            history: proved.history,
            examples: proved.progress.examples,
            cores: proved.progress.cores,
            ..Outcome::without_sketch(width, &standing.skipped)
        };
        if let Some(Verified {
            candidate,
            evidence,
        }) = best
        {
            let is_minimal = candidate.cost <= outcome.lower_bound && evidence.unsolved.is_empty();
            outcome.status = if is_minimal {
                Status::Minimal
            } else {
                Status::Found
            };
            outcome.lower_bound = outcome.lower_bound.min(candidate.cost);
            (outcome.sketch, outcome.cost) = (Some(candidate.sketch.clone()), Some(candidate.cost));
            outcome.evidence = evidence.clone();
        } else if let Some(unserved) = proved.unserved {
            (outcome.status, outcome.unserved) = (Status::None, unserved);
        }
        outcome
    }

    /// No update is left half done by a panic, so the standing holds after one too.
    fn lock(&self) -> MutexGuard<'_, Standing> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Forgets any earlier run.
    pub(super) fn begin(&self, width: usize) {
        *self.lock() = Standing {
            start: Some(Instant::now()),
            width,
            ..Standing::default()
        };
    }

    pub(super) fn skip(&self, problems: &Evidence) {
        self.lock().skipped = problems.clone();
    }

    pub(super) fn width(&self) -> usize {
        self.lock().width
    }

    pub(super) fn has_sketch(&self) -> bool {
        self.lock().best.is_some()
    }

    /// A sketch of this width is of use only if it costs less than this.
    pub(super) fn cost_to_beat(&self, width: usize) -> u32 {
        let standing = self.lock();
        let rival = (standing.best.iter())
            .find(|best| best.candidate.terms.width == width && best.evidence.unsolved.is_empty());
        rival.map_or(u32::MAX, |best| best.candidate.cost)
    }

    /// Keeps the sketch if it is better than the best.
    pub(super) fn offer(&self, found: Verified) {
        let mut standing = self.lock();
        if (standing.best.as_ref()).is_none_or(|best| found.is_better_than(best)) {
            standing.take(found);
        }
    }

    /// Keeps a minimal sketch in place of any that a seeker has found at its width. What a seeker
    /// has reached depends on the clock, so it must not win a tie.
    pub(super) fn settle(&self, minimal: Verified) {
        let mut standing = self.lock();
        let gives_way = |best: &Verified| {
            best.candidate.terms.width == minimal.candidate.terms.width
                || minimal.is_better_than(best)
        };
        if standing.best.as_ref().is_none_or(gives_way) {
            standing.take(minimal);
        }
    }

    /// Records how far the proof at this width has come.
    pub(super) fn advance(&self, width: usize, progress: Progress) {
        let mut standing = self.lock();
        let start = standing.start;
        standing.width = width;
        let proved = standing.proved.entry(width).or_default();
        if proved.history.last().map(|&(_, bound)| bound) != Some(progress.lower_bound) {
            let seconds = start.map_or(0.0, |start| start.elapsed().as_secs_f64());
            proved.history.push((seconds, progress.lower_bound));
        }
        proved.progress = progress;
    }

    /// Records that no sketch of this width serves these states.
    pub(super) fn rule_out(&self, width: usize, unserved: Vec<(usize, State)>) {
        self.lock().proved.entry(width).or_default().unserved = Some(unserved);
    }
}

impl Standing {
    fn take(&mut self, found: Verified) {
        if found.has_evidence() {
            (self.best, self.version) = (Some(found), self.version + 1);
        }
    }
}

/// Tells an observer what is new in the incumbent.
pub(super) struct Reporter<'a> {
    incumbent: &'a Incumbent,
    observer: &'a mut dyn FnMut(Event),
    announced: u64,
}

impl<'a> Reporter<'a> {
    pub fn new(incumbent: &'a Incumbent, observer: &'a mut dyn FnMut(Event)) -> Self {
        Self {
            incumbent,
            observer,
            announced: 0,
        }
    }

    pub fn report(&mut self, phase: Phase) {
        let standing = self.incumbent.lock();
        let (width, version) = (standing.width, standing.version);
        let progress = standing.proved.get(&width).map(|proved| proved.progress);
        let Progress {
            lower_bound,
            examples,
            cores,
        } = progress.unwrap_or_default();
        let news = standing.best.as_ref().filter(|_| version != self.announced);
        let news: Option<Sketch> = news.map(|best| best.candidate.sketch.clone());
        // The observer may read the incumbent.
        drop(standing);
        self.announced = version;
        if let Some(sketch) = &news {
            (self.observer)(Event::Sketch(sketch));
        }
        (self.observer)(Event::Progress {
            phase,
            width,
            lower_bound,
            examples,
            cores,
        });
    }
}
