//! `features`: the pool that a grammar generates on the training problems.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::inputs::{DOMAIN_HELP, DomainInput};
use super::{Context, Error, Exit, progress, traces};
use crate::features::grammar::MAX_COMPLEXITY;
use crate::features::{Expr, Grammar};
use crate::learn::Options;
use crate::report::table::{counted, table};
use crate::support::{InputError, Source};
use crate::task::Model;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  learn-sketch features --domain delivery --max-complexity 4")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    #[command(flatten)]
    pool: PoolArgs,
}

/// The flags that decide the pool. Learning has them too.
#[derive(clap::Args)]
pub(super) struct PoolArgs {
    /// Training problems: files or folders [default: the domain's train/]
    #[arg(long, value_name = "P", num_args = 1..)]
    pub train: Vec<PathBuf>,

    /// Plans, each for the training problem with its file stem [default: the domain's plans/]
    #[arg(long, value_name = "P", num_args = 1..)]
    pub traces: Vec<PathBuf>,

    /// The features to choose from: default, dlplan, full, or a TOML file
    #[arg(long, value_name = "G", default_value = "default")]
    pub grammar: PathBuf,

    /// The complexity limit of a feature [default: the grammar's]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(MAX_COMPLEXITY)))]
    max_complexity: Option<u32>,

    /// Enumerate a problem with up to N states; only run the sketch on larger ones [default: 20000]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,
}

impl PoolArgs {
    pub fn options(&self, context: &Context) -> Result<Options, Error> {
        let defaults = Options::default();
        Ok(Options {
            grammar: grammar(&self.grammar)?,
            max_complexity: self.max_complexity,
            max_states: self.max_states.unwrap_or(defaults.max_states),
            seed: context.seed(),
            limits: context.limits(None),
            ..defaults
        })
    }
}

fn grammar(argument: &Path) -> Result<Grammar, InputError> {
    let name = argument.display().to_string();
    match Grammar::named(&name) {
        Some(grammar) => Ok(grammar),
        None if argument.exists() => Grammar::parse(&Source::read(argument)?),
        None => {
            let built_in = Vec::from_iter(Grammar::names()).join(", ");
            Err(InputError::new(&name, "no such file or built-in grammar")
                .with_help(format!("the built-in grammars are {built_in}"))
                .suggest(&name, Grammar::names()))
        }
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let domain = DomainInput::open(&args.domain, context)?;
    let options = args.pool.options(context)?;
    let set = traces::TrainingSet::load(&domain, &args.pool.train, &args.pool.traces, context)?;
    let spinner = progress::spinner(context, "generating features");
    let pool = crate::learn::pool(&set.training(), &options)??;
    drop(spinner);

    let vocabulary = set.tasks[0].task.instance().vocabulary();
    let text = || {
        let row = |expr: &Expr| vec![expr.complexity().to_string(), expr.to_string()];
        let rows = Vec::from_iter(pool.iter().map(row));
        let table = table(&["complexity", "feature"], &rows);
        format!("{table}\n{}", counted(pool.len(), "feature"))
    };
    let json = || {
        let feature = |expr: &Expr| {
            json!({
                "definition": expr.to_string(),
                "complexity": expr.complexity(),
                "sentence": expr.sentence_in(Some(vocabulary)),
            })
        };
        json!({ "count": pool.len(), "features": pool.iter().map(feature).collect::<Json>() })
    };
    context.answer(text, json)?;
    Ok(Exit::Yes)
}
