//! Relaxed plans and landmarks in turns, in one search, as in LAMA (Richter and Westphal, 2010).

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::greedy::Greedy;
use super::landmark_count::LandmarkCount;
use super::queue::Preferred;
use super::width::Width;
use crate::task::RelaxedPlanner;

pub(super) struct Alternation<'a> {
    greedy: Greedy<'a>,
    width: Width<LandmarkCount>,
    /// The successors that are in the relaxed plan or reach a landmark, by their landmarks.
    helpful: Preferred,
    /// The landmarks that the last state wants, with its penalty.
    value: u32,
    is_greedy_turn: bool,
}

impl<'a> Alternation<'a> {
    pub fn new(planner: RelaxedPlanner<'a>, count: LandmarkCount) -> Self {
        Self {
            greedy: Greedy::new(planner),
            width: Width::new(count),
            helpful: Preferred::default(),
            value: 0,
            is_greedy_turn: false,
        }
    }
}

impl Strategy for Alternation<'_> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let is_alive = self.greedy.evaluate(current, catalogue);
        if is_alive {
            self.width.evaluate(current, catalogue);
            self.value = self.width.heuristic.wanted + self.width.penalty;
            self.helpful.see(self.value);
        }
        is_alive
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        self.greedy.push(current, moves, catalogue);
        for &step in moves {
            let value = self.width.push_one(current, step, catalogue);
            if value < self.value || self.greedy.is_planned(step, catalogue) {
                self.helpful.queue.push(1, value, 0, current.edge_by(step));
            }
        }
    }

    /// Both have every successor, so what one has run out of has all been taken.
    fn pop(&mut self, catalogue: &Catalogue) -> Option<Edge> {
        self.is_greedy_turn = !self.is_greedy_turn;
        match self.is_greedy_turn {
            true => self.greedy.pop(catalogue),
            false => self.helpful.pop().or_else(|| self.width.pop(catalogue)),
        }
    }

    fn work(&self) -> u64 {
        self.greedy.work() + self.width.work()
    }

    fn bytes(&self) -> usize {
        self.greedy.bytes() + self.width.bytes() + self.helpful.queue.bytes()
    }
}
