//! The first candidate of every run: the one rule "fewer unmet goals".

use super::candidate::{Candidate, Requirements};
use super::halt::Halt;
use super::options::Options;
use super::steering::RUN_STATES;
use super::strategy::{Findings, Strategy};
use super::training::Setting;
use super::verify::{self, Rollout};
use crate::search::{self, Status};
use crate::task::Task;

pub struct GoalCounter<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    /// None if the grammar lacks it.
    candidate: Option<Candidate>,
    /// It is first run on these one by one, so that a slow failure takes no more than its share.
    problems: std::vec::IntoIter<(usize, &'a Task)>,
}

impl<'a> GoalCounter<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, width: usize) -> Self {
        let (sketch, needs) = (search::goal_counter(), Requirements::least(options, width));
        let exprs = Vec::from_iter(sketch.features().iter().flat_map(|own| own.expr()).cloned());
        let is_allowed =
            options.grammar.counts_goals() && exprs.iter().all(|own| options.allows(own));
        let candidate =
            Candidate::of_exprs(exprs, sketch.rules().to_vec(), setting.vocabulary, needs);
        Self {
            setting,
            options,
            candidate: is_allowed.then_some(candidate),
            problems: setting.tasks().into_iter(),
        }
    }
}

impl Strategy for GoalCounter<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        let (setting, options) = (self.setting, self.options);
        let Some(candidate) = &self.candidate else {
            return Ok(false);
        };
        if let Some((problem, task)) = self.problems.next() {
            let rollout = Rollout::in_order(problem, 0, options.seed);
            match rollout
                .run(task, candidate, RUN_STATES, &options.limits)?
                .1
                .status
            {
                Status::Stuck(_) => {
                    return Ok(!verify::has_plan(setting, problem, &options.limits)?);
                }
                Status::Solved => return Ok(true),
                // The larger problems would take longer still.
                Status::Limit(_) if 2 * self.problems.len() >= setting.tasks().len() => {
                    return Ok(false);
                }
                Status::Limit(_) => {}
            }
        }
        if let (Some(verified), _) = verify::assess(setting, candidate.clone(), options)? {
            verify::hand_in(setting, verified, "the goal counter", options, findings)?;
        }
        Ok(false)
    }
}
