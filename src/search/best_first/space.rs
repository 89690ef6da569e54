//! The task as a best-first search sees it: states are sets of numbered atoms, and steps are
//! numbered moves.

use super::catalogue::{Catalogue, MoveId};
use super::traps::Traps;
use crate::search::effort::Effort;
use crate::search::goal::Goal;
use crate::support::Limit;
use crate::task::{
    Change, Join, Losses, Model, Pacer, Relaxation, RelaxedPlanner, Root, State, Symmetry, Task,
    Visitor,
};

pub(super) struct Space<'a> {
    pub catalogue: Catalogue<'a>,
    pub pacer: &'a Pacer<'a>,
    root: Root<'a>,
    /// The state at the root.
    state: Vec<u64>,
    change: Change,
    /// That of the root, once twins are skipped.
    symmetry: Option<Symmetry<'a>>,
    traps: Option<Traps<'a>>,
    /// The first state, and its unmet goals.
    start: (Vec<u64>, u32),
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
        let (catalogue, state) = Catalogue::new(task, from, goal, relaxation);
        Self {
            catalogue,
            pacer,
            root: Root::new(task.generator(), task.instance(), from),
            start: (state.clone(), goal.unmet(from)),
            state,
            change: Change::default(),
            symmetry: None,
            traps: None,
        }
    }

    pub fn start(&self) -> (&[u64], u32) {
        (&self.start.0, self.start.1)
    }

    /// From now on, looks for traps, and lists the moves of only one of the objects that the state
    /// and the task's goal cannot tell apart. The others' plans are the same but for the names.
    pub fn prune_more(&mut self, planner: Option<&RelaxedPlanner<'a>>, from: &State) {
        self.traps = planner.map(|own| Traps::new(Losses::new(own.clone(), from)));
        let Catalogue { task, goal, .. } = self.catalogue;
        if goal.is_whole && task.generator().may_have_symmetry() {
            self.symmetry = Some((task.generator()).symmetry(task.instance(), &self.root.state()));
        }
    }

    pub fn is_trapped(&mut self, state: &[u64]) -> bool {
        (self.traps.as_mut()).is_some_and(|traps| traps.catch(state, &self.catalogue.nodes))
    }

    /// Moves the root, and gives the number of atoms that changed.
    pub fn go_to(&mut self, state: &[u64]) -> usize {
        self.catalogue
            .advance(&mut self.state, state, &mut self.change);
        self.root.commit(self.change.get());
        (self.symmetry.iter_mut()).for_each(|symmetry| symmetry.commit(self.change.get()));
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
            state: &self.state,
            step: &mut self.change,
            pacer: self.pacer,
            moves,
            effort,
            symmetry: self.symmetry.as_ref(),
        };
        Join::at(&self.root, self.pacer).all_actions(&mut lister);
        self.pacer.tick();
        self.pacer.result()
    }
}

struct Lister<'a, 'c, 'e> {
    catalogue: &'a mut Catalogue<'c>,
    state: &'a [u64],
    step: &'a mut Change,
    pacer: &'a Pacer<'a>,
    moves: &'a mut Vec<MoveId>,
    effort: &'a mut Effort<'e>,
    symmetry: Option<&'a Symmetry<'a>>,
}

impl Visitor for Lister<'_, '_, '_> {
    fn admits(&self, object: u32, mut earlier: impl Iterator<Item = u32>) -> bool {
        let previous = self.symmetry.and_then(|symmetry| symmetry.previous(object));
        previous.is_none_or(|previous| earlier.any(|used| used == object || used == previous))
    }

    fn visit(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool {
        if let Err(limit) = self.effort.generate() {
            self.pacer.stop(limit);
            return true;
        }
        let task = self.catalogue.task;
        let arity = task.generator().schemas[schema as usize].arity;
        let known = (self.catalogue).whole_move(schema, &binding[..arity], self.state);
        let id = known.or_else(|| {
            join.step(schema, binding, self.step);
            (self.step.get().len() > 0 && self.pacer.result().is_ok())
                .then(|| (self.catalogue).move_id(schema, &binding[..arity], self.step.get()))
        });
        (self.moves).extend(id.filter(|&id| !self.catalogue.get(id).is_fatal));
        self.pacer.tick() || self.pacer.hold(self.catalogue.bytes())
    }
}
