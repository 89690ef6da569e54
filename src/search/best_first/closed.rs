//! The states that a best-first search has taken from its queues.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::bits;
use super::catalogue::MoveId;

pub(super) type StateId = u32;

/// A successor, which is not built until it is taken from a queue.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub parent: StateId,
    pub step: MoveId,
}

struct Entry {
    /// How it was first reached. State 0 is the start.
    edge: Edge,
    unmet: u32,
    /// Where its words end. They start where those of the entry before end.
    end: usize,
}

#[derive(Default)]
pub(super) struct Closed {
    entries: Vec<Entry>,
    words: Vec<u64>,
    /// Each state with a part of its hash.
    table: HashTable<(u32, StateId)>,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Closed {
    /// `None` if the state is there already.
    pub fn insert(&mut self, state: &[u64], edge: Edge, unmet: u32) -> Option<StateId> {
        let state = bits::trimmed(state);
        let hash = FxBuildHasher.hash_one(state) as u32;
        let is_same = |&(other, id): &(u32, StateId)| other == hash && self.state(id) == state;
        if self.table.find(spread(hash), is_same).is_some() {
            return None;
        }
        let id = self.push(state, edge, unmet);
        (self.table).insert_unique(spread(hash), (hash, id), |entry| spread(entry.0));
        Some(id)
    }

    /// Adds the state whether or not it is there, and [`Self::insert`] does not find it.
    pub fn push(&mut self, state: &[u64], edge: Edge, unmet: u32) -> StateId {
        self.words.extend_from_slice(state);
        let end = self.words.len();
        self.entries.push(Entry { edge, unmet, end });
        self.entries.len() as StateId - 1
    }

    pub fn state(&self, id: StateId) -> &[u64] {
        let before = id.checked_sub(1).map(|id| &self.entries[id as usize]);
        &self.words[before.map_or(0, |entry| entry.end)..self.entries[id as usize].end]
    }

    /// The number of goal literals that the state does not meet.
    pub fn unmet(&self, id: StateId) -> u32 {
        self.entries[id as usize].unmet
    }

    /// The moves from the start to the state.
    pub fn path(&self, mut id: StateId) -> Vec<MoveId> {
        let mut path = Vec::new();
        while id > 0 {
            let Edge { parent, step } = self.entries[id as usize].edge;
            path.push(step);
            id = parent;
        }
        path.reverse();
        path
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.words[..]) + 9 * self.table.capacity()
    }
}
