//! Atoms that make a state a dead end by themselves, as does a box in a corner.
//!
//! Each atom is looked into once, when a search first meets it. So the searches that make few
//! relaxed plans or none know these dead ends too.

use rustc_hash::FxHashMap;

use super::bits::{self, AtomId};
use crate::task::{Losses, Node};

/// The work that may go into atoms that are no traps, about a fifth of a second.
const CREDIT: u64 = 40_000_000;

/// A trap pays for so many other atoms.
const REWARD: u64 = 10;

pub(super) struct Traps<'a> {
    losses: Losses<'a>,
    credit: u64,
    is_harmless: Vec<u64>,
    /// For each trap, the targets of which a state must have one to be any good.
    lost: FxHashMap<AtomId, Vec<Node>>,
}

impl<'a> Traps<'a> {
    pub fn new(losses: Losses<'a>) -> Self {
        Self {
            losses,
            credit: CREDIT,
            is_harmless: Vec::new(),
            lost: FxHashMap::default(),
        }
    }

    /// Whether the state is known to be a dead end. `nodes` has the node of each atom.
    pub fn catch(&mut self, state: &[u64], nodes: &[Node]) -> bool {
        (self.is_harmless).resize(self.is_harmless.len().max(state.len()), 0);
        for (at, word) in state.iter().enumerate() {
            for bit in bits::ones([word & !self.is_harmless[at]]) {
                let atom = 64 * at as AtomId + bit;
                if !self.lost.contains_key(&atom) {
                    self.look_into(atom, nodes[atom as usize]);
                }
                let mut own = bits::ones(state.iter().copied()).map(|id| &nodes[id as usize]);
                if (self.lost.get(&atom)).is_some_and(|lost| !own.any(|node| lost.contains(node))) {
                    return true;
                }
            }
        }
        false
    }

    fn look_into(&mut self, atom: AtomId, node: Node) {
        let before = self.losses.work();
        match (before < self.credit).then(|| self.losses.of(node)) {
            Some(lost) if !lost.is_empty() => {
                self.credit += REWARD * (self.losses.work() - before);
                self.lost.insert(atom, lost);
            }
            _ => bits::flip(&mut self.is_harmless, atom),
        }
    }
}
