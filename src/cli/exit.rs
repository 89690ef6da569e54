//! Exit codes, and the errors that end a command without an answer.

use crate::support::{InputError, Limit};
use crate::{analysis, job};

/// What the exit code says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Yes = 0,
    No = 1,
    /// Bad usage or bad input.
    Bad = 2,
    /// A limit or a signal ended the run before any answer.
    Limit = 3,
}

impl Exit {
    pub fn yes_if(answer: bool) -> Self {
        if answer { Self::Yes } else { Self::No }
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("{0}")]
    Usage(String),
    /// A limit, in words that name it.
    #[error("{0}")]
    Limit(String),
    #[error("cannot write to standard output: {0}")]
    Output(std::io::Error),
}

impl Error {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    pub fn exit(&self) -> Exit {
        match self {
            Self::Limit(_) => Exit::Limit,
            Self::Input(error) if error.limit().is_some() => Exit::Limit,
            Self::Input(_) | Self::Usage(_) | Self::Output(_) => Exit::Bad,
        }
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self::Limit(match limit {
            Limit::States(_) => format!("{limit}; --max-states raises it"),
            _ => limit.to_string(),
        })
    }
}

impl From<analysis::Error> for Error {
    fn from(error: analysis::Error) -> Self {
        match error {
            analysis::Error::Input(error) => error.into(),
            analysis::Error::Limit(limit) => limit.into(),
            analysis::Error::TooLarge { .. } => {
                Self::Limit(format!("{error}; --max-states raises it"))
            }
            _ => Self::Limit(error.to_string()),
        }
    }
}

/// Adds the flag that helps.
impl From<job::Error> for Error {
    fn from(error: job::Error) -> Self {
        match error {
            job::Error::Input(error) => error.into(),
            job::Error::Analysis(error) => error.into(),
            job::Error::GraphTooLarge(reason) => Self::Limit(reason),
            job::Error::NoTrainingProblems => Self::usage(format!(
                "{error}: give --train, or as --domain a folder with train/ or with problems \
                 beside domain.pddl"
            )),
            job::Error::NoSketch => Self::usage("this search needs --sketch"),
            job::Error::UnusedOrder => Self::usage("--order belongs to --search siw-phi"),
            _ => Self::usage(error.to_string()),
        }
    }
}
