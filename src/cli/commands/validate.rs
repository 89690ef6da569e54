//! `validate`: SIW_R with one sketch on many problems, spread over the threads.

use std::path::PathBuf;

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::cli::flags::SolverArgs;
use crate::cli::inputs::{self, DOMAIN_HELP, SKETCH_HELP};
use crate::cli::like::{self, LikeArgs};
use crate::cli::outputs::Output;
use crate::cli::{progress, relearn};
use crate::job::{AttemptStatus, Explainer, Input, OutputFile, Solver, StressOptions, Validation};

#[derive(clap::Args)]
#[command(after_help = "Example:
  learn-sketch validate --domain domain.pddl --sketch my.sketch --test test/ --time-limit 60")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    #[arg(long, value_name = "FILE", help = SKETCH_HELP)]
    sketch: PathBuf,

    /// Problem files or folders [default: the domain's test/ or held-out problems]
    #[arg(long, value_name = "P", num_args = 1..)]
    test: Vec<PathBuf>,

    /// Make N problems of growing size, up to ten times the largest example, in place of the
    /// domain's own tests
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    test_generated: Option<u16>,

    #[command(flatten)]
    like: LikeArgs,

    #[command(flatten)]
    solver: SolverArgs,

    /// Also run BFWS alone, the goal counter at width 2, and the sketch with BFWS behind it
    #[arg(long)]
    baselines: bool,

    /// Write each plan to DIR/STEM.plan, for the problem STEM.pddl
    #[arg(long, value_name = "DIR")]
    plans: Option<PathBuf>,

    /// Write a self-contained HTML page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let (limits, backstop) = args.solver.limits(context);
    let benchmark = inputs::benchmark(&args.domain, &limits, context)?;
    let sketch = inputs::sketch(&args.sketch, Some(&benchmark), context)?;
    let generator = match args.test_generated {
        Some(count) => Some((args.like.generator(&benchmark, None, context)?, count)),
        None if args.like.are_given() => {
            return Err(Error::usage(
                "--like, --laws and --generator belong to --test-generated",
            ));
        }
        None => None,
    };
    let mut problems = match generator.is_some() && args.test.is_empty() {
        true => Vec::new(),
        false => inputs::tests(&benchmark, &args.test, context)?,
    };
    if problems.is_empty() && generator.is_none() {
        return Err(Error::usage(
            "there are no test problems: give --test or --test-generated, or as --domain a folder with test/",
        ));
    }
    let report = Output::of_flag(args.report.as_deref(), context)?;
    // From here on a limit ends one problem, and not the process.
    drop(backstop);
    if let Some((generator, count)) = &generator {
        problems.extend(like::tests(generator, usize::from(*count), context)?);
    }
    let plans = args.plans.as_deref().map(|folder| {
        context
            .files
            .plans(folder, problems.iter().map(Input::path))
    });
    let plans = plans.transpose()?.unwrap_or_default();
    let options = args.solver.options(context);
    let solver = inputs::solver(&benchmark, Some(&sketch), options, context)?;
    let mut validation = validate(&solver, &problems, &plans, context);
    if let Some((generator, _)) = &generator {
        // A large problem that sticks says little, and a small one shows why.
        let mut options = StressOptions::default();
        (options.max_width, options.effort) = (Some(validation.max_width), 1);
        (options.seed, options.limits) = (context.seed(), context.limits(None));
        validation.stress = Some(generator.stress(&sketch, &options)?);
    }
    if let Some(report) = report {
        // The problems are in the order of the attempts, and the smallest solved ones are quick.
        let attempts = validation.attempts.iter().zip(&problems);
        let mut solved =
            Vec::from_iter(attempts.filter(|own| own.0.status == AttemptStatus::Solved));
        solved.sort_by_key(|own| own.0.objects);
        let smallest = solved.into_iter().take(Explainer::brief().max_problems);
        let smallest = benchmark.problems(&Vec::from_iter(smallest.map(|own| own.1.clone())));
        let width = Some(validation.max_width);
        let explanation =
            inputs::explanation(&sketch, &smallest.unwrap_or_default(), width, context)?;
        report.write(&validation.to_html_with(explanation.as_ref()))?;
    }
    let flags = flags_for_learning(context, &validation);
    let advice = relearn::advice(&args.domain, &benchmark, &[], flags, &validation);
    let baselines = args.baselines.then(|| {
        let bar = progress::bar(context, 3 * problems.len());
        solver.baselines(&problems, &validation, || bar.inc(1))
    });
    let table = (baselines.as_ref()).map_or(String::new(), |own| format!("\n{}", own.to_text()));
    let json = || {
        let mut object = validation.to_json();
        if let Some(baselines) = &baselines {
            object["baselines"] = serde_json::json!(baselines);
        }
        object
    };
    context.answer(|| validation.to_text() + &advice + &table, json)?;
    Ok(exit(&validation, context))
}

/// This run's flags, as learning takes them.
fn flags_for_learning(context: &Context, validation: &Validation) -> relearn::Flags {
    // Learning writes another kind of page.
    let mut flags = context.given_flags().without(&["--max-width", "--report"]);
    for (name, _) in &mut flags.0 {
        if name == "--time-limit" {
            "--test-time-limit".clone_into(name);
        }
    }
    let width = vec![validation.max_width.to_string()];
    flags.0.insert(0, ("--max-width".to_owned(), width));
    flags
}

/// Validates behind a progress bar, and tells what was wrong with the files.
pub(super) fn validate(
    solver: &Solver<'_>,
    problems: &[Input],
    plan_files: &[OutputFile],
    context: &Context,
) -> Validation {
    let bar = progress::bar(context, problems.len());
    let validation = solver.validate_with(problems, |index, plan| {
        bar.inc(1);
        let file_and_plan = plan_files.get(index).zip(plan);
        file_and_plan.map_or(Ok(()), |(file, plan)| file.write(plan))
    });
    drop(bar);
    context.warn_of_many(&validation.warnings);
    let attempts = validation.attempts.iter();
    let errors = attempts.filter(|attempt| attempt.status == AttemptStatus::Error);
    context.complain_of_many(errors.filter_map(|attempt| attempt.explanation.as_ref()));
    validation
}

/// A problem at its own limit is unsolved, which is an answer; only a signal leaves none.
pub(super) fn exit(validation: &Validation, context: &Context) -> Exit {
    let has = |status| validation.count(status) > 0;
    if has(AttemptStatus::Error) {
        Exit::Bad
    } else if has(AttemptStatus::Limit) && !has(AttemptStatus::Stuck) && context.is_interrupted() {
        Exit::Limit
    } else {
        Exit::yes_if(validation.all_solved())
    }
}
