//! Arguments, signals, progress and exit codes. The work itself is done by [`job`](crate::job).

// Options start from their defaults, and each flag sets one.
#![allow(clippy::field_reassign_with_default)]

mod commands;
mod context;
mod exit;
mod flags;
mod guard;
mod help;
mod inputs;
mod like;
mod outputs;
mod program;
mod progress;
mod relearn;
mod store;
mod traces;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};

use commands::Cli;
use relearn::Flags;

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    ExitCode::from(run(&Vec::from_iter(std::env::args_os())))
}

/// Runs a command line, whose first word is the program, and gives its exit code. It takes over the
/// signals and the threads of the process, so it can be called only once.
pub fn run(arguments: &[OsString]) -> u8 {
    let exit = match parse(arguments) {
        Ok((cli, given)) => cli.global.run(given, move |context| cli.run(context)),
        Err(refusal) => context::refuse(&refusal, arguments),
    };
    exit as u8
}

/// Global flags may come before a command. Those of learning would be ignored there, so they may not.
fn parse(arguments: &[OsString]) -> Result<(Cli, Flags), clap::Error> {
    let mut definition = help::grouped(Cli::command());
    let matches = definition.try_get_matches_from_mut(arguments)?;
    if let Some(command) = matches.subcommand_name() {
        let is_given = |flag: &&clap::Arg| {
            matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
        };
        let mut own = (definition.get_arguments()).filter(|flag| !flag.is_global_set());
        if let Some(flag) = own.find(is_given) {
            let message = format!("put `{flag}` after the command `{command}`");
            return Err(clap::Error::raw(
                ErrorKind::ArgumentConflict,
                message + "\n",
            ));
        }
    }
    let given = Flags::given(&definition, &matches);
    Ok((Cli::from_arg_matches(&matches)?, given))
}
