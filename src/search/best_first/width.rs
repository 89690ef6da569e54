//! The order of BFWS (Lipovetzky and Geffner, 2017): by novelty, and then by distance to the goal.
//!
//! Novelty is judged among the states with the same distance and progress, which a [`Heuristic`]
//! gives. Goals that were met too early add to the distance.

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::novelty::{Novelties, OLD};
use super::queue::Queue;

/// By default it counts the unmet goals, and tells no states apart that have as many.
pub(super) trait Heuristic: Send {
    /// Whether more progress is better. The search then dives: a new pair is as good as a new atom.
    const DIVES: bool = false;

    /// Sees a new state with this penalty, and says whether it may lead to the goal.
    fn enter(&mut self, _: &Current, _penalty: u32, _: &Catalogue) -> bool {
        true
    }

    /// The distance of a successor of that state, without its penalty.
    fn distance(&mut self, current: &Current, step: MoveId, catalogue: &Catalogue) -> u32 {
        current.unmet.wrapping_add_signed(catalogue.get(step).unmet)
    }

    /// The progress of a successor with this distance.
    fn progress(&self, _: MoveId, _distance: u32, _: &Catalogue) -> u32 {
        0
    }

    /// As in [`Strategy`].
    fn work(&self) -> u64 {
        0
    }

    fn bytes(&self) -> usize {
        0
    }
}

pub(super) struct GoalCount;

impl Heuristic for GoalCount {}

pub(super) struct Width<H> {
    pub heuristic: H,
    /// That of the last state.
    pub penalty: u32,
    queue: Queue,
    novelties: Novelties,
    child: Vec<u64>,
    work: u64,
}

impl<H: Heuristic> Width<H> {
    pub fn new(heuristic: H) -> Self {
        Self {
            heuristic,
            penalty: 0,
            queue: Queue::default(),
            novelties: Novelties::default(),
            child: Vec::new(),
            work: 0,
        }
    }

    /// Takes one move of the last state, and gives the successor's distance.
    pub fn push_one(&mut self, current: &Current, step: MoveId, catalogue: &Catalogue) -> u32 {
        catalogue.apply(step, &mut self.child);
        let penalty = match catalogue.get(step).touches_goal {
            true => catalogue.penalty(&self.child, &mut self.work),
            false => self.penalty,
        };
        let distance = self.heuristic.distance(current, step, catalogue) + penalty;
        let progress = self.heuristic.progress(step, distance, catalogue);
        let gained = catalogue.gained(step);
        let novelty = (self.novelties).mark((distance, progress), &self.child, gained);
        catalogue.apply(step, &mut self.child);
        let edge = current.edge_by(step);
        match H::DIVES && novelty != OLD {
            true => self.queue.push(1, distance, progress, edge),
            false => self.queue.push(novelty, distance, 0, edge),
        }
        distance
    }
}

impl<H: Heuristic> Strategy for Width<H> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        self.child.clear();
        self.child.extend(current.state);
        self.penalty = catalogue.penalty(current.state, &mut self.work);
        self.heuristic.enter(current, self.penalty, catalogue)
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        for &step in moves {
            self.push_one(current, step, catalogue);
        }
    }

    fn pop(&mut self, _: &Catalogue) -> Option<Edge> {
        self.queue.pop()
    }

    fn work(&self) -> u64 {
        self.work + self.novelties.work + self.heuristic.work()
    }

    fn bytes(&self) -> usize {
        self.queue.bytes() + self.novelties.bytes + self.heuristic.bytes()
    }
}
