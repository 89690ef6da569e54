//! What the learner minimises.

use crate::features::Definition;
use crate::sketch::Sketch;

/// What a feature adds to the cost of a sketch. The one more makes fewer features the better.
pub fn feature_cost(complexity: u32) -> u32 {
    complexity + 1
}

impl Sketch {
    /// The sum over its features of their complexity plus one. A procedure costs nothing.
    pub(crate) fn cost(&self) -> u32 {
        let exprs = self.features.iter().filter_map(Definition::expr);
        exprs.map(|expr| feature_cost(expr.complexity())).sum()
    }
}
