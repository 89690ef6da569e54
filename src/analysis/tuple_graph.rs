//! Tuple graphs: the tuples that admissible chains from one state can reach (Def. 1).
//!
//! A tuple is in the graph at depth d if it is first true at that depth, and some tuple at depth
//! d − 1 has each of its optimal end states adjacent to one of this tuple's.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::space_graph::Graph;
use crate::support::{Limits, Lists};
use crate::task::AtomId;

/// Pairs of atoms are numbered by formula up to this many atoms, and interned beyond.
const MAX_PAIRED_ATOMS: usize = 1500;

/// The states around a root, a breadth-first layer at a time.
struct Ball {
    /// States in breadth-first order. A state's index here is its place.
    order: Vec<u32>,
    /// By place: the state that it was first reached from.
    parents: Vec<u32>,
    /// By state; stale unless `order` agrees.
    places: Vec<u32>,
    /// Where each layer starts, and where the last ends.
    starts: Vec<usize>,
}

impl Ball {
    fn place(&self, state: u32) -> Option<usize> {
        let place = self.places[state as usize] as usize;
        (self.order.get(place) == Some(&state)).then_some(place)
    }

    fn push(&mut self, state: u32, parent: u32) {
        self.places[state as usize] = self.order.len() as u32;
        self.order.push(state);
        self.parents.push(parent);
    }

    fn layer(&self, depth: usize) -> Range<usize> {
        self.starts[depth]..self.starts[depth + 1]
    }

    fn reach(&mut self, graph: &Graph, depth: usize) {
        while self.starts.len() < depth + 2 {
            for place in self.layer(self.starts.len() - 2) {
                let state = self.order[place];
                for &next in graph.successors(state) {
                    if self.place(next).is_none() {
                        self.push(next, state);
                    }
                }
            }
            self.starts.push(self.order.len());
        }
    }
}

/// Numbers the tuples of at most `k` atoms.
struct Tuples {
    k: usize,
    /// `None` where a formula numbers them.
    interned: Option<IndexSet<Vec<AtomId>, FxBuildHasher>>,
}

impl Tuples {
    /// Visits each tuple of `atoms` that has one of the `new` ones; some of them twice.
    fn each_new(&mut self, atoms: &[AtomId], new: &[AtomId], mut visit: impl FnMut(u32)) {
        for &atom in new {
            match &mut self.interned {
                Some(interned) => {
                    let others: Vec<AtomId> = atoms
                        .iter()
                        .copied()
                        .filter(|&other| other != atom)
                        .collect();
                    each_superset(&mut vec![atom], &others, self.k, &mut |tuple| {
                        let mut tuple = tuple.to_vec();
                        tuple.sort_unstable();
                        visit(interned.insert_full(tuple).0 as u32);
                    });
                }
                None if self.k == 1 => visit(atom.0),
                None => atoms.iter().for_each(|&other| {
                    let (low, high) = (atom.min(other).0, atom.max(other).0);
                    visit(high * (high + 1) / 2 + low);
                }),
            }
        }
    }

    fn atoms(&self, tuple: u32) -> Vec<AtomId> {
        match &self.interned {
            Some(interned) => interned[tuple as usize].clone(),
            None if self.k == 1 => vec![AtomId(tuple)],
            None => {
                let high = ((8 * tuple + 1).isqrt() - 1) / 2;
                let mut atoms = vec![AtomId(tuple - high * (high + 1) / 2), AtomId(high)];
                atoms.dedup();
                atoms
            }
        }
    }
}

fn each_superset(
    tuple: &mut Vec<AtomId>,
    others: &[AtomId],
    k: usize,
    visit: &mut dyn FnMut(&[AtomId]),
) {
    visit(tuple);
    if tuple.len() < k {
        for (i, &atom) in others.iter().enumerate() {
            tuple.push(atom);
            each_superset(tuple, &others[i + 1..], k, visit);
            tuple.pop();
        }
    }
}

/// Whether a loop should leave off at this step. Short loops never look at the clock.
fn is_reached(limits: Option<&Limits>, step: usize) -> bool {
    step >= 64 && limits.is_some_and(|limits| limits.check().is_err())
}

/// The tuples that are first true at one depth.
#[derive(Default)]
struct Layer {
    /// The first of their nodes.
    first: usize,
    /// For each of them, its optimal end states.
    ends: Lists,
}

struct Node {
    tuple: u32,
    /// The node that it extends, if it is in the graph.
    parent: Option<u32>,
    /// The last state that was found to have it.
    last_end: u32,
}

/// The k-tuple graph of one state at a time, built only as deep as it is asked for.
pub(crate) struct TupleGraph<'a> {
    graph: &'a Graph,
    tuples: Tuples,
    ball: Ball,
    /// Node 0 stands for the tuples of the root.
    nodes: Vec<Node>,
    /// By tuple; stale unless `nodes` agrees.
    node_of: Vec<u32>,
    /// By place: the nodes that the state is an optimal end state of.
    novel: Lists,
    layers: Vec<Layer>,
    limits: Option<&'a Limits>,
    /// Lists for the atoms of the state at hand.
    scratch: [Vec<AtomId>; 2],
}

impl<'a> TupleGraph<'a> {
    pub fn new(graph: &'a Graph, k: usize) -> Self {
        let by_formula = k <= 1 || (k == 2 && graph.literal_count() <= MAX_PAIRED_ATOMS);
        Self {
            graph,
            tuples: Tuples {
                k,
                interned: (!by_formula).then(IndexSet::default),
            },
            ball: Ball {
                order: Vec::new(),
                parents: Vec::new(),
                places: vec![0; graph.len()],
                starts: Vec::new(),
            },
            nodes: Vec::new(),
            node_of: Vec::new(),
            novel: Lists::default(),
            layers: Vec::new(),
            limits: None,
            scratch: Default::default(),
        }
    }

    /// Leaves tuples out once a limit is reached, so check `limits` before trusting an answer.
    pub fn within(self, limits: &'a Limits) -> Self {
        let limits = Some(limits);
        Self { limits, ..self }
    }

    /// Starts over from `root`.
    pub fn reset(&mut self, root: u32) {
        self.ball.order.clear();
        self.ball.parents.clear();
        self.ball.push(root, root);
        self.ball.starts.clear();
        self.ball.starts.extend([0, 1]);
        self.layers.clear();
    }

    /// The states at this distance from the root.
    pub fn states(&mut self, depth: usize) -> &[u32] {
        self.ball.reach(self.graph, depth);
        &self.ball.order[self.ball.layer(depth)]
    }

    /// The distance from the root to the nearest target.
    pub fn nearest(&mut self, is_target: impl Fn(u32) -> bool) -> Option<usize> {
        for depth in 0.. {
            match self.states(depth) {
                [] => break,
                states if states.iter().any(|&state| is_target(state)) => return Some(depth),
                _ => {}
            }
        }
        None
    }

    /// The tuples in the graph at `depth`, each as its node and its optimal end states.
    pub fn tuples(&mut self, depth: usize) -> impl Iterator<Item = (u32, &[u32])> {
        while self.layers.len() <= depth {
            self.deepen();
        }
        let Layer { first, ends } = &self.layers[depth];
        let nodes = self.nodes[*first..].iter().zip(0..ends.len() as u32);
        nodes
            .filter(|(node, _)| node.parent.is_some())
            .map(move |(_, i)| (*first as u32 + i, ends.get(i)))
    }

    /// An admissible chain from `root` to the targets, as atom ids, if there is one of size ≤ k.
    ///
    /// It starts with the empty tuple. For a target that is one step away, where the width is 0 by
    /// convention, there may be none.
    pub fn chain(
        &mut self,
        root: u32,
        is_target: impl Fn(u32) -> bool,
    ) -> Option<Vec<Vec<AtomId>>> {
        self.reset(root);
        let depth = self.nearest(&is_target)?;
        let (mut node, _) = self
            .tuples(depth)
            .find(|(_, ends)| ends.iter().all(|&end| is_target(end)))?;
        let mut chain = vec![Vec::new(); depth + 1];
        for tuple in chain[1..].iter_mut().rev() {
            *tuple = self.tuples.atoms(self.nodes[node as usize].tuple);
            node = self.nodes[node as usize].parent?;
        }
        Some(chain)
    }

    fn deepen(&mut self) {
        let depth = self.layers.len();
        self.ball.reach(self.graph, depth);
        if depth == 0 {
            self.nodes.clear();
            self.novel.truncate(0);
            self.nodes.push(Node {
                tuple: u32::MAX,
                parent: Some(0),
                last_end: 0,
            });
        }
        let first = if depth == 0 { 0 } else { self.nodes.len() };
        let Self {
            graph,
            tuples,
            ball,
            nodes,
            node_of,
            novel,
            limits,
            scratch: [room, gained],
            ..
        } = self;
        let mut own = Vec::new();
        for place in ball.layer(depth) {
            let state = ball.order[place];
            own.clear();
            if tuples.k > 0 && !is_reached(*limits, place) {
                let atoms = match depth == 0 || tuples.k > 1 {
                    true => graph.literals(state, room),
                    false => &[],
                };
                // A tuple that the parent has was true earlier.
                graph.gained(state, ball.parents[place], gained);
                let new = if depth == 0 { atoms } else { &gained[..] };
                tuples.each_new(atoms, new, |tuple| {
                    if node_of.len() <= tuple as usize {
                        node_of.resize(tuple as usize + 1, 0);
                    }
                    let id = &mut node_of[tuple as usize];
                    match nodes
                        .get_mut(*id as usize)
                        .filter(|node| node.tuple == tuple)
                    {
                        Some(node) if (*id as usize) < first || node.last_end == state => return,
                        Some(node) => node.last_end = state,
                        None => {
                            *id = nodes.len() as u32;
                            nodes.push(Node {
                                tuple,
                                parent: None,
                                last_end: state,
                            });
                        }
                    }
                    own.push(*id);
                });
            }
            novel.push(if depth == 0 { &[0] } else { &own });
        }
        let pairs = ball.layer(depth).flat_map(|place| {
            let state = ball.order[place];
            novel
                .get(place as u32)
                .iter()
                .map(move |&node| (node - first as u32, state))
        });
        self.layers.push(Layer {
            first,
            ends: Lists::grouped(nodes.len() - first, pairs),
        });
        if depth > 0 {
            self.link(depth);
        }
    }

    /// Puts in the graph each tuple of `depth` that extends one of the layer before.
    fn link(&mut self, depth: usize) {
        let Self {
            graph,
            ball,
            nodes,
            novel,
            layers,
            limits,
            ..
        } = self;
        let (Layer { first, ends }, next) = (&layers[depth - 1], &layers[depth]);
        let (before, places) = (ball.layer(depth - 1), ball.layer(depth));
        let ahead = |end: u32| {
            let next = graph
                .successors(end)
                .iter()
                .filter_map(|&state| ball.place(state));
            next.filter(|place| places.contains(place))
                .flat_map(|place| novel.get(place as u32))
        };
        // A tuple with one end state extends to all that a tuple with more, that one among them, does.
        let mut alone = vec![false; before.len()];
        let offset = |end: u32| ball.places[end as usize] as usize - before.start;
        // For each tuple ahead: the tuple being tried, and how many of its end states are adjacent.
        let mut adjacent = vec![(u32::MAX, 0); next.ends.len()];
        for single in [true, false] {
            for i in 0..ends.len() as u32 {
                if is_reached(*limits, i as usize) {
                    return;
                }
                let (id, ends) = (*first as u32 + i, ends.get(i));
                if (ends.len() == 1) != single
                    || ends.is_empty()
                    || nodes[id as usize].parent.is_none()
                {
                    continue;
                }
                if ends.iter().any(|&end| alone[offset(end)]) {
                    continue;
                }
                alone[offset(ends[0])] = single;
                for (count, &end) in ends.iter().enumerate() {
                    let mut any = false;
                    for &node in ahead(end) {
                        let entry = &mut adjacent[node as usize - next.first];
                        if count == 0 || *entry == (id, count) {
                            *entry = (id, count + 1);
                            any = true;
                            if count + 1 == ends.len() {
                                nodes[node as usize].parent.get_or_insert(id);
                            }
                        }
                    }
                    if !any {
                        break;
                    }
                }
            }
        }
    }
}
