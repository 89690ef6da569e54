//! Learns, checks and runs policy sketches for classical planning.
//!
//! A [`Sketch`] is a few rules over features of the state, such as "pick up a package" and "deliver
//! one". It cuts every problem of a domain into subproblems of bounded width, which a search solves
//! in polynomial time. This crate learns a sketch from a PDDL domain and some problems, says what it
//! has proved about it, and uses it to solve large problems.
//!
//! ```
//! use learn_sketch::{Benchmark, Format, Learner, SolveOptions, Solver};
//!
//! let delivery = Benchmark::open("delivery")?; // or a folder with domain.pddl and problems
//! let training = delivery.training_set(&[], &[])?;
//! let learned = Learner::new(&delivery).learn(&training, |_news| {})?;
//! let sketch = learned.sketch().ok_or("there is no sketch of this width")?;
//!
//! let solver = Solver::new(&delivery, Some(sketch), SolveOptions::default())?;
//! let validation = solver.validate(&delivery.tests(&[], 0)?);
//! assert!(validation.all_solved());
//! println!("{}", Format::Latex.render(sketch)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`job`] has all that the `learn-sketch` command does for this job. The modules below it are its
//! parts, and each builds only on those before it: [`support`], [`pddl`], [`task`], [`features`],
//! [`sketch`], [`search`], [`analysis`], [`learn`] and [`domains`]. A simulator takes the place of
//! PDDL by implementing [`Model`].
//!
//! What the manual and the examples here show keeps working from one release to the next. The other
//! public items serve the Python package and the tests, and may change.

#![warn(missing_docs)]

pub use job::{Benchmark, Format, Input, Learned, Learner, SolveOptions, Solver, Validation};
pub use sketch::Sketch;
pub use support::{InputError, Limits, Source};
pub use task::Model;

pub mod support;

pub mod pddl;

pub mod task;

mod trajectory;

pub mod features;

pub mod sketch;

pub mod search;

pub mod analysis;

mod made;

mod proof;

pub mod learn;

pub mod domains;

mod report;

pub mod job;

#[doc(hidden)]
pub mod cli;
