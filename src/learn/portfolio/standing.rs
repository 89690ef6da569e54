//! All that the strategies have found, and the answer that follows from it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use super::shares::{Kind, Lack, Overview};
use crate::learn::candidate::Verified;
use crate::learn::halt::Halt;
use crate::learn::judge::{Class, Judge, Score};
use crate::learn::options::Options;
use crate::learn::outcome::{
    Audit, BestAttempt, Bound, Event, Evidence, Failure, Outcome, Phase, Status,
};
use crate::learn::strategy::Findings;
use crate::support::{Limit, Limits};

pub struct Standing {
    pub overview: Overview,
    /// The problems that the run skips.
    pub skipped: Evidence,
    /// None is forgotten: a new problem may make an old one the best again.
    pub candidates: Vec<Verified>,
    /// The best candidate, its score and failures.
    best: Option<usize>,
    score: Option<Score>,
    failures: Vec<Failure>,
    /// The candidates that the best has been held against, on a panel of this size.
    judged: usize,
    panel: usize,
    /// Whether problems are made. If not, a minimal sketch needs no judge.
    makes_problems: bool,
    start: Instant,
    attempt: Option<BestAttempt>,
    /// By width, on the user's problems alone.
    bounds: BTreeMap<usize, Bound>,
    /// The width of the proof that worked last.
    width: usize,
    /// What has cut strategies short, and which.
    limits: Vec<Limit>,
    halted: BTreeSet<Kind>,
}

/// What a strategy did in one round.
pub struct Step {
    pub kind: Kind,
    pub work: u64,
    pub findings: Findings,
    /// Whether it has more to do, or else the limit that it met.
    pub goes_on: Result<bool, Limit>,
}

impl Standing {
    pub fn new(options: &Options) -> Self {
        Self {
            overview: Overview::new(options),
            skipped: Evidence::default(),
            candidates: Vec::new(),
            best: None,
            score: None,
            failures: Vec::new(),
            judged: 0,
            panel: 0,
            makes_problems: options.family.is_some(),
            start: Instant::now(),
            attempt: None,
            bounds: BTreeMap::new(),
            width: options.max_width.first(),
            limits: Vec::new(),
            halted: BTreeSet::new(),
        }
    }

    pub fn absorb(&mut self, steps: Vec<Step>) {
        for step in steps {
            let (findings, overview) = (step.findings, &mut self.overview);
            *overview.spent.entry(step.kind).or_default() += step.work;
            (overview.idle).extend((step.goes_on != Ok(true)).then_some(step.kind));
            self.halted.extend(step.goes_on.err().map(|_| step.kind));
            self.limits.extend(step.goes_on.err());
            if let (Kind::Proof(width), Some(bound)) = (step.kind, findings.bound) {
                (overview.ruled_out).extend(bound.unserved.as_ref().map(|_| width));
                self.bounds.insert(width, bound);
                self.width = width;
            }
            overview.has_minimal |= findings.candidates.iter().any(Verified::is_minimal);
            let found = findings.candidates.into_iter();
            self.candidates.extend(found.filter(Verified::has_evidence));
            let attempts = findings.attempts.into_iter().rev();
            let attempts = attempts.chain(self.attempt.take());
            self.attempt = attempts.max_by_key(|attempt| attempt.solved.len());
        }
    }

    /// Records a limit that ends the whole run.
    pub fn stop(&mut self, limit: Limit) {
        self.limits.insert(0, limit);
    }

    pub fn best(&self) -> Option<&Verified> {
        self.best.map(|place| &self.candidates[place])
    }

    /// Finds the best candidate, and from it what is left to gain.
    pub fn settle(&mut self, judge: &Judge, limits: &Limits) -> Result<(), Halt> {
        if std::mem::replace(&mut self.panel, judge.panel.len()) < judge.panel.len() {
            (self.judged, self.overview.idle) = (0, self.halted.clone());
        }
        if self.judged < self.candidates.len() && !self.halted.contains(&Kind::Improve) {
            self.overview.idle.remove(&Kind::Improve);
        }
        let before = self.best;
        let asked_for = (self.candidates.iter()).rposition(|own| judge.is_asked_for(own));
        let raced = match asked_for.filter(|_| !self.makes_problems) {
            Some(place) => {
                self.best = Some(place);
                judge.prove(&mut self.candidates[place], limits)
            }
            None => self.race(judge, limits),
        };
        self.overview.judged = limits.spent();
        let Some(best) = self.best.map(|place| &self.candidates[place]) else {
            return raced;
        };
        let score = judge.score(best);
        self.failures = judge.failures(best);
        self.overview.lack = match () {
            _ if !best.is_whole() => Lack::Sketch,
            _ if judge.fails(best, Class::Ordinary) || score.strained > 0 => Lack::Reliability,
            _ if !score.is_flawless() || score.is_unproved || score.is_wide => Lack::Polish,
            _ if score.is_not_minimal => Lack::Minimality,
            _ => Lack::Nothing,
        };
        if self.score.replace(score) != Some(score) {
            self.overview.changed = self.overview.total();
        }
        if self.best != before {
            let (cost, lack, work) = (
                best.candidate.cost,
                self.overview.lack,
                self.overview.total(),
            );
            tracing::info!(cost, ?lack, ?score, work, "the best sketch has changed");
        }
        raced
    }

    /// Holds the best against each candidate that it has not met on this panel, the newest first.
    fn race(&mut self, judge: &Judge, limits: &Limits) -> Result<(), Halt> {
        let Some(last) = self.candidates.len().checked_sub(1) else {
            return Ok(());
        };
        let first = *self.best.get_or_insert(last);
        judge.race(&mut self.candidates[first], None, limits)?;
        let mut best = first;
        for place in (self.judged..=last).rev().filter(|&own| own != first) {
            let [own, rival] = (self.candidates.get_disjoint_mut([place, best]))
                .expect("each candidate has one turn");
            if judge.race(own, Some(rival), limits)? {
                (best, self.best) = (place, Some(place));
            }
        }
        self.judged = last + 1;
        Ok(())
    }

    /// The best sketch, if it is due for its audit: it is tidied, or is about to be the answer.
    pub fn unaudited(&self, is_last: bool) -> Option<&Verified> {
        let is_due = is_last
            || self.overview.idle.contains(&Kind::Improve)
                && self.overview.lack > Lack::Reliability;
        self.best().filter(|own| is_due && own.audit.is_none())
    }

    pub fn enter(&mut self, audit: Audit) {
        tracing::info!(?audit, "audited the best sketch");
        if let Some(best) = self.best {
            self.candidates[best].audit = Some(audit);
        }
    }

    /// The answer if the run ended now.
    pub fn outcome(&self) -> Outcome {
        // A proof that there is no sketch says more than one that needs luck.
        let is_ruled_out = self.overview.ruled_out.contains(&self.width);
        let best = (self.best()).filter(|own| !(is_ruled_out && own.evidence.needs_order));
        let width = best.map_or(self.width, |best| best.candidate.needs.width);
        // A sketch may come before the proof of its width has begun.
        let proved = self.bounds.range(width.min(1)..=width).next_back();
        let (bound_width, bound) = match best.and_then(|own| own.bound.clone()) {
            Some(bound) => (width, bound),
            None => proved.map_or((width, Bound::default()), |own| (*own.0, own.1.clone())),
        };
        let seconds = |&(time, cost): &(Instant, u32)| ((time - self.start).as_secs_f64(), cost);
        // The learner's own budgets matter to a user only as the reason why there is no sketch.
        let is_set =
            |limit: &&Limit| matches!(limit, Limit::Time | Limit::Interrupt | Limit::Memory);
        let own = self.limits.first().filter(|_| best.is_none());
        let mut outcome = Outcome {
            lower_bound: bound.cost,
            lower_bound_width: bound_width,
            history: bound.history.iter().map(seconds).collect(),
            examples: bound.examples,
            cores: bound.cores,
            made: bound.made,
            limit: self.limits.iter().find(is_set).or(own).copied(),
            ..Outcome::without_sketch(width, &self.skipped)
        };
        let Some(best) = best else {
            if let Some(unserved) = bound.unserved {
                (outcome.status, outcome.unserved) = (Status::None, unserved);
                outcome.assumed = bound.assumed;
            }
            outcome.attempt = self.attempt.clone();
            return outcome;
        };
        let saved = best.saved_width(self.overview.max_width.last());
        let mut sketch = best.candidate.sketch.clone();
        if !self.overview.is_repair {
            sketch.narrow_counts();
        }
        sketch.width = (!best.is_unproved).then_some(saved);
        sketch.scope = sketch.scope.filter(|_| !best.is_unproved);
        sketch.theorem = (best.theorem.clone()).filter(|own| own.width <= sketch.width);
        Outcome {
            status: match best.is_minimal() && saved == width {
                true => Status::Minimal,
                false => Status::Found,
            },
            sketch: Some(sketch),
            width: saved,
            cost: Some(best.candidate.cost),
            lower_bound: bound.cost.min(best.candidate.cost),
            evidence: best.evidence.clone(),
            audit: best.audit,
            failures: self.failures.clone(),
            ..outcome
        }
    }

    pub fn progress(&self) -> Event<'static> {
        let bound = self.bounds.get(&self.width).cloned().unwrap_or_default();
        Event::Progress {
            phase: bound.phase.unwrap_or(Phase::Exploring),
            width: self.width,
            lower_bound: bound.cost,
            examples: bound.examples,
            cores: bound.cores,
        }
    }
}
