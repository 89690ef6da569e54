//! The forms of a law, and what each means.
//!
//! A law forbids atoms, demands atoms, or both. No added atom mends what a law forbids, and none
//! takes back a demand, so a problem can be built one atom at a time.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::made::draft::{Draft, Fact, Tuple, View, product};
use crate::made::schema::{KindId, Part, Relation, Sort};

/// What all problems of a family have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::made) enum Law {
    /// Every object is of one of these kinds, among which are those of the constants.
    Kinds(Vec<KindId>),
    /// There is exactly one object of the kind.
    One(KindId),
    /// This part of a problem has only these predicates.
    Uses(Part, Vec<u32>),
    /// Every atom of the relation is of one of these sorts.
    Sorts(Relation, Vec<Sort>),
    /// There is an atom.
    Some(View),
    /// No two atoms agree at the places.
    Unique(View),
    /// All atoms agree at the place.
    Single(View),
    /// A clause: each object of the kind is at the place of a view with `true`, or is not at that
    /// of one with `false`.
    Each(KindId, Vec<(View, bool)>),
    Shape(Shape, View),
    /// The objects at the places of the first view are also at those of the second.
    Within(View, View),
    /// They never are.
    Apart(View, View),
    /// Two objects that the first view links have the same partners in the second.
    Share(View, View),
}

/// What the graph between two places of a relation is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::made) enum Shape {
    Irreflexive,
    /// Each object at the first place is linked to itself.
    Reflexive,
    Acyclic,
    /// Any two objects of the kind at the first place are linked one way or the other.
    Total,
    /// All objects of that kind, or with none all that are linked, hang together, whichever way the
    /// links point.
    Connected,
    /// Distinct objects that each stand at their place also stand there together. It may have more
    /// than two places.
    Complete,
}

/// An atom of the view that has these objects at its places.
pub(in crate::made) type Wish<'a> = (&'a View, Tuple);

/// Wishes of which one must be met. With none it cannot be.
pub(in crate::made) type Need<'a> = SmallVec<[Wish<'a>; 2]>;

impl Law {
    pub fn holds(&self, draft: &Draft) -> bool {
        match self {
            Self::Kinds(kinds) => draft.things().iter().all(|own| kinds.contains(&own.kind)),
            Self::One(kind) => draft.members(*kind).len() == 1,
            Self::Uses(..) => !draft.facts().iter().any(|fact| self.forbids(draft, fact)),
            Self::Shape(Shape::Acyclic, view) => is_acyclic(draft, view),
            Self::Shape(Shape::Connected, view) => components(draft, view).len() <= 1,
            _ => {
                let mut facts = self
                    .relations()
                    .into_iter()
                    .flat_map(|own| draft.of_relation(own));
                !(self.may_forbid() && facts.any(|fact| self.forbids(draft, fact)))
                    && self.needs(draft, &mut |_| None).is_some()
            }
        }
    }

    /// Those whose atoms it speaks of. `Kinds`, `One` and `Uses` list none.
    pub fn relations(&self) -> SmallVec<[Relation; 4]> {
        let mut relations: SmallVec<_> = match self {
            Self::Kinds(_) | Self::One(_) | Self::Uses(..) => smallvec![],
            Self::Sorts(relation, _) => smallvec![*relation],
            Self::Some(view) | Self::Unique(view) | Self::Single(view) | Self::Shape(_, view) => {
                smallvec![view.relation]
            }
            Self::Each(_, literals) => literals.iter().map(|own| own.0.relation).collect(),
            Self::Within(one, other) | Self::Apart(one, other) | Self::Share(one, other) => {
                smallvec![one.relation, other.relation]
            }
        };
        relations.sort_unstable();
        relations.dedup();
        relations
    }

    /// Whether it speaks of a goal that is no literal. Only examples give such laws, and no file.
    pub fn has_formula(&self) -> bool {
        (self.relations().iter()).any(|own| own.part == Part::Formula)
    }

    /// Whether it says which objects and atoms there can be at all, and nothing of how they go together.
    pub fn is_vocabulary(&self) -> bool {
        matches!(
            self,
            Self::Kinds(_) | Self::One(_) | Self::Uses(..) | Self::Sorts(..)
        )
    }

    pub fn may_forbid(&self) -> bool {
        match self {
            Self::Uses(..) | Self::Sorts(..) => true,
            Self::Unique(_) | Self::Single(_) | Self::Apart(..) => true,
            Self::Each(_, literals) => literals.iter().all(|own| !own.1),
            Self::Shape(shape, _) => matches!(shape, Shape::Irreflexive | Shape::Acyclic),
            _ => false,
        }
    }

    /// Whether `fact` cannot stand with the other atoms of `draft`, which may have it already.
    pub fn forbids(&self, draft: &Draft, fact: &Fact) -> bool {
        let seen = |view: &View| draft.shows(view, fact).then(|| view.project(fact));
        let has = |view: &View, objects: &Tuple| {
            draft.has(view, objects) || seen(view).as_ref() == Some(objects)
        };
        match self {
            Self::Uses(part, heads) => {
                fact.relation.part == *part && !heads.contains(&fact.relation.head)
            }
            Self::Sorts(relation, sorts) => {
                let is_of = |sort: &Sort| {
                    (sort.iter().zip(&fact.objects)).all(|(&kind, &own)| draft.kind(own) == kind)
                };
                fact.relation == *relation && !sorts.iter().any(is_of)
            }
            Self::Unique(view) => {
                seen(view).is_some_and(|key| draft.matching(view, &key).any(|own| own != fact))
            }
            Self::Single(view) => (seen(view).zip(draft.matching(view, &[]).next()))
                .is_some_and(|(own, first)| own != view.project(first)),
            Self::Each(kind, literals) if self.may_forbid() => {
                let mut objects = literals.iter().filter_map(|own| seen(&own.0));
                objects.any(|own| {
                    draft.kind(own[0]) == *kind && literals.iter().all(|(view, _)| has(view, &own))
                })
            }
            Self::Apart(one, other) => [(one, other), (other, one)]
                .iter()
                .any(|(one, other)| seen(one).is_some_and(|own| has(other, &own))),
            Self::Shape(Shape::Irreflexive, view) => seen(view).is_some_and(|own| own[0] == own[1]),
            Self::Shape(Shape::Acyclic, view) => {
                seen(view).is_some_and(|own| leads(draft, view, own[1], own[0]))
            }
            _ => false,
        }
    }

    /// Shows `visit` each need that is not met, until it gives `None`. `Connected` has none: it can
    /// be met in too many ways to list.
    pub fn needs<'a>(&'a self, draft: &Draft, visit: &mut Visit<'a, '_>) -> Option<()> {
        match self {
            Self::Some(view) => unless_met(draft, smallvec![(view, smallvec![])], visit),
            Self::Each(kind, literals) if !self.may_forbid() => (draft.members(*kind).iter())
                .try_for_each(|&object| clause(draft, literals, object, visit)),
            Self::Shape(Shape::Total, view) => {
                let objects = subjects(draft, view);
                for (at, &one) in objects.iter().enumerate() {
                    for &other in &objects[at + 1..] {
                        let ways = [[one, other], [other, one]].map(|own| (view, own[..].into()));
                        unless_met(draft, ways.into(), visit)?;
                    }
                }
                Some(())
            }
            Self::Shape(Shape::Complete, view) => {
                let at = |&place: &usize| {
                    let objects = draft.matching(view, &[]).map(|fact| fact.objects[place]);
                    Vec::from_iter(IndexSet::<_, FxBuildHasher>::from_iter(objects))
                };
                let lists = Vec::from_iter(view.places.iter().map(at));
                let lists = Vec::from_iter(lists.iter().map(Vec::as_slice));
                let is_distinct =
                    |own: &Tuple| (1..own.len()).all(|at| !own[..at].contains(&own[at]));
                (product(&lists).filter(is_distinct))
                    .try_for_each(|objects| unless_met(draft, smallvec![(view, objects)], visit))
            }
            Self::Within(view, _) | Self::Shape(Shape::Reflexive, view) | Self::Share(view, _) => {
                (draft.matching(view, &[])).try_for_each(|fact| self.needs_of(draft, fact, visit))
            }
            _ => Some(()),
        }
    }

    /// As [`Self::needs`], for those that come straight from `fact`, which the draft has.
    pub fn needs_of<'a>(
        &'a self,
        draft: &Draft,
        fact: &Fact,
        visit: &mut Visit<'a, '_>,
    ) -> Option<()> {
        let seen = |view: &View| draft.shows(view, fact).then(|| view.project(fact));
        let mut need = |view, objects| unless_met(draft, smallvec![(view, objects)], visit);
        match self {
            Self::Within(one, other) => seen(one).map_or(Some(()), |own| need(other, own)),
            Self::Shape(Shape::Reflexive, view) => {
                seen(view).map_or(Some(()), |own| need(view, smallvec![own[0], own[0]]))
            }
            Self::Share(link, shared) => {
                let mut links = Vec::from_iter(seen(link));
                if let Some(own) = seen(shared) {
                    let back = link.at(&[link.places[1], link.places[0]]);
                    for view in [link, &back] {
                        links.extend(draft.matching(view, &own[..1]).map(|f| view.project(f)));
                    }
                }
                let ways = links
                    .iter()
                    .flat_map(|own| [[own[0], own[1]], [own[1], own[0]]]);
                for [from, to] in ways {
                    for partner in draft.matching(shared, &[from]) {
                        need(shared, smallvec![to, shared.project(partner)[1]])?;
                    }
                }
                Some(())
            }
            Self::Each(kind, literals) if !self.may_forbid() => {
                let premises = literals.iter().filter(|own| !own.1);
                (premises.filter_map(|own| seen(&own.0)))
                    .filter(|own| draft.kind(own[0]) == *kind)
                    .try_for_each(|own| clause(draft, literals, own[0], visit))
            }
            _ => Some(()),
        }
    }
}

pub(in crate::made) type Visit<'a, 'b> = dyn FnMut(Need<'a>) -> Option<()> + 'b;

fn unless_met<'a>(draft: &Draft, need: Need<'a>, visit: &mut Visit<'a, '_>) -> Option<()> {
    match need.iter().any(|(view, objects)| draft.has(view, objects)) {
        true => Some(()),
        false => visit(need),
    }
}

fn clause<'a>(
    draft: &Draft,
    literals: &'a [(View, bool)],
    object: u32,
    visit: &mut Visit<'a, '_>,
) -> Option<()> {
    if (literals.iter()).any(|(view, sign)| draft.has(view, &[object]) == *sign) {
        return Some(());
    }
    let wanted = literals.iter().filter(|own| own.1);
    visit(wanted.map(|own| (&own.0, smallvec![object])).collect())
}

/// The objects of the kind that the view has at its first place, or else those that it links.
fn subjects(draft: &Draft, view: &View) -> Vec<u32> {
    let linked = || draft.matching(view, &[]).flat_map(|own| view.project(own));
    match view.kinds[view.places[0]] {
        Some(kind) => draft.members(kind).to_vec(),
        None => Vec::from_iter(IndexSet::<_, FxBuildHasher>::from_iter(linked())),
    }
}

/// The subjects of the view, by the parts of its graph that they are in.
pub(in crate::made) fn components(draft: &Draft, view: &View) -> Vec<Vec<u32>> {
    let mut parts = UnionFind::new(draft.things().len());
    for link in draft.matching(view, &[]).map(|fact| view.project(fact)) {
        parts.union(link[0], link[1]);
    }
    let mut members = indexmap::IndexMap::<u32, Vec<u32>, FxBuildHasher>::default();
    for object in subjects(draft, view) {
        members
            .entry(parts.find_mut(object))
            .or_default()
            .push(object);
    }
    members.into_values().collect()
}

fn is_acyclic(draft: &Draft, view: &View) -> bool {
    let links = draft.matching(view, &[]).map(|fact| view.project(fact));
    let graph = petgraph::graph::DiGraph::<(), ()>::from_edges(links.map(|own| (own[0], own[1])));
    petgraph::algo::toposort(&graph, None).is_ok()
}

fn leads(draft: &Draft, view: &View, from: u32, to: u32) -> bool {
    let (mut open, mut seen) = (vec![from], FxHashSet::default());
    while let Some(object) = open.pop() {
        if object == to {
            return true;
        }
        let here = [object];
        let next = draft
            .matching(view, &here)
            .map(|fact| fact.objects[view.places[1]]);
        open.extend(next.filter(|&own| seen.insert(own)));
    }
    false
}
