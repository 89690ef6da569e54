//! The signature of every feature of a pool on every pair of a list that grows.

use std::sync::OnceLock;

use rayon::prelude::*;

use crate::features::batch::{LANES, Needs, PairId, Pairs, Scratch, Signatures, Table, WORDS};
use crate::features::dag::{Node, NodeId};
use crate::features::pool::Pool;
use crate::learn::sets::retain_marked;
use crate::learn::work;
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

#[derive(Default)]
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
    /// The pairs before `first_pair` are never asked for.
    pub fn new(pool: Pool, first_pair: usize) -> Self {
        let mut matrix = Self {
            pool,
            done: first_pair,
            ..Self::default()
        };
        matrix.index_pool();
        matrix
    }

    fn index_pool(&mut self) {
        self.nodes = self.pool.nodes();
        self.needs = Needs::of(&self.pool.dag, self.nodes.iter().copied());
        self.boolean = vec![0; self.pool.len().div_ceil(64)];
        for feature in (0..self.pool.len()).filter(|&own| self.pool.is_boolean(own)) {
            self.boolean[feature / 64] |= 1 << (feature % 64);
        }
    }

    /// Appends nodes of the pool's graph, each with its complexity. The matrix must be up to date.
    pub fn extend(
        &mut self,
        new: &[(NodeId, u32)],
        pairs: &Pairs,
        limits: &Limits,
    ) -> Result<(), Limit> {
        let first = self.pool.len();
        self.pool.features.extend(new.iter().map(|own| own.0));
        self.pool.complexities.extend(new.iter().map(|own| own.1));
        self.nodes = self.pool.nodes();
        self.needs = Needs::of(&self.pool.dag, self.nodes[first..].iter().copied());
        self.evaluate(first, pairs, 0, limits)?;
        self.index_pool();
        Ok(())
    }

    /// Keeps the features that are marked, in their order.
    pub fn retain(&mut self, marks: &[bool]) {
        retain_marked(&mut self.pool.features, marks);
        retain_marked(&mut self.pool.complexities, marks);
        for block in &mut self.blocks {
            retain_marked(&mut block.by_feature, marks);
            block.by_pair = Default::default();
        }
        self.index_pool();
    }

    pub fn is_boolean(&self, feature: FeatureId) -> bool {
        self.pool.is_boolean(feature.0)
    }

    /// The length of a set of features.
    pub fn words(&self) -> usize {
        self.boolean.len()
    }

    /// Evaluates the pool on the pairs that are new.
    pub fn update(&mut self, pairs: &Pairs, limits: &Limits) -> Result<(), Limit> {
        if self.done < pairs.len() {
            self.evaluate(0, pairs, self.done / LANES, limits)?;
            self.done = pairs.len();
        }
        Ok(())
    }

    fn evaluate(
        &mut self,
        first_feature: usize,
        pairs: &Pairs,
        first_batch: usize,
        limits: &Limits,
    ) -> Result<(), Limit> {
        let (dag, needs, nodes) = (&self.pool.dag, &self.needs, &self.nodes);
        limits.spend(work::table(
            nodes.len() - first_feature + needs.len(),
            pairs,
            first_batch,
        ));
        self.blocks.resize_with(pairs.batches.len(), Block::default);
        let stale = self
            .blocks
            .par_iter_mut()
            .zip(&pairs.batches)
            .skip(first_batch);
        stale.try_for_each(|(block, batch)| {
            let mut table = Table::new(&batch.states);
            table.prepare(dag, needs, limits)?;
            block.by_pair = Default::default();
            block.by_feature.resize(nodes.len(), Signatures::default());
            let chunks = block.by_feature[first_feature..].par_chunks_mut(1024);
            chunks
                .zip(nodes[first_feature..].par_chunks(1024))
                .try_for_each(|(out, nodes)| {
                    let mut scratch = Scratch::default();
                    for (out, node) in out.iter_mut().zip(nodes) {
                        *out = batch.signatures(table.feature(dag, node, &mut scratch));
                    }
                    limits.check()
                })
        })
    }

    /// How one feature sees each batch of pairs.
    #[inline]
    pub fn signatures(&self, feature: FeatureId) -> impl Iterator<Item = &Signatures> {
        self.blocks
            .iter()
            .map(move |block| &block.by_feature[feature.0])
    }

    /// Where one feature is positive, rises and falls among the 64 pairs of this word of lanes.
    #[inline]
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
