//! The first candidate of every run: the one rule "fewer unmet goals".

use super::candidate::{Candidate, Verified};
use super::halt::Halt;
use super::options::Options;
use super::sets::sorted;
use super::steering::RUN_STATES;
use super::strategy::{Brief, Findings, Strategy};
use super::training::Setting;
use super::verify::{self, Rollout};
use crate::search::{self, Status};

pub struct GoalCounter<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    /// None if the grammar lacks it, or once it has been tried.
    candidate: Option<Candidate>,
    /// It is first run on one problem at a time, so that a slow failure takes no more than its share.
    solved: usize,
}

impl<'a> GoalCounter<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, width: usize) -> Self {
        Self {
            setting,
            options,
            candidate: Candidate::goal_counter(setting.vocabulary, options, width),
            solved: 0,
        }
    }
}

impl<'a> Strategy<'a> for GoalCounter<'a> {
    fn advance(&mut self, brief: &Brief<'_, 'a>, findings: &mut Findings) -> Result<bool, Halt> {
        let (setting, options) = (self.setting, self.options);
        let Some(candidate) = self.candidate.take() else {
            return Ok(false);
        };
        let tasks = setting.tasks();
        if let Some(&(problem, task)) = tasks.get(self.solved) {
            let seed = options.seed;
            let rollout = Rollout {
                problem,
                task,
                seed,
            };
            let search = search::Options {
                retry_ties: true,
                ..rollout.options(&candidate, RUN_STATES, &options.limits)
            };
            match verify::run(task, &candidate, &search)?.status {
                Status::Solved => {
                    (self.candidate, self.solved) = (Some(candidate), self.solved + 1);
                    return Ok(true);
                }
                Status::Stuck(_) if verify::has_plan(setting, problem, &options.limits)? => {
                    return Ok(false);
                }
                // The larger problems would take longer still.
                Status::Limit(_) if 2 * self.solved < tasks.len() => return Ok(false),
                Status::Stuck(_) | Status::Limit(_) => {}
            }
        }
        if let (Some(verified), _) = verify::assess(setting, candidate.clone(), options)? {
            findings.hand_in(verified, "the goal counter", brief.judge, &options.limits)?;
        } else if self.solved == tasks.len() && options.scope.is_none() && !options.separate_goals {
            let mut evidence = setting.problems.evidence.clone();
            (evidence.proved, evidence.states) = (Vec::new(), 0);
            evidence.run = sorted(tasks.iter().map(|own| own.0).collect());
            evidence.needs_order = true;
            findings.candidates.push(Verified::new(candidate, evidence));
        }
        Ok(false)
    }
}
