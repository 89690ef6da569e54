//! How each gate follows the changes of its inputs.
//!
//! All gates start empty, apart from those that [`Sets::fill`] names, so the first evaluation is
//! one more update.

use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use super::gate::{ConceptGate, Edges, Gate, GateId, RoleGate, TuplesGate};
use super::joins::Tuples;
use super::sets::{Concept, Role, Row, Sweep, everything, objects, place};
use crate::features::expr::TuplesOp;
use crate::features::tuples::Tuple;
use crate::support::{Limit, Limits, Pace};
use crate::task::{Difference, Instance};

/// What the gates denote. Each gate uses its place in one of the three lists.
pub(super) struct Sets<'a> {
    circuit: &'a Circuit<'a>,
    limits: &'a Limits,
    pub concepts: Vec<Concept>,
    pub roles: Vec<Role>,
    pub relations: Vec<Tuples>,
    pub sweep: Sweep,
    /// For a primitive that drops arguments: how many committed atoms yield each of its members.
    supports: Vec<FxHashMap<[u32; 2], u32>>,
    pending: Vec<u32>,
}

impl<'a> Sets<'a> {
    pub fn new(circuit: &'a Circuit<'a>, limits: &'a Limits) -> Self {
        let gates = 0..circuit.gates.len();
        Self {
            circuit,
            limits,
            concepts: gates.clone().map(|_| Concept::default()).collect(),
            roles: gates.clone().map(|_| Role::default()).collect(),
            relations: gates.clone().map(|_| Tuples::default()).collect(),
            sweep: Sweep::new(circuit.instance.objects.len() as u32),
            supports: gates.map(|_| FxHashMap::default()).collect(),
            pending: Vec::new(),
        }
    }

    pub fn len(&self, gate: GateId) -> usize {
        self.concepts[gate].len + self.roles[gate].len + self.relations[gate].len()
    }

    /// Takes back the gate's changes since the last commit.
    pub fn undo(&mut self, id: GateId) {
        match self.circuit.gates[id] {
            Gate::Concept(_) => self.concepts[id].undo(),
            Gate::Role(_) => self.roles[id].undo(),
            Gate::Tuples(gate) => self.relations[id].undo(gate.op, self.circuit.shape(gate)),
        }
    }

    pub fn has_changed(&self, gate: GateId) -> bool {
        !(self.concepts[gate].changes.is_empty() && self.roles[gate].changes.is_empty())
    }

    /// Gives a gate what it denotes when its inputs are empty and no fluent atom is true.
    pub fn fill(&mut self, id: GateId) -> Result<(), Limit> {
        let instance = self.circuit.instance;
        let count = instance.objects.len() as u32;
        let (concept, role) = (&mut self.concepts[id], &mut self.roles[id]);
        let gate = self.circuit.gates[id];
        match gate {
            Gate::Concept(_) => *concept = Concept::new(count),
            Gate::Role(_) => *role = Role::new(count),
            Gate::Tuples(_) => {}
        }
        match gate {
            Gate::Concept(ConceptGate::Primitive { symbol, position }) => {
                for tuple in &instance.fixed[symbol as usize] {
                    concept.set(tuple[usize::from(position)], true);
                }
            }
            Gate::Concept(ConceptGate::Top | ConceptGate::Equal(..)) => {
                everything(count).for_each(|(index, bits)| concept.set_word(index, bits));
            }
            Gate::Concept(ConceptGate::One(object)) => concept.set(object, true),
            Gate::Role(RoleGate::Primitive { symbol, positions }) => {
                for tuple in &instance.fixed[symbol as usize] {
                    let [from, to] = positions.map(|position| tuple[usize::from(position)]);
                    set_pair(role, from, to, true);
                }
            }
            Gate::Role(RoleGate::Top) => {
                for source in 0..count {
                    everything(count).for_each(|word| role.flip(source, word));
                    check(role, self.limits)?;
                }
            }
            Gate::Role(RoleGate::Closure {
                reflexive: true, ..
            }) => {
                (0..count).for_each(|object| role.flip(object, place(object)));
            }
            Gate::Tuples(gate) if gate.op == TuplesOp::Atoms => {
                for tuple in &instance.fixed[gate.index as usize] {
                    self.relations[id].hear(gate.op, self.circuit.shape(gate), 0, tuple[..].into());
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Brings a gate up to date, once its inputs are. Unless `commit`, it can be undone.
    pub fn update(&mut self, id: GateId, change: Difference, commit: bool) -> Result<(), Limit> {
        let instance = self.circuit.instance;
        match self.circuit.gates[id] {
            Gate::Concept(ConceptGate::Primitive { symbol, position }) => {
                let concept = &mut self.concepts[id];
                let projection = Projection::new(instance, symbol, [position; 2]);
                projection.follow(
                    change,
                    &mut self.supports[id],
                    commit,
                    |[object, _], member| concept.set(object, member),
                );
            }
            Gate::Role(RoleGate::Primitive { symbol, positions }) => {
                let role = &mut self.roles[id];
                let projection = Projection::new(instance, symbol, positions);
                projection.follow(
                    change,
                    &mut self.supports[id],
                    commit,
                    |[from, to], member| set_pair(role, from, to, member),
                );
            }
            Gate::Concept(gate) => self.update_concept(id, gate),
            Gate::Role(gate) => return self.update_role(id, gate),
            Gate::Tuples(gate) => return self.update_tuples(id, gate, change),
        }
        Ok(())
    }

    fn update_tuples(
        &mut self,
        id: GateId,
        gate: TuplesGate,
        change: Difference,
    ) -> Result<(), Limit> {
        let (instance, shape) = (self.circuit.instance, self.circuit.shape(gate));
        let (relations, rest) = self.relations.split_at_mut(id);
        let (out, pace) = (&mut rest[0], Pace::new(self.limits));
        if gate.op == TuplesOp::Atoms {
            for &atom in change
                .atoms()
                .filter(|&&atom| instance.predicate(atom) == gate.index)
            {
                out.hear(gate.op, shape, 0, instance.objects_of(atom).collect());
            }
        }
        // The second operand goes first, so that a tuple which it excludes never enters.
        for (operand, input) in [1, 0].map(|own| (own, gate.inputs[own])) {
            let Some(input) = input else { continue };
            let members = self.concepts[input]
                .changed()
                .map(|own| Tuple::from_slice(&[own]));
            let pairs = self.roles[input].changes.iter().flat_map(|&(from, word)| {
                objects(word).map(move |to| Tuple::from_slice(&[from, to]))
            });
            for tuple in members
                .chain(pairs)
                .chain(relations[input].changes.iter().cloned())
            {
                let before = out.changes.len();
                out.hear(gate.op, shape, operand, tuple);
                (before..out.changes.len()).try_for_each(|_| pace.step())?;
            }
        }
        Ok(())
    }

    fn update_concept(&mut self, id: GateId, gate: ConceptGate) {
        let (concepts, rest) = self.concepts.split_at_mut(id);
        let (out, roles) = (&mut rest[0], &self.roles[..]);
        match gate {
            ConceptGate::Primitive { .. } | ConceptGate::Top | ConceptGate::One(_) => {}
            ConceptGate::Combine(connective, left, right) => {
                let (left, right) = (&concepts[left], &concepts[right]);
                for &(index, _) in left.changes.iter().chain(&right.changes) {
                    out.set_word(index, connective.of(left.word(index), right.word(index)));
                }
            }
            ConceptGate::Exists(edges, concept) => {
                let (role, concept) = (&roles[edges.forward], &concepts[concept]);
                let mut refresh = |object| out.set(object, concept.meets(role.row(object)));
                role.changed_sources().for_each(&mut refresh);
                for object in concept.changed() {
                    predecessors(roles, edges, object).for_each(&mut refresh);
                }
            }
            ConceptGate::Equal(left, right) => {
                let (left, right) = (&roles[left], &roles[right]);
                for object in left.changed_sources().chain(right.changed_sources()) {
                    out.set(object, left.row(object) == right.row(object));
                }
            }
            ConceptGate::OfTuples(input) => {
                for tuple in &self.relations[input].changes {
                    out.set(tuple[0], !out.contains(tuple[0]));
                }
            }
            ConceptGate::Reach(edges, concept) => {
                update_reach(out, roles, edges, &concepts[concept], &mut self.pending);
            }
        }
    }

    fn update_role(&mut self, id: GateId, gate: RoleGate) -> Result<(), Limit> {
        let (roles, rest) = self.roles.split_at_mut(id);
        let (out, roles, concepts, sweep) =
            (&mut rest[0], &*roles, &self.concepts, &mut self.sweep);
        match gate {
            RoleGate::Primitive { .. } | RoleGate::Top => {}
            RoleGate::Combine(connective, left, right) => {
                let (left, right) = (&roles[left], &roles[right]);
                for &(source, (index, _)) in left.changes.iter().chain(&right.changes) {
                    let bits = connective.of(left.word(source, index), right.word(source, index));
                    out.set_word(source, index, bits);
                }
            }
            RoleGate::Inverse(role) => {
                for (&(source, word), count) in roles[role].changes.iter().zip(1..) {
                    objects(word).for_each(|target| out.flip(target, place(source)));
                    if count % 1024 == 0 {
                        check(out, self.limits)?;
                    }
                }
            }
            RoleGate::Restrict(edges, concept) => {
                let (role, concept) = (&roles[edges.forward], &concepts[concept]);
                let mut refresh = |source, index| {
                    out.set_word(
                        source,
                        index,
                        role.word(source, index) & concept.word(index),
                    )
                };
                role.changes
                    .iter()
                    .for_each(|&(source, (index, _))| refresh(source, index));
                for target in concept.changed() {
                    predecessors(roles, edges, target)
                        .for_each(|source| refresh(source, place(target).0));
                }
            }
            RoleGate::OfTuples(input) => {
                for tuple in &self.relations[input].changes {
                    out.flip(tuple[0], place(tuple[1]));
                }
            }
            RoleGate::Identity(concept) => {
                concepts[concept]
                    .changed()
                    .for_each(|object| out.flip(object, place(object)));
            }
            RoleGate::Compose(edges, second) => {
                let (first, second) = (&roles[edges.forward], &roles[second]);
                let behind = second
                    .changed_sources()
                    .flat_map(|middle| predecessors(roles, edges, middle));
                let stale = sweep.start(first.changed_sources().chain(behind).map(place));
                self.pending.clone_from(&stale.members);
                for &source in &self.pending {
                    let words = first
                        .successors(source)
                        .flat_map(|middle| second.row(middle));
                    out.set_row(source, &sweep.start(words.copied()).to_row());
                    check(out, self.limits)?;
                }
            }
            RoleGate::Closure { edges, reflexive } => {
                let role = &roles[edges.forward];
                sweep.start(role.changed_sources().map(place));
                if let Some(backward) = edges.backward {
                    sweep.spread_fully(&roles[backward], |_, _| ());
                }
                self.pending.clone_from(&sweep.members);
                for &source in &self.pending {
                    let first = role
                        .row(source)
                        .iter()
                        .copied()
                        .chain(reflexive.then(|| place(source)));
                    out.set_row(
                        source,
                        &sweep.start(first).spread_fully(role, |_, _| ()).to_row(),
                    );
                    check(out, self.limits)?;
                }
            }
            RoleGate::Til(edges, concept) => {
                let (role, concept) = (&roles[edges.forward], &concepts[concept]);
                if !(role.changes.is_empty() && concept.changes.is_empty()) {
                    let distances =
                        distances_to(concept, roles, edges, sweep, self.circuit.instance);
                    for (source, &distance) in (0..).zip(&distances) {
                        let nearer = |&target: &u32| {
                            distances[target as usize].checked_add(1) == Some(distance)
                        };
                        let row: Row = sweep
                            .start(role.successors(source).filter(nearer).map(place))
                            .to_row();
                        out.set_row(source, &row);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The distance of each object to `concept`, with `u32::MAX` for those that do not reach it.
pub(super) fn distances_to(
    concept: &Concept,
    roles: &[Role],
    edges: Edges,
    sweep: &mut Sweep,
    instance: &Instance,
) -> Vec<u32> {
    let mut distances = vec![u32::MAX; instance.objects.len()];
    if let Some(backward) = edges.backward {
        let record = |object: u32, distance| distances[object as usize] = distance;
        sweep
            .start(concept.words())
            .spread_fully(&roles[backward], record);
    }
    distances
}

/// Without an inverse the other input is static, and its one change comes with all of the edges.
fn predecessors(roles: &[Role], edges: Edges, object: u32) -> impl Iterator<Item = u32> {
    let row = edges
        .backward
        .map_or(&[][..], |backward| roles[backward].row(object));
    row.iter().copied().flat_map(objects)
}

/// Drops every object whose way to `goal` may be gone, then takes back those that still have one.
fn update_reach(
    out: &mut Concept,
    roles: &[Role],
    edges: Edges,
    goal: &Concept,
    pending: &mut Vec<u32>,
) {
    let role = &roles[edges.forward];
    let disturbed = || role.changed_sources().chain(goal.changed());
    pending.clear();
    pending.extend(disturbed());
    let first_drop = out.changes.len();
    while let Some(object) = pending.pop() {
        if out.contains(object) && !goal.contains(object) {
            out.set(object, false);
            pending.extend(predecessors(roles, edges, object));
        }
    }
    pending.extend(disturbed().chain(out.changes[first_drop..].iter().copied().flat_map(objects)));
    while let Some(object) = pending.pop() {
        if !out.contains(object) && (goal.contains(object) || out.meets(role.row(object))) {
            out.set(object, true);
            pending.extend(predecessors(roles, edges, object));
        }
    }
}

fn set_pair(role: &mut Role, from: u32, to: u32, member: bool) {
    let (index, bit) = place(to);
    if (role.word(from, index) & bit != 0) != member {
        role.flip(from, (index, bit));
    }
}

/// Holds a role that can have as many pairs as the square of the objects to the limits.
fn check(role: &Role, limits: &Limits) -> Result<(), Limit> {
    // Each new word is in a row and in the list of changes.
    let bytes = 2 * size_of_val(role.changes.as_slice());
    if limits.memory.is_some_and(|limit| bytes > limit) {
        return Err(Limit::Memory);
    }
    limits.check()
}

/// The arguments that a primitive takes from the atoms of its predicate.
struct Projection<'a> {
    instance: &'a Instance,
    symbol: u32,
    arity: usize,
    positions: [u8; 2],
}

impl<'a> Projection<'a> {
    fn new(instance: &'a Instance, symbol: u32, positions: [u8; 2]) -> Self {
        let arity = instance.vocabulary.symbol(symbol).arity;
        Self {
            instance,
            symbol,
            arity,
            positions,
        }
    }

    fn follow(
        &self,
        change: Difference,
        supports: &mut FxHashMap<[u32; 2], u32>,
        commit: bool,
        mut set: impl FnMut([u32; 2], bool),
    ) {
        let keeps_all = self.arity == 1 + usize::from(self.positions[0] != self.positions[1]);
        if keeps_all {
            return self.each(change, set);
        }
        let mut count = |member, rises| {
            let support = supports.entry(member).or_default();
            *support = if rises { *support + 1 } else { *support - 1 };
            *support > 0
        };
        self.each(change, |member, added| set(member, count(member, added)));
        if !commit {
            self.each(change.reversed(), |member, added| {
                count(member, added);
            });
        }
    }

    /// Additions come first, so that a member that only changes its support never leaves.
    fn each(&self, change: Difference, mut visit: impl FnMut([u32; 2], bool)) {
        for (atoms, added) in [(change.added, true), (change.deleted, false)] {
            for &atom in atoms {
                if self.instance.predicate(atom) == self.symbol {
                    let object =
                        |position: u8| self.instance.object(atom, self.arity, position.into());
                    visit(self.positions.map(object), added);
                }
            }
        }
    }
}
