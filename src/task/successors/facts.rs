//! The true atoms, indexed for joins.

use std::cell::RefCell;
use std::slice::ChunksExact;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Generator;
use super::derive::Deriver;
use super::difference::{Change, Difference, has};
use super::steps::{Step, Trigger};
use super::symmetry::mix;
use crate::task::{Atom, Instance, Pacer, State};

/// The tuples of a static predicate, grouped by a hash of their objects at some positions.
pub(super) struct StaticIndex {
    /// Tuples have this many places, and at least one.
    stride: usize,
    objects: Vec<u32>,
    groups: FxHashMap<u64, (usize, usize)>,
}

fn hash(objects: impl Iterator<Item = u32>) -> u64 {
    objects.fold(0, |hash: u64, object| {
        hash.rotate_left(21) ^ u64::from(object)
    })
}

impl StaticIndex {
    pub fn new(tuples: &[Vec<u32>], positions: &[usize]) -> Self {
        let key = |tuple: &Vec<u32>| hash(positions.iter().map(|&at| tuple[at]));
        let mut order: Vec<(u64, usize)> = tuples.iter().map(key).zip(0..).collect();
        order.sort_unstable();
        let stride = tuples.first().map_or(0, Vec::len).max(1);
        let (mut objects, mut groups) = (Vec::new(), FxHashMap::default());
        for group in order.chunk_by(|left, right| left.0 == right.0) {
            let start = objects.len();
            group
                .iter()
                .for_each(|&(_, tuple)| objects.extend(&tuples[tuple]));
            objects.resize(start + group.len() * stride, 0);
            groups.insert(group[0].0, (start, objects.len()));
        }
        Self {
            stride,
            objects,
            groups,
        }
    }

    /// The tuples with these objects at the index's positions, and perhaps others.
    pub fn get(&self, key: impl Iterator<Item = u32>) -> ChunksExact<'_, u32> {
        let (start, end) = self.groups.get(&hash(key)).copied().unwrap_or_default();
        self.objects[start..end].chunks_exact(self.stride)
    }
}

/// The true atoms of one state.
#[derive(Clone, Default)]
pub(super) struct Store {
    atoms: FxHashSet<Atom>,
    /// For each fluent index, the atoms by key. They are sorted, so that the order of successors
    /// does not depend on how the root came about.
    indexes: Vec<FxHashMap<u64, SmallVec<[Atom; 2]>>>,
    fingerprint: u128,
}

/// The state from which a search starts. Its nodes are differences from it.
pub(crate) struct Root<'a> {
    pub(super) generator: &'a Generator,
    pub(super) instance: &'a Instance,
    store: Store,
    /// Made for the first step that can change derived atoms.
    deriver: RefCell<Option<Box<Deriver>>>,
}

impl<'a> Root<'a> {
    pub fn new(generator: &'a Generator, instance: &'a Instance, state: &State) -> Self {
        let mut root = Self {
            generator,
            instance,
            store: Store {
                indexes: vec![FxHashMap::default(); generator.fluents.len()],
                ..Store::default()
            },
            deriver: RefCell::default(),
        };
        root.store.atoms.reserve(2 * state.atoms().len());
        root.commit(Difference {
            added: state.atoms(),
            deleted: &[],
        });
        root
    }

    /// A root of the same task for another state.
    pub(super) fn sibling(&self, store: Store) -> Self {
        Self {
            store,
            deriver: RefCell::default(),
            ..*self
        }
    }

    pub(super) fn into_store(self) -> Store {
        self.store
    }

    pub fn contains(&self, atom: Atom) -> bool {
        self.store.atoms.contains(&atom)
    }

    pub fn state(&self) -> State {
        self.store.atoms.iter().copied().collect()
    }

    /// A 128-bit hash of the state.
    pub fn fingerprint(&self) -> u128 {
        self.store.fingerprint
    }

    /// By predicate and truth value, roughly how many atoms and objects the joins look at that
    /// start from such a literal.
    pub fn trigger_costs(&self) -> Vec<[usize; 2]> {
        let cost = |step: &Step| match step {
            Step::Objects { range, .. } => self.generator.ranges[*range].members.len(),
            Step::Fluent { index, key, .. } if key.arguments.is_empty() => self.store.indexes
                [*index]
                .get(&key.base)
                .map_or(1, SmallVec::len),
            _ => 1,
        };
        let total = |triggers: &Vec<Trigger>| {
            triggers
                .iter()
                .flat_map(|trigger| &trigger.steps)
                .map(cost)
                .sum()
        };
        self.generator
            .triggers
            .iter()
            .map(|both| both.each_ref().map(total))
            .collect()
    }

    pub fn commit(&mut self, change: Difference) {
        (change.literals()).for_each(|(atom, is_true)| self.set(atom, is_true));
        if let Some(deriver) = self.deriver.get_mut() {
            deriver.root_moved(change);
        }
    }

    /// Flips an atom, and does not tell the deriver.
    pub(super) fn set(&mut self, atom: Atom, is_true: bool) {
        let (generator, instance, store) = (self.generator, self.instance, &mut self.store);
        store.fingerprint ^= mix(0, atom.0);
        if is_true {
            store.atoms.insert(atom);
        } else {
            store.atoms.remove(&atom);
        }
        for &id in &generator.indexes_of[instance.predicate(atom) as usize] {
            let index = &generator.fluents[id];
            let fits = |(object, range): (u32, &Option<usize>)| {
                range.is_none_or(|range| generator.ranges[range].contains(object))
            };
            if instance.objects_of(atom).zip(&index.ranges).all(fits) {
                let atoms = store.indexes[id].entry(atom.0 & index.mask).or_default();
                match atoms.binary_search(&atom) {
                    Ok(at) => drop(atoms.remove(at)),
                    Err(at) => atoms.insert(at, atom),
                }
            }
        }
    }
}

/// A state, as the root and a difference.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub root: &'a Root<'a>,
    pub difference: Difference<'a>,
}

impl<'a> View<'a> {
    pub fn holds(&self, atom: Atom) -> bool {
        if self.root.contains(atom) {
            !has(self.difference.deleted, atom)
        } else {
            has(self.difference.added, atom)
        }
    }

    /// Adds to a step from this state the derived atoms that change with it.
    pub(super) fn derive(self, step: &mut Change, pacer: &Pacer) {
        let root = self.root;
        let start = || Box::new(Deriver::new(root.generator, root.store.clone()));
        (root.deriver.borrow_mut().get_or_insert_with(start)).complete(self, step, pacer);
    }

    /// Whether `visit` is true of some true atom with this key in this index.
    pub(super) fn any(&self, index: usize, key: u64, mut visit: impl FnMut(Atom) -> bool) -> bool {
        let Difference { added, deleted } = self.difference;
        let mask = self.root.generator.fluents[index].mask;
        let old = self.root.store.indexes[index]
            .get(&key)
            .map_or(&[][..], |atoms| atoms);
        let new = &added[added.partition_point(|atom| atom.0 < key)..];
        let new = new.iter().take_while(|atom| atom.0 <= key | !mask);
        let old = old.iter().filter(|&&atom| !has(deleted, atom));
        old.chain(new.filter(|atom| atom.0 & mask == key))
            .any(|&atom| visit(atom))
    }
}
