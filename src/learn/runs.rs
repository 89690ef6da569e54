//! Checking a sketch by running it on the problems that are too large to enumerate.

use std::sync::OnceLock;

use super::candidate::Candidate;
use super::example::{Demand, Examples, Goals, Layer};
use super::ordered::first_in_order;
use super::problems::Large;
use super::{Options, Training};
use crate::search::{self, Record, Run, Status};
use crate::support::Limit;
use crate::task::{Plan, State};

/// Each problem is run from its initial state under this many successor orders.
const ORDERS: u64 = 3;

/// A run gives up after generating this many states.
pub(super) const BUDGET: u64 = 2_000_000;

/// A run that sticks makes an example only if that has no more pairs than this, and the states of
/// a subproblem no more bytes.
const MAX_PAIRS: usize = 20_000;
const MAX_BYTES: usize = 64 << 20;

/// What the runs of a sketch on one problem came to.
pub(super) enum Fate {
    Solved,
    Untried,
    /// A run stuck, with too many pairs to learn from.
    Unsolved,
    Stuck(Box<Run<Vec<State>>>),
}

/// The fates of the `chosen` problems, up to and including the first on which a run sticks.
pub(super) fn until_stuck(
    large: &[Large],
    chosen: &[usize],
    candidate: &Candidate,
    options: &Options,
) -> Result<Vec<Fate>, Limit> {
    let fates: Vec<OnceLock<Fate>> = chosen.iter().map(|_| OnceLock::new()).collect();
    let stuck = first_in_order(chosen, |place, &index| {
        let fate = fate(&large[index], candidate, options)?;
        Ok(matches!(fates[place].get_or_init(|| fate), Fate::Stuck(_)).then_some(place))
    })?;
    let count = stuck.map_or(chosen.len(), |place| place + 1);
    Ok(fates
        .into_iter()
        .take(count)
        .filter_map(OnceLock::into_inner)
        .collect())
}

fn fate(large: &Large, candidate: &Candidate, options: &Options) -> Result<Fate, Limit> {
    let model = large.training.model();
    let initial = model.initial_state();
    let seed = |order: u64| fastrand::Rng::with_seed(options.seed ^ order << 32).u64(1..);
    // A stuck first subproblem makes the strongest example, so the plans' states come first.
    let on_plans = large
        .traces
        .iter()
        .flatten()
        .filter(|state| !model.is_goal(state))
        .map(|state| (state, seed(0), Some(1)));
    let whole = (0..ORDERS).map(|order| (&initial, if order == 0 { 0 } else { seed(order) }, None));
    for (from, seed, max_segments) in on_plans.chain(whole) {
        let mut search = search::Options {
            max_width: candidate.width,
            seed,
            limits: options.limits.clone(),
            max_generated: Some(BUDGET),
            max_segments,
            // A sketch that needs luck in the order of successors is to be found out.
            retry_ties: false,
            record: Record::Nothing,
        };
        let Some(run) = run_from(large.training, from, candidate, &search) else {
            return Ok(Fate::Unsolved);
        };
        match run.status {
            Status::Stuck(_) => {
                search.record = Record::Tested;
                search.limits = search.limits.with_memory(MAX_BYTES);
                let Some(run) = run_from(large.training, from, candidate, &search) else {
                    return Ok(Fate::Unsolved);
                };
                options.limits.check()?;
                let pairs: usize = run.tested.iter().map(Vec::len).sum();
                return Ok(
                    if pairs > MAX_PAIRS || !matches!(run.status, Status::Stuck(_)) {
                        Fate::Unsolved
                    } else {
                        Fate::Stuck(Box::new(run))
                    },
                );
            }
            Status::Limit(limit @ (Limit::Time | Limit::Interrupt)) => return Err(limit),
            Status::Limit(_) if Some(run.segments.len()) != max_segments => {
                return Ok(Fate::Untried);
            }
            Status::Limit(_) | Status::Solved => {}
        }
    }
    Ok(Fate::Solved)
}

/// A whole run that records what it tests has the states on its way as its plan.
/// None if the plan does not replay, as when the problem gives no cost for a step.
fn run_from(
    training: &Training,
    from: &State,
    candidate: &Candidate,
    options: &search::Options,
) -> Option<Run<Vec<State>>> {
    let sketch = &candidate.sketch;
    let run = match training.task() {
        Some(task) => {
            let run = match options.max_segments {
                None => search::siw_r(task, sketch, options),
                Some(_) => search::siw_r_from(task, from, sketch, options),
            };
            let states = |plan: Plan| match options.record {
                Record::Tested => task.states_along(&plan),
                _ => Vec::new(),
            };
            run.map(|run| run.map_plan(states))
        }
        None => search::plain::siw_r_from(training.model(), from, sketch, options),
    };
    run.ok()
}

/// A run s0 … sn that sticks, from a solvable s0, shows this of every sketch within the width:
/// some pair (si, si+1) is not good, or a state nearer to si is, or a state that IW reaches from sn
/// is. Otherwise the sketch leads from s0 to sn, which is then solvable and has no subgoal.
///
/// The example starts at the subgoal `first`, which must be solvable.
pub(super) fn add_example(
    examples: &mut Examples,
    large: &Large,
    run: &Run<Vec<State>>,
    first: usize,
) {
    let instance = large.training.model().instance();
    let (mut premises, mut options) = (Vec::new(), Vec::new());
    for (i, (from, tested)) in run.subgoals.iter().zip(&run.tested).enumerate().skip(first) {
        let next = run.subgoals.get(i + 1);
        let mut pairs = examples.pairs.add(
            instance,
            from,
            tested.iter().map(|(state, _)| state).chain(next),
        );
        premises.extend(next.and_then(|_| pairs.pop()));
        options.extend(pairs.into_iter().map(|pair| vec![pair]));
    }
    let demand = Demand {
        premises,
        layers: vec![Layer {
            options,
            ..Layer::default()
        }],
    };
    examples.add(
        demand,
        Goals::Free,
        (large.problem, run.subgoals[first].clone()),
    );
}
