//! The meaning of each constructor over a batch, and the denotations kept for reuse.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::role::{Edge, Reached, Role};
use super::{Batch, Lanes, Numbers};
use crate::features::dag::{Dag, Node, NodeId};
use crate::features::expr::{ConceptOp, FeatureOp, Op, RoleOp, Sort, TuplesOp};
use crate::features::tuples::{self, Truth, Tuple, Tuples};
use crate::support::{Limit, Limits};

impl Truth for Lanes {}

/// What a table must hold before some nodes can be evaluated.
#[derive(Debug, Default)]
pub(crate) struct Needs {
    /// Operands first.
    stored: Vec<NodeId>,
    /// The source and role of each distance between concepts.
    spreads: BTreeSet<(NodeId, NodeId)>,
}

impl Needs {
    pub fn of(dag: &Dag, nodes: impl IntoIterator<Item = Node>) -> Self {
        let mut needs = Self::default();
        let mut stored = vec![false; dag.len()];
        let mut last = None;
        for node in nodes {
            let mut operands = node.operands();
            let mut store = |ids: &[NodeId]| ids.iter().for_each(|&id| stored[id as usize] = true);
            // Most concepts are only ever the last operand of features, and are too many to keep.
            if let [rest @ .., concept] = operands
                && matches!(node.op.sort(), Sort::Boolean | Sort::Numerical)
                && dag.node(*concept).op.sort() == Sort::Concept
            {
                store(dag.node(*concept).operands());
                operands = rest;
                if let [source, role] = *rest
                    && last.replace((source, role)) != Some((source, role))
                {
                    needs.spreads.insert((source, role));
                }
            }
            store(operands);
        }
        for id in (0..dag.len()).rev() {
            if stored[id] {
                needs.stored.push(id as NodeId);
                dag.node(id as NodeId)
                    .operands()
                    .iter()
                    .for_each(|&operand| stored[operand as usize] = true);
            }
        }
        needs.stored.reverse();
        needs
    }

    /// The number of denotations that the table will hold.
    pub fn len(&self) -> usize {
        self.stored.len()
    }
}

/// Working memory for the features of one table.
#[derive(Default)]
pub(crate) struct Scratch {
    node: Option<NodeId>,
    concept: Vec<Lanes>,
    numbers: Numbers,
}

/// The denotations of some nodes in one batch.
pub(crate) struct Table<'a> {
    batch: &'a Batch,
    /// By node: where its denotation starts in `concepts`, or its index in `roles` or `relations`.
    places: Vec<Option<u32>>,
    concepts: Vec<Lanes>,
    roles: Vec<Role>,
    relations: Vec<Tuples<Lanes>>,
    spreads: FxHashMap<(NodeId, NodeId), Vec<Reached>>,
}

impl<'a> Table<'a> {
    pub fn new(batch: &'a Batch) -> Self {
        Self {
            batch,
            places: Vec::new(),
            concepts: Vec::new(),
            roles: Vec::new(),
            relations: Vec::new(),
            spreads: FxHashMap::default(),
        }
    }

    pub fn prepare(&mut self, dag: &Dag, needs: &Needs, limits: &Limits) -> Result<(), Limit> {
        self.places.resize(dag.len(), None);
        let mut concept = Vec::new();
        for (count, &id) in needs.stored.iter().enumerate() {
            if self.places[id as usize].is_some() {
                continue;
            }
            let node = dag.node(id);
            if count % 64 == 63
                || matches!(node.op, Op::Closure | Op::ReflexiveClosure | Op::Compose)
            {
                limits.check()?;
            }
            let place = if node.op.sort() == Sort::Concept {
                self.concept(&node, &mut concept);
                self.concepts.extend_from_slice(&concept);
                self.concepts.len() - concept.len()
            } else if node.op.sort() == Sort::Tuples {
                self.relations.push(self.relation(dag, &node, limits)?);
                self.relations.len() - 1
            } else {
                self.roles.push(self.role(&node));
                self.roles.len() - 1
            };
            self.places[id as usize] = Some(place as u32);
        }
        for &(source, role) in &needs.spreads {
            if !self.spreads.contains_key(&(source, role)) {
                self.spreads.insert(
                    (source, role),
                    self.stored_role(role).spread(self.stored_concept(source)),
                );
            }
        }
        Ok(())
    }

    /// About the memory that the denotations take.
    pub fn bytes(&self) -> usize {
        let roles = self.roles.iter().map(|role| size_of_val(role.edges()));
        let relations = self.relations.iter().map(|own| size_of_val(&own[..]));
        let spreads = self.spreads.values().map(|own| size_of_val(&own[..]));
        size_of_val(&self.concepts[..]) + roles.chain(relations).chain(spreads).sum::<usize>()
    }

    fn place(&self, id: NodeId) -> usize {
        self.places[id as usize].expect("the table was prepared for this node") as usize
    }

    fn stored_concept(&self, id: NodeId) -> &[Lanes] {
        &self.concepts[self.place(id)..][..self.batch.top.len()]
    }

    fn stored_role(&self, id: NodeId) -> &Role {
        &self.roles[self.place(id)]
    }

    fn stored_relation(&self, id: NodeId) -> &[(Tuple, Lanes)] {
        &self.relations[self.place(id)]
    }

    /// What a stored node of any sort denotes, as tuples.
    fn tuples(&self, dag: &Dag, id: NodeId) -> Cow<'_, [(Tuple, Lanes)]> {
        match dag.node(id).op.sort() {
            Sort::Concept => {
                let members = (0..).zip(self.stored_concept(id)).filter(|own| own.1.any());
                members
                    .map(|(own, &lanes)| (Tuple::from_slice(&[own]), lanes))
                    .collect()
            }
            Sort::Role => {
                let edges = self.stored_role(id).edges().iter();
                edges
                    .map(|own| (Tuple::from_slice(&[own.from, own.to]), own.lanes))
                    .collect()
            }
            _ => Cow::Borrowed(self.stored_relation(id)),
        }
    }

    fn relation(&self, dag: &Dag, node: &Node, limits: &Limits) -> Result<Tuples<Lanes>, Limit> {
        let op = node.op.as_tuples();
        if op == TuplesOp::Atoms {
            let facts = self.batch.facts[node.symbol as usize].iter();
            return Ok(facts
                .map(|(tuple, &lanes)| (tuple.clone(), lanes))
                .collect());
        }
        let operands = Vec::from_iter(node.operands().iter().map(|&id| self.tuples(dag, id)));
        let operands = Vec::from_iter(operands.iter().map(|own| &own[..]));
        tuples::apply(op, dag.shape(node), &operands, limits)
    }

    /// Shows `visit` where each member of a stored role or wider relation holds.
    fn each_member(&self, dag: &Dag, id: NodeId, visit: impl FnMut(Lanes)) {
        match dag.node(id).op.sort() {
            Sort::Role => self
                .stored_role(id)
                .edges()
                .iter()
                .map(|own| own.lanes)
                .for_each(visit),
            _ => self
                .stored_relation(id)
                .iter()
                .map(|own| own.1)
                .for_each(visit),
        }
    }

    /// Writes, for each object, the states in which it belongs to the concept.
    pub fn concept(&self, node: &Node, out: &mut Vec<Lanes>) {
        let concept = |i: usize| self.stored_concept(node.operands[i]);
        let role = |i: usize| self.stored_role(node.operands[i]);
        let top = &self.batch.top[..];
        let none = |out: &mut Vec<Lanes>| out.resize(top.len(), Lanes::NONE);
        let all_but = |out: &mut Vec<Lanes>, excess: &Role| {
            out.extend_from_slice(top);
            for edge in excess.edges() {
                out[edge.from as usize] &= !edge.lanes;
            }
        };
        let both = || concept(0).iter().zip(concept(1));
        out.clear();
        match node.op.as_concept() {
            ConceptOp::ConceptTop => out.extend_from_slice(top),
            ConceptOp::ConceptBottom => none(out),
            ConceptOp::ConceptNot => out.extend(top.iter().zip(concept(0)).map(|(&a, &b)| a & !b)),
            ConceptOp::ConceptAnd => out.extend(both().map(|(&a, &b)| a & b)),
            ConceptOp::ConceptOr => out.extend(both().map(|(&a, &b)| a | b)),
            ConceptOp::ConceptDiff => out.extend(both().map(|(&a, &b)| a & !b)),
            ConceptOp::ConceptPrimitive => {
                none(out);
                let column = self.batch.column(node.symbol, node.positions[0]);
                column.for_each(|(object, lanes)| out[object] |= lanes);
            }
            ConceptOp::OneOf => {
                none(out);
                out[node.constant().index()] = self.batch.used;
            }
            ConceptOp::Exists => {
                none(out);
                let filler = concept(1);
                for edge in role(0).edges() {
                    out[edge.from as usize] |= edge.lanes & filler[edge.to as usize];
                }
            }
            ConceptOp::Forall => {
                out.extend_from_slice(top);
                let filler = concept(1);
                for edge in role(0).edges() {
                    out[edge.from as usize] &= !edge.lanes | filler[edge.to as usize];
                }
            }
            ConceptOp::Subset => all_but(out, &role(0).without(role(1))),
            ConceptOp::Equal => {
                all_but(out, &role(0).without(role(1)).or(&role(1).without(role(0))))
            }
            ConceptOp::Projection => {
                none(out);
                role(0).project(node.positions[0], out);
            }
            ConceptOp::ConceptOfTuples => {
                none(out);
                for (tuple, lanes) in self.stored_relation(node.operands[0]) {
                    out[tuple[0] as usize] = *lanes;
                }
            }
        }
    }

    pub fn role(&self, node: &Node) -> Role {
        let concept = |i: usize| self.stored_concept(node.operands[i]);
        let role = |i: usize| self.stored_role(node.operands[i]);
        let top = &self.batch.top[..];
        match node.op.as_role() {
            RoleOp::RolePrimitive => {
                let [from, to] = node.positions.map(usize::from);
                let facts = self.batch.facts[node.symbol as usize].iter();
                facts
                    .map(|(tuple, lanes)| Edge {
                        from: tuple[from],
                        to: tuple[to],
                        lanes: *lanes,
                    })
                    .collect()
            }
            RoleOp::RoleTop => Role::square(top),
            RoleOp::RoleNot => Role::square(top).without(role(0)),
            RoleOp::RoleAnd => role(0).and(role(1)),
            RoleOp::RoleOr => role(0).or(role(1)),
            RoleOp::RoleDiff => role(0).without(role(1)),
            RoleOp::Inverse => role(0).inverse(),
            RoleOp::Compose => role(0).compose(role(1), top.len()),
            RoleOp::Closure => role(0).closure(top.len()),
            RoleOp::ReflexiveClosure => role(0).closure(top.len()).or(&Role::identity(top)),
            RoleOp::Restrict => role(0).filter(|edge| concept(1)[edge.to as usize]),
            RoleOp::Identity => Role::identity(concept(0)),
            RoleOp::Til => role(0).towards(concept(1)),
            RoleOp::RoleOfTuples => {
                let edge = |(tuple, lanes): &(Tuple, Lanes)| Edge {
                    from: tuple[0],
                    to: tuple[1],
                    lanes: *lanes,
                };
                self.stored_relation(node.operands[0])
                    .iter()
                    .map(edge)
                    .collect()
            }
        }
    }

    /// The values of a Boolean or numerical node.
    pub fn feature<'s>(&self, dag: &Dag, node: &Node, scratch: &'s mut Scratch) -> &'s Numbers {
        let Scratch {
            node: cached,
            concept,
            numbers,
        } = scratch;
        let last = node
            .operands()
            .last()
            .copied()
            .filter(|&id| dag.node(id).op.sort() == Sort::Concept);
        let last = last.map(|id| match self.places[id as usize] {
            Some(_) => self.stored_concept(id),
            None => {
                if cached.replace(id) != Some(id) {
                    self.concept(&dag.node(id), concept);
                }
                &concept[..]
            }
        });
        let role = |i: usize| self.stored_role(node.operands[i]);
        let somewhere = |role: &Role| Lanes::union(role.edges().iter().map(|edge| edge.lanes));
        let spread = || &self.spreads[&(node.operands[0], node.operands[1])];
        let used = self.batch.used;
        numbers.clear();
        match (node.op.as_feature(), last) {
            (FeatureOp::Nullary, _) => numbers.count(Lanes::union(
                self.batch.facts[node.symbol as usize]
                    .iter()
                    .map(|fact| *fact.1),
            )),
            (FeatureOp::Goals, _) => self
                .batch
                .unmet
                .iter()
                .for_each(|&lanes| numbers.count(lanes)),
            (op @ (FeatureOp::Empty | FeatureOp::Nonempty), concept) => {
                let mut some = Lanes::union(concept.unwrap_or_default().iter().copied());
                if concept.is_none() {
                    self.each_member(dag, node.operands[0], |lanes| some |= lanes);
                }
                numbers.count(if op == FeatureOp::Empty {
                    used & !some
                } else {
                    some
                });
            }
            (FeatureOp::Count, Some(concept)) => {
                concept.iter().for_each(|&lanes| numbers.count(lanes))
            }
            (FeatureOp::Count, None) => {
                self.each_member(dag, node.operands[0], |lanes| numbers.count(lanes));
            }
            (FeatureOp::Inclusion, Some(outer)) => {
                let excess = self
                    .stored_concept(node.operands[0])
                    .iter()
                    .zip(outer)
                    .map(|(&a, &b)| a & !b);
                numbers.count(used & !Lanes::union(excess));
            }
            (FeatureOp::Inclusion, None) => {
                numbers.count(used & !somewhere(&role(0).without(role(1))))
            }
            (FeatureOp::ConceptDistance, target) => {
                let target = target.unwrap_or_default();
                let missed = add_nearest(numbers, spread(), used, |entry| {
                    target[entry.object as usize]
                });
                numbers.set_infinite(missed);
            }
            (FeatureOp::SumConceptDistance, target) => {
                let target = target.unwrap_or_default();
                let mut missed = target.to_vec();
                for entry in spread() {
                    numbers.add(entry.lanes & target[entry.object as usize], entry.distance);
                    missed[entry.object as usize] &= !entry.lanes;
                }
                numbers.set_infinite(
                    Lanes::union(missed) | (used & !Lanes::union(target.iter().copied())),
                );
            }
            (FeatureOp::RoleDistance, _) => self.role_distance(numbers, role(0), role(1), role(2)),
            (FeatureOp::SumRoleDistance, _) => {
                let empty = used & !(somewhere(role(0)) & somewhere(role(2)));
                let missed = self.sum_role_distance(numbers, role(0), role(1), role(2));
                numbers.set_infinite(missed | empty);
            }
        }
        numbers
    }

    fn role_distance(&self, numbers: &mut Numbers, source: &Role, role: &Role, target: &Role) {
        let objects = self.batch.top.len();
        let mut hits = Vec::new();
        for row in source.edges().chunk_by(|a, b| a.from == b.from) {
            let target = target.row(row[0].from, objects);
            let reached = role.spread(&source.row(row[0].from, objects)).into_iter();
            hits.extend(reached.map(|entry| Reached {
                lanes: entry.lanes & target[entry.object as usize],
                ..entry
            }));
        }
        hits.sort_by_key(|hit| hit.distance);
        let missed = add_nearest(numbers, &hits, self.batch.used, |hit| hit.lanes);
        numbers.set_infinite(missed);
    }

    /// Returns the states in which some pair of `source` reaches no pair of `target`.
    fn sum_role_distance(
        &self,
        numbers: &mut Numbers,
        source: &Role,
        role: &Role,
        target: &Role,
    ) -> Lanes {
        let objects = self.batch.top.len();
        Lanes::union(source.edges().iter().map(|edge| {
            let mut start = vec![Lanes::NONE; objects];
            start[edge.to as usize] = edge.lanes;
            let target = target.row(edge.from, objects);
            add_nearest(numbers, &role.spread(&start), edge.lanes, |entry| {
                target[entry.object as usize]
            })
        }))
    }
}

/// Adds in each of `lanes` the distance of the nearest target, and returns those that have none.
fn add_nearest(
    numbers: &mut Numbers,
    reached: &[Reached],
    mut lanes: Lanes,
    target: impl Fn(&Reached) -> Lanes,
) -> Lanes {
    for layer in reached.chunk_by(|a, b| a.distance == b.distance) {
        let hit = lanes & Lanes::union(layer.iter().map(|entry| entry.lanes & target(entry)));
        numbers.add(hit, layer[0].distance);
        lanes &= !hit;
        if !lanes.any() {
            break;
        }
    }
    lanes
}
