//! Learning, the default command, also as `learn DK DOMAIN TASK…` for the IPC learning track.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::export::Format;
use super::features::PoolArgs;
use super::inputs::{DomainInput, Input};
use super::outputs::{OutputFile, last_number};
use super::solver::{Solver, SolverArgs};
use super::traces::TrainingSet;
use super::{Context, Error, Exit, anytime, validate, values};
use crate::learn::{Options, Status, Width};
use crate::report::html::Page;
use crate::report::learning::Learning;
use crate::report::results::Validation;
use crate::report::text;
use crate::sketch::{Sketch, Termination};
use crate::support::InputError;
use crate::task::Model;

#[derive(clap::Args)]
#[command(next_help_heading = "Options of learning")]
pub(super) struct Args {
    /// A built-in domain, a domain file, or a folder with domain.pddl, train/, plans/ and test/
    #[arg(long, value_name = "D")]
    domain: Option<PathBuf>,

    /// The bound on the width, or `auto` for the least of 0, 1 and 2 that gives a sketch
    /// [default: a built-in domain's recommended width, else 1]
    #[arg(long, value_name = "K", value_parser = width_or_auto)]
    max_width: Option<Width>,

    #[command(flatten)]
    pool: PoolArgs,

    /// Why the rules must terminate
    #[arg(long, value_name = "NAME", value_parser = values::termination(), default_value = "sieve")]
    termination: Termination,

    /// Make the learned features alone tell goal states from others
    #[arg(long)]
    separate_goals: bool,

    /// Stop learning after this many seconds, with the best sketch so far
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time_limit: Option<Duration>,

    /// Keep the best sketch so far in this file: native text, or by extension .json, .dlplan, .tex,
    /// .dot or .svg
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Write a self-contained HTML page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Problems to run the sketch on, which the learner never sees
    /// [default: the domain's test/ or held-out problems]
    #[arg(long, value_name = "P", num_args = 1..)]
    test: Vec<PathBuf>,

    /// Give up on a test problem after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, default_value = "10")]
    test_time_limit: Duration,

    /// Give up learning, or a test problem, when its tables need more: megabytes, or a size such as 512M
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, default_value = values::MEMORY_LIMIT)]
    memory_limit: usize,

    /// Run no test problems
    #[arg(long, conflicts_with = "test")]
    no_test: bool,
}

/// The `learn` command, which also takes the learning track's positional arguments.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  learn-sketch learn --domain delivery --max-width 1
  learn-sketch learn dk domain.pddl p01.pddl p02.pddl p03.pddl")]
pub(super) struct TrackArgs {
    /// Each better sketch goes to the next of DK.1, DK.2, …
    #[arg(value_name = "DK", requires = "tasks", conflicts_with_all = ["domain", "train"])]
    knowledge: Option<PathBuf>,

    /// The domain file
    #[arg(value_name = "DOMAIN")]
    domain_file: Option<PathBuf>,

    /// The training problems
    #[arg(value_name = "TASK")]
    tasks: Vec<PathBuf>,

    #[command(flatten)]
    args: Args,
}

fn width_or_auto(text: &str) -> Result<Width, String> {
    match text {
        "auto" => Ok(Width::Auto),
        _ => values::width(text)
            .map(Width::Exactly)
            .map_err(|expected| expected + ", or `auto`"),
    }
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let Some(domain) = &args.domain else {
        return Err(Error::usage(
            "learning needs --domain: try `learn-sketch --domain delivery`, or --help",
        ));
    };
    learn(args, domain, &args.pool.train, None, context)
}

pub(super) fn run_track(track: &TrackArgs, context: &Context) -> Result<Exit, Error> {
    let TrackArgs {
        knowledge,
        domain_file,
        tasks,
        args,
    } = track;
    match domain_file {
        Some(domain) => learn(args, domain, tasks, knowledge.as_deref(), context),
        None => run(args, context),
    }
}

fn learn(
    args: &Args,
    domain_path: &Path,
    train: &[PathBuf],
    knowledge: Option<&Path>,
    context: &Context,
) -> Result<Exit, Error> {
    let (start, limits) = (Instant::now(), context.limits(args.time_limit));
    let domain = DomainInput::open(domain_path, context)?;
    let recommended = domain.built_in().map_or(1, |built_in| built_in.width);
    let options = Options {
        max_width: args.max_width.unwrap_or(Width::Exactly(recommended)),
        termination: args.termination,
        separate_goals: args.separate_goals,
        limits: limits.with_memory(args.memory_limit),
        ..args.pool.options(context)?
    };
    let inputs = [domain_path, &args.pool.grammar];
    if args.out.is_some() && args.out == args.report {
        return Err(Error::usage("--out and --report name the same file"));
    }
    let mut store = Store::new(
        OutputFile::of_flag(args.out.as_deref(), &inputs)?,
        knowledge,
    )?;
    let report = OutputFile::of_flag(args.report.as_deref(), &inputs)?;
    let tests = match args.no_test {
        true => Vec::new(),
        false => domain.tests(&args.test, context.seed())?,
    };
    let set = Arc::new(TrainingSet::load(
        &domain,
        train,
        &args.pool.traces,
        context,
    )?);
    warn_unless_held_out(&tests, &set, context);

    let outcome = anytime::learn(&set, &options, context, |sketch| {
        // No reason to stop: a later sketch may fit the format, and the last one is printed anyway.
        if let Err(error) = store.keep(sketch) {
            context.warn(format!("the best sketch so far is not saved: {error}"));
        }
    })?;
    let problems = set
        .tasks
        .iter()
        .map(|named| (named.name.as_str(), named.task.instance()));
    let learning = Learning {
        outcome: &outcome,
        options: &options,
        grammar: args.pool.grammar.display().to_string(),
        problems: problems.collect(),
        seconds: start.elapsed().as_secs_f64(),
    };
    // Whichever of the file and the terminal fails, the other has the sketch.
    let kept = outcome
        .sketch
        .iter()
        .try_for_each(|sketch| store.keep(sketch));
    context.preface(&learning.to_text())?;
    if let Err(error) = kept {
        context.answer(String::new, || learning.to_json(None))?;
        return Err(error);
    }

    let validation = match (&outcome.sketch, options.limits.check()) {
        (None, _) => None,
        _ if tests.is_empty() => None,
        (Some(sketch), Ok(())) => Some(test(args, &domain, sketch, outcome.width, &tests, context)),
        (Some(_), Err(limit)) => {
            context.warn(format!(
                "{limit}, so the test problems were not run; `validate` runs them"
            ));
            None
        }
    };
    if let Some(report) = report {
        let article = if outcome.sketch.is_some() { "A" } else { "No" };
        let page = Page {
            title: &format!("{article} sketch for {}", domain.domain.name),
            sketch: outcome.sketch.as_ref(),
            findings: &learning.findings(),
            history: &outcome.history,
            validation: validation.as_ref(),
        };
        report.write(&page.render())?;
    }
    let untested = match outcome.sketch.is_some() && tests.is_empty() && !args.no_test {
        true => "\nNo held-out problem was run. Give some with --test, or in the folder test/.\n",
        false => "",
    };
    let table = |validation| format!("\nHeld-out problems\n{}", text::validation(validation));
    context.answer(
        || validation.as_ref().map_or(untested.to_owned(), table),
        || learning.to_json(validation.as_ref()),
    )?;
    Ok(match (outcome.status, &validation) {
        (Status::None, _) => Exit::No,
        (Status::Limit, _) => Exit::Limit,
        (_, Some(validation)) => validate::exit(validation, context),
        (_, None) => Exit::Yes,
    })
}

fn test(
    args: &Args,
    domain: &DomainInput,
    sketch: &Sketch,
    width: usize,
    tests: &[Input],
    context: &Context,
) -> Validation {
    let solver = Solver {
        domain,
        sketch: Some(sketch),
        args: &SolverArgs {
            max_width: Some(width),
            time_limit: Some(args.test_time_limit),
            memory_limit: args.memory_limit,
            shorten: false,
        },
        context,
    };
    validate::validate(&solver, sketch, tests, &[], args.report.is_some())
}

fn warn_unless_held_out(tests: &[Input], set: &TrainingSet, context: &Context) {
    let trained: FxHashSet<&str> = set.tasks.iter().map(|named| named.name.as_str()).collect();
    let seen = tests
        .iter()
        .map(Input::name)
        .filter(|name| trained.contains(name.as_str()));
    context.warn_of_many(
        seen.map(|name| format!("{name} is a training problem too, so it is not held out")),
    );
}

/// Where the best sketch so far is kept.
struct Store<'a> {
    out: Option<OutputFile>,
    knowledge: Option<&'a Path>,
    /// The number and the text of the last sketch.
    versions: usize,
    last: String,
}

impl<'a> Store<'a> {
    fn new(out: Option<OutputFile>, knowledge: Option<&'a Path>) -> Result<Self, InputError> {
        // The highest number must be the newest sketch, even beside the files of an earlier run.
        let versions = knowledge.and_then(last_number).unwrap_or(0);
        if let Some(knowledge) = knowledge {
            OutputFile::numbered(knowledge, versions + 1)?;
        }
        Ok(Self {
            out,
            knowledge,
            versions,
            last: String::new(),
        })
    }

    fn keep(&mut self, sketch: &Sketch) -> Result<(), Error> {
        let text = sketch.to_text();
        if text == self.last {
            return Ok(());
        }
        if let Some(out) = &self.out {
            out.write(&Format::of(out.path()).render(sketch)?)?;
        }
        self.versions += 1;
        if let Some(knowledge) = self.knowledge {
            OutputFile::numbered(knowledge, self.versions)?.write(&text)?;
        }
        self.last = text;
        Ok(())
    }
}
