//! Following a sketch state by state, on a problem that is already loaded or is simulated.

use std::time::Instant;

use super::attempt::Searched;
use super::problem::Problem;
use super::solver::SolveOptions;
use crate::report::results::{Attempt, AttemptStatus};
use crate::search::{self, Algorithm, Run, Status, plain};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit};
use crate::task::{Action, State};

/// The nearest state that a rule accepts, or that is a goal state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subgoal {
    /// The states on the way, from the first to the subgoal.
    pub path: Vec<State>,
    /// The actions between them. A simulator has none.
    pub actions: Vec<Action>,
    /// The first rule that accepts it. A goal state needs none.
    pub rule: Option<usize>,
    /// The k of the IW(k) that found it; 0 for a single step.
    pub width: usize,
}

impl Problem {
    /// The subgoal that SIW_R goes to from `state`. There is none from a goal state, or where it
    /// is stuck. The inner result tells of a limit. Of `options`, the width, the seed and the limits
    /// count.
    ///
    /// # Errors
    ///
    /// If the sketch names something that the problem lacks.
    pub fn next_subgoal(
        &self,
        sketch: &Sketch,
        state: &State,
        options: &SolveOptions,
    ) -> Result<Result<Option<Subgoal>, Limit>, InputError> {
        let options = search::Options {
            max_segments: Some(1),
            ..options.for_search(Some(sketch))
        };
        let (mut run, mut actions) = self.siw_r(sketch, state, &options)?;
        Ok(match (run.segments.first(), run.status) {
            (Some(segment), _) => {
                run.plan.truncate(segment.end + 1);
                actions.truncate(segment.end);
                Ok(Some(Subgoal {
                    path: run.plan,
                    actions,
                    rule: segment.rule,
                    width: segment.width,
                }))
            }
            (None, Status::Limit(limit)) => Err(limit),
            (None, _) => Ok(None),
        })
    }

    /// Runs SIW_R, and gives the states from the initial one to the goal or else to the last
    /// subgoal. This is how a simulated problem is solved. Of `options`, the width, the seed and the
    /// limits count.
    ///
    /// # Errors
    ///
    /// If the sketch names something that the problem lacks.
    pub fn follow(
        &self,
        sketch: &Sketch,
        options: &SolveOptions,
    ) -> Result<(Attempt, Vec<State>), InputError> {
        let (start, model) = (Instant::now(), self.model());
        let options = options.for_search(Some(sketch));
        let (run, _) = self.siw_r(sketch, &model.initial_state(), &options)?;
        let searched = Searched {
            problem: self.name().to_owned(),
            instance: model.instance(),
            algorithm: Algorithm::SiwR(sketch),
            sketch: Some(sketch),
            max_width: options.max_width,
        };
        let steps = run.plan.len() - 1;
        let mut attempt = searched.attempt(&run, steps);
        attempt.search_seconds = start.elapsed().as_secs_f64();
        if run.is_solved() {
            let is_step = |two: &[State]| model.successors(&two[0]).contains(&two[1]);
            if run.plan.windows(2).all(is_step) && model.is_goal(&run.plan[steps]) {
                attempt.status = AttemptStatus::Solved;
                (attempt.plan_length, attempt.plan_cost) = (Some(steps), Some(steps.into()));
            } else {
                let why = "the path does not replay: successors must depend on the state alone";
                attempt.explanation = Some(why.to_owned());
            }
        }
        attempt.seconds = start.elapsed().as_secs_f64();
        Ok((attempt, run.plan))
    }

    fn siw_r(
        &self,
        sketch: &Sketch,
        from: &State,
        options: &search::Options,
    ) -> Result<(Run<Vec<State>>, Vec<Action>), InputError> {
        let Some(task) = self.task() else {
            return Ok((
                plain::siw_r_from(self.model(), from, sketch, options)?,
                Vec::new(),
            ));
        };
        let run = search::siw_r_from(task, from, sketch, options)?;
        let actions = run.plan.actions().to_vec();
        let run = run.map_plan(|plan| {
            let mut path = vec![from.clone()];
            for (step, action) in plan.actions().iter().enumerate() {
                path.push(task.apply(&path[step], action));
            }
            path
        });
        Ok((run, actions))
    }
}
