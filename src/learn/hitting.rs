//! The cores so far, and the search for sets of features that hit them all within a cost.

/// Sets of features over a pool that is sorted by cost.
#[derive(Default)]
pub(super) struct Cores {
    costs: Vec<u32>,
    rows: Vec<Vec<u64>>,
    /// For each 64 cores and each feature: those of them that hold it.
    columns: Vec<Vec<u64>>,
    /// By cost: the number of features that cost no more.
    affordable: Vec<usize>,
}

/// The first cores that a set leaves unhit are compared to choose one to branch on.
const COMPARED: usize = 12;

/// A greedy choice looks at this many times 64 cores.
const SAMPLED_BLOCKS: usize = 8;

fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter()
        .enumerate()
        .flat_map(|(w, &word)| bits(word).map(move |bit| 64 * w + bit))
}

pub(super) fn bits(word: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

/// The bits of word `w` that stand for the first `count` features.
fn below(count: usize, w: usize) -> u64 {
    if count >= 64 * (w + 1) {
        u64::MAX
    } else {
        (1 << count.saturating_sub(64 * w)) - 1
    }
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

    fn affordable(&self, budget: u32) -> usize {
        self.affordable
            .get(budget as usize)
            .copied()
            .unwrap_or(self.costs.len())
    }

    /// Those of these 64 cores that hold none of `features`.
    fn unhit_in(&self, block: usize, features: &[usize]) -> u64 {
        features
            .iter()
            .fold(below(self.len(), block), |unhit, &feature| {
                unhit & !self.columns[block][feature]
            })
    }

    fn unhit<'a>(&'a self, features: &'a [usize]) -> impl Iterator<Item = &'a [u64]> {
        let blocks = (0..self.columns.len()).map(|block| (block, self.unhit_in(block, features)));
        blocks.flat_map(move |(block, unhit)| {
            bits(unhit).map(move |bit| &self.rows[64 * block + bit][..])
        })
    }

    pub fn cost(&self, features: &[usize]) -> u32 {
        features.iter().map(|&feature| self.costs[feature]).sum()
    }

    pub fn any_empty(&self) -> bool {
        self.rows
            .iter()
            .any(|row| row.iter().all(|&word| word == 0))
    }

    pub fn are_hit_by(&self, features: &[usize]) -> bool {
        (0..self.columns.len()).all(|block| self.unhit_in(block, features) == 0)
    }
}

/// A feature that hits many of the cores that `features` leave unhit, for its cost.
pub(super) fn most_useful(
    cores: &Cores,
    features: &[usize],
    rng: &mut fastrand::Rng,
) -> Option<usize> {
    let mut blocks: Vec<_> = (0..cores.columns.len())
        .map(|block| (block, cores.unhit_in(block, features)))
        .collect();
    blocks.retain(|&(_, unhit)| unhit != 0);
    let mut hits = vec![0; cores.costs.len()];
    for (block, unhit) in rng.choose_multiple(blocks, SAMPLED_BLOCKS) {
        hits.iter_mut()
            .zip(&cores.columns[block])
            .for_each(|(hits, held)| *hits += (held & unhit).count_ones());
    }
    let scores = hits
        .iter()
        .zip(&cores.costs)
        .map(|(&hits, &cost)| hits as f32 / cost as f32 * (1.0 + 0.3 * rng.f32()));
    scores
        .enumerate()
        .filter(|&(_, score)| score > 0.0)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(feature, _)| feature)
}

/// Judges the sets that the search finds.
pub(super) trait Oracle {
    type Stop;

    fn cores(&self) -> &Cores;

    /// Ends the search, or sooner or later adds a core that `features` does not hit.
    fn judge(&mut self, features: &[usize]) -> Result<(), Self::Stop>;

    /// Called now and then, so that a search that finds nothing can be ended too.
    fn poll(&mut self) -> Result<(), Self::Stop>;
}

/// Gives the oracle each set within `budget` that hits all the cores that there are at the time.
pub(super) fn search<O: Oracle>(oracle: &mut O, budget: u32) -> Result<(), O::Stop> {
    let features = oracle.cores().costs.len();
    let allowed = (0..features.div_ceil(64))
        .map(|w| below(features, w))
        .collect();
    if oracle.cores().are_hit_by(&[]) {
        oracle.judge(&[])?;
    }
    Search {
        oracle,
        chosen: Vec::new(),
        allowed,
        words: Vec::new(),
        visited: 0,
    }
    .extend(budget)
}

struct Search<'a, O> {
    oracle: &'a mut O,

    chosen: Vec<usize>,
    /// Less the chosen features, and those whose branches are done.
    allowed: Vec<u64>,
    words: Vec<(u32, u64)>,
    visited: u64,
}

impl<O: Oracle> Search<'_, O> {
    fn extend(&mut self, budget: u32) -> Result<(), O::Stop> {
        self.visited += 1;
        if self.visited.is_multiple_of(256) {
            self.oracle.poll()?;
        }
        let Some(cheapest) = members(&self.allowed)
            .next()
            .map(|feature| self.oracle.cores().costs[feature])
        else {
            return Ok(());
        };
        for feature in self.last_features(budget) {
            self.chosen.push(feature);
            if self.oracle.cores().are_hit_by(&self.chosen) {
                self.oracle.judge(&self.chosen)?;
            }
            self.chosen.pop();
        }
        if budget < 2 * cheapest {
            return Ok(());
        }
        let branches = self.branches(budget, cheapest);
        for &feature in &branches {
            self.allowed[feature / 64] &= !(1 << (feature % 64));
            self.chosen.push(feature);
            self.extend(budget - self.oracle.cores().costs[feature])?;
            self.chosen.pop();
        }
        branches
            .iter()
            .for_each(|feature| self.allowed[feature / 64] |= 1 << (feature % 64));
        Ok(())
    }

    /// Features among which are all that complete the chosen ones alone.
    fn last_features(&mut self, budget: u32) -> Vec<usize> {
        let cores = self.oracle.cores();
        let (count, words) = (cores.affordable(budget), &mut self.words);
        let mut unhit = cores.unhit(&self.chosen);
        let first = unhit.next();
        words.clear();
        words.extend((0..count.div_ceil(64)).map(|w| {
            (
                w as u32,
                self.allowed[w] & below(count, w) & first.map_or(u64::MAX, |core| core[w]),
            )
        }));
        for core in unhit.take(64) {
            let mut kept = 0;
            for i in 0..words.len() {
                let (w, word) = words[i];
                words[kept] = (w, word & core[w as usize]);
                kept += usize::from(words[kept].1 != 0);
            }
            words.truncate(kept);
            if kept == 0 {
                break;
            }
        }
        words
            .iter()
            .flat_map(|&(w, word)| bits(word).map(move |bit| 64 * w as usize + bit))
            .collect()
    }

    /// Features of which any completion by two or more has one: those of an unhit core, or all
    /// that take at most half of the budget, whichever are fewer.
    fn branches(&self, budget: u32, cheapest: u32) -> Vec<usize> {
        let cores = self.oracle.cores();
        let part =
            |count: usize, set: &'_ [u64], w: usize| self.allowed[w] & set[w] & below(count, w);
        let size = |count: usize, set: &[u64]| {
            (0..count.div_ceil(64))
                .map(|w| part(count, set, w).count_ones())
                .sum::<u32>()
        };
        let half = (cores.affordable(budget / 2), &self.allowed[..]);
        let unhit = cores
            .unhit(&self.chosen)
            .take(COMPARED)
            .map(|core| (cores.affordable(budget - cheapest), core));
        let (count, set) = std::iter::once(half)
            .chain(unhit)
            .min_by_key(|&(count, set)| size(count, set))
            .unwrap_or(half);
        (0..count.div_ceil(64))
            .flat_map(|w| bits(part(count, set, w)).map(move |bit| 64 * w + bit))
            .collect()
    }
}
