//! IW(k) and SIW_R for PDDL tasks.

use super::{Options, Run, plain};
use crate::sketch::Sketch;
use crate::support::InputError;
use crate::task::{Model, State, Task, replay};

/// IW(k): finds a shortest plan if the task has width at most `k` (Thm. 2).
pub fn iw(task: &Task, k: usize, options: &Options) -> Run {
    replayed(
        task,
        plain::iw(task, k, options).map_plan(|path| task.plan_along(&path)),
    )
}

/// SIW_R: goes from subgoal to subgoal of the sketch, each found by IW up to `options.max_width`.
///
/// # Errors
/// If a feature names something that the task's domain lacks.
pub fn siw_r(task: &Task, sketch: &Sketch, options: &Options) -> Result<Run, InputError> {
    Ok(replayed(
        task,
        siw_r_from(task, &task.initial_state(), sketch, options)?,
    ))
}

/// [`siw_r`] from another state than the initial one.
pub(crate) fn siw_r_from(
    task: &Task,
    from: &State,
    sketch: &Sketch,
    options: &Options,
) -> Result<Run, InputError> {
    Ok(plain::siw_r_from(task, from, sketch, options)?.map_plan(|path| task.plan_along(&path)))
}

fn replayed(task: &Task, run: Run) -> Run {
    if run.is_solved() {
        assert!(
            replay(task, &run.plan).is_ok(),
            "the search found a plan that does not replay"
        );
    }
    run
}
