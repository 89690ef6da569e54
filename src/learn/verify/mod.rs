//! Step 4 of the loop: putting a sketch to the training problems, and making an example of its
//! first failure.

mod enumerated;
mod one_object;
mod ordered;
mod runs;
mod solvable;
mod verifier;

pub use one_object::not_one_object;
pub use verifier::{Checked, Verifier};
