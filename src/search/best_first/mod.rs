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

use counting::{Blind, Counting, Priority};
use frontier::{Frontier, Progress, Strategy};
use greedy::Greedy;
use milestones::Milestones;
use space::Space;

use super::effort::Effort;
use super::goal::{Goal, Literals};
use super::{Options, Run, Status, Stuck};
use crate::support::{Limit, Limits};
use crate::task::{Explorer, Pacer, Plan, Relaxation, State, Task};

/// BFWS from any state, to these literals or else to the task's goal. The run is stuck only if
/// there is no plan. The plan is not replayed, since a replay starts at the initial state.
pub(crate) fn bfws_from(task: &Task, from: &State, goal: Literals, options: &Options) -> Run {
    let mut effort = Effort::of(options);
    let (status, plan) = match search(task, from, goal, options.seed, &mut effort) {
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
    let Some(relaxation) = relaxation_from(task, state, limits)? else {
        return Ok(false);
    };
    let nodes = state
        .atoms()
        .iter()
        .filter_map(|&atom| relaxation.node(atom));
    let targets = relaxation.targets(task, goal);
    Ok(targets.is_none_or(|targets| Explorer::new(relaxation, targets).plan(nodes).is_none()))
}

/// The task's relaxation, if it has one that covers whatever can be reached from `state`.
fn relaxation_from<'a>(
    task: &'a Task,
    state: &State,
    limits: &Limits,
) -> Result<Option<&'a Relaxation>, Limit> {
    let covers = |own: &&Relaxation| state.atoms().iter().all(|&atom| own.node(atom).is_some());
    Ok(task.relaxation(limits)?.filter(covers))
}

fn search(
    task: &Task,
    from: &State,
    literals: Literals,
    seed: u64,
    effort: &mut Effort,
) -> Result<Option<Plan>, Limit> {
    let limits = effort.limits;
    let relaxation = relaxation_from(task, from, limits)?;
    let strategies: Vec<Box<dyn Strategy>> = match relaxation {
        None => vec![Box::new(Counting::new(Blind, &[Priority::Broad]))],
        Some(relaxation) => {
            let Some(targets) = relaxation.targets(task, literals) else {
                return Ok(None);
            };
            let explorer = || Explorer::new(relaxation, targets.clone());
            let counting = |priority| Counting::new(Milestones::new(explorer()), priority);
            vec![
                Box::new(Greedy::new(explorer(), false)),
                Box::new(counting(&[Priority::Eager, Priority::Broad])),
                Box::new(counting(&[Priority::Deep])),
                Box::new(Greedy::new(explorer(), true)),
            ]
        }
    };
    let (goal, pacer) = (Goal::new(task, literals), Pacer::new(limits));
    let mut space = Space::new(task, from, &goal, relaxation, &pacer);
    let start = |strategy| Frontier::new(strategy, space.state(), goal.unmet(from), seed);
    let mut frontiers: Vec<Frontier> = strategies.into_iter().map(start).collect();
    loop {
        limits.check()?;
        effort.hold(space.bytes() + frontiers.iter().map(Frontier::bytes).sum::<usize>())?;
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

/// The work of one turn, about a millisecond: long enough for a search to have the caches to itself.
const TURN: u64 = 300_000;
