//! A pool that gains and loses features, with their prices.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::ranks::Rank;
use crate::features::Expr;
use crate::features::batch::Pairs;
use crate::features::dag::NodeId;
use crate::learn::examples::{FeatureId, Matrix};
use crate::learn::sets::retain_marked;
use crate::support::{Limit, Limits};
use crate::task::Vocabulary;

pub struct GrowingPool<'a> {
    vocabulary: &'a Vocabulary,
    pub matrix: Matrix,
    /// By feature: what it adds to the penalty of a list, and whether it stays in the pool while a
    /// cheaper feature looks the same.
    entries: Vec<(u32, bool)>,
    places: FxHashMap<NodeId, usize>,
    /// The features that are not in the matrix yet, each with its complexity.
    fresh: Vec<(NodeId, u32)>,
    /// Of features that look the same, the cheapest; all by price.
    pub distinct: Vec<FeatureId>,
}

impl<'a> GrowingPool<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Self {
        Self {
            vocabulary,
            matrix: Matrix::default(),
            entries: Vec::new(),
            places: FxHashMap::default(),
            fresh: Vec::new(),
            distinct: Vec::new(),
        }
    }

    pub fn expr(&self, feature: FeatureId) -> Expr {
        let pool = &self.matrix.pool;
        pool.dag.expr(pool.features[feature.0], self.vocabulary)
    }

    pub fn price(&self, feature: FeatureId) -> u32 {
        self.entries[feature.0].0
    }

    /// Adds a feature, or gives one that was dropped another chance.
    pub fn add(&mut self, expr: &Expr, price: u32, is_kept: bool) {
        let node = self.matrix.pool.dag.bind(expr, self.vocabulary);
        let node = node.expect("it is built from this vocabulary");
        let place = *self.places.entry(node).or_insert_with(|| {
            self.fresh.push((node, expr.complexity()));
            self.entries.push((price, is_kept));
            self.entries.len() - 1
        });
        self.entries[place].0 = self.entries[place].0.min(price);
    }

    /// Evaluates what is new, and drops the features that a cheaper one stands for. Those of `ranks`
    /// stay, and get their new numbers.
    pub fn update(
        &mut self,
        pairs: &Pairs,
        ranks: &mut [Rank],
        limits: &Limits,
    ) -> Result<(), Limit> {
        self.matrix.update(pairs, limits)?;
        self.matrix
            .extend(&std::mem::take(&mut self.fresh), pairs, limits)?;
        self.distinct = (0..self.entries.len()).map(FeatureId).collect();
        self.distinct.sort_by_key(|own| self.entries[own.0].0);
        let mut seen = FxHashSet::default();
        self.distinct.retain(|&feature| {
            let (mut look, mut moves) = (FxHasher::default(), false);
            self.matrix.is_boolean(feature).hash(&mut look);
            for own in self.matrix.signatures(feature) {
                (own.rises.0, own.falls.0).hash(&mut look);
                moves |= (own.rises | own.falls).any();
            }
            moves && seen.insert(look.finish())
        });
        limits.spend((self.entries.len() * pairs.batches.len() / 40) as u64);

        let mut stays: Vec<bool> = self.entries.iter().map(|entry| entry.1).collect();
        let used = ranks.iter().map(|rank| &rank.feature);
        used.chain(&self.distinct)
            .for_each(|own| stays[own.0] = true);
        let old = self.matrix.pool.features.clone();
        self.matrix.retain(&stays);
        retain_marked(&mut self.entries, &stays);
        self.places = self.matrix.pool.features.iter().copied().zip(0..).collect();
        let renumber = |own: &FeatureId| FeatureId(self.places[&old[own.0]]);
        ranks.iter_mut().for_each(|own| *own = own.map(renumber));
        self.distinct = self.distinct.iter().map(renumber).collect();
        Ok(())
    }
}
