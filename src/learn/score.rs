//! The one order on candidates.

use std::f64::consts::SQRT_2;

use super::candidate::{Performance, Verified};

/// Compared field by field, and the least is the best: first the sketch that is likeliest to hold on
/// unseen problems, and then the one that is best to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// The training problems on which it sticks.
    unsolved: usize,
    /// The runs of the evaluation that stuck or were cut short. Before it, all count as failed.
    failed: usize,
    /// Widths 0 and 1 both take linear time, so the price decides between them.
    width: usize,
    untried: usize,
    is_unproved: bool,
    failed_after_walks: usize,
    price: u64,
    cost: u32,
    rules: usize,
}

impl Score {
    pub fn of(sketch: &Verified) -> Self {
        let (candidate, performance) = (&sketch.candidate, sketch.performance);
        let features = candidate.sketch.features().len();
        Self {
            unsolved: sketch.evidence.unsolved.len() + usize::from(sketch.evidence.needs_order),
            failed: performance.map_or(usize::MAX, |own| own.failed),
            width: candidate.needs.width.max(1),
            untried: sketch.evidence.untried.len(),
            is_unproved: sketch.is_unproved,
            failed_after_walks: performance.map_or(usize::MAX, |own| own.failed_after_walks),
            price: performance.map_or(u64::MAX, |own| price(own, features)),
            cost: candidate.cost,
            rules: candidate.sketch.rules().len(),
        }
    }
}

/// What a user pays: search, the cost of plans, and features to read. Twice the search weighs as
/// much as plans that cost a quarter more, or as two more features.
///
/// Only products are taken, which every machine rounds alike. The bits of positive floats are in
/// their order.
fn price(performance: Performance, features: usize) -> u64 {
    let (effort, cost) = (performance.effort + 1.0, performance.plan_cost + 1.0);
    let price = effort * cost * cost * cost;
    (0..features)
        .fold(price, |price, _| SQRT_2 * price)
        .to_bits()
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
    fn a_failed_run_outweighs_width_and_width_outweighs_the_price() {
        let dear = |own: &mut Performance| own.effort *= 1e6;
        assert!(score(2, 9, dear) < score(1, 1, |own| own.failed = 1));
        assert!(score(1, 9, dear) < score(2, 1, |_| {}));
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
