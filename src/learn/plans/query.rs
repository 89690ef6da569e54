//! Conjunctive queries, as small graphs of variables, and the features that they give.
//!
//! A query is folded into a concept by eliminating its variables one by one. One with a single
//! neighbour becomes `c_some`, one with two becomes `r_compose`, and parallel edges become `r_and`.
//! Where that fails, or takes an atom apart into pairs, the query also stays as it is: a formula.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::build::{self, apply};
use super::reasons::Fact;
use crate::features::Expr;
use crate::features::expr::Op;
use crate::features::formula::Conjunct;
use crate::task::Vocabulary;

/// A role that can be read in either direction.
#[derive(Clone, Debug, PartialEq)]
pub enum Link {
    Primitive(u32, [u8; 2]),
    /// The unmet goals of a predicate.
    Unmet(u32, [u8; 2]),
    Both(Box<[Link; 2]>),
    /// One after the other, through an object of this concept.
    Via(Box<[Link; 2]>, Option<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub link: Link,
    pub ends: [u32; 2],
    /// The atom of which it has two places.
    pub fact: Fact,
    /// About how many pairs the link has, and how many objects stand at each end.
    pub pairs: f32,
    pub objects: [f32; 2],
}

/// A conjunction of edges and of concepts. An object of the plan stands for a variable.
#[derive(Default)]
pub struct ConjunctiveQuery {
    pub edges: Vec<Edge>,
    pub labels: Vec<(u32, Expr)>,
}

impl Link {
    fn reversed(self) -> Self {
        match self {
            Self::Primitive(symbol, [from, to]) => Self::Primitive(symbol, [to, from]),
            Self::Unmet(symbol, [from, to]) => Self::Unmet(symbol, [to, from]),
            Self::Both(links) => Self::Both(Box::new(links.map(Self::reversed))),
            Self::Via(links, middle) => {
                let [first, second] = links.map(Self::reversed);
                Self::Via(Box::new([second, first]), middle)
            }
        }
    }

    fn role(self, vocabulary: &Vocabulary) -> Expr {
        match self {
            Self::Primitive(symbol, positions) => build::role(vocabulary, symbol, positions),
            Self::Unmet(symbol, positions) => build::unmet_role(vocabulary, symbol, positions),
            Self::Both(links) => {
                let roles = links.map(|link| link.role(vocabulary));
                build::joined(Op::RoleAnd, roles.into()).expect("there are two")
            }
            Self::Via(links, middle) => {
                let [mut first, second] = links.map(|link| link.role(vocabulary));
                if let Some(middle) = middle {
                    first = apply(Op::Restrict, [first, middle]);
                }
                apply(Op::Compose, [first, second])
            }
        }
    }

    /// The objects from which it leads into `target`, or anywhere.
    fn leads_to(self, target: Option<Expr>, vocabulary: &Vocabulary) -> Expr {
        match (self, target) {
            (Self::Via(links, middle), target) => {
                let [first, second] = *links;
                let onward = second.leads_to(target, vocabulary);
                first.leads_to(
                    build::all_of(middle.into_iter().chain([onward]).collect()),
                    vocabulary,
                )
            }
            (link, Some(target)) => apply(Op::Exists, [link.role(vocabulary), target]),
            (link, None) => build::sources(link.role(vocabulary)),
        }
    }
}

impl Edge {
    pub fn other(&self, end: u32) -> u32 {
        self.ends[usize::from(self.ends[0] == end)]
    }

    /// The same edge, read from this end.
    fn from(self, end: u32) -> Self {
        let ([first, second], [sources, targets]) = (self.ends, self.objects);
        match first == end {
            true => self,
            false => Self {
                link: self.link.reversed(),
                ends: [second, first],
                objects: [targets, sources],
                ..self
            },
        }
    }

    /// The pairs of a composition of two edges that share `middle`, if objects are evenly linked.
    fn composed_pairs(&self, other: &Self, middle: u32) -> f32 {
        let at = |edge: &Self| edge.objects[usize::from(edge.ends[1] == middle)];
        self.pairs * other.pairs / at(self).max(at(other))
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

    /// Whether folding would forget that two edges are one atom, or part of a goal.
    pub fn is_wide(&self) -> bool {
        self.edges.iter().enumerate().any(|(place, edge)| {
            let is_goal = matches!(edge.link, Link::Unmet(..));
            edge.fact.objects.len() > 2
                && (is_goal || self.edges[..place].iter().any(|own| own.fact == edge.fact))
        })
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
                edge.fact.symbol,
                Vec::from_iter(places),
            )
        }) {
            atoms.retain(|edge| edge.fact != next.fact);
            // An object that is on no edge and has no label is an argument that does not matter.
            let terms = next.fact.objects.iter().map(|&object| {
                place(&numbered, object).unwrap_or_else(|| {
                    numbered.push(variables.contains(&object).then_some(object));
                    numbered.len() - 1
                }) as u32
            });
            conjuncts.push(match next.link {
                Link::Unmet(predicate, _) => Conjunct::Unmet(predicate, terms.collect()),
                _ => Conjunct::Atom(next.fact.symbol, terms.collect()),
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

    /// The values of `root` in the query's answers. None if the query is not connected, or too
    /// tangled for description logic.
    pub fn concept(mut self, root: u32, vocabulary: &Vocabulary) -> Option<Expr> {
        for edge in std::mem::take(&mut self.edges) {
            self.merge(edge);
        }
        // Ends go first, and then the variable whose composition is smallest, as that is what
        // evaluating the feature costs.
        let size = |query: &Self, variable| match query.edges_at(variable).collect::<Vec<_>>()[..] {
            [_] => Some(0.0),
            [one, other] => Some(one.composed_pairs(other, variable)),
            _ => None,
        };
        while self.variables().iter().any(|&variable| variable != root) {
            let others = self
                .variables()
                .into_iter()
                .filter(|&variable| variable != root);
            let sized = others.filter_map(|variable| Some((size(&self, variable)?, variable)));
            let (pairs, variable) = sized.min_by(|a, b| a.0.total_cmp(&b.0))?;
            self.eliminate(variable, pairs, vocabulary);
        }
        self.take_labels(root)
    }

    fn take_labels(&mut self, variable: u32) -> Option<Expr> {
        let labels = self.labels.extract_if(.., |label| label.0 == variable);
        build::all_of(labels.map(|label| label.1).collect())
    }

    fn eliminate(&mut self, variable: u32, pairs: f32, vocabulary: &Vocabulary) {
        let label = self.take_labels(variable);
        let mut edges: Vec<Edge> = self
            .edges
            .extract_if(.., |edge| edge.ends.contains(&variable))
            .collect();
        let Some(first) = edges.pop() else { return };
        let start = first.other(variable);
        let first = first.from(start);
        match edges.pop().map(|second| second.from(variable)) {
            None => self
                .labels
                .push((start, first.link.leads_to(label, vocabulary))),
            Some(second) => {
                let objects = [first.objects[0], second.objects[1]];
                self.merge(Edge {
                    link: Link::Via(Box::new([first.link, second.link]), label),
                    ends: [start, second.ends[1]],
                    pairs: pairs.min(objects[0] * objects[1]),
                    objects,
                    fact: second.fact,
                });
            }
        }
    }

    /// Adds an edge, as one with any that has the same ends.
    fn merge(&mut self, mut edge: Edge) {
        let is_parallel = |other: &Edge| edge.ends.iter().all(|end| other.ends.contains(end));
        if let Some(place) = self.edges.iter().position(is_parallel) {
            let other = self.edges.remove(place).from(edge.ends[0]);
            edge.pairs = edge.pairs.min(other.pairs);
            edge.link = Link::Both(Box::new([edge.link, other.link]));
        }
        self.edges.push(edge);
    }
}
