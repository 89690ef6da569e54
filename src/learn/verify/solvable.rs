//! Showing that a state of a large problem is solvable. A run that sticks teaches far more when
//! only its end is in question, and not each of the subgoals before it.

use crate::learn::options::Training;
use crate::learn::plans::{Planned, Planner};
use crate::learn::steering::{PLAN_STATES, SIW_CREDIT, SIW_STATES};
use crate::search::{self, Run};
use crate::support::{Limit, Limits};
use crate::task::{State, Successors};

pub struct Prover {
    credit: usize,
}

impl Default for Prover {
    fn default() -> Self {
        Self { credit: SIW_CREDIT }
    }
}

impl Prover {
    /// Whether SIW with the goal counter, or else BFWS, finds a plan from the state.
    pub fn solves(&mut self, of: &Training, state: &State, limits: &Limits) -> Result<bool, Limit> {
        let Some(task) = of.task().filter(|_| self.credit > 0) else {
            return Ok(false);
        };
        let options = search::Options {
            limits: limits.clone(),
            max_generated: Some(SIW_STATES),
            ..search::Options::default()
        };
        let run = search::siw_r_from(task, state, &search::goal_counter(), &options);
        limits.spend(run.as_ref().map_or(0, |run| run.generated));
        limits.check()?;
        let is_solved = run.is_ok_and(|run| run.is_solved())
            || matches!(
                Planner { task, limits }.whole(state, PLAN_STATES)?,
                Planned::Plan(_)
            );
        self.credit = self.credit - 1 + if is_solved { SIW_CREDIT } else { 0 };
        Ok(is_solved)
    }
}

/// The last subgoal of a run from which single steps lead back along the run to its start.
pub fn last_undoable(
    of: &Training,
    run: &Run<Vec<State>>,
    limits: &Limits,
) -> Result<usize, Limit> {
    let mut successors = Successors::new(of.model(), of.task());
    let mut undoable = 0;
    for step in run.plan.windows(2) {
        if !successors.any(&step[1], limits, &mut |next| next == step[0])? {
            break;
        }
        undoable += 1;
    }
    Ok(run.segments.partition_point(|own| own.end <= undoable))
}
