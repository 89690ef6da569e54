//! Runs that no sketch is fitted to. They tell which of two sketches is more likely to hold.

use fastrand::Rng;
use rayon::prelude::*;

use super::rollout::{Rollout, Start};
use crate::learn::candidate::{Candidate, Performance, Verified};
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::outcome::BestAttempt;
use crate::learn::plans::Planner;
use crate::learn::steering::{
    EVALUATION_FAILURES, EVALUATION_RUNS, EVALUATION_STATES, EVALUATION_WALKS, PARALLEL_RUNS,
    SHORT_RUN_STATES,
};
use crate::learn::strategy::Findings;
use crate::learn::training::Setting;
use crate::search::Status;
use crate::support::Limit;

/// Adds a sketch to the findings, evaluates it, and says whether it is reliable. If a limit cuts
/// the evaluation short, the sketch stays.
pub fn hand_in(
    setting: &Setting,
    verified: Verified,
    source: &str,
    options: &Options,
    findings: &mut Findings,
) -> Result<bool, Halt> {
    let (index, candidate) = (findings.candidates.len(), verified.candidate.clone());
    let (width, cost, features) = (candidate.needs.width, candidate.cost, candidate.pool.len());
    tracing::info!(source, width, cost, features, "found a sketch");
    findings.candidates.push(verified);
    let performance = evaluate(setting, &candidate, options)?;
    tracing::info!(
        source,
        width,
        cost,
        features,
        ?performance,
        "evaluated a sketch"
    );
    findings.candidates[index].performance = Some(performance);
    Ok(findings.candidates[index].is_reliable())
}

/// Runs the sketch on the larger problems, under orders and from states that are the same for
/// every sketch and are never made into examples. A run that there are no states left for fails.
pub fn evaluate(
    setting: &Setting,
    candidate: &Candidate,
    options: &Options,
) -> Result<Performance, Halt> {
    evaluate_within(EVALUATION_STATES, setting, candidate, options)
}

/// The same with so many states for a run, in the mean.
pub fn evaluate_within(
    mean: u64,
    setting: &Setting,
    candidate: &Candidate,
    options: &Options,
) -> Result<Performance, Halt> {
    let (tasks, mut rng, limits) = (
        setting.tasks(),
        Rng::with_seed(!options.seed),
        &options.limits,
    );
    let larger = tasks[tasks.len() / 3..].iter().rev().cycle();
    let (mut performance, mut solved) = (Performance::default(), 0.0);
    for (start, count) in [
        (Start::Initial, EVALUATION_RUNS),
        (Start::Walk, EVALUATION_WALKS),
    ] {
        let rollout = |&(problem, task)| {
            (
                Rollout {
                    problem,
                    seed: rng.u64(1..),
                    start,
                },
                task,
            )
        };
        let rollouts: Vec<_> = larger.clone().take(count).map(rollout).collect();
        let (mut left, mut failed) = (mean * count as u64, rollouts.len());
        for (index, batch) in rollouts.chunks(PARALLEL_RUNS).enumerate() {
            let to_come = rollouts.len() - index * PARALLEL_RUNS;
            if failed - to_come >= EVALUATION_FAILURES {
                break;
            }
            let states = SHORT_RUN_STATES.min(left / PARALLEL_RUNS as u64);
            let runs = batch.par_iter().map(|&(rollout, task)| {
                let (from, run) = rollout.run(task, candidate, states, limits)?;
                let is_excused =
                    !run.is_solved() && Planner { task, limits }.is_plainly_dead(&from)?;
                let is_too_wide = candidate.must_be_narrow && !run.is_narrow;
                Ok((run.is_solved() && !is_too_wide || is_excused, run))
            });
            for (has_passed, run) in runs.collect::<Result<Vec<_>, Halt>>()? {
                (left, failed) = (
                    left.saturating_sub(run.generated),
                    failed - usize::from(has_passed),
                );
                if let Some(cost) = run.cost {
                    performance.effort += match candidate.must_be_narrow {
                        true => run.generated,
                        false => run.effort(),
                    } as f64;
                    performance.plan_cost += cost;
                    solved += 1.0;
                }
            }
        }
        match start {
            Start::Initial => performance.failed = failed,
            Start::Walk => performance.failed_after_walks = failed,
        }
    }
    performance.effort /= f64::max(solved, 1.0);
    performance.plan_cost /= f64::max(solved, 1.0);
    Ok(performance)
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
