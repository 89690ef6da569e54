//! An order by the length of relaxed plans, which costs more per state and knows more.
//!
//! A successor waits under its parent's value. Those whose action is in the parent's relaxed plan
//! are helpful, and take turns with all the others.
//!
//! With lookahead (Vidal, 2004) it follows a relaxed plan as far as that goes before it makes the
//! next, by any action that reaches a literal that the plan needs. So it also gets on where the first
//! step uses up what the plan's other actions name, such as the level of a resource.

use rustc_hash::FxHashSet;

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::novelty::{Novelties, OLD};
use super::queue::{Preferred, Queue};
use crate::task::{Node, RelaxedPlanner, Signature};

/// The work that the other searches do before the lookahead joins them: some ten turns each.
/// Its plans are the longest, and most small tasks are solved by then.
const LATE: u64 = 3_000_000;

pub(super) struct Greedy<'a> {
    planner: RelaxedPlanner<'a>,
    looks_ahead: bool,
    /// The next step along the relaxed plan, and whether the last state came by such a step.
    ahead: Option<Edge>,
    is_ahead: bool,
    helpful: Preferred,
    all: Queue,
    novelties: Novelties,
    /// The value of the last relaxed plan, and its actions that have not been taken.
    value: u32,
    actions: FxHashSet<Signature>,
    /// For the lookahead, the literals that the plan needs and that have not been reached.
    literals: FxHashSet<Node>,
    child: Vec<u64>,
    work: u64,
}

impl<'a> Greedy<'a> {
    pub fn new(planner: RelaxedPlanner<'a>) -> Self {
        Self {
            planner,
            looks_ahead: false,
            ahead: None,
            is_ahead: false,
            helpful: Preferred::default(),
            all: Queue::default(),
            novelties: Novelties::default(),
            value: 0,
            actions: FxHashSet::default(),
            literals: FxHashSet::default(),
            child: Vec::new(),
            work: 0,
        }
    }

    pub fn with_lookahead(planner: RelaxedPlanner<'a>) -> Self {
        Self {
            looks_ahead: true,
            work: LATE,
            ..Self::new(planner)
        }
    }

    /// Says whether the state has a relaxed plan.
    fn plan(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let Some(plan) = current.relaxed_plan(&mut self.planner, catalogue) else {
            return false;
        };
        self.value = plan.actions.len() as u32 + catalogue.penalty(current.state, &mut self.work);
        self.actions.clone_from(&plan.actions);
        if self.looks_ahead {
            self.literals.clear();
            self.literals.extend(&plan.literals);
        }
        self.helpful.see(self.value);
        true
    }

    fn is_helpful(&self, step: MoveId, catalogue: &Catalogue) -> bool {
        let is_needed = |node| self.literals.contains(node);
        match self.looks_ahead {
            true => catalogue.gained(step).iter().any(is_needed),
            false => self.is_planned(step, catalogue),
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
            for node in catalogue.gained(step) {
                self.literals.remove(node);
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
        if self.looks_ahead && !self.look_ahead(current, moves, catalogue) {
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
            let novelty = (self.novelties).mark(partition, &self.child, catalogue.gained(step));
            catalogue.apply(step, &mut self.child);
            self.all.push(novelty, self.value, 0, edge);
            if self.is_helpful(step, catalogue) {
                self.helpful.queue.push(1, self.value, 0, edge);
            }
        }
    }

    fn pop(&mut self, _: &Catalogue) -> Option<Edge> {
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
        self.helpful.queue.bytes() + self.all.bytes() + self.novelties.bytes
    }
}
