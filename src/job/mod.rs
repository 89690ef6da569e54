//! The whole job: load a domain with its problems, learn, solve, validate, check and export.
//!
//! | to | use | and get |
//! | --- | --- | --- |
//! | load | [`Benchmark`], with an [`Input`] for each file, folder or text | [`Problem`], [`TrainingSet`] |
//! | learn the domain from trajectories | [`Benchmark::from_traces`], with [`Traces`] | [`ActionModel`] |
//! | learn | [`Learner`] | [`Learned`] |
//! | solve and validate | [`Solver`] | [`Solution`], [`Validation`] |
//! | step through a problem | [`Problem::next_subgoal`] | [`Subgoal`] |
//! | drive an agent | [`Controller`] | [`Decision`] |
//! | make problems, and stress a sketch on them | [`Generator`] | [`Laws`], [`MadeProblem`], [`Stress`] |
//! | prove a sketch for problems of every size | [`Benchmark::prove`] | [`Proof`] |
//! | check | [`Checker`] | [`Checked`] |
//! | explain the rules | [`Explainer`] | [`Explanation`] |
//! | export | [`Format`], [`Files`] | text, [`OutputFile`] |
//!
//! A result has `to_text` and `to_json`, which give what the command prints, and most have `to_html`.
//! Nothing here prints: warnings are values too.

mod attempt;
mod baselines;
mod benchmark;
mod checking;
mod controller;
mod diagnosis;
pub mod embed;
mod error;
mod explainer;
pub(crate) mod files;
mod format;
mod generator;
mod input;
mod learner;
mod methods;
mod namesakes;
mod problem;
mod prover;
mod search;
mod solver;
mod stepping;
pub(crate) mod table1;
mod traces;
mod training;
mod validation;
mod watchdog;

pub use crate::report::actions::ActionModel;
pub use crate::report::explanation::Explanation;
pub use crate::report::made::{
    Breaches, Counterexample, Law, Laws, MadeProblem, Stress, StressStatus,
};
pub use crate::report::proof::{Coverage, Proof, ProofStatus};
pub use crate::report::results::{Attempt, AttemptStatus, Validation};
pub use crate::report::stuck::StuckAt;
pub use crate::trajectory::Observed;
pub use benchmark::Benchmark;
pub use checking::{Checked, Checker};
pub use controller::{Controller, Decision};
pub use error::Error;
pub use explainer::Explainer;
pub use files::{Files, OutputFile};
pub use format::Format;
pub use generator::{Generator, StressOptions};
pub use input::Input;
pub use learner::{Learned, Learner};
pub use problem::Problem;
pub use prover::ProveOptions;
pub use search::Search;
pub use solver::{Solution, SolveOptions, Solver};
pub use stepping::Subgoal;
pub use traces::Traces;
pub use training::TrainingSet;
pub use watchdog::{News, Progress};

/// The largest bound on the width that a sketch can state.
pub const MAX_WIDTH: usize = crate::sketch::read::MAX_WIDTH;

/// The largest complexity limit that a grammar can state.
pub const MAX_COMPLEXITY: u32 = crate::features::grammar::MAX_COMPLEXITY;
