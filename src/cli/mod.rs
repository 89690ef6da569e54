//! Arguments, output and exit codes.
//!
//! A command is a file with its `Args` and a `run`, and one line in each of `Command` and `run`.

mod anytime;
mod check;
mod completions;
mod context;
mod domains;
mod enumeration;
mod exit;
mod export;
mod features;
mod generate;
mod inputs;
mod learn;
mod outputs;
mod plan;
mod progress;
mod replay;
mod solve;
mod solver;
mod table1;
mod traces;
mod validate;
mod values;
mod width;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use context::{Context, GlobalArgs};
use exit::{Error, Exit};

/// Learns, checks and runs policy sketches of bounded width for classical planning.
///
/// Without a command it learns a sketch.
#[derive(Parser)]
#[command(
    name = "learn-sketch",
    version,
    max_term_width = 100,
    arg_required_else_help = true,
    override_usage = "learn-sketch --domain <D> [OPTIONS]\n       learn-sketch <COMMAND> [OPTIONS]",
    after_help = "Examples:
  learn-sketch --domain delivery --max-width 1
  learn-sketch --domain domain.pddl --train train/ --test test/ --out my.sketch

Exit codes: 0 yes, 1 no, 2 bad usage or input, 3 a limit or a signal came before any answer."
)]
struct Cli {
    #[command(flatten)]
    learn: learn::Args,

    #[command(flatten)]
    global: GlobalArgs,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Learn a sketch (the default command)
    Learn(learn::TrackArgs),
    /// Solve many problems with a sketch
    Validate(validate::Args),
    /// Solve one problem
    Solve(solve::Args),
    /// Solve one problem, in the calling convention of the IPC learning track
    Plan(plan::Args),
    /// Say what is true of a sketch or policy: termination, width and more
    Check(check::Args),
    /// Compute the exact width of a problem, or examine a chain
    Width(width::Args),
    /// Check a plan, and evaluate features along it
    Replay(replay::Args),
    /// List the features that a grammar generates
    Features(features::Args),
    /// Write a sketch in another format
    Export(export::Args),
    /// List the built-in domains
    Domains(domains::Args),
    /// Print a random problem of a built-in domain
    Generate(generate::Args),
    /// Compute the paper's Table 1: the widths of nine sketches for Delivery
    Table1(table1::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

fn run(command: &Command, context: &Context) -> Result<Exit, Error> {
    match command {
        Command::Learn(args) => learn::run_track(args, context),
        Command::Validate(args) => validate::run(args, context),
        Command::Solve(args) => solve::run(args, context),
        Command::Plan(args) => plan::run(args, context),
        Command::Check(args) => check::run(args, context),
        Command::Width(args) => width::run(args, context),
        Command::Replay(args) => replay::run(args, context),
        Command::Features(args) => features::run(args, context),
        Command::Export(args) => export::run(args, context),
        Command::Domains(args) => domains::run(args, context),
        Command::Generate(args) => generate::run(args, context),
        Command::Table1(args) => table1::run(args, context),
        Command::Completions(args) => completions::run(args, context),
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let exit = match parse() {
        Ok(Cli {
            learn,
            global,
            command,
        }) => {
            let context = Context::new(global);
            let result = context.install().and_then(|()| match &command {
                Some(command) => run(command, &context),
                None => learn::run(&learn, &context),
            });
            result.unwrap_or_else(|error| context.fail(&error))
        }
        Err(refusal) => context::refuse(&refusal),
    };
    ExitCode::from(exit as u8)
}

/// Global flags may come before a command. Those of learning would be ignored there, so they may not.
fn parse() -> Result<Cli, clap::Error> {
    let mut definition = Cli::command();
    let matches = definition.try_get_matches_from_mut(std::env::args_os())?;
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
    Cli::from_arg_matches(&matches)
}
