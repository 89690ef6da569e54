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

use catalogue::Catalogue;
use frontier::{Frontier, Progress};
use rounds::Rounds;
use space::Space;
use traps::TrapFinder;

use super::effort::Effort;
use super::goal::{Goal, Literals};
use super::{Options, Run, Status, Stuck};
use crate::support::{Limit, Limits};
use crate::task::{Landmarks, Losses, Model, Pacer, Plan, RelaxedPlanner, State, Task};

/// A task is hard once the searches have generated so many states, which takes a tenth of a second
/// or more. Most never are, and are spared the time that it takes to find landmarks and traps.
const HARD: u64 = 200_000;
/// A search that follows a hard one in the same run gives the first searches only this moment.
const MOMENT: u64 = HARD / 20;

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
    let start = |(strategy, share)| {
        let space = Space::new(catalogue.clone(), from, limits);
        (Frontier::new(strategy, space, enough, options.seed), share)
    };
    let (mut rounds, mut traps) = (Rounds::default(), None);
    rounds.join(portfolio::first(planner.as_ref()).into_iter().map(start));
    let hard_from = HARD.max(effort.generated + MOMENT);
    loop {
        if !rounds.is_hard && effort.generated >= hard_from {
            rounds.is_hard = true;
            if let Some(planner) = &planner {
                let landmarks = Landmarks::new(planner, task.instance(), from, &Pacer::new(limits));
                rounds.join(portfolio::later(planner, landmarks).into_iter().map(start));
                traps = Some(TrapFinder::new(Losses::new(planner.clone(), from)));
            }
            rounds.spaces().for_each(Space::skip_symmetric);
        }
        if let Some(finder) = &mut traps {
            for space in rounds.spaces() {
                finder.update(&mut space.traps, &space.catalogue.nodes, &space.pacer);
            }
        }
        limits.check()?;
        match rounds.next(effort, options.is_parallel)? {
            Progress::Open | Progress::GivenUp => {}
            Progress::Exhausted => return Ok(None),
            Progress::Found(plan) => return Ok(Some(plan)),
        }
    }
}
