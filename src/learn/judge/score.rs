//! What "better" means: first the score, and at equal scores the price of use.

use super::Judge;
use super::panel::Class;
use crate::learn::candidate::{Ran, Verified};
use crate::sketch::{Condition, Sketch};

/// Compared field by field, and the least is the best. Runs that are not made yet count as solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// The failed runs, by [`Class`].
    pub failed: [usize; 5],
    /// The runs that needed all of IW(2), as would not do on a large problem.
    pub strained: usize,
    /// Whether the sketch is too wide or unsafe at some state of an enumerated training problem.
    pub is_unproved: bool,
    /// Whether a run has needed more than the first width. On problems ten times the size, such runs
    /// are many more and far slower, so no brevity makes up for that.
    pub is_wide: bool,
    /// Whether over a tenth of the runs have: then it is no rare case that needs it.
    pub is_often_wide: bool,
    /// Whether its plans cost over three times those of BFWS where most goals are met from the start.
    pub is_wasteful: bool,
    /// Whether it has no theorem for problems of every size.
    pub lacks_theorem: bool,
    pub is_not_minimal: bool,
}

impl Score {
    fn fails(self, class: Class) -> bool {
        self.failed[..=class as usize].iter().any(|&own| own > 0)
    }

    /// Whether no run speaks against the sketch.
    pub fn is_flawless(self) -> bool {
        !self.fails(Class::Doubtful) && self.strained == 0 && !self.is_wasteful
    }
}

impl Judge<'_> {
    pub fn score(&self, own: &Verified) -> Score {
        let (mut failed, mut strained, mut wide, mut cost) = ([0; 5], 0, 0, 0.0);
        for (trial, ran) in self.panel.iter().zip(&own.runs) {
            match ran {
                Some(Ran::Solved {
                    width,
                    cost: own,
                    is_strained,
                    ..
                }) => {
                    let counts = self.first_width < 2 && trial.class <= Class::Lawful;
                    strained += usize::from(*is_strained && counts);
                    wide += usize::from(*width > self.first_width);
                    cost += trial.par.map_or(0.0, |_| *own);
                }
                Some(Ran::Stuck | Ran::CutShort) => failed[trial.class as usize] += 1,
                None => {}
            }
        }
        let par: f64 = self.panel.iter().filter_map(|trial| trial.par).sum();
        Score {
            failed,
            strained,
            is_unproved: own.is_unproved,
            is_wasteful: cost > 3.0 * par,
            is_wide: own.used_width() > self.first_width,
            is_often_wide: 10 * wide > self.panel.len(),
            lacks_theorem: own.theorem.is_none(),
            is_not_minimal: !self.is_asked_for(own),
        }
    }

    /// Whether the sketch is minimal at the first width, and no run has needed more.
    pub fn is_asked_for(&self, own: &Verified) -> bool {
        own.is_minimal() && own.used_width() <= self.first_width
    }

    /// Whether `own` is better than `rival`, or unless it `is_done` may still turn out so.
    pub(super) fn may_beat(&self, own: &Verified, rival: &Verified, is_done: bool) -> bool {
        let (mut score, other) = (self.score(own), self.score(rival));
        // A proof is tried only for a sketch that would win if it were as provable as its rival.
        if !own.has_met_prover {
            score.lacks_theorem = other.lacks_theorem;
        }
        if score != other {
            return score < other;
        }
        let (ratio, runs) = price_ratio(own, rival);
        // The prices of a few runs differ by chance, and less so with each further run.
        let doubt = if is_done { 0.0 } else { 4.0 / runs };
        ratio < 1.0 + doubt
    }

    /// Whether the sketch fails a problem of this class or a weightier one.
    pub fn fails(&self, own: &Verified, class: Class) -> bool {
        self.score(own).fails(class)
    }
}

/// What a user pays with one sketch over what they pay with the other, on the problems that both
/// solve; and the number of those. Twice the search weighs as much as plans that cost a quarter more.
///
/// Only sums, products and quotients are taken, which every machine rounds alike.
fn price_ratio(own: &Verified, rival: &Verified) -> (f64, f64) {
    let (mut efforts, mut costs, mut runs) = ([1.0; 2], [1.0; 2], 0.0);
    for pair in own.runs.iter().zip(&rival.runs) {
        if let (
            Some(Ran::Solved { effort, cost, .. }),
            Some(Ran::Solved {
                effort: other_effort,
                cost: other_cost,
                ..
            }),
        ) = pair
        {
            // Search matters on the largest problems, and a needless step on any.
            let both = cost + other_cost + 1.0;
            efforts = [efforts[0] + effort, efforts[1] + other_effort];
            costs = [costs[0] + cost / both, costs[1] + other_cost / both];
            runs += 1.0;
        }
    }
    let cost = costs[0] / costs[1];
    let length = reading(&own.candidate.sketch) / reading(&rival.candidate.sketch);
    (efforts[0] / efforts[1] * cost * cost * cost * length, runs)
}

/// The factor by which the length of a sketch raises its price. A simple feature with its rule must
/// halve the search to pay for itself, and one of twenty constructors must quarter it.
fn reading(sketch: &Sketch) -> f64 {
    let rules = sketch.rules().iter();
    let conditions = rules.flat_map(|rule| &rule.conditions);
    let parts = [
        (1.35, sketch.features().len() + sketch.rules().len()),
        (
            1.1,
            conditions.filter(|&&own| own != Condition::Any).count(),
        ),
        (1.035, sketch.cost() as usize),
    ];
    let factors = (parts.into_iter()).flat_map(|(own, count)| std::iter::repeat_n(own, count));
    factors.product()
}
