//! Logs of states and actions: reading them, checking them against a domain, and learning one.
//!
//! | file | its job |
//! | --- | --- |
//! | `read/` | the three formats, each to a [`Trajectory`] |
//! | `follow.rs`, `observer.rs` | a trajectory as a plan of a task, with each state checked |
//! | `signature.rs`, `kinds.rs` | without a domain: the predicates, the constants and the types |
//! | `actions/` | the safe actions, and the domain as PDDL |
//! | `problems.rs` | problems from states, and the goal that a log seems to have |

mod actions;
mod follow;
mod ground;
mod kinds;
mod observer;
mod problems;
mod read;
mod record;
mod signature;

pub(crate) use actions::{FEW_STEPS, LearnedAction, learn_actions, lines};
pub(crate) use follow::read_plan;
pub(crate) use ground::Ground;
pub use observer::Observed;
pub(crate) use observer::Observer;
pub(crate) use problems::{
    check_goal, check_types, likely_goal, problem_of, problem_of_log, with_kinds,
};
pub(crate) use read::is_trajectory;
pub(crate) use record::Trajectory;
pub(crate) use signature::{Example, Log, Signature};

#[cfg(test)]
mod tests;
