//! The task as a best-first search sees it: states are sets of numbered atoms, and steps are
//! numbered moves.

use super::bits;
use super::catalogue::{Catalogue, MoveId};
use super::traps::{TrapFinder, Traps};
use crate::search::effort::Effort;
use crate::support::{Limit, Limits};
use crate::task::{Change, Join, Model, Pacer, Root, State, Symmetry, Visitor};

pub(super) struct Space<'a> {
    pub catalogue: Catalogue<'a>,
    pub traps: Traps,
    finder: Option<&'a TrapFinder<'a>>,
    pub pacer: Pacer<'a>,
    root: Root<'a>,
    /// The state at the root.
    pub state: Vec<u64>,
    /// The unmet goals of the first state, and then of the last whose atoms were derived.
    pub unmet: u32,
    change: Change,
    /// That of the root, once symmetric objects are skipped.
    symmetry: Option<Symmetry<'a>>,
}

impl<'a> Space<'a> {
    pub fn new(
        mut catalogue: Catalogue<'a>,
        from: &State,
        finder: Option<&'a TrapFinder<'a>>,
        limits: &'a Limits,
    ) -> Self {
        let needed = from
            .atoms()
            .iter()
            .filter(|&&atom| !catalogue.is_idle(atom));
        let (task, from) = (catalogue.task, &needed.copied().collect());
        Self {
            state: catalogue.numbered(from),
            unmet: catalogue.goal.unmet(from),
            traps: Traps::new(catalogue.nodes.len()),
            catalogue,
            finder,
            pacer: Pacer::new(limits),
            root: Root::new(task.generator(), task.instance(), from),
            change: Change::default(),
            symmetry: None,
        }
    }

    /// Looks for traps among the new atoms. And from now on, it lists the moves of only one of the
    /// objects that the state and the task's goal cannot tell apart: the others' plans are the same
    /// but for the names.
    pub fn prune(&mut self) {
        let Catalogue { task, goal, .. } = self.catalogue;
        if self.symmetry.is_none() && goal.is_whole && task.generator().may_have_symmetry() {
            self.symmetry = Some((task.generator()).symmetry(task.instance(), &self.root.state()));
        }
        if let Some(finder) = self.finder {
            finder.update(&mut self.traps, &self.catalogue, &self.pacer);
        }
    }

    /// Moves the root, and gives the number of atoms that changed.
    pub fn go_to(&mut self, state: &[u64]) -> usize {
        (self.catalogue).advance(&mut self.state, state, &mut self.change);
        self.root.commit(self.change.get());
        (self.symmetry.iter_mut()).for_each(|symmetry| symmetry.commit(self.change.get()));
        self.change.get().len()
    }

    /// As [`Self::go_to`], for a state that lacks its derived atoms, and gets them. Deriving them
    /// is dear, so it is left until a successor is taken from a queue.
    pub fn derive(&mut self, state: &mut Vec<u64>) -> usize {
        let stale = (self.state.iter().zip(&self.catalogue.derived)).map(|(own, all)| own & all);
        bits::ones(stale).for_each(|atom| bits::flip(state, atom));
        (self.catalogue).advance(&mut self.state, state, &mut self.change);
        let is_idle = |atom| self.catalogue.is_idle(atom);
        self.root
            .commit_basic(&mut self.change, is_idle, &self.pacer);
        let change = self.change.get();
        (self.symmetry.iter_mut()).for_each(|symmetry| symmetry.commit(change));
        self.unmet = (self.unmet).wrapping_add_signed(self.catalogue.goal.change(change));
        for &atom in change.atoms().take_while(|_| self.pacer.result().is_ok()) {
            let id = self.catalogue.atom_id(atom);
            if bits::contains(&self.catalogue.derived, id) {
                bits::flip(&mut self.state, id);
            }
        }
        state.clone_from(&self.state);
        change.len()
    }

    /// Whether the root, in which no goal literal is unmet, is a goal state.
    pub fn meets_rest_of_goal(&self) -> bool {
        self.catalogue.goal.meets_rest(&self.root, &self.pacer)
    }

    /// Lists the moves that change the root.
    pub fn moves(&mut self, moves: &mut Vec<MoveId>, effort: &mut Effort) -> Result<(), Limit> {
        moves.clear();
        effort.expanded += 1;
        let mut lister = Lister {
            catalogue: &mut self.catalogue,
            state: &self.state,
            step: &mut self.change,
            pacer: &self.pacer,
            moves,
            effort,
            symmetry: self.symmetry.as_ref(),
        };
        Join::at(&self.root, &self.pacer).all_actions(&mut lister);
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
            join.basic_step(schema, binding, self.step);
            (self.step.get().len() > 0 && self.pacer.result().is_ok())
                .then(|| (self.catalogue).move_id(schema, &binding[..arity], self.step.get()))
        });
        (self.moves).extend(id.filter(|&id| !self.catalogue.get(id).is_fatal));
        self.pacer.tick() || self.pacer.hold(self.catalogue.bytes())
    }
}
