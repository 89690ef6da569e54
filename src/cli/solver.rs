//! One search on one problem, from its file to its verdict. `solve`, `validate` and `plan` share it.

use std::time::{Duration, Instant};

use super::inputs::{DomainInput, Input};
use super::{Context, values};
use crate::report::results::{Attempt, Verdict, cost_json};
use crate::report::stuck::StuckAt;
use crate::search::{self, Algorithm, Run, Status};
use crate::sketch::{self, Sketch};
use crate::support::InputError;
use crate::task::{Model, Task, replay};

const DEFAULT_WIDTH: usize = 2;

#[derive(clap::Args)]
pub(super) struct SolverArgs {
    /// The largest k for IW(k) [default: the sketch's own width, else 2]
    #[arg(long, value_name = "K", value_parser = values::width)]
    pub max_width: Option<usize>,

    /// Give up on a problem after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    pub time_limit: Option<Duration>,

    /// Give up on a problem whose search needs more: megabytes, or a size such as 512M
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, default_value = values::MEMORY_LIMIT)]
    pub memory_limit: usize,

    /// Drop needless actions from each plan
    #[arg(long)]
    pub shorten: bool,
}

pub(super) struct Solver<'a> {
    pub domain: &'a DomainInput,
    pub sketch: Option<&'a Sketch>,
    pub args: &'a SolverArgs,
    pub context: &'a Context,
}

/// A finished search.
pub(super) struct Solution {
    pub attempt: Attempt,
    pub task: Task,
    pub run: Run,
    /// The replayed plan as the text of a plan file.
    pub plan: Option<String>,
}

impl Solver<'_> {
    pub fn max_width(&self) -> usize {
        let own = self.sketch.and_then(Sketch::width);
        self.args.max_width.or(own).unwrap_or(DEFAULT_WIDTH)
    }

    /// Such a sketch still runs, since it may well solve the problems at hand.
    pub fn warn_unless_terminating(&self) {
        let Some(sketch) = self.sketch else { return };
        match sketch.terminates(sketch.termination()) {
            Ok(sketch::Verdict::Terminating(_)) => {}
            Ok(_) => self.context.warn(
                "the sketch is not terminating (`check` shows the cycle); \
                 a run that returns to a state stops as stuck",
            ),
            Err(error) => self
                .context
                .warn(format!("termination is not checked: {error}")),
        }
    }

    /// Reads the problem and runs the search on it. The time limit covers both.
    pub fn solve(&self, problem: &Input, algorithm: Algorithm<'_>) -> Result<Solution, InputError> {
        let start = Instant::now();
        let limits = self.context.limits(self.args.time_limit);
        let options = search::Options {
            max_width: self.max_width(),
            seed: self.context.seed(),
            limits: limits.with_memory(self.args.memory_limit),
            ..search::Options::default()
        };
        let task = Task::new(&self.domain.domain, &problem.read()?)?;
        // Compiling the joins is part of preparing a problem, as grounding is for other planners.
        task.generator();
        let read_seconds = start.elapsed().as_secs_f64();
        tracing::debug!(problem = problem.name(), read_seconds, "searching");
        let run = search::solve(&task, algorithm, &options)?;
        let mut attempt = Attempt {
            problem: problem.name(),
            objects: task.instance().objects().len(),
            subproblems: run.segments.len(),
            width: match algorithm {
                Algorithm::IwPhi(_) => None,
                _ => run.segments.iter().map(|segment| segment.width).max(),
            },
            expanded: run.expanded,
            generated: run.generated,
            read_seconds,
            search_seconds: start.elapsed().as_secs_f64() - read_seconds,
            ..Attempt::default()
        };
        let mut plan = None;
        match &run.status {
            Status::Solved => plan = self.finish(&task, &run, &options, &mut attempt),
            Status::Stuck(stuck) => {
                let at = StuckAt::new(task.instance(), self.sketch, &run, stuck);
                attempt.status = Verdict::Stuck;
                attempt.explanation =
                    Some(at.explain(algorithm, options.max_width, self.sketch, stuck));
                attempt.stuck = Some(at);
            }
            Status::Limit(limit) => {
                attempt.status = Verdict::Limit;
                attempt.explanation = Some(limit.to_string());
            }
        }
        attempt.seconds = start.elapsed().as_secs_f64();
        tracing::debug!(
            problem = attempt.problem,
            status = attempt.status.word(),
            attempt.seconds
        );
        Ok(Solution {
            attempt,
            task,
            run,
            plan,
        })
    }

    /// Replays the very plan that the user gets, which also gives its cost.
    fn finish(
        &self,
        task: &Task,
        run: &Run,
        options: &search::Options,
        attempt: &mut Attempt,
    ) -> Option<String> {
        let shortened = self.args.shorten.then(|| {
            let start = Instant::now();
            let plan = search::shorten(task, &run.plan, &options.limits);
            attempt.unshortened_length = Some(run.plan.actions().len());
            attempt.shorten_seconds = Some(start.elapsed().as_secs_f64());
            plan
        });
        let plan = shortened.as_ref().unwrap_or(&run.plan);
        match replay(task, plan) {
            Ok(replayed) => {
                attempt.status = Verdict::Solved;
                attempt.plan_length = Some(plan.actions().len());
                attempt.plan_cost = cost_json(replayed.cost);
                Some(plan.to_text(task, replayed.cost))
            }
            Err(invalid) => {
                attempt.explanation = Some(format!("the plan does not replay: {invalid}"));
                None
            }
        }
    }
}
