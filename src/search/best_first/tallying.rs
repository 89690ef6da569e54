//! Two cheap orders by the number of landmarks that are still wanted.

use std::collections::BTreeMap;

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::novelty::Novelties;
use super::queue::Queue;
use super::tally::Tally;

/// By novelty among the states that want as many landmarks, and then by that number.
pub(super) struct NovelFirst {
    tally: Tally,
    queue: Queue,
    novelties: Novelties,
    child: Vec<u64>,
}

impl NovelFirst {
    pub fn new(tally: Tally) -> Self {
        Self {
            tally,
            queue: Queue::default(),
            novelties: Novelties::default(),
            child: Vec::new(),
        }
    }

    /// The value of the last state.
    pub fn value(&self) -> u32 {
        self.tally.value()
    }

    /// Takes one move of the last state, and gives the successor's value.
    pub fn push_one(&mut self, current: &Current, step: MoveId, catalogue: &Catalogue) -> u32 {
        let value = self.tally.after(step, catalogue);
        catalogue.apply(step, &mut self.child);
        let novelty = (self.novelties).mark((value, 0), &self.child, catalogue.added(step));
        catalogue.apply(step, &mut self.child);
        self.queue.push(novelty, value, 0, current.edge_by(step));
        value
    }
}

impl Strategy for NovelFirst {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        self.tally.enter(current, catalogue);
        self.child.clear();
        self.child.extend(current.state);
        true
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        for &step in moves {
            self.push_one(current, step, catalogue);
        }
    }

    fn pop(&mut self) -> Option<Edge> {
        self.queue.pop()
    }

    fn work(&self) -> u64 {
        self.tally.work + self.novelties.work
    }

    fn bytes(&self) -> usize {
        self.tally.bytes() + self.queue.bytes() + self.novelties.bytes
    }
}

/// Each number of wanted landmarks has a turn, and gives its state with the shortest way. So early
/// choices are made again and again, and better, which a task that is short of a resource needs.
pub(super) struct ShortFirst {
    tally: Tally,
    /// None is empty.
    levels: BTreeMap<u32, Queue>,
    last_level: u32,
    /// For each state, the steps to it.
    depths: Vec<u32>,
}

impl ShortFirst {
    pub fn new(tally: Tally) -> Self {
        Self {
            tally,
            levels: BTreeMap::new(),
            last_level: 0,
            depths: Vec::new(),
        }
    }
}

impl Strategy for ShortFirst {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        self.tally.enter(current, catalogue);
        let depth = (current.edge).map_or(0, |edge| self.depths[edge.parent as usize] + 1);
        self.depths.resize(current.id as usize + 1, depth);
        true
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        let depth = self.depths[current.id as usize];
        for &step in moves {
            let level = self.levels.entry(self.tally.after(step, catalogue));
            level.or_default().push(1, depth, 0, current.edge_by(step));
        }
    }

    fn pop(&mut self) -> Option<Edge> {
        let next = self.levels.range(..self.last_level).next_back();
        self.last_level = *next.or(self.levels.last_key_value())?.0;
        let queue = self.levels.get_mut(&self.last_level)?;
        let edge = queue.pop();
        if queue.is_empty() {
            self.levels.remove(&self.last_level);
        }
        edge
    }

    fn work(&self) -> u64 {
        self.tally.work
    }

    fn bytes(&self) -> usize {
        let queues = self.levels.values().map(Queue::bytes);
        self.tally.bytes() + size_of_val(&self.depths[..]) + queues.sum::<usize>()
    }
}
