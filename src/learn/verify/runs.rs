//! Checking a sketch by running it on training problems.

use std::sync::OnceLock;

use super::ordered::first_in_order;
use super::rollout::{order_seed, strict};
use crate::learn::candidate::Candidate;
use crate::learn::examples::{Constraint, Examples, Goals, Layer};
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Training};
use crate::learn::outcome::Evidence;
use crate::learn::steering::{EXAMPLE_BYTES, EXAMPLE_PAIRS, ORDERS, RUN_STATES, SHORT_RUN_STATES};
use crate::learn::training::{Large, Setting};
use crate::learn::work;
use crate::search::{self, Record, Run, Status};
use crate::sketch::Scope;
use crate::task::{Plan, State};

/// What the runs of a sketch on one problem came to.
pub enum RunResult {
    Solved,
    Untried,
    /// A run stuck. It is not recorded, or has too many pairs to learn from.
    Unsolved,
    Stuck(Box<Run<Vec<State>>>),
}

impl RunResult {
    pub fn enter(&self, problem: usize, evidence: &mut Evidence) {
        let list = match self {
            Self::Solved => &mut evidence.run,
            Self::Untried => &mut evidence.untried,
            Self::Unsolved | Self::Stuck(_) => &mut evidence.unsolved,
        };
        list.insert(list.partition_point(|&other| other < problem), problem);
    }
}

/// Up to which problem to go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    /// One with a stuck run to learn from.
    Example,
    /// One that is not solved. These runs prove nothing, so they get fewer states.
    Failure,
}

/// The results of the `problems`, up to and including the first that is looked for.
pub fn run_until(
    until: Until,
    setting: &Setting,
    problems: &[usize],
    candidate: &Candidate,
    options: &Options,
) -> Result<Vec<RunResult>, Halt> {
    let results: Vec<OnceLock<_>> = problems.iter().map(|_| OnceLock::new()).collect();
    let last = first_in_order(problems, |place, &problem| {
        let mut work = 0;
        let result = run_on(setting, problem, candidate, until, options, &mut work)?;
        let is_last = match results[place].get_or_init(|| (result, work)).0 {
            RunResult::Solved => false,
            RunResult::Stuck(_) => true,
            RunResult::Untried | RunResult::Unsolved => until == Until::Failure,
        };
        Ok::<_, Halt>(is_last.then_some(place))
    })?;
    // Other threads may have gone further, so only this much counts as work.
    let results = results
        .into_iter()
        .take(last.map_or(usize::MAX, |place| place + 1));
    let results = results.filter_map(OnceLock::into_inner);
    let results = results.inspect(|(_, work)| options.limits.spend(*work));
    Ok(results.map(|(result, _)| result).collect())
}

fn run_on(
    setting: &Setting,
    problem: usize,
    candidate: &Candidate,
    until: Until,
    options: &Options,
    spent: &mut u64,
) -> Result<RunResult, Halt> {
    let (training, limits) = (&setting.training[problem], &options.limits);
    let (model, large) = (training.model(), setting.large(problem));
    let initial = model.initial_state();
    let states = if until == Until::Example {
        RUN_STATES
    } else {
        SHORT_RUN_STATES
    };
    // A stuck first subproblem makes the strongest example, so the plans' states come first.
    let on_plans = (large.iter().flat_map(|large| &large.traces).flatten())
        .filter(|state| candidate.needs.scope == Scope::All && !model.is_goal(state))
        .map(|state| (state, 1, Some(1)));
    let whole = (0..ORDERS).map(|order| (&initial, order, None));
    for (from, order, max_segments) in on_plans.chain(whole) {
        let mut search = search::Options {
            max_segments,
            ..strict(candidate, order_seed(order, options.seed), states, limits)
        };
        let run = run_from(training, from, candidate, &search)?;
        *spent += work::run(model.instance(), &candidate.sketch, &run);
        match run.status {
            Status::Stuck(_) if until == Until::Failure => return Ok(RunResult::Unsolved),
            Status::Stuck(_) => {
                search.record = Record::Tested;
                search.limits = search.limits.with_memory(EXAMPLE_BYTES);
                let run = run_from(training, from, candidate, &search)?;
                limits.check()?;
                *spent += 2 * work::run(model.instance(), &candidate.sketch, &run);
                let pairs: usize = run.tested.iter().map(Vec::len).sum();
                return Ok(
                    if pairs > EXAMPLE_PAIRS || !matches!(run.status, Status::Stuck(_)) {
                        RunResult::Unsolved
                    } else {
                        RunResult::Stuck(Box::new(run))
                    },
                );
            }
            Status::Limit(_) if Some(run.segments.len()) != max_segments => {
                limits.check()?;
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
    let constraint = Constraint {
        premises,
        layers: vec![Layer {
            options,
            ..Layer::default()
        }],
    };
    examples.add(
        constraint,
        Goals::Free,
        (large.problem, run.subgoals[first].clone()),
    );
}
