//! The proof as a strategy: it searches, hands in its minimal sketch at once, and then polishes it.

use super::search::{End, Search};
use crate::learn::candidate::Verified;
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Width};
use crate::learn::steering::RUN_STATES;
use crate::learn::strategy::{Findings, Strategy};
use crate::learn::training::Setting;
use crate::learn::verify::{self, Terms};
use crate::support::Limit;

pub struct Proof<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    search: Search<'a>,
    /// Under `auto` at width 0, the larger half of the problems. Such a policy is taken only if it
    /// needs no example from them, which shows that it carries over to larger ones.
    held_out: Option<Vec<usize>>,
    minimal: Option<Verified>,
}

impl<'a> Proof<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, width: usize) -> Self {
        let mut search = Search::new(setting, options, width);
        search.recall();
        Self {
            setting,
            options,
            search,
            held_out: (options.max_width == Width::Auto && width == 0)
                .then(|| setting.larger_half()),
            minimal: None,
        }
    }

    fn search(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        let end = self.search.advance()?;
        findings.bound = Some(self.search.bound());
        let needs_example = |problems: &Vec<usize>| {
            problems.is_empty()
                || problems
                    .iter()
                    .any(|&own| self.search.has_example_from(own))
        };
        if self.held_out.as_ref().is_some_and(needs_example) {
            return Ok(false);
        }
        if let Some(found) = self.search.take_other().filter(|_| self.held_out.is_none()) {
            let found = match self.options.given {
                Some(_) => found,
                None => verify::with_goal_counters(self.setting, found, self.options)?,
            };
            verify::hand_in(self.setting, found, "the proof", self.options, findings)?;
        }
        match end {
            Some(End::Minimal(best)) if !best.has_evidence() => {
                Err(Limit::States(RUN_STATES as usize).into())
            }
            Some(End::Minimal(best)) => {
                findings.minimal = Some(*best);
                self.minimal.clone_from(&findings.minimal);
                Ok(true)
            }
            Some(End::None | End::Doubtful) => Ok(false),
            None => Ok(true),
        }
    }
}

impl Strategy for Proof<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        let Some(minimal) = self.minimal.take() else {
            return self.search(findings);
        };
        let best = findings.minimal.insert(minimal);
        if self.options.given.is_none() {
            self.search.prefer_last_step(best)?;
        }
        // Only then has it rivals.
        if self.options.max_width == Width::Auto || !best.is_whole() {
            best.performance = verify::evaluate(self.setting, best, Terms::USUAL, self.options)?;
        }
        Ok(false)
    }

    fn leave(self: Box<Self>) {
        self.search.leave();
    }
}
