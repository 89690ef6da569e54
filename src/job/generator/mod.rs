//! Problems like a user's examples: their laws, new ones, and the stress of a sketch on them.

mod harden;

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::job::benchmark::Benchmark;
use crate::job::diagnosis;
use crate::job::input::Input;
use crate::job::problem::Problem;
use crate::job::solver::SolveOptions;
use crate::learn::{self, SECOND, Training};
use crate::made::{self, Family, Listed, Made, Maker, Premise, Stressed, Stressing};
use crate::report::made::{Breaches, Law, Laws, MadeProblem, Stress, StressStatus};
use crate::sketch::Sketch;
use crate::support::{InputError, Limits, Source, stamp};
use crate::task::Model;

/// Made tests grow to this many times the largest example.
const TEST_GROWTH: usize = 10;

/// A problem with more objects has more text than can be read.
const MAX_SIZE: usize = 500_000;

/// The learner's work for a sketch that plans where BFWS gives up. One that takes more would not be
/// fast enough either.
const SKETCH_WORK: u64 = 6 * SECOND;

/// Makes problems that are like some examples. A clone shares the laws.
///
/// ```
/// use learn_sketch::job::{Benchmark, StressOptions, StressStatus};
/// use learn_sketch::support::Limits;
///
/// let delivery = Benchmark::open("delivery")?;
/// let generator = delivery.generator(&[], None)?;
/// assert!(generator.generate(12, 0, &Limits::default())?.plan.is_some());
///
/// // This sketch counts the undelivered packages, which takes width 2.
/// let mut options = StressOptions::default();
/// options.max_width = Some(1);
/// let sketch = delivery.sketch(&std::path::Path::new("sigma4").into())?;
/// let stress = generator.stress(&sketch, &options)?;
/// assert_eq!(stress.status, StressStatus::Refuted);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Generator {
    pub(super) family: Arc<Family>,
    examples: Arc<[Problem]>,
    /// The sketch of the examples, once a hard problem has asked for it.
    sketch: Arc<OnceLock<Option<Sketch>>>,
}

/// How to stress a sketch. Start from the default and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StressOptions {
    /// The largest k for IW(k); by default the sketch's own width, else 2.
    pub max_width: Option<usize>,
    /// Seeds the problems and their orders of successors.
    pub seed: u64,
    /// The amount of work. 1 is the check after learning, about a tenth of a second; the default is 20.
    pub effort: u32,
    /// In place of random problems, check every one with at most this many objects of a kind.
    pub all_up_to: Option<usize>,
    /// When to stop early.
    pub limits: Limits,
}

impl Default for StressOptions {
    fn default() -> Self {
        Self {
            max_width: None,
            seed: 0,
            effort: 20,
            all_up_to: None,
            limits: Limits::default(),
        }
    }
}

impl Benchmark {
    /// Reads the laws off the problems in `like`, or else off the domain's training problems. With
    /// a file of `laws`, the problems give only the proportions, and there need be none.
    ///
    /// # Errors
    ///
    /// If there are neither problems nor laws, or one of them cannot be read.
    pub fn generator(&self, like: &[Input], laws: Option<&Input>) -> Result<Generator, InputError> {
        self.generator_of(&self.read_listed(&self.train(like)?)?, laws)
    }

    /// As [`Benchmark::generator`], for problems that are read already.
    ///
    /// # Errors
    ///
    /// As that. A simulated problem counts for none.
    pub fn generator_of(
        &self,
        like: &[Problem],
        laws: Option<&Input>,
    ) -> Result<Generator, InputError> {
        let tasks = Vec::from_iter(like.iter().filter_map(Problem::task));
        let file = laws.map(|own| own.read_within(&self.limits)).transpose()?;
        let family = Family::new(self.domain(), &tasks, file.as_ref(), &self.limits)?;
        Ok(Generator::new(family, like))
    }

    /// Takes the problems of the user's own generator in place of those of the laws. `make` gives
    /// the PDDL for about so many objects and a seed, or else says what went wrong. The problems in
    /// `like`, if any, tell which sizes to ask for.
    pub fn generator_from(
        &self,
        like: &[Problem],
        make: impl Fn(usize, u64, &Limits) -> Result<Source, String> + Send + Sync + 'static,
    ) -> Generator {
        let maker: Arc<Maker> = Arc::new(move |size, seed, limits: &Limits| {
            let name = format!("the generator, at size {size} and seed {seed}");
            make(size, seed, limits).map_err(|cause| match limits.check() {
                Ok(()) => InputError::new(name, cause),
                Err(limit) => InputError::stopped(&name, limit),
            })
        });
        let tasks = Vec::from_iter(like.iter().filter_map(Problem::task));
        Generator::new(Family::of_maker(self.domain(), &tasks, maker), like)
    }
}

impl Generator {
    fn new(family: Family, examples: &[Problem]) -> Self {
        Self {
            family: Arc::new(family),
            examples: examples.into(),
            sketch: Arc::default(),
        }
    }

    fn sketch(&self, limits: &Limits) -> Option<&Sketch> {
        // The learner's threads may take up other work, so it does not run under the lock.
        if self.sketch.get().is_none() {
            let tasks = self.examples.iter().filter_map(Problem::task);
            let training = Vec::from_iter(tasks.map(|task| Training::Task {
                task,
                plans: Vec::new(),
            }));
            let options = learn::Options {
                limits: limits.clone(),
                budget: Some(SKETCH_WORK),
                ..learn::Options::default()
            };
            let outcome = learn::learn(&training, &options, &mut |_| {});
            limits.check().ok()?;
            self.sketch.get_or_init(|| outcome.ok()?.sketch);
        }
        self.sketch.get()?.as_ref()
    }

    /// The laws, and which of them each of `problems` breaks.
    pub fn laws(&self, problems: &[Problem]) -> Laws {
        let laws = self.sentences();
        let breaches = |problem: &Problem| {
            let mut broken = self.family.broken_by(problem.task()?);
            broken.sort_by_key(|&own| laws[own].doubtful);
            let firm = broken.iter().filter(|&&own| !laws[own].doubtful).count();
            Some(Breaches {
                problem: problem.name().to_owned(),
                breaks: broken
                    .iter()
                    .map(|&own| laws[own].sentence.clone())
                    .collect(),
                doubtful_only: firm == 0,
                firm,
            })
        };
        Laws {
            problems: problems.par_iter().filter_map(breaches).collect(),
            examples: self.family.example_count(),
            copied: self.family.copied(),
            file: self.family.file(),
            laws,
        }
    }

    /// A problem with about `size` objects that keeps the laws, or at least those that are not
    /// doubtful. If BFWS does not solve it at once, a sketch is learned from the examples to plan it.
    ///
    /// # Errors
    ///
    /// If none can be made, as when the laws contradict each other, or a limit is reached.
    pub fn generate(
        &self,
        size: usize,
        seed: u64,
        limits: &Limits,
    ) -> Result<MadeProblem, InputError> {
        if !(1..=MAX_SIZE).contains(&size) {
            return Err(InputError::new(
                "size",
                format!("a made problem has from 1 to {MAX_SIZE} objects"),
            ));
        }
        let made = self
            .family
            .generate(size, seed, &|| self.sketch(limits), limits)?;
        Ok(self.describe(&made))
    }

    /// `count` problems of growing size, up to ten times the largest example.
    ///
    /// # Errors
    ///
    /// As [`Generator::generate`].
    pub fn tests(
        &self,
        count: usize,
        seed: u64,
        limits: &Limits,
    ) -> Result<Vec<MadeProblem>, InputError> {
        // The seeds differ from those of `generate`, and of a run with the next seed.
        let first = seed.wrapping_mul(1_000_003).wrapping_add(1_000);
        let make = |(index, size): (usize, usize)| {
            self.generate(
                size.clamp(1, MAX_SIZE),
                first.wrapping_add(index as u64),
                limits,
            )
        };
        let sizes = self.family.sizes(count, TEST_GROWTH);
        let made: Vec<_> = sizes.into_par_iter().enumerate().map(make).collect();
        made.into_iter().collect()
    }

    /// Looks for a problem on which SIW_R with the sketch sticks.
    ///
    /// # Errors
    ///
    /// If the sketch names something that the domain lacks, if the laws contradict each other, or if
    /// all problems are asked for and cannot be listed.
    pub fn stress(&self, sketch: &Sketch, options: &StressOptions) -> Result<Stress, InputError> {
        let solving = SolveOptions {
            max_width: options.max_width,
            ..SolveOptions::default()
        };
        let width = solving.for_search(Some(sketch)).max_width;
        let stressing = Stressing {
            work: Stressing::BRIEF * u64::from(options.effort),
            is_bold: options.effort > 1,
            ..Stressing::new(width, options.seed, &options.limits)
        };
        let (stressed, listed) = match options.all_up_to {
            Some(most) => {
                let (stressed, listed) = self.family.exhaust(sketch, most, &stressing)?;
                (stressed, Some((most, listed)))
            }
            None => (self.search(sketch, stressing)?, None),
        };
        if stressed.tried == 0 && stressed.limit.is_none() {
            self.family.check_laws(&options.limits)?;
        }
        Ok(self.report(sketch, width, &stressed, listed))
    }

    /// With the goals of the examples, and then with those that others are likely to have.
    fn search(&self, sketch: &Sketch, mut stressing: Stressing) -> Result<Stressed, InputError> {
        let first = self.family.stress(sketch, &stressing)?;
        stressing.new_goals = self.family.likely_goals();
        if first.counterexample.is_some() || stressing.new_goals.is_empty() {
            return Ok(first);
        }
        stressing.work /= 2;
        let second = self.family.stress(sketch, &stressing)?;
        Ok(Stressed {
            tried: first.tried + second.tried,
            largest: first.largest.max(second.largest),
            ..second
        })
    }

    fn report(
        &self,
        sketch: &Sketch,
        max_width: usize,
        stressed: &Stressed,
        listed: Option<(usize, Listed)>,
    ) -> Stress {
        let is_whole = |(_, own): (_, Listed)| own.unproved == 0 && stressed.limit.is_none();
        let explained = |own: &made::Counterexample| {
            let (problem, task) = (self.describe(&own.made), &own.made.task);
            diagnosis::counterexample(problem, task, sketch, max_width, own.seed, &own.run)
        };
        Stress {
            status: match stressed.counterexample {
                Some(_) => StressStatus::Refuted,
                None if stressed.tried == 0 => StressStatus::Unchecked,
                None if listed.is_some_and(is_whole) => StressStatus::Exhausted,
                None => StressStatus::Survived,
            },
            tried: stressed.tried,
            counterexample: stressed.counterexample.as_ref().and_then(explained),
            unseen_goals: self.family.unseen_goals(sketch),
            limit: stressed.limit,
            max_width,
            largest: stressed.largest,
            listed,
            laws: self.sentences(),
        }
    }

    fn sentences(&self) -> Vec<Law> {
        let law = |own: Premise| Law {
            sentence: own.sentence,
            doubtful: own.doubtful,
            mark: own.mark,
            formula: own.formula,
        };
        self.family.premises().into_iter().map(law).collect()
    }

    fn describe(&self, made: &Made) -> MadeProblem {
        MadeProblem {
            name: made.source.name().to_owned(),
            pddl: made.source.text().to_owned() + &stamp(made.source.text()),
            plan: (made.plan.as_ref()).map(|(plan, cost)| plan.to_text(&made.task, *cost)),
            objects: made.task.instance().objects().len(),
            breaks: Vec::from_iter(made.breaks.iter().map(|&own| self.family.sentence(own))),
            copied: self.family.copied(),
        }
    }
}

impl From<&MadeProblem> for Input {
    fn from(problem: &MadeProblem) -> Self {
        Self::Text(Source::new(&*problem.name, &*problem.pddl))
    }
}
