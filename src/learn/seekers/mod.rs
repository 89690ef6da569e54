//! Strategies that look for any valid sketch, for when the proof of minimality is slow.
//!
//! Seekers run by the clock. So each has a pool and examples of its own, and tells the proof
//! nothing: an answer that no limit cuts short stays the same on every machine.

mod from_plans;
mod lists;
mod local_search;
mod ranks;
mod seeker;

pub use from_plans::{PlanSeeker, listing};
pub use lists::ListSeeker;
pub use seeker::{Seeker, Turn};
