//! Learning a minimal well-formed sketch of bounded width.

mod options;
mod outcome;

pub use options::{Options, Training, Width};
pub use outcome::{Event, Evidence, Outcome, Phase, Status};
