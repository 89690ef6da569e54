//! `table1`: the paper's Table 1, with exact widths beside its bounds.

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::job;
use crate::report::table1::{to_json, to_text};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  learn-sketch table1")]
pub(super) struct Args {}

pub(super) fn run(_: &Args, context: &Context) -> Result<Exit, Error> {
    let rows = job::table1::rows(context.seed(), &context.limits(None))?;
    context.answer(|| to_text(&rows), || to_json(&rows))?;
    Ok(Exit::Yes)
}
