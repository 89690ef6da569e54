//! The answer so far, for other threads to read.

use std::sync::{Arc, Mutex, PoisonError};

use crate::learn::outcome::{Evidence, Outcome};

/// The best answer of a run so far. Any thread may read it at any time, and clones share it.
///
/// Give one to [`learn_with`](crate::learn::learn_with), and there is an answer even if the learner
/// is in a call that heeds no limit.
#[derive(Clone, Debug, Default)]
pub struct Incumbent(Arc<Mutex<Option<Outcome>>>);

impl Incumbent {
    /// The answer if the run ended now. It names no limit.
    pub fn outcome(&self) -> Outcome {
        let known = self
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        Outcome {
            limit: None,
            ..known.unwrap_or_else(|| Outcome::without_sketch(0, &Evidence::default()))
        }
    }

    pub(in crate::learn) fn replace(&self, outcome: Outcome) -> Option<Outcome> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.replace(outcome)
    }
}
