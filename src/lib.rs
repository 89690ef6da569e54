//! Learns, checks and runs policy sketches of bounded width.

#![warn(missing_docs)]

pub mod support;

pub mod pddl;

pub mod task;

pub mod features;

pub mod sketch;

pub mod search;

pub mod analysis;

pub mod learn;

pub mod domains;

mod report;

#[doc(hidden)]
pub mod cli;
