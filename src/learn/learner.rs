//! MaxSAT by implicit hitting sets, for one width.
//!
//! If Φ admits a sketch, so does every superset. So a Φ that admits none yields a core, a set of
//! features of which every sketch needs one; and the cheapest Φ that hits all cores and passes the
//! checks is minimal.

use super::candidate::{Candidate, demerit, has_evidence};
use super::encoding::{self, Answer};
use super::example::Goals;
use super::grown::Grower;
use super::hitting::{self, Cores, Oracle};
use super::knowledge::Knowledge;
use super::problems::Setting;
use super::rules::Wish;
use super::runs::BUDGET;
use super::seek::Seeker;
use super::trial::Trial;
use super::{Event, Evidence, Options, Outcome, Phase, Status, slots};
use crate::sketch::Rule;
use crate::support::Limit;
use crate::task::State;

/// Work is counted in cores, so that what is done when does not depend on the clock. Checking a
/// sketch counts as this many, and so does a poll of the hitting-set search.
const CHECK_WORK: u64 = 100;
const POLL_WORK: u64 = 2;

/// The preference for rules that accept the last step may add half of the work so far, and this.
const TIE_WORK: u64 = 2_000;

/// With a sketch in hand that fails only where there may be no plan, this much work is the last.
const FALLBACK_WORK: u64 = 200_000;

/// Simpler rules that fail the checks this often are given up.
const POLISH_ROUNDS: usize = 12;

/// From this many cores on, sets of features are refuted in parallel, so many at a time.
const PARALLEL: (usize, usize) = (500, 8);

/// Why a search over hitting sets ended early.
pub(super) enum Stop {
    /// `best` is within the budget.
    Found,
    /// The work that was granted is done.
    Spent,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub(super) struct Learner<'a> {
    setting: &'a Setting<'a>,
    pub options: &'a Options,
    width: usize,
    observer: &'a mut dyn FnMut(Event),
    pub knowledge: Knowledge<'a>,
    trial: Trial<'a>,
    grower: Option<Grower>,
    seeker: Seeker<'a>,
    /// The [`demerit`] of the last sketch that the observer was told of.
    announced: Option<(usize, u32)>,
    /// Hitting sets that are yet to be judged.
    waiting: Vec<Vec<usize>>,
    /// The setting that a Φ must meet.
    goals: Goals,
    best: Option<(Candidate, Evidence)>,
    /// No cheaper Φ meets the examples.
    bound: u32,
    history: Vec<(f64, u32)>,
    pub work: u64,
    max_work: u64,
}

impl<'a> Learner<'a> {
    pub fn new(
        setting: &'a Setting<'a>,
        options: &'a Options,
        width: usize,
        observer: &'a mut dyn FnMut(Event),
    ) -> Self {
        Self {
            setting,
            options,
            width,
            observer,
            knowledge: Knowledge::new(setting, options),
            trial: Trial::new(setting.problems, options),
            grower: Some(Grower::new(options.seed)),
            seeker: Seeker::new(setting, options, width),
            announced: None,
            waiting: Vec::new(),
            goals: Goals::Free,
            best: None,
            bound: 0,
            history: Vec::new(),
            work: 0,
            max_work: u64::MAX,
        }
    }

    pub fn run(mut self) -> Outcome {
        let mut result = self.minimise();
        if matches!(result, Err(Stop::Limit(Limit::Memory))) {
            result = self.seek_alone().and(result);
        }
        let is_open = result.is_err();
        let result = result.and_then(|unserved| self.polish().map(|()| unserved));
        self.report(Phase::Searching);
        let lower_bound = self.lower_bound();
        let mut outcome = Outcome::without_sketch(self.width, &self.setting.problems.evidence);
        match result {
            Ok(Some(unserved)) => (outcome.status, outcome.unserved) = (Status::None, unserved),
            Err(Stop::Limit(limit)) => outcome.limit = Some(limit),
            _ => {}
        }
        // What the seeker has reached depends on the clock, so it counts only if the proof is open.
        let sought = [self.seeker.best, self.seeker.trial.fallback];
        let sought = sought.into_iter().filter(|_| is_open);
        let all = [self.best, self.trial.fallback].into_iter().chain(sought);
        let best = all.flatten().min_by_key(demerit);
        if best.as_ref().is_some_and(|found| !has_evidence(found)) {
            outcome.limit.get_or_insert(Limit::States(BUDGET as usize));
        } else if let Some((best, evidence)) = best {
            let minimal = best.cost <= lower_bound && evidence.unsolved.is_empty();
            outcome.status = if minimal {
                Status::Minimal
            } else {
                Status::Found
            };
            (outcome.cost, outcome.sketch, outcome.evidence) =
                (Some(best.cost), Some(best.sketch), evidence);
            outcome.unserved.clear();
        }
        let (examples, cores) = (
            self.knowledge.examples.list.len(),
            self.knowledge.proofs.len(),
        );
        Outcome {
            lower_bound: lower_bound.min(outcome.cost.unwrap_or(u32::MAX)),
            history: self.history,
            examples,
            cores,
            ..outcome
        }
    }

    /// Raises the bound until a sketch meets it, or returns states that no sketch can serve.
    fn minimise(&mut self) -> Result<Option<Vec<(usize, State)>>, Stop> {
        while self.cost() > self.bound {
            match self.exhaust() {
                Ok(()) => self.bound += 1,
                Err(Stop::Found) => break,
                Err(stop) => return Err(stop),
            }
            tracing::info!(
                bound = self.bound,
                cores = self.knowledge.proofs.len(),
                work = self.work,
                "ruled out a cost"
            );
            if let Some(unserved) = self.knowledge.unserved() {
                return Ok(Some(unserved));
            }
        }
        Ok(None)
    }

    /// When the proof is out of memory, spends the time that was granted on a first sketch.
    fn seek_alone(&mut self) -> Result<(), Stop> {
        while self.announced.is_none() && self.options.limits.deadline.is_some() {
            self.seeker.take_turn()?;
            self.announce();
        }
        Ok(())
    }

    /// Refutes every Φ that costs no more than the bound.
    fn exhaust(&mut self) -> Result<(), Stop> {
        let (budget, complexity) = (self.bound, self.bound.saturating_sub(1));
        // A round that adds examples is repeated, as they may tell apart features that the pool
        // took as one. The new pool then serves the next bound too.
        for ahead in std::iter::once(0).chain(std::iter::repeat(1)) {
            if !self.knowledge.has_pool(complexity) {
                self.report(Phase::Generating);
                self.knowledge.generate(complexity + ahead)?;
            }
            self.report(Phase::Searching);
            self.waiting.clear();
            hitting::search(self, budget)?;
            self.judge_waiting()?;
            if self.knowledge.is_exact() {
                break;
            }
        }
        Ok(())
    }

    fn judge_waiting(&mut self) -> Result<(), Stop> {
        let mut sets = std::mem::take(&mut self.waiting);
        if sets.len() > 1 {
            self.work += sets.len() as u64;
            sets = self.knowledge.refute(sets, self.goals)?;
        }
        for features in sets {
            if self.settle(&features, usize::MAX)? {
                return Err(Stop::Found);
            }
        }
        Ok(())
    }

    /// At the least cost, prefers rules that accept the last step, and then fewer and simpler ones.
    fn polish(&mut self) -> Result<(), Stop> {
        self.grower = None;
        if self
            .best
            .as_ref()
            .is_some_and(|(best, _)| best.goals == Goals::Free)
        {
            (self.goals, self.max_work) = (Goals::Ruled, self.work + self.work / 2 + TIE_WORK);
            if let Err(Stop::Limit(limit)) = self.exhaust() {
                return Err(limit.into());
            }
        }
        let Some((best, _)) = self.best.clone() else {
            return Ok(());
        };
        let features: Vec<usize> = (0..best.pool.len()).collect();
        self.knowledge.narrow_to(best.pool)?;
        for _ in 0..POLISH_ROUNDS {
            let wish = Wish::new(
                &mut self.knowledge.classes(&features),
                &self.knowledge.examples,
                best.goals,
                self.options.termination,
            );
            let Some(rules) = slots::improve(&wish, best.sketch.rules(), &self.options.limits)?
            else {
                break;
            };
            if self.submit(
                &features,
                wish.generalise(rules, &self.options.limits)?,
                best.goals,
            )? {
                break;
            }
        }
        Ok(())
    }

    /// Finds rules over Φ that pass every check and returns true, or adds a core that Φ misses,
    /// unless the solver needs more than `max_rounds`.
    pub fn settle(&mut self, features: &[usize], max_rounds: usize) -> Result<bool, Limit> {
        loop {
            let (limits, examples) = (&self.options.limits, &self.knowledge.examples);
            let mut classes = self.knowledge.classes(features);
            let (mut goals, mut good) =
                match encoding::solve(&mut classes, examples, self.goals, max_rounds, limits)? {
                    Answer::Undecided => return Ok(false),
                    Answer::Good(good) => (self.goals, good),
                    Answer::Impossible(proof) => {
                        self.work += 1;
                        self.knowledge.add(proof);
                        debug_assert!(!self.knowledge.cores.are_hit_by(features));
                        return Ok(false);
                    }
                };
            if features.len() > crate::sketch::MAX_FEATURES {
                return Err(Limit::Memory);
            }
            if goals == Goals::Free
                && let Answer::Good(ruled) =
                    encoding::solve(&mut classes, examples, Goals::Ruled, max_rounds, limits)?
            {
                (goals, good) = (Goals::Ruled, ruled);
            }
            let wish = Wish::new(&mut classes, examples, goals, self.options.termination);
            let rules = wish.generalise(
                good.into_iter()
                    .map(|class| wish.exact_rule(class))
                    .collect(),
                limits,
            )?;
            if self.submit(features, rules, goals)? {
                return Ok(true);
            }
        }
    }

    /// Checks a sketch. It becomes the best if it passes, and yields an example if not.
    fn submit(
        &mut self,
        features: &[usize],
        rules: Vec<Rule>,
        goals: Goals,
    ) -> Result<bool, Limit> {
        let (pool, terms) = (
            &self.knowledge.matrix.pool,
            (self.width, self.options.termination, goals),
        );
        let candidate = Candidate::new(pool, features, rules, self.setting.vocabulary, terms);
        self.report(Phase::Checking);
        self.work += CHECK_WORK;
        let unsolved = |trial: &Trial| {
            trial
                .fallback
                .as_ref()
                .map(|(_, evidence)| evidence.run.len())
        };
        let before = unsolved(&self.trial);
        let Some(evidence) =
            self.trial
                .check(&candidate, &mut self.knowledge.examples, self.bound)?
        else {
            if self.best.is_none() && unsolved(&self.trial) != before {
                self.announce();
                self.max_work = self.work + FALLBACK_WORK;
            }
            self.knowledge
                .matrix
                .update(&self.knowledge.examples, &self.options.limits)?;
            return Ok(false);
        };
        tracing::info!(
            cost = candidate.cost,
            rules = candidate.sketch.rules().len(),
            ?goals,
            "found a sketch"
        );
        let found = (candidate, evidence);
        // Simpler rules at the same cost are news too.
        self.announced.take_if(|last| *last == demerit(&found));
        (self.best, self.max_work) = (Some(found), u64::MAX);
        self.announce();
        Ok(true)
    }

    /// Tells the observer of the best sketch, if it is better than the last.
    fn announce(&mut self) {
        let Self { trial, seeker, .. } = self;
        let all = [
            &self.best,
            &trial.fallback,
            &seeker.best,
            &seeker.trial.fallback,
        ];
        if let Some(best) = all.into_iter().flatten().min_by_key(|found| demerit(found))
            && has_evidence(best)
            && self.announced.is_none_or(|last| demerit(best) < last)
        {
            self.announced = Some(demerit(best));
            (self.observer)(Event::Sketch(&best.0.sketch));
        }
    }

    /// The cost of the best sketch.
    fn cost(&self) -> u32 {
        self.best.as_ref().map_or(u32::MAX, |(best, _)| best.cost)
    }

    fn lower_bound(&self) -> u32 {
        self.trial.first_assumption().unwrap_or(self.bound)
    }

    fn report(&mut self, phase: Phase) {
        let (examples, cores) = (
            self.knowledge.examples.list.len(),
            self.knowledge.proofs.len(),
        );
        let lower_bound = self.lower_bound();
        if self
            .history
            .last()
            .is_none_or(|&(_, last)| last != lower_bound)
        {
            self.history
                .push((self.setting.start.elapsed().as_secs_f64(), lower_bound));
        }
        (self.observer)(Event::Progress {
            phase,
            width: self.width,
            lower_bound,
            examples,
            cores,
        });
    }

    /// Heeds the limits, and gives the grower and the seeker their turns.
    fn pause(&mut self) -> Result<(), Stop> {
        self.options.limits.check()?;
        self.knowledge.fits(self.knowledge.matrix.pool.len())?;
        if self.work > self.max_work {
            return Err(Stop::Spent);
        }
        let is_needed = self.best.is_none();
        if let Some(mut grower) = self
            .grower
            .take_if(|own| is_needed && own.is_due(self.work))
        {
            grower.take_turn(self)?;
            self.grower = Some(grower);
            self.report(Phase::Searching);
            if self.cost() <= self.bound {
                return Err(Stop::Found);
            }
        }
        while self.cost() > self.bound && self.seeker.is_due() {
            self.seeker.take_turn()?;
            self.announce();
        }
        Ok(())
    }
}

impl Oracle for Learner<'_> {
    type Stop = Stop;

    fn cores(&self) -> &Cores {
        &self.knowledge.cores
    }

    fn judge(&mut self, features: &[usize]) -> Result<(), Stop> {
        self.waiting.push(super::example::sorted(features.to_vec()));
        let (from, at_a_time) = PARALLEL;
        if self.knowledge.proofs.len() < from || self.waiting.len() == at_a_time {
            self.judge_waiting()?;
        }
        self.pause()
    }

    fn poll(&mut self) -> Result<(), Stop> {
        self.work += POLL_WORK;
        self.report(Phase::Searching);
        self.pause()
    }
}
