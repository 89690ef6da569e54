//! Putting a sketch to all training problems, and turning its first failure into an example.

use super::runs::{self, RunResult, Until};
use super::solvable::{self, Prover};
use super::{enumerated, separation, state_example};
use crate::learn::candidate::Candidate;
use crate::learn::examples::Examples;
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Training};
use crate::learn::outcome::Evidence;
use crate::learn::training::{Problems, Setting};
use crate::sketch::Scope;
use crate::support::Limit;

/// What became of a sketch.
pub enum CheckResult {
    Passed(Evidence),
    /// There is a new example that it violates.
    Failed,
    /// The same, but it fails only on problems that may have no plan, and serves over half of all
    /// and more than any such sketch before it.
    FailedOnDoubtful(Evidence),
}

/// What is known of whether a large problem has a plan.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Solvable {
    Yes,
    No,
    Unknown,
    /// Examples rely on it, from the time of this lower bound on.
    Assumed(u32),
}

pub struct Verifier<'a> {
    pub setting: Setting<'a>,
    options: &'a Options,
    /// By large problem.
    solvable: Vec<Solvable>,
    prover: Prover,
    /// A sketch that fails on doubtful problems must serve more problems than this.
    to_beat: usize,
    /// The cost of the last sketch that was run on past a doubtful problem.
    weighed: Option<u32>,
}

impl<'a> Verifier<'a> {
    pub fn new(setting: &Setting<'a>, options: &'a Options) -> Self {
        let problems = &setting.problems;
        let solvable = problems.large.iter().map(|large| {
            if large.traces.is_empty() {
                Solvable::Unknown
            } else {
                Solvable::Yes
            }
        });
        Self {
            setting: setting.clone(),
            options,
            solvable: solvable.collect(),
            prover: Prover::default(),
            to_beat: (problems.evidence.proved.len() + problems.large.len()) / 2,
            weighed: None,
        }
    }

    /// Adds problems that have plans.
    pub fn extend(&mut self, more: &[Training<'a>]) -> Result<(), Limit> {
        self.setting.extend(more, self.options)?;
        (self.solvable).resize(self.setting.problems.large.len(), Solvable::Yes);
        Ok(())
    }

    /// The lower bound at the time of the first example that needs an unsolved problem to be
    /// solvable. No higher bound is proved.
    pub fn first_assumption(&self) -> Option<u32> {
        let assumed = self.solvable.iter().filter_map(|solvable| match solvable {
            Solvable::Assumed(bound) => Some(*bound),
            _ => None,
        });
        assumed.min()
    }

    /// The problems that examples assume to have a plan.
    pub fn assumed(&self) -> Vec<usize> {
        let large = self.setting.problems.large.iter().zip(&self.solvable);
        let assumed = large.filter(|(_, solvable)| matches!(solvable, Solvable::Assumed(_)));
        assumed.map(|(large, _)| large.problem).collect()
    }

    /// Checks the enumerated problems and then the large ones, smallest first.
    pub fn check(
        &mut self,
        candidate: &Candidate,
        examples: &mut Examples,
        lower_bound: u32,
    ) -> Result<CheckResult, Halt> {
        let (spaces, limits) = (&self.setting.problems.spaces, &self.options.limits);
        tracing::trace!(sketch = candidate.sketch.to_text(), "checking");
        if let Some((space, way)) = enumerated::first_failure(spaces, candidate, limits)? {
            state_example::add_example(examples, &spaces[space], &way, candidate.needs.width);
            tracing::debug!(space, pairs = examples.pairs.len(), "a state is not served");
            return Ok(CheckResult::Failed);
        }
        if self.confuses_goals(candidate, false, examples)? {
            return Ok(CheckResult::Failed);
        }
        Ok(match self.check_large(candidate, examples, lower_bound)? {
            CheckResult::Passed(_) if self.confuses_goals(candidate, true, examples)? => {
                CheckResult::Failed
            }
            checked => checked,
        })
    }

    /// If goals must be told from other states and are not, adds the example.
    fn confuses_goals(
        &self,
        candidate: &Candidate,
        with_runs: bool,
        examples: &mut Examples,
    ) -> Result<bool, Halt> {
        if self.options.separate_goals
            && let Some(states) =
                separation::first_confusion(&self.setting, candidate, with_runs, self.options)?
        {
            separation::add_example(examples, &self.setting, states);
            return Ok(true);
        }
        Ok(false)
    }

    fn check_large(
        &mut self,
        candidate: &Candidate,
        examples: &mut Examples,
        lower_bound: u32,
    ) -> Result<CheckResult, Halt> {
        let (
            Problems {
                large, evidence, ..
            },
            options,
        ) = (&self.setting.problems.clone(), self.options);
        let (mut order, dropped): (Vec<usize>, Vec<usize>) =
            (0..large.len()).partition(|&index| self.solvable[index] != Solvable::No);
        order.sort_by_key(|&index| self.solvable[index] != Solvable::Yes);
        let mut evidence = evidence.clone();
        evidence
            .unsolvable
            .extend(dropped.iter().map(|&index| large[index].problem));
        evidence.unsolvable.sort_unstable();
        let results = self.run(&order, candidate, &mut evidence)?;
        let Some(RunResult::Stuck(run)) = results.last() else {
            return Ok(CheckResult::Passed(evidence));
        };
        let index = order[results.len() - 1];
        let (training, limits, last) =
            (&large[index].training, &options.limits, run.segments.len());
        let mut first = solvable::last_undoable(training, run, limits)?;
        if (first < last || self.solvable[index] != Solvable::Yes)
            && self.prover.solves(training, &run.subgoals[last], limits)?
        {
            (first, self.solvable[index]) = (last, Solvable::Yes);
        }
        if self.solvable[index] == Solvable::Unknown {
            self.solvable[index] = match large[index].has_plan(limits)? {
                Some(true) => Solvable::Yes,
                Some(false) => Solvable::No,
                None => Solvable::Assumed(lower_bound),
            };
        }
        if self.solvable[index] == Solvable::No {
            return self.check_large(candidate, examples, lower_bound);
        }
        // Another sketch may never come to a later subgoal, and then need not serve it.
        if candidate.needs.scope == Scope::Reached {
            first = 0;
        }
        runs::add_example(examples, &large[index], run, first);
        tracing::debug!(
            index,
            segments = last - first,
            pairs = examples.pairs.len(),
            "a run is stuck"
        );
        if self.solvable[index] != Solvable::Yes
            && self.weighed.replace(candidate.cost) != Some(candidate.cost)
        {
            return self.weigh(candidate, &order[results.len()..], evidence);
        }
        Ok(CheckResult::Failed)
    }

    /// Runs the sketch on these large problems until it sticks, and enters the results.
    fn run(
        &mut self,
        order: &[usize],
        candidate: &Candidate,
        evidence: &mut Evidence,
    ) -> Result<Vec<RunResult>, Halt> {
        let problems = order
            .iter()
            .map(|&index| self.setting.problems.large[index].problem);
        let problems: Vec<usize> = problems.collect();
        let results = runs::run_until(
            Until::Example,
            &self.setting,
            &problems,
            candidate,
            self.options,
        )?;
        for ((&index, problem), result) in order.iter().zip(problems).zip(&results) {
            result.enter(problem, evidence);
            if matches!(result, RunResult::Solved) {
                self.solvable[index] = Solvable::Yes;
            }
        }
        Ok(results)
    }

    /// Runs the sketch on the `rest`, for as long as it can still serve more problems than any before.
    fn weigh(
        &mut self,
        candidate: &Candidate,
        mut rest: &[usize],
        mut evidence: Evidence,
    ) -> Result<CheckResult, Halt> {
        let served = |evidence: &Evidence| evidence.proved.len() + evidence.run.len();
        while !rest.is_empty() && served(&evidence) + rest.len() > self.to_beat {
            let results = self.run(rest, candidate, &mut evidence)?;
            rest = &rest[results.len()..];
        }
        if served(&evidence) > self.to_beat {
            self.to_beat = served(&evidence);
            return Ok(CheckResult::FailedOnDoubtful(evidence));
        }
        Ok(CheckResult::Failed)
    }
}
