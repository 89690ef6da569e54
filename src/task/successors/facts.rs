//! The true atoms, indexed for joins.

use std::cell::RefCell;
use std::slice;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Generator;
use super::difference::{Change, Difference, FEW, has};
use super::steps::{Step, Trigger};
use super::symmetry::mix;
use crate::task::{Atom, Instance, State};

/// The true atoms of one state.
#[derive(Clone, Default)]
struct Store {
    atoms: FxHashSet<Atom>,
    /// For each fluent index, the atoms by key. They are sorted, so that the order of successors
    /// does not depend on how the root came about.
    indexes: Vec<FxHashMap<u64, SmallVec<[Atom; 2]>>>,
    fingerprint: u128,
}

/// A copy of a root, on which derived atoms are worked out.
pub(super) struct Scratch {
    store: Store,
    /// How it differs from the root.
    offset: Change,
    sum: Change,
    work: Work,
}

/// The derived atoms that wait to be looked at, by stratum, and all atoms that have flipped.
pub(super) struct Work {
    pub suspects: Vec<Vec<Atom>>,
    pub hopefuls: Vec<Vec<Atom>>,
    pub flipped: Vec<Atom>,
    pub binding: Vec<u32>,
}

impl Work {
    pub fn new(generator: &Generator) -> Self {
        Self {
            suspects: vec![Vec::new(); generator.axioms.strata],
            hopefuls: vec![Vec::new(); generator.axioms.strata],
            flipped: Vec::new(),
            binding: generator.binding(),
        }
    }
}

/// The state from which a search starts. Its nodes are differences from it.
pub(crate) struct Root<'a> {
    pub(super) generator: &'a Generator,
    pub(super) instance: &'a Instance,
    store: Store,
    /// Made for the first step that can change derived atoms.
    pub(super) copy: RefCell<Option<Box<Scratch>>>,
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
            copy: RefCell::default(),
        };
        root.store.atoms.reserve(2 * state.atoms().len());
        root.commit(Difference {
            added: state.atoms(),
            deleted: &[],
        });
        root
    }

    #[inline]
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
        if let Some(copy) = self.copy.get_mut() {
            (copy.sum).set_to_sum(change.reversed(), copy.offset.get());
            std::mem::swap(&mut copy.offset, &mut copy.sum);
        }
    }

    /// Flips an atom, and does not tell the copy.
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
            let fits = |(at, range): (usize, &Option<usize>)| {
                let object = instance.object(atom, index.ranges.len(), at);
                range.is_none_or(|range| generator.ranges[range].contains(object))
            };
            if index.ranges.iter().enumerate().all(fits) {
                let atoms = store.indexes[id].entry(atom.0 & index.mask).or_default();
                match atoms.binary_search(&atom) {
                    Ok(at) => drop(atoms.remove(at)),
                    Err(at) if at == atoms.len() => atoms.push(atom),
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
    #[inline(always)]
    pub fn holds(&self, atom: Atom) -> bool {
        let (was_true, Difference { added, deleted }) = (self.root.contains(atom), self.difference);
        was_true != has(if was_true { deleted } else { added }, atom)
    }

    /// Lends this state as a root of its own, which must be given back as it was.
    pub(super) fn with_copy(self, borrow: impl FnOnce(&mut Root, &mut Work)) {
        let mut copy = self.root.copy.borrow_mut();
        let copy = copy.get_or_insert_with(|| {
            Box::new(Scratch {
                store: self.root.store.clone(),
                offset: Change::default(),
                sum: Change::default(),
                work: Work::new(self.root.generator),
            })
        });
        let mut root = Root {
            store: std::mem::take(&mut copy.store),
            copy: RefCell::default(),
            ..*self.root
        };
        if copy.offset.get() != self.difference {
            (copy.sum).set_to_sum(copy.offset.get().reversed(), self.difference);
            root.commit(copy.sum.get());
            copy.offset.set(self.difference);
        }
        borrow(&mut root, &mut copy.work);
        copy.store = root.store;
    }

    /// The true atoms with this key in this index.
    #[inline(always)]
    pub(super) fn matches(&self, index: usize, key: u64) -> Matches<'a> {
        let atoms = self.root.store.indexes[index].get(&key);
        let mut added = self.difference.added;
        if added.len() > FEW {
            added = &added[added.partition_point(|atom| atom.0 < key)..];
        }
        Matches {
            old: atoms.map_or(&[][..], |atoms| atoms).iter(),
            deleted: self.difference.deleted,
            added: added.iter(),
            key,
            mask: self.root.generator.fluents[index].mask,
        }
    }
}

/// The atoms of the root that are not deleted, and then the added ones that have the key.
pub(super) struct Matches<'a> {
    pub old: slice::Iter<'a, Atom>,
    deleted: &'a [Atom],
    added: slice::Iter<'a, Atom>,
    key: u64,
    mask: u64,
}

impl Iterator for Matches<'_> {
    type Item = Atom;

    #[inline(always)]
    fn next(&mut self) -> Option<Atom> {
        for &atom in &mut self.old {
            if !has(self.deleted, atom) {
                return Some(atom);
            }
        }
        for &atom in &mut self.added {
            if atom.0 & self.mask == self.key {
                return Some(atom);
            } else if atom.0 > self.key | !self.mask {
                break;
            }
        }
        None
    }
}
