//! Putting a sketch to all training problems, and turning its first failure into an example.

use super::candidate::Candidate;
use super::example::Examples;
use super::problems::Problems;
use super::runs::{self, Fate};
use super::solvable::{self, Prover};
use super::{Evidence, Options, exact};
use crate::support::Limit;

/// What is known of whether a large problem has a plan.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Solvable {
    Yes,
    Unknown,
    /// Examples rely on it, from the time of this lower bound on.
    Assumed(u32),
}

pub(super) struct Trial<'a> {
    problems: &'a Problems<'a>,
    options: &'a Options,
    /// By large problem.
    solvable: Vec<Solvable>,
    prover: Prover,
    /// The best sketch that failed only on problems that may have no plan.
    pub fallback: Option<(Candidate, Evidence)>,
    /// The cost of the last sketch that was weighed as a fallback.
    weighed: Option<u32>,
}

impl<'a> Trial<'a> {
    pub fn new(problems: &'a Problems<'a>, options: &'a Options) -> Self {
        let solvable = problems.large.iter().map(|large| {
            if large.traces.is_empty() {
                Solvable::Unknown
            } else {
                Solvable::Yes
            }
        });
        Self {
            problems,
            options,
            solvable: solvable.collect(),
            prover: Prover::default(),
            fallback: None,
            weighed: None,
        }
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

    /// The evidence for the sketch if it passes; otherwise `examples` gains one that it violates.
    pub fn check(
        &mut self,
        candidate: &Candidate,
        examples: &mut Examples,
        lower_bound: u32,
    ) -> Result<Option<Evidence>, Limit> {
        let (Problems { spaces, large, .. }, options) = (self.problems, self.options);
        tracing::trace!(sketch = candidate.sketch.to_text(), "checking");
        if let Some((space, state)) = exact::first_failure(spaces, candidate, &options.limits)? {
            exact::add_example(examples, &spaces[space], state, candidate.width);
            tracing::debug!(space, pairs = examples.pairs.len(), "a state is not served");
            return Ok(None);
        }
        if options.separate_goals
            && let Some(places) = exact::first_confusion(spaces, candidate, &options.limits)?
        {
            exact::add_separation(examples, spaces, places);
            return Ok(None);
        }
        let mut order: Vec<usize> = (0..large.len()).collect();
        order.sort_by_key(|&index| self.solvable[index] != Solvable::Yes);
        let mut evidence = self.problems.evidence.clone();
        let fates = runs::until_stuck(large, &order, candidate, options)?;
        self.record(&order, &fates, &mut evidence);
        let Some(Fate::Stuck(run)) = fates.last() else {
            return Ok(Some(evidence));
        };
        let index = order[fates.len() - 1];
        let (training, limits) = (large[index].training, &options.limits);
        let last = run.segments.len();
        let mut first = solvable::last_undoable(training, run, limits)?;
        if (first < last || self.solvable[index] != Solvable::Yes)
            && self.prover.solves(training, &run.subgoals[last], limits)?
        {
            (first, self.solvable[index]) = (last, Solvable::Yes);
        }
        runs::add_example(examples, &large[index], run, first);
        tracing::debug!(
            index,
            segments = last - first,
            pairs = examples.pairs.len(),
            "a run is stuck"
        );
        if self.solvable[index] == Solvable::Unknown {
            self.solvable[index] = Solvable::Assumed(lower_bound);
        }
        if self.solvable[index] != Solvable::Yes
            && self.weighed.replace(candidate.cost) != Some(candidate.cost)
        {
            self.weigh(candidate, &order[fates.len()..], evidence)?;
        }
        Ok(None)
    }

    fn record(&mut self, order: &[usize], fates: &[Fate], evidence: &mut Evidence) {
        for (&index, fate) in order.iter().zip(fates) {
            let list = match fate {
                Fate::Solved => {
                    self.solvable[index] = Solvable::Yes;
                    &mut evidence.run
                }
                Fate::Untried => &mut evidence.untried,
                Fate::Unsolved | Fate::Stuck(_) => &mut evidence.unsolved,
            };
            let problem = self.problems.large[index].problem;
            list.insert(list.partition_point(|&other| other < problem), problem);
        }
    }

    /// Runs the sketch on the `rest`, and keeps it if it serves most problems and more than any before.
    fn weigh(
        &mut self,
        candidate: &Candidate,
        mut rest: &[usize],
        mut evidence: Evidence,
    ) -> Result<(), Limit> {
        let served = |evidence: &Evidence| evidence.proved.len() + evidence.run.len();
        let half = (self.problems.evidence.proved.len() + self.solvable.len()) / 2;
        let to_beat = self
            .fallback
            .as_ref()
            .map_or(half, |(_, best)| served(best));
        while !rest.is_empty() && served(&evidence) + rest.len() > to_beat {
            let fates = runs::until_stuck(&self.problems.large, rest, candidate, self.options)?;
            self.record(rest, &fates, &mut evidence);
            rest = &rest[fates.len()..];
        }
        if served(&evidence) > to_beat {
            self.fallback = Some((candidate.clone(), evidence));
        }
        Ok(())
    }
}
