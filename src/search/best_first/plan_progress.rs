//! The counter #r of BFWS(f5): the atoms of the last relaxed plan that have been true since.
//!
//! A relaxed plan is made only where a goal has just been met, so most states cost little.

use rustc_hash::FxHashMap;

use super::bits;
use super::catalogue::{Catalogue, MoveId};
use super::frontier::Current;
use super::width::Heuristic;
use crate::support::Lists;
use crate::task::{Node, RelaxedPlanner};

/// How far a state has come.
#[derive(Clone, Copy, Default)]
struct Stage {
    /// The last relaxed plan on the way to it, and the distance where that was made.
    plan: u32,
    distance: u32,
    /// The set of the plan's atoms that have been true since.
    reached: u32,
}

/// A set of nodes, as a smaller set and one more node. Set 0 is empty.
#[derive(Clone, Copy, Default)]
struct Set {
    smaller: u32,
    node: Node,
    len: u32,
}

pub(super) struct PlanProgress<'a> {
    planner: RelaxedPlanner<'a>,
    /// For each state.
    stages: Vec<Stage>,
    /// The nodes of each relaxed plan. Plan 0 is empty.
    plans: Lists,
    sets: Vec<Set>,
    extensions: FxHashMap<(u32, Node), u32>,
    /// The stage of the last state, and the nodes that it has yet to reach.
    stage: Stage,
    wanted: Vec<u64>,
    work: u64,
}

impl<'a> PlanProgress<'a> {
    pub fn new(planner: RelaxedPlanner<'a>) -> Self {
        let mut plans = Lists::default();
        plans.push(&[]);
        Self {
            planner,
            stages: Vec::new(),
            plans,
            sets: vec![Set::default()],
            extensions: FxHashMap::default(),
            stage: Stage::default(),
            wanted: Vec::new(),
            work: 0,
        }
    }

    fn load(&mut self, stage: Stage) {
        let old = std::mem::replace(&mut self.stage, stage);
        if (old.plan, old.reached) == (stage.plan, stage.reached) {
            return;
        }
        for &node in self.plans.get(old.plan) {
            self.wanted[node as usize / 64] = 0;
        }
        for &node in self.plans.get(stage.plan) {
            bits::flip(&mut self.wanted, node);
        }
        let mut set = self.sets[stage.reached as usize];
        while set.len > 0 {
            bits::flip(&mut self.wanted, set.node);
            set = self.sets[set.smaller as usize];
        }
        self.work += self.plans.get(stage.plan).len() as u64;
    }

    fn reach(&mut self, node: Node) {
        if bits::contains(&self.wanted, node) {
            bits::flip(&mut self.wanted, node);
            let smaller = self.stage.reached;
            self.stage.reached = *self.extensions.entry((smaller, node)).or_insert_with(|| {
                let len = self.sets[smaller as usize].len + 1;
                self.sets.push(Set { smaller, node, len });
                self.sets.len() as u32 - 1
            });
        }
    }
}

impl Heuristic for PlanProgress<'_> {
    const DIVES: bool = true;

    fn enter(&mut self, current: &Current, penalty: u32, catalogue: &Catalogue) -> bool {
        let distance = current.unmet + penalty;
        let before = (current.edge).map(|edge| (self.stages[edge.parent as usize], edge.step));
        if let Some((stage, step)) = before.filter(|before| distance >= before.0.distance) {
            self.load(stage);
            (catalogue.gained(step).iter()).for_each(|&node| self.reach(node));
        } else {
            let Some(plan) = current.relaxed_plan(&mut self.planner, catalogue) else {
                return false;
            };
            (self.plans).push(&plan.literals);
            self.load(Stage {
                plan: self.plans.len() as u32 - 1,
                distance,
                reached: 0,
            });
        }
        self.stages.resize(current.id as usize + 1, self.stage);
        true
    }

    fn progress(&self, step: MoveId, distance: u32, catalogue: &Catalogue) -> u32 {
        if distance < self.stage.distance {
            return 0;
        }
        let is_wanted = |&&node: &&Node| bits::contains(&self.wanted, node);
        let new = catalogue.gained(step).iter().filter(is_wanted).count();
        self.sets[self.stage.reached as usize].len + new as u32
    }

    fn work(&self) -> u64 {
        self.work + self.planner.work
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.stages[..]) + 32 * self.sets.len() + 4 * self.plans.total()
    }
}
