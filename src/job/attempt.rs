//! From the run of a search to what is told of it.

use crate::report::results::{Attempt, AttemptStatus};
use crate::report::stuck::StuckAt;
use crate::report::text;
use crate::search::{Algorithm, Run, Status};
use crate::sketch::Sketch;
use crate::task::Instance;

/// A search as it was asked for.
pub(super) struct Searched<'a> {
    pub problem: String,
    pub instance: &'a Instance,
    pub algorithm: Algorithm<'a>,
    pub sketch: Option<&'a Sketch>,
    pub max_width: usize,
}

impl Searched<'_> {
    /// What a run of so many steps came to, without its times. A run that reached the goal is an
    /// error until its plan has been replayed.
    pub fn attempt<P>(self, run: &Run<P>, steps: usize) -> Attempt {
        let own = || run.segments.iter().filter(|segment| !segment.by_fallback);
        let widths = || own().map(|segment| segment.width);
        let mut attempt = Attempt {
            problem: self.problem,
            objects: self.instance.objects().len(),
            subproblems: widths().count(),
            width: match self.algorithm {
                Algorithm::IwPhi(_) => None,
                _ => widths().max(),
            },
            expanded: run.expanded,
            generated: run.generated,
            ..Attempt::default()
        };
        match &run.status {
            Status::Solved if matches!(self.algorithm, Algorithm::SiwRWithFallback(_)) => {
                let own = run.fallback_steps();
                attempt.fallback_steps = Some(own);
                attempt.solved_by = Some(match own {
                    0 => "sketch",
                    _ if own < steps => "both",
                    _ => "fallback",
                });
            }
            Status::Solved => {}
            Status::Stuck(stuck) => {
                let at = StuckAt::new(self.instance, self.sketch, steps, stuck);
                attempt.status = AttemptStatus::Stuck;
                attempt.explanation =
                    Some(at.explain(self.algorithm, self.max_width, self.sketch, stuck));
                attempt.stuck = Some(at);
            }
            Status::Limit(limit) => {
                attempt.status = AttemptStatus::Limit;
                attempt.explanation = Some(limit.to_string());
            }
        }
        attempt
    }
}

impl Attempt {
    /// What the search came to, in a few lines and without the plan.
    pub fn to_text(&self) -> String {
        text::attempt(self)
    }
}
