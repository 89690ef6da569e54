//! Relaxed plans and landmarks in turns, in one search, as in LAMA (Richter and Westphal, 2010).

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::greedy::{Greedy, Lookahead};
use super::preference::Preference;
use super::tally::Tally;
use super::tallying::NovelFirst;
use crate::task::RelaxedPlanner;

pub(super) struct Alternation<'a> {
    greedy: Greedy<'a>,
    tallying: NovelFirst,
    /// The successors that are in the relaxed plan or reach a landmark, by their landmarks.
    helpful: Preference,
    is_greedy_turn: bool,
}

impl<'a> Alternation<'a> {
    pub fn new(planner: RelaxedPlanner<'a>, tally: Tally) -> Self {
        Self {
            greedy: Greedy::new(planner, Lookahead::None),
            tallying: NovelFirst::new(tally),
            helpful: Preference::default(),
            is_greedy_turn: false,
        }
    }
}

impl Strategy for Alternation<'_> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let is_alive = self.greedy.evaluate(current, catalogue);
        if is_alive {
            self.tallying.evaluate(current, catalogue);
            self.helpful.see(self.tallying.value());
        }
        is_alive
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        self.greedy.push(current, moves, catalogue);
        for &step in moves {
            let value = self.tallying.push_one(current, step, catalogue);
            if value < self.tallying.value() || self.greedy.is_planned(step, catalogue) {
                self.helpful.push(value, current.edge_by(step));
            }
        }
    }

    /// Both have every successor, so what one has run out of has all been taken.
    fn pop(&mut self) -> Option<Edge> {
        self.is_greedy_turn = !self.is_greedy_turn;
        match self.is_greedy_turn {
            true => self.greedy.pop(),
            false => self.helpful.pop().or_else(|| self.tallying.pop()),
        }
    }

    fn work(&self) -> u64 {
        self.greedy.work() + self.tallying.work()
    }

    fn bytes(&self) -> usize {
        self.greedy.bytes() + self.tallying.bytes() + self.helpful.bytes()
    }
}
