//! Why a job gave no answer.

use crate::analysis;
use crate::sketch::NoDlplanEquivalent;
use crate::support::InputError;

/// Why a job gave no answer. A limit on learning or solving is not one: it is in their results.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or text cannot be read or written, or makes no sense.
    #[error(transparent)]
    Input(#[from] InputError),
    /// No training problems were given, and the domain has none of its own.
    #[error("there are no training problems")]
    NoTrainingProblems,
    /// The search needs a sketch, and none was given.
    #[error("this search needs a sketch")]
    NoSketch,
    /// The search follows methods, and the sketch has none.
    #[error(
        "the sketch has no methods: `prove --out` saves them with it, and an edit of the file drops them"
    )]
    NoMethods,
    /// An order of features was given to a search other than SIW_Φ.
    #[error("only the search `siw-phi` takes an order")]
    UnusedOrder,
    /// A fallback was asked of a search other than SIW_R.
    #[error("only the search `siwr`, which needs a sketch, has a fallback")]
    UnusedFallback,
    /// DLPlan's syntax cannot express the sketch.
    #[error(transparent)]
    NoDlplanEquivalent(#[from] NoDlplanEquivalent),
    /// The policy graph is too large to draw, for this reason.
    #[error("{0}")]
    GraphTooLarge(String),
    /// A check was given up.
    #[error(transparent)]
    Analysis(#[from] analysis::Error),
    /// The system would not start the learner's thread.
    #[error("cannot start a thread: {0}")]
    Thread(std::io::Error),
}
