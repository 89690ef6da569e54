//! The problems that are like some examples: their laws, and how to draw one.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::census::{Census, agenda, census, kinds};
use super::draft::{Draft, Fact};
use super::examples::{Example, Examples};
use super::fill::{Code, Filler, Quotas};
use super::frame::Frame;
use super::laws::{self, Law, Weighed};
use super::schema::{KindId, Part, Relation, Schema};
use crate::pddl::Domain;
use crate::sketch::Sketch;
use crate::support::{InputError, Limits, Source};
use crate::task::{Pacer, Task};

/// A kind that has as many objects in each of this many examples is taken to have no more.
const FIXED_AFTER: usize = 4;

/// The problems that are like some examples.
#[derive(Debug)]
pub(crate) struct Family {
    pub(super) examples: Examples,
    pub(super) laws: Vec<Weighed>,
    pub(super) frame: Frame,
    /// The kinds that may have objects, but for the constants.
    pub(super) kinds: Vec<KindId>,
    /// What errors about the laws name.
    pub(super) origin: String,
    pub(super) agenda: Quotas,
    /// The sorts that any example has.
    seen: Census,
    /// Stands for an example if there is none: one object of each kind.
    blank: Draft,
}

/// How much of its model a problem keeps. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Keep {
    Frame,
    Statics,
    Start,
    All,
}

/// How to draw one problem.
pub(super) struct Recipe<'a> {
    /// An example, or a problem that was drawn before.
    pub model: &'a Draft,
    /// The objects of each kind.
    pub counts: Vec<usize>,
    pub keep: Keep,
    /// A relation that is not kept in any case, and mostly gets fewer atoms.
    pub redrawn: Option<Relation>,
    /// Whether the numbers of atoms vary around those of the model.
    pub varies: bool,
    pub code: &'a Code<'a>,
}

/// Random choices, and the work that they have taken.
pub(super) struct Dice<'a> {
    pub rng: Rng,
    pub limits: &'a Limits,
    /// In units of about one generated state.
    pub work: u64,
}

impl<'a> Dice<'a> {
    pub fn new(seed: u64, limits: &'a Limits) -> Self {
        let rng = Rng::with_seed(seed);
        Self {
            rng,
            limits,
            work: 0,
        }
    }
}

impl Family {
    /// Reads the laws off the examples, or from a `file`, with which there need be no example.
    pub fn new(
        domain: &Arc<Domain>,
        tasks: &[&Task],
        file: Option<&Source>,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let origin = file.map_or(&*domain.name, Source::name).to_owned();
        let (schema, given) = match file {
            Some(file) => laws::read(file, domain).map(|(schema, laws)| (schema, Some(laws)))?,
            None if tasks.is_empty() => {
                let error = InputError::new(origin, "there is no problem to read laws from");
                return Err(
                    error.with_help("give some with --like, or as --domain a folder with train/")
                );
            }
            None => (Schema::of(domain, tasks), None),
        };
        let examples = Examples::new(Arc::new(schema), tasks);
        let schema = &examples.schema;
        let censuses = Vec::from_iter(examples.drafts().map(census));
        let invariants = tasks
            .first()
            .map(|task| task.invariants(&Pacer::new(limits)));
        let laws = laws::weigh(
            &examples,
            &censuses,
            &invariants.unwrap_or_default(),
            given,
            limits,
        );
        let laws = laws.map_err(|limit| InputError::stopped(&origin, limit))?;
        let mut seen = Census::new();
        for (key, count) in censuses.into_iter().flatten() {
            *seen.entry(key).or_default() += count;
        }
        let all = Vec::from_iter(laws.iter().map(|own| &own.law));
        let frame = Frame::of(&examples, &seen, &all);
        let mut kinds = kinds(schema, &all);
        kinds.retain(|&kind| !schema.is_constant(kind));
        let mut blank = Draft::new(schema, None);
        kinds
            .iter()
            .for_each(|&kind| _ = blank.add_object(kind, None));
        Ok(Self {
            agenda: agenda(schema, &all, &frame.relations, &seen),
            examples,
            laws,
            frame,
            kinds,
            origin,
            seen,
            blank,
        })
    }

    pub(super) fn schema(&self) -> &Schema {
        &self.examples.schema
    }

    pub(super) fn all_laws(&self) -> Vec<&Law> {
        self.laws.iter().map(|own| &own.law).collect()
    }

    /// Each law as a sentence, with whether it is doubtful.
    pub fn sentences(&self) -> Vec<(String, bool)> {
        let all = self.all_laws();
        let sentence =
            |own: &Weighed| (laws::sentence(self.schema(), &own.law, &all), own.doubtful);
        self.laws.iter().map(sentence).collect()
    }

    /// The text of the file of laws.
    pub fn file(&self) -> String {
        laws::write(self.schema(), &self.laws)
    }

    /// The laws that a problem breaks, by their index.
    pub fn broken_by(&self, task: &Task) -> Vec<usize> {
        self.breaks(&Example::new(self.schema(), task, 0).draft)
    }

    pub(super) fn breaks(&self, draft: &Draft) -> Vec<usize> {
        (0..self.laws.len())
            .filter(|&own| !self.laws[own].law.holds(draft))
            .collect()
    }

    /// The names of the relations that are copied from an example.
    pub fn copied(&self) -> Vec<String> {
        let names = self
            .frame
            .relations
            .iter()
            .map(|&own| self.schema().signature(own).name.clone());
        names.collect()
    }

    pub fn example_count(&self) -> usize {
        self.examples.all.len()
    }

    /// The most objects that an example has.
    pub fn largest(&self) -> usize {
        self.models()
            .iter()
            .map(|own| own.things().len())
            .max()
            .unwrap_or(0)
    }

    /// The examples, smallest first. There is at least one.
    pub(super) fn models(&self) -> Vec<&Draft> {
        let blank = self.examples.all.is_empty().then_some(&self.blank);
        self.examples.drafts().chain(blank).collect()
    }

    /// Whether a law says that there is one object of the kind.
    pub(super) fn is_alone(&self, kind: KindId) -> bool {
        self.laws.iter().any(|own| own.law == Law::One(kind))
    }

    /// Whether the examples suggest that the kind does not grow with a problem.
    pub(super) fn is_fixed(&self, kind: KindId) -> bool {
        let counts =
            FxHashSet::from_iter(self.examples.drafts().map(|own| own.members(kind).len()));
        let sizes = FxHashSet::from_iter(self.examples.drafts().map(|own| own.things().len()));
        self.is_alone(kind)
            || (self.example_count() >= FIXED_AFTER && counts.len() == 1 && sizes.len() > 1)
    }

    /// The predicates that an action can make true and that no example's goal asks for. Those that
    /// no action undoes come first, then those that no start has: they are likelier goals.
    fn unasked(&self) -> Vec<u32> {
        let domain = &self.schema().domain;
        let effects = || domain.schemas.iter().flat_map(|schema| &schema.effects);
        let mut asked = FxHashSet::default();
        (self.examples.all.iter()).for_each(|own| asked.extend(own.asked()));
        let mut heads = Vec::from_iter(effects().flat_map(|own| &own.adds).map(|own| own.head));
        heads.retain(|head| !asked.contains(head));
        let is_undone = |head| {
            effects()
                .flat_map(|own| &own.deletes)
                .any(|own| own.head == head)
        };
        heads.sort_by_key(|&head| (is_undone(head), self.is_at_start(head), head));
        heads.dedup();
        heads
    }

    /// The names of those of [`Self::unasked`] whose goals no feature of the sketch reads.
    pub fn unseen_goals(&self, sketch: &Sketch) -> Vec<String> {
        let features = sketch.features().iter().filter_map(|own| own.expr());
        let text = String::from_iter(features.map(|own| format!("{own} ")));
        let words = Vec::from_iter(
            text.split([' ', '(', ')', ','])
                .filter(|own| !own.is_empty()),
        );
        let vocabulary = &self.schema().vocabulary;
        let unseen = |head: u32| {
            let (name, goal) = (vocabulary.symbol_name(head), vocabulary.goal_symbol(head));
            let is_seen = words.contains(&"n_goals")
                || words.contains(&vocabulary.symbol_name(goal))
                || words.windows(2).any(|pair| pair == ["goal", name]);
            (!is_seen).then(|| name.to_owned())
        };
        self.unasked().into_iter().filter_map(unseen).collect()
    }

    fn is_at_start(&self, head: u32) -> bool {
        self.seen
            .keys()
            .any(|(own, _)| (own.part, own.head) == (Part::Start, head))
    }

    /// Those of [`Self::unasked`] that other goals may well ask for. That takes examples whose goals
    /// differ: a predicate that only one asks for suggests others that none does.
    pub fn likely_goals(&self) -> Vec<u32> {
        let is_open = self.laws.iter().any(|own| {
            matches!(own.law, Law::Uses(Part::Goal, _)) && own.doubtful && own.weight <= 1.0
        });
        let mut heads = self.unasked();
        heads.retain(|&head| is_open && self.example_count() > 1 && !self.is_at_start(head));
        heads
    }

    /// A problem that keeps the recipe's laws, unless the attempt fails.
    pub(super) fn draw(&self, recipe: &Recipe<'_>, dice: &mut Dice<'_>) -> Option<Draft> {
        let Recipe {
            model,
            counts,
            code,
            ..
        } = recipe;
        let mut order = self.frame.breadth_first(model);
        let mut others = Vec::from_iter(0..model.things().len() as u32);
        others.retain(|&own| !self.frame.kinds.contains(&model.kind(own)));
        dice.rng.shuffle(&mut others);
        order.append(&mut others);
        order.sort_by_key(|&own| !self.examples.is_pinned(model, own));
        let (mut left, mut stays) = (counts.clone(), vec![false; order.len()]);
        for object in order {
            let left = &mut left[model.kind(object)];
            stays[object as usize] = *left > 0 || self.examples.is_pinned(model, object);
            *left = left.saturating_sub(1);
        }
        let keeps = |draft: &Draft, fact: &Fact| {
            self.keeps(recipe, fact.relation) && code.allows(draft, fact)
        };
        let mut draft = model.retaining(self.schema(), |own| stays[own as usize], keeps);
        // A name like `egg1` would mislead once the object has other atoms.
        for object in 0..draft.things().len() as u32 {
            let is_placed = self.frame.kinds.contains(&draft.kind(object))
                || self.examples.is_pinned(&draft, object);
            if recipe.keep < Keep::Start && !is_placed {
                draft.forget_origin(object);
            }
        }
        self.grow(&mut draft, recipe, dice)?;
        dice.work += (model.size() + draft.size()) as u64;
        let quotas = self.quotas(&draft, recipe, &mut dice.rng);
        self.fill(draft, code, &quotas, dice)
    }

    /// The draft with what the laws demand, and the atoms of the quotas.
    pub(super) fn fill(
        &self,
        mut draft: Draft,
        code: &Code<'_>,
        quotas: &Quotas,
        dice: &mut Dice<'_>,
    ) -> Option<Draft> {
        let mut filler = Filler {
            code,
            quotas,
            frozen: quotas
                .keys()
                .take_while(|own| self.frame.relations.contains(own))
                .count(),
            rng: &mut dice.rng,
            limits: dice.limits,
            work: 0,
        };
        let is_lawful = filler.fill(&mut draft);
        dice.work += filler.work;
        is_lawful.then_some(draft)
    }

    fn keeps(&self, recipe: &Recipe<'_>, relation: Relation) -> bool {
        recipe.keep
            >= match relation {
                _ if recipe.redrawn == Some(relation) => return false,
                _ if self.frame.relations.contains(&relation) => Keep::Frame,
                _ if self.schema().is_static(relation) => Keep::Statics,
                _ if relation.part == Part::Start => Keep::Start,
                _ => Keep::All,
            }
    }

    /// Adds copies of objects, with those of their atoms that the laws allow: first of all that are
    /// to grow at once, which keeps what links them, and then of one at a time.
    fn grow(&self, draft: &mut Draft, recipe: &Recipe<'_>, dice: &mut Dice<'_>) -> Option<()> {
        let before = draft.counts();
        let lacks = |draft: &Draft, kind: KindId| {
            recipe.counts[kind].saturating_sub(draft.members(kind).len())
        };
        let copy = |draft: &mut Draft, objects: &[u32], facts: usize| {
            let copy = |&own: &u32| (own, draft.add_object(draft.kind(own), None));
            let copies: FxHashMap<_, _> = objects.iter().map(copy).collect();
            let touches = |fact: &&Fact| fact.objects.iter().any(|own| copies.contains_key(own));
            let facts = match objects {
                [one] => draft.touching(*one),
                _ => draft.facts()[..facts]
                    .iter()
                    .filter(touches)
                    .cloned()
                    .collect(),
            };
            for mut fact in facts {
                (fact.objects.iter_mut())
                    .for_each(|own| *own = copies.get(own).map_or(*own, |own| *own));
                if recipe.code.allows(draft, &fact) {
                    draft.insert(fact);
                }
            }
            (dice.limits.check().is_ok() && draft.facts().len() < super::fill::MAX_ATOMS)
                .then_some(())
        };
        let doubles = |&&kind: &&KindId| before[kind] > 0 && lacks(draft, kind) >= before[kind];
        let growing = Vec::from_iter(self.kinds.iter().filter(doubles).copied());
        let objects = Vec::from_iter(growing.iter().flat_map(|&own| draft.members(own)).copied());
        let facts = draft.facts().len();
        let times = growing
            .iter()
            .map(|&own| lacks(draft, own) / before[own])
            .min();
        for _ in 0..times.unwrap_or(0) {
            copy(draft, &objects, facts)?;
        }
        for &kind in self
            .kinds
            .iter()
            .filter(|own| !self.frame.kinds.contains(own))
        {
            for _ in 0..lacks(draft, kind) {
                match dice.rng.choice(draft.members(kind)) {
                    Some(&original) => copy(draft, &[original], 0)?,
                    None => _ = draft.add_object(kind, None),
                }
            }
        }
        Some(())
    }

    /// As many atoms as the model has for each object of the kind that has grown most.
    fn quotas(&self, draft: &Draft, recipe: &Recipe<'_>, rng: &mut Rng) -> Quotas {
        let (model, mut quotas) = (recipe.model, self.agenda.clone());
        let census = census(model);
        for (&relation, sorts) in quotas.iter_mut().filter(|own| !self.keeps(recipe, *own.0)) {
            let share = sorts.len() as f64;
            for (sort, quota) in sorts {
                let key = (relation, sort.clone());
                let free =
                    Vec::from_iter(sort.iter().filter(|&&own| !self.schema().is_constant(own)));
                let growth = |&&kind: &&KindId| {
                    draft.members(kind).len() as f64 / model.members(kind).len().max(1) as f64
                };
                let growth = free.iter().map(growth).reduce(f64::max).unwrap_or(1.0);
                let mut mean = growth * census.get(&key).copied().unwrap_or(0) as f64;
                if !self.seen.contains_key(&key) {
                    // Only an edited law allows it.
                    mean = (rng.f64() * (1.0 + growth) / share + rng.f64()).floor();
                } else if recipe.redrawn == Some(relation) {
                    mean *= 0.2 + rng.f64();
                } else if recipe.varies && !free.is_empty() {
                    mean = mean * (0.5 + rng.f64()) + 2.0 * rng.f64() - 0.7;
                }
                *quota = (mean.round() as usize).min(draft.room(sort));
            }
        }
        quotas
    }
}
