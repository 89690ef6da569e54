//! Step 2 and step 3 of the loop: does a set of features Φ admit a sketch that meets the examples,
//! and if not, which features would change that?

mod class;
mod encoding;
mod shrink;

pub use class::{Class, ClassId, Classes};
pub use encoding::{Answer, solve};
