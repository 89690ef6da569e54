//! A problem as objects and sets of atoms, in a form that is cheap to ask and to change.

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::schema::{KindId, Part, Relation, Schema, Sort};
use crate::support::colours::mix;

pub(super) type Tuple = SmallVec<[u32; 4]>;

/// An atom of the start or the goal, or the arguments of a function that has a value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fact {
    pub relation: Relation,
    pub objects: Tuple,
}

impl Fact {
    pub fn new(part: Part, head: u32, objects: impl IntoIterator<Item = u32>) -> Self {
        let (relation, objects) = (Relation { part, head }, objects.into_iter().collect());
        Self { relation, objects }
    }

    pub fn in_part(&self, part: Part) -> Self {
        Self::new(part, self.relation.head, self.objects.iter().copied())
    }

    pub fn reversed(&self) -> Self {
        let Relation { part, head } = self.relation;
        Self::new(part, head, self.objects.iter().rev().copied())
    }

    /// A number for its relation, and its objects.
    pub fn numbered(&self) -> (u64, &[u32]) {
        (FxBuildHasher.hash_one(self.relation), &self.objects)
    }

    pub fn renamed(&self, name: impl Fn(u32) -> u32) -> Self {
        let Relation { part, head } = self.relation;
        Self::new(part, head, self.objects.iter().map(|&own| name(own)))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Thing {
    pub kind: KindId,
    /// The object of the example that it is, or else none: it gets a name when it is written.
    pub original: Option<u32>,
}

/// The atoms of a relation over some kinds, seen at some of their places.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct View {
    pub relation: Relation,
    /// For each place, the kind that it must have, if any.
    pub kinds: Vec<Option<KindId>>,
    pub places: SmallVec<[usize; 4]>,
}

impl View {
    pub fn at(&self, places: &[usize]) -> Self {
        Self {
            places: places.into(),
            ..self.clone()
        }
    }

    pub fn covers(&self, sort: &[KindId]) -> bool {
        (self.kinds.iter().zip(sort)).all(|(wanted, own)| wanted.is_none_or(|kind| kind == *own))
    }

    /// The objects of `fact` at the places.
    pub fn project(&self, fact: &Fact) -> Tuple {
        self.places.iter().map(|&at| fact.objects[at]).collect()
    }
}

/// The constants are its first objects.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    /// The example that has its names and its numbers.
    pub example: Option<usize>,
    things: Vec<Thing>,
    members: Vec<Vec<u32>>,
    /// In the order of their insertion, so that the last can be taken back.
    facts: IndexSet<Fact, FxBuildHasher>,
    by_relation: FxHashMap<Relation, Vec<u32>>,
    by_object: FxHashMap<(Relation, usize, u32), SmallVec<[u32; 4]>>,
}

impl Draft {
    /// The constants, and nothing else.
    pub fn new(schema: &Schema, example: Option<usize>) -> Self {
        let mut draft = Self {
            example,
            things: Vec::new(),
            members: vec![Vec::new(); schema.kinds.len()],
            facts: IndexSet::default(),
            by_relation: FxHashMap::default(),
            by_object: FxHashMap::default(),
        };
        for kind in 0..schema.domain.constants.len() {
            draft.add_object(kind, Some(kind as u32));
        }
        draft
    }

    pub fn add_object(&mut self, kind: KindId, original: Option<u32>) -> u32 {
        let object = self.things.len() as u32;
        self.things.push(Thing { kind, original });
        self.members[kind].push(object);
        object
    }

    /// Makes the objects of a kind new ones, which get names of their own.
    pub fn forget_origins(&mut self, kind: KindId) {
        (self.members[kind].iter()).for_each(|&own| self.things[own as usize].original = None);
    }

    pub fn things(&self) -> &[Thing] {
        &self.things
    }

    pub fn kind(&self, object: u32) -> KindId {
        self.things[object as usize].kind
    }

    pub fn members(&self, kind: KindId) -> &[u32] {
        &self.members[kind]
    }

    /// The number of objects of each kind.
    pub fn counts(&self) -> Vec<usize> {
        self.members.iter().map(Vec::len).collect()
    }

    pub fn sort(&self, fact: &Fact) -> Sort {
        fact.objects.iter().map(|&own| self.kind(own)).collect()
    }

    /// The number of atoms of this sort that there could be.
    pub fn room(&self, sort: &[KindId]) -> usize {
        let counts = sort.iter().map(|&kind| self.members[kind].len());
        counts.fold(1, usize::saturating_mul)
    }

    pub fn facts(&self) -> &IndexSet<Fact, FxBuildHasher> {
        &self.facts
    }

    /// Objects and atoms together: what most work on it grows with.
    pub fn size(&self) -> usize {
        self.things.len() + self.facts.len()
    }

    /// A number that equal drafts share, in whatever order they got their atoms.
    pub fn fingerprint(&self) -> u64 {
        let facts = (self.facts.iter()).map(|own| mix(FxBuildHasher.hash_one(own), 0));
        facts.fold(FxBuildHasher.hash_one(self.counts()), u64::wrapping_add)
    }

    pub fn insert(&mut self, fact: Fact) {
        let (index, is_new) = self.facts.insert_full(fact);
        if is_new {
            let Fact { relation, objects } = &self.facts[index];
            let index = index as u32;
            self.by_relation.entry(*relation).or_default().push(index);
            for (place, &object) in objects.iter().enumerate() {
                let key = (*relation, place, object);
                self.by_object.entry(key).or_default().push(index);
            }
        }
    }

    /// Takes back all atoms but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        for Fact { relation, objects } in self.facts.drain(count..) {
            self.by_relation.get_mut(&relation).map(Vec::pop);
            for (place, object) in objects.into_iter().enumerate() {
                let key = (relation, place, object);
                self.by_object.get_mut(&key).map(SmallVec::pop);
            }
        }
    }

    /// Whether `fact` is among what the view looks at.
    pub fn shows(&self, view: &View, fact: &Fact) -> bool {
        let fits = |(kind, &own): (&Option<_>, _)| kind.is_none_or(|kind| kind == self.kind(own));
        fact.relation == view.relation && view.kinds.iter().zip(&fact.objects).all(fits)
    }

    pub fn of_relation(&self, relation: Relation) -> impl Iterator<Item = &Fact> {
        let indices = self.by_relation.get(&relation).into_iter().flatten();
        indices.map(|&index| &self.facts[index as usize])
    }

    /// The atoms of the view that have `objects` at its first places.
    pub fn matching<'a>(
        &'a self,
        view: &'a View,
        objects: &'a [u32],
    ) -> impl Iterator<Item = &'a Fact> {
        let bound = move || view.places.iter().zip(objects);
        let list = |(&place, &object)| self.by_object.get(&(view.relation, place, object));
        let lists = bound().map(|pair| list(pair).map_or(&[][..], |list| &list[..]));
        let all = || {
            self.by_relation
                .get(&view.relation)
                .map_or(&[][..], |own| own)
        };
        let shortest = lists.min_by_key(|list| list.len()).unwrap_or_else(all);
        let facts = shortest.iter().map(|&index| &self.facts[index as usize]);
        facts.filter(move |fact| {
            bound().all(|(&at, &object)| fact.objects[at] == object) && self.shows(view, fact)
        })
    }

    /// Whether there is such an atom.
    pub fn has(&self, view: &View, objects: &[u32]) -> bool {
        if objects.len() < view.kinds.len() {
            return self.matching(view, objects).next().is_some();
        }
        let mut fact = Fact {
            relation: view.relation,
            objects: objects.into(),
        };
        for (&place, &object) in view.places.iter().zip(objects) {
            fact.objects[place] = object;
        }
        self.facts.contains(&fact) && self.shows(view, &fact)
    }

    /// The objects and the atoms that pass the tests. No constant may be left out.
    pub fn retaining(
        &self,
        schema: &Schema,
        keeps_object: impl Fn(u32) -> bool,
        mut keeps_fact: impl FnMut(&Self, &Fact) -> bool,
    ) -> Self {
        let mut draft = Self::new(schema, self.example);
        let constants = draft.things.len() as u32;
        let place = |(thing, object): (&Thing, u32)| match object < constants {
            true => Some(object),
            false => keeps_object(object).then(|| draft.add_object(thing.kind, thing.original)),
        };
        let places: Vec<_> = self.things.iter().zip(0..).map(place).collect();
        for fact in &self.facts {
            let objects = fact.objects.iter().map(|&own| places[own as usize]);
            if let Some(objects) = objects.collect() {
                let relation = fact.relation;
                let fact = Fact { relation, objects };
                if keeps_fact(&draft, &fact) {
                    draft.insert(fact);
                }
            }
        }
        draft
    }
}

/// Each way to take one from each list.
pub(super) fn product<T: Copy>(lists: &[&[T]]) -> impl Iterator<Item = SmallVec<[T; 4]>> {
    let count = (lists.iter().map(|list| list.len())).fold(1, usize::saturating_mul);
    (0..count).map(move |mut code| {
        let mut tuple: SmallVec<_> = (lists.iter().rev())
            .map(|list| {
                let chosen = list[code % list.len()];
                code /= list.len();
                chosen
            })
            .collect();
        tuple.reverse();
        tuple
    })
}
