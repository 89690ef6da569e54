//! The problems on which candidates are judged, and one run on one of them.

use std::sync::Arc;

use super::Judge;
use crate::learn::candidate::{Candidate, Ran};
use crate::learn::halt::Halt;
use crate::learn::steering::{ORDERS, OWN_RUNS, TRIAL_STATES};
use crate::learn::training::{self, Setting};
use crate::learn::verify::{self, Rollout};
use crate::made::Made;
use crate::search::{self, Status};
use crate::support::Limits;
use crate::task::{Model, Task};

/// Keeps the made problems of a run, so that strategies can borrow them like the user's own.
pub type Shelf = typed_arena::Arena<Arc<Made>>;

/// How sure it is that the user has such a problem, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Own,
    /// Drawn like the examples, with no sketch in view.
    Ordinary,
    /// It keeps every law, but is a counterexample or has other proportions.
    Lawful,
    /// One that breaks a doubtful law.
    Doubtful,
    /// No plan is known for it, or it is one doubtful counterexample too many. To solve it is a
    /// gain, but no more work is spent on that.
    Unsure,
}

/// A problem under one order of successors.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub class: Class,
    pub problem: usize,
    pub task: &'a Task,
    pub made: Option<&'a Arc<Made>>,
    pub seed: u64,
    /// If it was made with most goals met, the cost of the plan of BFWS.
    pub par: Option<f64>,
}

/// Each of the user's problems once, and the larger ones under more orders if there is room.
pub fn own<'a>(setting: &Setting<'a>, seed: u64) -> Vec<Trial<'a>> {
    let (tasks, mut trials) = (setting.tasks(), Vec::new());
    for order in 0..ORDERS {
        trials.extend(tasks.iter().rev().map(|&(problem, task)| Trial {
            class: Class::Own,
            problem,
            ..Trial::apart(task, verify::order_seed(order, seed))
        }));
    }
    trials.truncate(OWN_RUNS.max(tasks.len()));
    trials
}

impl<'a> Judge<'a> {
    /// Adds a made problem.
    pub(super) fn admit(&mut self, made: &'a Arc<Made>, class: Class, seed: u64, par: Option<f64>) {
        self.panel.push(Trial {
            class,
            problem: self.examples + self.panel.len(),
            task: &made.task,
            made: Some(made),
            seed,
            par,
        });
    }

    /// The made problems, the weightiest and smallest first.
    pub fn made(&self) -> Vec<Trial<'a>> {
        let mut made = self.panel.clone();
        // An unsure problem with a plan is one of the doubtful ones that are too many.
        made.retain(|own| {
            own.made
                .is_some_and(|made| own.class != Class::Unsure || made.plan.is_none())
        });
        made.sort_by_key(|own| (own.class == Class::Doubtful, own.size()));
        made
    }
}

impl<'a> Trial<'a> {
    /// That of an ordinary problem that is not on the panel.
    pub fn apart(task: &'a Task, seed: u64) -> Self {
        Self {
            class: Class::Ordinary,
            problem: 0,
            task,
            made: None,
            seed,
            par: None,
        }
    }

    pub fn size(&self) -> usize {
        training::size(self.task)
    }

    pub fn is_odd(&self) -> bool {
        matches!(self.class, Class::Lawful | Class::Doubtful)
    }

    pub fn rollout(&self) -> Rollout<'a> {
        Rollout {
            problem: self.problem,
            task: self.task,
            seed: self.seed,
        }
    }

    /// Runs the sketch as a large problem would: the narrow search comes before IW(2).
    pub fn run(&self, candidate: &Candidate, width: usize, limits: &Limits) -> Result<Ran, Halt> {
        // Even at width 1 each goal may take a search over all objects.
        let states = TRIAL_STATES + 10 * (self.size() as u64).pow(2);
        let options = search::Options {
            max_width: width,
            ..self.rollout().options(candidate, states, limits)
        };
        let run = verify::run(self.task, candidate, &options.impatient())?;
        // A counterexample is so small that a wide search finds its goal with no rule to lead there.
        let is_luck = self.is_odd()
            && (run.segments.last()).is_some_and(|own| own.rule.is_none() && own.width > 1);
        Ok(match (run.cost, &run.status) {
            (Some(cost), _) if !is_luck => Ran::Solved {
                width: run.segments.iter().map(|own| own.width).max().unwrap_or(0),
                is_strained: run.is_strained,
                effort: run.effort(self.task.instance()) as f64,
                cost,
            },
            (_, Status::Limit(_)) => Ran::CutShort,
            _ => Ran::Stuck,
        })
    }
}
