//! The commands of the main job, compiled outside the crate. This fails to build if they call
//! anything that a user of the library cannot.

#![expect(dead_code, reason = "it is compiled, not run")]

#[path = "../../../src/cli/context.rs"]
mod context;
#[path = "../../../src/cli/exit.rs"]
mod exit;
#[path = "../../../src/cli/flags.rs"]
mod flags;
#[path = "../../../src/cli/guard.rs"]
mod guard;
#[path = "../../../src/cli/inputs.rs"]
mod inputs;
#[path = "../../../src/cli/like.rs"]
mod like;
#[path = "../../../src/cli/outputs.rs"]
mod outputs;
#[path = "../../../src/cli/progress.rs"]
mod progress;
#[path = "../../../src/cli/relearn.rs"]
mod relearn;
#[path = "../../../src/cli/store.rs"]
mod store;
#[path = "../../../src/cli/values.rs"]
mod values;

#[path = "../../../src/cli/commands"]
mod commands {
    mod check;
    mod export;
    mod learn;
    mod plan;
    mod solve;
    mod validate;
}
