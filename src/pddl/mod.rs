//! PDDL text to a checked syntax tree.

pub(crate) mod syntax;

pub use syntax::{Domain, Problem};
