//! The values of a sketch's features as a partition: a state is novel where its parent's are new.

use indexmap::IndexSet;

use super::catalogue::{Catalogue, MoveId};
use super::frontier::Current;
use super::width::Heuristic;
use crate::features::Value;
use crate::features::incremental::{Circuit, Tracker};
use crate::support::{Limit, Limits};
use crate::task::{Change, State, Task};

/// About what it takes to pass one changed atom through a sketch's features.
const ATOM_WORK: u64 = 100;

pub(super) struct Valuations<'a> {
    /// `None` once it has met a limit. The search then goes on blind, or meets that limit itself.
    tracker: Option<Tracker<'a>>,
    state: Vec<u64>,
    change: Change,
    seen: IndexSet<Vec<Value>>,
    /// The number of the last state's valuation.
    last: u32,
    work: u64,
}

impl<'a> Valuations<'a> {
    pub fn new(task: &'a Task, circuit: &'a Circuit, limits: &'a Limits) -> Result<Self, Limit> {
        let tracker = Tracker::new(circuit, &task.generator().goals, &State::default(), limits)?;
        Ok(Self {
            tracker: Some(tracker),
            state: Vec::new(),
            change: Change::default(),
            seen: IndexSet::new(),
            last: 0,
            work: 0,
        })
    }
}

impl Heuristic for Valuations<'_> {
    fn enter(&mut self, current: &Current, _: u32, catalogue: &Catalogue) -> bool {
        catalogue.advance(&mut self.state, current.state, &mut self.change);
        self.work += ATOM_WORK * self.change.get().len() as u64;
        (self.tracker).take_if(|tracker| tracker.commit(self.change.get()).is_err());
        if let Some(tracker) = &self.tracker {
            self.last = self.seen.insert_full(tracker.values().to_vec()).0 as u32;
        }
        true
    }

    fn progress(&self, _: MoveId, _: u32, _: &Catalogue) -> u32 {
        self.last
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn bytes(&self) -> usize {
        self.seen.len()
            * (48
                + self
                    .seen
                    .first()
                    .map_or(0, |values| size_of_val(&values[..])))
    }
}
