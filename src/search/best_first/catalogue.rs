//! The atoms and moves that a search has met. Both are numbered as they come, so nothing is
//! grounded.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::bits::{self, AtomId};
use super::orders::Orders;
use crate::pddl::syntax::Effect;
use crate::search::goal::Goal;
use crate::support::Lists;
use crate::task::{
    Action, Atom, Change, Difference, Model, Node, Relaxation, RuleId, Signature, State, Task,
    is_unconditional,
};

pub(super) type MoveId = u32;

/// An action with the difference that it makes, derived atoms aside.
#[derive(Clone)]
pub(super) struct Move {
    pub action: Action,
    /// How many of its atoms it adds. It deletes the others.
    added: u32,
    /// What it adds to the number of unmet goals.
    pub unmet: i32,
    pub touches_goal: bool,
    /// Whether it leads to a dead end, wherever it is taken.
    pub is_fatal: bool,
    pub signature: Signature,
}

/// The atoms and moves met so far.
#[derive(Clone)]
pub(super) struct Catalogue<'a> {
    pub task: &'a Task,
    pub goal: &'a Goal<'a>,
    relaxation: Option<&'a Relaxation>,
    pub orders: Option<Arc<Orders<'a>>>,
    atoms: IndexSet<Atom, FxBuildHasher>,
    /// For each atom, its node in the relaxation.
    pub nodes: Vec<Node>,
    /// The atoms that are derived.
    pub derived: Vec<u64>,
    moves: Vec<Move>,
    changed: Lists,
    /// For each move, the nodes of the literals that it makes true. Without a relaxation, the atoms.
    gains: Lists,
    table: HashTable<(u64, MoveId)>,
    /// For each schema, the atoms that its actions add or delete, if that is always as many.
    effects: Vec<Option<usize>>,
}

impl<'a> Catalogue<'a> {
    /// A `relaxation` must have all atoms of `from`.
    pub fn new(
        task: &'a Task,
        from: &State,
        goal: &'a Goal<'a>,
        relaxation: Option<&'a Relaxation>,
    ) -> Self {
        let mut catalogue = Self {
            task,
            goal,
            relaxation,
            orders: None,
            atoms: IndexSet::default(),
            nodes: Vec::new(),
            derived: Vec::new(),
            moves: Vec::new(),
            changed: Lists::default(),
            gains: Lists::default(),
            table: HashTable::new(),
            effects: effect_counts(task),
        };
        catalogue.orders = relaxation.map(|relaxation| {
            let id = |atom| catalogue.atom_id(atom);
            Arc::new(Orders::new(task, relaxation, from, goal.literals, id))
        });
        catalogue
    }

    pub fn numbered(&mut self, state: &State) -> Vec<u64> {
        let mut words = Vec::new();
        (state.atoms().iter()).for_each(|&atom| bits::flip(&mut words, self.atom_id(atom)));
        words
    }

    pub fn get(&self, id: MoveId) -> &Move {
        &self.moves[id as usize]
    }

    pub fn bytes(&self) -> usize {
        self.moves.len() * (size_of::<Move>() + 32)
            + 4 * (self.changed.total() + self.gains.total())
    }

    pub fn added(&self, id: MoveId) -> &[AtomId] {
        &self.changed.get(id)[..self.get(id).added as usize]
    }

    pub fn deleted(&self, id: MoveId) -> &[AtomId] {
        &self.changed.get(id)[self.get(id).added as usize..]
    }

    pub fn gained(&self, id: MoveId) -> &[Node] {
        self.gains.get(id)
    }

    /// Whether the atom is derived, and makes no difference to the search.
    pub fn is_idle(&self, atom: Atom) -> bool {
        self.goal.is_whole && self.relaxation.is_some_and(|own| own.idle.contains(&atom))
    }

    pub fn apply(&self, id: MoveId, state: &mut Vec<u64>) {
        (self.changed.get(id).iter()).for_each(|&atom| bits::flip(state, atom));
    }

    /// Makes `state` equal to `to`, and `change` the difference that this makes.
    pub fn advance(&self, state: &mut Vec<u64>, to: &[u64], change: &mut Change) {
        change.clear();
        for id in bits::differences(state, to) {
            match bits::contains(to, id) {
                true => change.added.push(self.atoms[id as usize]),
                false => change.deleted.push(self.atoms[id as usize]),
            }
        }
        change.added.sort_unstable();
        change.deleted.sort_unstable();
        state.clear();
        state.extend_from_slice(to);
    }

    /// Whether the move only puts atoms in the place of others of the same predicates, as when
    /// something goes from one place to the next.
    pub fn is_transit(&self, id: MoveId) -> bool {
        let (added, deleted) = (self.added(id), self.deleted(id));
        let predicate = |&id: &AtomId| self.task.instance().predicate(self.atoms[id as usize]);
        added
            .iter()
            .map(predicate)
            .eq(deleted.iter().map(predicate))
    }

    /// As [`Orders::penalty`], and adds to `work`.
    pub fn penalty(&self, state: &[u64], work: &mut u64) -> u32 {
        self.orders.as_ref().map_or(0, |orders| {
            *work += orders.work();
            orders.penalty(state)
        })
    }

    /// Whether the node's atom is known to stay true for good.
    pub fn is_lasting(&self, node: Node) -> bool {
        let atom = self.relaxation.and_then(|own| own.atom(node));
        (self.orders.as_ref().zip(atom)).is_some_and(|(orders, atom)| orders.is_lasting(atom))
    }

    /// Whether the atom lasts and excludes a goal, so that no move may make it true.
    pub fn is_fatal(&self, id: AtomId) -> bool {
        (self.orders.as_ref())
            .is_some_and(|own| own.is_fatal(self.atoms[id as usize], self.node(id)))
    }

    /// The rules that make an atom true which excludes a goal that the state meets. It adds to `work`.
    pub fn undoing(&self, state: &[u64], work: &mut u64) -> Vec<RuleId> {
        let id = |atom| self.atoms.get_index_of(&atom);
        let is_met = |atom| id(atom).is_some_and(|id| bits::contains(state, id as AtomId));
        (self.orders.as_ref()).map_or_else(Vec::new, |own| own.exclusions.undoing(is_met, work))
    }

    /// The node of the atom's negation, if some condition wants it false.
    pub fn negation(&self, atom: AtomId) -> Option<Node> {
        self.relaxation?.negation(self.atoms[atom as usize])
    }

    /// Only if there is a relaxation.
    pub fn nodes_of(&self, state: &[u64]) -> impl Iterator<Item = Node> {
        bits::ones(state.iter().copied()).map(|atom| self.node(atom))
    }

    /// Only if there is a relaxation.
    pub fn node(&self, atom: AtomId) -> Node {
        self.nodes[atom as usize]
    }

    pub fn atom_id(&mut self, atom: Atom) -> AtomId {
        let (id, is_new) = self.atoms.insert_full(atom);
        if let Some(relaxation) = self.relaxation.filter(|_| is_new) {
            let node = relaxation.node(atom);
            (self.nodes).push(node.expect("the relaxation reaches whatever the task does"));
        }
        if is_new && self.task.domain.derived[self.task.instance().predicate(atom) as usize] {
            bits::flip(&mut self.derived, id as AtomId);
        }
        id as AtomId
    }

    /// The move of an action, if it is known to change all of its atoms in `state`. Most do, and
    /// their difference need not be worked out again.
    pub fn whole_move(&self, schema: u32, objects: &[u32], state: &[u64]) -> Option<MoveId> {
        let count = self.effects[schema as usize]?;
        let hash = FxBuildHasher.hash_one((schema, objects, count));
        let is_it = |&(other, id): &(u64, MoveId)| {
            let (known, atoms) = (self.get(id), self.changed.get(id));
            let flips = |(at, &atom)| bits::contains(state, atom) == (at >= known.added as usize);
            other == hash
                && atoms.len() == count
                && known.action.schema == schema
                && known.action.objects.iter().eq(objects)
                && atoms.iter().enumerate().all(flips)
        };
        self.table.find(hash, is_it).map(|entry| entry.1)
    }

    pub fn move_id(&mut self, schema: u32, objects: &[u32], step: Difference) -> MoveId {
        let hash = match self.effects[schema as usize] {
            Some(_) => FxBuildHasher.hash_one((schema, objects, step.len())),
            // With conditional effects, one action can have any number of moves.
            None => FxBuildHasher.hash_one((schema, objects, step.added, step.deleted)),
        };
        let is_same = |&(other, id): &(u64, MoveId)| {
            let known = self.get(id);
            let atoms = self.changed.get(id).iter();
            other == hash
                && known.action.schema == schema
                && known.action.objects.iter().eq(objects)
                && known.added as usize == step.added.len()
                && atoms.map(|&id| &self.atoms[id as usize]).eq(step.atoms())
        };
        if let Some(&(_, id)) = self.table.find(hash, is_same) {
            return id;
        }
        let atoms: Vec<AtomId> = step.atoms().map(|&atom| self.atom_id(atom)).collect();
        self.changed.push(&atoms);
        let mut gains = atoms[..step.added.len()].to_vec();
        if self.relaxation.is_some() {
            gains.iter_mut().for_each(|own| *own = self.node(*own));
            gains.extend(
                atoms[step.added.len()..]
                    .iter()
                    .filter_map(|&own| self.negation(own)),
            );
        }
        self.gains.push(&gains);
        let is_fatal = (atoms[..step.added.len()].iter()).any(|&id| self.is_fatal(id));
        self.moves.push(Move {
            action: Action {
                schema,
                objects: objects.into(),
            },
            added: step.added.len() as u32,
            unmet: self.goal.change(step),
            touches_goal: step.atoms().any(|&atom| self.goal.mentions(atom)),
            is_fatal,
            signature: (self.relaxation).map_or(0, |own| own.signature(schema, objects)),
        });
        let id = self.moves.len() as MoveId - 1;
        self.table.insert_unique(hash, (hash, id), |entry| entry.0);
        id
    }
}

fn effect_counts(task: &Task) -> Vec<Option<usize>> {
    let count = |effect: &Effect| {
        is_unconditional(effect).then_some(effect.adds.len() + effect.deletes.len())
    };
    let schemas = task.domain.schemas.iter();
    Vec::from_iter(schemas.map(|schema| schema.effects.iter().map(count).sum()))
}
