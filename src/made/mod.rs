//! Problems that are made from a user's examples, and the search among them for one on which a
//! sketch fails. `docs/own-problems.md` explains the method. Start reading at [`Family`].
//!
//! | part | its job |
//! | --- | --- |
//! | `schema`, `draft`, `examples`, `goals` | kinds and relations; a problem as sets of atoms; from and to PDDL |
//! | `laws/` | the forms of a law; reading laws off examples and weighing them; their file |
//! | `pattern`, `frame`, `census` | examples side by side; what is always copied; how many atoms the rest gets |
//! | `fill`, `draw` | adds random atoms until the laws hold; one problem of a style |
//! | `generate` | such a problem as a task, or one of the user's generator; its plan |
//! | `trial`, `stress`, `shrink` | a sketch on one problem; on many; a smaller failure |
//! | `exhaust`, `canonical` | every problem up to a size, once up to renaming |

mod canonical;
mod census;
mod draft;
mod draw;
mod examples;
mod exhaust;
mod family;
mod fill;
mod frame;
mod generate;
mod goals;
mod laws;
mod pattern;
mod schema;
mod shrink;
mod stress;
mod trial;

pub(crate) use draw::Style;
pub(crate) use exhaust::Listed;
pub(crate) use family::{Family, Maker, Premise};
pub(crate) use generate::Made;
pub use generate::Planned;
pub(crate) use laws::Mark;
pub(crate) use schema::markers;
pub(crate) use stress::{Stressed, Stressing};
pub(crate) use trial::Counterexample;

#[cfg(test)]
mod tests;
