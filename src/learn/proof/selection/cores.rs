//! Cores: sets of features of which every sketch needs one.

use crate::learn::examples::FeatureId;
use crate::learn::sets::{below, bits};

/// Sets of features over a pool that is sorted by cost.
#[derive(Default)]
pub struct Cores {
    costs: Vec<u32>,
    rows: Vec<Vec<u64>>,
    /// For each 64 cores and each feature: those of them that hold it.
    columns: Vec<Vec<u64>>,
    /// By cost: the number of features that cost no more.
    affordable: Vec<usize>,
}

impl Cores {
    pub fn new(costs: Vec<u32>, mut rows: Vec<Vec<u64>>) -> Self {
        let affordable = (0..=costs.last().copied().unwrap_or(0))
            .map(|cost| costs.partition_point(|&own| own <= cost))
            .collect();
        let mut cores = Self {
            costs,
            rows: Vec::new(),
            columns: Vec::new(),
            affordable,
        };
        // Cores with few cheap features prune most, so they are met first.
        rows.sort_by_cached_key(|row| (cores.rarity(row) * 1e6) as u64);
        rows.into_iter().for_each(|row| cores.add(row));
        cores
    }

    /// The share of the features of each cost that the core holds, summed over the costs.
    fn rarity(&self, row: &[u64]) -> f64 {
        let up_to = |count: usize| {
            (0..count.div_ceil(64))
                .map(|w| (row[w] & below(count, w)).count_ones())
                .sum::<u32>()
        };
        self.affordable
            .iter()
            .map(|&count| f64::from(up_to(count)) / count.max(1) as f64)
            .sum()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, row: Vec<u64>) {
        let index = self.rows.len();
        self.columns
            .resize_with(index / 64 + 1, || vec![0; 64 * row.len()]);
        for (&word, column) in row
            .iter()
            .zip(self.columns[index / 64].chunks_exact_mut(64))
        {
            column
                .iter_mut()
                .enumerate()
                .for_each(|(bit, cores)| *cores |= (word >> bit & 1) << (index % 64));
        }
        self.rows.push(row);
    }

    /// The number of features that cost no more than this. They come first.
    pub fn affordable(&self, budget: u32) -> usize {
        self.affordable
            .get(budget as usize)
            .copied()
            .unwrap_or(self.costs.len())
    }

    /// Those of these 64 cores that hold none of `features`.
    fn unhit_in(&self, block: usize, features: &[FeatureId]) -> u64 {
        features
            .iter()
            .fold(below(self.len(), block), |unhit, &feature| {
                unhit & !self.columns[block][feature.0]
            })
    }

    pub fn unhit<'a>(&'a self, features: &'a [FeatureId]) -> impl Iterator<Item = &'a [u64]> {
        let blocks = (0..self.columns.len()).map(|block| (block, self.unhit_in(block, features)));
        blocks.flat_map(move |(block, unhit)| {
            bits(unhit).map(move |bit| &self.rows[64 * block + bit][..])
        })
    }

    pub fn cost(&self, features: &[FeatureId]) -> u32 {
        features.iter().map(|&feature| self.costs[feature.0]).sum()
    }

    /// The size of the pool.
    pub fn features(&self) -> usize {
        self.costs.len()
    }

    pub fn any_empty(&self) -> bool {
        self.rows
            .iter()
            .any(|row| row.iter().all(|&word| word == 0))
    }

    pub fn are_hit_by(&self, features: &[FeatureId]) -> bool {
        (0..self.columns.len()).all(|block| self.unhit_in(block, features) == 0)
    }
}
