//! The steps of a closure in one problem: what leads where, and by which way.

use std::cell::RefCell;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

pub(super) type Tuple = SmallVec<[u32; 4]>;

/// An atom of a closure has a key and two ends. A node is a key with one end.
#[derive(Debug)]
pub(super) struct Graph {
    nodes: IndexSet<Tuple, FxBuildHasher>,
    steps: DiGraph<(), ()>,
    /// The strongly connected component of each node. No step leads to a higher one.
    components: Vec<usize>,
    /// The components that each one leads to, once that has been asked.
    below: RefCell<FxHashMap<usize, FixedBitSet>>,
}

/// The nodes at the two ends of an atom.
fn ends(atom: &[u32]) -> [Tuple; 2] {
    let (key, ends) = atom.split_at(atom.len() - 2);
    [0, 1].map(|end| key.iter().copied().chain([ends[end]]).collect())
}

impl Graph {
    pub fn new(steps: &[Tuple]) -> Self {
        let mut nodes = IndexSet::default();
        let edges = steps.iter().map(|step| {
            let [from, to] = ends(step).map(|node| nodes.insert_full(node).0 as u32);
            (from, to)
        });
        let steps = DiGraph::<(), ()>::from_edges(edges);
        let mut components = vec![0; nodes.len()];
        for (index, members) in petgraph::algo::kosaraju_scc(&steps).iter().enumerate() {
            for member in members {
                components[member.index()] = index;
            }
        }
        Self {
            nodes,
            steps,
            components,
            below: RefCell::default(),
        }
    }

    /// The component of a node that some step has.
    pub fn component(&self, node: &[u32]) -> Option<usize> {
        self.nodes
            .get_index_of(node)
            .map(|own| self.components[own])
    }

    fn indices(&self, atom: &[u32]) -> Option<(usize, usize)> {
        let [from, to] = ends(atom).map(|node| self.nodes.get_index_of(&node));
        from.zip(to)
    }

    /// Whether zero or more steps lead from the one end of the atom to the other.
    pub fn leads(&self, atom: &[u32]) -> bool {
        let Some((from, to)) = self.indices(atom) else {
            return atom[atom.len() - 2] == atom[atom.len() - 1];
        };
        let (source, target) = (self.components[from], self.components[to]);
        if source <= target {
            return source == target;
        }
        let mut below = self.below.borrow_mut();
        let reached = below.entry(source).or_insert_with(|| {
            let mut search = Dfs::new(&self.steps, NodeIndex::new(from));
            let nodes = std::iter::from_fn(|| search.next(&self.steps));
            nodes.map(|own| self.components[own.index()]).collect()
        });
        reached.contains(target)
    }

    /// The places on a shortest way between the ends of a true atom, without the first.
    pub fn way(&self, atom: &[u32]) -> Vec<u32> {
        let Some((from, to)) = self.indices(atom) else {
            return Vec::new();
        };
        let mut parents = indexmap::IndexMap::<_, _, FxBuildHasher>::from_iter([(from, 0)]);
        let mut at = 0;
        while !parents.contains_key(&to)
            && let Some((&node, _)) = parents.get_index(at)
        {
            for next in self.steps.neighbors(NodeIndex::new(node)) {
                parents.entry(next.index()).or_insert(node);
            }
            at += 1;
        }
        let back = std::iter::successors(Some(to), |node| parents.get(node).copied());
        let back = back.take_while(|&node| node != from);
        let mut way = Vec::from_iter(back.filter_map(|node| self.nodes[node].last().copied()));
        way.reverse();
        way
    }
}
