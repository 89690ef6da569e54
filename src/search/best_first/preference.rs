//! A queue of the helpful successors, which takes turns with that of all.

use super::closed::Edge;
use super::queue::Queue;

/// The extra turns that the helpful successors get whenever the best value falls, as in LAMA.
const BOOST: u32 = 1000;

#[derive(Default)]
pub(super) struct Preference {
    queue: Queue,
    /// The lowest value of a state so far.
    pub best: Option<u32>,
    boost: u32,
    has_turn: bool,
}

impl Preference {
    pub fn see(&mut self, value: u32) {
        if self.best.is_none_or(|best| value < best) {
            self.best = Some(value);
            self.boost = self.boost.saturating_add(BOOST);
        }
    }

    pub fn push(&mut self, value: u32, edge: Edge) {
        self.queue.push(1, value, 0, edge);
    }

    /// `None` if it is the other queue's turn.
    pub fn pop(&mut self) -> Option<Edge> {
        self.has_turn = !self.has_turn;
        let edge = (self.boost > 0 || self.has_turn).then(|| self.queue.pop())??;
        self.boost = self.boost.saturating_sub(1);
        Some(edge)
    }

    pub fn bytes(&self) -> usize {
        self.queue.bytes()
    }
}
