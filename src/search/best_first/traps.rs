//! Atoms that make a state a dead end by themselves, as does a box in a corner.
//!
//! Each atom that a search has met is looked into once, before its next turn. So the searches that
//! make few relaxed plans or none know these dead ends too.

use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::bits::{self, AtomId};
use super::catalogue::Catalogue;
use crate::task::{Losses, Node, Pacer, RelaxedPlanner, State};

/// The work that one search may put into atoms that are no traps, about a twentieth of a second.
const CREDIT: u64 = 10_000_000;

/// A trap pays for so many other atoms.
const REWARD: u64 = 10;

/// Saves the searches from looking into the same atom twice. Its answers do not depend on who asks
/// first, and each pays for them in full.
pub(super) struct TrapFinder<'a> {
    planner: &'a RelaxedPlanner<'a>,
    from: &'a State,
    losses: OnceLock<Losses<'a>>,
    lost: Mutex<FxHashMap<Node, Vec<Node>>>,
}

impl<'a> TrapFinder<'a> {
    pub fn new(planner: &'a RelaxedPlanner<'a>, from: &'a State) -> Self {
        Self {
            planner,
            from,
            losses: OnceLock::new(),
            lost: Mutex::default(),
        }
    }

    /// Tells a search of the traps among the atoms that it has met since the last call.
    pub fn update(&self, traps: &mut Traps, catalogue: &Catalogue, pacer: &Pacer) {
        let nodes = &catalogue.nodes;
        let losses = (self.losses).get_or_init(|| Losses::new(self.planner, self.from));
        let (known, mut planner) = (|| self.lost.lock().expect("no thread has panicked"), None);
        for (&node, atom) in nodes.iter().zip(0..).skip(traps.known) {
            if traps.credit == 0 || pacer.look() {
                break;
            }
            if !losses.excludes_any(node) || catalogue.is_fatal(atom) {
                continue;
            }
            let lost = known().get(&node).cloned();
            let lost = lost.unwrap_or_else(|| {
                let lost = losses.of(node, planner.get_or_insert_with(|| self.planner.clone()));
                known().insert(node, lost.clone());
                lost
            });
            traps.credit = traps.credit.saturating_sub(losses.price());
            if !lost.is_empty() {
                traps.credit += REWARD * losses.price();
                traps.lost.insert(atom, lost);
                bits::flip(&mut traps.atoms, atom);
            }
        }
        traps.known = nodes.len();
    }
}

/// The traps that one search knows.
pub(super) struct Traps {
    known: usize,
    credit: u64,
    atoms: Vec<u64>,
    /// For each trap, the targets of which a state must have one to be any good.
    lost: FxHashMap<AtomId, Vec<Node>>,
}

impl Traps {
    /// The first `known` atoms are those of the start and the goal, and so of no interest.
    pub fn new(known: usize) -> Self {
        Self {
            known,
            credit: CREDIT,
            atoms: Vec::new(),
            lost: FxHashMap::default(),
        }
    }

    /// Whether the state is known to be a dead end.
    pub fn catch(&self, state: &[u64], catalogue: &Catalogue) -> bool {
        bits::ones(
            state
                .iter()
                .zip(&self.atoms)
                .map(|(own, traps)| own & traps),
        )
        .any(|trap| !(catalogue.nodes_of(state)).any(|node| self.lost[&trap].contains(&node)))
    }
}
