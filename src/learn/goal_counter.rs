//! The first candidate of every run: the one rule "fewer unmet goals".

use super::candidate::{Candidate, Requirements, Verified};
use super::halt::Halt;
use super::options::Options;
use super::sets::sorted;
use super::steering::{ROUND_STATES, RUN_STATES};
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
            solved: 0,
        }
    }

    /// The goal counter at width 2, if the narrow search never fails it. Relaxed plans are then a
    /// sure guide in this domain, and a large problem needs no more rules. Small ones hide that,
    /// since they are solved by IW(2) before the narrow search is tried.
    pub fn narrow(setting: &'a Setting<'a>, options: &'a Options) -> Self {
        let mut counter = Self::new(setting, options, 2);
        (counter.candidate.iter_mut()).for_each(|own| own.must_be_narrow = true);
        counter
    }

    fn advance_narrowly(
        &mut self,
        candidate: &Candidate,
        findings: &mut Findings,
    ) -> Result<bool, Halt> {
        let (setting, options) = (self.setting, self.options);
        if let Some(&(problem, task)) = setting.tasks().get(self.solved) {
            let rollout = Rollout::in_order(problem, 0, options.seed);
            let (_, run) = rollout.run(task, candidate, ROUND_STATES, &options.limits)?;
            self.solved += 1;
            return Ok(run.is_solved() && run.is_narrow
                || !verify::has_plan(setting, problem, &options.limits)?);
        }
        let performance = verify::evaluate(setting, candidate, options)?;
        tracing::info!(?performance, "ran the goal counter by the narrow search");
        let plain = Candidate {
            must_be_narrow: false,
            ..candidate.clone()
        };
        if performance.failed + performance.failed_after_walks == 0
            && let (Some(mut verified), _) = verify::assess(setting, plain, options)?
        {
            let (source, cost) = ("the goal counter", candidate.cost);
            tracing::info!(source, width = 2, cost, features = 1, "found a sketch");
            verified.performance = Some(performance);
            findings.candidates.push(verified);
        }
        Ok(false)
    }
}

impl Strategy for GoalCounter<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        let (setting, options) = (self.setting, self.options);
        let Some(candidate) = &self.candidate else {
            return Ok(false);
        };
        if candidate.must_be_narrow {
            return self.advance_narrowly(&candidate.clone(), findings);
        }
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
