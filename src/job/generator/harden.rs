//! The stress after learning, and hardening: learn, stress, add the smallest failures, learn again.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::{Generator, StressOptions};
use crate::job::error::Error;
use crate::job::learner::{Learned, Learner};
use crate::job::problem::Problem;
use crate::job::training::TrainingSet;
use crate::job::watchdog::News;
use crate::learn::{Memory, Status};
use crate::made::{Counterexample, Family, Stressing};
use crate::report::made::MadeProblem;
use crate::support::{InputError, Limit};

/// The learner's work is counted in about microseconds.
const SECOND: u64 = 1_000_000;

/// How long the proof goes on once there is a sketch. It is short while sketches still fail, since
/// a cheaper one would fail too, and grows each time that one survives.
const PATIENCE: [u64; 3] = [SECOND, 6 * SECOND, 24 * SECOND];

/// The learner's work for one enlarged set, beyond its patience. Made problems that take more are
/// given up, so that others get their turn.
const BUDGET: u64 = 24 * SECOND;

/// The same for goals that no example has, which the user may never ask for.
const NEW_GOAL_BUDGET: u64 = 4 * SECOND;

/// The work of the stress that a sketch must survive: about a second and a half.
const SURVIVAL: u64 = 12 * Stressing::BRIEF;

/// Failures that are added at a time. More than one keeps the next sketch from fitting just that.
const BATCH: u64 = 3;

/// After so many batches that no sketch was found for, the failures that are left are reported.
const SETBACKS: usize = 3;

/// Sketches that fail this often are each fitted to the last failure, and more rounds do not help.
const ROUNDS: u64 = 40;

/// The check after learning reads examples with this many atoms together, the smallest first.
const CHECKED_ATOMS: usize = 30_000;

/// It has this long even if learning has used up the time.
const GRACE: Duration = Duration::from_millis(400);

impl Learned {
    /// Sets [`Learned::stress`] by a brief stress on the problems of `generator`, or else on problems
    /// like the training problems. Without a sketch, or a PDDL problem of moderate size, it does nothing.
    ///
    /// # Errors
    ///
    /// As [`Generator::stress`], if a generator is given.
    pub fn check(&mut self, generator: Option<&Generator>) -> Result<(), InputError> {
        let is_cut_off = matches!(self.outcome.limit, Some(Limit::Interrupt | Limit::Memory));
        let Some(sketch) = self.sketch().filter(|_| !is_cut_off) else {
            return Ok(());
        };
        let options = StressOptions {
            max_width: Some(self.outcome.width),
            seed: self.learner.options.seed,
            effort: 1,
            all_up_to: None,
            limits: self.learner.options.limits.with_grace(GRACE),
        };
        let own = || {
            let mut tasks = Vec::from_iter(self.set.problems().iter().filter_map(Problem::task));
            tasks.sort_by_key(|task| task.problem.init.len());
            let mut atoms = 0;
            tasks.retain(|task| {
                atoms += task.problem.objects.len() + task.problem.init.len();
                atoms <= CHECKED_ATOMS
            });
            let family = Family::new(&tasks.first()?.domain, &tasks, None, &options.limits).ok()?;
            Generator {
                family: Arc::new(family),
            }
            .stress(sketch, &options)
            .ok()
        };
        self.stress = match generator {
            Some(generator) => Some(generator.stress(sketch, &options)?),
            None => own(),
        };
        Ok(())
    }
}

impl Learner {
    /// Learns a sketch that also solves problems like those of `generator`. The answer speaks of the
    /// enlarged set; [`Learned::made`] has what was added, and [`Learned::stress`] the last stress.
    ///
    /// Made problems for which no sketch is found are taken out again, so they never cost the answer.
    ///
    /// # Errors
    ///
    /// As [`Learner::learn`].
    pub fn harden(
        &self,
        set: &TrainingSet,
        generator: &Generator,
        mut observer: impl FnMut(News<'_>),
    ) -> Result<Learned, Error> {
        let start = Instant::now();
        let mut hardening = Hardening {
            learner: self.clone(),
            generator,
            observer: &mut observer,
            upheld: Vec::new(),
            new_goals: generator.family.likely_goals(),
            survivor: None,
            round: 0,
        };
        let mut learned = hardening.run(set)?;
        learned.seconds = (set.read_time + start.elapsed()).as_secs_f64();
        Ok(learned)
    }
}

struct Hardening<'a> {
    learner: Learner,
    generator: &'a Generator,
    observer: &'a mut dyn FnMut(News<'_>),
    /// The doubtful laws whose breach no sketch was found for.
    upheld: Vec<usize>,
    /// The predicates whose goals are still to be tried, the likeliest first.
    new_goals: Vec<u32>,
    /// The last sketch that survived a whole stress. Only another such takes its place.
    survivor: Option<Learned>,
    round: u64,
}

impl Hardening<'_> {
    fn run(&mut self, set: &TrainingSet) -> Result<Learned, Error> {
        self.learner.options.memory = Some(Memory::default());
        let mut current = self.learn(set, Vec::new(), PATIENCE[0], None)?;
        let (mut level, mut setbacks) = (0, 0);
        while current.sketch().is_some() && self.round < ROUNDS && setbacks < SETBACKS {
            self.round += 1;
            let (mut failures, mut budget) = (self.failures(&mut current, None)?, BUDGET);
            if self.learner.options.limits.check().is_err() {
                break;
            }
            let is_sound = failures.is_empty();
            if is_sound {
                self.keep(&current);
            }
            while let (true, Some(&head)) = (failures.is_empty(), self.new_goals.first()) {
                (failures, budget) = (self.failures(&mut current, Some(head))?, NEW_GOAL_BUDGET);
                self.new_goals.drain(..usize::from(failures.is_empty()));
            }
            if failures.is_empty() {
                level += 1;
                if current.outcome.status == Status::Minimal || level == PATIENCE.len() {
                    break;
                }
            }
            let patience = if failures.is_empty() {
                PATIENCE[level]
            } else {
                PATIENCE[0]
            };
            let broken = Vec::from_iter(failures.iter().flat_map(|own| own.made.breaks.clone()));
            let (set, made) = self.enlarged(&current, failures);
            let next = self.learn(&set, made, patience, Some(patience + budget))?;
            if next.sketch().is_some()
                && next.outcome.evidence.unsolved.len() <= current.outcome.evidence.unsolved.len()
            {
                current = next;
                continue;
            }
            // What the learner knows may rest on the problems that go.
            self.learner.options.memory = Some(Memory::default());
            self.upheld.extend(broken);
            match is_sound {
                true => drop(self.new_goals.drain(..self.new_goals.len().min(1))),
                false => setbacks += 1,
            }
        }
        let mut answer = self.survivor.take().unwrap_or(current);
        let limit = self.learner.options.limits.check().err();
        answer.outcome.limit = answer.outcome.limit.or(limit);
        if answer.stress.is_none() {
            answer.check(Some(self.generator))?;
        }
        Ok(answer)
    }

    fn learn(
        &mut self,
        set: &TrainingSet,
        made: Vec<MadeProblem>,
        patience: u64,
        budget: Option<u64>,
    ) -> Result<Learned, Error> {
        (self.learner.options.patience, self.learner.options.budget) = (Some(patience), budget);
        let (observer, has_survivor) = (&mut self.observer, self.survivor.is_some());
        let mut learned = self.learner.learn(set, |news| match news {
            News::Sketch(_) if has_survivor => {}
            _ => observer(news),
        })?;
        tracing::debug!(round = self.round, made = made.len(), status = ?learned.outcome.status, cost = learned.outcome.cost, width = learned.outcome.needed_width, "hardening");
        learned.made = Some(made);
        Ok(learned)
    }

    fn keep(&mut self, learned: &Learned) {
        learned
            .sketch()
            .inspect(|sketch| (self.observer)(News::Sketch(sketch)));
        self.survivor = Some(learned.clone());
    }

    /// Different small problems on which the sketch fails, with goals of `head` if that is given.
    /// Else `learned` gets the stress, if it tells of the sketch at its own width.
    fn failures(
        &self,
        learned: &mut Learned,
        head: Option<u32>,
    ) -> Result<Vec<Counterexample>, InputError> {
        let (Some(sketch), options) = (learned.outcome.sketch.as_ref(), &self.learner.options)
        else {
            return Ok(Vec::new());
        };
        let is_same =
            |own: &Learned| own.sketch().map(|own| own.to_text()) == Some(sketch.to_text());
        if let Some(survivor) = self
            .survivor
            .as_ref()
            .filter(|own| head.is_none() && is_same(own))
        {
            learned.stress.clone_from(&survivor.stress);
            return Ok(Vec::new());
        }
        // A margin hides faults, which make large problems slow.
        let width = learned.outcome.needed_width;
        let mut known = FxHashSet::from_iter(learned.made().iter().map(|own| own.pddl.clone()));
        let mut failures = Vec::new();
        for index in 0..BATCH {
            let seed = options.seed.wrapping_add(self.round * BATCH + index);
            let stressing = Stressing {
                work: if index == 0 && head.is_none() {
                    SURVIVAL
                } else {
                    2 * Stressing::BRIEF
                },
                new_goals: Vec::from_iter(head),
                only_new_goals: head.is_some(),
                upheld: self.upheld.clone(),
                ..Stressing::new(width, seed, &options.limits)
            };
            let stressed = self.generator.family.stress(sketch, &stressing)?;
            let is_told = match stressed.counterexample {
                Some(_) => width == learned.outcome.width,
                None => stressed.limit.is_none(),
            };
            if index == 0 && head.is_none() && is_told {
                learned.stress = Some(self.generator.report(sketch, width, &stressed, None));
            }
            let Some(failure) = stressed.counterexample else {
                break;
            };
            tracing::debug!(
                objects = failure.made.task.problem.objects.len(),
                breaks = failure.made.breaks.len(),
                tried = stressed.tried,
                "refuted"
            );
            if known.insert(failure.made.source.text().to_owned()) || failures.is_empty() {
                failures.push(failure);
            }
        }
        // A problem that breaks no law is surer to be one that the user has.
        let least = failures.iter().map(|own| own.made.breaks.len()).min();
        failures.retain(|own| least != Some(0) || own.made.breaks.is_empty());
        Ok(failures)
    }

    fn enlarged(
        &self,
        learned: &Learned,
        failures: Vec<Counterexample>,
    ) -> (TrainingSet, Vec<MadeProblem>) {
        let (mut set, mut made) = (learned.set.clone(), learned.made().to_vec());
        for Counterexample { made: own, .. } in failures {
            let name = format!("made-{}.pddl", made.len() + 1);
            made.push(MadeProblem {
                name: name.clone(),
                ..self.generator.describe(&own)
            });
            let plans = Vec::from_iter(own.plan.map(|(plan, _)| plan));
            set.push(Problem::pddl(name, own.task), plans);
        }
        (set, made)
    }
}
