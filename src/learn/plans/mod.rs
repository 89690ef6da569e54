//! Plans for the training problems, and the features that can be read off them.

mod build;
mod concept;
mod features;
mod goal_features;
mod planner;
mod query;
mod trace;

pub use build::{goal_counters, simpler};
pub use features::Harvest;
pub use goal_features::goal_features;
pub use planner::{Planned, Planner};
pub use trace::{Literal, Trace};
