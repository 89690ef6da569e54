//! Expressions bound to a vocabulary, with common parts shared.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::expr::{Expr, Names, Op};
use super::tuples::Shape;
use crate::support::InputError;
use crate::task::{ObjectId, SymbolKind, Vocabulary};

/// The place of a node in its [`Dag`]. Operands come before the nodes that use them.
pub(crate) type NodeId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub op: Op,
    /// The symbol of a primitive or `b_nullary`, or the object of `c_one_of`, or what
    /// [`Dag::add_shape`] or [`Dag::add_formula`] gave; else zero.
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

    /// The object of `c_one_of`.
    pub fn constant(&self) -> ObjectId {
        debug_assert_eq!(self.op.names(), Names::Constant);
        ObjectId(self.symbol)
    }

    fn has_symbol(&self) -> bool {
        self.op.names() == Names::Symbol
    }
}

/// A name in an expression that the domain lacks, or uses otherwise.
#[derive(Clone, Debug)]
pub(crate) struct Unbound {
    pub name: String,
    pub cause: String,
}

impl Unbound {
    /// The error, where no place in a file is known.
    pub fn into_error(self, vocabulary: &Vocabulary) -> InputError {
        self.suggest(InputError::new("feature", &self.cause), vocabulary)
    }

    /// Adds the nearest name of the domain to `error`, unless the name itself is one.
    pub fn suggest(&self, error: InputError, vocabulary: &Vocabulary) -> InputError {
        let known = || vocabulary.symbols.keys().chain(&vocabulary.constants);
        if known().any(|name| *name == self.name) {
            return error;
        }
        error.suggest(&self.name, known().map(String::as_str))
    }
}

/// The symbol or constant that `expr` names. PDDL ignores case, so lower case is tried too.
pub(super) fn resolve(expr: &Expr, vocabulary: &Vocabulary) -> Result<u32, Unbound> {
    let (name, domain) = (&expr.name, &vocabulary.name);
    let find = |name: &str| match expr.op.names() {
        Names::Constant => vocabulary.constants.iter().position(|other| other == name),
        Names::Symbol => vocabulary.symbols.get_index_of(name),
        Names::Nothing => None,
    };
    let cause = match find(name).or_else(|| find(&name.to_lowercase())) {
        None if expr.op == Op::OneOf => format!("domain `{domain}` has no constant `{name}`"),
        None => format!("domain `{domain}` has no predicate or type `{name}`"),
        Some(constant) if expr.op == Op::OneOf => return Ok(constant as u32),
        Some(symbol) => {
            let arity = vocabulary.symbol(symbol as u32).arity;
            let position = expr.positions[0].max(expr.positions[1]);
            if expr.op == Op::Nullary && arity > 0 {
                format!("`{name}` has arity {arity}, and b_nullary needs 0")
            } else if expr.op != Op::Nullary && usize::from(position) >= arity {
                format!("`{name}` has arity {arity}, so it has no position {position}")
            } else {
                return Ok(symbol as u32);
            }
        }
    };
    Err(Unbound {
        name: name.clone(),
        cause,
    })
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Dag {
    nodes: IndexSet<Node, FxBuildHasher>,
    is_static: Vec<bool>,
    shapes: IndexSet<Shape, FxBuildHasher>,
    formulas: IndexSet<Expr, FxBuildHasher>,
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

    /// [`Self::is_static`] for a node that need not be in yet.
    pub fn would_be_static(&self, node: &Node, vocabulary: &Vocabulary) -> bool {
        let fluent = node.has_symbol() && vocabulary.symbol(node.symbol).kind == SymbolKind::Fluent;
        let mut operands = node.operands().iter();
        !fluent && node.op != Op::Goals && operands.all(|&operand| self.is_static(operand))
    }

    pub fn insert(&mut self, node: Node, vocabulary: &Vocabulary) -> NodeId {
        let (id, new) = self.nodes.insert_full(node);
        if new {
            self.is_static.push(self.would_be_static(&node, vocabulary));
        }
        id as NodeId
    }

    /// The `symbol` of a node that operates on tuples in this shape.
    pub fn add_shape(&mut self, shape: Shape) -> u32 {
        self.shapes.insert_full(shape).0 as u32
    }

    pub fn shape(&self, node: &Node) -> &Shape {
        static NONE: Shape = Shape::by([Vec::new(), Vec::new()]);
        if node.has_symbol() {
            &NONE
        } else {
            &self.shapes[node.symbol as usize]
        }
    }

    /// The `symbol` of the node that has the value of this formula.
    pub fn add_formula(&mut self, formula: &Expr) -> u32 {
        self.formulas.insert_full(formula.clone()).0 as u32 + 1
    }

    /// The expression that a node stands for.
    pub fn expr(&self, id: NodeId, vocabulary: &Vocabulary) -> Expr {
        let node = self.node(id);
        let name = match node.op.names() {
            Names::Constant => &vocabulary.constants[node.constant().index()],
            Names::Symbol => vocabulary.symbol_name(node.symbol),
            Names::Nothing if node.symbol > 0 => {
                return self.formulas[node.symbol as usize - 1].clone();
            }
            Names::Nothing => "",
        };
        let operands = node
            .operands()
            .iter()
            .map(|&operand| self.expr(operand, vocabulary))
            .collect();
        Expr {
            name: name.to_owned(),
            positions: node.positions,
            ..Expr::new(node.op, operands)
        }
    }
}
