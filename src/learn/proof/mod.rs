//! The exact strategy: a minimal sketch of one width, by MaxSAT with implicit hitting sets.
//!
//! | part | its job |
//! | --- | --- |
//! | `search` | the loop |
//! | `selection/` | step 1: the next set of features, from the cores |
//! | `sat/` | steps 2 and 3: good classes, or a refutation and its core |
//! | `rules/` | step 4: from good classes to general rules |
//! | `strategy` | the loop in the portfolio |

mod rules;
mod sat;
mod search;
mod selection;
mod strategy;

#[cfg(test)]
pub use rules::narrowest;
#[cfg(test)]
pub use rules::rule_of;
pub use strategy::Proof;
