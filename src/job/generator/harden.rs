//! Learning with made problems, and what is reported of them.

use std::sync::Arc;
use std::time::Duration;

use super::{Generator, StressOptions};
use crate::job::diagnosis;
use crate::job::error::Error;
use crate::job::learner::{Learned, Learner};
use crate::job::problem::Problem;
use crate::job::training::TrainingSet;
use crate::job::watchdog::News;
use crate::learn::Outcome;
use crate::made::{Family, Stressed, Stressing};
use crate::report::made::{MadeProblem, Stress, StressStatus};
use crate::search;
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};
use crate::task::Model;

/// The laws are read off examples with this many atoms together, the smallest first.
const EXAMPLE_ATOMS: usize = 30_000;

/// The answer is checked for this long even if learning has used up the time.
const GRACE: Duration = Duration::from_millis(400);

impl Generator {
    /// One for problems like those of the set. None without a PDDL problem of moderate size.
    pub(in crate::job) fn like(set: &TrainingSet, limits: &Limits) -> Option<Self> {
        let mut tasks = Vec::from_iter(set.problems().iter().filter_map(Problem::task));
        tasks.sort_by_key(|task| task.problem.init.len());
        let mut atoms = 0;
        tasks.retain(|task| {
            atoms += task.problem.objects.len() + task.problem.init.len();
            atoms <= EXAMPLE_ATOMS
        });
        let family = Family::new(&tasks.first()?.domain, &tasks, None, limits).ok()?;
        Some(Self::new(family, &[]))
    }

    /// What the learner knows of its answer, as a stress. If a limit came before the audit and no
    /// failure is known, a brief stress stands in.
    fn summary(
        &self,
        sketch: &Sketch,
        outcome: &Outcome,
        options: &StressOptions,
    ) -> Result<Stress, InputError> {
        let (audit, max_width) = (outcome.audit.unwrap_or_default(), outcome.width);
        let stressed = Stressed {
            tried: audit.total + audit.stressed,
            largest: audit.largest,
            ..Stressed::default()
        };
        let mut stress = self.report(sketch, max_width, &stressed, None);
        // The judge is stricter than `solve`, and a counterexample must hold for that.
        for (made, seed) in &outcome.failures {
            let solving = search::Options {
                max_width,
                seed: *seed,
                limits: options.limits.clone(),
                max_generated: Some(Stressing::BRIEF),
                ..search::Options::default()
            };
            let run = search::siw_r_from(&made.task, &made.task.initial_state(), sketch, &solving)?;
            let (problem, task) = (self.describe(made), &made.task);
            stress.counterexample =
                diagnosis::counterexample(problem, task, sketch, max_width, *seed, &run);
            if stress.counterexample.is_some() {
                (stress.status, stress.tried) = (StressStatus::Refuted, stress.tried.max(1));
                return Ok(stress);
            }
        }
        match outcome.audit {
            Some(_) => Ok(stress),
            None => self.stress(sketch, options),
        }
    }
}

impl Learner {
    /// Learns the sketch that does best on the set and on the problems of `generator`.
    /// [`Learned::stress`] says how it did, and [`Learned::made`] has the problems that a minimal
    /// sketch was proved on besides the set.
    ///
    /// # Errors
    ///
    /// As [`Learner::learn`].
    pub fn harden(
        &self,
        set: &TrainingSet,
        generator: &Generator,
        observer: impl FnMut(News<'_>),
    ) -> Result<Learned, Error> {
        let mut learner = self.clone();
        learner.options.family = Some(Arc::clone(&generator.family));
        let mut learned = learner.run(set, observer)?;
        let outcome = &learned.outcome;
        let made = (1..).zip(&outcome.made).map(|(number, own)| MadeProblem {
            name: format!("made-{number}.pddl"),
            ..generator.describe(own)
        });
        learned.made = Some(made.collect());
        let is_cut_off = matches!(outcome.limit, Some(Limit::Interrupt | Limit::Memory));
        if let Some(sketch) = outcome.sketch.as_ref().filter(|_| !is_cut_off) {
            let options = StressOptions {
                max_width: Some(outcome.width),
                seed: self.options.seed,
                effort: 1,
                limits: self.options.limits.with_grace(GRACE),
                ..StressOptions::default()
            };
            // Laws from which nothing can be drawn are no reason to lose the sketch.
            learned.stress = generator.summary(sketch, outcome, &options).ok();
        }
        Ok(learned)
    }
}
