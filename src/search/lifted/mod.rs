//! IW(k) and SIW_R for PDDL tasks, without grounding. Their twins are in [`plain`](super::plain).

mod expand;
mod follower;
mod position;
mod seen;
mod shortcuts;
mod subproblem;
mod target;
#[cfg(test)]
pub(super) mod tests;
mod tree;
mod tuples;
mod walker;

pub(super) use follower::Follower;
use walker::Lifted;

use super::effort::Effort;
use super::{Options, Run, serialize};
use crate::features::incremental::Circuit;
use crate::sketch::Sketch;
use crate::support::InputError;
use crate::task::{Model, State, Task, replay};

/// IW(k): finds a shortest plan if the task has width at most `k` (Thm. 2).
///
/// ```
/// # use std::sync::Arc;
/// # use learn_sketch::{pddl::Domain, support::Source, task::Task};
/// use learn_sketch::search::{Options, iw};
///
/// let domain = "(define (domain lamps) (:predicates (lit ?lamp))
///                 (:action light :parameters (?lamp) :effect (lit ?lamp)))";
/// let problem = "(define (problem hall) (:domain lamps) (:objects a b c)
///                  (:goal (and (lit a) (lit b))))";
/// let domain = Arc::new(Domain::parse(&Source::new("domain.pddl", domain))?);
/// let task = Task::new(&domain, &Source::new("hall.pddl", problem))?;
///
/// assert!(!iw(&task, 1, &Options::default())?.is_solved());
/// assert_eq!(iw(&task, 2, &Options::default())?.plan.actions().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the plan does not replay, which would be a fault of the search.
pub fn iw(task: &Task, k: usize, options: &Options) -> Result<Run, InputError> {
    replayed(task, iw_among(task, k..=k, options))
}

/// IW(k) for each of the `widths` in turn, until one finds a plan. That is not replayed.
pub(super) fn iw_among(
    task: &Task,
    widths: std::ops::RangeInclusive<usize>,
    options: &Options,
) -> Run {
    let options = &Options {
        retry_ties: false,
        ..options.clone()
    };
    let circuit = Circuit::empty(task.instance());
    let walker = Lifted::new(task, &task.initial_state(), &circuit, &[], options);
    let walk = |walker| serialize::walk(walker, &[], widths, options, &mut Effort::of(options));
    walker.map_or_else(Run::unstarted, walk)
}

/// SIW_R: goes from subgoal to subgoal of the sketch, each found by IW up to `options.max_width`.
///
/// ```
/// # use std::sync::Arc;
/// # use learn_sketch::{pddl::Domain, sketch::Sketch, support::Source, task::Task};
/// use learn_sketch::search::{Options, siw_r};
///
/// let domain = "(define (domain lamps) (:predicates (lit ?lamp))
///                 (:action light :parameters (?lamp) :effect (lit ?lamp)))";
/// let problem = "(define (problem hall) (:domain lamps) (:objects a b c)
///                  (:goal (and (lit a) (lit b) (lit c))))";
/// let domain = Arc::new(Domain::parse(&Source::new("domain.pddl", domain))?);
/// let task = Task::new(&domain, &Source::new("hall.pddl", problem))?;
/// let sketch = Sketch::parse(&Source::new("lamps.sketch", "g = n_goals\n{g>0} -> {g-}"))?;
///
/// let run = siw_r(&task, &sketch, &Options::default())?;
/// assert!(run.is_solved());
/// assert_eq!(run.segments.len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a feature names something that the task's domain lacks, or as [`iw`].
pub fn siw_r(task: &Task, sketch: &Sketch, options: &Options) -> Result<Run, InputError> {
    replayed(
        task,
        siw_r_from(task, &task.initial_state(), sketch, options)?,
    )
}

/// [`siw_r`] from any state. The plan is not replayed, since a replay starts at the initial state.
pub(crate) fn siw_r_from(
    task: &Task,
    from: &State,
    sketch: &Sketch,
    options: &Options,
) -> Result<Run, InputError> {
    Ok(Follower::new(task, sketch, options)?.run(from, &mut Effort::of(options)))
}

/// Lets a run count as solved only if its plan replays.
pub(super) fn replayed(task: &Task, mut run: Run) -> Result<Run, InputError> {
    if run.is_solved() {
        let replayed = replay(task, &run.plan).map_err(|invalid| {
            let cause = format!("the plan that was found does not replay: {invalid}");
            InputError::new(task.instance().name(), cause)
        })?;
        run.cost = Some(replayed.cost);
    }
    Ok(run)
}
