//! Features as formulas in PDDL's notation, such as `(count (?p ?l) (at ?p ?l))`.
//!
//! A formula is evaluated by [`lower`]ing it to the nodes that all evaluators know. In the other
//! direction, [`translate`] gives each description-logic feature a formula, from which its
//! sentence and its name are made.

mod build;
mod flat;
mod lower;
mod name;
pub(crate) mod read;
mod relations;
mod sentence;
pub(crate) mod syntax;
#[cfg(test)]
pub(crate) mod tests;
mod translate;
pub(crate) mod typing;
mod write;

pub(crate) use build::{Builder, Conjunct};
pub(crate) use lower::{in_description_logic, lower, lower_set, vocabulary_of};
pub(crate) use sentence::{closed, listed};
pub(crate) use syntax::Formula;
