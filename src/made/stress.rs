//! Looks for a small problem on which a sketch fails.

use rustc_hash::FxHashSet;

use super::draft::{Draft, Fact};
use super::family::{Dice, Family, Keep, Recipe};
use super::fill::Code;
use super::laws::{Law, Shape, Weighed};
use super::schema::{Part, Relation};
use super::trial::{Counterexample, Trial, Tried};
use crate::search::Run;
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};

/// Problems get one more object of a kind after so many rounds.
const ROUNDS_PER_OBJECT: usize = 24;

/// After a failure that breaks a doubtful law, so many rounds look for one that breaks none.
const LAWFUL_ROUNDS: usize = 60;

/// One search may take this share of the work, so that one hard problem does not take it all.
const SHARES: u64 = 8;

/// How to look for a counterexample.
#[derive(Clone, Debug)]
pub(crate) struct Stressing {
    pub max_width: usize,
    pub seed: u64,
    /// In units of about one generated state. Shrinking gets two thirds more.
    pub work: u64,
    /// If there are any, each problem gets goals of one of these predicates, which no example has.
    pub new_goals: Vec<u32>,
    /// Whether later problems may break any doubtful law that has no usual form.
    pub is_bold: bool,
    /// Doubtful laws that no problem may break, by their index.
    pub upheld: Vec<usize>,
    pub limits: Limits,
}

impl Stressing {
    /// About a tenth of a second.
    pub const BRIEF: u64 = 300_000;

    /// A brief search, with the goals of the examples.
    pub fn new(max_width: usize, seed: u64, limits: &Limits) -> Self {
        Self {
            max_width,
            seed,
            work: Self::BRIEF,
            new_goals: Vec::new(),
            is_bold: false,
            upheld: Vec::new(),
            limits: limits.clone(),
        }
    }
}

/// What a search for a counterexample came to.
#[derive(Debug, Default)]
pub(crate) struct Stressed {
    /// The different solvable problems that the sketch was run on, without those of shrinking.
    pub tried: usize,
    /// The most objects that one of them has.
    pub largest: usize,
    pub counterexample: Option<Counterexample>,
    pub limit: Option<Limit>,
}

impl Family {
    /// Runs the sketch on made problems of growing size until it fails, and shrinks that problem.
    ///
    /// # Errors
    ///
    /// If a feature names something that the domain lacks.
    pub fn stress(&self, sketch: &Sketch, options: &Stressing) -> Result<Stressed, InputError> {
        self.stress_beside(sketch, None, options)
    }

    /// A problem that keeps all laws, that `better` solves, and on which `worse` sticks in the same
    /// order of successors.
    ///
    /// # Errors
    ///
    /// As [`Self::stress`].
    pub fn separate(
        &self,
        better: &Sketch,
        worse: &Sketch,
        options: &Stressing,
    ) -> Result<Option<Counterexample>, InputError> {
        let found = self.stress_beside(worse, Some(better), options)?;
        Ok((found.counterexample).filter(|own| own.made.breaks.is_empty()))
    }

    fn stress_beside(
        &self,
        sketch: &Sketch,
        better: Option<&Sketch>,
        options: &Stressing,
    ) -> Result<Stressed, InputError> {
        let trial = Trial {
            better,
            ..Trial::new(self, sketch, options.max_width, options.work / SHARES)
        };
        let (mut dice, mut result) = (
            Dice::new(options.seed, &options.limits),
            Stressed::default(),
        );
        let all = Code::new(self.all_laws());
        let (mut known, mut valuations) = (FxHashSet::default(), FxHashSet::default());
        let (mut leads, mut found) = (Vec::new(), None::<Box<Counterexample>>);
        let (mut round, mut last_round, mut end) = (0, usize::MAX, options.work);
        while round < last_round && dice.work < end && options.limits.check().is_ok() {
            round += 1;
            dice.work += self.laws.len() as u64;
            // Every other problem keeps all laws, and the first ones stray least.
            let strays = found.is_none() && round % 2 == 0;
            let is_late = dice.work > options.work / 4;
            let freed = self
                .freed(&mut dice)
                .filter(|_| strays && is_late && dice.rng.bool());
            let is_bold = is_late && options.is_bold;
            let fewer = strays.then(|| self.loosened(freed, is_bold, &options.upheld, &mut dice));
            let recipe = Recipe {
                redrawn: freed,
                ..self.recipe(round, &leads, fewer.as_ref().unwrap_or(&all), &mut dice)
            };
            let Some(mut draft) = self.draw(&recipe, &mut dice) else {
                continue;
            };
            let has_new_goals = !options.new_goals.is_empty();
            if has_new_goals {
                self.add_goals(&mut draft, &options.new_goals, &mut dice);
            }
            if !known.insert(draft.fingerprint()) {
                continue;
            }
            match trial.attempt(&draft, &[0, dice.rng.u64(1..1000)], &mut dice)? {
                Tried::Void => continue,
                Tried::Solved(run) => {
                    if is_lead(&run, &mut valuations) && !has_new_goals && fewer.is_none() {
                        leads.push(draft.clone());
                    }
                }
                Tried::Failed(failure) => {
                    let start = dice.work;
                    let failure = trial.shrink(failure, start + options.work * 2 / 3, &mut dice)?;
                    end += (dice.work - start) / 2;
                    let is_last =
                        failure.made.breaks.is_empty() || found.is_some() || has_new_goals;
                    last_round = if is_last {
                        round
                    } else {
                        round + LAWFUL_ROUNDS
                    };
                    found = Some(failure);
                }
            }
            result.tried += 1;
            result.largest = result.largest.max(draft.things().len());
        }
        result.counterexample = found.map(|own| *own);
        result.limit = options.limits.check().err();
        Ok(result)
    }

    /// A static relation whose atoms are drawn afresh, and under the usual laws only.
    fn freed(&self, dice: &mut Dice<'_>) -> Option<Relation> {
        let schema = self.schema();
        let is_free = |own: &Relation| {
            own.part == Part::Start
                && schema.is_static(*own)
                && schema.arity(*own) > 1
                && !self.frame.relations.contains(own)
        };
        dice.rng
            .choice(Vec::from_iter(self.agenda.keys().copied().filter(is_free)))
    }

    /// The laws without some doubtful ones, each left out with the chance that it is chance. Unless
    /// the search `is_bold`, those only bound a number, which small examples cannot help doing.
    fn loosened(
        &self,
        freed: Option<Relation>,
        is_bold: bool,
        upheld: &[usize],
        dice: &mut Dice<'_>,
    ) -> Code<'_> {
        let is_bound = |law: &Law| {
            matches!(
                law,
                Law::Unique(_) | Law::Single(_) | Law::Shape(Shape::Complete, _)
            )
        };
        let stays = |(index, own): &(usize, &Weighed)| {
            let is_freed =
                !own.is_usual && freed.is_some_and(|one| own.law.relations().contains(&one));
            let is_chance = dice.rng.f64() < (1.0 - own.weight).exp().min(0.7);
            let goes =
                is_freed || (is_chance && ((is_bold && !own.is_usual) || is_bound(&own.law)));
            !(goes && own.doubtful) || own.law.is_vocabulary() || upheld.contains(index)
        };
        Code::new(
            self.laws
                .iter()
                .enumerate()
                .filter(stays)
                .map(|own| &own.1.law),
        )
    }

    /// In turn: a problem from the laws alone, an example at another scale, an example with a few
    /// changes, and a problem that showed something new with more of the same.
    fn recipe<'a>(
        &'a self,
        round: usize,
        leads: &'a [Draft],
        code: &'a Code<'a>,
        dice: &mut Dice<'_>,
    ) -> Recipe<'a> {
        let (models, rng) = (self.models(), &mut dice.rng);
        let most = 2 + round / ROUNDS_PER_OBJECT;
        let mut model = models[rng.usize(..models.len().min(most + round / 4))];
        let free = Vec::from_iter(
            self.kinds
                .iter()
                .copied()
                .filter(|own| !self.frame.kinds.contains(own)),
        );
        let (mut counts, mut keep) = (model.counts(), Keep::Frame);
        let changes = match round / 2 % 4 {
            0 => {
                for &kind in &free {
                    let is_fixed = self.is_fixed(kind) && rng.u8(..4) > 0;
                    counts[kind] = if is_fixed {
                        counts[kind]
                    } else {
                        rng.usize(1..=most)
                    };
                }
                0
            }
            1 => {
                let framed = self
                    .frame
                    .kinds
                    .iter()
                    .map(|&own| counts[own])
                    .sum::<usize>();
                let size = self.schema().domain.constants.len()
                    + framed
                    + rng.usize(1..=most) * free.len();
                counts = self.scaled(model, size, false, true);
                rng.usize(..3)
            }
            turn => {
                keep = [Keep::Statics, Keep::Start, Keep::All][rng.usize(..3)];
                if turn == 3 && !leads.is_empty() {
                    model = &leads[rng.usize(..leads.len())];
                    counts = model.counts();
                }
                rng.usize(..most + 1)
            }
        };
        for _ in 0..changes {
            if let Some(&kind) = rng.choice(&free) {
                counts[kind] = if rng.u8(..4) > 0 {
                    counts[kind] + 1
                } else {
                    counts[kind].max(2) - 1
                };
            }
        }
        // Kinds that are equally many in every example mostly stay so.
        if rng.u8(..4) > 0 {
            for (at, &kind) in free.iter().enumerate() {
                let is_tied = |&&other: &&usize| {
                    models
                        .iter()
                        .all(|own| own.members(kind).len() == own.members(other).len())
                        && models.iter().any(|own| own.members(kind).len() > 1)
                };
                counts[kind] = counts[*free[..at].iter().find(is_tied).unwrap_or(&kind)];
            }
        }
        (free.iter().filter(|&&own| self.is_alone(own))).for_each(|&own| counts[own] = 1);
        Recipe {
            model,
            counts,
            keep,
            redrawn: None,
            varies: rng.u8(..4) > 0,
            code,
        }
    }

    /// Adds up to three goals of one of the predicates.
    fn add_goals(&self, draft: &mut Draft, heads: &[u32], dice: &mut Dice<'_>) {
        // The first are the likeliest.
        let head = heads[dice
            .rng
            .usize(..heads.len())
            .min(dice.rng.usize(..heads.len()))];
        let (schema, relation) = (
            self.schema(),
            Relation {
                part: Part::Goal,
                head,
            },
        );
        for _ in 0..dice.rng.usize(1..=3) {
            let object = |place| {
                let objects = 0..draft.things().len() as u32;
                dice.rng.choice(Vec::from_iter(
                    objects.filter(|&own| schema.fits(draft.kind(own), relation, place)),
                ))
            };
            if let Some(objects) = (0..schema.arity(relation)).map(object).collect() {
                draft.insert(Fact { relation, objects });
            }
        }
    }
}

/// Whether the run shows a weak spot of the rules that none before did: a Boolean valuation that
/// is new, or from which it reached the goal where no rule led on. With one more goal it may stick.
fn is_lead(run: &Run, seen: &mut FxHashSet<(Vec<bool>, Option<usize>)>) -> bool {
    let starts =
        std::iter::once(&run.initial_values).chain(run.segments.iter().map(|own| &own.values));
    let steps = starts
        .zip(&run.segments)
        .map(|(values, segment)| (values.iter().map(|&own| own > 0).collect(), segment.rule));
    let before = seen.len();
    seen.extend(steps);
    seen.len() > before
}
