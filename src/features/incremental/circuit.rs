//! Features rewritten into gates.
//!
//! The rewriting keeps closures and compositions under a quantifier from ever being built:
//! ∃R*.C is the set of objects that reach C, and ∃(R∘S).C is ∃R.∃S.C.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::gate::{ConceptGate, Connective, Edges, Gate, GateId, RoleGate, TuplesGate};
use crate::features::dag::{Dag, NodeId};
use crate::features::expr::{ConceptOp, FeatureOp, RoleOp, Sorted, TuplesOp};
use crate::features::tuples::Shape;
use crate::features::{Definition, Feature, unsupplied};
use crate::support::InputError;
use crate::task::{Instance, Predicates, SymbolKind};

/// The distance features.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Distance {
    Concept,
    SumConcept,
    Role,
    SumRole,
}

/// How a value is read off the gates.
pub(super) enum Measure {
    Count(GateId),
    Empty(GateId),
    Nonempty(GateId),
    Nullary(u32),
    Goals,
    Distance {
        kind: Distance,
        from: GateId,
        edges: Edges,
        to: GateId,
    },
    Procedure(Arc<dyn Feature>),
}

pub(super) struct Output {
    pub measure: Measure,
    /// The gates below it that are not static, inputs first.
    pub gates: Vec<GateId>,
    pub reads: Predicates,
    pub cost: u32,
}

/// The features of a sketch, compiled for one problem.
pub(crate) struct Circuit<'a> {
    pub(super) instance: &'a Instance,
    pub(super) gates: IndexSet<Gate, FxBuildHasher>,
    /// The fluent predicates below each gate.
    pub(super) reads: Vec<Predicates>,
    /// The gates that some feature needs. Rewriting leaves others behind.
    pub(super) needed: Vec<GateId>,
    pub(super) outputs: Vec<Output>,
    shapes: IndexSet<Shape, FxBuildHasher>,
    /// The gate of each node, since the nodes of a formula share their operands.
    lowered: FxHashMap<NodeId, GateId>,
}

impl<'a> Circuit<'a> {
    pub fn new(features: &[Definition], instance: &'a Instance) -> Result<Self, InputError> {
        let mut circuit = Self::empty(instance);
        let (mut dag, vocabulary) = (Dag::default(), &instance.vocabulary);
        for feature in features {
            let measure = match feature {
                Definition::Procedure(procedure) => Measure::Procedure(procedure.clone()),
                Definition::Expr(expr) => {
                    let root = dag
                        .bind(expr, vocabulary)
                        .map_err(|unbound| unbound.into_error(vocabulary))?;
                    circuit.measure(&dag, root)
                }
                Definition::Declared { description, .. } => return Err(unsupplied(description)),
            };
            circuit.add_output(measure);
        }
        circuit.needed.sort_unstable();
        circuit.needed.dedup();
        Ok(circuit)
    }

    /// A circuit without features.
    pub fn empty(instance: &'a Instance) -> Self {
        Self {
            instance,
            gates: IndexSet::default(),
            reads: Vec::new(),
            needed: Vec::new(),
            outputs: Vec::new(),
            shapes: IndexSet::from_iter([Shape::default()]),
            lowered: FxHashMap::default(),
        }
    }

    /// The predicates on which a feature depends.
    pub fn reads(&self, feature: usize) -> Predicates {
        self.outputs[feature].reads
    }

    pub fn cheapest_first(&self) -> Vec<usize> {
        let mut features: Vec<usize> = (0..self.outputs.len()).collect();
        features.sort_by_key(|&feature| self.outputs[feature].cost);
        features
    }

    /// Whether a feature is given by a procedure, which may treat any object as special.
    pub fn has_procedure(&self) -> bool {
        self.outputs
            .iter()
            .any(|output| matches!(output.measure, Measure::Procedure(_)))
    }

    pub(super) fn shape(&self, gate: TuplesGate) -> &Shape {
        &self.shapes[if gate.op == TuplesOp::Atoms {
            0
        } else {
            gate.index as usize
        }]
    }

    fn add_output(&mut self, measure: Measure) {
        let (tops, reads, cost) = match measure {
            Measure::Count(gate) | Measure::Empty(gate) | Measure::Nonempty(gate) => {
                (vec![gate], Predicates::NONE, 0)
            }
            Measure::Nullary(symbol) => (vec![], self.fluent(symbol), 0),
            Measure::Goals => (
                vec![],
                (self.instance.wishes())
                    .fold(Predicates::NONE, |all, own| all | Predicates::one(own.0)),
                1,
            ),
            Measure::Distance {
                from, edges, to, ..
            } => (
                [from, edges.forward, to]
                    .into_iter()
                    .chain(edges.backward)
                    .collect(),
                Predicates::NONE,
                100,
            ),
            Measure::Procedure(_) => (vec![], Predicates::ALL, 1000),
        };
        let mut below = vec![false; self.gates.len()];
        tops.iter().for_each(|&gate| below[gate] = true);
        for gate in (0..below.len()).rev() {
            if below[gate] {
                self.gates[gate]
                    .inputs()
                    .for_each(|input| below[input] = true);
            }
        }
        let mut gates: Vec<GateId> = (0..below.len()).filter(|&gate| below[gate]).collect();
        self.needed.extend(&gates);
        gates.retain(|&gate| self.reads[gate] != Predicates::NONE);
        self.outputs.push(Output {
            measure,
            reads: tops
                .iter()
                .fold(reads, |reads, &gate| reads | self.reads[gate]),
            cost: cost
                + gates
                    .iter()
                    .map(|&gate| self.gates[gate].cost())
                    .sum::<u32>(),
            gates,
        });
    }

    fn measure(&mut self, dag: &Dag, root: NodeId) -> Measure {
        let node = dag.node(root);
        let inputs = self.lower_all(dag, node.operands());
        let kind = match node.op.as_feature() {
            FeatureOp::Count => return Measure::Count(inputs[0]),
            FeatureOp::Empty => return Measure::Empty(inputs[0]),
            FeatureOp::Nonempty => return Measure::Nonempty(inputs[0]),
            FeatureOp::Inclusion => {
                return Measure::Empty(self.combine(Connective::Diff, inputs[0], inputs[1]));
            }
            FeatureOp::Nullary => return Measure::Nullary(node.symbol),
            FeatureOp::Goals => return Measure::Goals,
            FeatureOp::ConceptDistance => Distance::Concept,
            FeatureOp::SumConceptDistance => Distance::SumConcept,
            FeatureOp::RoleDistance => Distance::Role,
            FeatureOp::SumRoleDistance => Distance::SumRole,
        };
        Measure::Distance {
            kind,
            from: inputs[0],
            edges: self.edges(inputs[1], kind == Distance::Concept),
            to: inputs[2],
        }
    }

    fn lower_all(&mut self, dag: &Dag, nodes: &[NodeId]) -> [GateId; 3] {
        let mut gates = [0; 3];
        for (gate, &node) in gates.iter_mut().zip(nodes) {
            *gate = self.lower(dag, node);
        }
        gates
    }

    fn lower(&mut self, dag: &Dag, id: NodeId) -> GateId {
        if let Some(&gate) = self.lowered.get(&id) {
            return gate;
        }
        let node = dag.node(id);
        let [first, second, _] = self.lower_all(dag, node.operands());
        let given = (node.symbol, node.positions);
        let gate = match node.op.sorted() {
            Sorted::Concept(op) => self.lower_concept(op, given, first, second),
            Sorted::Tuples(op) => {
                let index = match op {
                    TuplesOp::Atoms => node.symbol,
                    _ => self.shapes.insert_full(dag.shape(&node).clone()).0 as u32,
                };
                let inputs = [0, 1]
                    .map(|place| (place < node.operands().len()).then_some([first, second][place]));
                self.insert(Gate::Tuples(TuplesGate { op, index, inputs }))
            }
            Sorted::Role(_) | Sorted::Feature(_) | Sorted::Formula(_) => {
                self.lower_role(node.op.as_role(), given, first, second)
            }
        };
        self.lowered.insert(id, gate);
        gate
    }

    fn lower_concept(
        &mut self,
        op: ConceptOp,
        (symbol, [position, _]): (u32, [u8; 2]),
        first: GateId,
        second: GateId,
    ) -> GateId {
        match op {
            ConceptOp::ConceptPrimitive => {
                self.concept(ConceptGate::Primitive { symbol, position })
            }
            ConceptOp::ConceptTop => self.concept(ConceptGate::Top),
            ConceptOp::ConceptBottom => {
                let top = self.concept(ConceptGate::Top);
                self.not(top)
            }
            ConceptOp::OneOf => self.concept(ConceptGate::One(symbol)),
            ConceptOp::ConceptNot => self.not(first),
            ConceptOp::ConceptAnd => self.combine(Connective::And, first, second),
            ConceptOp::ConceptOr => self.combine(Connective::Or, first, second),
            ConceptOp::ConceptDiff => self.combine(Connective::Diff, first, second),
            ConceptOp::Exists => self.exists(first, second),
            ConceptOp::Forall => {
                let outside = self.not(second);
                let escapes = self.exists(first, outside);
                self.not(escapes)
            }
            ConceptOp::ConceptOfTuples => self.concept(ConceptGate::OfTuples(first)),
            ConceptOp::Equal => self.concept(ConceptGate::Equal(first, second)),
            ConceptOp::Subset => {
                let shared = self.combine(Connective::And, first, second);
                self.concept(ConceptGate::Equal(first, shared))
            }
            ConceptOp::Projection => {
                let role = if position == 0 {
                    first
                } else {
                    self.inverse(first)
                };
                let top = self.concept(ConceptGate::Top);
                self.exists(role, top)
            }
        }
    }

    fn lower_role(
        &mut self,
        op: RoleOp,
        (symbol, positions): (u32, [u8; 2]),
        first: GateId,
        second: GateId,
    ) -> GateId {
        match op {
            RoleOp::RolePrimitive => self.role(RoleGate::Primitive { symbol, positions }),
            RoleOp::RoleTop => self.role(RoleGate::Top),
            RoleOp::RoleNot => self.not(first),
            RoleOp::RoleAnd => self.combine(Connective::And, first, second),
            RoleOp::RoleOr => self.combine(Connective::Or, first, second),
            RoleOp::RoleDiff => self.combine(Connective::Diff, first, second),
            RoleOp::Inverse => self.inverse(first),
            RoleOp::Compose => self.compose(first, second),
            RoleOp::Closure => self.closure(first, false),
            RoleOp::ReflexiveClosure => self.closure(first, true),
            RoleOp::Restrict => {
                let edges = self.edges(first, self.varies(second));
                self.role(RoleGate::Restrict(edges, second))
            }
            RoleOp::RoleOfTuples => self.role(RoleGate::OfTuples(first)),
            RoleOp::Identity => self.role(RoleGate::Identity(first)),
            RoleOp::Til => {
                let edges = self.edges(first, true);
                self.role(RoleGate::Til(edges, second))
            }
        }
    }

    fn exists(&mut self, role: GateId, concept: GateId) -> GateId {
        let (role, concept) = match self.gates[role] {
            Gate::Role(RoleGate::Closure { edges, reflexive }) => {
                let reach = self.concept(ConceptGate::Reach(edges, concept));
                return if reflexive {
                    reach
                } else {
                    self.exists(edges.forward, reach)
                };
            }
            Gate::Role(RoleGate::Compose(first, second)) => {
                (first.forward, self.exists(second, concept))
            }
            Gate::Role(RoleGate::Restrict(edges, range)) => {
                (edges.forward, self.combine(Connective::And, range, concept))
            }
            _ => {
                let edges = self.edges(role, self.varies(concept));
                return self.concept(ConceptGate::Exists(edges, concept));
            }
        };
        self.exists(role, concept)
    }

    fn inverse(&mut self, role: GateId) -> GateId {
        match self.gates[role] {
            Gate::Role(RoleGate::Primitive {
                symbol,
                positions: [from, to],
            }) => self.role(RoleGate::Primitive {
                symbol,
                positions: [to, from],
            }),
            Gate::Role(RoleGate::Top | RoleGate::Identity(_)) => role,
            Gate::Role(RoleGate::Inverse(inner)) => inner,
            Gate::Role(RoleGate::Closure { edges, reflexive }) => {
                let backward = edges.backward.expect("a closure has edges both ways");
                let edges = Edges {
                    forward: backward,
                    backward: Some(edges.forward),
                };
                self.role(RoleGate::Closure { edges, reflexive })
            }
            _ => self.role(RoleGate::Inverse(role)),
        }
    }

    fn closure(&mut self, role: GateId, reflexive: bool) -> GateId {
        let edges = self.edges(role, true);
        self.role(RoleGate::Closure { edges, reflexive })
    }

    fn compose(&mut self, first: GateId, second: GateId) -> GateId {
        let edges = self.edges(first, self.varies(second));
        self.role(RoleGate::Compose(edges, second))
    }

    fn not(&mut self, gate: GateId) -> GateId {
        let top = match self.gates[gate] {
            Gate::Concept(_) => self.concept(ConceptGate::Top),
            _ => self.role(RoleGate::Top),
        };
        match self.gates[gate] {
            Gate::Concept(ConceptGate::Combine(Connective::Diff, all, inner)) if all == top => {
                inner
            }
            _ => self.combine(Connective::Diff, top, gate),
        }
    }

    fn combine(&mut self, connective: Connective, left: GateId, right: GateId) -> GateId {
        match self.gates[left] {
            Gate::Concept(_) => self.concept(ConceptGate::Combine(connective, left, right)),
            _ => self.role(RoleGate::Combine(connective, left, right)),
        }
    }

    fn edges(&mut self, forward: GateId, both_ways: bool) -> Edges {
        let backward = both_ways.then(|| self.inverse(forward));
        Edges { forward, backward }
    }

    fn varies(&self, gate: GateId) -> bool {
        self.reads[gate] != Predicates::NONE
    }

    fn fluent(&self, symbol: u32) -> Predicates {
        match self.instance.vocabulary.symbol(symbol).kind {
            SymbolKind::Fluent => Predicates::one(symbol),
            _ => Predicates::NONE,
        }
    }

    fn concept(&mut self, gate: ConceptGate) -> GateId {
        self.insert(Gate::Concept(gate))
    }

    fn role(&mut self, gate: RoleGate) -> GateId {
        self.insert(Gate::Role(gate))
    }

    fn insert(&mut self, gate: Gate) -> GateId {
        let (id, new) = self.gates.insert_full(gate);
        if new {
            self.reads.push(match gate {
                Gate::Concept(ConceptGate::Primitive { symbol, .. })
                | Gate::Role(RoleGate::Primitive { symbol, .. })
                | Gate::Tuples(TuplesGate {
                    op: TuplesOp::Atoms,
                    index: symbol,
                    ..
                }) => self.fluent(symbol),
                _ => gate
                    .inputs()
                    .fold(Predicates::NONE, |reads, input| reads | self.reads[input]),
            });
        }
        id
    }
}
