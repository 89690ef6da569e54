//! Learning, the default command, also as `learn DK DOMAIN TASK…` for the IPC learning track.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::validate;
use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::PoolArgs;
use crate::cli::outputs::Output;
use crate::cli::program::Program;
use crate::cli::store::Store;
use crate::cli::traces::{self, TraceArgs};
use crate::cli::{inputs, like, progress, relearn, values};
use crate::job::{
    AttemptStatus, Benchmark, Format, Generator, Input, Learned, Learner, News, SolveOptions,
    Solver, TrainingSet,
};
use crate::learn::{Status, Width};
use crate::report::text;
use crate::sketch::{Scope, Termination};
use crate::support::{Limits, Source};

#[derive(clap::Args)]
#[command(next_help_heading = "Options of learning")]
pub(super) struct Args {
    /// A built-in domain, a domain file, or a folder with domain.pddl and its problems: beside it,
    /// or in train/, plans/ and test/ [default: learned from the trajectories of --traces]
    #[arg(long, value_name = "D", conflicts_with_all = ["goal", "constant", "save_domain"])]
    domain: Option<PathBuf>,

    /// The bound on the width, or `auto` for the best sketch of width 1 or 2 that is found in a
    /// minute [default: auto, or a built-in domain's recommended width]
    #[arg(long, value_name = "K", value_parser = width_or_auto)]
    max_width: Option<Width>,

    /// The states at which the width must hold [default: all for `minimal` and `none`, either for `found`]
    #[arg(long, value_parser = values::scope())]
    scope: Option<Scope>,

    #[command(flatten)]
    pool: PoolArgs,

    #[command(flatten)]
    trace: TraceArgs,

    /// Without --domain: write the domain that the trajectories show to this file
    #[arg(long, value_name = "FILE", requires = "traces")]
    save_domain: Option<PathBuf>,

    /// A feature of your own to choose from; may be repeated
    #[arg(long, value_name = "EXPR")]
    feature: Vec<String>,

    /// Build on this sketch: keep its features, and its rules where they can stay
    #[arg(long, value_name = "SKETCH")]
    from: Option<PathBuf>,

    /// Why the rules must terminate [default: sieve, or as in the sketch of --from]
    #[arg(long, value_name = "NAME", value_parser = values::termination())]
    termination: Option<Termination>,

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

    /// If no sketch is learned, write the one that came nearest to this file
    #[arg(long, value_name = "FILE")]
    save_attempt: Option<PathBuf>,

    /// First make a plan for each training problem that has none, and write it to DIR/STEM.plan for --traces
    #[arg(long, value_name = "DIR")]
    save_plans: Option<PathBuf>,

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

    /// Give up learning, or a test problem, when the process needs more: megabytes, or a size such as 512M
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, default_value = values::MEMORY_LIMIT)]
    memory_limit: usize,

    /// Run no test problems
    #[arg(long, conflicts_with = "test")]
    no_test: bool,

    /// Run the sketch on N made problems of growing size, up to ten times the largest example, in
    /// place of the domain's own tests
    #[arg(long, value_name = "N", conflicts_with = "no_test", value_parser = clap::value_parser!(u16).range(1..))]
    test_generated: Option<u16>,

    /// Use made problems for a built-in domain too
    #[arg(long)]
    harden: bool,

    /// The work of each search for a failure, as in `stress` [default: 12]
    #[arg(long, value_name = "N", conflicts_with = "no_stress", value_parser = clap::value_parser!(u32).range(1..))]
    effort: Option<u32>,

    /// Write the made problems that join the training problems, with their plans, to this folder
    #[arg(long, value_name = "DIR", conflicts_with = "no_stress")]
    save_made: Option<PathBuf>,

    /// Learn from the training problems alone, with no made ones
    #[arg(long, conflicts_with = "harden")]
    no_stress: bool,

    /// Make problems by the laws in this file, which `laws --out` writes
    #[arg(long, value_name = "FILE")]
    laws: Option<PathBuf>,

    /// Make problems with this command, and not by laws. It prints one; {size} and {seed} are filled in
    #[arg(long, value_name = "COMMAND", conflicts_with = "laws")]
    generator: Option<Program>,
}

/// The `learn` command, which also takes the learning track's positional arguments.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  learn-sketch learn --domain delivery --max-width 1
  learn-sketch learn dk domain.pddl p01.pddl p02.pddl p03.pddl")]
pub(super) struct TrackArgs {
    /// Each better sketch goes to the next of DK.1, DK.2, …
    #[arg(value_name = "DK", requires = "tasks", conflicts_with_all = ["domain", "train", "goal", "constant", "save_domain"])]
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
    if args.domain.is_none() && args.pool.traces.is_empty() {
        return Err(Error::usage(
            "learning needs --domain or --traces: try `learn-sketch --domain delivery`, or --help",
        ));
    }
    learn(
        args,
        args.domain.as_deref(),
        &args.pool.train,
        None,
        context,
    )
}

pub(super) fn run_track(track: &TrackArgs, context: &Context) -> Result<Exit, Error> {
    let TrackArgs {
        knowledge,
        domain_file,
        tasks,
        args,
    } = track;
    match domain_file {
        Some(domain) => learn(args, Some(domain), tasks, knowledge.as_deref(), context),
        None => run(args, context),
    }
}

fn learn(
    args: &Args,
    domain: Option<&Path>,
    train: &[PathBuf],
    knowledge: Option<&Path>,
    context: &Context,
) -> Result<Exit, Error> {
    let (limits, backstop) = context.guarded(args.time_limit, args.memory_limit);
    let benchmark = match domain {
        Some(domain) => inputs::benchmark(domain, &limits, context)?,
        None => (args.trace).benchmark(&args.pool.traces, train, &limits, context)?,
    };
    let learner = args.learner(&benchmark, limits, context)?;
    context.files.read(&args.laws)?;
    let mut store = Store::new(args.out.as_deref(), knowledge, context)?;
    let attempts = Store::new(args.save_attempt.as_deref(), None, context)?;
    let report = Output::of_flag(args.report.as_deref(), context)?;
    let has_only_made = args.test_generated.is_some() && args.test.is_empty();
    let mut tests = match args.no_test || has_only_made {
        true => Vec::new(),
        false => inputs::tests(&benchmark, &args.test, context)?,
    };
    let mut set = inputs::training_set(&benchmark, train, &args.pool.traces, context)?;
    let overlap = set.overlap(&tests);
    context.warn_of_many(overlap);
    let laws = args.laws.as_deref().map(Input::from);
    let generator = match &args.generator {
        Some(program) => Some(program.generator(&benchmark, set.problems(), context)?),
        None => (args.harden || args.test_generated.is_some() || laws.is_some())
            .then(|| benchmark.generator_of(set.problems(), laws.as_ref()))
            .transpose()?,
    };
    (args.save_made.iter()).try_for_each(|folder| context.files.folder(folder))?;

    traces::save(&benchmark, args.save_domain.as_deref(), context)?;
    (benchmark.action_model().iter())
        .try_for_each(|own| context.preface(&(own.to_text() + "\n\n")))?;

    // From here on a limit leaves the best sketch so far, which the learner's watchdog sees to.
    drop(backstop);
    if let Some(folder) = &args.save_plans {
        save_plans(&mut set, &learner, folder, context)?;
    }
    let mending = generator.as_ref().filter(|_| learner.stress);
    let mut learned = learn_and_keep(&learner, &set, mending, &mut store, context)?;
    // Whichever of the file and the terminal fails, the other has the sketch.
    let kept = learned.sketch().map(|sketch| store.finish(sketch));
    let kept = kept.or_else(|| Some(attempts.finish(&learned.outcome.attempt.as_ref()?.sketch)));
    let saved = args.save_made.as_ref().map(|folder| {
        let mut made = learned.made.iter_mut().flatten();
        made.try_for_each(|own| Ok(context.files.save(folder, own)?))
    });
    context.preface(&match context.is_verbose() {
        true => learned.to_full_text(),
        false => learned.to_text(),
    })?;
    let kept = [kept, saved].into_iter().flatten().find(Result::is_err);
    if let Some(Err(error)) = kept {
        context.answer(String::new, || learned.to_json())?;
        return Err(error);
    }

    if let (Some(count), Some(generator), Some(_)) =
        (args.test_generated, &generator, learned.sketch())
    {
        match like::tests(generator, count.into(), context) {
            Ok(made) => tests.extend(made),
            Err(error) => context.warn(format!("no test problems were made: {error}")),
        }
    }
    if let Some(sketch) = learned.sketch().filter(|_| !tests.is_empty()) {
        // The tests have their own time, and the learner may have given back its memory.
        let limits = context.limits(None);
        match limits.with_process_memory(args.memory_limit).check() {
            Ok(()) => {
                let options = args.test_options(learned.outcome.width, context);
                let solver = Solver::new(&benchmark, Some(sketch), options)?;
                learned.validation = Some(validate::validate(&solver, &tests, &[], context));
            }
            Err(limit) => context.warn(format!(
                "{limit}, so the test problems were not run; `validate` runs them"
            )),
        }
    }
    if let Some(report) = report {
        let explain = |own| inputs::explanation(own, set.problems(), None, context);
        let explanation = learned.sketch().map(explain).transpose()?.flatten();
        report.write(&learned.to_html_with(explanation.as_ref()))?;
    }
    let mut advice = match &learned.validation {
        Some(validation) => domain.map_or_else(String::new, |domain| {
            relearn::advice(domain, &benchmark, train, context.given_flags(), validation)
        }),
        None if tests.is_empty() && !args.no_test && learned.sketch().is_some() && context.is_verbose() => {
            "\nNo held-out problem was run. Give some with --test or in the folder test/, or make some with --test-generated.\n".into()
        }
        None => String::new(),
    };
    if advice.is_empty() && learned.sketch().is_some() && knowledge.is_none() {
        advice = next_command(domain.or(args.save_domain.as_deref()), args.out.as_deref());
    }
    answer(&learned, &benchmark, &advice, context)
}

/// How to use the sketch. `out` is the file that it is in.
fn next_command(domain: Option<&Path>, out: Option<&Path>) -> String {
    let text = |path: &Path| vec![path.display().to_string()];
    let saved = out.filter(|own| {
        matches!(
            Format::of(own),
            Format::Text | Format::Json | Format::Dlplan
        )
    });
    let flags = [
        ("--domain", domain.unwrap_or(Path::new("DOMAIN.pddl"))),
        ("--sketch", saved.unwrap_or(Path::new("my.sketch"))),
        ("--problem", Path::new("PROBLEM.pddl")),
    ];
    let flags = relearn::Flags(
        flags
            .map(|(name, path)| (name.to_owned(), text(path)))
            .into(),
    );
    let first = if saved.is_some() {
        ""
    } else {
        "save it with --out my.sketch, and "
    };
    format!(
        "\nNext, {first}solve a problem of your own:\n  learn-sketch solve {}\n",
        flags.line()
    )
}

/// Gives the set the planner's plans, and writes them.
fn save_plans(
    set: &mut TrainingSet,
    learner: &Learner,
    folder: &Path,
    context: &Context,
) -> Result<(), Error> {
    let unplanned = set
        .unplanned()
        .map(|(index, own)| (index, Path::new(own.name())));
    let (indices, problems): (Vec<_>, Vec<_>) = unplanned.unzip();
    let files = BTreeMap::from_iter(
        indices
            .into_iter()
            .zip(context.files.plans(folder, problems)?),
    );
    for (problem, plan) in set.make_plans(&learner.options) {
        files[&problem].write(&plan)?;
    }
    Ok(())
}

impl Args {
    fn learner(
        &self,
        benchmark: &Benchmark,
        limits: Limits,
        context: &Context,
    ) -> Result<Learner, Error> {
        let mut learner = self.pool.learner(benchmark, context)?;
        for text in &self.feature {
            learner.add_feature(benchmark.feature(&Source::new("--feature", text))?);
        }
        if let Some(path) = &self.from {
            learner.build_on(&inputs::sketch(path, Some(benchmark), context)?)?;
        }
        let options = &mut learner.options;
        options.max_width = self.max_width.unwrap_or(options.max_width);
        options.scope = self.scope.or(options.scope);
        options.termination = self.termination.unwrap_or(options.termination);
        options.separate_goals = self.separate_goals;
        options.limits = limits;
        options.effort = self.effort.unwrap_or(options.effort);
        let is_asked_for = self.harden || self.laws.is_some() || self.generator.is_some();
        learner.stress = !self.no_stress && (learner.stress || is_asked_for);
        Ok(learner)
    }

    fn test_options(&self, width: usize, context: &Context) -> SolveOptions {
        let mut options = SolveOptions::default();
        options.max_width = Some(width);
        options.time_limit = Some(self.test_time_limit);
        options.seed = context.seed();
        options.limits = context.limits(None).with_process_memory(self.memory_limit);
        options
    }
}

/// Learns behind a spinner, and saves each better sketch.
fn learn_and_keep(
    learner: &Learner,
    set: &TrainingSet,
    generator: Option<&Generator>,
    store: &mut Store<'_>,
    context: &Context,
) -> Result<Learned, Error> {
    let spinner = progress::spinner(context, "starting");
    let observer = |news: News<'_>| match news {
        News::Sketch(sketch) => {
            // No reason to stop: a later sketch may fit the format, and the last is printed anyway.
            if let Err(error) = store.keep(sketch) {
                context.warn(format!("the best sketch so far is not saved: {error}"));
            }
        }
        News::Progress(progress) if !spinner.is_hidden() => {
            spinner.set_message(progress.to_string())
        }
        _ => {}
    };
    Ok(match generator {
        Some(generator) => learner.harden(set, generator, observer)?,
        None => learner.learn(set, observer)?,
    })
}

/// Prints what follows the sketch, which is the whole result under `--json`.
fn answer(
    learned: &Learned,
    benchmark: &Benchmark,
    advice: &str,
    context: &Context,
) -> Result<Exit, Error> {
    let rest = || match &learned.validation {
        Some(validation) => {
            let heading = match (learned.held_out(), validation.attempts.len()) {
                (held_out, total) if held_out == total => "Held-out problems".to_owned(),
                (held_out, total) => format!("Test problems, {held_out} of {total} held out"),
            };
            let is_whole = validation.count(AttemptStatus::Solved) == validation.attempts.len();
            match is_whole && !context.is_verbose() {
                true => format!("\n{heading}\n  {}\n{advice}", text::tally(validation)),
                false => format!("\n{heading}\n{}{advice}", validation.to_text()),
            }
        }
        None => advice.to_owned(),
    };
    context.answer(rest, || traces::with_actions(learned.to_json(), benchmark))?;
    Ok(match (learned.outcome.status, &learned.validation) {
        (Status::None, _) => Exit::No,
        (Status::Limit, _) => Exit::Limit,
        (_, Some(validation)) => validate::exit(validation, context),
        (_, None) => Exit::Yes,
    })
}
