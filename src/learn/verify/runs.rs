//! Checking a sketch by running it on the problems that are too large to enumerate.

use std::sync::OnceLock;

use super::ordered::first_in_order;
use super::outing::order_seed;
use crate::learn::candidate::Candidate;
use crate::learn::examples::{Demand, Examples, Goals, Layer};
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Training};
use crate::learn::steering::{EXAMPLE_BYTES, EXAMPLE_PAIRS, ORDERS, RUN_STATES};
use crate::learn::training::Large;
use crate::search::{self, Record, Run, Status};
use crate::sketch::Scope;
use crate::support::Limit;
use crate::task::{Plan, State};

/// What the runs of a sketch on one problem came to.
pub enum RunResult {
    Solved,
    Untried,
    /// A run stuck, with too many pairs to learn from.
    Unsolved,
    Stuck(Box<Run<Vec<State>>>),
}

/// The results of the `chosen` problems, up to and including the first on which a run sticks.
pub fn until_stuck(
    large: &[Large],
    chosen: &[usize],
    candidate: &Candidate,
    options: &Options,
) -> Result<Vec<RunResult>, Halt> {
    let results: Vec<OnceLock<RunResult>> = chosen.iter().map(|_| OnceLock::new()).collect();
    let stuck = first_in_order(chosen, |place, &index| {
        let result = run_on(&large[index], candidate, options)?;
        Ok::<_, Halt>(
            matches!(results[place].get_or_init(|| result), RunResult::Stuck(_)).then_some(place),
        )
    })?;
    let count = stuck.map_or(chosen.len(), |place| place + 1);
    Ok(results
        .into_iter()
        .take(count)
        .filter_map(OnceLock::into_inner)
        .collect())
}

fn run_on(large: &Large, candidate: &Candidate, options: &Options) -> Result<RunResult, Halt> {
    let model = large.training.model();
    let initial = model.initial_state();
    // A stuck first subproblem makes the strongest example, so the plans' states come first.
    let on_plans = large
        .traces
        .iter()
        .flatten()
        .filter(|state| candidate.terms.scope == Scope::All && !model.is_goal(state))
        .map(|state| {
            (
                state,
                fastrand::Rng::with_seed(options.seed).u64(1..),
                Some(1),
            )
        });
    let whole = (0..ORDERS).map(|order| (&initial, order_seed(order, options.seed), None));
    for (from, seed, max_segments) in on_plans.chain(whole) {
        let mut search = search::Options {
            max_width: candidate.terms.width,
            seed,
            limits: options.limits.clone(),
            max_generated: Some(RUN_STATES),
            max_segments,
            // A sketch that needs luck in the order of successors is to be found out.
            retry_ties: false,
            record: Record::Nothing,
        };
        let run = run_from(large.training, from, candidate, &search)?;
        match run.status {
            Status::Stuck(_) => {
                search.record = Record::Tested;
                search.limits = search.limits.with_memory(EXAMPLE_BYTES);
                let run = run_from(large.training, from, candidate, &search)?;
                options.limits.check()?;
                let pairs: usize = run.tested.iter().map(Vec::len).sum();
                return Ok(
                    if pairs > EXAMPLE_PAIRS || !matches!(run.status, Status::Stuck(_)) {
                        RunResult::Unsolved
                    } else {
                        RunResult::Stuck(Box::new(run))
                    },
                );
            }
            Status::Limit(limit @ (Limit::Time | Limit::Interrupt)) => return Err(limit.into()),
            Status::Limit(_) if Some(run.segments.len()) != max_segments => {
                return Ok(RunResult::Untried);
            }
            Status::Limit(_) | Status::Solved => {}
        }
    }
    Ok(RunResult::Solved)
}

/// A whole run that records what it tests has the states on its way as its plan.
fn run_from(
    training: &Training,
    from: &State,
    candidate: &Candidate,
    options: &search::Options,
) -> Result<Run<Vec<State>>, Halt> {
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
    run.map_err(|error| Halt::fault(training.model().instance(), error))
}

/// A run s0 … sn that sticks, from a solvable s0, shows this of every sketch within the width:
/// some pair (si, si+1) is not good, or a state nearer to si is, or a state that IW reaches from sn
/// is. Otherwise the sketch leads from s0 to sn, which is then solvable and has no subgoal.
///
/// The example starts at the subgoal `first`, which must be solvable.
pub fn add_example(examples: &mut Examples, large: &Large, run: &Run<Vec<State>>, first: usize) {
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
