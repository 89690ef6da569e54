//! The turns of several searches, by a repeatable count of their work.

use super::Request;
use super::frontier::{Frontier, Progress};
use super::space::Space;
use super::team::{Member, Share};
use crate::search::effort::Effort;
use crate::support::Limit;

/// The work of one turn, about a millisecond: long enough for a search to have the caches to itself.
const TURN: u64 = 300_000;

struct Runner<'a> {
    frontier: Frontier<'a>,
    share: Share,
    /// Its work, weighed by its share. The one with the least is next.
    clock: u64,
}

#[derive(Default)]
pub(super) struct Relay<'a> {
    runners: Vec<Runner<'a>>,
    /// Whether the shares apply.
    pub is_hard: bool,
}

impl<'a> Relay<'a> {
    /// Starts searches, level with the one that is furthest behind.
    pub fn join(&mut self, members: Vec<Member<'a>>, space: &Space, request: &Request) {
        let now = self.runners.iter().map(|own| own.clock).min().unwrap_or(0);
        for (strategy, share) in members {
            let frontier = Frontier::new(strategy, space, request.enough, request.seed);
            self.runners.push(Runner {
                clock: now + Share::Full as u64 * frontier.work(),
                frontier,
                share,
            });
        }
    }

    /// Gives one search a turn. One that gives up leaves, and the others go on.
    pub fn take_turn(&mut self, space: &mut Space, effort: &mut Effort) -> Result<Progress, Limit> {
        let behind = (0..self.runners.len()).min_by_key(|&at| self.runners[at].clock);
        let behind = behind.expect("a complete search stays to the end");
        let runner = &mut self.runners[behind];
        let (before, mut progress) = (runner.frontier.work(), Progress::Open);
        while matches!(progress, Progress::Open) && runner.frontier.work() < before + TURN {
            progress = runner.frontier.advance(space, effort)?;
            space.pacer.result()?;
        }
        let price = if self.is_hard {
            runner.share
        } else {
            Share::Full
        } as u64;
        runner.clock += price * (runner.frontier.work() - before);
        if matches!(progress, Progress::GivenUp) {
            self.runners.remove(behind);
        }
        Ok(progress)
    }

    pub fn bytes(&self) -> usize {
        self.runners.iter().map(|own| own.frontier.bytes()).sum()
    }
}
