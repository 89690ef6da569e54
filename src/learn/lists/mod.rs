//! The strategy that learns ranked lists of features from plans. It finds a sketch long before the
//! proof does, and proves no bound.
//!
//! Its examples are hints: each says that one of a few states along a plan should be a subgoal. It
//! fits a list to them, runs the list, and asks the planner for a new plan from where a run sticks.

mod fit;
mod hints;
mod list;
mod oracle;
mod pool;
mod ranks;
mod strategy;
mod subgoals;
mod tree;

pub use list::listing;
pub use strategy::ListSearch;
