//! Expressions bound to a vocabulary, with common parts shared.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::expr::{Expr, Op};
use crate::task::{SymbolKind, Vocabulary};

/// The place of a node in its [`Dag`]. Operands come before the nodes that use them.
pub(crate) type NodeId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub op: Op,
    /// The symbol of a primitive or `b_nullary`, or the object of `c_one_of`; else zero.
    pub symbol: u32,
    pub positions: [u8; 2],
    /// Zero where unused.
    pub operands: [NodeId; 3],
}

impl Node {
    pub fn new(op: Op, operands: &[NodeId]) -> Self {
        let mut node = Self {
            op,
            symbol: 0,
            positions: [0; 2],
            operands: [0; 3],
        };
        node.operands[..operands.len()].copy_from_slice(operands);
        node
    }

    pub fn operands(&self) -> &[NodeId] {
        &self.operands[..self.op.signatures()[0].len()]
    }

    fn has_symbol(&self) -> bool {
        matches!(
            self.op,
            Op::ConceptPrimitive | Op::RolePrimitive | Op::Nullary
        )
    }
}

/// A name in an expression that the domain lacks, or uses otherwise.
#[derive(Clone, Debug)]
pub(crate) struct Unbound {
    pub name: String,
    pub cause: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Dag {
    nodes: IndexSet<Node, FxBuildHasher>,
    is_static: Vec<bool>,
}

impl Dag {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id as usize]
    }

    /// Whether the node denotes the same in all states of a problem.
    pub fn is_static(&self, id: NodeId) -> bool {
        self.is_static[id as usize]
    }

    pub fn insert(&mut self, node: Node, vocabulary: &Vocabulary) -> NodeId {
        let (id, new) = self.nodes.insert_full(node);
        if new {
            let fluent =
                node.has_symbol() && vocabulary.symbol(node.symbol).kind == SymbolKind::Fluent;
            let operands = node
                .operands()
                .iter()
                .all(|&operand| self.is_static(operand));
            self.is_static
                .push(!fluent && operands && node.op != Op::Goals);
        }
        id as NodeId
    }

    /// Adds an expression, if the vocabulary has its names.
    pub fn bind(&mut self, expr: &Expr, vocabulary: &Vocabulary) -> Result<NodeId, Unbound> {
        let operands = expr
            .operands
            .iter()
            .map(|operand| self.bind(operand, vocabulary));
        let mut node = Node::new(expr.op, &operands.collect::<Result<Vec<_>, _>>()?);
        node.positions = expr.positions;
        let (name, domain) = (&expr.name, &vocabulary.name);
        let unbound = |cause| Unbound {
            name: name.clone(),
            cause,
        };
        if expr.op == Op::OneOf {
            let constant = vocabulary
                .constants
                .iter()
                .position(|constant| constant == name);
            node.symbol = constant
                .ok_or_else(|| unbound(format!("domain `{domain}` has no constant `{name}`")))?
                as u32;
        } else if node.has_symbol() {
            let Some((index, _, symbol)) = vocabulary.symbols.get_full(name) else {
                return Err(unbound(format!(
                    "domain `{domain}` has no predicate or type `{name}`"
                )));
            };
            let (arity, position) = (symbol.arity, expr.positions[0].max(expr.positions[1]));
            if expr.op == Op::Nullary && arity > 0 {
                return Err(unbound(format!(
                    "`{name}` has arity {arity}, and b_nullary needs 0"
                )));
            }
            if expr.op != Op::Nullary && usize::from(position) >= arity {
                return Err(unbound(format!(
                    "`{name}` has arity {arity}, so it has no position {position}"
                )));
            }
            node.symbol = index as u32;
        }
        Ok(self.insert(node, vocabulary))
    }

    /// The expression that a node stands for.
    pub fn expr(&self, id: NodeId, vocabulary: &Vocabulary) -> Expr {
        let node = self.node(id);
        let name = match node.op {
            Op::OneOf => &vocabulary.constants[node.symbol as usize],
            _ if node.has_symbol() => vocabulary.symbol_name(node.symbol),
            _ => "",
        };
        let operands = node
            .operands()
            .iter()
            .map(|&operand| self.expr(operand, vocabulary))
            .collect();
        Expr {
            op: node.op,
            name: name.to_owned(),
            positions: node.positions,
            operands,
        }
    }
}
