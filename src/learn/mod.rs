//! Learning a minimal well-formed sketch of bounded width.
//!
//! `docs/learning.md` explains the method and what its answers promise.

mod candidate;
mod class;
mod encoding;
mod exact;
mod example;
mod grown;
mod hitting;
mod isomorphism;
mod knowledge;
mod learner;
mod local_search;
mod matrix;
mod options;
mod ordered;
mod outcome;
mod problems;
mod proof;
mod ranks;
mod refutation;
mod rules;
mod runs;
mod seek;
mod slots;
mod solvable;
#[cfg(test)]
mod tests;
mod trial;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use options::{Options, Training, Width};
pub use outcome::{Event, Evidence, Outcome, Phase, Status};

use crate::features::Expr;
use crate::features::pool::Pool;
use crate::support::{InputError, Limit, Limits};
use crate::task::Vocabulary;
use learner::Learner;
use problems::{Problems, Setting};

/// The learner's examples refine its pool. A listing has none, so it takes a larger sample.
const LISTING_WALKS: usize = 24;

/// Without a time limit, [`Width::Auto`] spends this long on each width below 2.
const AUTO_PATIENCE: Duration = Duration::from_secs(30);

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
    let start = Instant::now();
    let vocabulary = vocabulary(training, options)?;
    let width = match options.max_width {
        Width::Exactly(width) => width,
        Width::Auto => 1,
    };
    observer(Event::Progress {
        phase: Phase::Exploring,
        width,
        lower_bound: 0,
        examples: 0,
        cores: 0,
    });
    let problems = match Problems::new(training, options) {
        Ok(problems) => problems,
        Err(limit) => {
            return Ok(Outcome {
                limit: Some(limit),
                ..Outcome::without_sketch(width, &Evidence::default())
            });
        }
    };
    if problems.spaces.is_empty() && problems.large.is_empty() {
        let (unsolvable, all) = (problems.evidence.unsolvable.len(), training.len());
        let cause = match all - unsolvable {
            0 => "no training problem has a plan".to_owned(),
            trivial => format!(
                "every training problem has no plan ({unsolvable}) or nothing to do ({trivial})"
            ),
        };
        let error = InputError::new(&training[0].model().instance().name, cause);
        return Err(error.with_help("check the actions, the initial states and the goals"));
    }
    tracing::info!(
        spaces = problems.spaces.len(),
        states = problems.evidence.states,
        large = problems.large.len(),
        "explored"
    );
    let setting = Setting {
        problems: &problems,
        vocabulary,
        start,
    };
    let mut attempt = |width, time: Option<Duration>| {
        tracing::info!(width, "learning");
        let limits = time
            .into_iter()
            .fold(options.limits.clone(), Limits::with_time);
        Learner::new(
            &setting,
            &Options {
                limits,
                ..options.clone()
            },
            width,
            observer,
        )
        .run()
    };
    if options.max_width != Width::Auto {
        return Ok(attempt(width, None));
    }
    // Width 1 goes first, with half of the time: its answer tells which other width is worth trying.
    let left = options
        .limits
        .deadline
        .map(|deadline| deadline.saturating_duration_since(Instant::now()));
    let one = attempt(1, Some(left.map_or(AUTO_PATIENCE, |left| left / 2)));
    Ok(match one.sketch {
        _ if options.limits.check().is_err() => one,
        None => attempt(2, None),
        Some(_) => Some(attempt(0, left.is_none().then_some(AUTO_PATIENCE)))
            .filter(|zero| zero.sketch.is_some())
            .unwrap_or(one),
    })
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
        let sample = problems.sample(options.seed, LISTING_WALKS, &options.limits);
        let pool = Pool::generate(
            &grammar,
            vocabulary,
            &sample,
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
