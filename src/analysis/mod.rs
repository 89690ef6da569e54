//! State spaces, tuple graphs, exact width and the properties of policies.
//!
//! Everything here enumerates all reachable states, so it is exact and suits small problems.
//! [`check`] says all that is true of a set of rules. For one question at a time, enumerate a
//! problem as [`Explored`]; then a [`Policy`] applies rules to it, and an [`Encoding`] gives its
//! width and its chains in a [`Language`].
//!
//! ```
//! use std::sync::Arc;
//! use learn_sketch::analysis::{Encoding, Explored, Language};
//! use learn_sketch::{domains, pddl::Domain, support::Limits, task::Task};
//!
//! let delivery = domains::find("delivery").expect("it is built in");
//! let domain = Arc::new(Domain::parse(&delivery.domain())?);
//! let task = Task::new(&domain, &delivery.generate_with(3, Some(1), 0)?)?;
//! let problem = Explored::new("one package", &task, 1_000, &Limits::default())?;
//! let encoding = Encoding::new(&problem, &Language::default())?;
//! assert_eq!(encoding.width(4)?.value(), Some(2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chain;
mod chain_text;
mod check;
mod error;
mod explored;
mod goals;
mod language;
mod policy;
mod space;
pub(crate) mod space_graph;
mod subproblems;
mod theorems;
mod tuple_graph;
mod width;
mod witness;

pub use chain::Chain;
pub use check::{Check, CheckOptions, CheckedProblem, Properties, check};
pub use error::Error;
pub use explored::Explored;
pub use language::{Encoding, Language};
pub use policy::Policy;
pub use space::StateSpace;
pub use subproblems::Width;
pub use theorems::Theorem;
pub(crate) use tuple_graph::TupleGraph;
pub use width::ProblemWidth;
pub use witness::{Holds, Snapshot, Witness};
