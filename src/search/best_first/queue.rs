//! A queue of successors by a small key, first in and first out among equals.

use std::collections::VecDeque;

use super::closed::Edge;

#[derive(Default)]
pub(super) struct Queue {
    buckets: Vec<VecDeque<Edge>>,
    /// No bucket before this one has an entry.
    lowest: usize,
    len: usize,
}

impl Queue {
    pub fn push(&mut self, key: u32, edge: Edge) {
        let key = key as usize;
        if self.buckets.len() <= key {
            self.buckets.resize(key + 1, VecDeque::new());
        }
        self.buckets[key].push_back(edge);
        self.lowest = self.lowest.min(key);
        self.len += 1;
    }

    pub fn pop(&mut self) -> Option<Edge> {
        self.len = self.len.checked_sub(1)?;
        while self.buckets[self.lowest].is_empty() {
            self.lowest += 1;
        }
        self.buckets[self.lowest].pop_front()
    }

    pub fn bytes(&self) -> usize {
        self.len * size_of::<Edge>()
    }
}
