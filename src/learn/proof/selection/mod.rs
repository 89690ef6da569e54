//! Step 1 of the loop: which set of features Φ to try next.

mod cores;
mod hitting;
mod knowledge;
mod selector;

pub use knowledge::Knowledge;
pub use selector::{Selected, Selector};
