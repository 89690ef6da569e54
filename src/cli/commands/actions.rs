//! `actions`: learns a PDDL domain from trajectories.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::LimitArgs;
use crate::cli::outputs::Output;
use crate::cli::traces::{self, TraceArgs};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  learn-sketch actions --traces logs/ --train train/ --out domain.pddl
  learn-sketch actions --traces run1.jsonl run2.jsonl")]
pub(super) struct Args {
    /// Trajectories, which are logs of states and actions: files or folders
    #[arg(long, value_name = "T", num_args = 1.., required = true)]
    traces: Vec<PathBuf>,

    /// The problems that they were recorded on, which give the types: files or folders
    #[arg(long, value_name = "P", num_args = 1..)]
    train: Vec<PathBuf>,

    #[command(flatten)]
    trace: TraceArgs,

    /// Write the domain to this file, and print a summary in its place
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.limits.start(context);
    let out = (args.out.as_deref())
        .filter(|path| !matches!(Output::stream_at(path), Some(Output::Stdout)));
    let benchmark = (args.trace).benchmark(&args.traces, &args.train, &limits, context)?;
    traces::save(&benchmark, out, context)?;
    let model = benchmark
        .action_model()
        .expect("it was learned from traces");
    // On standard output the summary is a comment, so that the whole is a domain file.
    let comment = |line: &str| format!("; {line}").trim_end().to_owned() + "\n";
    let text = || match out {
        Some(_) => model.to_text(),
        None => format!(
            "{}\n{}",
            model.pddl,
            String::from_iter(model.to_text().lines().map(comment))
        ),
    };
    context.answer(text, || model.to_json())?;
    Ok(Exit::Yes)
}
