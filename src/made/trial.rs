//! One sketch on one made problem.

use super::draft::Draft;
use super::family::{Dice, Family};
use super::generate::{Made, Planned, plan};
use crate::search::{self, Run, Status, siw_r_from};
use crate::sketch::Sketch;
use crate::support::InputError;
use crate::task::{Model, Task};

/// A solvable problem on which SIW_R sticks.
#[derive(Debug)]
pub(crate) struct Counterexample {
    /// It has a plan.
    pub made: Made,
    /// The order of successors in which the run sticks.
    pub seed: u64,
    pub run: Run,
    pub(super) draft: Draft,
}

/// What became of a problem.
pub(super) enum Tried {
    /// In every order. The first run is given.
    Solved(Box<Run>),
    Failed(Box<Counterexample>),
    /// It has no plan or nothing to do, or a search gave up.
    Void,
}

/// A sketch, and how it is run.
pub(super) struct Trial<'a> {
    pub family: &'a Family,
    pub sketch: &'a Sketch,
    pub max_width: usize,
    /// The states that one search may generate.
    pub states: u64,
    /// A failure counts only where this sketch solves the problem.
    pub better: Option<&'a Sketch>,
}

impl<'a> Trial<'a> {
    pub fn new(family: &'a Family, sketch: &'a Sketch, max_width: usize, states: u64) -> Self {
        Self {
            family,
            sketch,
            max_width,
            states,
            better: None,
        }
    }

    /// Runs the sketch in the order of each seed, as `solve` does.
    pub fn attempt(
        &self,
        draft: &Draft,
        seeds: &[u64],
        dice: &mut Dice<'_>,
    ) -> Result<Tried, InputError> {
        let Some((source, task)) = self.family.compile(draft, "counterexample", dice) else {
            return Ok(Tried::Void);
        };
        let mut first = None;
        for &seed in seeds {
            let run = self.run(&task, seed, dice)?;
            match run.status {
                Status::Solved => _ = first.get_or_insert(Box::new(run)),
                Status::Limit(_) => break,
                Status::Stuck(_) => {
                    if let Some(better) = self.better {
                        let better = Self::new(self.family, better, self.max_width, self.states);
                        if !better.run(&task, seed, dice)?.is_solved() {
                            break;
                        }
                    }
                    let Planned::Plan(plan, cost) = plan(&task, self.states / 4, dice) else {
                        break;
                    };
                    let (plan, breaks) = (Some((plan, cost)), self.family.breaks(draft));
                    let (made, draft) = (
                        Made {
                            source,
                            task,
                            plan,
                            breaks,
                        },
                        draft.clone(),
                    );
                    return Ok(Tried::Failed(Box::new(Counterexample {
                        made,
                        seed,
                        run,
                        draft,
                    })));
                }
            }
        }
        Ok(first.map_or(Tried::Void, Tried::Solved))
    }

    fn run(&self, task: &Task, seed: u64, dice: &mut Dice<'_>) -> Result<Run, InputError> {
        let options = search::Options {
            max_width: self.max_width,
            seed,
            limits: dice.limits.clone(),
            max_generated: Some(self.states),
            ..search::Options::default()
        };
        let run = siw_r_from(task, &task.initial_state(), self.sketch, &options)?;
        // Each feature is compiled for the task, and evaluated in each state.
        let features = self.sketch.features().len() as u64;
        dice.work += (run.generated + 100 + task.problem.init.len() as u64) * (4 + features) / 4;
        Ok(run)
    }
}
