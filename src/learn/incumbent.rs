//! The one place that holds the best sketch so far, and what is proved so far.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::candidate::{Features, Verified};
use super::outcome::{BestAttempt, Event, Evidence, Outcome, Phase, Status};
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
    /// The best sketch of the strategies that enumerate features, and whether it is minimal.
    enumerated: Option<(Verified, bool)>,
    /// That of the seeker that learns from plans. Unlike the other seeker it does not go by the
    /// clock, so it is kept apart, and a run that ends by itself has one answer on any machine.
    from_plans: Option<Verified>,
    attempt: Option<BestAttempt>,
    /// Rises with each new best sketch.
    version: u64,
    /// The width that the proof works on, and the one that it began with.
    width: usize,
    first_width: usize,
    /// Whether the lists from plans fare so badly at that one that the next is tried as well.
    is_too_narrow: bool,
    proved: BTreeMap<usize, Proved>,
}

/// What the proof has reached at one width.
#[derive(Clone, Debug, Default)]
struct Proved {
    progress: Progress,
    history: Vec<(f64, u32)>,
    /// States that no sketch can serve.
    unserved: Option<Vec<(usize, State)>>,
    /// The problems that are assumed to have a plan.
    assumed: Vec<usize>,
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
        let best = standing.best();
        let width = best
            .and_then(|best| best.candidate.sketch.width)
            .unwrap_or(standing.width);
        let proved = standing.proved.get(&width).cloned().unwrap_or_default();
        let mut outcome = Outcome {
            lower_bound: proved.progress.lower_bound,
            history: proved.history,
            examples: proved.progress.examples,
            cores: proved.progress.cores,
            ..Outcome::without_sketch(width, &standing.skipped)
        };
        if let Some(best) = best {
            let (candidate, evidence) = (&best.candidate, &best.evidence);
            let is_minimal = best.features == Features::Enumerated
                && best.is_whole()
                && candidate.cost <= outcome.lower_bound;
            outcome.status = if is_minimal {
                Status::Minimal
            } else {
                Status::Found
            };
            outcome.lower_bound = outcome.lower_bound.min(candidate.cost);
            (outcome.sketch, outcome.cost) = (Some(candidate.sketch.clone()), Some(candidate.cost));
            (outcome.evidence, outcome.needed_width) = (evidence.clone(), candidate.terms.width);
        } else if let Some(unserved) = proved.unserved {
            (outcome.status, outcome.unserved) = (Status::None, unserved);
            outcome.assumed = proved.assumed;
        }
        outcome.attempt = standing.attempt.clone().filter(|_| best.is_none());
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
            first_width: width,
            ..Standing::default()
        };
    }

    pub(super) fn skip(&self, problems: &Evidence) {
        self.lock().skipped = problems.clone();
    }

    pub(super) fn width(&self) -> usize {
        self.lock().width
    }

    pub(super) fn doubt_width(&self) {
        self.lock().is_too_narrow = true;
    }

    pub(super) fn doubts_width(&self) -> bool {
        self.lock().is_too_narrow
    }

    /// Whether the width is in doubt, and there is no sketch that passed every run of the exam.
    pub(super) fn is_in_need(&self) -> bool {
        let standing = self.lock();
        let is_safe =
            |best: &Verified| best.failures() == (0, 0) && best.merit.stuck_after_walks == 0;
        standing.is_too_narrow && !standing.best().is_some_and(is_safe)
    }

    pub(super) fn has_sketch(&self) -> bool {
        self.lock().best().is_some()
    }

    /// Whether the best sketch needs no more than this width, has stuck in no run from an initial
    /// state, and is from plans if it must be.
    pub(super) fn is_sound(&self, width: usize, from_plans: bool) -> bool {
        self.lock().best().is_some_and(|best| {
            let is_fit = best.candidate.terms.width <= width
                && (!from_plans || best.features == Features::FromPlans);
            is_fit && best.is_whole() && best.merit.stuck == 0
        })
    }

    /// Keeps the attempt if it solves more problems than any before.
    pub(super) fn attempt(&self, attempt: BestAttempt) {
        let best = &mut self.lock().attempt;
        if best
            .as_ref()
            .is_none_or(|best| attempt.solved.len() > best.solved.len())
        {
            *best = Some(attempt);
        }
    }

    /// Takes over the sketch and the proofs of another run on the same problems.
    pub(super) fn adopt(&self, other: &Self) {
        let (other, mut standing) = (std::mem::take(&mut *other.lock()), self.lock());
        standing.change(|own| (own.enumerated, own.from_plans) = (other.enumerated, None));
        standing.width = other.width;
        standing.proved.extend(other.proved);
    }

    /// A sketch of this width is of use only if it costs less than this.
    pub(super) fn cost_to_beat(&self, width: usize) -> u32 {
        let standing = self.lock();
        let rival = standing.enumerated.as_ref().map(|(best, _)| best);
        let rival = rival.filter(|best| best.candidate.terms.width == width && best.is_whole());
        rival.map_or(u32::MAX, |best| best.candidate.cost)
    }

    /// Keeps the sketch if it is better than the best of its kind, unless that one is minimal.
    pub(super) fn offer(&self, found: Verified) {
        self.lock().change(|own| match found.features {
            _ if !found.has_evidence() => {}
            Features::FromPlans => {
                if own
                    .from_plans
                    .as_ref()
                    .is_none_or(|best| found.is_better_than(best))
                {
                    own.from_plans = Some(found);
                }
            }
            Features::Enumerated | Features::WithCounters => {
                let gives_way = |(best, is_minimal): &(Verified, bool)| {
                    !is_minimal && found.is_better_than(best)
                };
                if own.enumerated.as_ref().is_none_or(gives_way) {
                    own.enumerated = Some((found, false));
                }
            }
        });
    }

    /// Keeps a sketch that meets the bound in place of any other over the enumerated features. What
    /// their seeker has reached depends on the clock, so it must not win.
    pub(super) fn settle(&self, minimal: Verified) {
        if !minimal.is_whole() {
            return self.offer(minimal);
        }
        self.lock()
            .change(|own| own.enumerated = Some((minimal, true)));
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

    /// Records that no sketch of this width serves these states, if the `assumed` problems have plans.
    pub(super) fn rule_out(
        &self,
        width: usize,
        unserved: Vec<(usize, State)>,
        assumed: Vec<usize>,
    ) {
        let mut standing = self.lock();
        let proved = standing.proved.entry(width).or_default();
        (proved.unserved, proved.assumed) = (Some(unserved), assumed);
    }
}

impl Standing {
    /// At the width that was asked for, a minimal sketch is the answer. Beyond it, it must do better
    /// in the exam than one from plans. Any other must solve more: cheap features fit by accident.
    fn best(&self) -> Option<&Verified> {
        let (Some((enumerated, is_minimal)), Some(from_plans)) =
            (&self.enumerated, &self.from_plans)
        else {
            return (self.from_plans.as_ref()).or(self.enumerated.as_ref().map(|(best, _)| best));
        };
        let wins = match is_minimal {
            true => {
                enumerated.candidate.terms.width <= self.first_width
                    || !from_plans.is_better_than(enumerated)
            }
            false => enumerated.failures() < from_plans.failures(),
        };
        Some(if wins { enumerated } else { from_plans })
    }

    fn change(&mut self, edit: impl FnOnce(&mut Self)) {
        let text = |own: &Self| own.best().map(|best| best.candidate.sketch.to_text());
        let before = text(self);
        edit(self);
        self.version += u64::from(text(self) != before);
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
        let news = standing.best().filter(|_| version != self.announced);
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
