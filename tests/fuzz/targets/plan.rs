//! Any bytes as a plan for a fixed task.

#![no_main]

mod vault;

use learn_sketch::support::Source;
use learn_sketch::task::{Plan, replay};
use vault::TASK;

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
