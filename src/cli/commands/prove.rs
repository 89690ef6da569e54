//! `prove`: a theorem about a sketch for problems of every size.

use std::path::{Path, PathBuf};

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::LimitArgs;
use crate::cli::inputs::{self, DOMAIN_HELP, SKETCH_HELP};
use crate::cli::outputs::Output;
use crate::cli::{progress, values};
use crate::job::files::is_ours;
use crate::job::{Format, Input, ProofStatus, ProveOptions};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  learn-sketch prove --domain delivery --sketch sigma5
  learn-sketch prove --domain domain.pddl --like train/ --sketch my.sketch --problems test/ --out proved.sketch")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    #[arg(long, value_name = "FILE", help = SKETCH_HELP)]
    sketch: PathBuf,

    /// The examples, which keep all premises: files or folders [default: the domain's training problems]
    #[arg(long, value_name = "P", num_args = 1..)]
    like: Vec<PathBuf>,

    /// Try the laws of this file, which `laws --out` writes, as premises first
    #[arg(long, value_name = "FILE")]
    laws: Option<PathBuf>,

    /// The largest k for IW(k) [default: the sketch's own width, else 2]
    #[arg(long, value_name = "K", value_parser = values::width)]
    max_width: Option<usize>,

    /// Say which of these problems the theorem covers
    #[arg(long, value_name = "P", num_args = 1..)]
    problems: Vec<PathBuf>,

    /// If there is a theorem, write the sketch with it here; .json, .tex and .html choose other formats
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Write each obligation into this folder, as an SMT-LIB file that is unsat
    #[arg(long, value_name = "DIR")]
    smt: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.limits.start(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    let sketch = inputs::sketch(&args.sketch, Some(&benchmark), context)?;
    let like = Input::paths(&args.like);
    context
        .files
        .read(benchmark.train(&like)?.iter().filter_map(Input::file))?;
    context.files.read(&args.laws)?;
    let options = ProveOptions {
        like,
        laws: args.laws.as_deref().map(Input::from),
        max_width: args.max_width,
        problems: inputs::problems(&benchmark, &args.problems, context)?,
        obligations: args.smt.is_some(),
        seed: context.seed(),
        limits,
    };
    let out = Output::of_flag(args.out.as_deref(), context)?;
    args.smt
        .iter()
        .try_for_each(|folder| context.files.folder(folder))?;
    let spinner = progress::spinner(context, "proving");
    let proof = benchmark.prove(&sketch, &options)?;
    drop(spinner);
    let has_theorem = matches!(proof.status(), ProofStatus::Proved | ProofStatus::Methods);
    if let Some((out, path)) = out.zip(args.out.as_deref()).filter(|_| has_theorem) {
        out.write(&Format::of(path).render(&proof.sketch)?)?;
    }
    if let Some(folder) = args.smt.as_deref().filter(|_| has_theorem) {
        write_obligations(folder, &proof.obligations, context)?;
    }
    context.answer(|| proof.to_text(), || proof.to_json())?;
    Ok(match proof.status() {
        ProofStatus::Open if proof.limit.is_some() => Exit::Limit,
        _ => Exit::yes_if(has_theorem),
    })
}

/// Also removes those of an earlier and longer proof, which a referee would take for part of this one.
fn write_obligations(folder: &Path, scripts: &[String], context: &Context) -> Result<(), Error> {
    let path = |index: usize| folder.join(format!("obligation-{:02}.smt2", index + 1));
    for (index, script) in scripts.iter().enumerate() {
        context.files.made(&path(index))?.write(script)?;
    }
    for stale in (scripts.len()..)
        .map(path)
        .take_while(|own| own.exists() && is_ours(own))
    {
        context.files.made(&stale)?.remove()?;
    }
    Ok(())
}
