//! One run of a sketch on a PDDL problem.

use fastrand::Rng;

use crate::learn::candidate::Candidate;
use crate::learn::halt::Halt;
use crate::learn::work;
use crate::search::{self, Run};
use crate::support::Limits;
use crate::task::{Model, State, Task};

#[derive(Clone, Copy)]
pub struct Rollout<'a> {
    pub problem: usize,
    pub task: &'a Task,
    /// Seeds the order of successors.
    pub seed: u64,
}

/// The seed of one of the orders of successors that every sketch is checked under. The first is the
/// natural one, and the second is that of the user's seed, under which the tests are run.
pub fn order_seed(order: u64, seed: u64) -> u64 {
    match order {
        0 => 0,
        1 if seed != 0 => seed,
        _ => Rng::with_seed(seed ^ order << 32).u64(1..),
    }
}

impl Rollout<'_> {
    /// Those of a run that gives up after generating this many states.
    pub fn options(&self, candidate: &Candidate, states: u64, limits: &Limits) -> search::Options {
        strict(candidate, self.seed, states, limits)
    }

    /// Whether the run finds a subgoal from this state within so many states.
    pub fn goes_on(
        &self,
        candidate: &Candidate,
        from: &State,
        states: u64,
        limits: &Limits,
    ) -> Result<bool, Halt> {
        let options = search::Options {
            max_segments: Some(1),
            ..self.options(candidate, states, limits)
        };
        let run = search::siw_r_from(self.task, from, &candidate.sketch, &options);
        Ok(!counted(self.task, candidate, run, limits)?
            .segments
            .is_empty())
    }

    pub fn run(&self, candidate: &Candidate, states: u64, limits: &Limits) -> Result<Run, Halt> {
        run(
            self.task,
            candidate,
            &self.options(candidate, states, limits),
        )
    }
}

/// The options of a check: a sketch that needs luck in the order of successors is to be found out.
pub fn strict(candidate: &Candidate, seed: u64, states: u64, limits: &Limits) -> search::Options {
    search::Options {
        max_width: candidate.needs.width,
        seed,
        limits: limits.clone(),
        max_generated: Some(states),
        retry_ties: false,
        ..search::Options::default()
    }
}

/// SIW_R, counted as work. It has solved the problem only if its plan replays.
pub fn run(task: &Task, candidate: &Candidate, options: &search::Options) -> Result<Run, Halt> {
    let run = search::siw_r(task, &candidate.sketch, options);
    counted(task, candidate, run, &options.limits)
}

fn counted(
    task: &Task,
    candidate: &Candidate,
    run: Result<Run, impl std::fmt::Display>,
    limits: &Limits,
) -> Result<Run, Halt> {
    limits.check()?;
    let run = run.map_err(|error| Halt::fault(task.instance(), error))?;
    // Keeping derived atoms up to date takes about twice as long as all the rest.
    let factor = if task.domain.derived.contains(&true) {
        3
    } else {
        1
    };
    limits.spend(factor * work::run(task.instance(), &candidate.sketch, &run));
    Ok(run)
}

/// The initial state, and the end of each segment of a run.
pub fn subgoals(task: &Task, run: &Run) -> Vec<State> {
    let (mut way, mut done) = (vec![task.initial_state()], 0);
    for segment in &run.segments {
        let steps = run.plan.actions()[done..segment.end].iter();
        way.push(steps.fold(way[way.len() - 1].clone(), |state, step| {
            task.apply(&state, step)
        }));
        done = segment.end;
    }
    way
}
