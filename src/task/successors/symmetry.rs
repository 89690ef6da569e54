//! Objects that the state, the static atoms and the goal cannot tell apart.
//!
//! An object's signature is the set of the atoms that it is in, with itself left blank, kept as a
//! sum of 128-bit hashes. Swapping two objects with the same signature changes no atom's truth.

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
    for &(atom, _) in instance.goals.iter().filter(|goal| !goal.1) {
        add(
            !u64::from(instance.predicate(atom)),
            &instance.objects_of(atom).collect::<Vec<_>>(),
        );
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

/// An object's place in its class, which is sorted.
#[derive(Clone, Copy)]
struct Link {
    first: u32,
    previous: u32,
    next: u32,
    size: u32,
}

/// The classes of interchangeable objects at the root of a search.
pub(crate) struct Symmetry<'a> {
    instance: &'a Instance,
    signatures: Vec<Option<u128>>,
    classes: FxHashMap<u128, SmallVec<[u32; 4]>>,
    links: Vec<Link>,
    /// The number of objects that have a signature.
    members: usize,
}

impl<'a> Symmetry<'a> {
    pub(super) fn new(instance: &'a Instance, fixed: &[Option<u128>], state: &State) -> Self {
        let alone = |first| Link {
            first,
            previous: NONE,
            next: NONE,
            size: 1,
        };
        let mut symmetry = Self {
            instance,
            signatures: fixed.to_vec(),
            classes: FxHashMap::default(),
            links: (0..fixed.len() as u32).map(alone).collect(),
            members: fixed.iter().flatten().count(),
        };
        symmetry.classes.reserve(symmetry.members);
        symmetry.sign(Difference {
            added: state.atoms(),
            deleted: &[],
        });
        symmetry.enter((0..fixed.len() as u32).collect(), Vec::new());
        symmetry
    }

    /// The number of objects for which another one stands.
    pub fn redundant(&self) -> usize {
        self.members - self.classes.len()
    }

    /// The object before this one in its class.
    #[inline]
    pub fn previous(&self, object: u32) -> Option<u32> {
        Some(self.links[object as usize].previous).filter(|&previous| previous != NONE)
    }

    /// Whether one of the objects is interchangeable with another.
    #[inline]
    pub fn has_twins(&self, objects: &[u32]) -> bool {
        let has_twin = |&object: &u32| self.links[object as usize].size > 1;
        objects.iter().any(has_twin)
    }

    /// Whether every renaming leaves the atom as it is, since none of its objects has a twin.
    #[inline]
    pub fn fixes(&self, atom: Atom) -> bool {
        let mut objects = self.instance.objects_of(atom);
        objects.all(|object| self.links[object as usize].size == 1)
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
        let mut left = Vec::new();
        for &object in &moved {
            if let Some(signature) = self.signatures[object as usize] {
                self.classes
                    .entry(signature)
                    .or_default()
                    .retain(|member| *member != object);
                left.push(signature);
            }
        }
        self.sign(change);
        self.enter(moved, left);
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

    /// Puts objects into their classes, and links up those and the `stale` ones.
    fn enter(&mut self, objects: Vec<u32>, mut stale: Vec<u128>) {
        for object in objects {
            if let Some(signature) = self.signatures[object as usize] {
                let class = self.classes.entry(signature).or_default();
                class.insert(class.partition_point(|&member| member < object), object);
                stale.push(signature);
            }
        }
        stale.sort_unstable();
        stale.dedup();
        for signature in stale {
            let class = &self.classes[&signature];
            for (rank, &object) in class.iter().enumerate() {
                let neighbour = |rank: usize| class.get(rank).copied().unwrap_or(NONE);
                self.links[object as usize] = Link {
                    first: class[0],
                    previous: neighbour(rank.wrapping_sub(1)),
                    next: neighbour(rank + 1),
                    size: class.len() as u32,
                };
            }
            if class.is_empty() {
                self.classes.remove(&signature);
            }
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
            instance, links, ..
        } = self.symmetry;
        let mut orbit: usize = 1;
        let objects = instance.objects_of(atom).map(|object| {
            let Link { first, size, .. } = links[object as usize];
            if size == 1 {
                return object;
            }
            let (mut image, mut free) = (first, size);
            for &(earlier, its_image) in &self.images {
                if earlier == object {
                    return its_image;
                } else if links[earlier as usize].first == first {
                    (image, free) = (links[its_image as usize].next, free - 1);
                }
            }
            self.images.push((object, image));
            orbit = orbit.saturating_mul(free as usize);
            image
        });
        (instance.pack(instance.predicate(atom), objects), orbit)
    }
}
