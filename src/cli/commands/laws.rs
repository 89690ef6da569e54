//! `laws`: what a domain's problems have in common.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::LimitArgs;
use crate::cli::inputs::{self, DOMAIN_HELP};
use crate::cli::like::LikeArgs;
use crate::cli::outputs::Output;

#[derive(clap::Args)]
#[command(mut_arg("generator", |own| own.hide(true)))]
#[command(after_help = "Examples:
  learn-sketch laws --domain domain.pddl --like train/ --out my.laws
  learn-sketch laws --domain domain.pddl --laws my.laws --problems test/")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    #[command(flatten)]
    like: LikeArgs,

    /// Say which laws each of these problems breaks
    #[arg(long, value_name = "P", num_args = 1..)]
    problems: Vec<PathBuf>,

    /// Save the laws in a file that can be edited, for --laws
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.limits.start(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    if args.like.generator.is_some() {
        return Err(Error::usage(
            "laws are read off problems: save some of the generator's, and give them as --like",
        ));
    }
    let out = Output::of_flag(args.out.as_deref(), context)?;
    let generator = args.like.generator(&benchmark, None, context)?;
    let laws = generator.laws(&inputs::problems(&benchmark, &args.problems, context)?);
    if let Some(out) = out {
        out.write(&laws.file)?;
    }
    context.answer(|| laws.to_text(), || laws.to_json())?;
    Ok(Exit::yes_if(
        laws.problems.iter().all(|own| own.doubtful_only),
    ))
}
