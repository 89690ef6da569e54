//! A large problem made of examples side by side. It has their proportions, so whatever there is
//! enough of in each example, there is enough of in it.

use super::draft::{Draft, Fact, View};
use super::examples::ENOUGH_EXAMPLES;
use super::family::Family;
use super::fill::{Code, Dice, MAX_ATOMS};
use super::laws::Law;
use super::schema::{KindId, Part, Relation};

impl Family {
    /// Whether a law says that there is one object of the kind.
    pub(super) fn is_alone(&self, kind: KindId) -> bool {
        self.laws.iter().any(|own| own.law == Law::One(kind))
    }

    /// For each kind, whether it has as many objects in each example though the examples grow. Two
    /// examples may agree by chance, so there the dice decide.
    pub(super) fn fixed_kinds(&self, dice: &mut Dice<'_>) -> Vec<bool> {
        let models = self.models();
        let is_fixed = |kind: KindId| {
            let count = |own: &Draft| own.members(kind).len();
            let is_shown = models[0].things().len() < self.largest()
                && models.iter().all(|own| count(own) == count(models[0]))
                && (models.len() >= ENOUGH_EXAMPLES || dice.rng.bool());
            is_shown || self.schema().is_constant(kind) || self.is_alone(kind)
        };
        (0..self.schema().kinds.len()).map(is_fixed).collect()
    }

    /// The examples that are nearest in size, in turn, as long as that brings it nearer to `size`.
    /// They share the objects of the `fixed` kinds. Atoms that `code` forbids are left out.
    pub(super) fn pattern(
        &self,
        size: usize,
        fixed: &[bool],
        code: &Code<'_>,
        dice: &mut Dice<'_>,
    ) -> Option<Draft> {
        let mut models = self.models();
        models.sort_by_key(|own| own.things().len().abs_diff(size));
        models.truncate(ENOUGH_EXAMPLES + models.len() / 8);
        dice.rng.shuffle(&mut models);
        // The one sink may be the same object in all, or just the first example's.
        let is_joined = dice.rng.bool();
        let keys = code.laws.iter().filter_map(|law| match law {
            Law::Unique(view) if view.relation.part == Part::Start => Some(view),
            _ => None,
        });
        let mut pattern = Pattern {
            draft: Draft::new(self.schema(), models[0].example),
            ends: Vec::new(),
            keys: keys.collect(),
            family: self,
            is_joined,
            fixed,
        };
        for (turn, model) in models.into_iter().cycle().enumerate() {
            let before = pattern.draft.things().len();
            let new = model.things().iter().filter(|own| !fixed[own.kind]).count();
            if turn > 0 && (new == 0 || before + new / 2 >= size) {
                break;
            }
            pattern.add(model, turn == 0, code);
            dice.work += model.size() as u64;
            (dice.limits.check().is_ok() && pattern.draft.size() < MAX_ATOMS).then_some(())?;
            if turn > 0 && pattern.draft.things().len() == before {
                break;
            }
        }
        (pattern.ends.into_iter()).for_each(|end| pattern.draft.insert(end));
        Some(pattern.draft)
    }
}

struct Pattern<'a> {
    family: &'a Family,
    draft: Draft,
    fixed: &'a [bool],
    is_joined: bool,
    /// The views of which the start has one atom for each choice of the variables.
    keys: Vec<&'a View>,
    /// The last example's goals for what all share, such as where the one robot ends.
    ends: Vec<Fact>,
}

impl<'a> Pattern<'a> {
    fn is_shared(&self, model: &Draft, objects: &[u32]) -> bool {
        objects.iter().all(|&own| self.fixed[model.kind(own)])
    }

    /// The law by which the whole pattern can have only one atom such as this is at the start.
    fn key_of(&self, model: &Draft, fact: &Fact) -> Option<&'a View> {
        let fact = fact.in_part(Part::Start);
        let is_key =
            |view: &&View| model.shows(view, &fact) && self.is_shared(model, &view.project(&fact));
        self.keys.iter().copied().find(is_key)
    }

    /// The objects of the model that the pattern has already: those of the fixed kinds, and those
    /// that a key names. So all have the same sink, and the robot starts where it was to end.
    fn known(&self, model: &Draft) -> Vec<Option<u32>> {
        let (draft, mut known) = (&self.draft, vec![None; model.things().len()]);
        for kind in (0..self.fixed.len()).filter(|&own| self.fixed[own]) {
            let pairs = (model.members(kind).iter()).zip(draft.members(kind).iter().cycle());
            pairs.for_each(|(&own, &there)| known[own as usize] = Some(there));
        }
        let starts = model.facts().iter();
        for fact in starts.filter(|own| own.relation.part == Part::Start) {
            let Some(view) = self.key_of(model, fact) else {
                continue;
            };
            let key = view.project(fact).into_iter();
            let key = Vec::from_iter(key.filter_map(|own| known[own as usize]));
            let goal = Relation {
                part: Part::Goal,
                ..fact.relation
            };
            let there = match self.family.schema().is_static(fact.relation) {
                true => draft.matching(view, &key).next().filter(|_| self.is_joined),
                false => (self.ends.iter())
                    .find(|own| own.relation == goal && view.project(own)[..] == key[..]),
            };
            for (&own, &there) in (fact.objects.iter()).zip(there.iter().flat_map(|it| &it.objects))
            {
                if model.kind(own) == draft.kind(there) && !known.contains(&Some(there)) {
                    known[own as usize].get_or_insert(there);
                }
            }
        }
        known
    }

    fn add(&mut self, model: &Draft, is_first: bool, code: &Code<'_>) {
        let known = self.known(model).into_iter().zip(model.things());
        let places = Vec::from_iter(known.map(|(known, thing)| {
            known.unwrap_or_else(|| {
                self.draft
                    .add_object(thing.kind, thing.original.filter(|_| is_first))
            })
        }));
        self.ends.clear();
        for fact in model.facts() {
            let copy = fact.renamed(|own| places[own as usize]);
            if fact.relation.part == Part::Goal && self.key_of(model, fact).is_some() {
                self.ends.push(copy);
            } else if (is_first || !self.is_shared(model, &fact.objects))
                && code.allows(&self.draft, &copy)
            {
                self.draft.insert(copy);
            }
        }
    }
}
