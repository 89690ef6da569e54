//! All that the strategies have found, and the answer that follows from it.

use std::collections::BTreeMap;
use std::time::Instant;

use super::shares::{Kind, Overview};
use crate::learn::candidate::Verified;
use crate::learn::options::Width;
use crate::learn::outcome::{BestAttempt, Event, Evidence, Outcome, Phase, Status};
use crate::learn::score::Score;
use crate::learn::strategy::{Bound, Findings};
use crate::support::Limit;

#[derive(Clone, Debug)]
pub struct Standing {
    pub overview: Overview,
    /// The problems that the run skips.
    pub skipped: Evidence,
    start: Instant,
    candidates: Vec<Verified>,
    attempt: Option<BestAttempt>,
    bounds: BTreeMap<usize, Bound>,
    /// The width of the proof that worked last.
    width: usize,
    /// What has cut strategies short.
    limits: Vec<Limit>,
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
    pub fn new(max_width: Width) -> Self {
        Self {
            overview: Overview::new(max_width),
            skipped: Evidence::default(),
            start: Instant::now(),
            candidates: Vec::new(),
            attempt: None,
            bounds: BTreeMap::new(),
            width: max_width.first(),
            limits: Vec::new(),
        }
    }

    pub fn absorb(&mut self, step: Step) {
        let (findings, overview) = (step.findings, &mut self.overview);
        *overview.spent.entry(step.kind).or_default() += step.work;
        overview
            .ended
            .extend((step.goes_on != Ok(true)).then_some(step.kind));
        self.limits.extend(step.goes_on.err());
        if let (Kind::Proof(width), Some(bound)) = (step.kind, findings.bound) {
            overview
                .ruled_out
                .extend(bound.unserved.as_ref().map(|_| width));
            self.bounds.insert(width, bound);
            self.width = width;
        }
        if let Some(minimal) = findings.minimal.as_ref().filter(|own| own.is_whole()) {
            let width = minimal.candidate.needs.width;
            overview.minimal.insert(width);
            (self.candidates)
                .retain(|own| !own.is_enumerated || own.candidate.needs.width != width);
        }
        let found = findings.candidates.into_iter().chain(findings.minimal);
        for found in found.filter(Verified::has_evidence) {
            let width = found.candidate.needs.width;
            overview.whole.extend(found.is_whole().then_some(width));
            overview
                .reliable
                .extend(found.is_reliable().then_some(width));
            self.candidates.push(found);
        }
        let attempts = findings
            .attempts
            .into_iter()
            .rev()
            .chain(self.attempt.take());
        self.attempt = attempts.max_by_key(|attempt| attempt.solved.len());
    }

    /// Records a limit that ends the whole run.
    pub fn stop(&mut self, limit: Limit) {
        self.limits.insert(0, limit);
    }

    fn is_minimal(&self, sketch: &Verified) -> bool {
        let bound = self.bounds.get(&sketch.candidate.needs.width);
        sketch.is_enumerated
            && sketch.is_whole()
            && bound.is_some_and(|bound| sketch.candidate.cost <= bound.cost)
    }

    /// A minimal sketch within the first width is what was asked for. Else the score decides.
    pub fn best(&self) -> Option<&Verified> {
        let first = self.overview.max_width.first();
        let is_asked_for =
            |own: &Verified| self.is_minimal(own) && own.candidate.needs.width <= first;
        // A proof that there is no sketch says more than one that needs luck.
        let is_ruled_out = self.overview.ruled_out.contains(&self.width);
        let candidates = self.candidates.iter();
        candidates
            .filter(|own| !(is_ruled_out && own.evidence.needs_order))
            .min_by_key(|own| (!is_asked_for(own), Score::of(own)))
    }

    /// The best sketch, if it is yet to be pruned. A minimal one has nothing to spare, and the rules
    /// that a user gave are to stay.
    pub fn unpruned(&mut self) -> Option<&mut Verified> {
        let is_due = |own: &&Verified| {
            !(own.is_pruned || self.is_minimal(own) || self.overview.is_repair)
                && own.is_whole()
                && own.performance.is_some()
        };
        let best = self.best().filter(is_due)?;
        let place = (self.candidates.iter()).position(|own| std::ptr::eq(own, best))?;
        Some(&mut self.candidates[place])
    }

    /// The answer if the run ended now.
    pub fn outcome(&self) -> Outcome {
        let best = self.best();
        let width = best.map_or(self.width, |best| best.candidate.needs.width);
        // A sketch may come before the proof of its width has begun.
        let proved = self.bounds.range(width.min(1)..=width).next_back();
        let (bound_width, bound) =
            proved.map_or((width, Bound::default()), |own| (*own.0, own.1.clone()));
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
        let (mut sketch, is_minimal) = (best.candidate.sketch.clone(), self.is_minimal(best));
        // Larger problems hold cases that no training problem has, and SIW_R pays for a margin only
        // where it would stick.
        if self.overview.max_width == Width::Auto && width == 1 && !is_minimal {
            (sketch.width, outcome.width) = (Some(2), 2);
        }
        Outcome {
            status: if is_minimal {
                Status::Minimal
            } else {
                Status::Found
            },
            sketch: Some(sketch),
            cost: Some(best.candidate.cost),
            lower_bound: bound.cost.min(best.candidate.cost),
            evidence: best.evidence.clone(),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn standing(bound: u32, candidates: Vec<Verified>, goes_on: Result<bool, Limit>) -> Standing {
        let bound = Bound {
            cost: bound,
            ..Bound::default()
        };
        let findings = Findings {
            candidates,
            bound: Some(bound),
            ..Findings::default()
        };
        let mut standing = Standing::new(Width::Auto);
        standing.absorb(Step {
            kind: Kind::Proof(1),
            work: 1,
            findings,
            goes_on,
        });
        standing
    }

    #[test]
    fn a_margin_changes_no_bound() {
        let outcome = standing(17, vec![Verified::example(1, 5)], Ok(true)).outcome();
        assert_eq!(outcome.status, Status::Found);
        assert_eq!((outcome.width, outcome.needed_width), (2, 1));
        assert_eq!(outcome.sketch.unwrap().width, Some(2));
        assert_eq!((outcome.lower_bound, outcome.lower_bound_width), (17, 1));
    }

    #[test]
    fn a_bound_of_width_one_makes_no_sketch_of_width_two_minimal() {
        let wide = Verified {
            is_enumerated: true,
            ..Verified::example(2, 1)
        };
        let outcome = standing(7, vec![wide], Ok(true)).outcome();
        assert_eq!(
            (outcome.status, outcome.lower_bound_width),
            (Status::Found, 1)
        );
    }

    #[test]
    fn a_minimal_sketch_is_the_answer_whatever_its_score() {
        let minimal = Verified {
            is_enumerated: true,
            performance: None,
            ..Verified::example(1, 2)
        };
        let outcome = standing(14, vec![Verified::example(1, 1), minimal], Ok(true)).outcome();
        assert_eq!(
            (outcome.status, outcome.cost, outcome.width),
            (Status::Minimal, Some(14), 1)
        );
    }

    #[test]
    fn a_budget_of_the_learner_s_own_is_named_only_if_there_is_no_sketch() {
        let (own, sketch) = (Limit::Candidates(9), vec![Verified::example(1, 1)]);
        assert_eq!(standing(0, sketch.clone(), Err(own)).outcome().limit, None);
        assert_eq!(standing(0, Vec::new(), Err(own)).outcome().limit, Some(own));
        assert_eq!(
            standing(0, sketch, Err(Limit::Time)).outcome().limit,
            Some(Limit::Time)
        );
    }
}
