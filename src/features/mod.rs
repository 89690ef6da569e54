//! Features, in description logic and as formulas: their syntax and meaning, grammars and the pool.

pub(crate) mod batch;
mod bind;
pub(crate) mod dag;
mod evaluate;
pub(crate) mod expr;
mod feature;
pub(crate) mod formula;
pub(crate) mod grammar;
pub(crate) mod incremental;
pub(crate) mod parse;
pub(crate) mod pool;
pub(crate) mod print;
#[cfg(test)]
pub(crate) mod random;
mod relation;
pub(crate) mod scanner;
mod shown;
pub(crate) mod tuples;

pub use evaluate::Evaluator;
pub use expr::Expr;
pub(crate) use feature::unsupplied;
pub use feature::{Definition, Feature, INFINITY, Value};
pub use grammar::Grammar;
