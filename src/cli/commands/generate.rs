//! `generate`: a seeded random problem, by a built-in generator or like a domain's examples.

use std::path::PathBuf;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde_json::json;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::LimitArgs;
use crate::cli::inputs::{self, DOMAIN_HELP};
use crate::cli::like::{self, LikeArgs, ProblemOutput};
use crate::cli::outputs::Output;
use crate::domains::{self, BuiltIn};
use crate::job::{Generator, MadeProblem};
use crate::support::Limits;

/// Under `--count`, so many seeds are tried for each problem, since small problems repeat.
const SEEDS_EACH: usize = 8;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  learn-sketch generate --domain delivery --size 30 --items 50 --seed 7 --out large.pddl
  learn-sketch generate --domain domain.pddl --like train/ --size 40 --count 10 --out made/

`learn-sketch domains` says what --size and --items mean in each built-in domain.")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    /// About the number of objects; for a built-in generator its own measure, such as the side of the grid
    #[arg(long, value_name = "N")]
    size: usize,

    /// A built-in generator's second number, such as the packages [default: grows with the size]
    #[arg(long, value_name = "N", conflicts_with_all = ["like", "laws", "count"])]
    items: Option<usize>,

    #[command(flatten)]
    like: LikeArgs,

    /// Make N different problems like the examples, and write each with its plan to the folder --out
    #[arg(long, value_name = "N", requires = "out", value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,

    /// Write the problem here instead of printing it
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let built_in = args.domain.to_str().and_then(domains::find);
    match built_in.filter(|_| !args.like.are_given() && args.count.is_none()) {
        Some(domain) => by_generator(domain, args, context),
        None => by_laws(args, context),
    }
}

fn by_generator(domain: &BuiltIn, args: &Args, context: &Context) -> Result<Exit, Error> {
    let problem = domain.generate_with(args.size, args.items, context.seed())?;
    if let Some(path) = &args.out {
        Output::for_problem(path, &[])?.write(problem.text())?;
    }
    context.answer(
        || args.printed(problem.text()),
        || json!({ "name": problem.name(), "problem": problem.text() }),
    )?;
    Ok(Exit::Yes)
}

fn by_laws(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.limits.start(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    if args.items.is_some() {
        return Err(Error::usage("--items belongs to the built-in generators"));
    }
    let (read, generator) = (
        args.like.files(&benchmark)?,
        args.like.generator(&benchmark)?,
    );
    let describe = |made: &MadeProblem| {
        json!({
            "name": made.name, "problem": made.pddl, "solvable": made.plan.as_ref().map(|_| true),
            "plan": made.plan, "objects": made.objects, "breaks": made.breaks, "copied": made.copied,
        })
    };
    if let Some((count, folder)) = args.count.zip(args.out.as_ref()) {
        like::make_folder(folder)?;
        let made = different(&generator, args.size, count as usize, &limits, context)?;
        context.warn_of_many(made.iter().flat_map(|own| own.remarks(args.size)));
        like::save(folder, &made, &read)?;
        let text = || {
            format!(
                "{} has {} of {count} problems.",
                folder.display(),
                made.len()
            )
        };
        context.answer(
            text,
            || json!({ "problems": Vec::from_iter(made.iter().map(describe)) }),
        )?;
        return Ok(Exit::yes_if(made.len() == count as usize));
    }
    let out = args
        .out
        .as_deref()
        .map(|path| ProblemOutput::new(path, true, &read))
        .transpose()?;
    let made = generator.generate(args.size, context.seed(), &limits)?;
    context.warn_of_many(made.remarks(args.size));
    out.map_or(Ok(()), |out| out.write(&made))?;
    context.answer(|| args.printed(&made.pddl), || describe(&made))?;
    Ok(Exit::Yes)
}

/// Up to `count` problems of which no two have the same text, from the seeds in turn.
fn different(
    generator: &Generator,
    size: usize,
    count: usize,
    limits: &Limits,
    context: &Context,
) -> Result<Vec<MadeProblem>, Error> {
    let (mut made, mut seen, mut next) = (Vec::new(), FxHashSet::default(), 0);
    while made.len() < count && next < count * SEEDS_EACH {
        let seeds = next..next + count - made.len();
        next = seeds.end;
        let one =
            |own: usize| generator.generate(size, context.seed().wrapping_add(own as u64), limits);
        let results = Vec::from_par_iter(seeds.into_par_iter().map(one));
        limits.check()?;
        if let (true, [Err(error), ..]) = (
            made.is_empty() && results.iter().all(Result::is_err),
            &results[..],
        ) {
            return Err(error.clone().into());
        }
        for problem in results.into_iter().flatten() {
            // The first line has its name.
            let body = problem.pddl.split_once('\n').map(|own| own.1.to_owned());
            made.extend(seen.insert(body).then_some(problem));
        }
    }
    Ok(made)
}

impl Args {
    fn printed(&self, problem: &str) -> String {
        self.out.as_ref().map_or(problem, |_| "").to_owned()
    }
}
