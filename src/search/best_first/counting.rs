//! The order of BFWS(f5): novel states first, and among them those with the fewest unmet goals.
//!
//! Novelty is judged among the states with as many unmet goals and as much progress. Progress
//! counts the atoms of the last relaxed plan that the way to a state has made true. A relaxed plan
//! is made only where a goal has just been met, so most states cost little.

use rustc_hash::FxHashMap;

use super::bits;
use super::closed::Edge;
use super::frontier::{Current, Strategy};
use super::novelty::Novelties;
use super::queue::Queue;
use super::space::{Catalogue, MoveId};
use crate::support::Lists;
use crate::task::{Explorer, Node};

/// How far a state has come.
#[derive(Clone, Copy, Default)]
struct Stage {
    /// The last relaxed plan on the way to it, and the unmet goals where that was made.
    plan: u32,
    unmet: u32,
    /// The list of the plan's atoms that have been true since.
    reached: u32,
}

pub(super) struct Counting<'a> {
    explorer: Option<Explorer<'a>>,
    /// By novelty.
    queues: [Queue; 3],
    novelties: Novelties,
    /// For each state.
    stages: Vec<Stage>,
    /// The sorted nodes of each relaxed plan.
    plans: Lists,
    /// Sets of a plan's atoms, each as the set before it and one more node, with its size.
    reached: Vec<(u32, Node, u32)>,
    /// The atoms of a plan that are still to be reached, and which plan that is.
    wanted: Vec<u64>,
    loaded: u32,
    extensions: FxHashMap<(u32, Node), u32>,
    child: Vec<u64>,
    work: u64,
}

impl<'a> Counting<'a> {
    pub fn new(explorer: Option<Explorer<'a>>) -> Self {
        let mut plans = Lists::default();
        plans.push(&[]);
        Self {
            explorer,
            queues: Default::default(),
            novelties: Novelties::default(),
            stages: Vec::new(),
            plans,
            reached: vec![(0, 0, 0)],
            wanted: Vec::new(),
            loaded: 0,
            extensions: FxHashMap::default(),
            child: Vec::new(),
            work: 0,
        }
    }

    /// Makes `wanted` the atoms that the stage has yet to reach.
    fn load(&mut self, stage: Stage) {
        let old = std::mem::replace(&mut self.loaded, stage.plan);
        for &node in self.plans.get(old) {
            self.wanted[node as usize / 64] = 0;
        }
        for &node in self.plans.get(stage.plan) {
            bits::flip(&mut self.wanted, node);
        }
        let mut set = stage.reached;
        while set > 0 {
            let (before, node, _) = self.reached[set as usize];
            bits::flip(&mut self.wanted, node);
            set = before;
        }
        self.work += self.plans.get(stage.plan).len() as u64;
    }
}

impl Strategy for Counting<'_> {
    fn evaluate(&mut self, current: &Current, catalogue: &Catalogue) -> bool {
        let mut stage =
            (current.edge).map_or(Stage::default(), |edge| self.stages[edge.parent as usize]);
        let mut is_alive = true;
        match (&mut self.explorer, current.edge) {
            (None, _) => {}
            (Some(_), Some(edge)) if current.unmet >= stage.unmet => {
                self.load(stage);
                for node in catalogue
                    .added(edge.step)
                    .iter()
                    .map(|&atom| catalogue.node(atom))
                {
                    if bits::contains(&self.wanted, node) {
                        bits::flip(&mut self.wanted, node);
                        let set = stage.reached;
                        stage.reached = *self.extensions.entry((set, node)).or_insert_with(|| {
                            self.reached
                                .push((set, node, self.reached[set as usize].2 + 1));
                            self.reached.len() as u32 - 1
                        });
                    }
                }
            }
            (Some(explorer), _) => match current.relaxed_plan(explorer, catalogue) {
                Some(plan) => {
                    let nodes: Vec<Node> = plan.atoms.iter().map(|atom| atom.0).collect();
                    stage = Stage {
                        plan: self.plans.len() as u32,
                        unmet: current.unmet,
                        reached: 0,
                    };
                    self.plans.push(&nodes);
                    self.load(stage);
                }
                None => is_alive = false,
            },
        }
        self.stages.push(stage);
        is_alive
    }

    fn push(&mut self, current: &Current, moves: &[MoveId], catalogue: &Catalogue) {
        let stage = self.stages[current.id as usize];
        let progress = self.reached[stage.reached as usize].2;
        self.child.clear();
        self.child.extend(current.state);
        for &step in moves {
            let (added, unmet) = (catalogue.added(step), catalogue.get(step).unmet);
            let unmet = current.unmet.wrapping_add_signed(unmet);
            let is_wanted = |&&atom: &&u32| bits::contains(&self.wanted, catalogue.node(atom));
            let progress = match unmet < stage.unmet || self.explorer.is_none() {
                true => 0,
                false => progress + added.iter().filter(is_wanted).count() as u32,
            };
            catalogue.apply(step, &mut self.child);
            let novelty = self.novelties.mark((unmet, progress), &self.child, added);
            catalogue.apply(step, &mut self.child);
            self.work += added.len() as u64 * (10 + self.child.len() as u64 / 4);
            let parent = current.id;
            self.queues[novelty].push(unmet, Edge { parent, step });
        }
    }

    fn pop(&mut self) -> Option<Edge> {
        self.queues.iter_mut().find_map(Queue::pop)
    }

    fn work(&self) -> u64 {
        self.work + self.explorer.as_ref().map_or(0, |explorer| explorer.work)
    }

    fn bytes(&self) -> usize {
        let queues: usize = self.queues.iter().map(Queue::bytes).sum();
        let stages = size_of_val(&self.stages[..]) + 32 * self.reached.len();
        queues + stages + self.novelties.bytes + 4 * self.plans.total()
    }
}
