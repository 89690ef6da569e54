//! `completions`: a completion script for a shell.

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(learn-sketch completions bash)")]
pub(super) struct Args {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

pub(super) fn run(args: &Args, mut cli: clap::Command, context: &Context) -> Result<Exit, Error> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "learn-sketch", &mut script);
    let script = String::from_utf8_lossy(&script);
    context.answer(
        || script.to_string(),
        || serde_json::json!({ "script": script }),
    )?;
    Ok(Exit::Yes)
}
