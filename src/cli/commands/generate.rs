//! `generate`: a seeded random problem of a built-in domain.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::outputs::Output;
use crate::domains;
use crate::support::{InputError, write_atomically};

#[derive(clap::Args)]
#[command(after_help = "Example:
  learn-sketch generate --domain delivery --size 30 --items 50 --seed 7 --out large.pddl

`learn-sketch domains` says what --size and --items mean in each domain.")]
pub(super) struct Args {
    /// A built-in domain
    #[arg(long, value_name = "NAME")]
    domain: String,

    /// How large the problem is, such as the side of the grid or the number of blocks
    #[arg(long, value_name = "N")]
    size: usize,

    /// The domain's second number, such as the packages [default: grows with the size]
    #[arg(long, value_name = "N")]
    items: Option<usize>,

    /// Write the problem here instead of printing it
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let domain = domains::find(&args.domain).ok_or_else(|| {
        InputError::new(
            &args.domain,
            "no built-in domain has this name, and only those have generators",
        )
        .with_help("`learn-sketch domains` lists them")
        .suggest(
            &args.domain,
            domains::all().iter().map(|domain| domain.name),
        )
    })?;
    let problem = domain.generate_with(args.size, args.items, context.seed())?;
    if let Some(path) = &args.out {
        // Unlike other outputs, this one is meant to be a PDDL file.
        match Output::stream_at(path) {
            Some(stream) => stream.write(problem.text())?,
            None => write_atomically(path, problem.text().as_bytes())?,
        }
    }
    let printed = if args.out.is_some() {
        ""
    } else {
        problem.text()
    };
    context.answer(
        || printed.to_owned(),
        || serde_json::json!({ "name": problem.name(), "problem": problem.text() }),
    )?;
    Ok(Exit::Yes)
}
