//! The stress after learning, and hardening: learn, stress, add the smallest failures, learn again.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::{Generator, StressOptions};
use crate::features::Expr;
use crate::job::error::Error;
use crate::job::learner::{Learned, Learner};
use crate::job::problem::Problem;
use crate::job::training::TrainingSet;
use crate::job::watchdog::News;
use crate::learn::{Memory, SECOND, Status};
use crate::made::{Counterexample, Family, Stressing};
use crate::report::made::MadeProblem;
use crate::search::goal_counter;
use crate::sketch::Sketch;
use crate::support::{InputError, Limit};

/// How long the proof goes on once there is a sketch. It is short while sketches still fail, since
/// a cheaper one would fail too, and grows each time that one survives.
const PATIENCE: [u64; 3] = [SECOND, 6 * SECOND, 24 * SECOND];

/// The learner's work for one enlarged set, beyond its patience. Made problems that take more are
/// given up, so that others get their turn.
const BUDGET: u64 = 24 * SECOND;

/// The same for goals that no example has, which the user may never ask for.
const NEW_GOAL_BUDGET: u64 = 8 * SECOND;

/// The effort of the stress that a sketch must survive: about a second and a half.
const EFFORT: u32 = 12;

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
            Generator::new(family, &[]).stress(sketch, &options).ok()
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
    /// Each stress has this `effort`, as in [`StressOptions`]; by default 12.
    ///
    /// # Errors
    ///
    /// As [`Learner::learn`].
    pub fn harden(
        &self,
        set: &TrainingSet,
        generator: &Generator,
        effort: Option<u32>,
        mut observer: impl FnMut(News<'_>),
    ) -> Result<Learned, Error> {
        let start = Instant::now();
        let mut hardening = Hardening {
            learner: self.clone(),
            generator,
            observer: &mut observer,
            work: Stressing::BRIEF * u64::from(effort.unwrap_or(EFFORT)),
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
    /// That of the stress that a sketch must survive.
    work: u64,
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
            let mut failures = self.failures(&mut current, false)?;
            if self.learner.options.limits.check().is_err() {
                break;
            }
            let has_survived = failures.is_empty();
            if has_survived {
                self.keep(&current);
                failures = self.failures(&mut current, true)?;
            }
            let (patience, budget) = match (has_survived, failures.is_empty()) {
                (false, _) => (PATIENCE[0], BUDGET),
                (true, false) => {
                    self.offer_goal_counter();
                    (PATIENCE[0], NEW_GOAL_BUDGET)
                }
                (true, true) => match PATIENCE.get(level + 1) {
                    Some(&patience) if current.outcome.status == Status::Found => {
                        level += 1;
                        (patience, BUDGET)
                    }
                    _ => break,
                },
            };
            let broken = Vec::from_iter(failures.iter().flat_map(|own| own.made.breaks.clone()));
            let (set, made) = self.enlarged(&current, failures);
            let next = self.learn(&set, made, patience, Some(patience + budget))?;
            let unsolved = |own: &Learned| own.outcome.evidence.unsolved.len();
            if next.sketch().is_some() && unsolved(&next) <= unsolved(&current) {
                current = next;
                continue;
            }
            // What the learner knows may rest on the problems that go.
            self.learner.options.memory = Some(Memory::default());
            self.upheld.extend(broken);
            match has_survived {
                true => self.new_goals.truncate(self.new_goals.len() / 2),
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

    /// One feature sees the goals of every predicate, also of those that no failure has shown yet.
    fn offer_goal_counter(&mut self) {
        let counter = goal_counter();
        let listed = &self.learner.options.grammar.listed;
        let is_new = |own: &&Expr| listed.iter().all(|other| other.get_ref() != *own);
        if let Some(feature) = counter.features()[0].expr().filter(is_new) {
            self.learner.add_feature(feature.clone());
            self.learner.options.memory = Some(Memory::default());
        }
    }

    fn keep(&mut self, learned: &Learned) {
        learned
            .sketch()
            .inspect(|sketch| (self.observer)(News::Sketch(sketch)));
        self.survivor = Some(learned.clone());
    }

    /// Different small problems on which the sketch fails, all with `new_goals` or none. Without,
    /// `learned` gets the stress, if that tells of the sketch at its own width.
    fn failures(
        &self,
        learned: &mut Learned,
        new_goals: bool,
    ) -> Result<Vec<Counterexample>, InputError> {
        let (options, mut failures) = (&self.learner.options, Vec::new());
        let is_idle = new_goals && self.new_goals.is_empty();
        let Some(sketch) = learned.outcome.sketch.as_ref().filter(|_| !is_idle) else {
            return Ok(failures);
        };
        let is_same = |own: &&Learned| own.sketch().map(Sketch::to_text) == Some(sketch.to_text());
        if let (Some(survivor), false) = (self.survivor.as_ref().filter(is_same), new_goals) {
            learned.stress.clone_from(&survivor.stress);
            return Ok(failures);
        }
        // A margin hides faults, which make large problems slow.
        let width = learned.outcome.needed_width;
        let mut known = FxHashSet::default();
        for index in 0..BATCH {
            let seed = options.seed.wrapping_add(self.round * BATCH + index);
            let stressing = Stressing {
                work: if index == 0 && !new_goals {
                    self.work
                } else {
                    self.work / 4
                },
                new_goals: if new_goals {
                    self.new_goals.clone()
                } else {
                    Vec::new()
                },
                upheld: self.upheld.clone(),
                ..Stressing::new(width, seed, &options.limits)
            };
            let stressed = self.generator.family.stress(sketch, &stressing)?;
            let is_told = match stressed.counterexample {
                Some(_) => width == learned.outcome.width,
                None => stressed.limit.is_none(),
            };
            if index == 0 && !new_goals && is_told {
                learned.stress = Some(self.generator.report(sketch, width, &stressed, None));
            }
            let Some(failure) = stressed.counterexample else {
                break;
            };
            let (objects, breaks) = (
                failure.made.task.problem.objects.len(),
                &failure.made.breaks,
            );
            tracing::debug!(objects, ?breaks, tried = stressed.tried, "refuted");
            failures.extend(
                known
                    .insert(failure.made.source.text().to_owned())
                    .then_some(failure),
            );
        }
        // A problem that breaks no law is surer to be one that the user has.
        let has_lawful = failures.iter().any(|own| own.made.breaks.is_empty());
        failures.retain(|own| !has_lawful || own.made.breaks.is_empty());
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
