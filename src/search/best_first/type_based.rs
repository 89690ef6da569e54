//! Type-based exploration (Xie and others, 2014), whose types are the numbers of wanted landmarks.
//!
//! Each type has a turn, and gives its state with the shortest way. So early choices are made again
//! and again, and better, which a task that is short of a resource needs.

use std::collections::BTreeMap;

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::landmark_count::LandmarkCount;
use super::queue::Queue;
use super::width::Heuristic;

pub(super) struct TypeBased {
    count: LandmarkCount,
    /// None is empty.
    levels: BTreeMap<u32, Queue>,
    last_level: u32,
    /// For each state, the steps to it.
    depths: Vec<u32>,
}

impl TypeBased {
    pub fn new(count: LandmarkCount) -> Self {
        Self {
            count,
            levels: BTreeMap::new(),
            last_level: 0,
            depths: Vec::new(),
        }
    }
}

impl Strategy for TypeBased {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        self.count.enter(current, 0, catalogue);
        let depth = (current.edge).map_or(0, |edge| self.depths[edge.parent as usize] + 1);
        self.depths.resize(current.id as usize + 1, depth);
        true
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        let depth = self.depths[current.id as usize];
        for &step in moves {
            let level = self
                .levels
                .entry(self.count.distance(current, step, catalogue));
            level.or_default().push(1, depth, 0, current.edge_by(step));
        }
    }

    fn pop(&mut self, _: &Catalogue) -> Option<Edge> {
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
        self.count.work()
    }

    fn bytes(&self) -> usize {
        let queues = self.levels.values().map(Queue::bytes);
        self.count.bytes() + size_of_val(&self.depths[..]) + queues.sum::<usize>()
    }
}
