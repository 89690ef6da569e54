//! What a theorem adds to solving: whether it covers the problem, and its methods.

use crate::proof::{broken_premises, follow};
use crate::report::phrases::counted;
use crate::report::results::Attempt;
use crate::search::{self, Algorithm, Run, Status};
use crate::sketch::{Sketch, Theorem};
use crate::support::InputError;
use crate::task::Task;

/// Where methods stand by, SIW_R may generate so many states, and take one part in so many of the time.
const PATIENCE: u64 = 10_000_000;
const TIME_PARTS: u32 = 4;

/// A sketch's theorem, and one problem.
pub(super) struct Applied<'a> {
    sketch: &'a Sketch,
    theorem: &'a Theorem,
    task: &'a Task,
    /// The premises that the problem breaks, unless a limit came first.
    breaks: Option<Vec<String>>,
    /// The number of methods that were followed, if the run is theirs.
    followed: Option<usize>,
}

impl<'a> Applied<'a> {
    /// Checks the premises, if the sketch has any.
    pub fn new(sketch: &'a Sketch, task: &'a Task, options: &search::Options) -> Option<Self> {
        let theorem = sketch.theorem.as_ref()?;
        let breaks = broken_premises(theorem, task, &options.limits).ok();
        Some(Self {
            sketch,
            theorem,
            task,
            breaks,
            followed: None,
        })
    }

    pub fn is_covered(&self) -> Option<bool> {
        self.breaks.as_ref().map(Vec::is_empty)
    }

    /// Follows the methods. The plan is not replayed.
    pub fn follow(&mut self, options: &search::Options) -> Result<Run, InputError> {
        let (run, count) = follow(self.sketch, self.theorem, self.task, &options.limits)?;
        self.followed = Some(count);
        Ok(run)
    }

    /// SIW_R on a covered problem, and the methods if it sticks or is too slow.
    pub fn fall_back(&mut self, options: &search::Options) -> Result<Run, InputError> {
        let share = options.limits.time_left().map(|time| time / TIME_PARTS);
        let first = search::Options {
            max_generated: Some(PATIENCE),
            limits: share
                .into_iter()
                .fold(options.limits.afresh(), |limits, time| {
                    limits.with_time(time)
                }),
            ..options.clone()
        };
        let searched = search::solve_unreplayed(self.task, Algorithm::SiwR(self.sketch), &first)?;
        if searched.is_solved() {
            return Ok(searched);
        }
        let (expanded, generated) = (searched.expanded, searched.generated);
        Ok(Run {
            expanded,
            generated,
            ..self.follow(options)?
        })
    }

    /// Adds to the attempt what only the theorem knows of its run.
    pub fn tell(self, run: &Run, attempt: &mut Attempt) {
        (attempt.covered, attempt.breaks) = (self.is_covered(), self.breaks.unwrap_or_default());
        let Some(count) = self.followed else { return };
        let steps = run.plan.actions().len();
        attempt.methods = Some(count);
        if attempt.solved_by.is_some() {
            (attempt.solved_by, attempt.fallback_steps) = (Some("fallback"), Some(steps));
        } else if matches!(run.status, Status::Stuck(_)) {
            attempt.explanation = Some(format!(
                "after {}, no method applies",
                counted(steps, "step")
            ));
        }
    }
}
