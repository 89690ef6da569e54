//! How many atoms of each sort the examples have, and so how many a new problem should get.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::draft::{Draft, product};
use super::fill::Quotas;
use super::laws::{Law, Shape};
use super::schema::{KindId, Part, Relation, Schema, Sort};

/// Beyond so many sorts of one relation, which takes hundreds of constants, the rest get no atoms.
/// Nor can problems with so many atoms to decide be listed.
pub(super) const MAX_SORTS: usize = 2_000;

/// The number of atoms of each sort.
pub(super) type Census = BTreeMap<(Relation, Sort), usize>;

pub(super) fn census<'a>(drafts: impl IntoIterator<Item = &'a Draft>) -> Census {
    let mut census = Census::new();
    for draft in drafts {
        for fact in draft.facts() {
            *census.entry((fact.relation, draft.sort(fact))).or_default() += 1;
        }
    }
    census
}

/// For each relation that links some objects one way and some both ways, the share of the latter.
pub(super) fn two_way(draft: &Draft) -> FxHashMap<Relation, f64> {
    let mut counts = FxHashMap::<Relation, [f64; 2]>::default();
    for fact in draft.facts() {
        if matches!(fact.objects[..], [one, other] if one != other && draft.kind(one) == draft.kind(other))
        {
            let is_mutual = draft.facts().contains(&fact.reversed());
            counts.entry(fact.relation).or_default()[usize::from(is_mutual)] += 1.0;
        }
    }
    let shares = counts
        .into_iter()
        .filter(|(_, [single, mutual])| single * mutual > 0.0);
    shares
        .map(|(own, [single, mutual])| (own, mutual / (mutual + 2.0 * single)))
        .collect()
}

/// The kinds that the laws allow, with the constants.
pub(super) fn kinds(schema: &Schema, laws: &[&Law]) -> Vec<KindId> {
    let allows = |kind, law: &&Law| !matches!(law, Law::Kinds(own) if !own.contains(&kind));
    (0..schema.kinds.len())
        .filter(|&kind| laws.iter().all(|law| allows(kind, law)))
        .collect()
}

/// The sorts of a relation that the types allow.
pub(super) fn typed_sorts(schema: &Schema, kinds: &[KindId], relation: Relation) -> Vec<Sort> {
    let fitting = |place| {
        let fits = |&kind: &KindId| schema.fits(kind, relation, place);
        Vec::from_iter(kinds.iter().copied().filter(fits))
    };
    let lists = Vec::from_iter((0..schema.arity(relation)).map(fitting));
    let lists = Vec::from_iter(lists.iter().map(Vec::as_slice));
    let sorts = product(&lists).take(MAX_SORTS);
    sorts.map(|own| own.to_vec()).collect()
}

/// The sorts that the laws allow, with no quota yet, in an order in which the relations that leave
/// least choice come first. Those of `frame` lead.
pub(super) fn agenda(
    schema: &Schema,
    laws: &[&Law],
    frame: &[Relation],
    census: &Census,
) -> Quotas {
    let kinds = kinds(schema, laws);
    let sorts = |relation: Relation| {
        let mut listed: Option<Vec<Sort>> = None;
        for law in laws {
            match (law, &mut listed) {
                (Law::Uses(part, heads), _)
                    if *part == relation.part && !heads.contains(&relation.head) =>
                {
                    return None;
                }
                (Law::Sorts(own, sorts), None) if *own == relation => listed = Some(sorts.clone()),
                (Law::Sorts(own, sorts), Some(listed)) if *own == relation => {
                    listed.retain(|sort| sorts.contains(sort));
                }
                _ => {}
            }
        }
        let mut sorts = listed.unwrap_or_else(|| typed_sorts(schema, &kinds, relation));
        if schema.is_marker(relation) {
            sorts.retain(|sort| census.contains_key(&(relation, sort.clone())));
        }
        Some((relation, sorts.into_iter().map(|sort| (sort, 0)).collect()))
    };
    let relations = Part::ALL
        .into_iter()
        .flat_map(|part| schema.relations(part));
    let mut agenda: Quotas = relations.filter_map(sorts).collect();
    agenda.sort_by_cached_key(|&relation, _| {
        let lacks = |shape| {
            let is_it = |law: &&Law| matches!(law, Law::Shape(own, view) if *own == shape && view.relation == relation);
            !laws.iter().any(is_it)
        };
        let atoms = census.iter().filter(|own| own.0.0 == relation);
        (
            (!frame.contains(&relation), !schema.is_static(relation)),
            (relation.part, lacks(Shape::Total), lacks(Shape::Connected)),
            Reverse(schema.arity(relation)),
            atoms.map(|own| own.1).sum::<usize>(),
        )
    });
    agenda
}
