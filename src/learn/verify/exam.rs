//! Runs that no sketch is fitted to. They tell which of two sketches is more likely to hold.

use fastrand::Rng;

use super::outing::{Outing, Start};
use crate::learn::candidate::{Candidate, Merit};
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::outcome::BestAttempt;
use crate::learn::plans::Planner;
use crate::learn::steering::{EXAM_RUN_STATES, EXAM_RUNS, EXAM_STATES};
use crate::learn::training::Setting;
use crate::search::Status;
use crate::support::Limit;

/// Runs the sketch on the larger problems, under orders and from states that are the same for
/// every sketch and are never made into examples.
pub fn exam(setting: &Setting, candidate: &Candidate, options: &Options) -> Result<Merit, Halt> {
    let (tasks, mut rng) = (setting.tasks(), Rng::with_seed(!options.seed));
    let limits = &options.limits;
    let larger = tasks[tasks.len() / 3..].iter().rev();
    let (mut merit, mut spent, mut runs) = (Merit::default(), 0, 0);
    for (count, &(problem, task)) in larger.cycle().take(EXAM_RUNS).enumerate() {
        let starts = [Start::Initial, Start::Walk]
            .into_iter()
            .take(1 + count % 2);
        for start in starts {
            let outing = Outing {
                problem,
                seed: rng.u64(1..),
                start,
            };
            let (from, run) = outing.run(task, candidate, EXAM_RUN_STATES, limits)?;
            let is_stuck = matches!(run.status, Status::Stuck(_));
            let is_stuck =
                usize::from(is_stuck && !Planner { task, limits }.is_plainly_dead(&from)?);
            spent += run.generated;
            match start {
                Start::Initial => {
                    merit.stuck += is_stuck;
                    merit.effort += run.generated;
                    runs += 1;
                }
                Start::Walk => merit.stuck_after_walks += is_stuck,
            }
        }
        if spent > EXAM_STATES {
            // A sketch gains nothing by being too slow for the whole exam.
            merit.stuck_after_walks += (EXAM_RUNS - 1 - count) / 2;
            break;
        }
    }
    merit.effort /= runs.max(1);
    Ok(merit)
}

/// Whether none of these runs sticks.
pub fn solves_all(
    setting: &Setting,
    candidate: &Candidate,
    outings: &[Outing],
    options: &Options,
) -> Result<bool, Halt> {
    for outing in outings {
        if let Some(task) = setting.training[outing.problem].task()
            && !outing
                .run(task, candidate, EXAM_RUN_STATES, &options.limits)?
                .1
                .is_solved()
        {
            return Ok(false);
        }
    }
    Ok(true)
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
        let outing = Outing::in_order(problem, 0, options.seed);
        match outing
            .run(task, candidate, EXAM_RUN_STATES, &options.limits)?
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
