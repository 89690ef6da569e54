//! The kinds of objects that nobody has given a type, going by the places that they fill.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

/// The type above all kinds. A domain that has it gives kinds to the objects of its problems.
pub(super) const ROOT: &str = "inferred-kind";

/// The type that says nothing of an object.
pub(super) const ANY: &str = "object";

pub(super) type Kinds = BTreeSet<String>;

/// Narrows the kinds that an object may have to those that fit one more of its places. `None`
/// stands for any kind, and a place that is not known to take any says nothing.
pub(super) fn narrow(possible: &mut Option<Kinds>, fitting: &Kinds) {
    if !fitting.is_empty() {
        (possible.get_or_insert_with(|| fitting.clone())).retain(|kind| fitting.contains(kind));
    }
}

/// A kind for each named object among its possible ones, if there is a reason to prefer one: it is
/// the only one, the object is named after it, or each other one is some other object's only one.
pub(super) fn choose(objects: &[(&str, Option<Kinds>)]) -> Vec<Option<String>> {
    let possible = objects.iter().flat_map(|(_, possible)| possible);
    let taken = BTreeSet::from_iter(possible.filter(|kinds| kinds.len() == 1).flatten());
    let kind = |(name, possible): &(&str, Option<Kinds>)| {
        let possible = possible.as_ref()?;
        let free = Vec::from_iter(possible.iter().filter(|kind| !taken.contains(kind)));
        match (possible.len(), possible.get(stem(name)), &free[..]) {
            (1, ..) => possible.first().cloned(),
            (_, Some(kind), _) | (_, _, &[kind]) => Some(kind.clone()),
            _ => None,
        }
    };
    objects.iter().map(kind).collect()
}

/// `ball` for `ball_12`.
pub(super) fn stem(name: &str) -> &str {
    let end = name
        .find(|c: char| c.is_ascii_digit())
        .unwrap_or(name.len());
    name[..end].trim_end_matches(['_', '-', '.'])
}

/// A name for a kind: the most common stem among its objects.
pub(super) fn name_for<'a>(objects: impl Iterator<Item = &'a str>) -> &'a str {
    let mut counts = IndexMap::<&str, usize>::new();
    for stem in objects
        .map(stem)
        .filter(|stem| stem.starts_with(char::is_alphabetic))
    {
        *counts.entry(stem).or_default() += 1;
    }
    let most = counts.into_iter().rev().max_by_key(|&(_, count)| count);
    most.map_or("thing", |(stem, _)| stem)
}

/// The first of `name`, `name-2`, `name-3`, … that is not taken.
pub(super) fn fresh(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names = (2..).map(|number| format!("{name}-{number}"));
    match is_taken(name) {
        true => names.find(|name| !is_taken(name)).unwrap_or_default(),
        false => name.to_owned(),
    }
}

/// The items in groups: two that share a key are in one group.
pub(super) fn groups<Item: Copy + Eq + std::hash::Hash, Key: Eq + std::hash::Hash>(
    pairs: impl Iterator<Item = (Item, Key)>,
) -> Vec<Vec<Item>> {
    let (mut items, mut holders) = (IndexMap::new(), FxHashMap::default());
    let mut sets = UnionFind::<usize>::new_empty();
    for (item, key) in pairs {
        let item = *items.entry(item).or_insert_with(|| sets.new_set());
        sets.union(item, *holders.entry(key).or_insert(item));
    }
    let mut groups = IndexMap::<usize, Vec<Item>>::new();
    for (item, index) in items {
        groups.entry(sets.find_mut(index)).or_default().push(item);
    }
    groups.into_values().collect()
}
