//! Refutations: proofs that some Φ admits no sketch, and their cores: the features that would spoil them.
//!
//! A refutation speaks of pairs and not of features, so it outlives a change of the pool. Every set of
//! features outside its core fails by the same argument.

use super::matrix::{Matrix, Row};
use crate::features::batch::PairId;
use crate::sketch::Termination;

/// Pairs that the refutation treats as one variable: "one of them is good".
#[derive(Clone, Debug, Default)]
pub struct Group {
    pub pairs: Vec<PairId>,
    /// Whether the refutation also needs all of them to be good if one is.
    pub united: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Refutation {
    /// Pairs that cannot be good, since each makes a cycle by itself.
    pub loops: Vec<PairId>,
    pub groups: Vec<Group>,
    /// Closed walks over the groups that no feature ranks, whichever pair stands for each.
    pub cycles: Vec<Vec<usize>>,
    /// The examples that it rests on.
    pub examples: Vec<usize>,
    /// The separation that it rests on, whose two states are its one group.
    pub separation: Option<usize>,
}

/// For 64 features: the signatures that occur in a group.
#[derive(Clone, Copy, Default)]
struct Seen {
    stays_zero: u64,
    stays_positive: u64,
    leaves_zero: u64,
    grows: u64,
    falls: u64,
}

impl Seen {
    fn starts_zero(self) -> u64 {
        self.stays_zero | self.leaves_zero
    }

    fn starts_positive(self) -> u64 {
        self.stays_positive | self.grows | self.falls
    }

    fn stays(self) -> u64 {
        self.stays_zero | self.stays_positive
    }

    fn rises(self) -> u64 {
        self.leaves_zero | self.grows
    }

    fn differs(self) -> u64 {
        let changes = self.rises() & self.falls | self.stays() & (self.rises() | self.falls);
        changes | self.starts_zero() & self.starts_positive()
    }
}

impl Refutation {
    /// The work of [`Self::core`] and of filing that, in a pool of so many words.
    pub fn work(&self, words: usize) -> u64 {
        let grouped: usize = self.groups.iter().map(|group| group.pairs.len()).sum();
        let steps: usize = self.cycles.iter().map(Vec::len).sum();
        ((self.loops.len() / 4 + grouped + 4 * steps + 64) * words / 800) as u64
    }

    pub fn core(&self, matrix: &Matrix, termination: Termination) -> Vec<u64> {
        let (words, boolean) = (matrix.words(), &matrix.boolean[..]);
        let bounded = if termination == Termination::Bounded {
            u64::MAX
        } else {
            0
        };
        let mut core = vec![0; words];
        for &pair in &self.loops {
            let Row {
                positive,
                rises,
                falls,
            } = matrix.row(pair);
            for w in 0..words {
                core[w] |= falls[w] | rises[w] & (!positive[w] | bounded);
            }
        }
        let rows: Vec<Vec<Row>> = self
            .groups
            .iter()
            .map(|group| group.pairs.iter().map(|&pair| matrix.row(pair)).collect())
            .collect();
        let mut seen = vec![[Seen::default(); STRIDE]; rows.len()];
        for (chunk, core) in core.chunks_mut(STRIDE).enumerate() {
            let range = chunk * STRIDE..chunk * STRIDE + core.len();
            for ((group, rows), seen) in self.groups.iter().zip(&rows).zip(&mut seen) {
                *seen = [Seen::default(); STRIDE];
                for row in rows {
                    let words = row.positive[range.clone()]
                        .iter()
                        .zip(&row.rises[range.clone()])
                        .zip(&row.falls[range.clone()]);
                    for (seen, ((&positive, &rises), &falls)) in seen.iter_mut().zip(words) {
                        seen.stays_zero |= !(positive | rises);
                        seen.stays_positive |= positive & !(rises | falls);
                        seen.leaves_zero |= rises & !positive;
                        seen.grows |= rises & positive;
                        seen.falls |= falls;
                    }
                }
                if group.united {
                    core.iter_mut()
                        .zip(seen)
                        .for_each(|(core, seen)| *core |= seen.differs());
                }
            }
            for cycle in &self.cycles {
                for (w, core) in core.iter_mut().enumerate() {
                    *core |= spoils(
                        cycle.iter().map(|&group| seen[group][w]),
                        boolean[range.start + w],
                        bounded,
                    );
                }
            }
        }
        core
    }
}

/// Cores are computed this many words at a time, to stay in the cache.
const STRIDE: usize = 32;

/// The features that, for some choice of pairs, disconnect or rank a closed walk.
fn spoils(walk: impl DoubleEndedIterator<Item = Seen> + Clone, boolean: u64, bounded: u64) -> u64 {
    let mut last = walk.clone().next_back().unwrap_or_default();
    let (mut disconnects, mut falls, mut rises, mut need_not_rise, mut need_not_fall) =
        (0, 0, 0, u64::MAX, u64::MAX);
    for step in walk {
        disconnects |= (last.stays_zero | last.falls & boolean) & step.starts_positive();
        disconnects |= (last.stays_positive | last.rises()) & step.starts_zero();
        falls |= step.falls;
        rises |= step.rises();
        need_not_rise &= step.stays() | step.falls;
        need_not_fall &= step.stays() | step.rises();
        last = step;
    }
    disconnects | falls & need_not_rise | rises & need_not_fall & bounded
}
