//! The signature of every feature of the pool on every pair of the examples.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::store::Examples;
use crate::features::batch::{LANES, Needs, PairId, Scratch, Signatures, Table, WORDS};
use crate::features::dag::Node;
use crate::features::pool::Pool;
use crate::learn::cost::feature_cost;
use crate::support::{Limit, Limits};

/// A feature, by its place in the pool. Within a set Φ or a sketch, a feature is a plain index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FeatureId(pub usize);

/// How the whole pool sees one pair: three sets of features.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub positive: &'a [u64],
    pub rises: &'a [u64],
    pub falls: &'a [u64],
}

#[derive(Default)]
struct Block {
    by_feature: Vec<Signatures>,
    /// For each word of lanes, the rows of its pairs. Made when a refutation first needs one.
    by_pair: [OnceLock<Vec<u64>>; WORDS],
}

pub struct Matrix {
    pub pool: Pool,
    /// The Boolean features.
    pub boolean: Vec<u64>,
    nodes: Vec<Node>,
    needs: Needs,
    blocks: Vec<Block>,
    /// The pairs before this one are done.
    done: usize,
}

impl Matrix {
    pub fn new(pool: Pool, examples: &Examples) -> Self {
        let nodes = pool.nodes();
        let mut boolean = vec![0; pool.len().div_ceil(64)];
        (0..pool.len()).for_each(|feature| {
            boolean[feature / 64] |= u64::from(pool.is_boolean(feature)) << (feature % 64)
        });
        let needs = Needs::of(&pool.dag, nodes.iter().copied());
        Self {
            pool,
            boolean,
            nodes,
            needs,
            blocks: Vec::new(),
            done: examples.first_pair,
        }
    }

    pub fn is_boolean(&self, feature: FeatureId) -> bool {
        self.pool.is_boolean(feature.0)
    }

    pub fn cost(&self, feature: FeatureId) -> u32 {
        feature_cost(self.pool.complexities[feature.0])
    }

    /// The length of a set of features.
    pub fn words(&self) -> usize {
        self.boolean.len()
    }

    /// Evaluates the pool on the pairs that are new.
    pub fn update(&mut self, examples: &Examples, limits: &Limits) -> Result<(), Limit> {
        if self.done == examples.pairs.len() {
            return Ok(());
        }
        let Self {
            pool,
            nodes,
            needs,
            blocks,
            done,
            ..
        } = self;
        blocks.resize_with(examples.pairs.batches.len(), Block::default);
        let stale = blocks
            .par_iter_mut()
            .zip(&examples.pairs.batches)
            .skip(*done / LANES);
        stale.try_for_each(|(block, batch)| {
            let mut table = Table::new(&batch.states);
            table.prepare(&pool.dag, needs, limits)?;
            block.by_pair = Default::default();
            block.by_feature.resize(nodes.len(), Signatures::default());
            block
                .by_feature
                .par_chunks_mut(1024)
                .zip(nodes.par_chunks(1024))
                .try_for_each(|(out, nodes)| {
                    let mut scratch = Scratch::default();
                    for (out, node) in out.iter_mut().zip(nodes) {
                        *out = batch.signatures(table.feature(&pool.dag, node, &mut scratch));
                    }
                    limits.check()
                })
        })?;
        *done = examples.pairs.len();
        Ok(())
    }

    /// Where one feature is positive, rises and falls among the 64 pairs of this word of lanes.
    pub fn column(&self, word: usize, feature: FeatureId) -> [u64; 3] {
        let Signatures {
            positive,
            rises,
            falls,
        } = &self.blocks[word / WORDS].by_feature[feature.0];
        [positive, rises, falls].map(|lanes| lanes.0[word % WORDS])
    }

    pub fn row(&self, pair: PairId) -> Row<'_> {
        let (word, words) = (pair as usize / 64, self.words());
        let rows = self.blocks[word / WORDS].by_pair[word % WORDS].get_or_init(|| {
            let mut rows = vec![0; 64 * 3 * words];
            for group in 0..words {
                let mut squares = [[0; 64]; 3];
                for feature in 64 * group..self.pool.len().min(64 * group + 64) {
                    let column = self.column(word, FeatureId(feature));
                    (0..3).for_each(|part| squares[part][feature % 64] = column[part]);
                }
                for (part, square) in squares.iter_mut().enumerate() {
                    transpose(square);
                    (0..64).for_each(|lane| rows[(3 * lane + part) * words + group] = square[lane]);
                }
            }
            rows
        });
        let part = |part: usize| &rows[(3 * (pair as usize % 64) + part) * words..][..words];
        Row {
            positive: part(0),
            rises: part(1),
            falls: part(2),
        }
    }
}

/// Transposes a square of bits by swapping ever smaller blocks across the diagonal.
fn transpose(square: &mut [u64; 64]) {
    let mut low = u64::MAX >> 32;
    for size in [32, 16, 8, 4, 2, 1] {
        for rows in square.chunks_exact_mut(2 * size) {
            let (upper, lower) = rows.split_at_mut(size);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let swap = (*upper >> size ^ *lower) & low;
                *upper ^= swap << size;
                *lower ^= swap;
            }
        }
        low ^= low << (size / 2);
    }
}
