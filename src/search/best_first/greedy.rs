//! An order by the length of relaxed plans, which costs more per state and knows more.
//!
//! A successor waits under its parent's value. Queues take turns: novel successors first, all by
//! value alone, and those whose action is in the relaxed plan.

use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::novelty::Novelties;
use super::queue::Queue;
use super::space::{Catalogue, MoveId};
use crate::task::{Explorer, Signature};
use rustc_hash::FxHashSet;

/// The extra turns that the helpful successors get whenever the best value falls.
const BOOST: u32 = 1000;

pub(super) struct Greedy<'a> {
    explorer: Explorer<'a>,
    helpful: Queue,
    /// By novelty.
    all: [Queue; 3],
    novelties: Novelties,
    /// The value and the relaxed plan of the last state.
    value: u32,
    actions: FxHashSet<Signature>,
    best: u32,
    boost: u32,
    turn: u32,
    child: Vec<u64>,
    work: u64,
}

impl<'a> Greedy<'a> {
    pub fn new(explorer: Explorer<'a>) -> Self {
        Self {
            explorer,
            helpful: Queue::default(),
            all: Default::default(),
            novelties: Novelties::default(),
            value: 0,
            actions: FxHashSet::default(),
            best: u32::MAX,
            boost: 0,
            turn: 0,
            child: Vec::new(),
            work: 0,
        }
    }
}

impl Strategy for Greedy<'_> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let Some(plan) = current.relaxed_plan(&mut self.explorer, catalogue) else {
            return false;
        };
        self.value = plan.actions.len() as u32;
        self.actions.clone_from(&plan.actions);
        if self.value < self.best {
            self.best = self.value;
            self.boost += BOOST;
        }
        true
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        self.child.clear();
        self.child.extend(current.state);
        for &step in moves {
            let (parent, added) = (current.id, catalogue.added(step));
            catalogue.apply(step, &mut self.child);
            let novelty = (self.novelties).mark((self.value, current.unmet), &self.child, added);
            catalogue.apply(step, &mut self.child);
            self.work += added.len() as u64 * (10 + self.child.len() as u64 / 4);
            self.all[novelty].push(self.value, Edge { parent, step });
            if self.actions.contains(&catalogue.get(step).signature) {
                self.helpful.push(self.value, Edge { parent, step });
            }
        }
    }

    fn pop(&mut self) -> Option<Edge> {
        self.turn += 1;
        if (self.boost > 0 || self.turn.is_multiple_of(2))
            && let Some(edge) = self.helpful.pop()
        {
            self.boost = self.boost.saturating_sub(1);
            return Some(edge);
        }
        self.all.iter_mut().find_map(Queue::pop)
    }

    fn work(&self) -> u64 {
        self.work + self.explorer.work
    }

    fn bytes(&self) -> usize {
        let queues = self.all.iter().chain([&self.helpful]);
        queues.map(Queue::bytes).sum::<usize>() + self.novelties.bytes
    }
}
