//! A sketch as LaTeX, and its policy graph as DOT and SVG.

mod by_rule;
mod dot;
mod figure;
mod graph;
mod latex;
mod layout;
mod svg;
#[cfg(test)]
mod tests;

pub(super) use by_rule::RuleGraph;
pub(super) use figure::Figure;
pub(crate) use figure::GraphTooLarge;
pub(crate) use graph::{to_dot, to_svg};
pub(crate) use latex::latex;
pub(super) use svg::{Ends, draw, escape};
