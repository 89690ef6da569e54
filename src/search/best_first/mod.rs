//! Best-first width search (BFWS) on the lifted task: a complete planner that needs no sketch.
//!
//! Several searches share the time, by a repeatable count of their work; [`team`] lists them. All
//! but [`errands`] prune only repeated states, twins and proved dead ends, so if one of those runs
//! out of states there is no plan.

mod alternation;
mod bits;
mod catalogue;
mod closed;
mod counting;
mod errands;
mod frontier;
mod greedy;
mod milestones;
mod novelty;
mod orders;
mod preference;
mod queue;
mod relay;
mod space;
mod tally;
mod tallying;
mod team;
#[cfg(test)]
mod tests;
mod traps;
mod valuations;

use frontier::Progress;
use relay::Relay;
use space::Space;
use valuations::Valuations;

use super::effort::Effort;
use super::goal::{Goal, Literals};
use super::{Options, Run, Status, Stuck};
use crate::features::incremental::Circuit;
use crate::support::{Limit, Limits};
use crate::task::{Landmarks, Model, Pacer, Plan, RelaxedPlanner, State, Task};

/// BFWS from any state, to these literals or else to the task's goal. The run is stuck only if
/// there is no plan. The plan is not replayed, since a replay starts at the initial state.
pub(crate) fn bfws_from(task: &Task, from: &State, goal: Literals, options: &Options) -> Run {
    let mut effort = Effort::of(options);
    let request = Request {
        from,
        literals: goal,
        enough: 0,
        features: None,
        seed: options.seed,
    };
    let (status, plan) = match search(task, &request, &mut effort) {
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

/// What a search is asked for.
pub(super) struct Request<'a> {
    pub from: &'a State,
    pub literals: Literals<'a>,
    /// A state with fewer unmet literals than this ends the search too, unless it is known to be a
    /// dead end or has met more goals too early than the start.
    pub enough: u32,
    /// Features whose values guide one more of the searches.
    pub features: Option<&'a Circuit<'a>>,
    pub seed: u64,
}

/// `None` if there is no plan.
pub(super) fn search(
    task: &Task,
    request: &Request,
    effort: &mut Effort,
) -> Result<Option<Plan>, Limit> {
    let (limits, from) = (effort.limits, request.from);
    let relaxation = task.relaxation_from(from, limits)?;
    let planner = match relaxation.map(|own| (own, own.targets(task, request.literals))) {
        Some((_, None)) => return Ok(None),
        Some((relaxation, Some(targets))) => Some(RelaxedPlanner::new(relaxation, targets)),
        None => None,
    };
    let mut members = team::first(planner.as_ref());
    if let Some(circuit) = request.features {
        members.push(team::by_features(Valuations::new(task, circuit, limits)?));
    }
    let (goal, pacer) = (Goal::new(task, request.literals), Pacer::new(limits));
    let mut space = Space::new(task, from, &goal, relaxation, &pacer);
    let (mut relay, hard_from) = (Relay::default(), team::hard_from(effort.generated));
    relay.join(members, &space, request);
    loop {
        if !relay.is_hard && effort.generated >= hard_from {
            relay.is_hard = true;
            space.prune_more(planner.as_ref(), from);
            if let Some(planner) = &planner {
                let landmarks = Landmarks::new(planner, task.instance(), from, &pacer);
                relay.join(team::later(planner, landmarks), &space, request);
            }
        }
        limits.check()?;
        effort.hold(space.catalogue.bytes() + relay.bytes())?;
        match relay.take_turn(&mut space, effort)? {
            Progress::Open | Progress::GivenUp => {}
            Progress::Exhausted => return Ok(None),
            Progress::Found(path) => {
                let action = |step| space.catalogue.get(step).action.clone();
                return Ok(Some(path.into_iter().map(action).collect()));
            }
        }
    }
}
