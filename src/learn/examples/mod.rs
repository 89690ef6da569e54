//! Examples: what a sketch must accept and refuse among some pairs of states, and how the features
//! see those pairs.

mod constraint;
mod matrix;
mod store;

pub use constraint::{Constraint, Layer};
pub use matrix::{FeatureId, Matrix, Row};
pub use store::{Examples, Goals};
