//! `stress`: looks for a problem on which a sketch fails.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::LimitArgs;
use crate::cli::inputs::{self, DOMAIN_HELP, SKETCH_HELP};
use crate::cli::like::{LikeArgs, ProblemOutput};
use crate::cli::{progress, values};
use crate::job::StressOptions;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  learn-sketch stress --domain domain.pddl --like train/ --sketch my.sketch --out failure.pddl
  learn-sketch stress --domain delivery --sketch sigma5 --max-width 1 --all-up-to 3")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    #[arg(long, value_name = "FILE", help = SKETCH_HELP)]
    sketch: PathBuf,

    #[command(flatten)]
    like: LikeArgs,

    /// The largest k for IW(k) [default: the sketch's own width, else 2]
    #[arg(long, value_name = "K", value_parser = values::width)]
    max_width: Option<usize>,

    /// Check every problem of the laws with at most N objects of a kind, in every order of successors
    #[arg(long, value_name = "N")]
    all_up_to: Option<usize>,

    /// The amount of work, where 1 is the check after learning: about a tenth of a second
    #[arg(long, value_name = "N", default_value_t = StressOptions::default().effort,
          value_parser = clap::value_parser!(u32).range(1..))]
    effort: u32,

    /// Write the counterexample here, and its plan beside it with the extension .plan
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.limits.start(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    let sketch = inputs::sketch(&args.sketch, Some(&benchmark), context)?;
    let generator = (args.like).generator(&benchmark, args.out.as_deref(), context)?;
    let out = ProblemOutput::of_flag(args.out.as_deref(), context)?;
    let options = StressOptions {
        max_width: args.max_width,
        seed: context.seed(),
        effort: args.effort,
        all_up_to: args.all_up_to,
        limits,
    };
    let spinner = progress::spinner(context, "making problems");
    let stress = generator.stress(&sketch, &options)?;
    drop(spinner);
    if let Some((out, failure)) = out.zip(stress.counterexample.as_ref()) {
        out.write(&failure.problem)?;
    }
    context.answer(|| stress.to_text(), || stress.to_json())?;
    Ok(match stress.counterexample {
        Some(_) => Exit::No,
        None if stress.tried == 0 || context.is_interrupted() => Exit::Limit,
        None => Exit::Yes,
    })
}
