//! What every layer needs: input text, errors that point into it, files, and limits.

mod allowance;
pub(crate) mod colours;
mod error;
mod limits;
mod listing;
mod lists;
mod memory;
mod output;
mod paths;
mod source;
mod stamp;
mod visible;
mod watchdog;

pub use allowance::allowed_memory;
pub use error::InputError;
pub(crate) use limits::Pace;
pub use limits::{Limit, Limits};
pub(crate) use listing::{FileKind, bare_stem, is_clutter, is_pddl, list_files, problem_stems};
pub(crate) use lists::Lists;
pub use memory::CountingAllocator;
pub(crate) use output::{check_writable, is_stream, real_path, write_atomically};
pub(crate) use paths::folder_of;
pub use source::Source;
pub(crate) use stamp::{checksum, is_stamped, stamp};
pub(crate) use visible::{is_fence, is_invisible};
#[doc(hidden)]
pub use watchdog::{Tell, Watchdog, Watched};

#[cfg(test)]
mod tests;
