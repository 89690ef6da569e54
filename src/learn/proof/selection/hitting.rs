//! The sets of features that hit all cores within a cost, one after another.
//!
//! The search is depth first and keeps its own stack, so cores may be added between two sets.

use super::cores::Cores;
use crate::learn::examples::FeatureId;
use crate::learn::sets::{below, bits};
use crate::learn::steering::{COMPARED_CORES, NODES_PER_PAUSE};

pub enum Next {
    /// It hits all the cores that there are now.
    Set(Vec<FeatureId>),
    /// The search has found nothing for a while, and goes on when asked again.
    Pause,
    Exhausted,
}

pub struct HittingSets {
    /// The cost that no set may pass, until the search has begun.
    budget: Option<u32>,
    /// One for each node below the root.
    chosen: Vec<FeatureId>,
    /// Less the chosen features, and those whose branches are done.
    allowed: Vec<u64>,
    stack: Vec<Node>,
    words: Vec<(u32, u64)>,
    visited: u64,
}

/// The ways to complete the chosen features: first by one more, then by several.
struct Node {
    budget: u32,
    /// The cost of the cheapest allowed feature.
    cheapest: u32,
    last_features: std::vec::IntoIter<FeatureId>,
    /// Chosen as late as possible, when most cores are known.
    branches: Option<Vec<FeatureId>>,
    taken: usize,
}

impl HittingSets {
    pub fn new(cores: &Cores, budget: u32) -> Self {
        let features = cores.features();
        Self {
            budget: Some(budget),
            chosen: Vec::new(),
            allowed: (0..features.div_ceil(64))
                .map(|w| below(features, w))
                .collect(),
            stack: Vec::new(),
            words: Vec::new(),
            visited: 0,
        }
    }

    pub fn next(&mut self, cores: &Cores) -> Next {
        if let Some(budget) = self.budget.take() {
            self.open(cores, budget);
            if cores.are_hit_by(&[]) {
                return Next::Set(Vec::new());
            }
        }
        while let Some(node) = self.stack.last_mut() {
            for feature in node.last_features.by_ref() {
                self.chosen.push(feature);
                let set = cores.are_hit_by(&self.chosen).then(|| self.chosen.clone());
                self.chosen.pop();
                if let Some(set) = set {
                    return Next::Set(set);
                }
            }
            let branches = node.branches.get_or_insert_with(|| {
                branches(
                    cores,
                    &self.chosen,
                    &self.allowed,
                    node.budget,
                    node.cheapest,
                )
            });
            let Some(&feature) = branches.get(node.taken) else {
                for FeatureId(done) in branches.iter() {
                    self.allowed[done / 64] |= 1 << (done % 64);
                }
                self.stack.pop();
                self.chosen.pop();
                continue;
            };
            node.taken += 1;
            let budget = node.budget - cores.cost(&[feature]);
            self.allowed[feature.0 / 64] &= !(1 << (feature.0 % 64));
            self.chosen.push(feature);
            self.open(cores, budget);
            if self.visited.is_multiple_of(NODES_PER_PAUSE) {
                return Next::Pause;
            }
        }
        Next::Exhausted
    }

    fn open(&mut self, cores: &Cores, budget: u32) {
        self.visited += 1;
        let first = self.allowed.iter().position(|&word| word != 0);
        let first = first.map(|w| FeatureId(64 * w + self.allowed[w].trailing_zeros() as usize));
        let node = Node {
            budget,
            cheapest: first.map_or(u32::MAX, |feature| cores.cost(&[feature])),
            last_features: self.last_features(cores, budget).into_iter(),
            branches: None,
            taken: 0,
        };
        self.stack.push(node);
    }

    /// Features among which are all that complete the chosen ones alone.
    fn last_features(&mut self, cores: &Cores, budget: u32) -> Vec<FeatureId> {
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
            .flat_map(|&(w, word)| bits(word).map(move |bit| FeatureId(64 * w as usize + bit)))
            .collect()
    }
}

/// Features of which any completion by two or more has one: those of an unhit core, or all that
/// take at most half of the budget, whichever are fewer.
fn branches(
    cores: &Cores,
    chosen: &[FeatureId],
    allowed: &[u64],
    budget: u32,
    cheapest: u32,
) -> Vec<FeatureId> {
    if budget / 2 < cheapest {
        return Vec::new();
    }
    let part = |count: usize, set: &'_ [u64], w: usize| allowed[w] & set[w] & below(count, w);
    let size = |count: usize, set: &[u64]| {
        (0..count.div_ceil(64))
            .map(|w| part(count, set, w).count_ones())
            .sum::<u32>()
    };
    let half = (cores.affordable(budget / 2), allowed);
    let unhit = cores
        .unhit(chosen)
        .take(COMPARED_CORES)
        .map(|core| (cores.affordable(budget - cheapest), core));
    let (count, set) = std::iter::once(half)
        .chain(unhit)
        .min_by_key(|&(count, set)| size(count, set))
        .unwrap_or(half);
    (0..count.div_ceil(64))
        .flat_map(|w| bits(part(count, set, w)).map(move |bit| FeatureId(64 * w + bit)))
        .collect()
}
