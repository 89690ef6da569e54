//! The fast search, as the loop of SIW_R sees it.

use super::position::Position;
use super::shortcuts::Shortcuts;
use super::subproblem::Variant;
use crate::features::Value;
use crate::features::incremental::Circuit;
use crate::search::Options;
use crate::search::effort::Effort;
use crate::search::serialize::Walker;
use crate::sketch::Rule;
use crate::support::Limit;
use crate::task::{Difference, Pacer, Plan, State, Task, View};

pub(super) struct Lifted<'a> {
    at: Position<'a>,
    shortcuts: Shortcuts<'a>,
}

impl<'a> Lifted<'a> {
    /// It tries nothing but IW.
    pub fn new(
        task: &'a Task,
        from: &State,
        circuit: &'a Circuit,
        rules: &'a [Rule],
        options: &'a Options,
    ) -> Result<Self, Limit> {
        Ok(Self {
            at: Position::new(task, from, circuit, rules, options)?,
            shortcuts: Shortcuts::None,
        })
    }

    pub fn with(self, shortcuts: Shortcuts<'a>) -> Self {
        Self { shortcuts, ..self }
    }

    #[cfg(test)]
    pub fn without_symmetry(mut self) -> Self {
        self.at.symmetry = None;
        self
    }
}

impl Walker for Lifted<'_> {
    type Plan = Plan;
    type Key = u128;

    fn state(&self) -> State {
        self.at.root.state()
    }

    fn key(&self) -> u128 {
        self.at.root.fingerprint()
    }

    fn values(&self) -> Vec<Value> {
        self.at.target.values().to_vec()
    }

    fn is_goal(&self) -> bool {
        let view = View {
            root: &self.at.root,
            difference: Difference::default(),
        };
        let pacer = Pacer::new(&self.at.options.limits);
        // If a limit cut the test short, the next search reports it.
        self.at.target.is_goal(view, &pacer) && pacer.result().is_ok()
    }

    fn advance(&mut self, k: usize, effort: &mut Effort) -> Result<Option<usize>, Limit> {
        let steps = self.at.search(k, Variant::Exact, effort)?;
        if steps.is_none() && self.at.options.max_width == 1 && self.at.options.retry_ties {
            return self.at.search(k, Variant::Ties, effort);
        }
        Ok(steps)
    }

    fn take_shortcut(&mut self, effort: &mut Effort) -> Result<Option<usize>, Limit> {
        self.shortcuts.advance(&mut self.at, effort)
    }

    fn take_tested(&mut self) -> Vec<(State, u32)> {
        std::mem::take(&mut self.at.tested)
    }

    fn into_plan(self) -> Plan {
        Plan {
            actions: self.at.actions,
        }
    }
}
