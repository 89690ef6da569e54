//! `generate`: a seeded random problem, by a built-in generator or like a domain's examples.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde_json::json;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::LimitArgs;
use crate::cli::inputs::{self, DOMAIN_HELP};
use crate::cli::like::{LikeArgs, ProblemOutput};
use crate::cli::outputs::Output;
use crate::domains::{self, BuiltIn};
use crate::job::{Generator, MadeProblem};
use crate::support::Limits;

/// Under `--count`, so many seeds are tried for each problem, since small problems repeat.
const SEEDS_EACH: usize = 8;

/// So many problems are made side by side, and are written before the next ones are begun.
const BATCH: usize = 64;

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
    #[arg(long, value_name = "N", conflicts_with_all = ["like", "laws", "generator", "count"])]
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
    let out = args
        .out
        .as_deref()
        .map(|path| match Output::stream_at(path) {
            Some(_) => Output::new(path, context),
            None => Ok(context.files.made(path)?.into()),
        });
    let out = out.transpose()?;
    let problem = domain.generate_with(args.size, args.items, context.seed())?;
    if let Some(Output::File(file)) = &out
        && let Ok(stale) = context.files.made(&file.path().with_extension("plan"))
    {
        stale.remove()?;
    }
    out.map_or(Ok(()), |out| out.write(problem.text()))?;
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
    let generator = (args.like).generator(&benchmark, args.out.as_deref(), context)?;
    let describe = |made: &MadeProblem| {
        json!({
            "name": made.name, "problem": made.pddl, "solvable": made.plan.as_ref().map(|_| true),
            "plan": made.plan, "objects": made.objects, "breaks": made.breaks, "copied": made.copied,
        })
    };
    if let Some((count, folder)) = args.count.zip(args.out.as_ref()) {
        context.files.folder(folder)?;
        let made = different(
            &generator,
            args.size,
            count as usize,
            folder,
            &limits,
            context,
        )?;
        context.warn_of_many(made.iter().flat_map(|own| own.remarks(args.size)));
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
    let out = ProblemOutput::of_flag(args.out.as_deref(), context)?;
    let made = generator.generate(args.size, context.seed(), &limits)?;
    context.warn_of_many(made.remarks(args.size));
    out.map_or(Ok(()), |out| out.write(&made))?;
    context.answer(|| args.printed(&made.pddl), || describe(&made))?;
    Ok(Exit::Yes)
}

/// Saves up to `count` problems of which no two have the same text, from the seeds in turn. At a
/// limit it gives those that it has.
fn different(
    generator: &Generator,
    size: usize,
    count: usize,
    folder: &Path,
    limits: &Limits,
    context: &Context,
) -> Result<Vec<MadeProblem>, Error> {
    let (mut made, mut seen, mut next) = (Vec::new(), FxHashSet::default(), 0);
    while made.len() < count && next < count * SEEDS_EACH {
        let seeds = next..next + BATCH.min(count - made.len());
        next = seeds.end;
        let one =
            |own: usize| generator.generate(size, context.seed().wrapping_add(own as u64), limits);
        let results = Vec::from_par_iter(seeds.into_par_iter().map(one));
        let limit = limits.check().err();
        let mut failure = None;
        for result in results {
            match result {
                // A limit may be why the planner gave up.
                Ok(problem) if problem.plan.is_none() && limit.is_some() => {}
                Ok(mut problem) => {
                    // The first line has its name, and so the stamp depends on that too.
                    let lines = problem.pddl.lines().skip(1);
                    if seen.insert(String::from_iter(lines.filter(|own| !own.starts_with(';')))) {
                        context.files.save(folder, &mut problem)?;
                        made.push(problem);
                    }
                }
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        match (made.is_empty(), limit, failure) {
            (true, Some(limit), _) => return Err(limit.into()),
            (true, None, Some(error)) => return Err(error.into()),
            (false, Some(limit), _) => {
                context.warn(limit);
                break;
            }
            _ => {}
        }
    }
    Ok(made)
}

impl Args {
    fn printed(&self, problem: &str) -> String {
        self.out.as_ref().map_or(problem, |_| "").to_owned()
    }
}
