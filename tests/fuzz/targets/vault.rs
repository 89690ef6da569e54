//! The task that plans, features and sketches are read against.

use std::sync::{Arc, LazyLock};

use learn_sketch::pddl::Domain;
use learn_sketch::support::Source;
use learn_sketch::task::Task;

pub static TASK: LazyLock<Task> = LazyLock::new(|| {
    let source = Source::new("vault", include_str!("../seeds/pddl/vault.pddl"));
    Task::new(&Arc::new(Domain::parse(&source).unwrap()), &source).unwrap()
});
