//! What a sketch adds: its problems without it, and with BFWS behind it, under the same limits.

use serde::{Serialize, Serializer};

use super::input::Input;
use super::search::Search;
use super::solver::{SolveOptions, Solver};
use crate::report::phrases::{counted, file_name};
use crate::report::results::{AttemptStatus, Validation};
use crate::report::table::table;

/// The goal counter runs at the width at which SIW is usually reported.
const GOAL_COUNTER_WIDTH: usize = 2;

/// The same problems under four planners. It serialises as [`Baselines::to_json`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Baselines {
    /// The sketch alone.
    pub sketch: Validation,
    /// BFWS alone.
    pub bfws: Validation,
    /// SIW, whose one rule is to meet one more goal, at width 2.
    pub goal_counter: Validation,
    /// The sketch with BFWS as its fallback, within one limit.
    pub together: Validation,
}

impl Solver<'_> {
    /// Sets this solver's `validation` of `problems` beside the other planners. It calls `done` as
    /// each of their runs ends, of which there are three for each problem.
    pub(crate) fn baselines(
        &self,
        problems: &[Input],
        validation: &Validation,
        done: impl Fn() + Sync,
    ) -> Baselines {
        let run = |search, max_width, fallback| {
            let options = SolveOptions {
                search: Some(search),
                order: Vec::new(),
                max_width,
                fallback,
                ..self.options.clone()
            };
            let solver = Solver::new(self.benchmark, self.sketch, options);
            let solver = solver.expect("it has a sketch, or its search takes none");
            solver.validate_with(problems, |_, _| {
                done();
                Ok(())
            })
        };
        let with_sketch = |fallback| match self.sketch {
            Some(_) if fallback != self.options.fallback => {
                run(Search::SiwR, self.options.max_width, fallback)
            }
            _ => validation.clone(),
        };
        Baselines {
            sketch: with_sketch(false),
            bfws: run(Search::Bfws, None, false),
            goal_counter: run(Search::Siw, Some(GOAL_COUNTER_WIDTH), false),
            together: with_sketch(true),
        }
    }
}

/// Whether it ended with a replayed plan, whoever found that.
fn has_plan(status: AttemptStatus) -> bool {
    matches!(status, AttemptStatus::Solved | AttemptStatus::Fallback)
}

fn solved(validation: &Validation) -> usize {
    let attempts = validation.attempts.iter();
    attempts.filter(|own| has_plan(own.status)).count()
}

impl Baselines {
    /// Each planner with its key in JSON and its name in text.
    fn columns(&self) -> [(&'static str, &'static str, &Validation); 4] {
        [
            ("sketch", "sketch", &self.sketch),
            ("bfws", "BFWS", &self.bfws),
            ("goal_counter", "goal counter", &self.goal_counter),
            ("together", "sketch + BFWS", &self.together),
        ]
    }

    /// A row for each problem with each planner's steps and seconds, and the counts.
    pub fn to_text(&self) -> String {
        let columns = self.columns();
        let row = |at: usize| {
            let cells = columns.map(|(.., validation)| {
                let attempt = &validation.attempts[at];
                match attempt.plan_length.filter(|_| has_plan(attempt.status)) {
                    Some(steps) => format!("{}, {:.2} s", counted(steps, "step"), attempt.seconds),
                    None => attempt.status.word().to_owned(),
                }
            });
            [&[file_name(&self.sketch.attempts[at].problem)], &cells[..]].concat()
        };
        let total = self.sketch.attempts.len();
        let mut rows = Vec::from_iter((0..total).map(row));
        let counts = columns.map(|(.., own)| format!("{} of {total}", solved(own)));
        rows.push([&["solved".to_owned()], &counts[..]].concat());
        let header = [&["problem"], &columns.map(|column| column.1)[..]].concat();
        table(&header, &rows)
    }

    /// For each planner the object of [`Validation::to_json`], where `solved` counts all its plans.
    pub fn to_json(&self) -> serde_json::Value {
        let columns = self.columns().map(|(key, _, validation)| {
            let mut object = validation.to_json();
            object["solved"] = solved(validation).into();
            (key, object)
        });
        columns.into_iter().collect()
    }
}

impl Serialize for Baselines {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
