//! The orders of BFWS(f5): by novelty, and by the number of unmet goals.
//!
//! Novelty is judged among the states with as many unmet goals and as much progress, which a
//! [`Gauge`] measures.

use super::catalogue::{Catalogue, MoveId};
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::novelty::{Novelties, OLD};
use super::queue::Queue;

/// Tells apart the states that have as many unmet goals.
pub(super) trait Gauge {
    /// Sees a new state with this distance, and says whether it may lead to the goal.
    fn enter(&mut self, current: &Current, distance: u32, catalogue: &Catalogue) -> bool;

    /// The progress of a successor of that state.
    fn progress(&self, step: MoveId, distance: u32, catalogue: &Catalogue) -> u32;

    /// As in [`Strategy`].
    fn work(&self) -> u64;

    fn bytes(&self) -> usize;
}

/// Tells no states apart.
pub(super) struct Blind;

impl Gauge for Blind {
    fn enter(&mut self, _: &Current, _: u32, _: &Catalogue) -> bool {
        true
    }

    fn progress(&self, _: MoveId, _: u32, _: &Catalogue) -> u32 {
        0
    }

    fn work(&self) -> u64 {
        0
    }

    fn bytes(&self) -> usize {
        0
    }
}

/// Which novel successor is next.
#[derive(Clone, Copy)]
pub(super) enum Priority {
    /// By novelty and then distance.
    Broad,
    /// The same, and then by the most progress.
    Eager,
    /// As [`Self::Eager`], with a new pair as good as a new atom.
    Deep,
}

pub(super) struct Counting<G> {
    gauge: G,
    /// They take turns.
    queues: Vec<(Priority, Queue)>,
    turn: usize,
    /// The successors that are not novel.
    rest: Queue,
    novelties: Novelties,
    /// That of the last state.
    debt: u32,
    child: Vec<u64>,
    work: u64,
}

impl<G: Gauge> Counting<G> {
    pub fn new(gauge: G, priorities: &[Priority]) -> Self {
        Self {
            gauge,
            queues: priorities
                .iter()
                .map(|&own| (own, Queue::default()))
                .collect(),
            turn: 0,
            rest: Queue::default(),
            novelties: Novelties::default(),
            debt: 0,
            child: Vec::new(),
            work: 0,
        }
    }
}

impl<G: Gauge> Strategy for Counting<G> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        self.debt = catalogue.debt(current.state, &mut self.work);
        self.gauge
            .enter(current, current.unmet + self.debt, catalogue)
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        self.child.clear();
        self.child.extend(current.state);
        for &step in moves {
            let (added, own) = (catalogue.added(step), catalogue.get(step));
            catalogue.apply(step, &mut self.child);
            let debt = match own.touches_goal {
                true => catalogue.debt(&self.child, &mut self.work),
                false => self.debt,
            };
            let distance = current.unmet.wrapping_add_signed(own.unmet) + debt;
            let progress = self.gauge.progress(step, distance, catalogue);
            let novelty = self
                .novelties
                .mark((distance, progress), &self.child, added);
            catalogue.apply(step, &mut self.child);
            let edge = current.edge_by(step);
            if novelty == OLD {
                self.rest.push(OLD, distance, 0, edge);
                continue;
            }
            for (priority, queue) in &mut self.queues {
                match priority {
                    Priority::Broad => queue.push(novelty, distance, 0, edge),
                    Priority::Eager => queue.push(novelty, distance, progress, edge),
                    Priority::Deep => queue.push(1, distance, progress, edge),
                }
            }
        }
    }

    fn pop(&mut self) -> Option<Edge> {
        self.turn = (self.turn + 1) % self.queues.len();
        // The queues get the same successors, so what one has run out of has all been taken.
        self.queues[self.turn].1.pop().or_else(|| self.rest.pop())
    }

    fn work(&self) -> u64 {
        self.work + self.novelties.work + self.gauge.work()
    }

    fn bytes(&self) -> usize {
        let queues = self.queues.iter().map(|own| &own.1).chain([&self.rest]);
        queues.map(Queue::bytes).sum::<usize>() + self.novelties.bytes + self.gauge.bytes()
    }
}
