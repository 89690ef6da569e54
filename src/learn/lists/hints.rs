//! Weighted examples, laid out so that a word of 64 pairs is judged in a few operations.

use super::subgoals::Subgoals;
use crate::features::batch::{PairId, Pairs};
use crate::learn::sets::bits;
use crate::learn::steering::ASIDE_WEIGHT;
use crate::task::{Instance, State};

/// The most pairs that a hint may have, of either kind.
const MAX_PAIRS: usize = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One of the pairs should be good.
    Subgoal,
    /// The pairs lead into a dead end, so not all should be good.
    DeadEnd,
}

#[derive(Clone, Debug)]
pub struct Hint {
    pub kind: Kind,
    /// Its pairs are these lanes of this word.
    pub word: usize,
    pub lanes: u64,
    pub weight: u32,
    /// The weight that it goes back to when the search starts afresh.
    pub base: u32,
}

impl Hint {
    pub fn is_met(&self, good: u64) -> bool {
        match self.kind {
            Kind::Subgoal => good & self.lanes != 0,
            Kind::DeadEnd => good & self.lanes != self.lanes,
        }
    }
}

#[derive(Clone, Default)]
struct Word {
    /// The pairs of the subgoal hints. Those of one hint are adjacent, and the lane after them is none.
    subgoals: u64,
    /// The hint whose pairs end before each lane.
    ending: Vec<u32>,
    dead_ends: Vec<u32>,
    /// The pairs that had better not be good.
    asides: u64,
}

#[derive(Default)]
pub struct Hints {
    pub pairs: Pairs,
    pub list: Vec<Hint>,
    words: Vec<Word>,
}

impl Hints {
    pub fn words(&self) -> usize {
        self.words.len()
    }

    /// Adds that one of the subgoals, if there are any, should be good from `origin`, and that
    /// the asides had better not be.
    pub fn add_subgoals(
        &mut self,
        instance: &Instance,
        origin: &State,
        Subgoals { states, asides }: &Subgoals,
        weight: u32,
    ) -> Option<usize> {
        let subgoals = states.chunks(MAX_PAIRS).next()?;
        self.pairs.align(subgoals.len() + asides.len());
        let pairs = self
            .pairs
            .add(instance, origin, subgoals.iter().chain(asides));
        let (subgoals, asides) = pairs.split_at(subgoals.len());
        let index = self.add(Kind::Subgoal, subgoals, weight);
        self.words[self.list[index].word].asides |= lanes_of(asides);
        Some(index)
    }

    /// Adds that not each of the steps along `way` should be good. There are 1 to [`MAX_PAIRS`].
    pub fn add_dead_end(&mut self, instance: &Instance, way: &[State], weight: u32) -> usize {
        self.pairs.align(2 * (way.len() - 1) - 1);
        let steps = way
            .windows(2)
            .flat_map(|step| self.pairs.add(instance, &step[0], [&step[1]]));
        let pairs: Vec<PairId> = steps.collect();
        self.add(Kind::DeadEnd, &pairs, weight)
    }

    fn add(&mut self, kind: Kind, pairs: &[PairId], weight: u32) -> usize {
        let (index, word) = (self.list.len(), pairs[0] as usize / 64);
        let lanes = lanes_of(pairs);
        self.words.resize(
            word + 1,
            Word {
                ending: vec![0; 64],
                ..Word::default()
            },
        );
        let own = &mut self.words[word];
        match kind {
            Kind::Subgoal => {
                own.subgoals |= lanes;
                own.ending[lanes.ilog2() as usize + 1] = index as u32;
            }
            Kind::DeadEnd => own.dead_ends.push(index as u32),
        }
        self.list.push(Hint {
            kind,
            word,
            lanes,
            weight,
            base: weight,
        });
        index
    }

    /// How much the weight of the unmet hints grows if the good pairs of a word change so.
    #[inline]
    pub fn change(&self, word: usize, before: u64, after: u64) -> i64 {
        let Word {
            subgoals,
            ending,
            dead_ends,
            asides,
        } = &self.words[word];
        // A good pair makes a carry ripple out of its hint's lanes.
        let met = |good: u64| ((good & subgoals) + subgoals) & !subgoals;
        let (was, is) = (met(before), met(after));
        let mut change = 0;
        for lane in bits(was ^ is) {
            let weight = i64::from(self.list[ending[lane] as usize].weight);
            change += if was >> lane & 1 == 1 {
                weight
            } else {
                -weight
            };
        }
        for hint in dead_ends.iter().map(|&index| &self.list[index as usize]) {
            let broken = i64::from(hint.is_met(before)) - i64::from(hint.is_met(after));
            change += broken * i64::from(hint.weight);
        }
        change + i64::from(ASIDE_WEIGHT) * (count(after & asides) - count(before & asides))
    }

    /// The most that the weights of a word can fall if some pairs become good and some cease to be.
    #[inline]
    pub fn most_gain(&self, word: usize, good: u64, [gained, lost]: [u64; 2]) -> i64 {
        let wanted = self.words[word].subgoals;
        match good & !(lost & !wanted) | gained & wanted {
            after if after == good => 0,
            after => -self.change(word, good, after),
        }
    }

    /// The weight of the asides among these good pairs.
    pub fn asides(&self, good: &[u64]) -> i64 {
        let counts = self
            .words
            .iter()
            .zip(good)
            .map(|(word, good)| count(word.asides & good));
        i64::from(ASIDE_WEIGHT) * counts.sum::<i64>()
    }
}

fn lanes_of(pairs: &[PairId]) -> u64 {
    pairs.iter().fold(0, |lanes, pair| lanes | 1 << (pair % 64))
}

#[inline]
fn count(lanes: u64) -> i64 {
    i64::from(lanes.count_ones())
}
