//! Features and their values.

use std::fmt;
use std::sync::Arc;

use super::Expr;
use super::expr::Sort;
use super::scanner::quote;
use crate::support::InputError;
use crate::task::{Instance, State};

/// The value of a feature in a state. A Boolean feature is 0 or 1.
pub type Value = u32;

/// The distance to what cannot be reached. It is larger than any other value and equal to itself.
pub const INFINITY: Value = Value::MAX;

/// A feature that is given by a procedure (Def. 3).
pub trait Feature: Send + Sync + std::fmt::Debug {
    /// What it measures, in a few words.
    fn description(&self) -> String;

    /// Whether its values are truth values and not numbers.
    fn is_boolean(&self) -> bool;

    /// Its value in `state`.
    fn value(&self, instance: &Instance, state: &State) -> Value;
}

/// How the value of a feature is found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Definition {
    /// A formula, or a Boolean or numerical description-logic expression.
    Expr(Expr),
    /// A procedure.
    Procedure(Arc<dyn Feature>),
    /// A procedure that a file names and the program has yet to
    /// [supply](crate::sketch::Sketch::supply). Rules over it can be checked, but not run.
    Declared {
        /// Whether its values are truth values and not numbers.
        boolean: bool,
        /// What it measures.
        description: String,
    },
}

impl Definition {
    /// Whether its values are truth values and not numbers.
    pub fn is_boolean(&self) -> bool {
        match self {
            Self::Expr(expr) => expr.op.sort() == Sort::Boolean,
            Self::Procedure(procedure) => procedure.is_boolean(),
            Self::Declared { boolean, .. } => *boolean,
        }
    }

    /// Its expression, unless it is a procedure.
    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Self::Expr(expr) => Some(expr),
            Self::Procedure(_) | Self::Declared { .. } => None,
        }
    }

    /// What it measures, in plain words.
    pub fn sentence(&self) -> String {
        match self {
            Self::Expr(expr) => expr.sentence(),
            Self::Procedure(procedure) => procedure.description(),
            Self::Declared { description, .. } => description.clone(),
        }
    }
}

/// As a sketch file writes it.
impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Expr(expr) = self {
            return expr.fmt(f);
        }
        let sort = if self.is_boolean() { 'b' } else { 'n' };
        write!(f, "{sort}_procedure({})", quote(&self.sentence()))
    }
}

/// The error for evaluating a [`Definition::Declared`].
pub(crate) fn unsupplied(description: &str) -> InputError {
    let cause = format!("no procedure was supplied for the feature {description:?}");
    InputError::new("sketch", cause).with_help(
        "a procedural feature runs only on the built-in domain that has it, \
         or in a program that calls `Sketch::supply`",
    )
}
