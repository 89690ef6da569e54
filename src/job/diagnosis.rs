//! Why a run is stuck, where the cause lies in the problem and not in the search.

use std::time::Duration;

use crate::report::phrases::{atoms, literal_name};
use crate::report::results::Attempt;
use crate::search::{Options, Status, bfws_from, relaxed_dead_end};
use crate::support::Limits;
use crate::task::{Atom, Model, Plan, State, Task, replay_within};

/// The answer is already known, so its explanation must not keep the user waiting.
const PATIENCE: Duration = Duration::from_millis(500);

/// Adds to the explanation of a run that `plan` has led to `state`, and that is stuck there.
pub(super) fn diagnose(
    task: &Task,
    plan: &Plan,
    state: &State,
    limits: &Limits,
    attempt: &mut Attempt,
) {
    let limits = limits.clone().with_time(PATIENCE);
    let (Some(stuck), Some(explanation)) = (&mut attempt.stuck, &mut attempt.explanation) else {
        return;
    };
    let mut add = |line: String| explanation.extend(["\n  ", &line]);
    let impossible = task.impossible_goals(&limits);
    if !impossible.is_empty() {
        add(format!(
            "no action can make these goals true, so there is no plan: {}",
            atoms(&impossible)
        ));
        stuck.add_unmet(impossible);
        return;
    }
    if !task.goal_is_literals()
        && let Ok(Err(invalid)) = replay_within(task, plan, &limits)
    {
        add(invalid.cause);
    }
    if let Some(goal) = lost_goal(task, state, &limits) {
        add(format!(
            "this state is a dead end: {} is out of reach, even if no action undid anything",
            literal_name(task.instance(), goal)
        ));
    } else if has_no_plan(task, state, &limits) {
        add(
            "this state is a dead end: BFWS proves that no plan leads from it to the goal"
                .to_owned(),
        );
    }
}

fn has_no_plan(task: &Task, state: &State, limits: &Limits) -> bool {
    let options = Options {
        limits: limits.clone(),
        ..Options::default()
    };
    matches!(
        bfws_from(task, state, None, &options).status,
        Status::Stuck(_)
    )
}

/// A literal of the goal that even the relaxation cannot reach from `state`, by halving.
fn lost_goal(task: &Task, state: &State, limits: &Limits) -> Option<(Atom, bool)> {
    let mut goals = task.instance().goals.clone();
    goals.retain(|&(atom, wanted)| state.contains(atom) != wanted);
    let is_lost = |goals: &[(Atom, bool)]| relaxed_dead_end(task, state, Some(goals), limits).ok();
    let mut suspects = &goals[..];
    while suspects.len() > 1 {
        let (first, second) = suspects.split_at(suspects.len() / 2);
        suspects = if is_lost(first)? { first } else { second };
    }
    let &goal = suspects.first()?;
    is_lost(suspects)?.then_some(goal)
}
