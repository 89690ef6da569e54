//! Novelty for k ≥ 2, judged from a node's difference alone.
//!
//! Every tuple of the root's atoms has been seen. So a new tuple has some added atoms, and for
//! those it is enough to know which of the root's atoms were deleted whenever they were true.
//! Negations are among the atoms as [`Change::set_with_negations`](crate::task::Change) lists them.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::task::{Atom, Difference, Pacer, Symmetry, has};

/// What is known of an atom that is false at the root.
struct Seen {
    /// The root's atoms that have never been true with it.
    missing: SmallVec<[Atom; 2]>,
    /// A bit for each atom with a smaller id that has been true with it.
    partners: SmallVec<[u64; 2]>,
}

/// The table of IW(2).
#[derive(Default)]
pub(super) struct Pairs {
    ids: FxHashMap<Atom, u32>,
    seen: Vec<Seen>,
    heap_bytes: usize,
    current: Vec<u32>,
}

impl Pairs {
    pub fn clear(&mut self) {
        self.ids.clear();
        self.seen.clear();
        self.heap_bytes = 0;
    }

    pub fn bytes(&self) -> usize {
        self.heap_bytes + self.seen.len() * (size_of::<Seen>() + 2 * size_of::<(Atom, u32)>())
    }

    fn enter(&mut self, atom: Atom, deleted: &[Atom]) -> u32 {
        let id = self.seen.len() as u32;
        self.ids.insert(atom, id);
        self.heap_bytes += size_of_val(deleted);
        self.seen.push(Seen {
            missing: SmallVec::from_slice(deleted),
            partners: SmallVec::new(),
        });
        id
    }

    /// Marks the tuples of a node whose parent's are marked, and says whether one was new.
    pub fn insert(&mut self, node: Difference, made_true: &[Atom]) -> bool {
        let known = self.seen.len();
        self.current.clear();
        for &atom in node.added {
            let id = match self.ids.get(&atom) {
                Some(&id) => id,
                None => self.enter(atom, node.deleted),
            };
            self.current.push(id);
        }
        let mut is_novel = self.seen.len() > known;
        let restores = made_true.iter().any(|&atom| !has(node.added, atom));
        for (&atom, &id) in node.added.iter().zip(&self.current) {
            let is_new = has(made_true, atom);
            if is_new || restores {
                let missing = &mut self.seen[id as usize].missing;
                if !missing.iter().all(|&atom| has(node.deleted, atom)) {
                    missing.retain(|atom| has(node.deleted, *atom));
                    is_novel = true;
                }
            }
            if !is_new {
                continue;
            }
            for &other in self.current.iter().filter(|&&other| other != id) {
                let (partners, low) = (
                    &mut self.seen[id.max(other) as usize].partners,
                    id.min(other) as usize,
                );
                if partners.len() <= low / 64 {
                    self.heap_bytes += 8 * (low / 64 + 1 - partners.len());
                    partners.resize(low / 64 + 1, 0);
                }
                is_novel |= partners[low / 64] >> (low % 64) & 1 == 0;
                partners[low / 64] |= 1 << (low % 64);
            }
        }
        is_novel
    }
}

/// The table of IW(2) in which tuples count as one if swaps of interchangeable objects can turn
/// them into each other. Without it, each further member of a class would pass for novel.
#[derive(Default)]
pub(super) struct Orbits {
    /// For each added atom, the root's atoms that have never been true with it, renamed after it.
    missing: FxHashMap<Atom, SmallVec<[Atom; 2]>>,
    pairs: FxHashSet<(Atom, Atom)>,
}

impl Orbits {
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub fn bytes(&self) -> usize {
        self.missing.capacity() * size_of::<(Atom, Seen)>()
            + self.pairs.capacity() * size_of::<[Atom; 2]>()
    }

    /// As [`Pairs::insert`].
    pub fn insert(&mut self, node: Difference, made_true: &[Atom], symmetry: &Symmetry) -> bool {
        let restores = made_true.iter().any(|&atom| !has(node.added, atom));
        let mut is_novel = false;
        for &atom in node
            .added
            .iter()
            .filter(|&&atom| restores || has(made_true, atom))
        {
            let mut renaming = symmetry.renaming();
            let name = renaming.rename(atom).0;
            // The root's atoms that are deleted along with all that are like them.
            let mut gone = || -> SmallVec<[Atom; 2]> {
                let names: SmallVec<[_; 8]> = node
                    .deleted
                    .iter()
                    .map(|&other| renaming.peek(other))
                    .collect();
                let is_whole = |named: &&(Atom, usize)| {
                    names.iter().filter(|other| other == named).count() == named.1
                };
                names.iter().filter(is_whole).map(|named| named.0).collect()
            };
            match self.missing.entry(name) {
                Entry::Vacant(entry) => {
                    entry.insert(gone());
                    is_novel = true;
                }
                Entry::Occupied(mut entry) => {
                    let missing = entry.get_mut();
                    // An atom without twins is its own name, so most need no renaming.
                    let stays = |&other: &Atom| has(node.deleted, other) && symmetry.fixes(other);
                    if !missing.iter().all(stays) {
                        let (before, gone) = (missing.len(), gone());
                        missing.retain(|other| gone.contains(other));
                        is_novel |= missing.len() < before;
                    }
                }
            }
            for &other in node.added.iter().filter(|&&other| other != atom) {
                if self.pairs.insert((name, renaming.peek(other).0)) {
                    let mut reverse = symmetry.renaming();
                    self.pairs
                        .insert((reverse.rename(other).0, reverse.rename(atom).0));
                    is_novel = true;
                }
            }
        }
        is_novel
    }
}

type Tuple = SmallVec<[Atom; 3]>;

/// The table of IW(k) for any k.
#[derive(Default)]
pub(super) struct Tuples {
    /// For each set of added atoms: what was deleted in each node that had a new tuple with them.
    deleted_with: FxHashMap<Tuple, Vec<Box<[Atom]>>>,
    heap_bytes: usize,
}

impl Tuples {
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub fn bytes(&self) -> usize {
        self.heap_bytes + self.deleted_with.capacity() * size_of::<(Tuple, Vec<Box<[Atom]>>)>()
    }

    /// Marks the tuples of a node, and says whether one was new. Gives up past `room` bytes.
    pub fn insert(&mut self, k: usize, node: Difference, room: usize, pacer: &Pacer) -> bool {
        let mut is_novel = false;
        // The places in `node.added` of the subset at hand, which runs through them in order.
        let (mut places, mut next) = (Vec::new(), 0);
        while !pacer.tick() && self.bytes() <= room {
            if next < node.added.len() && places.len() < k {
                places.push(next);
                let tuple = places.iter().map(|&place| node.added[place]).collect();
                let earlier = self.deleted_with.entry(tuple).or_default();
                if escapes(
                    earlier,
                    node.deleted,
                    &mut Vec::new(),
                    k - places.len(),
                    pacer,
                ) {
                    earlier.push(node.deleted.into());
                    self.heap_bytes += 64 + size_of_val(node.deleted);
                    is_novel = true;
                }
            } else {
                let Some(last) = places.pop() else { break };
                next = last;
            }
            next += 1;
        }
        is_novel
    }
}

/// Whether `chosen` and at most `room` more of the root's atoms, none of them `deleted`, can be
/// such that each earlier node had deleted one.
fn escapes(
    earlier: &[Box<[Atom]>],
    deleted: &[Atom],
    chosen: &mut Vec<Atom>,
    room: usize,
    pacer: &Pacer,
) -> bool {
    let is_unhit = |atoms: &[Atom]| !chosen.iter().any(|&atom| has(atoms, atom));
    let Some(first) = earlier.iter().position(|atoms| is_unhit(atoms)) else {
        return true;
    };
    let mut options = earlier[first].iter().filter(|&&atom| !has(deleted, atom));
    room > 0
        && !pacer.tick()
        && options.any(|&atom| {
            chosen.push(atom);
            let found = escapes(&earlier[first + 1..], deleted, chosen, room - 1, pacer);
            chosen.pop();
            found
        })
}
