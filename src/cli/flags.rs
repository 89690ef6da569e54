//! The groups of flags that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use super::context::Context;
use super::exit::Error;
use super::guard::Backstop;
use super::values;
use crate::analysis::CheckOptions;
use crate::features::Grammar;
use crate::job::{Benchmark, Learner, MAX_COMPLEXITY, SolveOptions};
use crate::support::Limits;

/// The flags that decide the pool. Learning has them too.
#[derive(clap::Args)]
pub(super) struct PoolArgs {
    /// Training problems: files or folders [default: the domain's train/, else the problems beside it]
    #[arg(long, value_name = "P", num_args = 1..)]
    pub train: Vec<PathBuf>,

    /// Plans or trajectories, each for the training problem with its file stem [default: the domain's plans/]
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
    pub fn learner(&self, benchmark: &Benchmark, context: &Context) -> Result<Learner, Error> {
        let mut learner = Learner::new(benchmark);
        learner.use_grammar(&self.grammar)?;
        if self.grammar.to_str().and_then(Grammar::named).is_none() {
            context.files.read([&self.grammar])?;
        }
        let options = &mut learner.options;
        options.max_complexity = self.max_complexity;
        options.max_states = self.max_states.unwrap_or(options.max_states);
        options.seed = context.seed();
        options.limits = context.limits(None);
        Ok(learner)
    }
}

/// The flags of the commands that search.
#[derive(clap::Args)]
pub(super) struct SolverArgs {
    /// The largest k for IW(k) [default: the sketch's own width, else 2]
    #[arg(long, value_name = "K", value_parser = values::width)]
    max_width: Option<usize>,

    /// Give up on a problem after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time_limit: Option<Duration>,

    /// Give up on a problem when the process needs more: megabytes, or a size such as 512M
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, default_value = values::MEMORY_LIMIT)]
    memory_limit: usize,

    /// Make each plan cheaper, until that stops paying or the time is up
    #[arg(long)]
    shorten: bool,

    /// Give each plan as the search found it, without the quick shortening
    #[arg(long, conflicts_with = "shorten")]
    no_shorten: bool,

    /// Go on with BFWS where the sketch sticks or is too slow
    #[arg(long)]
    fallback: bool,
}

impl SolverArgs {
    /// The limits on reading the domain, which has as long as one problem.
    pub fn limits(&self, context: &Context) -> (Limits, Backstop) {
        context.guarded(self.time_limit, self.memory_limit)
    }

    pub fn options(&self, context: &Context) -> SolveOptions {
        let mut options = SolveOptions::default();
        options.max_width = self.max_width;
        options.time_limit = self.time_limit;
        options.shorten = self.shorten;
        options.no_shorten = self.no_shorten;
        options.fallback = self.fallback;
        options.seed = context.seed();
        options.limits = context.limits(None).with_process_memory(self.memory_limit);
        options
    }
}

/// The limits of the commands that enumerate all states.
#[derive(clap::Args)]
pub(super) struct EnumerationArgs {
    /// Refuse a problem with more states than this
    #[arg(long, value_name = "N", default_value_t = CheckOptions::default().max_states)]
    pub max_states: usize,

    #[command(flatten)]
    pub limits: LimitArgs,
}

/// The limits of a command that has one answer or none.
#[derive(clap::Args)]
pub(super) struct LimitArgs {
    /// Give up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time_limit: Option<Duration>,

    /// Give up when the process needs more: megabytes, or a size such as 512M
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, default_value = values::MEMORY_LIMIT)]
    memory_limit: usize,
}

impl LimitArgs {
    pub fn start(&self, context: &Context) -> (Limits, Backstop) {
        context.guarded(self.time_limit, self.memory_limit)
    }
}
