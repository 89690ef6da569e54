//! States told as differences from another state.

use std::ops::BitOr;

use rustc_hash::FxHashMap;

use crate::task::{Atom, Instance, State};

/// The atoms that a state has and another lacks, and the reverse. Both lists are sorted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Difference<'a> {
    pub added: &'a [Atom],
    pub deleted: &'a [Atom],
}

/// Up to this many atoms, going through a list is quicker than anything clever.
pub(super) const FEW: usize = 8;

/// Whether a sorted list has `atom`. Most lists here hold a handful.
#[inline(always)]
pub(crate) fn has(atoms: &[Atom], atom: Atom) -> bool {
    // Up to four atoms are looked at without a branch on their number, which is hard to predict.
    match atoms.len().checked_sub(1) {
        None => false,
        Some(last @ 0..4) => {
            let is_at = |at: usize| atoms[at.min(last)] == atom;
            is_at(0) | is_at(1) | is_at(2) | is_at(3)
        }
        Some(_) => is_among(atoms, atom),
    }
}

fn is_among(atoms: &[Atom], atom: Atom) -> bool {
    if atoms.len() <= FEW {
        (atoms.iter()).fold(false, |found, &other| found | (other == atom))
    } else {
        atoms.binary_search(&atom).is_ok()
    }
}

impl<'a> Difference<'a> {
    pub fn len(self) -> usize {
        self.added.len() + self.deleted.len()
    }

    pub fn atoms(self) -> impl Iterator<Item = &'a Atom> {
        self.added.iter().chain(self.deleted)
    }

    /// Each atom, with the truth value that it takes.
    pub fn literals(self) -> impl Iterator<Item = (Atom, bool)> {
        let added = self.added.iter().map(|&atom| (atom, true));
        added.chain(self.deleted.iter().map(|&atom| (atom, false)))
    }

    pub fn touches(self, atom: Atom) -> bool {
        has(self.added, atom) || has(self.deleted, atom)
    }

    pub fn reversed(self) -> Self {
        Self {
            added: self.deleted,
            deleted: self.added,
        }
    }

    pub fn applied_to(self, state: &State) -> State {
        let kept = state
            .atoms()
            .iter()
            .filter(|&&atom| !has(self.deleted, atom));
        kept.chain(self.added).copied().collect()
    }
}

/// A [`Difference`] that owns its lists, to be used over and over.
#[derive(Default)]
pub(crate) struct Change {
    pub added: Vec<Atom>,
    pub deleted: Vec<Atom>,
}

impl Change {
    #[inline]
    pub fn get(&self) -> Difference<'_> {
        Difference {
            added: &self.added,
            deleted: &self.deleted,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.added.clear();
        self.deleted.clear();
    }

    #[inline]
    pub fn set(&mut self, difference: Difference) {
        self.clear();
        append(&mut self.added, difference.added);
        append(&mut self.deleted, difference.deleted);
    }

    pub fn set_between(&mut self, from: &State, to: &State) {
        self.clear();
        self.added
            .extend(to.atoms().iter().filter(|&&atom| !from.contains(atom)));
        self.deleted
            .extend(from.atoms().iter().filter(|&&atom| !to.contains(atom)));
    }

    /// Becomes the `difference` with negations as atoms. An atom that has a negation is then in
    /// both lists: in `added` it stands for the literal that turns true, and in `deleted` for the
    /// other. Among differences from one state, it always stands for the same two.
    pub fn set_with_negations(&mut self, difference: Difference, instance: &Instance) {
        self.set(difference);
        for (own, others) in [
            (&mut self.added, difference.deleted),
            (&mut self.deleted, difference.added),
        ] {
            own.extend(others.iter().filter(|&&atom| instance.has_negation(atom)));
            own.sort_unstable();
        }
    }

    /// Becomes `first` followed by `second`.
    pub fn set_to_sum(&mut self, first: Difference, second: Difference) {
        merge(&mut self.added, first, second);
        merge(&mut self.deleted, first.reversed(), second.reversed());
    }
}

/// `extend_from_slice`, without a call for the shortest lists.
#[inline(always)]
pub(crate) fn append(atoms: &mut Vec<Atom>, more: &[Atom]) {
    match *more {
        [] => {}
        [only] => atoms.push(only),
        [first, second] => atoms.extend([first, second]),
        _ => atoms.extend_from_slice(more),
    }
}

/// What two differences add together.
#[inline(always)]
fn merge(added: &mut Vec<Atom>, first: Difference, second: Difference) {
    added.clear();
    let mut earlier = first.added;
    for &atom in second.added {
        while let Some((&other, rest)) = earlier.split_first().filter(|next| *next.0 < atom) {
            if !has(second.deleted, other) {
                added.push(other);
            }
            earlier = rest;
        }
        if !has(first.deleted, atom) {
            added.push(atom);
        }
    }
    for &other in earlier {
        if !has(second.deleted, other) {
            added.push(other);
        }
    }
}

/// A set of predicates, in which those that are equal modulo 64 stand for each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Predicates(u64);

impl Predicates {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn one(predicate: u32) -> Self {
        Self(1 << (predicate % 64))
    }

    pub fn of<'a>(instance: &Instance, atoms: impl Iterator<Item = &'a Atom>) -> Self {
        atoms.fold(Self::NONE, |set, &atom| {
            set | Self::one(instance.predicate(atom))
        })
    }

    /// False only if no predicate is in both.
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Predicates {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Follows the goal counter #g across differences.
pub(crate) struct GoalCounter {
    /// What making an atom true adds to the counter.
    weights: FxHashMap<Atom, i32>,
    pub predicates: Predicates,
}

impl GoalCounter {
    pub fn new(instance: &Instance) -> Self {
        let mut weights = FxHashMap::default();
        for &(atom, wanted) in &instance.goals {
            *weights.entry(atom).or_default() += if wanted { -1 } else { 1 };
        }
        let predicates = Predicates::of(instance, weights.keys());
        Self {
            weights,
            predicates,
        }
    }

    /// Whether the goal needs `atom` to have this truth value.
    pub fn asks_for(&self, atom: Atom, truth: bool) -> bool {
        self.weights.get(&atom) == Some(if truth { &-1 } else { &1 })
    }

    pub fn change(&self, difference: Difference) -> i32 {
        let weight = |atoms: &[Atom]| -> i32 {
            atoms.iter().filter_map(|atom| self.weights.get(atom)).sum()
        };
        weight(difference.added) - weight(difference.deleted)
    }
}
