//! `features`: the pool that a grammar generates on the training problems, or that their plans give.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::{LimitArgs, PoolArgs};
use crate::cli::inputs::{self, DOMAIN_HELP};
use crate::cli::progress;
use crate::learn;
use crate::report::pool::{to_json, to_text};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  learn-sketch features --domain delivery --max-complexity 4")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    #[command(flatten)]
    pool: PoolArgs,

    /// List the features that plans for the training problems give, and not those of the grammar
    #[arg(long)]
    from_plans: bool,

    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.limits.start(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    let mut learner = args.pool.learner(&benchmark, context)?;
    learner.options.limits = limits;
    let set = inputs::training_set(&benchmark, &args.pool.train, &args.pool.traces, context)?;
    let spinner = progress::spinner(context, "generating features");
    let generate = if args.from_plans {
        learn::pool_from_plans
    } else {
        learn::pool
    };
    let pool = generate(&set.training(), &learner.options)??;
    drop(spinner);

    let vocabulary = set.problems()[0].model().instance().vocabulary();
    context.answer(|| to_text(&pool), || to_json(&pool, vocabulary))?;
    Ok(Exit::Yes)
}
