//! The one way to draw a problem: put examples side by side, keep some of that, and fill in the rest
//! at random, with as many atoms and under the laws.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::census::{census, two_way};
use super::draft::{Draft, Fact};
use super::family::Family;
use super::fill::{Code, Dice, Quotas, TRIALS};
use super::laws::{Law, Shape, Weighed};
use super::schema::{Part, Relation};

/// How a made problem differs from the examples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// It has their proportions, and their laws as far as its size allows.
    Ordinary,
    /// An ordinary one with only one or two goals that are not met at the start.
    MostlyMet,
    /// It has their laws but other proportions, and may have more of what does not grow in them.
    Skewed,
    /// A skewed one that may also break doubtful laws.
    Odd,
}

/// The chance of each choice that could go either way. A skewed problem may have another number of
/// a kind, and keep equal numbers equal. An odd one may have a map of another shape, and break a
/// weak law. The goals that a mostly met one loses may ask for things to stay where they are.
const EVEN: f64 = 0.5;

/// What a problem keeps of the examples, while the rest is drawn. Each level includes those before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Keep {
    Frame,
    Statics,
    Start,
    /// So far, the atoms that are kept swap their last objects, which mixes the examples.
    Goal,
    Copy,
}

impl Keep {
    pub const LEVELS: [Self; 5] = [
        Self::Frame,
        Self::Statics,
        Self::Start,
        Self::Goal,
        Self::Copy,
    ];
}

/// How far a problem keeps the laws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rigour {
    Strict,
    /// It keeps a doubtful law of no usual form only where it can, and not if examples side by side break it.
    Lenient,
    /// And it has one example's frame, on which the rest is crowded.
    Crowded,
}

/// How to draw one problem.
pub(super) struct Recipe {
    pub style: Style,
    /// About the number of objects.
    pub size: usize,
    pub keep: Keep,
    pub rigour: Rigour,
    /// The laws that it need not keep, by their index.
    pub waived: Vec<usize>,
    /// A static relation that is drawn afresh in any case, under the usual laws only.
    pub freed: Option<Relation>,
}

impl Family {
    /// An odd problem is free of each doubtful law with the chance that it is chance. Unless it
    /// `is_bold`, those only bound a number, which small examples cannot help doing.
    pub(super) fn recipe(
        &self,
        style: Style,
        size: usize,
        (rigour, keep): (Rigour, Keep),
        is_bold: bool,
        rng: &mut Rng,
    ) -> Recipe {
        let (schema, is_odd) = (self.schema(), style == Style::Odd);
        let is_map = |own: &Relation| {
            own.part == Part::Start
                && schema.is_static(*own)
                && schema.arity(*own) > 1
                && !self.frame.relations.contains(own)
        };
        let maps = Vec::from_iter(self.agenda.keys().copied().filter(is_map));
        let freed = rng.choice(maps).filter(|_| is_odd && rng.f64() < EVEN);
        let is_waived = |&index: &usize| {
            let own = &self.laws[index];
            let is_bound = matches!(
                own.law,
                Law::Unique(_) | Law::Single(_) | Law::Shape(Shape::Complete, _)
            );
            let is_freed = freed.is_some_and(|one| own.law.relations().contains(&one));
            let is_chance = rng.f64() < (1.0 - own.weight).exp().min(EVEN);
            let goes =
                (is_chance && is_bound) || (!own.is_usual && (is_freed || (is_chance && is_bold)));
            is_odd && goes && !own.is_solid && !own.law.is_vocabulary()
        };
        Recipe {
            waived: (0..self.laws.len()).filter(is_waived).collect(),
            style,
            size,
            keep,
            rigour,
            freed,
        }
    }

    /// A problem by the recipe, unless the attempt fails.
    pub(super) fn draw(&self, recipe: &Recipe, dice: &mut Dice<'_>) -> Option<Draft> {
        let rigour = recipe.rigour;
        let code = |stays: &dyn Fn(&Weighed) -> bool| {
            let laws = self.laws.iter().enumerate();
            let laws = laws.filter(|(index, own)| !recipe.waived.contains(index) && stays(own));
            Code::new(laws.map(|own| &own.1.law))
        };
        let is_basic = |own: &Weighed| {
            let is_only = matches!(&own.law, Law::Unique(view) if view.places.is_empty());
            own.is_solid || own.is_usual || own.law.is_vocabulary() || is_only
        };
        let mut fixed = self.fixed_kinds(dice);
        if rigour == Rigour::Crowded || !self.frame.can_be_copied(&self.all_laws()) {
            self.frame.kinds.iter().for_each(|&own| fixed[own] = true);
        }
        let core = code(&is_basic);
        let mut pattern = self.pattern(recipe.size, &fixed, &core, dice)?;
        let mut code =
            code(&|own| rigour == Rigour::Strict || is_basic(own) || own.law.holds(&pattern));
        code.two_way = two_way(&pattern);
        code.core = (rigour != Rigour::Strict).then_some(&core);
        if (Keep::Statics..Keep::Copy).contains(&recipe.keep) {
            pattern = self.mixed(&pattern, &code, &mut dice.rng);
        }
        let counts = self.counts(&pattern, recipe, &fixed, &mut dice.rng);
        let draft = self.cut(&pattern, counts, recipe, &code, &mut dice.rng);
        dice.work += (self.laws.len() + pattern.size() + draft.size()) as u64;
        let quotas = self.quotas(&pattern, &draft, recipe, &mut dice.rng);
        let draft = self.fill(draft, &code, &quotas, dice)?;
        Some(match recipe.style {
            Style::MostlyMet => self.mostly_met(&draft, &code, &mut dice.rng),
            _ => draft,
        })
    }

    /// The draft with what the laws demand, and the atoms of the quotas.
    pub(super) fn fill(
        &self,
        mut draft: Draft,
        code: &Code<'_>,
        quotas: &Quotas,
        dice: &mut Dice<'_>,
    ) -> Option<Draft> {
        let frozen = (quotas.keys()).take_while(|own| self.frame.relations.contains(own));
        super::fill::fill(&mut draft, code, quotas, frozen.count(), dice).then_some(draft)
    }

    /// The pattern, in which atoms of one sort have swapped their last objects as far as the laws
    /// allow. Each object plays the parts that it did. Maps, and atoms that go in pairs, stay.
    fn mixed(&self, pattern: &Draft, code: &Code<'_>, rng: &mut Rng) -> Draft {
        let ties = |law: &&Law| {
            matches!(
                law,
                Law::Within(..)
                    | Law::Share(..)
                    | Law::Shape(Shape::Connected | Shape::Total | Shape::Reflexive, _)
            )
        };
        let is_free = |fact: &Fact| {
            fact.objects.len() > 1
                && !self.frame.relations.contains(&fact.relation)
                && !code.of(fact.relation).iter().any(ties)
        };
        let mut mixed = pattern.retaining(self.schema(), |_| true, |_, own| !is_free(own));
        let free = || pattern.facts().iter().filter(|own| is_free(own));
        let mut pools = FxHashMap::<_, Vec<u32>>::default();
        for fact in free() {
            let pool = pools.entry((fact.relation, pattern.sort(fact)));
            pool.or_default().extend(fact.objects.last());
        }
        for mut fact in free().cloned() {
            let pool = pools
                .entry((fact.relation, pattern.sort(&fact)))
                .or_default();
            let last = fact.objects.len() - 1;
            for _ in 0..pool.len().min(TRIALS) {
                let at = rng.usize(..pool.len());
                fact.objects[last] = pool[at];
                if !mixed.facts().contains(&fact) && code.allows(&mixed, &fact) {
                    pool.swap_remove(at);
                    mixed.insert(fact);
                    break;
                }
            }
        }
        mixed
    }

    /// The objects of each kind: those of the pattern times one factor, so that what is at least as
    /// many stays so. A pattern of which something is kept is cut only if it is far too large.
    fn counts(
        &self,
        pattern: &Draft,
        recipe: &Recipe,
        fixed: &[bool],
        rng: &mut Rng,
    ) -> Vec<usize> {
        let mut counts = pattern.counts();
        let growing = pattern.things().iter().filter(|own| !fixed[own.kind]);
        let (growing, total) = (growing.count(), pattern.things().len());
        let factor = (recipe.size + growing).saturating_sub(total) as f64 / growing.max(1) as f64;
        let (is_skewed, are_tied) = (
            matches!(recipe.style, Style::Skewed | Style::Odd),
            rng.f64() < EVEN,
        );
        let is_kept = recipe.keep > Keep::Frame || self.frame.kinds.iter().any(|&own| !fixed[own]);
        let salt = rng.u64(..);
        for &kind in &self.kinds {
            let (count, is_framed) = (&mut counts[kind], self.frame.kinds.contains(&kind));
            let is_whole = is_kept && factor >= 2.0 / 3.0;
            if *count > 0 && !fixed[kind] && !is_whole {
                *count = ((*count as f64 * factor).round() as usize).max(1);
            }
            let own = if are_tied { *count } else { kind };
            let mut rng = Rng::with_seed(salt.wrapping_add(own as u64));
            // A kind that does not grow must win the toss twice.
            if is_skewed && !is_framed && rng.f64() < EVEN.powi(1 + i32::from(fixed[kind])) {
                *count = rng.usize(1..=2 * *count + 1);
            }
            if self.is_alone(kind) {
                *count = 1;
            }
        }
        counts
    }

    /// What the recipe keeps of the pattern, with so many objects of each kind.
    fn cut(
        &self,
        pattern: &Draft,
        mut left: Vec<usize>,
        recipe: &Recipe,
        code: &Code<'_>,
        rng: &mut Rng,
    ) -> Draft {
        let is_framed = |kind| self.frame.kinds.contains(&kind);
        let mut others = Vec::from_iter(0..pattern.things().len() as u32);
        others.retain(|&own| !is_framed(pattern.kind(own)));
        rng.shuffle(&mut others);
        let mut stays = vec![false; pattern.things().len()];
        for object in self.frame.breadth_first(pattern).into_iter().chain(others) {
            let left = &mut left[pattern.kind(object)];
            stays[object as usize] = *left > 0;
            *left = left.saturating_sub(1);
        }
        let keeps = |draft: &Draft, fact: &Fact| {
            self.keeps(recipe, fact.relation) && code.allows(draft, fact)
        };
        let mut draft = pattern.retaining(self.schema(), |own| stays[own as usize], keeps);
        for &kind in self.kinds.iter().filter(|&&own| !is_framed(own)) {
            // A name like `egg1` would mislead once the object has other atoms.
            if recipe.keep < Keep::Start {
                draft.forget_origins(kind);
            }
            (0..left[kind]).for_each(|_| _ = draft.add_object(kind, None));
        }
        draft
    }

    fn keeps(&self, recipe: &Recipe, relation: Relation) -> bool {
        recipe.keep
            >= match relation {
                _ if recipe.freed == Some(relation) => return false,
                _ if self.frame.relations.contains(&relation) => Keep::Frame,
                _ if self.schema().is_static(relation) => Keep::Statics,
                _ if relation.part == Part::Start => Keep::Start,
                _ => Keep::Goal,
            }
    }

    /// As many atoms as the pattern has for each object of the kind that has grown most. A skewed
    /// problem has from half of that to half as many again.
    fn quotas(&self, pattern: &Draft, draft: &Draft, recipe: &Recipe, rng: &mut Rng) -> Quotas {
        let (census, mut quotas) = (census([pattern]), self.agenda.clone());
        for (&relation, sorts) in quotas.iter_mut().filter(|own| !self.keeps(recipe, *own.0)) {
            let share = sorts.len() as f64;
            for (sort, quota) in sorts {
                let key = (relation, sort.clone());
                let free = sort.iter().filter(|&&own| !self.schema().is_constant(own));
                let growth = free.map(|&kind| {
                    draft.members(kind).len() as f64 / pattern.members(kind).len().max(1) as f64
                });
                let growth = growth.reduce(f64::max);
                let mut mean = growth.unwrap_or(1.0) * *census.get(&key).unwrap_or(&0) as f64;
                if !self.seen.contains_key(&key) {
                    // Only an edited law allows it.
                    mean = (rng.f64() * draft.things().len() as f64 / share).sqrt();
                } else if matches!(recipe.style, Style::Skewed | Style::Odd) && growth.is_some() {
                    mean = mean * (0.5 + rng.f64()) + 2.0 * rng.f64() - 1.0;
                }
                *quota = (mean.round() as usize).min(draft.room(sort));
            }
        }
        quotas
    }

    /// The draft with the goals that its start meets, and one or two of the others.
    fn mostly_met(&self, draft: &Draft, code: &Code<'_>, rng: &mut Rng) -> Draft {
        let is_unmet = |fact: &&Fact| match fact.relation.part {
            Part::Start | Part::Value => false,
            Part::Formula => true,
            part => draft.facts().contains(&fact.in_part(Part::Start)) != (part == Part::Goal),
        };
        let mut lost = Vec::from_iter(draft.facts().iter().filter(is_unmet));
        rng.shuffle(&mut lost);
        let kept = lost.split_off(lost.len().saturating_sub(rng.usize(1..=2)));
        let is_lost = FxHashSet::from_iter(lost.iter().copied());
        let mut fewer = draft.retaining(self.schema(), |_| true, |_, own| !is_lost.contains(own));
        let subject = |fact: &Fact| (fact.relation, fact.objects.first().copied());
        let staying = FxHashSet::from_iter(lost.into_iter().map(subject));
        let is_busy = |object| kept.iter().any(|own| own.objects.contains(object));
        if rng.f64() < EVEN {
            for fact in (draft.facts().iter()).filter(|own| own.relation.part == Part::Start) {
                let goal = fact.in_part(Part::Goal);
                let laws = code.of(goal.relation).iter();
                let mut keys = laws.filter(|law| matches!(law, Law::Unique(_)));
                if staying.contains(&subject(&goal))
                    && !fact.objects.iter().any(is_busy)
                    && !keys.any(|law| law.forbids(&fewer, &goal))
                {
                    fewer.insert(goal);
                }
            }
        }
        fewer
    }
}
