//! Pairs of states laid out in batches, so that a feature's change is found for all at once.

use rustc_hash::FxHashMap;

use super::{Batch, LANES, Lanes, Numbers};
use crate::task::{Atom, Instance, State};

/// The lane of a pair's second state, counted through all batches.
pub(crate) type PairId = u32;

/// How one feature sees the pairs of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signatures {
    /// Positive in the first state.
    pub positive: Lanes,
    pub rises: Lanes,
    pub falls: Lanes,
}

/// A batch that is cut into runs of lanes. The first lane of a run holds the first state of all
/// the run's pairs. No run crosses the end of a word.
#[derive(Clone, Debug, Default)]
pub(crate) struct PairBatch {
    pub states: Batch,
    firsts: Lanes,
    /// The lanes whose run goes on in the next lane.
    continued: Lanes,
}

impl PairBatch {
    /// Copies the first lane of each run to all of the run: a carry ripples through it.
    #[inline]
    fn of_first(&self, lanes: Lanes) -> Lanes {
        (lanes & self.firsts).zip(self.continued, |first, continued| {
            first.wrapping_add(continued) ^ continued
        })
    }

    pub fn signatures(&self, numbers: &Numbers) -> Signatures {
        let mut signatures = Signatures::default();
        let mut equal = self.states.used;
        for after in numbers.digits() {
            let before = self.of_first(after);
            signatures.positive |= before;
            signatures.rises |= equal & after & !before;
            signatures.falls |= equal & before & !after;
            equal &= !(before ^ after);
        }
        signatures
    }

    /// The signatures of the negation of a Boolean feature.
    pub fn negated(&self, signatures: Signatures) -> Signatures {
        let Signatures {
            positive,
            rises,
            falls,
        } = signatures;
        Signatures {
            positive: self.states.used & !positive,
            rises: falls,
            falls: rises,
        }
    }
}

/// A list of pairs that only grows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pairs {
    pub batches: Vec<PairBatch>,
    len: usize,
    /// The memory that the states take.
    pub bytes: usize,
}

impl Pairs {
    /// Pair ids are below this.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Skips lanes so that the next `count` pairs with one first state lie within one word, and
    /// leave the word's last lane free. There must be at most 62.
    pub fn align(&mut self, count: usize) {
        if self.len % 64 + 1 + count > 63 {
            self.len = self.len.next_multiple_of(64);
        }
    }

    /// Adds the pairs (`first`, s) for each s of `seconds`, and returns their ids.
    pub fn add<'a>(
        &mut self,
        instance: &Instance,
        first: &State,
        seconds: impl IntoIterator<Item = &'a State>,
    ) -> Vec<PairId> {
        let mut seconds = seconds.into_iter().peekable();
        let mut ids = Vec::new();
        while seconds.peek().is_some() {
            self.len += usize::from(self.len % 64 == 63);
            let index = self.len / LANES;
            self.batches.resize_with(index + 1, PairBatch::default);
            let batch = &mut self.batches[index];
            let (mut lanes, mut atoms) = (Lanes::NONE, FxHashMap::<Atom, Lanes>::default());
            let mut put = |state: &State, id: usize| {
                lanes.insert(id % LANES);
                state
                    .atoms()
                    .iter()
                    .for_each(|&atom| atoms.entry(atom).or_default().insert(id % LANES));
            };
            while self.len / LANES == index && self.len % 64 != 63 && seconds.peek().is_some() {
                batch.firsts.insert(self.len % LANES);
                put(first, self.len);
                self.len += 1;
                for second in seconds.by_ref().take(64 - self.len % 64) {
                    batch.continued.insert((self.len - 1) % LANES);
                    put(second, self.len);
                    ids.push(self.len as PairId);
                    self.len += 1;
                }
            }
            self.bytes -= batch.states.bytes();
            batch.states.add(instance, lanes, &atoms);
            if let [.., previous, last] = &mut self.batches[..]
                && self.len + 1 >= (index + 1) * LANES
            {
                last.states.share_facts_with(&previous.states);
            }
            self.bytes += self.batches[index].states.bytes();
        }
        ids
    }
}
