//! Makes a plan cheaper for as long as it is allowed to.
//!
//! Two methods take turns, each with twice the work of its last round while it pays. [`anneal`]
//! reorders and reassigns the steps of a STRIPS plan, and [`windows`] plans stretches afresh.

mod anneal;
mod decoder;
#[cfg(test)]
mod tests;
mod tour;
mod windows;

use std::time::Duration;

use fastrand::Rng;

use anneal::Annealer;
use decoder::Decoder;
use windows::Windows;

use super::shorten::drop_within;
use super::{Options, Run, shorten};
use crate::support::Limits;
use crate::task::{Model, Operators, Plan, Task, replay_within};

/// The work of the first round for a plan of n steps is this times n²: some tries for each step,
/// each of which goes through the plan. A unit takes a few nanoseconds.
const FIRST: u64 = 40;
/// The least for each step, so that a short plan too gets some hundred tries for each.
const MIN_FIRST: u64 = 8000;
/// The most for the first round, so that a long plan too gets a whole round in a second or so.
const MAX_FIRST: u64 = 100_000_000;
/// Without a time limit, no round starts once this much work is done.
const UNTIMED: u64 = 400_000_000;
/// The time past the limit in which the plan of the last round can still be replayed.
const GRACE: Duration = Duration::from_millis(250);
/// It ends after this many rounds in a row without a gain.
const PATIENCE: u32 = 6;

/// A valid plan that costs no more than `plan`, and has no more steps if it costs the same.
///
/// It ends when further work has stopped paying, or at one of `options.limits`. Without a time
/// limit it works for a few seconds at most. A plan that is not valid is given back as it is.
///
/// ```
/// # use std::sync::Arc;
/// # use learn_sketch::{pddl::Domain, support::Source, task::{Plan, Task}};
/// use learn_sketch::search::{Options, improve};
///
/// let domain = "(define (domain lamps) (:predicates (at ?room) (in ?lamp ?room) (lit ?lamp))
///     (:action go :parameters (?a ?b) :precondition (at ?a) :effect (and (not (at ?a)) (at ?b)))
///     (:action light :parameters (?l ?a) :precondition (and (at ?a) (in ?l ?a)) :effect (lit ?l)))";
/// let problem = "(define (problem house) (:domain lamps) (:objects a b c hall attic)
///     (:init (at hall) (in a hall) (in b attic) (in c hall)) (:goal (and (lit a) (lit b) (lit c))))";
/// let domain = Arc::new(Domain::parse(&Source::new("domain.pddl", domain))?);
/// let task = Task::new(&domain, &Source::new("house.pddl", problem))?;
/// let steps = "(light a hall) (go hall attic) (light b attic) (go attic hall) (light c hall)";
/// let plan = Plan::parse(&Source::new("house.plan", steps), &task)?;
///
/// assert_eq!(improve(&task, &plan, &Options::default()).actions().len(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn improve(task: &Task, plan: &Plan, options: &Options) -> Plan {
    // Running out of memory here is to leave the caller's limits as they are.
    let limits = &options.limits.afresh();
    let for_replay = options.limits.with_grace(GRACE);
    let Some(mut best) = Best::new(task, plan, &for_replay) else {
        return plan.clone();
    };
    best.offer(shorten(task, plan, limits));
    let decoder = Operators::new(task).map(|own| Decoder::new(task, own, options.seed, limits));
    let mut annealer = decoder.map(Annealer::new);
    let mut windows = Windows {
        task,
        operators: None,
        limits,
        rng: Rng::with_seed(options.seed),
    };
    let steps = best.plan.actions.len() as u64;
    let first = (steps * MIN_FIRST.max(FIRST * steps)).min(MAX_FIRST);
    let mut shares = [first, first / 4];
    let (mut done, mut idle) = (0, 0);
    while idle < PATIENCE && (limits.deadline.is_some() || done < UNTIMED) && limits.check().is_ok()
    {
        let annealed = annealer.as_mut().and_then(|own| {
            own.start(&best.plan)
                .map(|_| own.round(shares[0], limits).0)
        });
        done += shares[1] + annealed.as_ref().map_or(0, |_| shares[0]);
        let gains = [
            annealed.is_some_and(|plan| best.offer(plan)),
            best.offer(windows.round(&best.plan, shares[1])),
        ];
        idle = if gains.contains(&true) { 0 } else { idle + 1 };
        for (share, has_gained) in shares.iter_mut().zip(gains) {
            if has_gained || idle > 0 {
                *share = share.saturating_mul(2);
            }
        }
    }
    best.plan
}

/// The work that [`improve_quickly`] gets for each state that the search generated. Most of the
/// gain comes from its first pass: six times this makes plans hardly one percent cheaper.
const PER_STATE: u64 = 2;
/// It gets this much in any case, which is less than it takes to start a process.
const LEAST: u64 = 50_000;
/// What it takes to ground one action, or to apply one that is not ground.
const STEP_WORK: u64 = 100;

/// A cheaper plan than the run's, for a small share of its work. It is not replayed.
pub(crate) fn improve_quickly(task: &Task, run: &Run, options: &Options) -> Option<Plan> {
    let (work, limits) = (LEAST + PER_STATE * run.generated, &options.limits.afresh());
    let Some(operators) = Operators::new(task) else {
        let plan = drop_within(
            task,
            &task.initial_state(),
            None,
            &run.plan,
            work / STEP_WORK,
            limits,
        );
        return (plan != run.plan).then_some(plan);
    };
    let mut annealer = Annealer::new(Decoder::new(task, operators, options.seed, limits));
    let before = annealer.start(&run.plan)?;
    annealer.decoder.operators.room = (work / STEP_WORK) as usize;
    let (plan, after) = annealer.round(work, limits);
    // Sums in another order differ in their last digits.
    (after < before * (1.0 - 1e-9)).then_some(plan)
}

/// The best plan so far, as judged by replay.
struct Best<'a> {
    task: &'a Task,
    limits: &'a Limits,
    plan: Plan,
    /// Its cost and its length.
    rank: (f64, usize),
}

impl<'a> Best<'a> {
    fn new(task: &'a Task, plan: &Plan, limits: &'a Limits) -> Option<Self> {
        Some(Self {
            task,
            limits,
            rank: (
                replay_within(task, plan, limits).ok()?.ok()?.cost,
                plan.actions.len(),
            ),
            plan: plan.clone(),
        })
    }

    /// Takes a valid plan that is no worse, and says whether it is better.
    fn offer(&mut self, plan: Plan) -> bool {
        let other = (plan != self.plan)
            .then(|| Self::new(self.task, &plan, self.limits))
            .flatten();
        let rank = self.rank;
        if let Some(other) = other.filter(|other| other.rank <= rank) {
            *self = other;
        }
        self.rank < rank
    }
}
