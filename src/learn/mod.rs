//! Learning a minimal well-formed sketch of bounded width.
//!
//! `docs/learner.md` explains the method, and `docs/learning.md` what its answers promise. Start reading at `run` in
//! `portfolio/mod.rs`, which is the top level.
//!
//! | part | its job |
//! | --- | --- |
//! | `portfolio/` | rounds of strategies, their shares of work, and the answer so far |
//! | `goal_counter`, `proof/`, `lists/` | the strategies: one rule, a minimal sketch, and ranked lists from plans or from runs |
//! | `strategy`, `candidate` | what a strategy is told, and what it hands in |
//! | `judge/` | which sketch is the best, by runs on the user's problems and on made ones |
//! | `improve/` | the local search that shortens or mends a sketch, under the judge |
//! | `given` | a user's sketch to build on |
//! | `training/` | which problems are enumerated, run or skipped |
//! | `plans/` | the learner's own plans, and features that are read off them |
//! | `examples/` | what a sketch must accept and refuse, and how the features see that |
//! | `verify/` | the checks, and an example from each failure |
//! | `work`, `steering` | how work is counted; the strategies' constants, with their reasons |

mod candidate;
mod cost;
mod examples;
mod given;
mod goal_counter;
mod halt;
mod improve;
mod judge;
mod lists;
mod options;
mod outcome;
mod plans;
mod portfolio;
mod proof;
mod sets;
mod steering;
mod strategy;
#[cfg(test)]
mod tests;
mod training;
mod verify;
mod work;

use std::sync::Arc;

pub(crate) use given::Given;
pub use options::{Options, Training, Width};
pub use outcome::{BestAttempt, Event, Evidence, Outcome, Phase, Status};
pub(crate) use portfolio::Incumbent;
pub(crate) use work::SECOND;

use crate::features::Expr;
use crate::features::pool::Pool;
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Source};
use crate::task::{Plan, Task, Vocabulary};
use portfolio::Standing;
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
pub(crate) fn learn_with(
    training: &[Training],
    options: &Options,
    incumbent: &Incumbent,
    observer: &mut dyn FnMut(Event),
) -> Result<Outcome, InputError> {
    let mut standing = Standing::new(options);
    incumbent.replace(standing.outcome());
    let mut report = |standing: &Standing| {
        let outcome = standing.outcome();
        let before = incumbent
            .replace(outcome.clone())
            .and_then(|own| own.sketch);
        let is_new = |sketch: &Sketch| before.is_none_or(|own| own.to_text() != sketch.to_text());
        if let Some(sketch) = outcome.sketch.filter(is_new) {
            observer(Event::Sketch(&sketch));
        }
        observer(standing.progress());
    };
    let vocabulary = vocabulary(training, options)?;
    report(&standing);
    match Setting::new(training, vocabulary, options) {
        Ok(setting) => {
            require_work(training, &setting.problems)?;
            portfolio::run(&setting, options, &mut standing, &mut report)?;
        }
        Err(limit) => standing.stop(limit),
    }
    Ok(standing.outcome())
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
pub(crate) fn pool(
    training: &[Training],
    options: &Options,
) -> Result<Result<Vec<Expr>, Limit>, InputError> {
    let vocabulary = vocabulary(training, options)?;
    let grammar = options.grammar.limited(options.max_complexity);
    Ok(
        Setting::new(training, vocabulary, options).and_then(|setting| {
            let (sample, grounds) = training::sample(&setting.problems, options, LISTING_WALKS);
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
        }),
    )
}

/// The features that plans for the training problems give, simplest first, with one for all that
/// agree along those plans. The inner result tells of a limit.
///
/// # Errors
/// As [`pool`].
pub(crate) fn pool_from_plans(
    training: &[Training],
    options: &Options,
) -> Result<Result<Vec<Expr>, Limit>, InputError> {
    let vocabulary = vocabulary(training, options)?;
    let setting = Setting::new(training, vocabulary, options);
    Ok(setting.and_then(|setting| lists::listing(&setting, options)))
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
    for expr in options.given.iter().flat_map(|given| &given.features) {
        Expr::parse_for(
            &Source::new("the given sketch", expr.to_string()),
            &first.vocabulary,
        )?;
    }
    Ok(&first.vocabulary)
}
