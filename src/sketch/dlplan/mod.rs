//! DLPlan's policy syntax. There, a feature that a rule leaves out may change freely.

mod changes;
mod read;
mod write;

pub(super) use read::read;
pub use write::NoDlplanEquivalent;
