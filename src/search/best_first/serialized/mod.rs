//! Serialized IW along relaxed plans, after SIW+ (Lipovetzky and Geffner, 2014).
//!
//! A subgoal is the nearest literal of a relaxed plan that stays true for good, such as an opened
//! lock, or else the nearest goal. A relaxed plan is made only where one is reached, so a long way
//! costs little. The search in between is a short 1-BFWS by what remains of the [`Route`].
//!
//! Where that fails, the rule at which the route broke off is barred, which gives another way or
//! another subgoal. Where all fail near the goal, it starts again, with that subgoal first.

mod route;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::catalogue::{Catalogue, MoveId};
use super::closed::{Edge, StateId};
use super::frontier::{Current, Strategy};
use super::queue::Queue;
use crate::task::{Node, RelaxedPlanner, RuleId};
use route::Route;

/// A search may expand so many states for each node of its route. Most that succeed need a few,
/// and one that needs more is quicker by another way.
const DETOUR: usize = 16;
/// After so many searches in vain, a stage is taken for a dead end.
const FAILURES: u32 = 8;
/// Only the first of those are for an urgent subgoal, since others may have to make room for it.
const URGENT_FAILURES: u32 = 2;
/// It starts again only with at most one part in so many of the distance left. A pass that sticks
/// earlier has more wrong with it than the place of one subgoal.
const NEAR: u32 = 4;
/// Each pass puts one more subgoal first. A task that needs more has no order that is easy to find.
const PASSES: usize = 6;

/// A state at which a subgoal was reached, or the start.
#[derive(Clone)]
struct Stage {
    id: StateId,
    state: Vec<u64>,
    moves: Vec<MoveId>,
    /// The lasting subgoals reached, and the distance. Each stage must beat the last.
    progress: (u32, Reverse<u32>),
    /// Whether it has a relaxed plan that undoes no goal. If so, all later stages must have one.
    is_consistent: bool,
    /// The rules that would undo a goal, if it is consistent, and those at which routes broke off.
    barred: Vec<RuleId>,
    /// The literals of its relaxed plan that last, and those that are goals, sorted.
    subgoals: [Vec<Node>; 2],
    failures: u32,
}

pub(super) struct Serialized<'a> {
    planner: RelaxedPlanner<'a>,
    start: Option<Stage>,
    stage: Option<Stage>,
    /// The subgoal on which each earlier pass has stuck.
    urgent: Vec<Node>,
    route: Route,
    queue: Queue,
    /// The literals that have been made true, each with the atoms of the route that were true then.
    seen: FxHashSet<(u64, Node)>,
    /// The states that this search may yet expand.
    left: usize,
    child: Vec<u64>,
    work: u64,
}

impl<'a> Serialized<'a> {
    pub fn new(planner: RelaxedPlanner<'a>) -> Self {
        Self {
            planner,
            start: None,
            stage: None,
            urgent: Vec::new(),
            route: Route::default(),
            queue: Queue::default(),
            seen: FxHashSet::default(),
            left: 0,
            child: Vec::new(),
            work: 0,
        }
    }

    /// Makes this state the stage, if it is ahead of the last one and as consistent.
    fn begin(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let last = self.stage.as_ref();
        let lasts = (self.route.end()).is_some_and(|node| catalogue.is_lasting(node));
        let done = last.map_or(0, |last| last.progress.0) + u32::from(lasts);
        let distance = current.unmet + catalogue.penalty(current.state, &mut self.work);
        let progress = (done, Reverse(distance));
        if last.is_some_and(|last| progress <= last.progress) {
            return false;
        }
        let mut barred = catalogue.undoing(current.state, &mut self.work);
        let mut literals = |barred: &[RuleId]| {
            let plan = (self.planner).plan_without(catalogue.nodes_of(current.state), barred);
            plan.map(|plan| plan.literals.clone())
        };
        let mut plan = literals(&barred);
        let is_consistent = plan.is_some();
        if !is_consistent && last.is_none_or(|last| !last.is_consistent) {
            barred.clear();
            plan = literals(&barred);
        }
        let Some(mut plan) = plan else {
            // A relaxed plan is dear, and the next way to this subgoal is seldom better.
            self.left /= 2;
            return false;
        };
        plan.sort_unstable();
        let mut subgoals = [plan.clone(), plan];
        subgoals[0].retain(|&node| catalogue.is_lasting(node));
        subgoals[1].retain(|&node| self.planner.is_target(node));
        self.stage = Some(Stage {
            id: current.id,
            state: current.state.to_vec(),
            moves: Vec::new(),
            progress,
            is_consistent,
            barred,
            subgoals,
            failures: 0,
        });
        true
    }

    /// Sets out from a stage for the nearest subgoal, and says whether one is in reach.
    fn set_out(&mut self, stage: Stage, catalogue: &Catalogue) -> bool {
        let mut urgent = stage.subgoals.concat();
        urgent.retain(|node| stage.failures < URGENT_FAILURES && self.urgent.contains(node));
        urgent.sort_unstable();
        let kinds = [&urgent, &stage.subgoals[0], &stage.subgoals[1]];
        let way = kinds.iter().filter(|own| !own.is_empty()).find_map(|own| {
            let is_subgoal = |node| own.binary_search(&node).is_ok();
            (self.planner).way_without(catalogue.nodes_of(&stage.state), &stage.barred, is_subgoal)
        });
        let Some(way) = way else {
            return false;
        };
        (self.queue, self.left) = (Queue::default(), DETOUR * way.nodes.len());
        self.seen.clear();
        self.route.follow(way);
        self.offer(stage.id, &stage.state, &stage.moves, catalogue);
        self.stage = Some(stage);
        true
    }

    /// Queues the novel successors: by what remains, and among equals those along the route first.
    fn offer(&mut self, parent: StateId, state: &[u64], moves: &[MoveId], catalogue: &Catalogue) {
        self.route.update(catalogue);
        self.child.clear();
        self.child.extend(state);
        self.left = self.left.saturating_sub(1);
        let before = self.route.position(state);
        for &step in moves {
            let mut position = before;
            if self.route.is_touched(step, catalogue) {
                catalogue.apply(step, &mut self.child);
                position = self.route.position(&self.child);
                catalogue.apply(step, &mut self.child);
            }
            let (gained, known) = (catalogue.gained(step), self.seen.len());
            (self.seen).extend(gained.iter().map(|&node| (position.key, node)));
            self.work += 10 * gained.len() as u64;
            let is_along = self.route.take(step, catalogue);
            if self.seen.len() > known {
                (self.queue).push(
                    1,
                    position.remaining,
                    is_along.into(),
                    Edge { parent, step },
                );
            }
        }
    }

    /// Begins another search after one has failed, unless it is time to give up.
    fn try_again(&mut self, catalogue: &Catalogue) -> Option<()> {
        let mut stage = self.stage.take()?;
        stage.failures += 1;
        stage.barred.extend(self.route.breaks());
        let (start, distance) = (self.start.as_ref()?, stage.progress.1.0);
        let was_near = NEAR * distance.max(1) <= start.progress.1.0;
        if stage.failures < FAILURES && self.set_out(stage, catalogue) {
            return Some(());
        }
        self.urgent.push(self.route.end()?);
        let start = self.start.clone()?;
        (was_near && self.urgent.len() < PASSES && self.set_out(start, catalogue)).then_some(())
    }
}

impl Strategy for Serialized<'_> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let ends = |edge: Edge, node| catalogue.gained(edge.step).contains(&node);
        let is_under_way =
            (current.edge.zip(self.route.end())).is_some_and(|(edge, end)| !ends(edge, end));
        is_under_way || self.begin(current, catalogue)
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        let Some(mut stage) = self.stage.take_if(|own| own.id == current.id) else {
            return self.offer(current.id, current.state, moves, catalogue);
        };
        stage.moves = moves.to_vec();
        self.start.get_or_insert_with(|| stage.clone());
        if !self.set_out(stage, catalogue) {
            self.left = 0;
        }
    }

    fn pop(&mut self, catalogue: &Catalogue) -> Option<Edge> {
        while self.left == 0 || self.queue.is_empty() {
            self.try_again(catalogue)?;
        }
        self.queue.pop()
    }

    fn is_complete(&self) -> bool {
        false
    }

    fn work(&self) -> u64 {
        self.work + self.planner.work + self.route.work
    }

    fn bytes(&self) -> usize {
        self.queue.bytes() + 17 * self.seen.capacity()
    }
}
