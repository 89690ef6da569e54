//! Best-first width search (BFWS) on the lifted task: a complete planner that needs no sketch.
//!
//! Several searches, which [`portfolio`] lists, share the work in [`rounds`]. All but [`serialized`]
//! prune only repeated and symmetric states and proved dead ends, so if one of those runs out of
//! states there is no plan.

mod alternation;
mod bits;
mod catalogue;
mod closed;
mod frontier;
mod greedy;
mod landmark_count;
mod novelty;
mod orders;
mod plan_progress;
mod portfolio;
mod queue;
mod rounds;
mod serialized;
mod space;
#[cfg(test)]
mod tests;
mod traps;
mod type_based;
mod width;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use catalogue::Catalogue;
use frontier::Frontier;
use rounds::{Group, Rounds, Time};
use space::Space;
use traps::TrapFinder;

use super::effort::Effort;
use super::goal::{Goal, Literals};
use super::{Options, Run, Status, Stuck};
use crate::support::{Limit, Limits};
use crate::task::{Landmarks, Model, Pacer, Plan, RelaxedPlanner, State, Task};

/// A task is hard once each of the first searches has done this much work, which takes a tenth of a
/// second in all. Most never are, and are spared the time that it takes to find landmarks and traps.
const HARD: Time = 10_000_000;
/// In a run that has generated so many states before, they get only a moment. One that may not
/// generate so many is a quick try, for which no preparation pays.
const LONG_RUN: u64 = 200_000;
const MOMENT: Time = HARD / 20;
const NEVER: Time = Time::MAX / 4;

/// BFWS from any state, to these literals or else to the task's goal. The run is stuck only if
/// there is no plan. The plan is not replayed, since a replay starts at the initial state.
pub(crate) fn bfws_from(task: &Task, from: &State, goal: Literals, options: &Options) -> Run {
    let mut effort = Effort::of(options);
    let (status, plan) = match search(task, from, goal, 0, options, &mut effort) {
        Ok(Some(plan)) => (Status::Solved, plan),
        Ok(None) => (Status::Stuck(Stuck::at(from.clone())), Plan::default()),
        Err(limit) => (Status::Limit(limit), Plan::default()),
    };
    Run {
        expanded: effort.expanded,
        generated: effort.generated,
        ..Run::of(status, plan)
    }
}

/// Whether the goal is out of reach even if nothing is ever deleted. If not, nothing is known.
pub(crate) fn relaxed_dead_end(
    task: &Task,
    state: &State,
    goal: Literals,
    limits: &Limits,
) -> Result<bool, Limit> {
    let Some(relaxation) = task.relaxation_from(state, limits)? else {
        return Ok(false);
    };
    let nodes = state
        .atoms()
        .iter()
        .filter_map(|&atom| relaxation.node(atom));
    let targets = relaxation.targets(task, goal);
    Ok(targets.is_none_or(|targets| {
        RelaxedPlanner::new(relaxation, targets)
            .plan(nodes)
            .is_none()
    }))
}

/// `None` if there is no plan. A state with fewer unmet literals than `enough` ends the search too,
/// unless it is known to be a dead end or has met more goals too early than the start.
pub(super) fn search(
    task: &Task,
    from: &State,
    literals: Literals,
    enough: u32,
    options: &Options,
    effort: &mut Effort,
) -> Result<Option<Plan>, Limit> {
    let limits = effort.limits;
    let relaxation = task.relaxation_from(from, limits)?;
    let planner = match relaxation.map(|own| (own, own.targets(task, literals))) {
        Some((_, None)) => return Ok(None),
        Some((relaxation, Some(targets))) => Some(RelaxedPlanner::new(relaxation, targets)),
        None => None,
    };
    let goal = Goal::new(task, literals);
    let catalogue = Catalogue::new(task, from, &goal, relaxation);
    let finder = planner.as_ref().map(|own| TrapFinder::new(own, from));
    let stop = options.is_parallel.then(Arc::<AtomicBool>::default);
    let limits = &(stop.iter().cloned()).fold(limits.clone(), Limits::with_stop);
    let start = &|members: Vec<_>| {
        let start = |(strategy, share)| {
            let space = Space::new(catalogue.clone(), from, finder.as_ref(), limits);
            (Frontier::new(strategy, space, enough, options.seed), share)
        };
        Vec::from_iter(members.into_iter().map(start))
    };
    let planner = planner.as_ref();
    let mut later: Vec<Group> = Vec::new();
    if let Some(planner) = planner {
        later.push(Box::new(move || start(portfolio::serial(planner))));
        later.push(Box::new(move || {
            let landmarks = Landmarks::new(planner, task.instance(), from, &Pacer::new(limits));
            start(portfolio::by_landmarks(planner, landmarks))
        }));
    }
    let first = Box::new(move || start(portfolio::first(planner)));
    let hard = match options.max_generated {
        _ if effort.generated >= LONG_RUN => MOMENT,
        Some(..LONG_RUN) => NEVER,
        _ => HARD,
    };
    Rounds::new(first, later, hard, effort).run(effort, stop.as_deref())
}
