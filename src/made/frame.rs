//! Structure that is beyond the laws, such as a grid or arithmetic. It is copied from an example.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use petgraph::algo::{is_bipartite_undirected, is_cyclic_undirected};
use petgraph::graph::UnGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::census::Census;
use super::draft::Draft;
use super::examples::Examples;
use super::laws::{Law, Shape};
use super::schema::{KindId, Relation};

/// Static relations that link objects of a kind in a way that random links would not.
#[derive(Debug, Default)]
pub(super) struct Frame {
    pub relations: Vec<Relation>,
    pub kinds: BTreeSet<KindId>,
}

type Edges = FxHashSet<(u32, u32)>;

impl Frame {
    /// The kinds that a static relation links in threes, that two link in different ways, or whose
    /// graph has cycles and only even ones, as a grid.
    pub fn of(examples: &Examples, census: &Census, laws: &[&Law]) -> Self {
        let schema = &examples.schema;
        let mut linked = std::collections::BTreeMap::<Relation, Vec<BTreeSet<KindId>>>::new();
        for (relation, sort) in census.keys().filter(|own| schema.is_static(own.0)) {
            let places = linked
                .entry(*relation)
                .or_insert_with(|| vec![BTreeSet::new(); sort.len()]);
            let kinds = places
                .iter_mut()
                .zip(sort)
                .filter(|own| !schema.is_constant(*own.1));
            kinds.for_each(|(place, &kind)| _ = place.insert(kind));
        }
        let is_full = |relation: Relation| {
            laws.iter().any(|law| {
                matches!(law, Law::Shape(Shape::Complete, view)
                    if view.relation == relation && view.places.len() == view.kinds.len() && !is_ordered(laws, relation))
            })
        };
        let own_kinds = |(relation, places): (Relation, Vec<BTreeSet<KindId>>)| {
            let is_linked = |&(at, own): &(usize, &BTreeSet<_>)| {
                (places.iter().enumerate())
                    .any(|(other, kinds)| other != at && !kinds.is_disjoint(own))
            };
            let kinds = places
                .iter()
                .enumerate()
                .filter(is_linked)
                .flat_map(|own| own.1);
            let kinds: BTreeSet<KindId> = kinds.copied().collect();
            (!kinds.is_empty() && !is_full(relation)).then_some((relation, kinds))
        };
        let links = Vec::from_iter(linked.into_iter().filter_map(own_kinds));
        let graphs = |(relation, kinds): &(Relation, _)| {
            Vec::from_iter(
                examples
                    .drafts()
                    .map(|draft| edges(draft, &[*relation], kinds)),
            )
        };
        let graphs = Vec::from_iter(links.iter().map(graphs));
        let mut frame = Self::default();
        for ((relation, kinds), own) in links.iter().zip(&graphs) {
            let mut others = links.iter().zip(&graphs);
            let is_grid = own.iter().any(has_cycle) && own.iter().all(is_bipartite);
            if schema.arity(*relation) > 2
                || is_grid
                || others.any(|((_, theirs), other)| !theirs.is_disjoint(kinds) && other != own)
            {
                frame.kinds.extend(kinds);
            }
        }
        let framing = links.iter().filter(|own| !own.1.is_disjoint(&frame.kinds));
        frame.relations = framing.map(|own| own.0).collect();
        frame
    }

    /// The objects of the frame, so that any first few hang together as far as they can.
    pub fn breadth_first(&self, draft: &Draft) -> Vec<u32> {
        let neighbours = neighbours(&edges(draft, &self.relations, &self.kinds));
        let mut roots = Vec::from_iter(self.kinds.iter().flat_map(|&own| draft.members(own)));
        roots.sort_by_key(|own| !neighbours.contains_key(own));
        let (mut order, mut next) = (IndexSet::new(), 0);
        for &root in roots {
            order.insert(root);
            while let Some(object) = order.get_index(next) {
                order.extend(neighbours.get(object).into_iter().flatten());
                next += 1;
            }
        }
        order.into_iter().collect()
    }

    /// Whether several copies of it can stand side by side. An order cannot have two parts.
    pub fn can_be_copied(&self, laws: &[&Law]) -> bool {
        !self.relations.iter().any(|&own| is_ordered(laws, own))
    }
}

fn is_ordered(laws: &[&Law], relation: Relation) -> bool {
    (laws.iter())
        .any(|law| matches!(law, Law::Shape(Shape::Total, view) if view.relation == relation))
}

/// Each two objects of the kinds that share an atom, the lower first.
fn edges(draft: &Draft, relations: &[Relation], kinds: &BTreeSet<KindId>) -> Edges {
    let mut edges = Edges::default();
    for fact in relations.iter().flat_map(|&own| draft.of_relation(own)) {
        let objects = || {
            fact.objects
                .iter()
                .filter(|&&own| kinds.contains(&draft.kind(own)))
        };
        for &one in objects() {
            edges.extend(
                objects()
                    .filter(|&&other| one < other)
                    .map(|&other| (one, other)),
            );
        }
    }
    edges
}

fn neighbours(edges: &Edges) -> FxHashMap<u32, BTreeSet<u32>> {
    let mut neighbours = FxHashMap::<_, BTreeSet<_>>::default();
    for (from, to) in edges
        .iter()
        .flat_map(|&(one, other)| [(one, other), (other, one)])
    {
        neighbours.entry(from).or_default().insert(to);
    }
    neighbours
}

fn has_cycle(edges: &Edges) -> bool {
    is_cyclic_undirected(&UnGraph::<(), ()>::from_edges(edges))
}

/// Only the part with the lowest edge is looked at.
fn is_bipartite(edges: &Edges) -> bool {
    let graph = UnGraph::<(), ()>::from_edges(edges);
    (edges.iter().min()).is_none_or(|own| is_bipartite_undirected(&graph, own.0.into()))
}
