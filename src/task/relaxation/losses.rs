//! The targets that one atom puts out of reach, whatever else is true with it.

use super::{Node, RelaxedPlanner};
use crate::support::Lists;
use crate::task::State;

pub(crate) struct Losses<'a> {
    planner: RelaxedPlanner<'a>,
    /// For each group its nodes, or none if several are true, so that they exclude nothing.
    members: Lists,
    is_barred: Vec<bool>,
}

impl<'a> Losses<'a> {
    /// For the states that follow `from`.
    pub fn new(mut planner: RelaxedPlanner<'a>, from: &State) -> Self {
        let graph = planner.graph;
        let nodes = 0..graph.literals.len() as Node;
        let pairs = nodes.flat_map(|node| graph.groups.get(node).iter().map(move |&id| (id, node)));
        let mut true_ones =
            vec![0; pairs.clone().map(|pair| pair.0 + 1).max().unwrap_or(0) as usize];
        for node in from.atoms().iter().filter_map(|&atom| graph.node(atom)) {
            (graph.groups.get(node).iter()).for_each(|&group| true_ones[group as usize] += 1);
        }
        let pairs = pairs.filter(|&(group, _)| true_ones[group as usize] < 2);
        planner.work = 0;
        Self {
            planner,
            members: Lists::grouped(true_ones.len(), pairs),
            is_barred: Vec::new(),
        }
    }

    /// A state that has the atom of `node` and none of these targets is a dead end: even with every
    /// other atom that can be true beside it, none of them is reached.
    pub fn of(&mut self, node: Node) -> Vec<Node> {
        let graph = self.planner.graph;
        let groups = graph.groups.get(node).iter();
        let mut excluded = groups.flat_map(|&group| self.members.get(group)).peekable();
        if excluded.peek().is_none() {
            return Vec::new();
        }
        self.is_barred.clear();
        (self.is_barred).extend(graph.literals.iter().map(Option::is_none));
        let targets = self.planner.targets.iter();
        for &other in excluded.chain(targets.filter(|&&own| graph.atom(own).is_some())) {
            self.is_barred[other as usize] = true;
        }
        self.is_barred[node as usize] = false;
        let others = (0..graph.literals.len() as Node).filter(|&own| !self.is_barred[own as usize]);
        self.planner.unreached(others)
    }

    /// As in [`RelaxedPlanner`].
    pub fn work(&self) -> u64 {
        self.planner.work
    }
}
