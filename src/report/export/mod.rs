//! A sketch as LaTeX, and its policy graph as DOT and SVG.

mod by_rule;
mod dot;
mod figure;
mod latex;
mod layout;
mod svg;
#[cfg(test)]
mod tests;

pub(super) use by_rule::RuleGraph;
pub(crate) use dot::dot;
pub(super) use figure::Figure;
pub(crate) use figure::GraphTooLarge;
pub(crate) use latex::latex;
pub(crate) use svg::svg;
pub(super) use svg::{Ends, draw, escape};
