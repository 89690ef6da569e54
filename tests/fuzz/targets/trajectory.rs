//! Any bytes as a trajectory: of a fixed domain, and with none.

#![no_main]

use std::sync::LazyLock;

use learn_sketch::job::Traces;
use learn_sketch::{Benchmark, Limits, Source};

const VAULT: &str = include_str!("../seeds/pddl/vault.pddl");

static DOMAIN: LazyLock<Benchmark> =
    LazyLock::new(|| Benchmark::parse(Source::new("vault", VAULT)).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::decode("input", bytes.to_vec()) else {
        return;
    };
    let mut traces = Traces::default();
    traces.trajectories.push(source.into());
    let problem = [Source::new("input.pddl", VAULT).into()];
    if let Err(error) = DOMAIN.training_set(&problem, &traces.trajectories) {
        assert!(error.to_string().starts_with("input"), "{error}");
    }
    // What is written must be read again, so no error may be about the learned domain.
    match Benchmark::from_traces(&traces, &Limits::default()) {
        Ok(learned) => drop(learned.training_set(&[], &[]).unwrap()),
        Err(error) => assert_ne!(error.file(), "the learned domain", "{error}"),
    }
});
