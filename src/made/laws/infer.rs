//! Lists the laws that hold in all examples, without those that plainly follow from others.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;

use super::law::{Law, Shape};
use crate::made::census::{Census, typed_sorts};
use crate::made::draft::{Draft, View};
use crate::made::examples::{ENOUGH_EXAMPLES, Examples};
use crate::made::schema::{KindId, Part, Relation, Sort};

/// A place with more kinds than this holds constants that are mere names, and is not split by them.
/// A goal's formula with more places has too many pairs of them to look for laws.
const MAX_SPLIT: usize = 6;

/// Steps of the search for roles that share out a set of objects. Those that mean something are
/// few and large, so they come early.
const COVER_STEPS: usize = 200;

/// A view with the sorts that the examples have in it.
struct Seen {
    view: View,
    sorts: Vec<Sort>,
    /// The place by whose kind it is split off its relation.
    split: Option<usize>,
}

impl Seen {
    fn kinds(&self, place: usize) -> BTreeSet<KindId> {
        self.sorts.iter().map(|sort| sort[place]).collect()
    }

    fn meets(&self, place: usize, other: &Self, at: usize) -> bool {
        !self.kinds(place).is_disjoint(&other.kinds(at))
    }

    fn arity(&self) -> usize {
        self.view.kinds.len()
    }

    /// Each two places, the lower first.
    fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let arity = self.arity();
        (0..arity).flat_map(move |one| (one + 1..arity).map(move |other| [one, other]))
    }
}

struct Inference<'a> {
    examples: &'a Examples,
    laws: Vec<Law>,
}

/// `census` counts the atoms of all examples. A clause for which `is_sure` holds is listed even if
/// others imply it, since those may be chance.
pub(in crate::made) fn infer(
    examples: &Examples,
    census: &Census,
    is_sure: &dyn Fn(&Law) -> bool,
) -> Vec<Law> {
    let schema = &examples.schema;
    let mut sorts = BTreeMap::<Relation, Vec<Sort>>::new();
    for (relation, sort) in census.keys() {
        sorts.entry(*relation).or_default().push(sort.clone());
    }
    let is_used = |&kind: &KindId| examples.drafts().any(|own| !own.members(kind).is_empty());
    let kinds = Vec::from_iter((0..schema.kinds.len()).filter(is_used));
    let mut laws = Vec::from_iter(
        (1..schema.kinds.len())
            .contains(&kinds.len())
            .then(|| Law::Kinds(kinds.clone())),
    );
    // Any other kind may grow, since a second key or nut is the very case that examples tend to lack.
    let is_agent = |&&kind: &&KindId| {
        examples.all.len() >= ENOUGH_EXAMPLES
            && examples.drafts().all(|own| own.members(kind).len() == 1)
            && schema.is_in_every_action(kind)
    };
    laws.extend(kinds.iter().filter(is_agent).map(|&kind| Law::One(kind)));
    for part in Part::ALL {
        let heads = sorts
            .keys()
            .filter(|own| own.part == part)
            .map(|own| own.head);
        let heads = Vec::from_iter(heads);
        if heads.len() < schema.relations(part).len() {
            laws.push(Law::Uses(part, heads));
        }
    }
    for (&relation, sorts) in &sorts {
        if *sorts != typed_sorts(schema, &kinds, relation) {
            laws.push(Law::Sorts(relation, sorts.clone()));
        }
    }
    sorts.retain(|own, sorts| own.part != Part::Formula || sorts[0].len() <= MAX_SPLIT);
    let views = Vec::from_iter(sorts.iter().flat_map(|(&own, sorts)| views(own, sorts)));
    let mut inference = Inference { examples, laws };
    for seen in &views {
        inference.counts(seen);
        inference.shapes(seen);
    }
    for &kind in kinds.iter().filter(|&&kind| !schema.is_constant(kind)) {
        inference.clauses(kind, &views, is_sure);
    }
    for one in &views {
        views
            .iter()
            .for_each(|other| inference.inclusions(one, other));
    }
    inference.laws
}

/// The whole relation, and then its parts by the kind at one place.
fn views(relation: Relation, sorts: &[Sort]) -> Vec<Seen> {
    let seen = |sorts: Vec<Sort>, split| {
        let common =
            |at: usize| Some(sorts[0][at]).filter(|&own| sorts.iter().all(|s| s[at] == own));
        let view = View {
            relation,
            kinds: (0..sorts[0].len()).map(common).collect(),
            places: Default::default(),
        };
        Seen { view, sorts, split }
    };
    let mut views = vec![seen(sorts.to_vec(), None)];
    for place in 0..views[0].arity() {
        let kinds = views[0].kinds(place);
        for &kind in kinds
            .iter()
            .filter(|_| (2..=MAX_SPLIT).contains(&kinds.len()))
        {
            let own = sorts.iter().filter(|sort| sort[place] == kind);
            let own = seen(own.cloned().collect(), Some(place));
            if views.iter().all(|other| other.view != own.view) {
                views.push(own);
            }
        }
    }
    views
}

impl Inference<'_> {
    fn holds(&self, law: &Law) -> bool {
        self.examples.drafts().all(|draft| law.holds(draft))
    }

    fn offer(&mut self, law: Law) -> bool {
        let holds = self.holds(&law);
        self.laws.extend(holds.then_some(law));
        holds
    }

    /// Whether a law that is listed has this form, for a view that includes `view`.
    fn has(&self, view: &View, form: impl Fn(&Law) -> Option<&View>) -> bool {
        let includes = |own: &View| {
            let mut kinds = own.kinds.iter().zip(&view.kinds);
            own.relation == view.relation && kinds.all(|(own, other)| own.is_none() || own == other)
        };
        self.laws.iter().filter_map(form).any(includes)
    }

    fn has_shape(&self, shape: Shape, view: &View) -> bool {
        self.has(view, |law| match law {
            Law::Shape(own, other) if *own == shape && other.places == view.places => Some(other),
            _ => None,
        })
    }

    /// Whether some of `places` are a key. The empty key may be chance, and does not count.
    fn has_key(&self, view: &View, places: &[usize]) -> bool {
        self.has(view, |law| match law {
            Law::Unique(own) if own.places.is_empty() == places.is_empty() => {
                (own.places.iter().all(|at| places.contains(at))).then_some(own)
            }
            _ => None,
        })
    }

    /// That there is an atom, and the keys.
    fn counts(&mut self, seen: &Seen) {
        let (view, arity) = (&seen.view, seen.arity());
        self.offer(Law::Some(view.clone()));
        // With a key of which no example has two, there could not have been a second atom.
        let is_alone = |at: usize| {
            let count = |own: &Draft| {
                seen.kinds(at)
                    .iter()
                    .map(|&kind| own.members(kind).len())
                    .sum::<usize>()
            };
            self.examples.drafts().all(|own| count(own) <= 1)
                && self.holds(&Law::Unique(view.at(&[at])))
        };
        let is_one = (0..arity).any(|at| arity > 1 && is_alone(at));
        let others = |at| Vec::from_iter((0..arity).filter(|&own| own != at));
        let keys = std::iter::once(Vec::new()).chain((0..arity).map(|at| vec![at]));
        let keys = keys
            .chain(seen.pairs().map(Vec::from))
            .chain((0..arity).map(others));
        for key in keys.filter(|key| key.len() < arity) {
            if !(self.has_key(view, &key) || (is_one && key.is_empty())) {
                self.offer(Law::Unique(view.at(&key)));
            }
        }
        let schema = &self.examples.schema;
        let is_named = |at: usize| view.kinds[at].is_some_and(|own| schema.is_constant(own));
        for at in (0..arity).filter(|&at| arity > 1 && !is_named(at)) {
            let is_listed = self.has(view, |law| match law {
                Law::Single(own) if own.places[..] == [at] => Some(own),
                _ => None,
            });
            if !is_listed && !is_one && !self.has_key(view, &[]) {
                self.offer(Law::Single(view.at(&[at])));
            }
        }
    }

    fn shapes(&mut self, seen: &Seen) {
        let offer = |own: &mut Self, shape, view: &View| {
            own.has_shape(shape, view) || own.offer(Law::Shape(shape, view.clone()))
        };
        for [one, other] in seen.pairs().filter(|own| seen.meets(own[0], seen, own[1])) {
            let view = seen.view.at(&[one, other]);
            offer(self, Shape::Reflexive, &view);
            let is_acyclic =
                offer(self, Shape::Irreflexive, &view) && offer(self, Shape::Acyclic, &view);
            let is_of_one_kind = view.kinds[one].is_some();
            if view.kinds[one] == view.kinds[other]
                && (is_of_one_kind || seen.split.is_none())
                && !(is_of_one_kind && is_acyclic && offer(self, Shape::Total, &view))
            {
                offer(self, Shape::Connected, &view);
            }
        }
        // Under a key, a complete relation has a single object at the other place.
        let all = Vec::from_iter(0..seen.arity());
        let is_keyed =
            |own: &Self, places: &[usize]| places.iter().any(|&at| own.has_key(&seen.view, &[at]));
        let mut complete = |places: &[usize]| {
            !is_keyed(self, places) && offer(self, Shape::Complete, &seen.view.at(places))
        };
        if seen.arity() > 1 && !complete(&all) && seen.arity() > 2 {
            seen.pairs().for_each(|pair| _ = complete(&pair));
        }
    }

    /// Where the atoms of `one` lie among those of `other`.
    fn inclusions(&mut self, one: &Seen, other: &Seen) {
        let (own, theirs) = (one.view.relation, other.view.relation);
        let is_same = one.view == other.view;
        // Parts of one relation may be each other's inverse, like two directions.
        let are_siblings = own == theirs && one.split == other.split;
        let is_whole = one.split.is_none() && other.split.is_none();
        if !are_siblings && !is_whole {
            return;
        }
        let mut matches = Vec::new();
        for [a, b] in one.pairs() {
            let ways = other.pairs().flat_map(|[c, d]| [vec![c, d], vec![d, c]]);
            matches.extend(ways.map(|way| (vec![a, b], way)));
            if is_same && is_whole && one.arity() > 2 {
                let mut swapped = Vec::from_iter(0..one.arity());
                swapped.swap(a, b);
                matches.push(((0..one.arity()).collect(), swapped));
            }
        }
        if is_whole && one.arity() > 2 && one.arity() == other.arity() {
            matches.push(((0..one.arity()).collect(), (0..one.arity()).collect()));
        }
        for (from, to) in matches {
            let fits = (from.iter().zip(&to)).all(|(&from, &to)| one.meets(from, other, to));
            let (source, target) = (one.view.at(&from), other.view.at(&to));
            let is_full = self.has(&target, |law| match law {
                Law::Shape(Shape::Complete, own) => {
                    to.iter().all(|at| own.places.contains(at)).then_some(own)
                }
                _ => None,
            });
            if !fits || source == target || (is_full && !is_same) {
                continue;
            }
            let is_new = (own, &one.view.kinds) < (theirs, &other.view.kinds)
                || (is_same && !self.has_shape(Shape::Acyclic, &source));
            // Else the clauses keep the two apart already.
            let share = |at: usize| {
                !self.holds(&Law::Apart(
                    source.at(&from[at..=at]),
                    target.at(&to[at..=at]),
                ))
            };
            let may_be_apart = is_whole && is_new && share(0) && share(1);
            if !self.offer(Law::Within(source.clone(), target.clone())) && may_be_apart {
                self.offer(Law::Apart(source, target));
            }
        }
        let (link, shared) = (one.view.at(&[0, 1]), other.view.at(&[0, 1]));
        if own != theirs
            && own.part == theirs.part
            && (one.arity(), other.arity()) == (2, 2)
            && (0..2).all(|at| one.kinds(at).is_subset(&other.kinds(0)))
            && self.has_key(&shared, &[0])
        {
            self.offer(Law::Share(link, shared));
        }
    }

    /// Clauses over the roles of a kind: the places at which its objects stand.
    fn clauses(&mut self, kind: KindId, views: &[Seen], is_sure: &dyn Fn(&Law) -> bool) {
        let objects = self
            .examples
            .drafts()
            .flat_map(|draft| (draft.members(kind).iter()).map(move |&object| (draft, object)));
        let objects: Vec<(&Draft, u32)> = objects.collect();
        let mut roles: Vec<(View, FixedBitSet)> = Vec::new();
        for seen in views {
            for at in (0..seen.arity()).filter(|&at| seen.split != Some(at)) {
                let view = seen.view.at(&[at]);
                if !seen.kinds(at).contains(&kind) {
                    continue;
                }
                let mut bits = FixedBitSet::with_capacity(objects.len());
                bits.extend(
                    (0..objects.len()).filter(|&id| objects[id].0.has(&view, &[objects[id].1])),
                );
                let repeats = |(own, other): &(View, _)| {
                    (own.relation, &own.places) == (view.relation, &view.places) && *other == bits
                };
                if !roles.iter().any(repeats) {
                    roles.push((view, bits));
                }
            }
        }
        let clause = |literals: &[(usize, bool)]| {
            let mut literals = literals.to_vec();
            literals.sort_by_key(|&(role, sign)| (sign, role));
            let literals = literals
                .iter()
                .map(|&(role, sign)| (roles[role].0.clone(), sign));
            Law::Each(kind, literals.collect())
        };
        let mut found = Vec::new();
        // One role stands for all that have the same objects.
        let mut leaders: Vec<usize> = Vec::new();
        for (role, (_, bits)) in roles.iter().enumerate() {
            if bits.is_full() {
                found.push(clause(&[(role, true)]));
            } else if let Some(&twin) = leaders.iter().find(|&&own| roles[own].1 == *bits) {
                found.extend([true, false].map(|sign| clause(&[(twin, sign), (role, !sign)])));
            } else {
                leaders.push(role);
            }
        }
        let extent = |&(role, sign): &(usize, bool)| {
            let mut bits = roles[role].1.clone();
            if !sign {
                bits.toggle_range(..);
            }
            bits
        };
        let literals = Vec::from_iter(leaders.iter().flat_map(|&own| [(own, true), (own, false)]));
        let extents = Vec::from_iter(literals.iter().map(extent));
        for (&(premise, sign), low) in literals.iter().zip(&extents) {
            let above = Vec::from_iter(
                extents
                    .iter()
                    .filter(|own| low.is_subset(own) && *own != low),
            );
            for (&conclusion, high) in literals.iter().zip(&extents) {
                let is_between = |own: &&FixedBitSet| own.is_subset(high) && *own != high;
                if premise < conclusion.0 && low.is_subset(high) && !above.iter().any(is_between) {
                    found.push(clause(&[(premise, !sign), conclusion]));
                }
            }
        }
        for one in 0..roles.len() {
            let apart = (0..one).filter(|&other| roles[one].1.is_disjoint(&roles[other].1));
            let sure = apart.map(|other| clause(&[(one, false), (other, false)]));
            let new = Vec::from_iter(sure.filter(|law| is_sure(law) && !found.contains(law)));
            found.extend(new);
        }
        leaders.sort_by_key(|&own| std::cmp::Reverse(roles[own].1.count_ones(..)));
        for whole in std::iter::once(None).chain(leaders.iter().copied().map(Some)) {
            let mut left = FixedBitSet::with_capacity(objects.len());
            left.insert_range(..);
            whole.inspect(|&own| left.clone_from(&roles[own].1));
            let parts = leaders.iter().filter(|&&own| Some(own) != whole);
            let parts = Vec::from_iter(parts.map(|&own| (own, &roles[own].1)));
            if let Some(cover) = cover(&left, &parts, &mut { COVER_STEPS }) {
                let premise = whole.map(|own| (own, false));
                let literals = Vec::from_iter(cover.iter().map(|&own| (own, true)).chain(premise));
                found.extend((literals.len() > 2).then(|| clause(&literals)));
            }
        }
        self.laws.append(&mut found);
    }
}

/// Some of `parts` that do not overlap, and together are `left`.
fn cover(
    left: &FixedBitSet,
    parts: &[(usize, &FixedBitSet)],
    steps: &mut usize,
) -> Option<Vec<usize>> {
    let Some(first) = left.minimum() else {
        return Some(Vec::new());
    };
    *steps = steps.checked_sub(1)?;
    let mut fitting = parts
        .iter()
        .filter(|own| own.1[first] && own.1.is_subset(left));
    fitting.find_map(|&(part, bits)| {
        let mut rest = left.clone();
        rest.difference_with(bits);
        Some([vec![part], cover(&rest, parts, steps)?].concat())
    })
}
