//! Examples: what a sketch must accept and refuse among some pairs of states, how the features
//! see those pairs, and why some features cannot meet them.

mod constraint;
mod matrix;
mod refutation;
mod store;

pub use constraint::{Constraint, Layer};
pub use matrix::{FeatureId, Matrix};
pub use refutation::{Group, Refutation};
pub use store::{Examples, Goals};
