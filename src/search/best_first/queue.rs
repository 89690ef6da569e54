//! A queue of successors by a key, first in and first out among equals.

use std::collections::{BTreeMap, VecDeque};

use super::closed::Edge;

#[derive(Default)]
pub(super) struct Queue {
    /// None is empty.
    buckets: BTreeMap<u64, VecDeque<Edge>>,
    len: usize,
}

impl Queue {
    /// The lowest novelty goes first, then the lowest value, and then the most progress.
    pub fn push(&mut self, novelty: u8, value: u32, progress: u32, edge: Edge) {
        let lag = u16::MAX - u16::try_from(progress).unwrap_or(u16::MAX);
        let key = u64::from(novelty) << 48 | u64::from(value) << 16 | u64::from(lag);
        self.buckets.entry(key).or_default().push_back(edge);
        self.len += 1;
    }

    pub fn pop(&mut self) -> Option<Edge> {
        let mut bucket = self.buckets.first_entry()?;
        let edge = bucket.get_mut().pop_front();
        if bucket.get().is_empty() {
            bucket.remove();
        }
        self.len -= 1;
        edge
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> usize {
        self.len * size_of::<Edge>()
    }
}

/// The extra turns that the helpful successors get whenever the best value falls, as in LAMA.
const BOOST: u32 = 1000;

/// A queue of the helpful successors, which takes turns with that of all.
#[derive(Default)]
pub(super) struct Preferred {
    pub queue: Queue,
    /// The lowest value of a state so far.
    pub best: Option<u32>,
    boost: u32,
    has_turn: bool,
}

impl Preferred {
    pub fn see(&mut self, value: u32) {
        if self.best.is_none_or(|best| value < best) {
            self.best = Some(value);
            self.boost = self.boost.saturating_add(BOOST);
        }
    }

    /// `None` if it is the other queue's turn.
    pub fn pop(&mut self) -> Option<Edge> {
        self.has_turn = !self.has_turn;
        let edge = (self.boost > 0 || self.has_turn).then(|| self.queue.pop())??;
        self.boost = self.boost.saturating_sub(1);
        Some(edge)
    }
}
