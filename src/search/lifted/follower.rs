//! Whole runs of SIW_R on one task, with shortcuts and without.

use super::shortcuts::Shortcuts;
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
        let quick = self.with_shortcuts(from, effort);
        self.redone(from, &quick, effort).unwrap_or(quick)
    }

    /// The run with every shortcut. It can stick where the sketch is right.
    pub fn with_shortcuts(&self, from: &State, effort: &mut Effort) -> Run {
        self.walk(from, Shortcuts::narrow(self.options.patience), effort)
    }

    /// If a run with shortcuts is stuck and may have passed over a nearest subgoal: the run without the
    /// narrow search, and if that sticks too, the run with IW(`max_width`) alone.
    pub fn redone(&self, from: &State, quick: &Run, effort: &mut Effort) -> Option<Run> {
        let was_narrow = matches!(quick.status, Status::Stuck(_)) && effort.narrowed > 0;
        let wider = was_narrow.then(|| self.walk(from, Shortcuts::Focused, effort));
        match serialize::must_be_redone(wider.as_ref().unwrap_or(quick), self.options.max_width) {
            true => Some(self.walk(from, Shortcuts::None, effort)),
            false => wider,
        }
    }

    fn walk(&self, from: &State, shortcuts: Shortcuts<'a>, effort: &mut Effort) -> Run {
        let k = self.options.max_width;
        let first = if matches!(shortcuts, Shortcuts::None) {
            k
        } else {
            k.min(1)
        };
        let walker = Lifted::new(self.task, from, &self.circuit, self.rules, self.options);
        walker.map_or_else(Run::unstarted, |walker| {
            serialize::walk(
                walker.with(shortcuts),
                self.rules,
                first..=k,
                self.options,
                effort,
            )
        })
    }
}
