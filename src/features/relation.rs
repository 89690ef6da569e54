//! What a role denotes: a set of pairs of objects, with the operations of the feature language.

use fixedbitset::FixedBitSet;

use super::{INFINITY, Value};
use crate::support::Limits;
use crate::task::ObjectId;

/// With fewer objects a relation takes no time or memory to speak of.
const POLLED_FROM: usize = 256;

pub(super) type Pair = (ObjectId, ObjectId);

/// Sorted pairs without repeats. Its size follows the pairs, not the square of the objects.
#[derive(Clone, Debug, Default)]
pub(super) struct Relation(Vec<Pair>);

impl FromIterator<Pair> for Relation {
    fn from_iter<I: IntoIterator<Item = Pair>>(pairs: I) -> Self {
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.sort_unstable();
        pairs.dedup();
        Self(pairs)
    }
}

impl Relation {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.0.iter().copied()
    }

    pub fn contains(&self, pair: Pair) -> bool {
        self.0.binary_search(&pair).is_ok()
    }

    pub fn successors(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        let start = self.0.partition_point(|pair| pair.0 < object);
        let row = self.0[start..].iter();
        row.map_while(move |&(from, to)| (from == object).then_some(to))
    }

    /// The pairs that `other` lacks.
    pub fn without(&self, other: &Self) -> impl Iterator<Item = Pair> {
        self.pairs().filter(|&pair| !other.contains(pair))
    }

    pub fn inverse(&self) -> Self {
        self.pairs().map(|(from, to)| (to, from)).collect()
    }

    pub fn compose(&self, other: &Self, objects: usize, limits: &Limits) -> Self {
        Self::from_rows(objects, limits, |from, row| {
            for middle in self.successors(from) {
                row.extend(other.successors(middle).map(|to| to.index()));
            }
        })
    }

    /// The pairs joined by a path of one or more steps, or of none too if `reflexive`.
    pub fn closure(&self, objects: usize, reflexive: bool, limits: &Limits) -> Self {
        let mut open = Vec::new();
        Self::from_rows(objects, limits, |from, row| {
            row.set(from.index(), reflexive);
            open.push(from);
            while let Some(object) = open.pop() {
                open.extend(self.successors(object).filter(|&to| !row.put(to.index())));
            }
        })
    }

    /// For each object, the fewest steps to it from one of the distinct `sources`.
    pub fn distances(&self, sources: impl Iterator<Item = ObjectId>, objects: usize) -> Vec<Value> {
        let mut distances = vec![INFINITY; objects];
        let mut queue: Vec<ObjectId> = sources.collect();
        for &source in &queue {
            distances[source.index()] = 0;
        }
        let mut next = 0;
        while let Some(&from) = queue.get(next) {
            next += 1;
            for to in self.successors(from) {
                if distances[to.index()] == INFINITY {
                    distances[to.index()] = distances[from.index()] + 1;
                    queue.push(to);
                }
            }
        }
        distances
    }

    /// The relation in which `fill` marks the successors of each object. It may have the square of
    /// the objects, so at a limit it is left unfinished.
    pub fn from_rows(
        objects: usize,
        limits: &Limits,
        mut fill: impl FnMut(ObjectId, &mut FixedBitSet),
    ) -> Self {
        let mut row = FixedBitSet::with_capacity(objects);
        let mut pairs = Vec::new();
        for from in (0..objects).map(ObjectId::new) {
            if objects > POLLED_FROM && limits.check().is_err() {
                return Self::default();
            }
            row.clear();
            fill(from, &mut row);
            pairs.extend(row.ones().map(|to| (from, ObjectId::new(to))));
        }
        Self(pairs)
    }
}
