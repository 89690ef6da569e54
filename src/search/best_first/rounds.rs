//! Several searches in rounds, in each of which every one does a counted amount of work.
//!
//! They share nothing during a round, and its results are read in their order. So they can run on
//! any number of threads, and give the same plan and the same counts.

use rayon::prelude::*;

use super::frontier::{Frontier, Progress};
use super::portfolio::Share;
use super::space::Space;
use crate::search::effort::Effort;
use crate::support::Limit;

/// A full share of the first rounds, about a millisecond.
const SHORTEST: u64 = 300_000;
/// Later a round is one part in so many of those before it. Threads then wait less for each other,
/// and little is wasted in the round that finds the plan.
const PARTS: u64 = 12;

struct Runner<'a> {
    frontier: Frontier<'a>,
    share: Share,
    /// The work that it has been given so far.
    quota: u64,
}

#[derive(Default)]
pub(super) struct Rounds<'a> {
    runners: Vec<Runner<'a>>,
    /// The sum of the rounds' lengths.
    elapsed: u64,
    /// Whether the shares apply.
    pub is_hard: bool,
}

impl<'a> Rounds<'a> {
    pub fn join(&mut self, searches: impl Iterator<Item = (Frontier<'a>, Share)>) {
        self.runners
            .extend(searches.map(|(frontier, share)| Runner {
                frontier,
                share,
                quota: 0,
            }));
    }

    pub fn spaces(&mut self) -> impl Iterator<Item = &mut Space<'a>> {
        self.runners.iter_mut().map(|own| &mut own.frontier.space)
    }

    /// Runs one round. A search that gives up leaves, and the others go on.
    pub fn next(&mut self, effort: &mut Effort, is_parallel: bool) -> Result<Progress, Limit> {
        let (length, is_hard) = (SHORTEST.max(self.elapsed / PARTS), self.is_hard);
        self.elapsed += length;
        let part = effort.part();
        let turn = |(at, runner): (usize, &mut Runner)| {
            let share = if is_hard { runner.share } else { Share::Full };
            runner.quota += length * share as u64 / Share::Full as u64;
            let mut effort = part.clone();
            (at, runner.frontier.run(runner.quota, &mut effort), effort)
        };
        let runners = self.runners.iter_mut().enumerate();
        // Most tasks are over before it would pay to wake another thread.
        let turns: Box<dyn Iterator<Item = _>> = if is_parallel && length > SHORTEST {
            let mut turns: Vec<_> = runners.par_bridge().map(turn).collect();
            turns.sort_by_key(|turn| turn.0);
            Box::new(turns.into_iter())
        } else {
            Box::new(runners.map(turn))
        };
        let mut leaving = Vec::new();
        for (at, progress, own) in turns {
            effort.add(&own, matches!(progress, Err(Limit::States(_))))?;
            match progress? {
                Progress::Open => {}
                Progress::GivenUp => leaving.push(at),
                end => return Ok(end),
            }
        }
        for at in leaving.into_iter().rev() {
            self.runners.remove(at);
        }
        effort.hold(self.runners.iter().map(|own| own.frontier.bytes()).sum())?;
        Ok(Progress::Open)
    }
}
