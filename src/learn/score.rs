//! The one order on candidates.

use super::candidate::{Performance, Verified};
use super::steering::EVALUATION_WALKS;
use crate::features::Expr;

/// Compared field by field, and the least is the best: first the sketch that is likeliest to hold on
/// unseen problems, and then the one that is best to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// The training problems on which it sticks.
    unsolved: usize,
    /// The runs of the evaluation that stuck or were cut short. Before it, all count as failed.
    failed: usize,
    untried: usize,
    is_unproved: bool,
    price: u64,
    width: usize,
    rules: usize,
}

impl Score {
    pub fn of(sketch: &Verified) -> Self {
        Self::with(sketch, sketch.performance)
    }

    /// The score that the sketch would have with this performance.
    pub fn with(sketch: &Verified, performance: Option<Performance>) -> Self {
        let candidate = &sketch.candidate;
        let features = candidate
            .sketch
            .features()
            .iter()
            .flat_map(|own| own.expr());
        // In a list, a rule beyond one for each feature comes from a guard.
        let extra = match sketch.is_enumerated {
            true => 0,
            false => (candidate.sketch.rules().len()).saturating_sub(candidate.pool.len()),
        };
        let price = |own| (0..extra).fold(price(own, features), |price, _| 2.0 * price);
        Self {
            unsolved: sketch.evidence.unsolved.len() + usize::from(sketch.evidence.needs_order),
            failed: performance.map_or(usize::MAX, |own| own.failed),
            untried: sketch.evidence.untried.len(),
            is_unproved: sketch.is_unproved,
            // The bits of positive floats are in their order.
            price: performance.map_or(u64::MAX, |own| price(own).to_bits()),
            width: candidate.needs.width,
            rules: candidate.sketch.rules().len(),
        }
    }

    /// The best score that a sketch of this price can have.
    pub fn flawless(price: f64) -> Self {
        Self {
            price: price.to_bits(),
            ..Self::default()
        }
    }

    /// The score of an evaluated sketch at so many times its price.
    pub fn dearer(self, factor: f64) -> Self {
        let price = (f64::from_bits(self.price) * factor).to_bits();
        Self { price, ..self }
    }
}

/// What a user pays: search, the cost of plans, and features to read. Twice the search weighs as
/// much as plans that cost a quarter more, as one more feature, as twenty more constructors,
/// or as failing from the end of every random walk.
///
/// Only sums and products are taken, which every machine rounds alike.
pub fn price<'a>(performance: Performance, features: impl Iterator<Item = &'a Expr>) -> f64 {
    let (effort, cost) = (performance.effort + 1.0, performance.plan_cost + 1.0);
    let readings = features.map(|own| 2.0 + f64::from(own.complexity()) / 10.0);
    let frailty = 1.0 + performance.failed_after_walks as f64 / EVALUATION_WALKS as f64;
    readings.fold(effort * cost * cost * cost * frailty, |price, own| {
        price * own
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(width: usize, features: usize, edit: impl FnOnce(&mut Performance)) -> Score {
        let mut sketch = Verified::example(width, features);
        edit(sketch.performance.as_mut().unwrap());
        Score::of(&sketch)
    }

    #[test]
    fn a_sketch_that_was_not_evaluated_loses_to_one_that_failed_every_run() {
        let mut unknown = Verified::example(1, 1);
        unknown.performance = None;
        assert!(score(2, 9, |own| own.failed = 1000) < Score::of(&unknown));
    }

    #[test]
    fn a_failed_run_outweighs_the_price_and_the_price_outweighs_width() {
        let dear = |own: &mut Performance| own.effort *= 1e6;
        assert!(score(2, 9, dear) < score(1, 1, |own| own.failed = 1));
        assert!(score(2, 2, |_| {}) < score(1, 3, |_| {}));
        assert!(score(1, 2, |_| {}) < score(2, 2, |_| {}));
    }

    #[test]
    fn width_zero_must_be_worth_its_features() {
        assert!(score(1, 2, |_| {}) < score(0, 3, |own| own.effort /= 1.3));
        assert!(score(0, 3, |own| own.effort /= 3.0) < score(1, 2, |_| {}));
    }

    #[test]
    fn cheaper_plans_are_worth_more_search() {
        let thrifty = |own: &mut Performance| {
            own.effort *= 2.0;
            own.plan_cost /= 1.5;
        };
        assert!(score(1, 2, thrifty) < score(1, 2, |_| {}));
    }
}
