//! One run of a sketch on a PDDL problem.

use fastrand::Rng;

use crate::learn::candidate::Candidate;
use crate::learn::halt::Halt;
use crate::learn::plans::Planner;
use crate::learn::steering::ROLLOUT_WALK;
use crate::learn::training;
use crate::learn::work;
use crate::search::{self, Run};
use crate::support::Limits;
use crate::task::{Model, State, Task};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Initial,
    /// Where a random walk from the initial state ends.
    Walk,
}

#[derive(Clone, Copy, Debug)]
pub struct Rollout {
    pub problem: usize,
    /// Seeds the order of successors, and the walk.
    pub seed: u64,
    pub start: Start,
    /// Whether it has only the narrow search beyond IW(1).
    pub is_narrow: bool,
}

/// The seed of one of the orders of successors that every sketch is checked under. The first is the
/// natural one, and the second is that of the user's seed, under which the tests are run.
fn order_seed(order: u64, seed: u64) -> u64 {
    match order {
        0 => 0,
        1 if seed != 0 => seed,
        _ => Rng::with_seed(seed ^ order << 32).u64(1..),
    }
}

impl Rollout {
    pub fn in_order(problem: usize, order: u64, seed: u64) -> Self {
        Self {
            problem,
            seed: order_seed(order, seed),
            start: Start::Initial,
            is_narrow: false,
        }
    }

    pub fn options(&self, candidate: &Candidate, states: u64, limits: &Limits) -> search::Options {
        let options = search::Options {
            max_width: candidate.needs.width,
            seed: self.seed,
            limits: limits.clone(),
            max_generated: Some(states),
            // A sketch that needs luck in the order of successors is to be found out.
            retry_ties: false,
            ..search::Options::default()
        };
        if self.is_narrow {
            options.narrow()
        } else {
            options
        }
    }

    /// Whether the run finds a subgoal from this state within so many states.
    pub fn goes_on(
        &self,
        task: &Task,
        candidate: &Candidate,
        from: &State,
        states: u64,
        limits: &Limits,
    ) -> Result<bool, Halt> {
        let options = search::Options {
            max_segments: Some(1),
            ..self.options(candidate, states, limits)
        };
        Ok(!run(task, Some(from), candidate, &options)?
            .segments
            .is_empty())
    }

    /// The first state and the run, which gives up after generating this many states. From the
    /// initial state, it is solved only if its plan replays.
    pub fn run(
        &self,
        task: &Task,
        candidate: &Candidate,
        states: u64,
        limits: &Limits,
    ) -> Result<(State, Run), Halt> {
        let options = self.options(candidate, states, limits);
        let mut from = task.initial_state();
        if self.start == Start::Walk {
            let mut walk = training::wander(
                task,
                Some(task),
                ROLLOUT_WALK,
                &mut Rng::with_seed(self.seed),
                limits,
            );
            while let Some(end) = walk.pop() {
                // A wide search takes long to fail, so it is not started in a plain dead end.
                if options.max_width < 2 || !(Planner { task, limits }).is_plainly_dead(&end)? {
                    from = end;
                    break;
                }
            }
        }
        let run = run(
            task,
            (self.start == Start::Walk).then_some(&from),
            candidate,
            &options,
        )?;
        Ok((from, run))
    }
}

/// SIW_R, counted as work. A run from the initial state, and from no other, is replayed.
pub fn run(
    task: &Task,
    from: Option<&State>,
    candidate: &Candidate,
    options: &search::Options,
) -> Result<Run, Halt> {
    let run = match from {
        None => search::siw_r(task, &candidate.sketch, options),
        Some(from) => search::siw_r_from(task, from, &candidate.sketch, options),
    };
    options.limits.check()?;
    let run = run.map_err(|error| Halt::fault(task.instance(), error))?;
    (options.limits).spend(work::run(task.instance(), &candidate.sketch, &run));
    Ok(run)
}

/// The first state of a run, and the end of each of its segments.
pub fn subgoals(task: &Task, from: State, run: &Run) -> Vec<State> {
    let (mut way, mut done) = (vec![from], 0);
    for segment in &run.segments {
        let steps = run.plan.actions()[done..segment.end].iter();
        way.push(steps.fold(way[way.len() - 1].clone(), |state, step| {
            task.apply(&state, step)
        }));
        done = segment.end;
    }
    way
}
