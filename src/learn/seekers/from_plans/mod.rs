//! The seeker that learns from plans, for problems that are too large to enumerate.
//!
//! Its examples are hints: each says that one of a few states along a plan should be a subgoal. It
//! fits a ranked list to them, runs the list, and takes a new plan from where a run sticks.

mod columns;
mod distil;
mod fit;
mod hints;
mod pupil;
mod seeker;
mod subgoals;
mod teacher;
mod tree;

pub use pupil::listing;
pub use seeker::PlanSeeker;
