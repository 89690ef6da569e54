//! How much of one relaxed plan a state has yet to do. The plan is kept, and not made again.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::search::best_first::bits::{self, AtomId};
use crate::search::best_first::catalogue::{Catalogue, MoveId};
use crate::task::{Node, RuleId, Way};

/// Where a state is on a route.
#[derive(Clone, Copy)]
pub(super) struct Position {
    /// A hash of its atoms that are on the way. A collision can lose a way, which is no fault.
    pub key: u64,
    /// The false literals that the end of the way needs, directly or through other false ones.
    pub remaining: u32,
}

#[derive(Default)]
pub(super) struct Route {
    way: Way,
    /// For each node of the way, the id of its atom, once the search has met that.
    ids: Vec<Option<AtomId>>,
    /// Those ids as a set.
    watched: Vec<u64>,
    /// The atoms that the search had met at the last update.
    met: usize,
    /// For each node of the way, whether some move has made it true.
    is_reached: Vec<bool>,
    /// What remains, by the key of a position.
    known: FxHashMap<u64, u32>,
    pending: Vec<u32>,
    is_seen: Vec<bool>,
    pub work: u64,
}

impl Route {
    pub fn follow(&mut self, way: Way) {
        *self = Self {
            ids: vec![None; way.nodes.len()],
            is_reached: Vec::from_iter(way.supporters.iter().map(Option::is_none)),
            way,
            work: self.work,
            ..Self::default()
        };
    }

    pub fn end(&self) -> Option<Node> {
        self.way.nodes.first().copied()
    }

    /// Takes note of the atoms that the search has met since the last call.
    pub fn update(&mut self, catalogue: &Catalogue) {
        for id in self.met as AtomId..catalogue.nodes.len() as AtomId {
            self.work += 4;
            for node in std::iter::once(catalogue.node(id)).chain(catalogue.negation(id)) {
                if let Some(place) = self.way.nodes.get_index_of(&node) {
                    self.ids[place] = Some(id);
                    if !bits::contains(&self.watched, id) {
                        bits::flip(&mut self.watched, id);
                    }
                }
            }
        }
        self.met = catalogue.nodes.len();
    }

    /// Takes note of a move, and says whether it makes a literal of the way true.
    pub fn take(&mut self, step: MoveId, catalogue: &Catalogue) -> bool {
        let gained = catalogue.gained(step).iter();
        let places = gained.filter_map(|node| self.way.nodes.get_index_of(node));
        places.map(|place| self.is_reached[place] = true).count() > 0
    }

    /// Whether the move can change the [`Position`].
    pub fn is_touched(&self, step: MoveId, catalogue: &Catalogue) -> bool {
        let mut changed = catalogue.added(step).iter().chain(catalogue.deleted(step));
        changed.any(|&id| bits::contains(&self.watched, id))
    }

    pub fn position(&mut self, state: &[u64]) -> Position {
        let words = state.iter().zip(&self.watched).map(|(own, all)| own & all);
        let words = words.enumerate().filter(|own| own.1 != 0);
        let key = words.fold(0, |hash, own| FxBuildHasher.hash_one((hash, own)));
        self.work += state.len() as u64 / 4;
        let remaining = (self.known.get(&key).copied()).unwrap_or_else(|| self.remaining(state));
        self.known.insert(key, remaining);
        Position { key, remaining }
    }

    fn remaining(&mut self, state: &[u64]) -> u32 {
        self.is_seen.clear();
        self.is_seen.resize(self.ids.len(), false);
        self.pending.push(0);
        let mut count = 0;
        while let Some(place) = self.pending.pop() {
            self.work += 1;
            if std::mem::replace(&mut self.is_seen[place as usize], true) {
                continue;
            }
            if let Some(sign) = self.way.signs[place as usize] {
                if self.ids[place as usize].is_some_and(|id| bits::contains(state, id)) == sign {
                    continue;
                }
                count += 1;
            }
            self.pending.extend(self.way.needs.get(place));
        }
        count
    }

    /// The supporters of the literals that no move has reached, although all that they need was.
    /// If the end was reached, and so was of no use, it is the end's.
    pub fn breaks(&self) -> Vec<RuleId> {
        let (mut open, mut rules) = (vec![0], Vec::new());
        let mut is_seen = vec![false; self.ids.len()];
        while let Some(place) = open.pop() {
            if !std::mem::replace(&mut is_seen[place as usize], true) {
                let before = open.len();
                self.add_unreached_needs(place, &mut open);
                rules.extend(self.way.supporters[place as usize].filter(|_| open.len() == before));
            }
        }
        rules
    }

    fn add_unreached_needs(&self, place: u32, literals: &mut Vec<u32>) {
        for &need in self.way.needs.get(place) {
            match self.way.signs[need as usize] {
                None => self.add_unreached_needs(need, literals),
                Some(_) => literals.extend((!self.is_reached[need as usize]).then_some(need)),
            }
        }
    }
}
