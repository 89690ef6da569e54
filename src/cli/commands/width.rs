//! `width`: the exact width of a problem, and what holds of a chain.

use std::path::PathBuf;

use crate::analysis::{Chain, CheckOptions, Encoding, Explored, Language, Policy, ProblemWidth};
use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::EnumerationArgs;
use crate::cli::inputs::{self, DOMAIN_HELP};
use crate::cli::{progress, values};
use crate::features::{Definition, Expr};
use crate::job::Benchmark;
use crate::report::width::{ExaminedChain, WidthReport};
use crate::support::Source;
use crate::task::Vocabulary;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  learn-sketch width --domain blocks-on --problem traces/delivery/train/p04.pddl
  learn-sketch width --domain boxes --problem traces/boxes/train/p04.pddl --features-of policy

The exit code is 0 if the width is within --max-width. With --chain or --projection-of, it is 0 if
the chain is admissible and a projection.")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    /// A problem that is small enough to enumerate
    #[arg(long, value_name = "P")]
    problem: PathBuf,

    /// The largest width to look for
    #[arg(long, value_name = "K", value_parser = values::width, default_value_t = CheckOptions::default().max_width)]
    max_width: usize,

    /// Let tuples say that an atom is false
    #[arg(long)]
    false_atoms: bool,

    /// Add the values of a feature as atoms; the features are named f1, f2, …
    #[arg(long, value_name = "EXPR")]
    feature: Vec<String>,

    /// Add the values of every feature of a sketch as atoms
    #[arg(long, value_name = "SKETCH")]
    features_of: Option<PathBuf>,

    /// For each object, add as a feature the number of this predicate's atoms that end in it
    #[arg(long, value_name = "PREDICATE")]
    counts: Vec<String>,

    /// Leave out the atoms of this predicate
    #[arg(long, value_name = "PREDICATE")]
    without: Vec<String>,

    /// Examine the chain in this file, whose tuples look like {(on a b), n=2}
    #[arg(long, value_name = "FILE")]
    chain: Option<PathBuf>,

    /// Test whether the policy of the chain, given or found, is a projection of this policy
    #[arg(long, value_name = "SKETCH")]
    projection_of: Option<PathBuf>,

    #[command(flatten)]
    enumeration: EnumerationArgs,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, _guard) = args.enumeration.limits.start(context);
    let domain = inputs::benchmark(&args.domain, &limits, context)?;
    let task = domain.task(&args.problem.as_path().into())?;
    context.warn_of_many(task.warnings());
    let language = language(args, &domain)?;
    let chain_source = args.chain.as_ref().map(Source::read).transpose()?;
    let general = args
        .projection_of
        .as_deref()
        .map(|path| domain.sketch(&path.into()))
        .transpose()?;

    let name = args.problem.display().to_string();
    let spinner = progress::spinner(context, "computing the width");
    let problem = Explored::new(&name, &task, args.enumeration.max_states, &limits)?;
    let encoding = Encoding::new(&problem, &language)?;
    let given = chain_source
        .map(|source| Chain::parse(&source, &encoding))
        .transpose()?;
    let general = general
        .map(|sketch| Policy::new(&problem, &sketch))
        .transpose()?;
    let width = encoding.width(args.max_width)?;
    let chain = match (&given, &width) {
        (None, ProblemWidth::Chain(found)) if general.is_some() => Some(found),
        _ => given.as_ref(),
    };
    drop(spinner);
    if general.is_some() && chain.is_none() {
        context.warn("no chain was found, so no projection was tested; --chain gives one");
    }
    let examined = chain.map(|chain| ExaminedChain::new(chain, general.as_ref()));
    let passes = match &examined {
        Some(examined) => examined.passes(),
        None => general.is_none() && width.value().is_some(),
    };
    let report = WidthReport {
        problem: &problem,
        width: &width,
        max_width: args.max_width,
        examined,
    };
    context.answer(|| report.to_text(), || report.to_json())?;
    Ok(Exit::yes_if(passes))
}

fn language(args: &Args, domain: &Benchmark) -> Result<Language, Error> {
    let (mut language, vocabulary) = (Language::default(), Vocabulary::of(domain.domain()));
    if args.false_atoms {
        language = language.with_false_atoms();
    }
    for (place, text) in args.feature.iter().enumerate() {
        let feature = Definition::Expr(Expr::parse_for(
            &Source::new("--feature", text),
            &vocabulary,
        )?);
        language = language.with_feature(format!("f{}", place + 1), feature);
    }
    if let Some(path) = &args.features_of {
        language = language.with_features_of(&domain.sketch(&path.as_path().into())?);
    }
    language = args.counts.iter().fold(language, Language::with_counts);
    Ok(args.without.iter().fold(language, Language::without))
}
