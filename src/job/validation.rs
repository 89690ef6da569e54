//! One solver on many problems, spread over the threads.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::input::Input;
use super::solver::{Solution, Solver};
use crate::report::explanation::Explanation;
use crate::report::html::Page;
use crate::report::results::{Attempt, AttemptStatus, CutPlan, Validation};
use crate::report::text;
use crate::support::{InputError, Limit};

/// The plan to show has enough parts for the rules to repeat, and no more.
const READABLE_PARTS: usize = 6;

impl Solver<'_> {
    /// Solves each problem on one thread. A problem that fails in any way leaves the others alone.
    ///
    /// [`Benchmark::tests`](super::Benchmark::tests) lists the problems in folders.
    pub fn validate(&self, problems: &[Input]) -> Validation {
        self.validate_with(problems, |_, _| Ok(()))
    }

    /// Validates, and calls `done` as each problem ends, with its index and the text of its plan if
    /// it is solved. If `done` fails, that is the problem's error.
    pub fn validate_with(
        &self,
        problems: &[Input],
        done: impl Fn(usize, Option<&str>) -> Result<(), InputError> + Sync,
    ) -> Validation {
        let sample = Sample::default();
        let conclude = |index: usize, solution: Result<Solution, InputError>| {
            let plan = solution.as_ref().ok().and_then(|own| own.plan.as_deref());
            match done(index, plan).and(solution) {
                Ok(mut solution) if solution.attempt.needs_fallback() => {
                    solution.attempt.status = AttemptStatus::Fallback;
                    (solution.attempt, solution.warnings)
                }
                Ok(solution) => {
                    sample.offer(index, &solution);
                    (solution.attempt, solution.warnings)
                }
                Err(error) => {
                    let (name, why) = (problems[index].name(), error.to_string());
                    (Attempt::failed(name, AttemptStatus::Error, why), Vec::new())
                }
            }
        };
        // Problems share the memory of the process, so one that runs out is tried again alone.
        let is_shared = rayon::current_num_threads().min(problems.len()) > 1;
        let attempt = |(index, problem): (usize, &Input)| {
            let solution = self.solve_on(problem, !is_shared);
            let limit = solution.as_ref().ok().and_then(|own| own.limit);
            let is_due = is_shared && limit == Some(Limit::Memory);
            (index, (!is_due).then(|| conclude(index, solution)))
        };
        // The bridge hands out problems one at a time and in order, so no thread hoards the hard ones.
        let mut results: Vec<_> = (problems.iter().enumerate().par_bridge())
            .map(attempt)
            .collect();
        results.sort_by_key(|&(index, _)| index);
        let alone = |index: usize| conclude(index, self.solve(&problems[index]));
        let (attempts, warnings): (Vec<_>, Vec<_>) = (results.into_iter())
            .map(|(index, result)| result.unwrap_or_else(|| alone(index)))
            .unzip();
        Validation {
            max_width: self.options.for_search(self.sketch).max_width,
            attempts,
            warnings: warnings.concat(),
            stress: None,
            domain: self.benchmark.name().to_owned(),
            sketch: self.sketch.cloned(),
            sample: sample.into_plan(),
        }
    }
}

/// The most readable plan so far, with its rank. Of equally readable ones, the first problem's.
#[derive(Default)]
struct Sample(Mutex<Option<((usize, usize), CutPlan)>>);

impl Sample {
    fn offer(&self, index: usize, solution: &Solution) {
        let (Some(_), Some((task, run))) = (&solution.plan, &solution.searched) else {
            return;
        };
        if solution.attempt.methods.is_some() {
            return;
        }
        let rank = (run.segments.len().abs_diff(READABLE_PARTS), index);
        let mut best = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if best.as_ref().is_none_or(|(best, _)| rank < *best) {
            let plan = CutPlan::new(&solution.attempt.problem, task, run);
            *best = Some((rank, plan));
        }
    }

    fn into_plan(self) -> Option<CutPlan> {
        let best = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        best.map(|(_, plan)| plan)
    }
}

impl Validation {
    /// A row for each problem, why the first few failed, and the count.
    pub fn to_text(&self) -> String {
        let stress = self.stress.iter().map(|own| format!("\n{}", own.to_text()));
        text::validation(self) + &String::from_iter(stress)
    }

    /// A self-contained web page.
    pub fn to_html(&self) -> String {
        self.to_html_with(None)
    }

    /// The same, with what the rules do.
    pub(crate) fn to_html_with(&self, explanation: Option<&Explanation>) -> String {
        let page = Page {
            title: &format!("Validation on {}", self.domain),
            sketch: self.sketch.as_ref(),
            findings: &[text::tally(self)],
            validation: Some(self),
            stress: self.stress.as_ref(),
            explanation,
            ..Page::default()
        };
        page.render()
    }
}
