//! What one run leaves to the next, when the training set grows.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::examples::{Examples, Refutation};
use crate::features::Expr;
use crate::features::pool::Grounds;

/// Clones share it. Each run's problems must begin with those of the run before, and its options
/// must be the same: examples and refutations then still hold.
#[derive(Clone, Default)]
pub struct Memory(Arc<Mutex<Kept>>);

#[derive(Default)]
pub(super) struct Kept {
    /// By width. Only the proof of that width takes and leaves it.
    pub proofs: BTreeMap<usize, (Examples, Grounds, Vec<Refutation>)>,
    /// Those of the last answer.
    pub features: Vec<Expr>,
}

impl Memory {
    pub(super) fn kept(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Memory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Memory").finish_non_exhaustive()
    }
}
