//! Sieve: whether rules terminate (Def. 24), with a witness either way.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;

use super::graph::Bundle;
use super::{Edge, Effect, PolicyGraph, Rule, Sketch, Termination, TooManyFeatures, Valuation};

/// What Sieve finds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SieveOutcome {
    /// Every cycle has a feature that ranks it.
    Terminating(Ranking),
    /// This cycle has none.
    Cyclic(Cycle),
}

impl SieveOutcome {
    /// Whether the rules terminate, and so the sketch is well-formed.
    pub fn is_terminating(&self) -> bool {
        matches!(self, Self::Terminating(_))
    }
}

/// The features by which Sieve broke all cycles.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranking {
    /// Outer cycles first; a step that serves several components is listed once, at its deepest.
    /// Empty if the graph has no cycle.
    pub steps: Vec<Rank>,
}

/// A feature that moves one way only within a strongly connected component.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rank {
    /// The numerical feature.
    pub feature: usize,
    /// Whether it only rises, which [`Termination::Bounded`] allows; otherwise it only falls.
    pub rises: bool,
    /// The rules that move it, whose edges Sieve removes from the component.
    pub rules: Vec<usize>,
    /// How many removals came before this component appeared.
    pub depth: usize,
}

/// A closed walk in the policy graph that no feature ranks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// Each edge starts where the one before it ends, and the first where the last ends.
    pub edges: Vec<Edge>,
}

impl Sketch {
    /// Runs Sieve on the policy graph (Def. 24).
    pub fn terminates(&self, termination: Termination) -> Result<SieveOutcome, TooManyFeatures> {
        let graph = PolicyGraph::new(self)?;
        let sieve = Sieve::new(&self.rules, termination);
        Ok(match sieve.run(&graph) {
            Ok(ranking) => SieveOutcome::Terminating(ranking),
            Err(component) => SieveOutcome::Cyclic(sieve.unranked_cycle(&component)),
        })
    }
}

/// Whether Sieve accepts the rules. With too many features for a graph, it does not.
pub(crate) fn rules_terminate(rules: &[Rule], boolean: &[bool], termination: Termination) -> bool {
    PolicyGraph::of_rules(rules, boolean)
        .is_ok_and(|graph| Sieve::new(rules, termination).run(&graph).is_ok())
}

/// Sets of one-way movements: bit 2i is feature i falling, and bit 2i + 1 is it rising.
#[derive(Clone, Copy, Default)]
struct Label {
    /// The movements that surely happen, among those that may rank a cycle.
    makes: u32,
    /// The movements that may be undone.
    undoes: u32,
}

struct Sieve {
    labels: Vec<Label>,
}

impl Sieve {
    fn new(rules: &[Rule], termination: Termination) -> Self {
        let label = |rule: &Rule| {
            let mut label = Label::default();
            for (feature, &effect) in rule.effects.iter().enumerate() {
                let bits =
                    |falls, rises| (u32::from(falls) | u32::from(rises) << 1) << (2 * feature);
                let bounded_rise = effect == Effect::Rises && termination == Termination::Bounded;
                label.makes |= bits(effect == Effect::Falls, bounded_rise);
                label.undoes |= bits(effect.may_rise(), effect.may_fall());
            }
            label
        };
        Self {
            labels: rules.iter().map(label).collect(),
        }
    }

    /// The movements that some of the rules make and none undoes.
    fn one_way(&self, rules: impl Iterator<Item = usize>) -> u32 {
        let labels = rules.map(|rule| self.labels[rule]);
        let (makes, undoes) = labels.fold((0, 0), |(makes, undoes), label| {
            (makes | label.makes, undoes | label.undoes)
        });
        makes & !undoes
    }

    /// Breaks every component by a ranking feature, or returns one that has none.
    fn run(&self, graph: &PolicyGraph) -> Result<Ranking, Vec<Bundle>> {
        let mut steps = IndexMap::<_, usize, FxBuildHasher>::default();
        let mut open = VecDeque::from([(graph.bundles(), 0)]);
        while let Some((bundles, depth)) = open.pop_front() {
            for component in Network::new(&bundles).components() {
                let one_way = self.one_way(component.iter().map(|bundle| bundle.rule));
                if one_way == 0 {
                    return Err(component);
                }
                let movement = one_way.trailing_zeros() as usize;
                let (removed, rest): (Vec<Bundle>, Vec<Bundle>) = component
                    .iter()
                    .partition(|bundle| self.labels[bundle.rule].makes >> movement & 1 == 1);
                let mut rules: Vec<usize> = removed.iter().map(|bundle| bundle.rule).collect();
                rules.dedup();
                steps.insert((movement, rules), depth);
                open.push_back((rest, depth + 1));
            }
        }
        let rank = |((movement, rules), depth): ((usize, _), _)| Rank {
            feature: movement / 2,
            rises: movement % 2 == 1,
            rules,
            depth,
        };
        let mut steps: Vec<Rank> = steps.into_iter().map(rank).collect();
        steps.sort_by_key(|step| (step.depth, step.rules[0]));
        Ok(Ranking { steps })
    }

    /// Starts from a short cycle, and while a feature ranks it, adds an edge that undoes that
    /// feature. The component has one, or Sieve would have broken it.
    fn unranked_cycle(&self, component: &[Bundle]) -> Cycle {
        let network = Network::new(component);
        let label = |bundle: usize| self.labels[component[bundle].rule];
        let first = (0..component.len()).min_by_key(|&bundle| label(bundle).makes.count_ones());
        let mut stops = Vec::from_iter(first);
        loop {
            let edges = network.tour(&stops);
            let one_way = self.one_way(edges.iter().map(|edge| edge.rule));
            match (0..component.len()).find(|&bundle| label(bundle).undoes & one_way != 0) {
                Some(bundle) => stops.push(bundle),
                None => return Cycle { edges },
            }
        }
    }
}

/// Part of the policy graph, with a node for each bundle and then for each valuation.
struct Network<'a> {
    bundles: &'a [Bundle],
    valuations: IndexSet<Valuation, FxBuildHasher>,
    graph: DiGraph<(), ()>,
}

impl<'a> Network<'a> {
    fn new(bundles: &'a [Bundle]) -> Self {
        let mut valuations = IndexSet::default();
        let mut node = |valuation| (bundles.len() + valuations.insert_full(valuation).0) as u32;
        let mut graph = DiGraph::default();
        for (bundle, index) in bundles.iter().zip(0..) {
            graph.extend_with_edges(bundle.sources().map(|from| (node(from), index)));
            graph.extend_with_edges(bundle.targets().map(|to| (index, node(to))));
        }
        Self {
            bundles,
            valuations,
            graph,
        }
    }

    /// The bundles of each strongly connected component that has a cycle, in their order.
    fn components(&self) -> impl Iterator<Item = Vec<Bundle>> {
        let components = kosaraju_scc(&self.graph).into_iter();
        components.filter(|nodes| nodes.len() > 1).map(|mut nodes| {
            nodes.sort_unstable();
            let bundles = nodes
                .iter()
                .filter_map(|node| self.bundles.get(node.index()));
            bundles.copied().collect()
        })
    }

    /// A closed walk through the bundles `stops`, which lie in one component.
    fn tour(&self, stops: &[usize]) -> Vec<Edge> {
        let legs = stops.iter().zip(stops.iter().cycle().skip(1));
        let walk: Vec<usize> = legs.flat_map(|(&from, &to)| self.path(from, to)).collect();
        let valuation = |at: usize| self.valuations[walk[at % walk.len()] - self.bundles.len()];
        let edge = |at: usize| Edge {
            from: valuation(at + walk.len() - 1),
            rule: self.bundles[walk[at]].rule,
            to: valuation(at + 1),
        };
        (0..walk.len()).step_by(2).map(edge).collect()
    }

    /// The nodes of a shortest path of at least one step, without its last.
    fn path(&self, from: usize, to: usize) -> Vec<usize> {
        let mut parents = vec![None; self.graph.node_count()];
        let mut queue = VecDeque::from([from]);
        while let (None, Some(node)) = (parents[to], queue.pop_front()) {
            for next in self.graph.neighbors(NodeIndex::new(node)) {
                if parents[next.index()].is_none() {
                    parents[next.index()] = Some(node);
                    queue.push_back(next.index());
                }
            }
        }
        let parent = |&node: &usize| parents[node].filter(|_| node != from);
        let mut path: Vec<usize> = std::iter::successors(parents[to], parent).collect();
        path.reverse();
        path
    }
}

#[cfg(test)]
mod tests;
