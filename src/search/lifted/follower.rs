//! Whole runs of SIW_R on one task, with shortcuts and without.

use super::haste::Haste;
use super::walker::Lifted;
use crate::features::incremental::Circuit;
use crate::search::effort::Effort;
use crate::search::{Options, Run, Status, serialize};
use crate::sketch::{Rule, Sketch};
use crate::support::InputError;
use crate::task::{Model, State, Task};

pub(in crate::search) struct Follower<'a> {
    task: &'a Task,
    pub circuit: Circuit<'a>,
    rules: &'a [Rule],
    options: &'a Options,
}

impl<'a> Follower<'a> {
    pub fn new(
        task: &'a Task,
        sketch: &'a Sketch,
        options: &'a Options,
    ) -> Result<Self, InputError> {
        Ok(Self {
            task,
            circuit: Circuit::new(&sketch.features, task.instance())?,
            rules: &sketch.rules,
            options,
        })
    }

    /// SIW_R, which is stuck only if the run with IW(`max_width`) alone is.
    pub fn run(&self, from: &State, effort: &mut Effort) -> Run {
        let hasty = self.hastily(from, effort);
        self.redone(from, &hasty, effort).unwrap_or(hasty)
    }

    /// The run with every shortcut. It can stick where the sketch is right.
    pub fn hastily(&self, from: &State, effort: &mut Effort) -> Run {
        self.walk(from, Haste::narrow(effort.patience), effort)
    }

    /// If a hasty run is stuck and may have passed over a nearest subgoal: the run without the
    /// narrow search, and if that sticks too, the run with IW(`max_width`) alone.
    pub fn redone(&self, from: &State, hasty: &Run, effort: &mut Effort) -> Option<Run> {
        let was_narrow = matches!(hasty.status, Status::Stuck(_)) && effort.narrowed > 0;
        let wider = was_narrow.then(|| self.walk(from, Haste::Focused, effort));
        match serialize::must_be_redone(wider.as_ref().unwrap_or(hasty), self.options.max_width) {
            true => Some(self.walk(from, Haste::None, effort)),
            false => wider,
        }
    }

    fn walk(&self, from: &State, haste: Haste<'a>, effort: &mut Effort) -> Run {
        let k = self.options.max_width;
        let first = if matches!(haste, Haste::None) {
            k
        } else {
            k.min(1)
        };
        let walker = Lifted::new(self.task, from, &self.circuit, self.rules, self.options);
        walker.map_or_else(Run::unstarted, |walker| {
            serialize::walk(
                walker.with(haste),
                self.rules,
                first..=k,
                self.options,
                effort,
            )
        })
    }
}
