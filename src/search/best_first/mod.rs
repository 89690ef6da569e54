//! Best-first width search (BFWS) on the lifted task: a complete planner that needs no sketch.
//!
//! Several searches share the time, by a repeatable count of their work. [`counting`] is quick and
//! [`greedy`] is well informed. None prunes more than repeated states and proved dead ends,
//! so if one runs out of states there is no plan.

mod bits;
mod closed;
mod counting;
mod frontier;
mod greedy;
mod milestones;
mod novelty;
mod orders;
mod queue;
mod space;
#[cfg(test)]
mod tests;
mod valuations;

use counting::{Blind, Counting, Priority};
use frontier::{Frontier, Progress, Strategy};
use greedy::{Greedy, Lookahead};
use milestones::Milestones;
use space::Space;
use valuations::Valuations;

use super::effort::Effort;
use super::goal::{Goal, Literals};
use super::{Options, Run, Status, Stuck};
use crate::features::incremental::Circuit;
use crate::support::{Limit, Limits};
use crate::task::{Explorer, Pacer, Plan, Relaxation, State, Task};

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
    Ok(targets.is_none_or(|targets| Explorer::new(relaxation, targets).plan(nodes).is_none()))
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

/// The work of one turn, about a millisecond: long enough for a search to have the caches to itself.
const TURN: u64 = 300_000;

/// `None` if there is no plan.
pub(super) fn search(
    task: &Task,
    request: &Request,
    effort: &mut Effort,
) -> Result<Option<Plan>, Limit> {
    let (limits, from) = (effort.limits, request.from);
    let relaxation = task.relaxation_from(from, limits)?;
    let Some(mut strategies) = strategies(task, relaxation, request.literals) else {
        return Ok(None);
    };
    if let Some(circuit) = request.features {
        let gauge = Valuations::new(task, circuit, limits)?;
        strategies.push(Box::new(Counting::new(gauge, &[Priority::Broad])));
    }
    let (goal, pacer) = (Goal::new(task, request.literals), Pacer::new(limits));
    let mut space = Space::new(task, from, &goal, relaxation, &pacer);
    let start = |strategy| {
        Frontier::new(
            strategy,
            &space,
            goal.unmet(from),
            request.enough,
            request.seed,
        )
    };
    let mut frontiers: Vec<Frontier> = strategies.into_iter().map(start).collect();
    loop {
        limits.check()?;
        effort
            .hold(space.catalogue.bytes() + frontiers.iter().map(Frontier::bytes).sum::<usize>())?;
        let behind = frontiers.iter_mut().min_by_key(|frontier| frontier.work());
        let frontier = behind.expect("there is a strategy");
        let until = frontier.work() + TURN;
        while frontier.work() < until {
            let progress = frontier.advance(&mut space, effort)?;
            pacer.result()?;
            match progress {
                Progress::Open => {}
                Progress::Exhausted => return Ok(None),
                Progress::Found(path) => {
                    let action = |step| space.catalogue.get(step).action.clone();
                    return Ok(Some(path.into_iter().map(action).collect()));
                }
            }
        }
    }
}

/// The first has the first turn, and makes the shortest plans. `None` if the relaxation never
/// reaches the goal.
fn strategies<'a>(
    task: &Task,
    relaxation: Option<&'a Relaxation>,
    literals: Literals,
) -> Option<Vec<Box<dyn Strategy + 'a>>> {
    let Some(relaxation) = relaxation else {
        return Some(vec![Box::new(Counting::new(Blind, &[Priority::Broad]))]);
    };
    let explorer = Explorer::new(relaxation, relaxation.targets(task, literals)?);
    let counting = |priorities| Counting::new(Milestones::new(explorer.clone()), priorities);
    Some(vec![
        Box::new(Greedy::new(explorer.clone(), Lookahead::None)),
        Box::new(counting(&[Priority::Eager, Priority::Broad])),
        Box::new(counting(&[Priority::Deep])),
        Box::new(Greedy::new(explorer.clone(), Lookahead::Strict)),
        Box::new(Greedy::new(explorer, Lookahead::Loose)),
    ])
}
