//! Plans for the training problems, and the features that can be read off them.

mod build;
mod features;
mod goal_features;
mod planner;
mod query;
mod reasons;
mod stage;
mod trace;

pub use build::{goal_counters, simpler};
pub use features::PlanFeatures;
pub use goal_features::goal_features;
pub use planner::{Planned, Planner};
pub use reasons::Literal;
pub use trace::Trace;
