//! From an expression of either notation to its node.

use super::dag::{Dag, Node, NodeId, Unbound, resolve};
use super::expr::Expr;
use super::formula::lower;
use crate::task::Vocabulary;

impl Dag {
    /// Adds an expression, if the vocabulary has its names.
    pub fn bind(&mut self, expr: &Expr, vocabulary: &Vocabulary) -> Result<NodeId, Unbound> {
        if let Some(formula) = &expr.formula {
            let mut node = lower(formula, self, vocabulary)?;
            node.symbol = self.add_formula(expr);
            return Ok(self.insert(node, vocabulary));
        }
        let operands = expr
            .operands
            .iter()
            .map(|operand| self.bind(operand, vocabulary));
        let mut node = Node::new(expr.op, &operands.collect::<Result<Vec<_>, _>>()?);
        node.positions = expr.positions;
        if expr.op.has_name() {
            node.symbol = resolve(expr, vocabulary)?;
        }
        Ok(self.insert(node, vocabulary))
    }
}
