//! Learning a minimal well-formed sketch of bounded width.
//!
//! `docs/learning.md` explains the method and what its answers promise. Start reading at
//! `Proof::round` in `proof.rs`, which is its loop.
//!
//! | part | its job |
//! | --- | --- |
//! | `training/` | which problems are enumerated, run or skipped |
//! | `examples/` | what a sketch must accept and refuse, and how the features see that |
//! | `selection/` | step 1: the next set of features, from the cores |
//! | `sat/` | steps 2 and 3: good classes, or a refutation and its core |
//! | `rules/` | step 4: from good classes to few, general rules |
//! | `verify/` | step 4: the checks, and an example from each failure |
//! | `proof` | the loop |
//! | `plans/` | the learner's own plans, and features that are read off them |
//! | `seekers/` | strategies that find a sketch sooner, and prove no bound |
//! | `incumbent` | the best sketch so far, which all strategies improve |
//! | `widths`, `schedule` | which widths are tried, and how the strategies share the machine |
//! | `steering` | the constants, with their reasons |

mod candidate;
mod cost;
mod examples;
mod halt;
mod incumbent;
mod options;
mod outcome;
mod plans;
mod proof;
mod rules;
mod sat;
mod schedule;
mod seekers;
mod selection;
mod sets;
mod steering;
#[cfg(test)]
mod tests;
mod training;
mod verify;
mod widths;

use std::sync::Arc;

pub use incumbent::Incumbent;
pub use options::{Options, Training, Width};
pub use outcome::{BestAttempt, Event, Evidence, Outcome, Phase, Status};

use crate::features::Expr;
use crate::features::pool::Pool;
use crate::support::{InputError, Limit};
use crate::task::{Plan, Task, Vocabulary};
use halt::Halt;
use incumbent::Reporter;
use steering::LISTING_WALKS;
use training::{Problems, Setting};

/// Learns a sketch of least cost that has bounded width on the training problems.
///
/// ```
/// use std::sync::Arc;
/// use learn_sketch::learn::{Options, Status, Training, learn};
/// use learn_sketch::{domains, pddl::Domain, task::Task};
///
/// let delivery = domains::find("delivery").expect("it is built in");
/// let domain = Arc::new(Domain::parse(&delivery.domain())?);
/// let task = Task::new(&domain, &delivery.generate_with(3, Some(2), 0)?)?;
/// let training = [Training::Task { task: &task, plans: Vec::new() }];
/// let outcome = learn(&training, &Options::default(), &mut |_event| {})?;
/// assert_eq!(outcome.status, Status::Minimal);
/// println!("{}", outcome.sketch.expect("a minimal outcome has one").to_text());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If no training problem has a goal to reach, if they are of different domains, or if the grammar lists a
/// feature that the domain lacks.
pub fn learn(
    training: &[Training],
    options: &Options,
    observer: &mut dyn FnMut(Event),
) -> Result<Outcome, InputError> {
    learn_with(training, options, &Incumbent::default(), observer)
}

/// [`learn`], with its best answer so far always in `incumbent`.
///
/// # Errors
/// As [`learn`].
pub fn learn_with(
    training: &[Training],
    options: &Options,
    incumbent: &Incumbent,
    observer: &mut dyn FnMut(Event),
) -> Result<Outcome, InputError> {
    incumbent.begin(match options.max_width {
        Width::Exactly(width) => width,
        Width::Auto => 1,
    });
    let vocabulary = vocabulary(training, options)?;
    let mut reporter = Reporter::new(incumbent, observer);
    reporter.report(Phase::Exploring);
    let ended = Problems::new(training, options)
        .map_err(Halt::from)
        .and_then(|problems| {
            require_work(training, &problems).map_err(Halt::Fault)?;
            incumbent.skip(&problems.evidence);
            let setting = Setting {
                training,
                problems: &problems,
                vocabulary,
            };
            widths::learn(&setting, options, incumbent, &mut reporter)
        });
    reporter.report(Phase::Searching);
    let limit = match ended {
        Ok(()) => None,
        Err(Halt::Limit(limit)) => Some(limit),
        Err(Halt::Fault(error)) => return Err(error),
    };
    Ok(Outcome {
        limit,
        ..incumbent.outcome()
    })
}

/// Fails if every problem is skipped.
fn require_work(training: &[Training], problems: &Problems) -> Result<(), InputError> {
    let (spaces, large) = (problems.spaces.len(), problems.large.len());
    tracing::info!(spaces, states = problems.evidence.states, large, "explored");
    if spaces + large > 0 {
        return Ok(());
    }
    let unsolvable = problems.evidence.unsolvable.len();
    let cause = match training.len() - unsolvable {
        0 => "no training problem has a plan".to_owned(),
        trivial => format!(
            "every training problem has no plan ({unsolvable}) or nothing to do ({trivial})"
        ),
    };
    let error = InputError::new(&training[0].model().instance().name, cause);
    Err(error.with_help("check the actions, the initial states and the goals"))
}

/// The features of the grammar, cheapest first, with one for all that agree on states sampled from
/// the training problems. The inner result tells of a limit.
///
/// # Errors
/// If the problems are of different domains, or if the grammar lists a feature that the domain lacks.
pub fn pool(
    training: &[Training],
    options: &Options,
) -> Result<Result<Vec<Expr>, Limit>, InputError> {
    let vocabulary = vocabulary(training, options)?;
    let grammar = options.grammar.limited(options.max_complexity);
    Ok(Problems::new(training, options).and_then(|problems| {
        let (sample, grounds) = training::sample(&problems, options, LISTING_WALKS);
        let pool = Pool::generate(
            &grammar,
            vocabulary,
            &sample,
            &grounds,
            grammar.max_complexity(),
            &options.limits,
        )?;
        Ok(pool
            .features
            .iter()
            .map(|&id| pool.dag.expr(id, vocabulary))
            .collect())
    }))
}

/// The features that plans for the training problems give, simplest first, with one for all that
/// agree along those plans. The inner result tells of a limit.
///
/// # Errors
/// As [`pool`].
pub fn pool_from_plans(
    training: &[Training],
    options: &Options,
) -> Result<Result<Vec<Expr>, Limit>, InputError> {
    let vocabulary = vocabulary(training, options)?;
    Ok(Problems::new(training, options).and_then(|problems| {
        seekers::listing(
            &Setting {
                training,
                problems: &problems,
                vocabulary,
            },
            options,
        )
    }))
}

/// A plan from the learner's own planner: one goal after another where that works, and else BFWS.
/// It comes with the cost that its replay found. None if the planner gives up, or there is none.
///
/// # Errors
/// If a limit of `options` is reached.
pub(crate) fn plan(task: &Task, options: &Options) -> Result<Option<(Plan, f64)>, Limit> {
    plans::Planner {
        task,
        limits: &options.limits,
    }
    .solve(options.seed)
}

/// The vocabulary that all problems share, and that the grammar fits.
fn vocabulary<'a>(
    training: &[Training<'a>],
    options: &Options,
) -> Result<&'a Arc<Vocabulary>, InputError> {
    let mut instances = training.iter().map(|training| training.model().instance());
    let first = instances
        .next()
        .ok_or_else(|| InputError::new("training", "there is no training problem"))?;
    if let Some(other) = instances.find(|other| other.vocabulary != first.vocabulary) {
        return Err(InputError::new(
            &other.name,
            format!("its domain differs from that of {}", first.name),
        ));
    }
    options.grammar.check(&first.vocabulary)?;
    Ok(&first.vocabulary)
}
