//! The number of landmarks that the way to a state has yet to reach, or to reach again.

use std::iter::repeat;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::bits::{self, AtomId};
use super::catalogue::{Catalogue, MoveId};
use super::frontier::Current;
use super::width::Heuristic;
use crate::task::Landmarks;

pub(super) struct LandmarkCount {
    landmarks: Arc<Landmarks>,
    /// The sets of reached landmarks, and which of them each state has.
    sets: IndexSet<Vec<u64>, FxBuildHasher>,
    set_of: Vec<u32>,
    /// Of the last state: the landmarks that it has reached, and for each landmark the atoms that
    /// make it true and the reasons for it to be true, which follow from the set.
    state: Vec<u64>,
    reached: Vec<u64>,
    is_true: Vec<u64>,
    atoms: Vec<u32>,
    reasons: Vec<u32>,
    pub wanted: u32,
    work: u64,
}

impl LandmarkCount {
    pub fn new(landmarks: Arc<Landmarks>) -> Self {
        let count = landmarks.needs.len();
        // It starts at the empty state, in which the negations are true.
        let (mut is_true, mut atoms) = (vec![0; count.div_ceil(64)], vec![0; count]);
        let nodes = 0..landmarks.of_negation.len() as u32;
        for &id in nodes.flat_map(|node| landmarks.of_negation.get(node)) {
            bits::flip(&mut is_true, id);
            atoms[id as usize] = 1;
        }
        Self {
            landmarks,
            sets: IndexSet::default(),
            set_of: Vec::new(),
            state: Vec::new(),
            reached: vec![0; count.div_ceil(64)],
            is_true,
            atoms,
            reasons: vec![0; count],
            wanted: 0,
            work: 0,
        }
    }

    fn go_to(&mut self, state: &[u64], catalogue: &Catalogue) {
        for atom in bits::differences(&self.state, state) {
            self.work += 2;
            let change = if bits::contains(state, atom) { 1 } else { -1 };
            let node = catalogue.node(atom);
            let own = self.landmarks.of_node.get(node).iter().zip(repeat(change));
            let negation = self.landmarks.of_negation.get(node).iter();
            for (&id, change) in own.chain(negation.zip(repeat(-change))) {
                let atoms = &mut self.atoms[id as usize];
                let before = std::mem::replace(atoms, atoms.wrapping_add_signed(change));
                if before == 0 || *atoms == 0 {
                    bits::flip(&mut self.is_true, id);
                }
            }
        }
        self.state.clear();
        self.state.extend_from_slice(state);
    }

    fn is_wanted(&self, id: u32) -> bool {
        self.reasons[id as usize] > 0 || !bits::contains(&self.reached, id)
    }
}

impl Heuristic for LandmarkCount {
    fn enter(&mut self, current: &Current, _: u32, catalogue: &Catalogue) -> bool {
        self.go_to(current.state, catalogue);
        self.reached.clone_from(&self.is_true);
        if let Some(edge) = current.edge {
            let before = &self.sets[self.set_of[edge.parent as usize] as usize];
            (self.reached.iter_mut().zip(before)).for_each(|(own, before)| *own |= before);
        }
        let known = self.sets.get_index_of(&self.reached);
        let set = known.unwrap_or_else(|| self.sets.insert_full(self.reached.clone()).0) as u32;
        let ids = 0..self.atoms.len() as u32;
        if self.set_of.last() != Some(&set) {
            self.reasons.fill(0);
            self.reasons[..self.landmarks.targets].fill(1);
            for id in ids.clone().filter(|&id| !bits::contains(&self.reached, id)) {
                for &need in self.landmarks.needs.get(id) {
                    self.reasons[need as usize] += 1;
                }
            }
            self.work += ids.len() as u64;
        }
        self.set_of.resize(current.id as usize + 1, set);
        self.work += 20 + ids.len() as u64 / 4;
        let lacking = bits::ones(self.is_true.iter().map(|word| !word));
        let lacking = lacking.take_while(|id| ids.contains(id));
        self.wanted = lacking.filter(|&id| self.is_wanted(id)).count() as u32;
        true
    }

    fn distance(&mut self, _: &Current, step: MoveId, catalogue: &Catalogue) -> u32 {
        self.work += 10;
        let ids = |atoms: &[AtomId], negations: &[AtomId]| {
            let mut ids = SmallVec::<[u32; 8]>::new();
            for (atoms, lists) in [
                (atoms, &self.landmarks.of_node),
                (negations, &self.landmarks.of_negation),
            ] {
                for &atom in atoms {
                    (lists.get(catalogue.node(atom)).iter()).for_each(|&id| ids.push(id));
                }
            }
            ids.sort_unstable();
            ids
        };
        let (adds, deletes) = (catalogue.added(step), catalogue.deleted(step));
        let (mut added, deleted) = (ids(adds, deletes), ids(deletes, adds));
        added.dedup();
        let is_gained = |&&id: &&u32| self.atoms[id as usize] == 0 && self.is_wanted(id);
        let is_missed = |same: &&[u32]| {
            let id = same[0];
            let new = added
                .iter()
                .filter(|&&own| !bits::contains(&self.reached, own));
            let served = new.filter(|&&own| self.landmarks.needs.get(own).contains(&id));
            same.len() == self.atoms[id as usize] as usize
                && !added.contains(&id)
                && self.reasons[id as usize] as usize > served.count()
        };
        self.wanted + deleted.chunk_by(u32::eq).filter(is_missed).count() as u32
            - added.iter().filter(is_gained).count() as u32
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn bytes(&self) -> usize {
        4 * self.set_of.len() + self.sets.len() * (64 + 8 * self.reached.len())
    }
}
