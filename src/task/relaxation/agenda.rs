//! Which goal atoms must be reached before which.
//!
//! An action cannot reach a goal while another goal is true that excludes one of its
//! preconditions. Such goals are its blockers. A goal can come last if some action has none.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Node, Relaxation, RuleId};
use crate::task::{Atom, State};

/// A goal with more ways to reach it than this, each with other blockers, counts as never blocked.
const MAX_WAYS: usize = 8;

/// Goals by their place in the agenda, sorted.
type Blockers = SmallVec<[u32; 4]>;

pub(crate) struct Agenda {
    pub goals: Vec<Atom>,
    /// For each goal, the blockers of each way to reach it.
    ways: Vec<Vec<Blockers>>,
    /// The goals, from the one to be reached last to the one to be reached first.
    order: Vec<u32>,
}

/// The goals that each atom excludes, in all states that follow one.
pub(crate) struct Exclusions<'a> {
    graph: &'a Relaxation,
    goals: Vec<(Atom, Node)>,
    by_group: FxHashMap<u32, Blockers>,
}

impl<'a> Exclusions<'a> {
    pub fn new(graph: &'a Relaxation, from: &State, goals: impl Iterator<Item = Atom>) -> Self {
        let mut goals: Vec<_> = goals
            .filter_map(|atom| Some((atom, graph.node(atom)?)))
            .collect();
        goals.sort_unstable();
        goals.dedup();
        let mut by_group: FxHashMap<u32, Blockers> = FxHashMap::default();
        for (&(_, node), goal) in goals.iter().zip(0..) {
            for &group in graph.groups.get(node) {
                by_group.entry(group).or_default().push(goal);
            }
        }
        let mut occupied = FxHashSet::default();
        for node in from.atoms().iter().filter_map(|&atom| graph.node(atom)) {
            for group in graph.groups.get(node) {
                if !occupied.insert(group) {
                    by_group.remove(group);
                }
            }
        }
        Self {
            graph,
            goals,
            by_group,
        }
    }

    /// The goals that are never true together with the atom of this node.
    pub fn of(&self, node: Node) -> impl Iterator<Item = u32> {
        let groups = self.graph.groups.get(node).iter();
        let goals = groups
            .filter_map(|group| self.by_group.get(group))
            .flatten();
        goals
            .copied()
            .filter(move |&goal| self.goals[goal as usize].1 != node)
    }

    /// The rules that reach a node which excludes a goal that is met. It adds to `work`.
    pub fn undoing(&self, is_met: impl Fn(Atom) -> bool, work: &mut u64) -> Vec<RuleId> {
        let is_met = Vec::from_iter(self.goals.iter().map(|goal| is_met(goal.0)));
        let nodes = 0..self.graph.literals.len() as Node;
        *work += 2 * nodes.len() as u64;
        let excluded = nodes.filter(|&node| self.of(node).any(|goal| is_met[goal as usize]));
        Vec::from_iter(
            excluded
                .flat_map(|node| self.graph.supporters.get(node))
                .copied(),
        )
    }

    /// The least sets of blockers among the rules for a node, without the goal `own`.
    fn ways(
        &self,
        node: Node,
        own: Option<u32>,
        known: &mut FxHashMap<Node, Vec<Blockers>>,
    ) -> Vec<Blockers> {
        let (free, mut all) = (vec![Blockers::new()], Vec::new());
        for &rule in self.graph.supporters.get(node) {
            let mut ways = free.clone();
            for &need in self.graph.bodies.get(rule) {
                let options = if self.graph.is_literal(need) {
                    vec![self.of(need).collect()]
                } else if let Some(options) = known.get(&need) {
                    options.clone()
                } else {
                    let options = self.ways(need, None, known);
                    known.entry(need).or_insert(options).clone()
                };
                let joined = |(way, option): (&Blockers, &Blockers)| {
                    let goals = way.iter().chain(option).copied();
                    goals.filter(|&goal| Some(goal) != own).collect()
                };
                let pairs = ways
                    .iter()
                    .flat_map(|way| std::iter::repeat(way).zip(&options));
                ways = least(pairs.map(joined));
            }
            all = least(all.into_iter().chain(ways));
            if all == free {
                break;
            }
        }
        all
    }
}

/// The sets that contain no other, or only the empty one if those are too many.
fn least(sets: impl Iterator<Item = Blockers>) -> Vec<Blockers> {
    let is_within = |inner: &Blockers, outer: &Blockers| inner.iter().all(|it| outer.contains(it));
    let mut least: Vec<Blockers> = Vec::new();
    for mut set in sets {
        set.sort_unstable();
        set.dedup();
        if !least.iter().any(|known| is_within(known, &set)) {
            least.retain(|known| !is_within(&set, known));
            least.push(set);
        }
    }
    match least.len() > MAX_WAYS {
        true => vec![Blockers::new()],
        false => least,
    }
}

impl Agenda {
    /// `None` if no goal is ever blocked.
    pub fn new(exclusions: &Exclusions) -> Option<Self> {
        let mut known = FxHashMap::default();
        let goals = exclusions.goals.iter().zip(0..);
        let ways = goals.map(|(goal, own)| exclusions.ways(goal.1, Some(own), &mut known));
        let mut agenda = Self {
            goals: exclusions.goals.iter().map(|goal| goal.0).collect(),
            ways: ways.collect(),
            order: Vec::new(),
        };
        if agenda.ways.iter().flatten().all(|way| way.is_empty()) {
            return None;
        }
        let mut waiting: Vec<u32> = (0..agenda.goals.len() as u32).collect();
        let mut is_later = vec![false; waiting.len()];
        loop {
            let is_free = |goal: &mut u32| agenda.is_free(*goal, &is_later);
            let layer: Vec<u32> = waiting.extract_if(.., is_free).collect();
            if layer.is_empty() {
                break;
            }
            layer
                .iter()
                .for_each(|&goal| is_later[goal as usize] = true);
            agenda.order.extend(layer);
        }
        agenda.order.extend(waiting);
        Some(agenda)
    }

    /// Whether some way to the goal is blocked only by goals that come later.
    fn is_free(&self, goal: u32, is_later: &[bool]) -> bool {
        let mut ways = self.ways[goal as usize].iter();
        ways.any(|way| way.iter().all(|&other| is_later[other as usize]))
    }

    /// Whether the unmet goals can be reached in some order, one at a time, if none is ever lost.
    pub fn can_finish(&self, is_met: impl Fn(u32) -> bool) -> bool {
        let mut waiting = self.order.clone();
        waiting.retain(|&goal| !is_met(goal));
        let mut is_later = vec![false; self.goals.len()];
        loop {
            let before = waiting.len();
            waiting.retain(|&goal| {
                is_later[goal as usize] = self.is_free(goal, &is_later);
                !is_later[goal as usize]
            });
            if waiting.len() == before {
                return waiting.is_empty();
            }
        }
    }

    /// An estimate of how many goals that are met must be given up for those that are not.
    pub fn premature(&self, is_met: impl Fn(u32) -> bool) -> u32 {
        let mut stays: Vec<bool> = (0..self.goals.len() as u32).map(is_met).collect();
        let mut count = 0;
        for &goal in self.order.iter().rev() {
            let staying = |way: &&Blockers| way.iter().filter(|&&it| stays[it as usize]).count();
            if !stays[goal as usize] {
                for &other in self.ways[goal as usize]
                    .iter()
                    .min_by_key(staying)
                    .into_iter()
                    .flatten()
                {
                    count += u32::from(std::mem::take(&mut stays[other as usize]));
                }
            }
        }
        count
    }
}
