//! Relational algebra over nodes. A relation of one or two variables is a concept or a role, and
//! stays in description logic wherever that has the operation.

use crate::features::dag::{Dag, Node, NodeId};
use crate::features::expr::Op;
use crate::features::tuples::Shape;
use crate::task::Vocabulary;

pub(super) type VariableId = u32;

/// A node with a variable for each column. With no variable it says that the node is not empty.
#[derive(Clone, Debug)]
pub(super) struct Factor {
    pub node: NodeId,
    pub variables: Vec<VariableId>,
    /// If false, it stands for all tuples but the node's.
    pub is_positive: bool,
}

impl Factor {
    pub fn new(node: NodeId, variables: &[VariableId]) -> Self {
        Self {
            node,
            variables: variables.to_vec(),
            is_positive: true,
        }
    }

    pub fn negated(self) -> Self {
        let is_positive = !self.is_positive;
        Self {
            is_positive,
            ..self
        }
    }

    pub fn has(&self, variable: VariableId) -> bool {
        self.variables.contains(&variable)
    }

    pub fn is_within(&self, variables: &[VariableId]) -> bool {
        self.variables.iter().all(|own| variables.contains(own))
    }
}

/// The place of each of `wanted` among `variables`.
fn columns(wanted: &[VariableId], variables: &[VariableId]) -> Vec<usize> {
    let place = |wanted| variables.iter().position(|own| own == wanted);
    wanted.iter().filter_map(place).collect()
}

pub(super) struct Algebra<'a> {
    pub dag: &'a mut Dag,
    pub vocabulary: &'a Vocabulary,
    /// Whether to stay in description logic even by listing all pairs of objects.
    pub prefers_logic: bool,
}

impl Algebra<'_> {
    pub fn apply(&mut self, op: Op, operands: &[NodeId]) -> NodeId {
        self.dag.insert(Node::new(op, operands), self.vocabulary)
    }

    pub fn leaf(&mut self, op: Op, symbol: u32, positions: [u8; 2]) -> NodeId {
        let node = Node {
            symbol,
            positions,
            ..Node::new(op, &[])
        };
        self.dag.insert(node, self.vocabulary)
    }

    pub fn atoms(&mut self, symbol: u32, variables: &[VariableId]) -> Factor {
        let node = match variables.len() {
            1 => self.leaf(Op::ConceptPrimitive, symbol, [0, 0]),
            2 => self.leaf(Op::RolePrimitive, symbol, [0, 1]),
            _ => self.leaf(Op::Atoms, symbol, [0, 0]),
        };
        Factor::new(node, variables)
    }

    pub fn anything(&mut self, variable: VariableId) -> Factor {
        Factor::new(self.apply(Op::ConceptTop, &[]), &[variable])
    }

    pub fn truth(&mut self) -> Factor {
        Factor::new(self.apply(Op::ConceptBottom, &[]), &[]).negated()
    }

    /// An operation on tuples, whose result has these variables.
    fn shaped(&mut self, op: Op, of: &[NodeId], shape: Shape, variables: &[VariableId]) -> Factor {
        let node = Node {
            symbol: self.dag.add_shape(shape),
            ..Node::new(op, of)
        };
        let tuples = self.dag.insert(node, self.vocabulary);
        let node = match variables.len() {
            1 => self.apply(Op::ConceptOfTuples, &[tuples]),
            2 => self.apply(Op::RoleOfTuples, &[tuples]),
            _ => tuples,
        };
        Factor::new(node, variables)
    }

    /// The paths of `steps`, whose last two columns are the ends of a step and the others a key.
    pub fn paths(&mut self, steps: NodeId, variables: &[VariableId]) -> Factor {
        let shape = Shape::by([Vec::from_iter(0..variables.len() - 2), Vec::new()]);
        self.shaped(Op::Paths, &[steps], shape, variables)
    }

    /// That the first node has more tuples than the second.
    pub fn outnumbers(&mut self, nodes: [NodeId; 2]) -> Factor {
        self.shaped(Op::Outnumbers, &nodes, Shape::default(), &[])
    }

    /// The factor's node with just these of its variables, in this order.
    pub fn project(&mut self, factor: &Factor, kept: &[VariableId]) -> Factor {
        let (node, places) = (self.dag.node(factor.node), columns(kept, &factor.variables));
        let position = |place: usize| match node.op {
            Op::RolePrimitive => Some(node.positions[place]),
            Op::Atoms => u8::try_from(place).ok(),
            _ => None,
        };
        let positions: Option<Vec<u8>> = places.iter().map(|&place| position(place)).collect();
        let projected = match (positions.as_deref(), factor.variables.len(), &places[..]) {
            _ if kept.is_empty() || kept == factor.variables => factor.node,
            (Some(&[only]), ..) => self.leaf(Op::ConceptPrimitive, node.symbol, [only, 0]),
            (Some(&[from, to]), ..) => self.leaf(Op::RolePrimitive, node.symbol, [from, to]),
            (_, 2, &[side]) => {
                let node = Node {
                    positions: [side as u8, 0],
                    ..Node::new(Op::Projection, &[factor.node])
                };
                self.dag.insert(node, self.vocabulary)
            }
            (_, 2, _) if node.op == Op::Inverse => node.operands[0],
            (_, 2, _) if node.op == Op::RoleTop => factor.node,
            (_, 2, _) => self.apply(Op::Inverse, &[factor.node]),
            _ => {
                let shape = Shape::by([places, Vec::new()]);
                return self.shaped(Op::Select, &[factor.node], shape, kept);
            }
        };
        Factor::new(projected, kept)
    }

    /// The concept of a factor with one variable. With none, it has all objects or no object.
    pub fn concept(&mut self, factor: &Factor) -> NodeId {
        let mut node = factor.node;
        if factor.variables.is_empty() {
            if self.dag.node(node).op.sort() != Op::ConceptTop.sort() {
                node = self.apply(Op::Projection, &[node]);
            }
            let all = self.apply(Op::RoleTop, &[]);
            node = self.apply(Op::Exists, &[all, node]);
        }
        match factor.is_positive {
            true => node,
            false => self.apply(Op::ConceptNot, &[node]),
        }
    }

    /// Whether [`Self::concept`] is the way to use this factor.
    fn is_concept(&self, factor: &Factor) -> bool {
        let is_logic = self.dag.node(factor.node).op.is_written();
        factor.variables.len() == 1
            || (factor.variables.is_empty() && self.prefers_logic && is_logic)
    }

    /// The conjunction of a positive factor and another, which has only variables of the first
    /// unless it is positive too.
    pub fn and(&mut self, first: &Factor, second: &Factor) -> Factor {
        let (own, other) = (&first.variables[..], &second.variables[..]);
        let pick = |and, diff| if second.is_positive { and } else { diff };
        let is_within = second.is_within(own);
        if is_within && self.is_concept(first) && self.is_concept(second) {
            let both =
                [first, second].map(|own| self.concept(&Factor::new(own.node, &own.variables)));
            return Factor::new(
                self.apply(pick(Op::ConceptAnd, Op::ConceptDiff), &both),
                own,
            );
        }
        match (own, other) {
            (&[_, _], &[_, _]) if is_within => {
                let roles = [first.node, self.project(second, own).node];
                Factor::new(self.apply(pick(Op::RoleAnd, Op::RoleDiff), &roles), own)
            }
            (&[from, to], _) if is_within && self.is_concept(second) => {
                let order = if second.has(from) {
                    [to, from]
                } else {
                    [from, to]
                };
                let operands = [self.project(first, &order).node, self.concept(second)];
                Factor::new(self.apply(Op::Restrict, &operands), &order)
            }
            (&[from], &[to]) if self.prefers_logic => {
                let all = Factor::new(self.apply(Op::RoleTop, &[]), &[to, from]);
                let rows = self.and(&all, first);
                self.and(&rows, second)
            }
            _ => self.join(first, second),
        }
    }

    fn join(&mut self, first: &Factor, second: &Factor) -> Factor {
        let (shared, new): (Vec<_>, Vec<_>) =
            second.variables.iter().partition(|&&own| first.has(own));
        let shape = Shape {
            keys: [first, second].map(|own| columns(&shared, &own.variables)),
            appended: columns(&new, &second.variables),
        };
        let operands = [first, second].map(|own| match own.variables.is_empty() {
            true => {
                self.shaped(Op::Select, &[own.node], Shape::default(), &[])
                    .node
            }
            false => own.node,
        });
        let op = if second.is_positive {
            Op::Join
        } else {
            Op::Without
        };
        self.shaped(op, &operands, shape, &[&first.variables[..], &new].concat())
    }

    /// The union of the nodes of two factors with the same variables.
    pub fn or(&mut self, first: &Factor, second: &Factor) -> Factor {
        let variables = &first.variables[..];
        let node = if self.is_concept(first) && self.is_concept(second) {
            let both = [first, second].map(|own| self.concept(&Factor::new(own.node, variables)));
            self.apply(Op::ConceptOr, &both)
        } else if variables.len() == 2 {
            let roles = [first.node, self.project(second, variables).node];
            self.apply(Op::RoleOr, &roles)
        } else {
            let shape = Shape::by([first, second].map(|own| columns(variables, &own.variables)));
            return self.shaped(Op::Union, &[first.node, second.node], shape, variables);
        };
        Factor::new(node, variables)
    }
}
