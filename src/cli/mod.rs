//! Arguments, output and exit codes.
//!
//! A command is a file with its `Args` and a `run`, and one line in each of [`Command`] and [`run`].

mod completions;
mod context;
mod exit;
mod values;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use context::{Context, GlobalArgs};
use exit::{Error, Exit};

/// Learns, checks and runs policy sketches of bounded width for classical planning
#[derive(Parser)]
#[command(name = "learn-sketch", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    global: GlobalArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Print a completion script for a shell
    Completions(completions::Args),
}

fn run(command: &Command, context: &Context) -> Result<Exit, Error> {
    match command {
        Command::Completions(args) => completions::run(args, context),
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let context = Context::new(cli.global);
    let result = context.install().and_then(|()| run(&cli.command, &context));
    ExitCode::from(result.unwrap_or_else(|error| context.fail(&error)) as u8)
}
