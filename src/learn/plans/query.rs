//! Conjunctive queries, as small graphs of variables.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::reasons::Fact;
use crate::features::Expr;
use crate::features::formula::Conjunct;

/// Two places of an atom.
#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub fact: Fact,
    pub positions: [u8; 2],
    pub ends: [u32; 2],
    /// Whether the atom is an unmet goal, and not true.
    pub is_unmet: bool,
}

/// A conjunction of edges and of concepts. An object of the plan stands for a variable.
#[derive(Default)]
pub struct ConjunctiveQuery {
    pub edges: Vec<Edge>,
    pub labels: Vec<(u32, Expr)>,
}

impl Edge {
    /// None if one object stands at both places.
    pub fn new(fact: &Fact, positions: [u8; 2]) -> Option<Self> {
        let ends = positions.map(|own| fact.objects[usize::from(own)]);
        (ends[0] != ends[1]).then(|| Self {
            fact: fact.clone(),
            positions,
            ends,
            is_unmet: false,
        })
    }

    pub fn all(fact: &Fact) -> Vec<Self> {
        let arity = fact.objects.len() as u8;
        let pairs = (0..arity).flat_map(|to| (0..to).map(move |from| [from, to]));
        pairs
            .filter_map(|positions| Self::new(fact, positions))
            .collect()
    }

    pub fn other(&self, end: u32) -> u32 {
        self.ends[usize::from(self.ends[0] == end)]
    }
}

impl ConjunctiveQuery {
    pub fn variables(&self) -> Vec<u32> {
        let ends = self.edges.iter().flat_map(|edge| edge.ends);
        crate::learn::sets::sorted(
            ends.chain(self.labels.iter().map(|label| label.0))
                .collect(),
        )
    }

    pub fn edges_at(&self, variable: u32) -> impl Iterator<Item = &Edge> {
        self.edges
            .iter()
            .filter(move |edge| edge.ends.contains(&variable))
    }

    /// The atoms and labels, with `root` as variable 0. The others are numbered by the shape of the
    /// query alone, so that the same query from another plan looks the same.
    pub fn conjuncts(&self, root: u32) -> Vec<Conjunct> {
        let (variables, mut numbered) = (self.variables(), vec![Some(root)]);
        let mut atoms: Vec<&Edge> = self.edges.iter().collect();
        let mut conjuncts = Vec::new();
        let place =
            |numbered: &[Option<u32>], object| numbered.iter().position(|&own| own == Some(object));
        while let Some(&next) = atoms.iter().min_by_key(|edge| {
            let places = edge
                .fact
                .objects
                .iter()
                .map(|&own| place(&numbered, own).unwrap_or(usize::MAX));
            (
                places.clone().min(),
                (edge.is_unmet, edge.fact.symbol),
                Vec::from_iter(places),
            )
        }) {
            atoms.retain(|edge| (&edge.fact, edge.is_unmet) != (&next.fact, next.is_unmet));
            // An object that is on no edge and has no label is an argument that does not matter.
            let terms = next.fact.objects.iter().map(|&object| {
                place(&numbered, object).unwrap_or_else(|| {
                    numbered.push(variables.contains(&object).then_some(object));
                    numbered.len() - 1
                }) as u32
            });
            conjuncts.push(match next.is_unmet {
                true => Conjunct::Unmet(next.fact.symbol, terms.collect()),
                false => Conjunct::Atom(next.fact.symbol, terms.collect()),
            });
        }
        let labels = self.labels.iter().filter_map(|(object, concept)| {
            Some(Conjunct::Concept(
                concept.clone(),
                place(&numbered, *object)? as u32,
            ))
        });
        let mut labels = Vec::from_iter(labels);
        labels.sort_by_cached_key(|label| (label.variables()[0], FxBuildHasher.hash_one(label)));
        labels.dedup();
        [conjuncts, labels].concat()
    }
}
