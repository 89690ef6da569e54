//! Putting a sketch to the training problems. The proof makes an example of its first failure.

mod assess;
mod enumerated;
mod one_object;
mod ordered;
mod rollout;
mod runs;
mod separation;
mod solvable;
mod state_example;
mod values;
mod verifier;

pub use assess::{assess, attempt, certify, has_plan, with_goal_counters};
pub use one_object::not_one_object;
pub use rollout::{Rollout, order_seed, run, subgoals};
pub use verifier::{CheckResult, Verifier};
