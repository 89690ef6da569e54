//! Features and their values.

use std::sync::Arc;

use super::Expr;
use super::expr::Sort;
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
    /// A Boolean or numerical description-logic expression.
    Expr(Expr),
    /// A procedure.
    Procedure(Arc<dyn Feature>),
}

impl Definition {
    /// Whether its values are truth values and not numbers.
    pub fn is_boolean(&self) -> bool {
        match self {
            Self::Expr(expr) => expr.op.sort() == Sort::Boolean,
            Self::Procedure(procedure) => procedure.is_boolean(),
        }
    }
}
