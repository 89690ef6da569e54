//! What every layer needs: input text, errors that point into it, files, and limits.

mod allowance;
mod decode;
mod error;
mod limits;
mod listing;
mod lists;
mod memory;
mod output;
mod paths;
mod source;
mod watchdog;

pub use allowance::allowed_memory;
#[doc(hidden)]
pub use allowance::prepare_for_threads;
pub(crate) use decode::is_invisible;
pub use error::InputError;
pub(crate) use limits::Pace;
pub use limits::{Limit, Limits};
pub(crate) use listing::{FileKind, is_clutter, list_files};
pub(crate) use lists::Lists;
pub use memory::CountingAllocator;
pub(crate) use output::{check_writable, write_atomically};
pub use source::Source;
#[doc(hidden)]
pub use watchdog::{Tell, Watchdog, Watched};

#[cfg(test)]
mod tests;
