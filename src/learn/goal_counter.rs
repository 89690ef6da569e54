//! The first candidate of every run: the one rule "fewer unmet goals".

use super::candidate::{Candidate, Verified};
use super::halt::Halt;
use super::options::Options;
use super::sets::sorted;
use super::steering::RUN_STATES;
use super::strategy::{Findings, Strategy};
use super::training::Setting;
use super::verify::{self, Rollout};
use crate::search::{self, Status};

pub struct GoalCounter<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    /// None if the grammar lacks it.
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

impl Strategy for GoalCounter<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        let (setting, options) = (self.setting, self.options);
        let Some(candidate) = &self.candidate else {
            return Ok(false);
        };
        let tasks = setting.tasks();
        if let Some(&(problem, task)) = tasks.get(self.solved) {
            let rollout = Rollout {
                seed: options.seed,
                ..Rollout::in_order(problem, 0, 0)
            };
            let search = search::Options {
                retry_ties: true,
                ..rollout.options(candidate, RUN_STATES, &options.limits)
            };
            match verify::run(task, None, candidate, &search)?.status {
                Status::Solved => {
                    self.solved += 1;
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
            verify::hand_in(setting, verified, "the goal counter", options, findings)?;
        } else if self.solved == tasks.len() && options.scope.is_none() && !options.separate_goals {
            let mut evidence = setting.problems.evidence.clone();
            (evidence.proved, evidence.states) = (Vec::new(), 0);
            evidence.run = sorted(tasks.iter().map(|own| own.0).collect());
            evidence.needs_order = true;
            findings.candidates.push(Verified {
                is_enumerated: false,
                ..Verified::new(candidate.clone(), evidence)
            });
        }
        Ok(false)
    }
}
