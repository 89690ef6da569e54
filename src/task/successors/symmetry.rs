//! Objects that the state, the static atoms and the goal cannot tell apart.
//!
//! An object's signature is the set of the atoms that it is in, with itself left blank, kept as a
//! sum of 128-bit hashes. Swapping two objects with the same signature changes no atom's truth.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::difference::Difference;
use crate::task::{Atom, Instance, State};

const NONE: u32 = u32::MAX;

/// Stirs `value` into `hash`.
pub(super) fn mix(hash: u128, value: u64) -> u128 {
    const ODD: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;
    let stir = |hash: u128| (hash ^ hash >> 64).wrapping_mul(ODD);
    stir(stir(stir(hash.wrapping_add(ODD) ^ u128::from(value))))
}

fn hash_around(blank: u32, symbol: u64, objects: impl Iterator<Item = u32>) -> u128 {
    let objects = objects.map(|object| if object == blank { NONE } else { object });
    objects.fold(mix(0, symbol), |hash, object| mix(hash, object.into()))
}

/// The part of each signature that no state changes. `None` marks an object that is like no other
/// in any state, as are the constants.
pub(super) fn fixed_signatures(instance: &Instance) -> Vec<Option<u128>> {
    let mut signatures = vec![0u128; instance.objects.len()];
    let mut add = |symbol: u64, tuple: &[u32]| {
        for &object in tuple {
            let signature = &mut signatures[object as usize];
            *signature = signature.wrapping_add(hash_around(object, symbol, tuple.iter().copied()));
        }
    };
    for (tuples, symbol) in instance.static_relations().zip(0..) {
        tuples.iter().for_each(|tuple| add(symbol, tuple));
    }
    let mut counts: FxHashMap<u128, u32> = FxHashMap::default();
    signatures
        .iter()
        .for_each(|&signature| *counts.entry(signature).or_default() += 1);
    let shared = |signature| (counts[&signature] > 1).then_some(signature);
    let mut signatures: Vec<_> = signatures.into_iter().map(shared).collect();
    signatures[..instance.vocabulary.constants.len()].fill(None);
    signatures
}

/// An object's neighbours in its class, which is sorted.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Link {
    previous: u32,
    next: u32,
}

const ALONE: Link = Link {
    previous: NONE,
    next: NONE,
};

/// The classes of interchangeable objects at the root of a search.
pub(crate) struct Symmetry<'a> {
    instance: &'a Instance,
    signatures: Vec<Option<u128>>,
    /// The place of each class in `members`.
    classes: FxHashMap<u128, u32>,
    /// Those at the `vacant` places are empty.
    members: Vec<SmallVec<[u32; 4]>>,
    vacant: Vec<u32>,
    /// By object that has a signature.
    class_of: Vec<u32>,
    links: Vec<Link>,
    /// The objects that have no previous one.
    firsts: FixedBitSet,
    /// The number of objects that have a signature.
    signed: usize,
}

impl<'a> Symmetry<'a> {
    pub(super) fn new(instance: &'a Instance, fixed: &[Option<u128>], state: &State) -> Self {
        let mut symmetry = Self {
            instance,
            signatures: fixed.to_vec(),
            classes: FxHashMap::default(),
            links: vec![ALONE; fixed.len()],
            firsts: FixedBitSet::from_iter(0..fixed.len()),
            members: Vec::new(),
            vacant: Vec::new(),
            class_of: vec![NONE; fixed.len()],
            signed: fixed.iter().flatten().count(),
        };
        symmetry.classes.reserve(symmetry.signed);
        symmetry.sign(Difference {
            added: state.atoms(),
            deleted: &[],
        });
        (0..fixed.len() as u32).for_each(|object| symmetry.enter(object));
        symmetry
    }

    /// The number of objects for which another one stands.
    pub fn redundant(&self) -> usize {
        self.signed - self.classes.len()
    }

    /// The object before this one in its class.
    #[inline]
    pub fn previous(&self, object: u32) -> Option<u32> {
        Some(self.links[object as usize].previous).filter(|&previous| previous != NONE)
    }

    /// The next object after this one that is the first of its class, is `used`, or follows one
    /// that is. All between them are stood in for. It is `u32::MAX` if there is none.
    pub fn next_representative(&self, object: u32, used: impl Iterator<Item = u32>) -> u32 {
        let (after, bits) = (object as usize + 1, usize::BITS as usize);
        let words = self.firsts.as_slice().iter().enumerate().skip(after / bits);
        let mut later = words.map(|(at, &word)| match at == after / bits {
            true => (at, word & usize::MAX << (after % bits)),
            false => (at, word),
        });
        let first = later.find(|own| own.1 != 0);
        let first = first.map_or(NONE, |(at, word)| {
            (at * bits) as u32 + word.trailing_zeros()
        });
        let opened = used.flat_map(|own| [own, self.links[own as usize].next]);
        opened.filter(|&own| own > object).fold(first, u32::min)
    }

    /// Whether one of the objects is interchangeable with another.
    #[inline]
    pub fn has_twins(&self, objects: &[u32]) -> bool {
        let has_twin = |&object: &u32| self.links[object as usize] != ALONE;
        objects.iter().any(has_twin)
    }

    /// Whether every renaming leaves the atom as it is, since none of its objects has a twin.
    #[inline]
    pub fn fixes(&self, atom: Atom) -> bool {
        let mut objects = self.instance.objects_of(atom);
        objects.all(|object| self.links[object as usize] == ALONE)
    }

    /// The name that the atom gets if it is the first to be renamed.
    #[inline]
    pub fn canonical(&self, atom: Atom) -> Atom {
        match self.fixes(atom) {
            true => atom,
            false => self.renaming().rename(atom).0,
        }
    }

    /// A renaming that has met no object yet.
    pub fn renaming(&self) -> Renaming<'_> {
        Renaming {
            symmetry: self,
            images: SmallVec::new(),
        }
    }

    pub fn commit(&mut self, change: Difference) {
        let mut moved: Vec<u32> = change
            .atoms()
            .flat_map(|&atom| self.instance.objects_of(atom))
            .filter(|&object| self.signatures[object as usize].is_some())
            .collect();
        moved.sort_unstable();
        moved.dedup();
        moved.iter().for_each(|&object| self.leave(object));
        self.sign(change);
        moved.iter().for_each(|&object| self.enter(object));
    }

    fn sign(&mut self, change: Difference) {
        let instance = self.instance;
        for (atom, is_true) in change.literals() {
            for object in instance.objects_of(atom) {
                if let Some(signature) = &mut self.signatures[object as usize] {
                    let hash = hash_around(
                        object,
                        instance.predicate(atom).into(),
                        instance.objects_of(atom),
                    );
                    *signature =
                        signature.wrapping_add(if is_true { hash } else { hash.wrapping_neg() });
                }
            }
        }
    }

    fn enter(&mut self, object: u32) {
        let Some(signature) = self.signatures[object as usize] else {
            return;
        };
        let place = *self.classes.entry(signature).or_insert_with(|| {
            self.vacant.pop().unwrap_or_else(|| {
                self.members.push(SmallVec::new());
                self.members.len() as u32 - 1
            })
        });
        self.class_of[object as usize] = place;
        let class = &mut self.members[place as usize];
        let rank = class.partition_point(|&member| member < object);
        let at = |rank: usize| class.get(rank).copied().unwrap_or(NONE);
        let (previous, next) = (at(rank.wrapping_sub(1)), at(rank));
        class.insert(rank, object);
        self.link(previous, object);
        self.link(object, next);
    }

    fn leave(&mut self, object: u32) {
        let Some(signature) = self.signatures[object as usize] else {
            return;
        };
        let class = &mut self.members[self.class_of[object as usize] as usize];
        class.remove(class.partition_point(|&member| member < object));
        if class.is_empty() {
            self.vacant.extend(self.classes.remove(&signature));
        }
        let Link { previous, next } = self.links[object as usize];
        self.link(previous, next);
    }

    fn link(&mut self, previous: u32, next: u32) {
        if let Some(link) = self.links.get_mut(previous as usize) {
            link.next = next;
        }
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = previous;
            self.firsts.set(next as usize, previous == NONE);
        }
    }
}

/// Renames objects, as it meets them, to the first members of their classes. So two lists of atoms
/// come out the same exactly if swaps can turn one into the other.
pub(crate) struct Renaming<'a> {
    symmetry: &'a Symmetry<'a>,
    images: SmallVec<[(u32, u32); 4]>,
}

impl Renaming<'_> {
    /// As [`rename`](Self::rename), after which it forgets the atom's objects.
    #[inline]
    pub fn peek(&mut self, atom: Atom) -> (Atom, usize) {
        if self.symmetry.fixes(atom) {
            return (atom, 1);
        }
        let met = self.images.len();
        let renamed = self.rename(atom);
        self.images.truncate(met);
        renamed
    }

    /// The renamed atom, and the number of atoms that would have been given that name.
    pub fn rename(&mut self, atom: Atom) -> (Atom, usize) {
        let Symmetry {
            instance,
            links,
            members,
            class_of,
            ..
        } = self.symmetry;
        let mut orbit: usize = 1;
        let objects = instance.objects_of(atom).map(|object| {
            if links[object as usize] == ALONE {
                return object;
            }
            let class = &members[class_of[object as usize] as usize];
            let (mut image, mut free) = (class[0], class.len());
            for &(earlier, its_image) in &self.images {
                if earlier == object {
                    return its_image;
                } else if class_of[earlier as usize] == class_of[object as usize] {
                    (image, free) = (links[its_image as usize].next, free - 1);
                }
            }
            self.images.push((object, image));
            orbit = orbit.saturating_mul(free);
            image
        });
        (instance.pack(instance.predicate(atom), objects), orbit)
    }
}
