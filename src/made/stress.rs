//! Looks for a small problem on which a sketch fails.

use rustc_hash::FxHashSet;

use super::draft::{Draft, Fact};
use super::draw::{Keep, Rigour, Style};
use super::family::Family;
use super::fill::Dice;
use super::schema::{Part, Relation};
use super::trial::{Counterexample, Trial, Tried};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};

/// Problems get one more object of a kind after so many rounds.
const ROUNDS_PER_OBJECT: usize = 24;

/// The styles take turns. Once a failure is known that breaks a law, the odd ones are left out.
const STYLES: [Style; 4] = [Style::Skewed, Style::Odd, Style::Ordinary, Style::Odd];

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
    /// The work is spent on the limits.
    ///
    /// # Errors
    ///
    /// If a feature names something that the domain lacks, or the user's generator fails.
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
            family: self,
            sketch,
            max_width: options.max_width,
            states: options.work / SHARES,
            better,
        };
        let dice = &mut Dice::new(options.seed, &options.limits);
        let (mut result, mut known) = (Stressed::default(), FxHashSet::default());
        let (mut round, mut end) = (0, options.work);
        while dice.work < end && options.limits.check().is_ok() {
            round += 1;
            let (size, seeds) = (self.size_in(round, dice), [0, dice.rng.u64(1..1000)]);
            let mut draft = None;
            let made = if self.maker.is_some() {
                let made = self.ask_maker(size, Trial::NAME, dice);
                made.or_else(|error| error.limit().map(|_| None).ok_or(error))?
            } else {
                let is_lawful = result.counterexample.is_some();
                draft = self.stressor(round, size, is_lawful, options, dice);
                let new = draft.as_ref().filter(|own| known.insert(own.fingerprint()));
                new.and_then(|own| self.usable(own, Trial::NAME, dice))
            };
            let Some(made) = made else { continue };
            let largest = result.largest.max(made.task.problem.objects.len());
            match trial.on(made, &seeds, dice)? {
                Tried::Void => continue,
                Tried::Solved => {}
                Tried::Failed(mut failure) => {
                    // A part of a generator's problem may be none that it would make.
                    if let Some(draft) = draft {
                        let start = dice.work;
                        failure =
                            trial.shrink((failure, draft), start + options.work * 2 / 3, dice)?;
                        end += (dice.work - start) / 2;
                    }
                    let is_last = failure.made.breaks.is_empty()
                        || result.counterexample.is_some()
                        || !options.new_goals.is_empty();
                    // Half of the work that is left looks for a failure that breaks no law.
                    end = if is_last { 0 } else { end.midpoint(dice.work) };
                    result.counterexample = Some(*failure);
                }
            }
            (result.tried, result.largest) = (result.tried + 1, largest);
        }
        options.limits.spend(dice.work);
        result.limit = options.limits.check().err();
        Ok(result)
    }

    /// A few objects of each kind, or a few more than an example has. Both grow with the rounds.
    fn size_in(&self, round: usize, dice: &mut Dice<'_>) -> usize {
        let (models, most) = (self.models(), 2 + round / ROUNDS_PER_OBJECT);
        let model = models[dice.rng.usize(..models.len().min(most + round / 4))];
        let few = dice.rng.usize(1..=most);
        let of_kind = |(kind, count): (usize, usize)| match self.frame.kinds.contains(&kind) {
            true => count,
            false => count.min(1) * few,
        };
        match (&self.maker, dice.rng.bool()) {
            (Some(_), _) => model.things().len() + round,
            (None, true) => model.things().len() + few - 1,
            (None, false) => model.counts().into_iter().enumerate().map(of_kind).sum(),
        }
    }

    /// The problem of a round. The first ones stray least.
    fn stressor(
        &self,
        round: usize,
        size: usize,
        is_lawful: bool,
        options: &Stressing,
        dice: &mut Dice<'_>,
    ) -> Option<Draft> {
        let style = match STYLES[round % STYLES.len()] {
            Style::Odd if is_lawful => Style::Skewed,
            style => style,
        };
        let keep = match dice.rng.bool() {
            true => Keep::Frame,
            false => Keep::LEVELS[dice.rng.usize(1..Keep::LEVELS.len())],
        };
        let is_bold = options.is_bold && dice.work > options.work / 4;
        let recipe = self.recipe(style, size, (Rigour::Strict, keep), is_bold, &mut dice.rng);
        dice.work += 1;
        let mut draft = self.draw(&recipe, dice)?;
        if !options.new_goals.is_empty() {
            self.add_goals(&mut draft, &options.new_goals, dice);
        }
        Some(draft)
    }

    /// Adds up to three goals of one of the predicates.
    fn add_goals(&self, draft: &mut Draft, heads: &[u32], dice: &mut Dice<'_>) {
        // The first are the likeliest.
        let [one, other] = [(); 2].map(|()| dice.rng.usize(..heads.len()));
        let (schema, part, head) = (self.schema(), Part::Goal, heads[one.min(other)]);
        let relation = Relation { part, head };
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
