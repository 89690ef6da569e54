//! Any bytes as a plan for a fixed task.

#![no_main]

use std::sync::{Arc, LazyLock};

use learn_sketch::pddl::Domain;
use learn_sketch::support::Source;
use learn_sketch::task::{Plan, Task, replay};

static TASK: LazyLock<Task> = LazyLock::new(|| {
    let source = Source::new("vault", include_str!("../seeds/pddl/vault.pddl"));
    Task::new(&Arc::new(Domain::parse(&source).unwrap()), &source).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Source::decode("input", bytes.to_vec()).and_then(|source| Plan::parse(&source, &TASK)) {
        Ok(plan) => {
            let cost = replay(&TASK, &plan).map_or(0.0, |replay| replay.cost);
            let written = Source::new("output", plan.to_text(&TASK, cost));
            assert_eq!(Plan::parse(&written, &TASK).unwrap(), plan);
        }
        Err(error) => assert!(error.to_string().starts_with("input")),
    }
});
