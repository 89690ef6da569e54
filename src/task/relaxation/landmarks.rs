//! What every relaxed plan makes true, found by propagating labels (Zhu and Givan, 2003).
//!
//! A landmark is a literal, or any atom of one predicate that has a given object at a given place, as
//! in "this parcel is in some van".

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Node, Relaxation, RelaxedPlanner};
use crate::support::Lists;
use crate::task::{Instance, Pacer, State};

/// Propagation that has handled this many facts has taken about a second, and is given up.
const MAX_WORK: usize = 100_000_000;

/// What a landmark can be. The first are the nodes of the graph.
type Fact = u32;

/// Sorted facts.
type Label = Vec<Fact>;

pub(crate) struct Landmarks {
    /// For each node, the landmarks that its atom makes true.
    pub of_node: Lists,
    /// For each node, the landmark that its atom makes false, if there is one.
    pub of_negation: Lists,
    /// The first so many landmarks are the targets.
    pub targets: usize,
    /// For each landmark, the others that are true whenever it is first made true.
    pub needs: Lists,
}

impl Landmarks {
    /// Those on the way from `state` to the planner's targets. If they take too long to find, or
    /// a limit is reached, only the targets.
    pub fn new(
        planner: &RelaxedPlanner,
        instance: &Instance,
        state: &State,
        pacer: &Pacer,
    ) -> Self {
        let (graph, targets) = (planner.graph, &planner.targets);
        let (facts, count) = facts(graph, instance);
        let mut finder = Finder {
            graph,
            labels: labels(graph, (&facts, count), state, pacer).unwrap_or_default(),
            facts,
            needs: FxHashMap::default(),
        };
        let literals = (targets.iter()).filter(|&&node| !finder.facts.get(node).is_empty());
        let mut all: IndexSet<Fact, FxBuildHasher> = literals.copied().collect();
        let goals = all.len();
        let label = |&node: &Node| finder.labels.get(node as usize)?.as_ref();
        all.extend(targets.iter().filter_map(label).flatten());
        // An atom says all that its wider forms say, and would count several times with them.
        let mut is_implied = vec![false; count];
        for &node in all
            .iter()
            .filter(|&&own| (own as usize) < graph.literals.len())
        {
            (finder.facts.get(node)[1..].iter()).for_each(|&own| is_implied[own as usize] = true);
        }
        all.retain(|&own| !is_implied[own as usize]);
        let ids = |facts: &[Fact]| {
            let ids = facts.iter().filter_map(|own| all.get_index_of(own));
            Vec::from_iter(ids.map(|id| id as u32))
        };
        let (mut of_node, mut needs) = (Lists::default(), Lists::default());
        (0..graph.literals.len() as Node)
            .for_each(|node| of_node.push(&ids(finder.facts.get(node))));
        let members = of_node.transposed(all.len());
        for (&fact, id) in all.iter().zip(0..) {
            needs.push(&ids(&finder.first_needs(fact, members.get(id), pacer)));
        }
        let negations = graph
            .negations
            .iter()
            .filter_map(|&(negation, atom)| Some((atom?, *of_node.get(negation).first()?)));
        Self {
            of_negation: Lists::grouped(graph.literals.len(), negations),
            of_node,
            targets: goals,
            needs,
        }
    }
}

/// For each node the facts that it makes true, which are itself first; and the number of facts.
fn facts(graph: &Relaxation, instance: &Instance) -> (Lists, usize) {
    let (mut lists, mut wider) = (Lists::default(), IndexSet::<_, FxBuildHasher>::default());
    let mut own = Label::new();
    for (literal, node) in graph.literals.iter().zip(0..) {
        own.clear();
        // The negation of an atom that is never true says nothing.
        own.extend(literal.and_then(|(atom, _)| graph.node(atom)).map(|_| node));
        if let Some(atom) = graph
            .atom(node)
            .filter(|&atom| instance.objects_of(atom).count() > 1)
        {
            own.extend(instance.objects_of(atom).enumerate().map(|place| {
                (graph.literals.len() + wider.insert_full((instance.predicate(atom), place)).0)
                    as Fact
            }));
        }
        own.sort_unstable();
        lists.push(&own);
    }
    (lists, graph.literals.len() + wider.len())
}

/// For each node that can be reached, the facts that are on every way to it.
fn labels(
    graph: &Relaxation,
    (facts, count): (&Lists, usize),
    state: &State,
    pacer: &Pacer,
) -> Option<Vec<Option<Label>>> {
    let mut labels: Vec<Option<Label>> = vec![None; graph.literals.len()];
    for node in graph.nodes_of(state) {
        labels[node as usize] = Some(facts.get(node).to_vec());
    }
    let mut waiting: VecDeque<u32> = (0..graph.bodies.len() as u32).collect();
    let mut is_waiting = vec![true; waiting.len()];
    // For each fact, the last visit to a rule whose body needs it.
    let (mut union, mut visits, mut work) = (Label::new(), vec![0; count], 0);
    while let Some(rule) = waiting.pop_front() {
        is_waiting[rule as usize] = false;
        let body = (graph.bodies.get(rule).iter()).map(|&node| labels[node as usize].as_ref());
        if body.clone().any(|label| label.is_none()) {
            continue;
        }
        union.clear();
        body.flatten().for_each(|label| union.extend(label));
        work += 1 + union.len();
        if work > MAX_WORK || pacer.tick() {
            return None;
        }
        union.iter().for_each(|&fact| visits[fact as usize] = work);
        for &head in graph.heads.get(rule) {
            let (own, before) = (
                facts.get(head),
                labels[head as usize].as_ref().map(Vec::len),
            );
            let label = labels[head as usize].get_or_insert_with(|| sorted([&union, own].concat()));
            label.retain(|fact| visits[*fact as usize] == work || own.contains(fact));
            if before != Some(label.len()) {
                let users = graph.users.get(head).iter();
                waiting.extend(
                    users.filter(|&&user| !std::mem::replace(&mut is_waiting[user as usize], true)),
                );
            }
        }
    }
    Some(labels)
}

fn sorted(mut facts: Vec<Fact>) -> Label {
    facts.sort_unstable();
    facts.dedup();
    facts
}

struct Finder<'a> {
    graph: &'a Relaxation,
    facts: Lists,
    labels: Vec<Option<Label>>,
    /// For auxiliary nodes, what all of their rules need.
    needs: FxHashMap<Node, Label>,
}

impl Finder<'_> {
    /// What all rules need that can be the first to make `fact` true, by one of its `members`.
    fn first_needs(&mut self, fact: Fact, members: &[Node], pacer: &Pacer) -> Label {
        let graph = self.graph;
        let comes_before = |&need: &Node| {
            let label = self.labels.get(need as usize).and_then(Option::as_ref);
            label.is_some_and(|label| label.binary_search(&fact).is_err())
        };
        let rules = members.iter().flat_map(|&node| graph.supporters.get(node));
        let first = (rules.take_while(|_| !pacer.tick()))
            .filter(|&&rule| graph.bodies.get(rule).iter().all(comes_before));
        self.shared_needs(&Vec::from_iter(first.copied()))
    }

    fn shared_needs(&mut self, rules: &[u32]) -> Label {
        let (graph, mut shared) = (self.graph, None::<Label>);
        for &rule in rules {
            let mut own = Vec::new();
            for &node in graph.bodies.get(rule) {
                if !graph.is_literal(node) && !self.needs.contains_key(&node) {
                    let needs = self.shared_needs(graph.supporters.get(node));
                    self.needs.insert(node, needs);
                }
                own.extend(
                    self.needs
                        .get(&node)
                        .map_or(self.facts.get(node), |own| own),
                );
            }
            own.retain(|fact| shared.as_ref().is_none_or(|shared| shared.contains(fact)));
            if shared.insert(sorted(own)).is_empty() {
                break;
            }
        }
        shared.unwrap_or_default()
    }
}
