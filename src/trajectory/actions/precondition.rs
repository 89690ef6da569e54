//! The precondition under which all actions that fit the steps apply and agree.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::Effects;
use super::sightings::{At, Class, Pattern, Sightings, substituted};
use crate::trajectory::signature::overlap;

/// Pairs of terms that are each one object.
pub(super) type Equalities = BTreeSet<(usize, usize)>;

/// A case to stay out of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Case {
    /// Every one.
    Any,
    /// A candidate has this truth value.
    Atom(usize, bool),
    Equal(Equalities),
}

/// The action does not apply in the `case`, unless one of the exceptions holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Condition {
    pub case: Case,
    pub unless: BTreeSet<Equalities>,
}

impl Condition {
    fn never(case: Case) -> Self {
        let unless = BTreeSet::new();
        Self { case, unless }
    }
}

pub(super) fn of(sightings: &Sightings<'_>, effects: &Effects) -> Vec<Condition> {
    // The true precondition may be any of the literals that always held.
    let was = [false, true].map(|value| sightings.first(|class, _| class.before(value)));
    let was = |own: usize, value: bool| was[usize::from(value)][own].is_some();
    let candidates = 0..sightings.candidates.len();
    let mut conditions = IndexSet::new();
    for value in [false, true] {
        let unseen = candidates.clone().filter(|&own| !was(own, value));
        conditions.extend(unseen.map(|own| Condition::never(Case::Atom(own, value))));
    }
    conditions.extend(of_terms(sightings, &was));

    // An effect that no step could show is harmless where it would change nothing.
    let mut classes_of = vec![Vec::new(); candidates.len()];
    for class in sightings.classes() {
        class
            .members
            .iter()
            .for_each(|&own| classes_of[own].push(class));
    }
    let deletes = Vec::from_iter(candidates.clone().filter(|&own| effects.deletes[own]));
    for own in candidates {
        let classes = || classes_of[own].iter().copied();
        for (value, is_in_doubt) in [
            (true, effects.may_delete(own)),
            (false, effects.may_add(own)),
        ] {
            if is_in_doubt && was(own, value) {
                let case = if was(own, !value) {
                    Case::Atom(own, value)
                } else {
                    Case::Any
                };
                let covers = classes().filter_map(|class| cover(class, value, own, effects));
                let unless = weakest(
                    covers
                        .map(|others| unifier(sightings, own, &others))
                        .collect(),
                );
                conditions.insert(Condition { case, unless });
            }
        }
        // Even a true atom is changed by adding it, if it is also one that is deleted.
        for &deleted in deletes.iter().filter(|_| effects.may_add(own)) {
            let equal = unifier(sightings, own, &[deleted]);
            let is_alike = sightings.candidates[own].0 == sightings.candidates[deleted].0;
            if is_alike && equal.iter().all(|&(a, b)| were_equal(sightings, a, b)) {
                let both = classes().filter(|class| class.members.contains(&deleted));
                let added =
                    both.filter_map(|class| class.members.iter().find(|&&own| effects.adds[own]));
                let unless = weakest(
                    added
                        .map(|&added| unifier(sightings, own, &[added]))
                        .collect(),
                );
                conditions.insert(Condition {
                    case: Case::Equal(equal),
                    unless,
                });
            }
        }
    }
    conditions.into_iter().collect()
}

fn were_equal(sightings: &Sightings<'_>, a: usize, b: usize) -> bool {
    sightings.patterns.keys().any(|own| own[a] == own[b])
}

/// The equalities and inequalities that always held, without those that the types or the literals
/// imply.
fn of_terms(sightings: &Sightings<'_>, was: &impl Fn(usize, bool) -> bool) -> Vec<Condition> {
    let Sightings {
        terms,
        same,
        candidates,
        ..
    } = sightings;
    let always = |value: bool| (0..candidates.len()).filter(move |&own| !was(own, !value));
    let mut conditions = Vec::new();
    for a in 0..sightings.arity {
        if same[a] != a {
            let unless = BTreeSet::from([Equalities::from([(a, same[a])])]);
            conditions.push(Condition {
                case: Case::Any,
                unless,
            });
            continue;
        }
        for b in (a + 1..terms.len()).filter(|&b| same[b] == b && overlap(&terms[a], &terms[b])) {
            let merged = Vec::from_iter((0..terms.len()).map(|own| if own == b { a } else { own }));
            let atom = |own: usize| substituted(&candidates[own], &merged);
            let required = FxHashSet::from_iter(always(true).map(atom));
            if !were_equal(sightings, a, b)
                && !always(false).any(|own| required.contains(&atom(own)))
            {
                conditions.push(Condition::never(Case::Equal([(a, b)].into())));
            }
        }
    }
    conditions
}

/// Other members of the class that settle its result when it has this `value`, whatever the action
/// does to the member `own`. There are none if no step had that value, or the cause is open.
fn cover(class: &Class, value: bool, own: usize, effects: &Effects) -> Option<Vec<usize>> {
    class.before(value)?;
    let others = || class.members.iter().copied().filter(|&other| other != own);
    if let Some(added) = others().find(|&other| effects.adds[other]) {
        return Some(vec![added]);
    }
    match (value, class.after(true)) {
        (false, _) => None,
        // It stayed true. So if `own` is deleted, one of these is added.
        (true, Some(_)) => Some(others().filter(|&other| effects.may_add(other)).collect()),
        (true, None) => others()
            .find(|&other| effects.deletes[other])
            .map(|other| vec![other]),
    }
}

/// What makes the candidate `own` the same atom as each of the `others`.
fn unifier(sightings: &Sightings<'_>, own: usize, others: &[usize]) -> Equalities {
    let terms = |candidate: usize| sightings.candidates[candidate].1.iter().copied();
    let pairs = others
        .iter()
        .flat_map(|&other| terms(own).zip(terms(other)));
    (pairs
        .filter(|(a, b)| a != b)
        .map(|(a, b)| (a.min(b), a.max(b))))
    .collect()
}

/// The alternatives that include no other one.
fn weakest(all: BTreeSet<Equalities>) -> BTreeSet<Equalities> {
    let is_needed = |own: &&Equalities| {
        !all.iter()
            .any(|other| other != *own && other.is_subset(own))
    };
    all.iter().filter(is_needed).cloned().collect()
}

/// The first logged step that the `conditions` do not allow.
pub(super) fn first_refused(sightings: &Sightings<'_>, conditions: &[Condition]) -> Option<At> {
    let in_pattern = |(pattern, classes): (&Pattern, &Vec<Class>)| {
        let holds = |equal: &Equalities| equal.iter().all(|&(a, b)| pattern[a] == pattern[b]);
        let members = classes
            .iter()
            .flat_map(|class| class.members.iter().map(move |&own| (own, class)));
        let class_of = FxHashMap::from_iter(members);
        let first = classes
            .first()
            .and_then(|own| own.seen.into_iter().flatten().flatten().min());
        let refused = conditions
            .iter()
            .filter_map(|condition| match &condition.case {
                _ if condition.unless.iter().any(holds) => None,
                Case::Any => first,
                Case::Equal(equal) => first.filter(|_| holds(equal)),
                Case::Atom(own, value) => class_of[own].before(*value),
            });
        refused.min()
    };
    sightings.patterns.iter().filter_map(in_pattern).min()
}
