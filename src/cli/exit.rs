//! Exit codes, and the errors that end a command without an answer.

use crate::support::{InputError, Limit};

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
