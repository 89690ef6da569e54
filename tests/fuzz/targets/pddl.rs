//! Any bytes as a file that holds a domain and its problem.

#![no_main]

use std::collections::HashSet;
use std::sync::Arc;

use learn_sketch::pddl::{Domain, Problem};
use learn_sketch::support::{InputError, Source};
use learn_sketch::task::{Model, Plan, Task, replay};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = read(bytes) {
        assert!(error.to_string().starts_with("input"));
    }
});

fn read(bytes: &[u8]) -> Result<(), InputError> {
    let source = Source::decode("input", bytes.to_vec())?;
    let domain = Arc::new(Domain::parse(&source)?);
    // To run a formula takes time exponential in its variables, which is no fault of the reader.
    let variables = source.text().split('?').skip(1);
    let names: HashSet<_> = variables
        .map(|rest| rest.split([' ', ')']).next())
        .collect();
    if names.len() > 5 {
        return Problem::parse(&source, &domain).map(drop);
    }
    let task = Task::new(&domain, &source)?;
    if task.instance().objects().len() <= 8 {
        walk(&task);
    }
    Ok(())
}

/// Replay must agree with the successor generator on a short walk.
fn walk(task: &Task) {
    let mut state = task.initial_state();
    let mut actions = Vec::new();
    for _ in 0..4 {
        let Some(action) = task.applicable(&state).pop() else {
            break;
        };
        state = task.apply(&state, &action);
        actions.push(action);
    }
    let plan: Plan = actions.into_iter().collect();
    match replay(task, &plan) {
        Ok(_) => assert!(task.is_goal(&state)),
        Err(invalid) if invalid.step > plan.actions().len() => assert!(!task.is_goal(&state)),
        Err(invalid) => assert!(invalid.cause.contains("has no value"), "{invalid}"),
    }
}
