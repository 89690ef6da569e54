//! Tests of tasks, from their text to their plans.

mod building;
mod chains;
mod habits;
mod plans;
mod random;

use std::sync::Arc;

use super::{Model, Plan, State, Task, replay};
use crate::pddl::Domain;
use crate::support::{InputError, Source};

/// A domain with every construct, and its problem.
const VAULT: &str = include_str!("../../../tests/fuzz/seeds/pddl/vault.pddl");

/// Reads a text that holds both a domain and a problem.
fn read(text: &str) -> Result<Task, InputError> {
    let source = Source::new("test", text);
    Task::new(&Arc::new(Domain::parse(&source)?), &source)
}

/// A task from the sections of its domain and those of its problem.
#[track_caller]
fn task(domain: &str, problem: &str) -> Task {
    match read(&format!(
        "(define (domain d) {domain}) (define (problem p) {problem})"
    )) {
        Ok(task) => task,
        Err(error) => panic!("{error}"),
    }
}

fn first_actions(task: &Task) -> String {
    let actions = task.applicable(&task.initial_state());
    actions
        .iter()
        .map(|action| task.action_name(action))
        .collect()
}

fn atoms(task: &Task, state: &State) -> String {
    (state
        .atoms()
        .iter()
        .map(|&atom| task.instance().atom_name(atom)))
    .collect()
}

/// The cost of the plan in `text`, or why it has none.
fn verdict(task: &Task, text: &str) -> Result<f64, String> {
    let plan = Plan::parse(&Source::new("plan", text), task).unwrap();
    (replay(task, &plan).map(|replay| replay.cost)).map_err(|invalid| invalid.to_string())
}
