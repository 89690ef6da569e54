//! The task as a best-first search sees it: states are sets of numbered atoms, and steps are
//! numbered moves. Both are numbered as they are met, so nothing is grounded.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::bits::{self, AtomId};
use super::orders::Orders;
use crate::search::effort::Effort;
use crate::search::goal::Goal;
use crate::support::{Limit, Lists};
use crate::task::{
    Action, Atom, Change, Difference, Join, Model, Node, Pacer, Relaxation, Root, Signature, State,
    Task, Visitor,
};

pub(super) type MoveId = u32;

/// An action with the difference that it makes.
pub(super) struct Move {
    pub action: Action,
    /// How many of its atoms it adds. It deletes the others.
    added: u32,
    /// What it adds to the number of unmet goals.
    pub unmet: i32,
    pub touches_goal: bool,
    /// Whether it leads to a dead end, wherever it is taken.
    is_fatal: bool,
    pub signature: Signature,
}

/// The atoms and moves met so far.
pub(super) struct Catalogue<'a> {
    task: &'a Task,
    goal: &'a Goal<'a>,
    relaxation: Option<&'a Relaxation>,
    pub orders: Option<Orders<'a>>,
    atoms: IndexSet<Atom, FxBuildHasher>,
    /// For each atom, its node in the relaxation.
    nodes: Vec<Node>,
    moves: Vec<Move>,
    changed: Lists,
    table: HashTable<(u64, MoveId)>,
}

impl Catalogue<'_> {
    pub fn get(&self, id: MoveId) -> &Move {
        &self.moves[id as usize]
    }

    pub fn bytes(&self) -> usize {
        self.moves.len() * (size_of::<Move>() + 32) + 4 * self.changed.total()
    }

    pub fn added(&self, id: MoveId) -> &[AtomId] {
        &self.changed.get(id)[..self.get(id).added as usize]
    }

    pub fn apply(&self, id: MoveId, state: &mut Vec<u64>) {
        (self.changed.get(id).iter()).for_each(|&atom| bits::flip(state, atom));
    }

    /// Makes `state` equal to `to`, and `change` the difference that this makes.
    pub fn advance(&self, state: &mut Vec<u64>, to: &[u64], change: &mut Change) {
        state.resize(state.len().max(to.len()), 0);
        let wanted = to.iter().chain(std::iter::repeat(&0));
        change.clear();
        for id in bits::ones(state.iter().zip(wanted).map(|(old, new)| old ^ new)) {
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
        let (added, deleted) = self.changed.get(id).split_at(self.get(id).added as usize);
        let predicate = |&id: &AtomId| self.task.instance().predicate(self.atoms[id as usize]);
        added
            .iter()
            .map(predicate)
            .eq(deleted.iter().map(predicate))
    }

    /// As [`Orders::debt`], and adds to `work`.
    pub fn debt(&self, state: &[u64], work: &mut u64) -> u32 {
        self.orders.as_ref().map_or(0, |orders| {
            *work += orders.work();
            orders.debt(state)
        })
    }

    /// Only if there is a relaxation.
    pub fn node(&self, atom: AtomId) -> Node {
        self.nodes[atom as usize]
    }

    fn atom_id(&mut self, atom: Atom) -> AtomId {
        let (id, is_new) = self.atoms.insert_full(atom);
        if let Some(relaxation) = self.relaxation.filter(|_| is_new) {
            let node = relaxation.node(atom);
            (self.nodes).push(node.expect("the relaxation reaches whatever the task does"));
        }
        id as AtomId
    }

    fn move_id(&mut self, schema: u32, objects: &[u32], step: Difference) -> MoveId {
        let hash = FxBuildHasher.hash_one((schema, objects, step.len()));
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
        let is_fatal = self.orders.as_ref().is_some_and(|orders| {
            let mut added = step.added.iter().zip(&atoms);
            added.any(|(&atom, &id)| orders.is_fatal(atom, self.node(id)))
        });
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

pub(super) struct Space<'a> {
    pub catalogue: Catalogue<'a>,
    pacer: &'a Pacer<'a>,
    root: Root<'a>,
    /// The state at the root.
    state: Vec<u64>,
    change: Change,
}

impl<'a> Space<'a> {
    /// A `relaxation` must have all atoms of `from`.
    pub fn new(
        task: &'a Task,
        from: &State,
        goal: &'a Goal<'a>,
        relaxation: Option<&'a Relaxation>,
        pacer: &'a Pacer<'a>,
    ) -> Self {
        let mut catalogue = Catalogue {
            task,
            goal,
            relaxation,
            orders: None,
            atoms: IndexSet::default(),
            nodes: Vec::new(),
            moves: Vec::new(),
            changed: Lists::default(),
            table: HashTable::new(),
        };
        let mut state = Vec::new();
        (from.atoms().iter()).for_each(|&atom| bits::flip(&mut state, catalogue.atom_id(atom)));
        catalogue.orders = relaxation.map(|relaxation| {
            let id = |atom| catalogue.atom_id(atom);
            Orders::new(task, relaxation, from, goal.literals, id)
        });
        Self {
            catalogue,
            pacer,
            root: Root::new(task.generator(), task.instance(), from),
            state,
            change: Change::default(),
        }
    }

    pub fn state(&self) -> &[u64] {
        &self.state
    }

    /// Moves the root, and gives the number of atoms that changed.
    pub fn go_to(&mut self, state: &[u64]) -> usize {
        self.catalogue
            .advance(&mut self.state, state, &mut self.change);
        self.root.commit(self.change.get());
        self.change.get().len()
    }

    /// Whether the root, in which no goal literal is unmet, is a goal state.
    pub fn meets_rest_of_goal(&self) -> bool {
        self.catalogue.goal.meets_rest(&self.root, self.pacer)
    }

    /// Lists the moves that change the root.
    pub fn moves(&mut self, moves: &mut Vec<MoveId>, effort: &mut Effort) -> Result<(), Limit> {
        moves.clear();
        effort.expanded += 1;
        let mut lister = Lister {
            catalogue: &mut self.catalogue,
            step: &mut self.change,
            pacer: self.pacer,
            moves,
            effort,
        };
        Join::at(&self.root, self.pacer).all_actions(&mut lister);
        self.pacer.tick();
        self.pacer.result()
    }
}

struct Lister<'a, 'c, 'e> {
    catalogue: &'a mut Catalogue<'c>,
    step: &'a mut Change,
    pacer: &'a Pacer<'a>,
    moves: &'a mut Vec<MoveId>,
    effort: &'a mut Effort<'e>,
}

impl Visitor for Lister<'_, '_, '_> {
    fn visit(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool {
        if let Err(limit) = self.effort.generate() {
            self.pacer.stop(limit);
            return true;
        }
        let task = self.catalogue.task;
        join.step(schema, binding, self.step);
        if self.step.get().len() > 0 && self.pacer.result().is_ok() {
            let objects = &binding[..task.generator().schemas[schema as usize].arity];
            let id = self.catalogue.move_id(schema, objects, self.step.get());
            self.moves
                .extend(Some(id).filter(|&id| !self.catalogue.get(id).is_fatal));
        }
        self.pacer.tick() || self.pacer.hold(self.catalogue.bytes())
    }
}
