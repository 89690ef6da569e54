//! One best-first search, whose order a [`Strategy`] gives.

use fastrand::Rng;

use super::catalogue::{Catalogue, MoveId};
use super::closed::{Closed, Edge, StateId};
use super::space::Space;
use crate::search::effort::Effort;
use crate::support::Limit;
use crate::task::{Plan, RelaxedPlan, RelaxedPlanner};

/// The state that is being expanded.
pub(super) struct Current<'a> {
    pub id: StateId,
    /// How it was reached, unless it is the start.
    pub edge: Option<Edge>,
    pub state: &'a [u64],
    pub unmet: u32,
}

impl Current<'_> {
    pub fn edge_by(&self, step: MoveId) -> Edge {
        Edge {
            parent: self.id,
            step,
        }
    }

    /// `None` at a dead end.
    pub fn relaxed_plan<'e>(
        &self,
        planner: &'e mut RelaxedPlanner,
        catalogue: &Catalogue,
    ) -> Option<&'e RelaxedPlan> {
        planner.plan(catalogue.nodes_of(self.state))
    }
}

/// Keeps the successors that wait, and says which is next.
pub(super) trait Strategy: Send {
    /// Sees a new state, and says whether it may lead to the goal.
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool;

    /// Takes the moves of the state that was last evaluated.
    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue);

    fn pop(&mut self, catalogue: &Catalogue) -> Option<Edge>;

    /// Whether it gives back every successor. If not, it must come to an end by itself, for it is
    /// also shown the states that it has seen before.
    fn is_complete(&self) -> bool {
        true
    }

    /// Its work so far, in units of a few nanoseconds.
    fn work(&self) -> u64;

    fn bytes(&self) -> usize;
}

pub(super) enum Progress {
    Open,
    Found(Plan),
    /// Every state that can be reached has been expanded, or is a dead end.
    Exhausted,
    /// A search that is not complete has run out of states.
    GivenUp,
}

/// The work of one join for a successor, and of moving the root by one atom.
const MOVE_WORK: u64 = 30;
const ATOM_WORK: u64 = 15;
/// The same for an atom that axioms are joined from.
const DERIVED_WORK: u64 = 100;

pub(super) struct Frontier<'a> {
    strategy: Box<dyn Strategy + 'a>,
    pub space: Space<'a>,
    /// Its states lack their derived atoms.
    closed: Closed,
    /// The start and its unmet goals, until it has been expanded.
    start: Option<u32>,
    /// It may stop at fewer unmet goals than this, with at most this penalty.
    enough: (u32, u32),
    state: Vec<u64>,
    moves: Vec<MoveId>,
    rng: Option<Rng>,
    work: u64,
}

impl<'a> Frontier<'a> {
    pub fn new(strategy: Box<dyn Strategy + 'a>, space: Space<'a>, enough: u32, seed: u64) -> Self {
        let derived = space.catalogue.derived.iter().chain(std::iter::repeat(&0));
        let basic = space.state.iter().zip(derived).map(|(own, all)| own & !all);
        Self {
            strategy,
            closed: Closed::default(),
            start: Some(space.unmet),
            enough: (enough, space.catalogue.penalty(&space.state, &mut 0)),
            state: basic.collect(),
            space,
            moves: Vec::new(),
            rng: (seed != 0).then(|| Rng::with_seed(seed)),
            work: 0,
        }
    }

    fn work(&self) -> u64 {
        self.work + self.strategy.work()
    }

    pub fn bytes(&self) -> usize {
        self.closed.bytes() + self.strategy.bytes() + self.space.catalogue.bytes()
    }

    /// Searches on until its work in all is `quota`.
    pub fn run(&mut self, quota: u64, effort: &mut Effort) -> Result<Progress, Limit> {
        let mut progress = Progress::Open;
        while matches!(progress, Progress::Open) && self.work() < quota {
            progress = self.advance(effort)?;
            self.space.pacer.tick();
            self.space.pacer.result()?;
        }
        Ok(progress)
    }

    /// Takes one state, and expands it if it is new.
    fn advance(&mut self, effort: &mut Effort) -> Result<Progress, Limit> {
        let Some((edge, mut unmet)) = self.take() else {
            return Ok(match self.strategy.is_complete() {
                true => Progress::Exhausted,
                false => Progress::GivenUp,
            });
        };
        self.work += MOVE_WORK + self.state.len() as u64;
        let id = match self.strategy.is_complete() {
            true => (self.closed).insert(&self.state, edge.unwrap_or_default(), unmet),
            false => Some((self.closed).push(&self.state, edge.unwrap_or_default(), unmet)),
        };
        let Some(id) = id else {
            return Ok(Progress::Open);
        };
        let space = &mut self.space;
        if !space.catalogue.task.domain.strata.is_empty() {
            self.work += DERIVED_WORK * space.derive(&mut self.state) as u64;
            unmet = space.unmet;
        }
        if space.traps.catch(&self.state, &space.catalogue) {
            return Ok(Progress::Open);
        }
        if unmet == 0 {
            space.go_to(&self.state);
            if space.meets_rest_of_goal() {
                return Ok(self.found(id));
            }
        }
        if let Some(orders) = &space.catalogue.orders
            && edge.is_none_or(|edge| space.catalogue.get(edge.step).touches_goal)
        {
            self.work += orders.work();
            if orders.is_blocked(&self.state) {
                return Ok(Progress::Open);
            }
        }
        let current = Current {
            id,
            edge,
            state: &self.state,
            unmet,
        };
        if self.strategy.evaluate(&current, &space.catalogue) {
            if unmet < self.enough.0
                && space.catalogue.penalty(&self.state, &mut self.work) <= self.enough.1
            {
                return Ok(self.found(id));
            }
            self.work += ATOM_WORK * space.go_to(&self.state) as u64;
            space.moves(&mut self.moves, effort)?;
            self.work += MOVE_WORK * (self.moves.len() as u64 + 8);
            (self.rng.iter_mut()).for_each(|rng| rng.shuffle(&mut self.moves));
            self.strategy.push(&current, &self.moves, &space.catalogue);
        }
        Ok(Progress::Open)
    }

    fn found(&self, id: StateId) -> Progress {
        let action = |step| self.space.catalogue.get(step).action.clone();
        Progress::Found(self.closed.path(id).into_iter().map(action).collect())
    }

    /// Builds the next state, and gives the edge to it and its unmet goals.
    fn take(&mut self) -> Option<(Option<Edge>, u32)> {
        if let Some(unmet) = self.start.take() {
            return Some((None, unmet));
        }
        let catalogue = &self.space.catalogue;
        let edge = self.strategy.pop(catalogue)?;
        self.state.clear();
        self.state.extend(self.closed.state(edge.parent));
        catalogue.apply(edge.step, &mut self.state);
        let change = catalogue.get(edge.step).unmet;
        Some((
            Some(edge),
            self.closed.unmet(edge.parent).wrapping_add_signed(change),
        ))
    }
}
