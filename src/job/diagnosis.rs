//! Why a run is stuck.

use std::time::Duration;

use crate::report::made::{Counterexample, MadeProblem};
use crate::report::phrases::{atoms, counted, first_few, literal_name, unmet_goals};
use crate::report::results::Attempt;
use crate::report::stuck::StuckAt;
use crate::search::{Algorithm, Options, Run, Status, Stuck, bfws_from, relaxed_dead_end};
use crate::sketch::Sketch;
use crate::support::Limits;
use crate::task::{Atom, Model, Plan, State, Task, replay_within};

/// The answer is already known, so its explanation must not keep the user waiting.
const PATIENCE: Duration = Duration::from_millis(500);

/// The states in which a counterexample is shown to be in a dead end. Most are small.
const DEAD_END_STATES: u64 = 20_000;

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
    } else if has_no_plan(task, state, None, &limits) {
        add(
            "this state is a dead end: BFWS proves that no plan leads from it to the goal"
                .to_owned(),
        );
    }
}

/// A solvable problem with what happens in a run of SIW_R on it. None unless that is stuck.
pub(super) fn counterexample(
    problem: MadeProblem,
    task: &Task,
    sketch: &Sketch,
    max_width: usize,
    seed: u64,
    run: &Run,
) -> Option<Counterexample> {
    let Status::Stuck(stuck) = &run.status else {
        return None;
    };
    let at = StuckAt::new(
        task.instance(),
        Some(sketch),
        run.plan.actions().len(),
        stuck,
    );
    // The text has the names that a sketch is printed with, and the data those of its file.
    let (shown, mut told) = (sketch.in_formulas(), stuck.clone());
    told.values = sketch.values_as(&shown, &stuck.values);
    Some(Counterexample {
        problem,
        seed,
        cause: cause(task, run, stuck, max_width),
        explanation: at.explain(Algorithm::SiwR(&shown), max_width, Some(&shown), &told),
        stuck: at,
    })
}

/// What went wrong, in one sentence.
fn cause(task: &Task, run: &Run, stuck: &Stuck, max_width: usize) -> String {
    let is_dead =
        |state: &State| has_no_plan(task, state, Some(DEAD_END_STATES), &Limits::default());
    let states = task.states_along(&run.plan);
    // What follows a dead end is one too.
    let fatal = is_dead(&stuck.state).then(|| states.partition_point(|own| !is_dead(own)));
    if let Some(step) = fatal.filter(|step| (1..states.len()).contains(step)) {
        let segment = run.segments.iter().find(|own| own.end >= step);
        let rule = segment.and_then(|own| own.rule);
        return format!(
            "{} leads into a dead end: after step {step}, {}, the goal is out of reach.",
            rule.map_or("The sketch".to_owned(), |own| format!("Rule {}", own + 1)),
            task.action_name(&run.plan.actions()[step - 1]),
        );
    }
    let when = match states.len() - 1 {
        0 => "At the start".to_owned(),
        steps => format!("After {}", counted(steps, "step")),
    };
    let left = match &unmet_goals(task.instance(), &stuck.state)[..] {
        [] => "the goal is not met".to_owned(),
        [only] => format!("the goal {only} is still unmet"),
        goals => format!("the goals {} are still unmet", first_few(goals, 2, ", ")),
    };
    let rules = Vec::from_iter(stuck.rules.iter().map(|own| (own + 1).to_string()));
    let why = match &rules[..] {
        _ if stuck.revisited => "the rules have led in a circle".to_owned(),
        [] => "no rule applies".to_owned(),
        _ => format!(
            "a search of width {max_width} finds no way to do what rule {} asks",
            rules.join(" or ")
        ),
    };
    format!("{when} {left}, and {why}.")
}

fn has_no_plan(task: &Task, state: &State, max_generated: Option<u64>, limits: &Limits) -> bool {
    let options = Options {
        limits: limits.clone(),
        max_generated,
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
