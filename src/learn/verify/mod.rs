//! Putting a sketch to the training problems. The proof makes an example of its first failure.
//! Sketches that are not known to be minimal are also evaluated, so that they can be compared.

mod assess;
mod enumerated;
mod evaluate;
mod one_object;
mod ordered;
mod rollout;
mod runs;
mod separation;
mod solvable;
mod state_example;
mod values;
mod verifier;

pub use assess::{assess, has_plan, with_goal_counters};
pub use evaluate::{Terms, attempt, evaluate, hand_in};
pub use one_object::not_one_object;
pub use rollout::{Rollout, run, subgoals};
pub use verifier::{CheckResult, Verifier};
