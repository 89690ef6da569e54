//! Atoms that make a state a dead end by themselves, as does a box in a corner.
//!
//! Each atom that a search has met is looked into once, between two rounds. So the searches that
//! make few relaxed plans or none know these dead ends too.

use rustc_hash::FxHashMap;

use super::bits::{self, AtomId};
use crate::task::{Losses, Node, Pacer};

/// The work that may go into atoms that are no traps, about a fifth of a second.
const CREDIT: u64 = 40_000_000;

/// A trap pays for so many other atoms.
const REWARD: u64 = 10;

/// Looks for traps on behalf of all searches.
pub(super) struct TrapFinder<'a> {
    losses: Losses<'a>,
    credit: u64,
    lost: FxHashMap<Node, Vec<Node>>,
}

impl<'a> TrapFinder<'a> {
    pub fn new(losses: Losses<'a>) -> Self {
        Self {
            losses,
            credit: CREDIT,
            lost: FxHashMap::default(),
        }
    }

    /// Tells a search of the traps among the atoms that it has met since the last call.
    pub fn update(&mut self, traps: &mut Traps, nodes: &[Node], pacer: &Pacer) {
        for (&node, atom) in nodes.iter().zip(0..).skip(traps.known) {
            let before = self.losses.work();
            let lost = self.lost.entry(node).or_insert_with(|| {
                match before < self.credit && !pacer.look() {
                    true => self.losses.of(node),
                    false => Vec::new(),
                }
            });
            if !lost.is_empty() {
                self.credit += REWARD * (self.losses.work() - before);
                traps.lost.insert(atom, lost.clone());
                bits::flip(&mut traps.atoms, atom);
            }
        }
        traps.known = nodes.len();
    }
}

/// The traps that one search knows.
#[derive(Default)]
pub(super) struct Traps {
    known: usize,
    atoms: Vec<u64>,
    /// For each trap, the targets of which a state must have one to be any good.
    lost: FxHashMap<AtomId, Vec<Node>>,
}

impl Traps {
    /// Whether the state is known to be a dead end. `nodes` has the node of each atom.
    pub fn catch(&self, state: &[u64], nodes: &[Node]) -> bool {
        let own = || bits::ones(state.iter().copied()).map(|id| &nodes[id as usize]);
        bits::ones(
            state
                .iter()
                .zip(&self.atoms)
                .map(|(own, traps)| own & traps),
        )
        .any(|trap| !own().any(|node| self.lost[&trap].contains(node)))
    }
}
