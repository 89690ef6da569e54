//! What every layer needs: input text, errors that point into it, and limits.

mod limits;
mod source;

pub use limits::{Limit, Limits};
pub use source::{InputError, Source};
