//! The rounds of the seeker: fit a list, run it, and learn from where it sticks.

use fastrand::Rng;

use super::pupil::Pupil;
use super::{distil, fit};
use crate::learn::candidate::{Candidate, Merit, Verified};
use crate::learn::examples::Examples;
use crate::learn::halt::Halt;
use crate::learn::incumbent::Incumbent;
use crate::learn::options::{Options, Width};
use crate::learn::seekers::seeker::{Seeker, Turn};
use crate::learn::steering::{
    DRILL_ROUNDS, EXTRA_STATES, FRESH_STARTS, IDLE_ROUNDS, ORDERS, PLAN_RANKS, PLAN_SEARCHES,
    PLAN_SHARE, PLAN_SUCCESSES, RESERVE_ROUNDS, ROUND_STATES, STUCK_RUNS, UNHINTED_ROUND,
};
use crate::learn::training::Setting;
use crate::learn::verify::{self, Outing, Start};
use crate::search::Status;
use crate::support::Limit;

pub struct PlanSeeker<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    incumbent: &'a Incumbent,
    width: usize,
    search: Option<Search<'a>>,
    /// The searches that have begun, and those that have found a sketch.
    begun: usize,
    successes: usize,
    rounds: usize,
    /// The list that came nearest. While none succeeds, it is now and then tried at the next width.
    reserve: Option<Candidate>,
    /// Its best list and the hints that it meets, for the SAT encoding.
    to_distil: Option<(Verified, Candidate, Examples)>,
    rng: Rng,
}

/// One search, with plans and hints of its own.
struct Search<'a> {
    pupil: Pupil<'a>,
    /// The runs that stuck last. They are tried first.
    failed: Vec<Outing>,
    /// The most runs that a list has passed, and the rounds since.
    record: usize,
    idle: usize,
    /// Once a list has solved every problem: the rounds that are left for harder runs.
    drills: Option<usize>,
}

/// What the runs of one list came to.
#[derive(Default)]
struct Tally {
    solved: Vec<Outing>,
    stuck: Vec<Outing>,
    /// Whether a run that stuck gave a hint.
    has_taught: bool,
}

impl<'a> PlanSeeker<'a> {
    /// None unless the grammar asks for features from plans, and a problem is too large to enumerate.
    pub fn new(
        setting: &'a Setting<'a>,
        options: &'a Options,
        width: usize,
        incumbent: &'a Incumbent,
    ) -> Option<Self> {
        (setting.needs_plans(options) && width > 0).then(|| Self {
            setting,
            options,
            incumbent,
            width,
            search: None,
            begun: 0,
            successes: 0,
            rounds: 0,
            reserve: None,
            to_distil: None,
            rng: Rng::with_seed(options.seed),
        })
    }

    fn begin(&mut self) -> Result<Search<'a>, Limit> {
        self.begun += 1;
        let mut pupil = Pupil::new(self.setting, self.options, self.width, self.rng.u64(..))?;
        pupil.add_grammar()?;
        Ok(Search {
            pupil,
            failed: Vec::new(),
            record: 0,
            idle: 0,
            drills: None,
        })
    }

    /// Says whether the search goes on.
    fn round(&mut self, search: &mut Search<'a>) -> Result<bool, Halt> {
        search.pupil.study()?;
        let (candidate, unmet) = (
            search.pupil.candidate(&search.pupil.ranks, self.width),
            search.pupil.unmet(),
        );
        let outings = self.outings(search);
        let Tally {
            solved,
            stuck,
            has_taught,
        } = self.run(&candidate, &outings, &mut search.pupil)?;
        let (ranks, passed) = (search.pupil.ranks.len(), solved.len());
        tracing::debug!(
            self.width,
            ranks,
            passed,
            search.drills,
            "ran a list from plans"
        );
        tracing::trace!(sketch = candidate.sketch.to_text());
        let is_record = passed > search.record;
        (search.record, search.failed) = (search.record.max(passed), stuck);
        search.idle = if is_record { 0 } else { search.idle + 1 };
        if has_taught {
            if is_record && self.successes == 0 {
                self.keep_attempt(&candidate, passed)?;
            }
        } else if let Some(verified) = self.submit(&mut search.pupil, &candidate)? {
            if self
                .to_distil
                .as_ref()
                .is_none_or(|best| verified.is_better_than(&best.0))
            {
                self.to_distil = Some((
                    verified,
                    candidate,
                    distil::examples(&search.pupil.teacher.hints, &unmet),
                ));
            }
            if search.drills.is_some() {
                self.prune(&mut search.pupil, &solved)?;
                return Ok(false);
            }
            (search.drills, search.record) = (Some(DRILL_ROUNDS), 0);
            self.successes += 1;
        }
        if search.idle > 0 && search.idle.is_multiple_of(IDLE_ROUNDS) {
            search.pupil.start_afresh();
        }
        search.drills = search.drills.map(|left| left - 1);
        Ok(search
            .drills
            .map_or(search.idle < IDLE_ROUNDS * FRESH_STARTS, |left| left > 0))
    }

    fn may_widen(&self) -> bool {
        self.options.max_width == Width::Auto && self.width == 1
    }

    /// A list that sticks may still be the best attempt, or solve everything at the next width.
    fn keep_attempt(&mut self, candidate: &Candidate, passed: usize) -> Result<(), Halt> {
        self.incumbent
            .attempt(verify::attempt(self.setting, candidate, self.options)?);
        if self.may_widen() && passed >= self.setting.tasks().len() {
            self.reserve = Some(candidate.at_width(2));
        }
        Ok(())
    }

    /// The runs that stuck last, and then each problem under each order, the smallest first. Drills
    /// take new orders, and start some runs where a random walk ends.
    fn outings(&mut self, search: &Search) -> Vec<Outing> {
        let mut outings = search.failed.clone();
        for order in 0..ORDERS {
            for (problem, _) in self.setting.tasks() {
                outings.push(match search.drills {
                    None => Outing::in_order(problem, order, self.options.seed),
                    Some(_) => Outing {
                        problem,
                        seed: self.rng.u64(1..),
                        start: if order == 1 {
                            Start::Walk
                        } else {
                            Start::Initial
                        },
                    },
                });
            }
        }
        outings
    }

    /// Runs the candidate until enough runs have stuck, and learns from each of those.
    fn run(
        &self,
        candidate: &Candidate,
        outings: &[Outing],
        pupil: &mut Pupil<'a>,
    ) -> Result<Tally, Halt> {
        let (mut tally, mut effort, limits) = (Tally::default(), 0, &self.options.limits);
        for outing in outings {
            let is_new = tally.stuck.iter().all(|own| own.problem != outing.problem);
            let Some(task) = self.setting.training[outing.problem]
                .task()
                .filter(|_| is_new)
            else {
                continue;
            };
            let (from, run) = outing.run(task, candidate, ROUND_STATES, limits)?;
            effort += run.generated * u64::from(tally.has_taught);
            if run.is_solved() {
                tally.solved.push(*outing);
            } else {
                let way = verify::subgoals(task, from, &run);
                // A subproblem that takes the states of a whole run is as bad as one with no solution.
                let is_stuck = matches!(run.status, Status::Stuck(_))
                    || !outing.goes_on(
                        task,
                        candidate,
                        &way[way.len() - 1],
                        ROUND_STATES / 2,
                        limits,
                    )?;
                if is_stuck {
                    tally.has_taught |=
                        pupil
                            .teacher
                            .correct(outing.problem, task, &way, &candidate.sketch)?;
                    tally.stuck.push(*outing);
                }
            }
            if tally.has_taught && (tally.stuck.len() >= STUCK_RUNS || effort > EXTRA_STATES) {
                break;
            }
        }
        Ok(tally)
    }

    /// Offers a candidate that has passed the runs, and returns it if it leaves no problem unsolved.
    fn submit(
        &self,
        pupil: &mut Pupil<'a>,
        candidate: &Candidate,
    ) -> Result<Option<Verified>, Halt> {
        let (verified, unserved) = self.offer(candidate.clone())?;
        if let Some((problem, way)) = unserved
            && let Some(task) = self.setting.training[problem].task()
        {
            pupil
                .teacher
                .correct(problem, task, &way, &candidate.sketch)?;
        }
        Ok(verified.filter(Verified::is_whole))
    }

    fn offer(&self, candidate: Candidate) -> Result<verify::Assessed, Halt> {
        let (mut verified, unserved) = verify::assess(self.setting, candidate, self.options)?;
        if let Some(verified) = &mut verified {
            if verified.is_whole() && !self.incumbent.has_sketch() {
                tracing::info!("found a sketch from plans, which now takes the exam");
                self.incumbent.offer(Verified {
                    merit: Merit::UNKNOWN,
                    ..verified.clone()
                });
            }
            verified.merit = Merit {
                is_unproved: verified.merit.is_unproved,
                ..verify::exam(self.setting, &verified.candidate, self.options)?
            };
            let Candidate {
                sketch,
                cost,
                terms,
                ..
            } = &verified.candidate;
            tracing::info!(terms.width, sketch.width, cost, ?verified.merit, "found a sketch from plans");
            self.incumbent.offer(verified.clone());
        }
        Ok((verified, unserved))
    }

    /// Offers the list without the ranks that these runs do not need.
    fn prune(&self, pupil: &mut Pupil<'a>, outings: &[Outing]) -> Result<(), Halt> {
        let mut ranks = pupil.ranks.clone();
        for place in (0..ranks.len()).rev() {
            let shorter = fit::without(&ranks, place);
            if verify::solves_all(
                self.setting,
                &pupil.candidate(&shorter, self.width),
                outings,
                self.options,
            )? {
                ranks = shorter;
            }
        }
        if ranks != pupil.ranks {
            self.offer(pupil.candidate(&ranks, self.width))?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Halt> {
        if let Some((_, list, examples)) = self.to_distil.take()
            && let Some(fewer) = distil::distil(self.setting, &list, examples, self.options)?
        {
            self.offer(fewer)?;
        }
        Ok(())
    }
}

impl Seeker for PlanSeeker<'_> {
    fn take_turn(&mut self) -> Result<Turn, Halt> {
        // A wider search waits until the proof has come to its width, or the narrower one is in trouble.
        if self.width > self.incumbent.width() && !self.incumbent.doubts_width() {
            return Ok(Turn::Waiting);
        }
        let is_due = self.search.is_none()
            || self.rounds.is_multiple_of(RESERVE_ROUNDS)
            || self.incumbent.width() > self.width;
        if let Some(wider) = self.reserve.take_if(|_| is_due && self.successes == 0) {
            self.offer(wider)?;
        }
        let mut search = match self.search.take() {
            Some(search) => search,
            None if self.successes < PLAN_SUCCESSES && self.begun < PLAN_SEARCHES => {
                self.begin()?
            }
            None => return self.finish().map(|()| Turn::Done),
        };
        let goes_on = self.round(&mut search)?;
        let is_full = search.pupil.ranks.len() == PLAN_RANKS;
        self.search = goes_on.then_some(search);
        self.rounds += 1;
        if (self.width, self.rounds, self.successes) == (1, UNHINTED_ROUND, 0)
            && let Some(plain) = distil::without_hints(self.setting, self.width, self.options)?
        {
            self.offer(plain)?;
        }
        if self.may_widen() && self.successes == 0 && (is_full || self.rounds > UNHINTED_ROUND) {
            self.incumbent.doubt_width();
        }
        Ok(Turn::Worked)
    }

    fn share(&self) -> u32 {
        PLAN_SHARE * self.width as u32
    }

    fn ends(&self) -> bool {
        true
    }
}
