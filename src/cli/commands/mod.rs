//! The commands. Each is a file with its `Args` and a `run`, and a line in `Command` and in its `run`.

mod actions;
mod check;
mod completions;
mod domains;
mod explain;
mod export;
mod features;
mod generate;
mod laws;
mod learn;
mod plan;
mod prove;
mod replay;
mod solve;
mod stress;
mod table1;
mod validate;
mod width;

use clap::{CommandFactory, Parser, Subcommand};

use super::context::{Context, GlobalArgs};
use super::exit::{Error, Exit};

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
  learn-sketch --traces logs/ --goal at --save-domain domain.pddl

Exit codes: 0 yes, 1 no, 2 bad usage or input, 3 a limit or a signal came before any answer."
)]
pub(super) struct Cli {
    #[command(flatten)]
    learn: learn::Args,

    #[command(flatten)]
    pub global: GlobalArgs,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Learn a sketch (the default command)
    Learn(Box<learn::TrackArgs>),
    /// Learn a PDDL domain from logs of states and actions
    Actions(actions::Args),
    /// Solve many problems with a sketch
    Validate(validate::Args),
    /// Solve one problem
    Solve(solve::Args),
    /// Solve one problem, in the calling convention of the IPC learning track
    Plan(plan::Args),
    /// Say what is true of a sketch or policy: termination, width and more
    Check(check::Args),
    /// Say why each rule of a sketch is there
    Explain(explain::Args),
    /// Compute the exact width of a problem, or examine a chain
    Width(width::Args),
    /// Check a plan, evaluate features along it, and cut it into subproblems
    Replay(replay::Args),
    /// List the features that a grammar generates
    Features(features::Args),
    /// Write a sketch in another format
    Export(export::Args),
    /// List the built-in domains
    Domains(domains::Args),
    /// Print a random problem: of a built-in domain, or like your examples
    Generate(generate::Args),
    /// Say what a domain's problems have in common
    Laws(laws::Args),
    /// Look for a problem on which a sketch fails
    Stress(stress::Args),
    /// Prove a sketch for problems of every size
    Prove(prove::Args),
    /// Compute the paper's Table 1: the widths of nine sketches for Delivery
    Table1(table1::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Cli {
    pub fn run(&self, context: &Context) -> Result<Exit, Error> {
        match &self.command {
            Some(command) => command.run(context),
            None => learn::run(&self.learn, context),
        }
    }
}

impl Command {
    fn run(&self, context: &Context) -> Result<Exit, Error> {
        match self {
            Self::Learn(args) => learn::run_track(args, context),
            Self::Actions(args) => actions::run(args, context),
            Self::Validate(args) => validate::run(args, context),
            Self::Solve(args) => solve::run(args, context),
            Self::Plan(args) => plan::run(args, context),
            Self::Check(args) => check::run(args, context),
            Self::Explain(args) => explain::run(args, context),
            Self::Width(args) => width::run(args, context),
            Self::Replay(args) => replay::run(args, context),
            Self::Features(args) => features::run(args, context),
            Self::Export(args) => export::run(args, context),
            Self::Domains(args) => domains::run(args, context),
            Self::Generate(args) => generate::run(args, context),
            Self::Laws(args) => laws::run(args, context),
            Self::Stress(args) => stress::run(args, context),
            Self::Prove(args) => prove::run(args, context),
            Self::Table1(args) => table1::run(args, context),
            Self::Completions(args) => completions::run(args, Cli::command(), context),
        }
    }
}
