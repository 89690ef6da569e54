//! PDDL text to a checked syntax tree.
//!
//! ```
//! use learn_sketch::pddl::{Domain, Problem};
//! use learn_sketch::support::Source;
//!
//! let domain = "(define (domain lamps) (:predicates (lit ?lamp))
//!                 (:action light :parameters (?lamp) :effect (lit ?lamp)))";
//! let problem = "(define (problem hall) (:domain lamps) (:objects a b) (:goal (lit b)))";
//! let domain = Domain::parse(&Source::new("domain.pddl", domain))?;
//! let problem = Problem::parse(&Source::new("hall.pddl", problem), &domain)?;
//! assert_eq!((domain.name(), problem.name()), ("lamps", "hall"));
//! # Ok::<(), learn_sketch::support::InputError>(())
//! ```

mod definition;
mod domain;
mod effect;
mod formula;
mod limits;
mod objects;
mod outline;
mod problem;
mod sexp;
mod slips;
mod strata;
pub(crate) mod syntax;
mod types;

pub(crate) use formula::{is_connective, wrong_arity};
pub(crate) use outline::Outline;
pub(crate) use sexp::fold_case;
pub use syntax::{Domain, Problem};

#[cfg(test)]
mod tests;
