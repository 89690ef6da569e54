//! The targets that one atom puts out of reach, whatever else is true with it.

use super::{Node, Relaxation, RelaxedPlanner};
use crate::support::Lists;
use crate::task::State;

pub(crate) struct Losses<'a> {
    graph: &'a Relaxation,
    /// For each group its nodes, or none if several are true, so that they exclude nothing.
    members: Lists,
}

impl<'a> Losses<'a> {
    /// For the states that follow `from`.
    pub fn new(planner: &RelaxedPlanner<'a>, from: &State) -> Self {
        let graph = planner.graph;
        let nodes = 0..graph.literals.len() as Node;
        let pairs = nodes.flat_map(|node| graph.groups.get(node).iter().map(move |&id| (id, node)));
        let mut true_ones =
            vec![0; pairs.clone().map(|pair| pair.0 + 1).max().unwrap_or(0) as usize];
        for node in from.atoms().iter().filter_map(|&atom| graph.node(atom)) {
            (graph.groups.get(node).iter()).for_each(|&group| true_ones[group as usize] += 1);
        }
        let pairs = pairs.filter(|&(group, _)| true_ones[group as usize] < 2);
        Self {
            graph,
            members: Lists::grouped(true_ones.len(), pairs),
        }
    }

    fn excluded(&self, node: Node) -> impl Iterator<Item = &Node> {
        (self.graph.groups.get(node).iter()).flat_map(|&group| self.members.get(group))
    }

    /// If not, it is not worth asking what it loses.
    pub fn excludes_any(&self, node: Node) -> bool {
        self.excluded(node).next().is_some()
    }

    /// A state that has the atom of `node` and none of these targets is a dead end: even with every
    /// other atom that can be true beside it, none of them is reached.
    pub fn of(&self, node: Node, planner: &mut RelaxedPlanner) -> Vec<Node> {
        let graph = self.graph;
        let mut is_barred = Vec::from_iter(graph.literals.iter().map(Option::is_none));
        let targets = (planner.targets.iter()).filter(|&&own| graph.atom(own).is_some());
        for &other in self.excluded(node).chain(targets) {
            is_barred[other as usize] = true;
        }
        is_barred[node as usize] = false;
        planner.unreached((0..is_barred.len() as Node).filter(|&own| !is_barred[own as usize]))
    }

    /// The most work of one call of [`Self::of`], as a [`RelaxedPlanner`] counts it.
    pub fn price(&self) -> u64 {
        (self.graph.bodies.total() + 4 * self.graph.literals.len()) as u64
    }
}
