//! Novelty among the states that have the same heuristic values.

use rustc_hash::FxHashMap;

use super::bits;
use crate::task::Node;

/// Past this size the table of pairs takes no more atoms, which only changes the order of search.
const MAX_BYTES: usize = 256 << 20;

/// The novelty of a state that has no new atom and no new pair.
pub(super) const OLD: u8 = 3;

/// The heuristic values that a state is compared under.
pub(super) type Partition = (u32, u32);

#[derive(Default)]
pub(super) struct Novelties {
    /// For a literal that has been made true in a partition, the atoms that have been true with it.
    partners: FxHashMap<(Partition, Node), Vec<u64>>,
    pub bytes: usize,
    pub work: u64,
}

impl Novelties {
    /// Marks the tuples of `state` that have one of the `gained` literals. Gives the size of the
    /// smallest that is new, or [`OLD`].
    pub fn mark(&mut self, partition: Partition, state: &[u64], gained: &[Node]) -> u8 {
        let mut novelty = OLD;
        self.work += gained.len() as u64 * (10 + state.len() as u64 / 4);
        for &node in gained {
            let partners = self.partners.entry((partition, node)).or_insert_with(|| {
                novelty = 1;
                self.bytes += 64;
                Vec::new()
            });
            let state = bits::trimmed(state);
            if partners.len() < state.len() && self.bytes < MAX_BYTES {
                self.bytes += 8 * (state.len() - partners.len());
                partners.reserve_exact(state.len() - partners.len());
                partners.resize(state.len(), 0);
            }
            let mut new = 0;
            for (seen, word) in partners.iter_mut().zip(state) {
                new |= word & !*seen;
                *seen |= word;
            }
            if new != 0 {
                novelty = novelty.min(2);
            }
        }
        novelty
    }
}
