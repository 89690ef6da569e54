//! Runs that no sketch is fitted to. They tell which of two sketches is more likely to hold.

use fastrand::Rng;
use rayon::prelude::*;

use super::rollout::{Rollout, Start};
use crate::learn::candidate::{Candidate, Performance, Verified};
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::outcome::BestAttempt;
use crate::learn::plans::Planner;
use crate::learn::score::Score;
use crate::learn::steering::{
    EVALUATION_FAILURES, EVALUATION_LAG, EVALUATION_RUNS, EVALUATION_STATES, EVALUATION_WALKS,
    PARALLEL_RUNS, SHORT_RUN_STATES,
};
use crate::learn::strategy::Findings;
use crate::learn::training::Setting;
use crate::search::{Run, Status};
use crate::support::Limit;

/// Adds a sketch to the findings and evaluates it. Says whether that settles it: it is reliable, or
/// too dear to be the answer. If a limit cuts the evaluation short, the sketch stays.
pub fn hand_in(
    setting: &Setting,
    verified: Verified,
    source: &str,
    options: &Options,
    findings: &mut Findings,
) -> Result<bool, Halt> {
    let Candidate {
        needs, cost, pool, ..
    } = &verified.candidate;
    let (index, width, features) = (findings.candidates.len(), needs.width, pool.len());
    tracing::info!(source, width, cost, features, "found a sketch");
    findings.candidates.push(verified.clone());
    // Below width 2 runs are cheap, and the shares depend on whether such a sketch is reliable.
    let terms = Terms {
        rival: findings.rival.filter(|_| width > 1),
        ..Terms::USUAL
    };
    let performance = evaluate(setting, &verified, terms, options)?;
    tracing::info!(
        source,
        width,
        cost,
        features,
        ?performance,
        "evaluated a sketch"
    );
    let own = &mut findings.candidates[index];
    own.performance = performance;
    Ok(performance.is_none() || own.is_reliable())
}

/// How a sketch is evaluated.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The states of a run, in the mean.
    pub states: u64,
    /// Whether the runs have only the narrow search beyond IW(1).
    pub is_narrow: bool,
    /// The runs end once they show that the sketch will not beat this.
    pub rival: Option<Score>,
}

impl Terms {
    pub const USUAL: Self = Self {
        states: EVALUATION_STATES,
        is_narrow: false,
        rival: None,
    };
}

/// Runs the sketch on the larger problems, under orders and from states that are the same for
/// every sketch and are never made into examples. A run that is not made fails. None if the sketch
/// was given up as far dearer than its rival.
pub fn evaluate(
    setting: &Setting,
    sketch: &Verified,
    terms: Terms,
    options: &Options,
) -> Result<Option<Performance>, Halt> {
    let (tasks, mut rng) = (setting.tasks(), Rng::with_seed(!options.seed));
    let (larger, limits) = (&tasks[tasks.len() / 3..], &options.limits);
    let loses = |own| (terms.rival).is_some_and(|rival| Score::with(sketch, Some(own)) > rival);
    let mut sums = Sums::default();
    let mut performance = Performance::default();
    for (start, count) in [
        (Start::Initial, EVALUATION_RUNS),
        (Start::Walk, EVALUATION_WALKS),
    ] {
        let rollout = |&(problem, task)| {
            let (seed, is_narrow) = (rng.u64(1..), terms.is_narrow);
            (
                Rollout {
                    problem,
                    seed,
                    start,
                    is_narrow,
                },
                task,
            )
        };
        let rollouts = Vec::from_iter(larger.iter().rev().cycle().take(count).map(rollout));
        let (mut left, mut made, mut passed) = (terms.states * count as u64, 0, 0);
        for batch in rollouts.chunks(PARALLEL_RUNS) {
            let failed = match start {
                Start::Initial => made - passed,
                Start::Walk => performance.failed,
            };
            let at_best = Performance {
                failed,
                ..Performance::default()
            };
            if failed.max(made - passed) >= EVALUATION_FAILURES || failed > 0 && loses(at_best) {
                break;
            }
            // The largest problems come first, so the mean holds only once all have had a run.
            if failed == 0 && made >= larger.len() && loses(sums.mean(at_best, EVALUATION_LAG)) {
                return Ok(None);
            }
            let states = SHORT_RUN_STATES.min(left / PARALLEL_RUNS as u64);
            let runs = batch.par_iter().map(|&(rollout, task)| {
                let (from, run) = rollout.run(task, &sketch.candidate, states, limits)?;
                let has_passed =
                    run.is_solved() || Planner { task, limits }.is_plainly_dead(&from)?;
                Ok((has_passed, run))
            });
            for (has_passed, run) in runs.collect::<Result<Vec<_>, Halt>>()? {
                left = left.saturating_sub(run.generated);
                (made, passed) = (made + 1, passed + usize::from(has_passed));
                // With one rule, relaxed plans lead straight to its subgoals. If they never fail,
                // they grow as IW(1) does.
                let is_guided = terms.is_narrow && sketch.candidate.sketch.rules().len() == 1;
                sums.add(&run, is_guided);
            }
        }
        match start {
            Start::Initial => performance.failed = rollouts.len() - passed,
            Start::Walk => performance.failed_after_walks = rollouts.len() - passed,
        }
    }
    Ok(Some(sums.mean(performance, 1.0)))
}

/// Over the runs whose plans were replayed.
#[derive(Default)]
struct Sums {
    runs: f64,
    effort: f64,
    plan_cost: f64,
}

impl Sums {
    fn add(&mut self, run: &Run, is_guided: bool) {
        if let Some(cost) = run.cost {
            self.runs += 1.0;
            self.effort += if is_guided {
                run.generated
            } else {
                run.effort()
            } as f64;
            self.plan_cost += cost;
        }
    }

    /// The failures with the means, of which that of the effort is divided by `slack`.
    fn mean(&self, failures: Performance, slack: f64) -> Performance {
        Performance {
            effort: self.effort / self.runs.max(1.0) / slack,
            plan_cost: self.plan_cost / self.runs.max(1.0),
            ..failures
        }
    }
}

/// How far a sketch that has failed gets on each problem.
pub fn attempt(
    setting: &Setting,
    candidate: &Candidate,
    options: &Options,
) -> Result<BestAttempt, Halt> {
    let mut attempt = BestAttempt {
        sketch: candidate.sketch.clone(),
        solved: Vec::new(),
        stuck: Vec::new(),
    };
    // It has not passed the checks of any scope.
    attempt.sketch.scope = None;
    for (problem, task) in setting.tasks() {
        let rollout = Rollout::in_order(problem, 0, options.seed);
        match rollout
            .run(task, candidate, SHORT_RUN_STATES, &options.limits)?
            .1
            .status
        {
            Status::Solved => attempt.solved.push(problem),
            Status::Stuck(stuck) => attempt.stuck.push((problem, stuck.state)),
            // Larger problems would take longer still.
            Status::Limit(Limit::States(_)) => break,
            Status::Limit(_) => {}
        }
    }
    attempt.solved.sort_unstable();
    Ok(attempt)
}
