//! A pool that grows, with the signature of each feature on the pairs of the hints.

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::features::Expr;
use crate::features::batch::{LANES, Needs, Pairs, Scratch, Table, WORDS};
use crate::features::dag::{Dag, NodeId};
use crate::features::expr::Sort;
use crate::learn::examples::FeatureId;
use crate::support::{Limit, Limits};
use crate::task::Vocabulary;

pub struct Column {
    pub node: NodeId,
    pub is_boolean: bool,
    /// What the feature adds to the penalty of a list.
    pub price: u32,
    /// By word of pairs.
    pub positive: Vec<u64>,
    /// Where it rises, and where it falls.
    pub changes: Vec<[u64; 2]>,
    /// Whether it stays in the pool while a cheaper feature looks the same.
    is_kept: bool,
}

pub struct Columns<'a> {
    vocabulary: &'a Vocabulary,
    dag: Dag,
    all: Vec<Column>,
    by_node: FxHashMap<NodeId, FeatureId>,
    /// The features that follow new pairs, and those that have yet to see the old ones.
    live: Vec<FeatureId>,
    fresh: Vec<FeatureId>,
    /// Of live features that look the same, the cheapest; all by price.
    pub distinct: Vec<FeatureId>,
    /// The pairs before this one are done.
    done: usize,
}

impl std::ops::Index<FeatureId> for Columns<'_> {
    type Output = Column;

    fn index(&self, feature: FeatureId) -> &Column {
        &self.all[feature.0]
    }
}

impl<'a> Columns<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Self {
        Self {
            vocabulary,
            dag: Dag::default(),
            all: Vec::new(),
            by_node: FxHashMap::default(),
            live: Vec::new(),
            fresh: Vec::new(),
            distinct: Vec::new(),
            done: 0,
        }
    }

    pub fn expr(&self, feature: FeatureId) -> Expr {
        self.dag.expr(self[feature].node, self.vocabulary)
    }

    /// Adds a feature, or gives one that was dropped another chance.
    pub fn add(&mut self, expr: &Expr, price: u32, is_kept: bool) {
        let node =
            (self.dag.bind(expr, self.vocabulary)).expect("it is built from this vocabulary");
        let next = FeatureId(self.all.len());
        let feature = *self.by_node.entry(node).or_insert(next);
        if feature == next {
            let is_boolean = expr.op.sort() == Sort::Boolean;
            self.all.push(Column {
                node,
                is_boolean,
                price,
                positive: Vec::new(),
                changes: Vec::new(),
                is_kept,
            });
        }
        let column = &mut self.all[feature.0];
        column.price = column.price.min(price);
        if column.changes.is_empty() {
            self.fresh.push(feature);
        }
    }

    /// Evaluates what is new, and drops features that a cheaper one stands for, but none of `used`.
    pub fn update(
        &mut self,
        pairs: &Pairs,
        used: &[FeatureId],
        limits: &Limits,
    ) -> Result<(), Limit> {
        let fresh = crate::learn::sets::sorted(std::mem::take(&mut self.fresh));
        if self.done < pairs.len() {
            self.evaluate(&self.live.clone(), pairs, self.done / LANES, limits)?;
        }
        self.evaluate(&fresh, pairs, 0, limits)?;
        self.done = pairs.len();
        self.live.extend(fresh);
        self.live
            .sort_by_key(|&feature| (self.all[feature.0].price, feature));
        self.distinct.clear();
        let mut seen = FxHashMap::default();
        self.live.retain(|&feature| {
            let column = &mut self.all[feature.0];
            let moves = column
                .changes
                .iter()
                .any(|&[rises, falls]| rises | falls != 0);
            let look = FxBuildHasher.hash_one((&column.changes, column.is_boolean));
            let is_first = moves && seen.insert(look, feature).is_none();
            self.distinct.extend(is_first.then_some(feature));
            let stays = is_first || column.is_kept || used.contains(&feature);
            if !stays {
                (column.positive, column.changes) = (Vec::new(), Vec::new());
            }
            stays
        });
        Ok(())
    }

    fn evaluate(
        &mut self,
        features: &[FeatureId],
        pairs: &Pairs,
        first: usize,
        limits: &Limits,
    ) -> Result<(), Limit> {
        let nodes: Vec<_> = features
            .iter()
            .map(|&own| self.dag.node(self[own].node))
            .collect();
        let needs = Needs::of(&self.dag, nodes.iter().copied());
        let batches = pairs.batches[first..]
            .par_iter()
            .filter(|_| !nodes.is_empty())
            .map(|batch| {
                let (mut table, mut scratch) = (Table::new(&batch.states), Scratch::default());
                table.prepare(&self.dag, &needs, limits)?;
                let signatures = nodes
                    .iter()
                    .map(|node| batch.signatures(table.feature(&self.dag, node, &mut scratch)));
                Ok(signatures.collect::<Vec<_>>())
            });
        let batches: Vec<Vec<_>> = batches.collect::<Result<_, Limit>>()?;
        for (place, feature) in features.iter().enumerate() {
            let column = &mut self.all[feature.0];
            column.positive.truncate(first * WORDS);
            column.changes.truncate(first * WORDS);
            for signatures in batches.iter().map(|batch| &batch[place]) {
                column.positive.extend(signatures.positive.0);
                column
                    .changes
                    .extend((0..WORDS).map(|w| [signatures.rises.0[w], signatures.falls.0[w]]));
            }
        }
        Ok(())
    }
}
