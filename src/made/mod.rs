//! Problems that are made from a user's examples, and the search among them for one on which a
//! sketch fails. `docs/own-problems.md` explains the method. Start reading at [`Family`].
//!
//! | part | its job |
//! | --- | --- |
//! | `schema`, `draft`, `examples` | kinds and relations; a problem as sets of atoms; from and to PDDL |
//! | `laws/` | the forms of a law; reading laws off examples and weighing them; their file |
//! | `frame`, `census` | what is copied from an example, and how many atoms the rest gets |
//! | `fill` | adds random atoms until the laws hold |
//! | `family`, `generate` | one problem by a recipe; a solvable one of a size |
//! | `trial`, `stress`, `shrink` | a sketch on one problem; on many; a smaller failure |
//! | `exhaust`, `canonical` | every problem up to a size, once up to renaming |

mod canonical;
mod census;
mod draft;
mod examples;
mod exhaust;
mod family;
mod fill;
mod frame;
mod generate;
mod laws;
mod schema;
mod shrink;
mod stress;
mod trial;

pub(crate) use exhaust::Listed;
pub(crate) use family::Family;
pub(crate) use generate::Made;
pub(crate) use stress::{Stressed, Stressing};
pub(crate) use trial::Counterexample;

#[cfg(test)]
mod tests;
