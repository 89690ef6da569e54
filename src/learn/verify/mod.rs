//! Step 4 of the loop: putting a sketch to the training problems, and making an example of its
//! first failure. Sketches that are not known to be minimal also sit an exam.

mod enumerated;
mod exam;
mod grade;
mod one_object;
mod ordered;
mod outing;
mod runs;
mod separation;
mod solvable;
mod state_example;
mod values;
mod verifier;

pub use exam::{attempt, exam, solves_all};
pub use grade::{Assessed, assess, grade};
pub use one_object::not_one_object;
pub use outing::{Outing, Start, subgoals};
pub use verifier::{Checked, Verifier};
