//! Why an analysis gave no answer.

use crate::sketch::TooManyFeatures;
use crate::support::{InputError, Limit};

/// Why an analysis gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A feature, predicate or order names something that the problem or the sketch lacks.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A limit ended the work.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// A problem is too large to enumerate.
    #[error("{problem} has more {unit} than the limit of {limit}")]
    TooLarge {
        /// The name of the problem.
        problem: String,
        /// The most that were allowed.
        limit: usize,
        /// What was counted.
        unit: &'static str,
    },
    /// The policy graph would be too large.
    #[error(transparent)]
    TooManyFeatures(#[from] TooManyFeatures),
    /// The width is at least `k`, and there are too many tuples of that size to go on.
    #[error(
        "the width is at least {k}, and tuples of {k} atoms would pass the limit of {limit} tuples"
    )]
    TooManyTuples {
        /// The size of the tuples.
        k: usize,
        /// The most tuples that are allowed.
        limit: usize,
    },
}
