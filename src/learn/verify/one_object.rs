//! Settles the filter `one-object` on all training problems, for the few concepts of a sketch.

use rayon::prelude::*;

use super::values::Values;
use crate::features::pool::Pool;
use crate::features::{Definition, Evaluator, Expr, Value};
use crate::learn::training::{Setting, Space};
use crate::support::{Limit, Limits};
use crate::task::{Instance, State};

/// A state in which one of the `counts` is not 1, if a training problem has one.
pub fn not_one_object<'a>(
    setting: &Setting<'a>,
    counts: Vec<Expr>,
    limits: &Limits,
) -> Result<Option<(&'a Instance, State)>, Limit> {
    if counts.is_empty() {
        return Ok(None);
    }
    let is_witness = |values: &[Value]| values.iter().any(|&value| value != 1);
    let pool = Pool::of(&counts, setting.vocabulary);
    let in_space = |space: &Space<'a>| {
        let values = Values::of_space(space, &pool, limits)?;
        let mut met = space.met().into_iter();
        let witness = met.find(|&state| is_witness(values.of(state)));
        Ok(witness.map(|state| (space.instance, space.states.state(state))))
    };
    let spaces = setting.problems.spaces.par_iter();
    if let Some(found) = spaces.find_map_first(|space| in_space(space).transpose()) {
        return found.map(Some);
    }
    let counts: Vec<_> = counts.into_iter().map(Definition::Expr).collect();
    for large in &setting.problems.large {
        let instance = large.training.model().instance();
        let evaluator = Evaluator::new(&counts, instance).expect("they are from the pool");
        for state in large.known_states() {
            limits.check()?;
            if is_witness(&evaluator.values(&state)) {
                return Ok(Some((instance, state)));
            }
        }
    }
    Ok(None)
}
