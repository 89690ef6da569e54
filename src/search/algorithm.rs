//! One entry point for every search on a PDDL task.

use super::fallback::with_fallback;
use super::lifted::{iw_among, replayed};
use super::{
    Options, Order, Run, Status, Stuck, bfws_from, follow_policy, iw_phi, siw_phi, siw_r_from,
};
use crate::features::{Definition, Expr};
use crate::sketch::{Condition, Effect, Rule, Sketch};
use crate::support::{InputError, Limit, Source};
use crate::task::{Action, Model, Plan, State, Task};

/// A search, with what it needs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Algorithm<'a> {
    /// IW(1), IW(2), … up to the largest width, until one finds a plan. IW(1) includes IW(0).
    Iw,
    /// IW_Φ over the features of the sketch.
    IwPhi(&'a Sketch),
    /// SIW, which is SIW_R with [`goal_counter`].
    Siw,
    /// SIW_Φ over the features of the sketch, under an order that was made from it.
    SiwPhi(&'a Sketch, &'a Order),
    /// SIW_R.
    SiwR(&'a Sketch),
    /// The rules as a filter on single transitions.
    Policy(&'a Sketch),
    /// Best-first width search. It is complete: it is stuck only if the task has no plan.
    Bfws,
    /// SIW_R, which goes on with BFWS where it sticks or is too slow. It is complete too, and
    /// The segments of the run say what BFWS did.
    SiwRWithFallback(&'a Sketch),
}

/// Runs a search on a task. A run counts as solved only after its plan has been replayed.
///
/// BFWS uses the threads of rayon's global pool, unless it is called from a thread of a pool. The
/// run is the same on any number of them.
///
/// # Errors
///
/// If a feature names something that the task's domain lacks.
pub fn solve(task: &Task, algorithm: Algorithm<'_>, options: &Options) -> Result<Run, InputError> {
    let options = Options {
        is_parallel: rayon::current_thread_index().is_none(),
        ..options.clone()
    };
    replayed(task, solve_unreplayed(task, algorithm, &options)?)
}

/// [`solve`] for a caller that replays the plan itself.
pub(crate) fn solve_unreplayed(
    task: &Task,
    algorithm: Algorithm<'_>,
    options: &Options,
) -> Result<Run, InputError> {
    let from = || task.initial_state();
    let run = match algorithm {
        Algorithm::Iw => {
            return Ok(iw_among(
                task,
                options.max_width.min(1)..=options.max_width,
                options,
            ));
        }
        Algorithm::Siw => return siw_r_from(task, &from(), &goal_counter(), options),
        Algorithm::SiwR(sketch) => return siw_r_from(task, &from(), sketch, options),
        Algorithm::Bfws => return Ok(bfws_from(task, &from(), None, options)),
        Algorithm::SiwRWithFallback(sketch) => return with_fallback(task, sketch, options),
        Algorithm::IwPhi(sketch) => iw_phi(task, sketch, options),
        Algorithm::SiwPhi(sketch, order) => siw_phi(task, sketch, order, options),
        Algorithm::Policy(sketch) => follow_policy(task, sketch, options),
    }?;
    Ok(run.map_plan(|path| task.plan_along(&path)))
}

impl Run {
    /// Actions that no search has found. They end in a goal state, in one where they stuck, or at a limit.
    pub(crate) fn given(actions: Vec<Action>, end: Result<Option<State>, Limit>) -> Self {
        let status = match end {
            Ok(None) => Status::Solved,
            Ok(Some(state)) => Status::Stuck(Stuck::at(state)),
            Err(limit) => Status::Limit(limit),
        };
        Self::of(status, Plan { actions })
    }
}

/// The sketch `{#g>0} ↦ {#g↓}`, where #g counts the goals that are not yet achieved.
pub fn goal_counter() -> Sketch {
    let count = Expr::parse(&Source::new("#g", "n_goals")).expect("it is a constructor");
    let rule = Rule {
        conditions: vec![Condition::Positive],
        effects: vec![Effect::Falls],
    };
    Sketch::new(vec![Definition::Expr(count)], vec![rule])
}
