//! Relaxed plans, from the cheapest supporters under the additive heuristic.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Node, Relaxation, RuleId, Signature};
use crate::support::Lists;
use crate::task::Atom;

/// Additive costs can double at each step. Those above this are not told apart.
const MAX_COST: u32 = 1 << 16;
const NONE: u32 = u32::MAX;
/// More nodes than any rule can miss.
const BARRED: u32 = u32::MAX;
/// Marks a supporter that is in the plan. [`NONE`] has it too.
const TAKEN: u32 = 1 << 31;

/// A plan for the task without its deletes.
#[derive(Clone, Default)]
pub(crate) struct RelaxedPlan {
    pub actions: FxHashSet<Signature>,
    /// The literals that it needs and the state lacks.
    pub literals: Vec<Node>,
}

/// The part of a relaxed plan that reaches one node, with the true literals that it starts from.
#[derive(Default)]
pub(crate) struct Way {
    /// The first is the end. The other lists go by a node's place here.
    pub nodes: IndexSet<Node, FxBuildHasher>,
    /// The sign of each node that is a literal.
    pub signs: Vec<Option<bool>>,
    /// None for what is true at the start.
    pub supporters: Vec<Option<RuleId>>,
    /// The places of the nodes that its supporter needs.
    pub needs: Lists,
}

#[derive(Clone, Copy)]
struct Progress {
    /// The nodes of the rule's body that are not reached yet.
    missing: u32,
    cost: u32,
}

#[derive(Clone, Copy)]
struct Label {
    cost: u32,
    supporter: u32,
}

/// The memory for one relaxed plan after another.
#[derive(Clone)]
pub(crate) struct RelaxedPlanner<'a> {
    pub(super) graph: &'a Relaxation,
    pub(super) targets: Vec<Node>,
    is_target: Vec<bool>,
    unconditional: Vec<u32>,
    start: Vec<Progress>,
    progress: Vec<Progress>,
    labels: Vec<Label>,
    /// The nodes that wait, by cost.
    buckets: Vec<Vec<Node>>,
    pending: Vec<Node>,
    plan: RelaxedPlan,
    /// The edges followed so far, as a repeatable measure of time.
    pub work: u64,
}

impl<'a> RelaxedPlanner<'a> {
    pub fn new(graph: &'a Relaxation, mut targets: Vec<Node>) -> Self {
        targets.sort_unstable();
        targets.dedup();
        let mut is_target = vec![false; graph.literals.len()];
        (targets.iter()).for_each(|&node| is_target[node as usize] = true);
        let rules = 0..graph.bodies.len() as u32;
        // Without targets, any atom may be asked for.
        let is_needed = graph.needed_by(targets.clone());
        let is_idle = |rule| {
            !targets.is_empty()
                && !graph
                    .heads
                    .get(rule)
                    .iter()
                    .any(|&head| is_needed[head as usize])
        };
        let start = rules.clone().map(|rule| Progress {
            // A rule on which no target depends always misses a node, and never fires.
            missing: graph.bodies.get(rule).len() as u32 + u32::from(is_idle(rule)),
            cost: graph.is_action[rule as usize].into(),
        });
        let start = start.collect();
        Self {
            graph,
            targets,
            is_target,
            start,
            unconditional: rules
                .filter(|&rule| graph.bodies.get(rule).is_empty())
                .collect(),
            progress: Vec::new(),
            labels: Vec::new(),
            buckets: Vec::new(),
            pending: Vec::new(),
            plan: RelaxedPlan::default(),
            work: 0,
        }
    }

    /// `None` if the targets are out of reach from the state with these nodes.
    pub fn plan(&mut self, state: impl Iterator<Item = Node>) -> Option<&RelaxedPlan> {
        self.plan_without(state, &[])
    }

    /// The same without the `barred` rules.
    pub fn plan_without(
        &mut self,
        state: impl Iterator<Item = Node>,
        barred: &[RuleId],
    ) -> Option<&RelaxedPlan> {
        let is_target = std::mem::take(&mut self.is_target);
        let reached = self.explore(state, barred, self.targets.len(), |node, _| {
            is_target[node as usize]
        });
        self.is_target = is_target;
        reached?;
        Some(self.extract())
    }

    /// The targets that are out of reach from the state with these nodes.
    pub(super) fn unreached(&mut self, state: impl Iterator<Item = Node>) -> Vec<Node> {
        self.plan(state);
        let is_unreached = |&node: &Node| self.labels[node as usize].cost == NONE;
        self.targets.iter().copied().filter(is_unreached).collect()
    }

    /// The atoms, true ones too, of a relaxed plan for the nearest wanted atom that the state lacks,
    /// once `skipped` of those have been passed over.
    pub fn way_to_nearest(
        &mut self,
        state: impl Iterator<Item = Node>,
        mut is_wanted: impl FnMut(Atom, Node) -> bool,
        skipped: usize,
    ) -> Option<Vec<Atom>> {
        let graph = self.graph;
        let counts = |node: Node, cost| {
            cost > 0 && graph.atom(node).is_some_and(|atom| is_wanted(atom, node))
        };
        let end = self.explore(state, &[], skipped + 1, counts)?;
        let way = self
            .way_to(end)
            .nodes
            .into_iter()
            .filter_map(|node| graph.atom(node));
        Some(way.collect())
    }

    /// The way to the nearest node that the state lacks and that `counts`, without the `barred` rules.
    pub fn way_without(
        &mut self,
        state: impl Iterator<Item = Node>,
        barred: &[RuleId],
        counts: impl Fn(Node) -> bool,
    ) -> Option<Way> {
        let end = self.explore(state, barred, 1, |node, _| counts(node))?;
        Some(self.way_to(end))
    }

    pub fn is_target(&self, node: Node) -> bool {
        self.is_target[node as usize]
    }

    /// What the supporters of the last exploration need for `end`.
    fn way_to(&self, end: Option<Node>) -> Way {
        let mut way = Way::default();
        way.nodes.extend(end);
        while let Some(&node) = way.nodes.get_index(way.needs.len()) {
            let supporter = Some(self.labels[node as usize].supporter).filter(|&own| own != NONE);
            way.supporters.push(supporter);
            let needs = supporter
                .iter()
                .flat_map(|&rule| self.graph.bodies.get(rule));
            let places = needs.map(|&own| way.nodes.insert_full(own).0 as u32);
            way.needs.push(&Vec::from_iter(places));
            (way.signs).push(self.graph.literals[node as usize].map(|own| own.1));
        }
        way
    }

    /// Labels the nodes, cheapest first, until `missing` of them count.
    /// Gives the last of those, or fails if there are too few.
    fn explore(
        &mut self,
        state: impl Iterator<Item = Node>,
        barred: &[RuleId],
        mut missing: usize,
        mut counts: impl FnMut(Node, usize) -> bool,
    ) -> Option<Option<Node>> {
        let graph = self.graph;
        self.progress.clone_from(&self.start);
        for &rule in barred {
            self.progress[rule as usize].missing = BARRED;
        }
        self.labels.clear();
        let unreached = Label {
            cost: NONE,
            supporter: NONE,
        };
        self.labels.resize(graph.literals.len(), unreached);
        self.buckets.iter_mut().for_each(Vec::clear);
        self.work += (self.start.len() + self.labels.len() + self.buckets.len()) as u64 / 8;
        state.for_each(|node| self.offer(node, 0, NONE));
        for &(negation, atom) in &graph.negations {
            if atom.is_none_or(|atom| self.labels[atom as usize].cost == NONE) {
                self.offer(negation, 0, NONE);
            }
        }
        self.work += (graph.negations.len() + barred.len()) as u64;
        for at in 0..self.unconditional.len() {
            let rule = self.unconditional[at];
            if self.progress[rule as usize].missing != BARRED {
                self.fire(rule, self.start[rule as usize].cost);
            }
        }
        let (mut last, mut cost, mut next) = (None, 0, 0);
        while missing > 0 {
            let Some(&node) = self.buckets.get(cost)?.get(next) else {
                (cost, next) = (cost + 1, 0);
                continue;
            };
            next += 1;
            if self.labels[node as usize].cost < cost as u32 {
                continue;
            }
            if counts(node, cost) {
                (missing, last) = (missing - 1, Some(node));
            }
            let users = graph.users.get(node);
            self.work += 4 + users.len() as u64;
            for &rule in users {
                let progress = &mut self.progress[rule as usize];
                progress.missing -= 1;
                progress.cost = progress.cost.saturating_add(cost as u32);
                if progress.missing == 0 {
                    let cost = progress.cost.min(MAX_COST);
                    self.fire(rule, cost);
                }
            }
        }
        Some(last)
    }

    #[inline(always)]
    fn fire(&mut self, rule: u32, cost: u32) {
        for &head in self.graph.heads.get(rule) {
            self.offer(head, cost, rule);
        }
    }

    #[inline(always)]
    fn offer(&mut self, node: Node, cost: u32, supporter: u32) {
        let label = &mut self.labels[node as usize];
        if cost < label.cost {
            *label = Label { cost, supporter };
            if self.buckets.len() <= cost as usize {
                self.buckets.resize(cost as usize + 1, Vec::new());
            }
            self.buckets[cost as usize].push(node);
        }
    }

    fn extract(&mut self) -> &RelaxedPlan {
        self.plan.actions.clear();
        self.plan.literals.clear();
        self.pending.clone_from(&self.targets);
        while let Some(node) = self.pending.pop() {
            let label = &mut self.labels[node as usize];
            let rule = label.supporter;
            label.supporter |= TAKEN;
            if rule & TAKEN != 0 {
                continue;
            }
            if self.graph.is_literal(node) {
                self.plan.literals.push(node);
            }
            let signature = self.follow(rule);
            if self.graph.is_action[rule as usize] {
                self.plan.actions.insert(signature);
            }
        }
        &self.plan
    }

    /// Asks for the literals that a rule needs, through its auxiliary nodes, and sums its signature.
    fn follow(&mut self, rule: u32) -> Signature {
        let mut signature = self.graph.signatures[rule as usize];
        for &node in self.graph.bodies.get(rule) {
            if self.graph.is_literal(node) {
                self.pending.push(node);
            } else {
                let share = self.follow(self.labels[node as usize].supporter & !TAKEN);
                signature = signature.wrapping_add(share);
            }
        }
        signature
    }
}
