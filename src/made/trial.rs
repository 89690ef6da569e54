//! One sketch on one made problem.

use super::draft::Draft;
use super::family::Family;
use super::fill::Dice;
use super::generate::Made;
use crate::search::{self, Run, Status};
use crate::sketch::Sketch;
use crate::support::InputError;

/// A solvable problem on which SIW_R sticks.
#[derive(Debug)]
pub(crate) struct Counterexample {
    /// It has a plan.
    pub made: Made,
    /// The order of successors in which the run sticks.
    pub seed: u64,
    pub run: Run,
}

/// What became of a problem.
pub(super) enum Tried {
    /// In some order, and it stuck in none.
    Solved,
    Failed(Box<Counterexample>),
    /// It has no plan or nothing to do, or every search gave up.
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

impl Trial<'_> {
    pub const NAME: &'static str = "counterexample";

    pub fn on_draft(
        &self,
        draft: &Draft,
        seeds: &[u64],
        dice: &mut Dice<'_>,
    ) -> Result<Tried, InputError> {
        let made = self.family.usable(draft, Self::NAME, dice);
        made.map_or(Ok(Tried::Void), |own| self.on(own, seeds, dice))
    }

    /// Runs the sketch in the order of each seed, as `solve` does. Any run that solves the problem
    /// shows that one which sticks is a failure; BFWS is asked only if none does.
    pub fn on(
        &self,
        mut made: Made,
        seeds: &[u64],
        dice: &mut Dice<'_>,
    ) -> Result<Tried, InputError> {
        let mut stuck = None;
        for &seed in seeds {
            let run = self.run(self.sketch, &mut made, seed, dice)?;
            match (&run.status, self.better) {
                (Status::Limit(_), _) => break,
                (Status::Stuck(_), Some(better))
                    if !self.run(better, &mut made, seed, dice)?.is_solved() => {}
                (Status::Stuck(_), _) => _ = stuck.get_or_insert((seed, run)),
                _ => {}
            }
            if stuck.is_some() && made.plan.is_some() {
                break;
            }
        }
        if stuck.is_some() && made.plan.is_none() {
            made.solve(self.states / 4, dice);
        }
        Ok(match stuck {
            _ if made.plan.is_none() => Tried::Void,
            Some((seed, run)) => Tried::Failed(Box::new(Counterexample { made, seed, run })),
            None => Tried::Solved,
        })
    }

    /// The problem keeps the plan, if it has none yet.
    fn run(
        &self,
        sketch: &Sketch,
        made: &mut Made,
        seed: u64,
        dice: &mut Dice<'_>,
    ) -> Result<Run, InputError> {
        let options = search::Options {
            max_width: self.max_width,
            seed,
            ..dice.search(self.states)
        };
        let run = search::siw_r(&made.task, sketch, &options)?;
        // Each feature is compiled for the task, and evaluated in each state.
        let (features, atoms) = (sketch.features().len(), made.task.problem.init.len());
        dice.work += (run.generated + 100 + atoms as u64) * (4 + features as u64) / 4;
        if let (None, Some(cost)) = (&made.plan, run.cost) {
            made.plan = Some((run.plan.clone(), cost));
        }
        Ok(run)
    }
}
