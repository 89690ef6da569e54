//! Description-logic features: their syntax and meaning, grammars and the pool.

pub(crate) mod dag;
pub(crate) mod expr;
mod feature;

pub use expr::Expr;
pub use feature::{Definition, Feature, INFINITY, Value};
