//! What the commands that enumerate all states share: their limits, and how they refuse.

use std::time::Duration;

use super::{Context, Error, values};
use crate::analysis::{self, CheckOptions};
use crate::support::Limits;

#[derive(clap::Args)]
pub(super) struct EnumerationArgs {
    /// Refuse a problem with more states than this
    #[arg(long, value_name = "N", default_value_t = CheckOptions::default().max_states)]
    pub max_states: usize,

    /// Give up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    time_limit: Option<Duration>,
}

impl EnumerationArgs {
    pub fn limits(&self, context: &Context) -> Limits {
        context.limits(self.time_limit)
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
            analysis::Error::TooManyFeatures(_) | analysis::Error::TooManyTuples { .. } => {
                Self::Limit(error.to_string())
            }
        }
    }
}
