//! Serialized IW along relaxed plans, after SIW+ (Lipovetzky and Geffner, 2014). It never goes back.
//!
//! A subgoal is the nearest atom of a relaxed plan that stays true for good, such as an opened
//! lock, or else the nearest goal. A relaxed plan is made only where one is reached, so a long way
//! costs little. The way itself is found by IW(2) on the moves that add an atom of that plan.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::novelty::{Novelties, OLD};
use crate::task::{Node, RelaxedPlanner};

pub(super) struct Serialized<'a> {
    planner: RelaxedPlanner<'a>,
    /// The subgoal at hand, and the atoms, true ones too, of the relaxed plan for it.
    target: Option<Node>,
    route: FxHashSet<Node>,
    /// Where it began: the lasting subgoals reached, and the distance. Each must beat the last.
    record: Option<(u32, Reverse<u32>)>,
    queue: VecDeque<Edge>,
    novelties: Novelties,
    child: Vec<u64>,
    work: u64,
}

impl<'a> Serialized<'a> {
    pub fn new(planner: RelaxedPlanner<'a>) -> Self {
        Self {
            planner,
            target: None,
            route: FxHashSet::default(),
            record: None,
            queue: VecDeque::new(),
            novelties: Novelties::default(),
            child: Vec::new(),
            work: 0,
        }
    }

    fn ends_subproblem(&self, step: MoveId, catalogue: &Catalogue) -> bool {
        (self.target).is_some_and(|node| catalogue.gained(step).contains(&node))
    }

    /// Begins the next subproblem here, if the state is ahead of the last one's start and no dead end.
    fn begin(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let lasts = self.target.is_some_and(|node| catalogue.is_lasting(node));
        let done = self.record.map_or(0, |record| record.0) + u32::from(lasts);
        let distance = current.unmet + catalogue.penalty(current.state, &mut self.work);
        let progress = Some((done, Reverse(distance)));
        if progress <= self.record || (current.relaxed_plan(&mut self.planner, catalogue)).is_none()
        {
            return false;
        }
        let stage = (self.planner).first_stage(|node| catalogue.is_lasting(node));
        let (target, route) = stage.unzip();
        (self.target, self.record) = (target, progress);
        self.route = route.into_iter().flatten().collect();
        self.queue.clear();
        self.work += std::mem::take(&mut self.novelties).work;
        true
    }
}

impl Strategy for Serialized<'_> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let is_under_way = |edge: Edge| !self.ends_subproblem(edge.step, catalogue);
        current.edge.is_some_and(is_under_way) || self.begin(current, catalogue)
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        self.child.clear();
        self.child.extend(current.state);
        for &step in moves {
            let gained = catalogue.gained(step);
            if !gained.iter().any(|node| self.route.contains(node)) {
                continue;
            }
            catalogue.apply(step, &mut self.child);
            let novelty = self.novelties.mark((0, 0), &self.child, gained);
            catalogue.apply(step, &mut self.child);
            match (novelty, self.ends_subproblem(step, catalogue)) {
                (OLD, _) => {}
                (_, true) => self.queue.push_front(current.edge_by(step)),
                (_, false) => self.queue.push_back(current.edge_by(step)),
            }
        }
    }

    fn pop(&mut self) -> Option<Edge> {
        self.queue.pop_front()
    }

    fn is_complete(&self) -> bool {
        false
    }

    fn work(&self) -> u64 {
        self.work + self.novelties.work + self.planner.work
    }

    fn bytes(&self) -> usize {
        self.queue.len() * size_of::<Edge>() + self.novelties.bytes
    }
}
