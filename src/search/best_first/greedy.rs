//! An order by the length of relaxed plans, which costs more per state and knows more.
//!
//! A successor waits under its parent's value. Those whose action is in the parent's relaxed plan
//! are helpful, and take turns with all the others.

use rustc_hash::FxHashSet;

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::novelty::{Novelties, OLD};
use super::preference::Preference;
use super::queue::Queue;
use crate::task::{Node, RelaxedPlanner, Signature};

/// The work that the other searches do before a loose lookahead joins them: some ten turns each.
/// Its plans are the longest, and most small tasks are solved by then.
const LATE: u64 = 3_000_000;

/// Whether a search follows a relaxed plan as far as that goes, before it makes the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lookahead {
    None,
    /// By the plan's own actions.
    Strict,
    /// By any action that adds an atom that the plan needs. It gets on where the first step uses up
    /// what the plan's other actions name, such as the level of a resource.
    Loose,
}

pub(super) struct Greedy<'a> {
    planner: RelaxedPlanner<'a>,
    lookahead: Lookahead,
    /// The next step along the relaxed plan, and whether the last state came by such a step.
    ahead: Option<Edge>,
    is_ahead: bool,
    helpful: Preference,
    all: Queue,
    novelties: Novelties,
    /// The value of the last relaxed plan, and its actions that have not been taken.
    value: u32,
    actions: FxHashSet<Signature>,
    /// For a loose lookahead, the atoms that the plan needs and that have not been added.
    atoms: FxHashSet<Node>,
    child: Vec<u64>,
    work: u64,
}

impl<'a> Greedy<'a> {
    pub fn new(planner: RelaxedPlanner<'a>, lookahead: Lookahead) -> Self {
        Self {
            planner,
            lookahead,
            ahead: None,
            is_ahead: false,
            helpful: Preference::default(),
            all: Queue::default(),
            novelties: Novelties::default(),
            value: 0,
            actions: FxHashSet::default(),
            atoms: FxHashSet::default(),
            child: Vec::new(),
            work: if lookahead == Lookahead::Loose {
                LATE
            } else {
                0
            },
        }
    }

    /// Says whether the state has a relaxed plan.
    fn plan(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let Some(plan) = current.relaxed_plan(&mut self.planner, catalogue) else {
            return false;
        };
        self.value = plan.actions.len() as u32 + catalogue.debt(current.state, &mut self.work);
        self.actions.clone_from(&plan.actions);
        if self.lookahead == Lookahead::Loose {
            self.atoms.clear();
            self.atoms.extend(&plan.atoms);
        }
        self.helpful.see(self.value);
        true
    }

    fn is_helpful(&self, step: MoveId, catalogue: &Catalogue) -> bool {
        let is_needed = |&atom: &u32| self.atoms.contains(&catalogue.node(atom));
        match self.lookahead {
            Lookahead::Loose => catalogue.added(step).iter().any(is_needed),
            _ => self.is_planned(step, catalogue),
        }
    }

    pub fn is_planned(&self, step: MoveId, catalogue: &Catalogue) -> bool {
        self.actions.contains(&catalogue.get(step).signature)
    }

    /// Chooses the next step along the relaxed plan: what can be done here before going elsewhere.
    /// Where the plan gives out, the state gets its own. Says whether it may lead to the goal.
    fn look_ahead(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) -> bool {
        let next = |this: &Self| {
            let helpful = moves
                .iter()
                .filter(|&&step| this.is_helpful(step, catalogue));
            let urgency = |&step: &MoveId| {
                (
                    catalogue.get(step).unmet,
                    catalogue.is_transit(step),
                    !this.is_planned(step, catalogue),
                )
            };
            helpful.copied().min_by_key(urgency)
        };
        let mut step = next(self);
        if step.is_none() && self.is_ahead {
            let best = self.helpful.best;
            if !self.plan(current, catalogue) {
                return false;
            }
            self.is_ahead = false;
            step = next(self).filter(|_| self.helpful.best != best);
        }
        if let Some(step) = step {
            self.actions.remove(&catalogue.get(step).signature);
            for &atom in catalogue.added(step) {
                self.atoms.remove(&catalogue.node(atom));
            }
            self.ahead = Some(current.edge_by(step));
        }
        true
    }
}

impl Strategy for Greedy<'_> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        self.is_ahead || self.plan(current, catalogue)
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        if self.lookahead != Lookahead::None && !self.look_ahead(current, moves, catalogue) {
            return;
        }
        self.child.clear();
        self.child.extend(current.state);
        for &step in moves {
            let edge = current.edge_by(step);
            if self.is_ahead {
                self.all.push(OLD, self.value, 0, edge);
                continue;
            }
            catalogue.apply(step, &mut self.child);
            let partition = (self.value, current.unmet);
            let novelty = (self.novelties).mark(partition, &self.child, catalogue.added(step));
            catalogue.apply(step, &mut self.child);
            self.all.push(novelty, self.value, 0, edge);
            if self.is_helpful(step, catalogue) {
                self.helpful.push(self.value, edge);
            }
        }
    }

    fn pop(&mut self) -> Option<Edge> {
        self.is_ahead = self.ahead.is_some();
        if self.is_ahead {
            return self.ahead.take();
        }
        self.helpful.pop().or_else(|| self.all.pop())
    }

    fn work(&self) -> u64 {
        self.work + self.novelties.work + self.planner.work
    }

    fn bytes(&self) -> usize {
        self.helpful.bytes() + self.all.bytes() + self.novelties.bytes
    }
}
