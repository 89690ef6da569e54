//! The iterations of the strategy: fit a list, run it, and learn from where it sticks.

use fastrand::Rng;
use rayon::prelude::*;

use super::list::RankedList;
use super::{fit, unhinted};
use crate::learn::candidate::Candidate;
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Width};
use crate::learn::steering::{
    EXTRA_STATES, FRESH_STARTS, IDLE_ROUNDS, ORDERS, PARALLEL_RUNS, PLAN_SEARCHES, PLAN_SUCCESSES,
    RANDOM_ROUNDS, RESERVE_ROUNDS, ROUND_STATES, STUCK_RUNS, UNHINTED_ROUND,
};
use crate::learn::strategy::{Findings, Strategy};
use crate::learn::training::Setting;
use crate::learn::verify::{self, Rollout, Start};
use crate::search::Status;
use crate::support::Limit;
use crate::task::{State, Task};

pub struct ListSearch<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    width: usize,
    search: Option<Search<'a>>,
    /// The searches that have begun, and those that have found a sketch.
    begun: usize,
    successes: usize,
    rounds: usize,
    /// The list that came nearest. While none succeeds, it is now and then tried at the next width.
    reserve: Option<Candidate>,
    /// The whole sketches that it has handed in, as text. Searches often come to the same.
    offered: Vec<String>,
    rng: Rng,
}

/// One search, with plans and hints of its own.
struct Search<'a> {
    list: RankedList<'a>,
    /// The runs that stuck last. They are tried first.
    failed: Vec<Rollout>,
    /// The most runs that a list has passed, and the rounds since.
    record: usize,
    idle: usize,
    /// Once a list has solved every problem: the rounds that are left for randomised runs.
    random_rounds: Option<usize>,
}

enum End {
    Solved,
    /// With the subgoals on its way.
    Stuck(Vec<State>),
    CutShort,
}

/// What the runs of one list came to.
#[derive(Default)]
struct Rollouts {
    solved: Vec<Rollout>,
    stuck: Vec<Rollout>,
    /// Whether a run that stuck gave a hint.
    has_hint: bool,
}

impl<'a> ListSearch<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, width: usize) -> Self {
        Self {
            setting,
            options,
            width,
            search: None,
            begun: 0,
            successes: 0,
            rounds: 0,
            reserve: None,
            offered: Vec::new(),
            rng: Rng::with_seed(options.seed),
        }
    }

    fn begin(&mut self) -> Result<Search<'a>, Limit> {
        let mut list = RankedList::new(self.setting, self.options, self.width, self.rng.u64(..))?;
        // Without features from plans, a search that has failed needs more of the grammar's.
        let level = if self.options.grammar.from_plans {
            0
        } else {
            self.begun - self.successes
        };
        list.add_grammar(level as u32)?;
        self.begun += 1;
        Ok(Search {
            list,
            failed: Vec::new(),
            record: 0,
            idle: 0,
            random_rounds: None,
        })
    }

    /// Says whether the search goes on.
    fn round(&mut self, search: &mut Search<'a>, findings: &mut Findings) -> Result<bool, Halt> {
        search.list.refit()?;
        let candidate = search.list.candidate(&search.list.ranks, self.width);
        let rollouts = self.rollouts(search);
        let Rollouts {
            solved,
            stuck,
            has_hint,
        } = self.run(&candidate, &rollouts, &mut search.list)?;
        let (ranks, passed) = (search.list.ranks.len(), solved.len());
        tracing::debug!(
            self.width,
            ranks,
            passed,
            search.random_rounds,
            "ran a list from plans"
        );
        tracing::trace!(sketch = candidate.sketch.to_text());
        let is_record = passed > search.record;
        (search.record, search.failed) = (search.record.max(passed), stuck);
        search.idle = if is_record { 0 } else { search.idle + 1 };
        if has_hint {
            if (is_record || self.rounds == 0) && self.successes == 0 {
                self.keep_attempt(&candidate, passed, findings)?;
            }
        } else if self.offer(&candidate, "a list", Some(&mut search.list), findings)? {
            if search.random_rounds.is_some() {
                self.prune(&search.list, &solved, findings)?;
                return Ok(false);
            }
            (search.random_rounds, search.record) = (Some(RANDOM_ROUNDS), 0);
            self.successes += 1;
        }
        if search.idle > 0 && search.idle.is_multiple_of(IDLE_ROUNDS) {
            search.list.start_afresh();
        }
        search.random_rounds = search.random_rounds.map(|left| left - 1);
        Ok(search
            .random_rounds
            .map_or(search.idle < IDLE_ROUNDS * FRESH_STARTS, |left| left > 0))
    }

    /// A list that sticks may still be the best attempt, or solve everything at the next width.
    fn keep_attempt(
        &mut self,
        candidate: &Candidate,
        passed: usize,
        findings: &mut Findings,
    ) -> Result<(), Halt> {
        findings
            .attempts
            .push(verify::attempt(self.setting, candidate, self.options)?);
        let may_widen = self.options.max_width == Width::Auto && self.width == 1;
        if may_widen && passed >= self.setting.tasks().len() {
            self.reserve = Some(candidate.at_width(2));
        }
        Ok(())
    }

    /// The runs that stuck last, and then each problem under each order, the smallest first.
    /// Randomised rounds take new orders, and start some runs where a random walk ends.
    fn rollouts(&mut self, search: &Search) -> Vec<Rollout> {
        let mut rollouts = search.failed.clone();
        for order in 0..ORDERS {
            for (problem, _) in self.setting.tasks() {
                rollouts.push(match search.random_rounds {
                    None => Rollout::in_order(problem, order, self.options.seed),
                    Some(_) => Rollout {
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
        rollouts
    }

    /// Runs the candidate until enough runs have stuck, and learns from each of those.
    fn run(
        &self,
        candidate: &Candidate,
        rollouts: &[Rollout],
        list: &mut RankedList<'a>,
    ) -> Result<Rollouts, Halt> {
        let (mut runs, mut effort) = (Rollouts::default(), 0);
        for batch in rollouts.chunks(PARALLEL_RUNS) {
            let ends = batch
                .par_iter()
                .map(|rollout| self.end_of(candidate, rollout));
            for (rollout, (end, generated)) in
                batch.iter().zip(ends.collect::<Result<Vec<_>, _>>()?)
            {
                effort += generated * u64::from(runs.has_hint);
                match end {
                    _ if runs.stuck.iter().any(|own| own.problem == rollout.problem) => {}
                    End::Solved => runs.solved.push(*rollout),
                    End::Stuck(way) => {
                        let (problem, task) = (rollout.problem, self.task(rollout));
                        runs.has_hint |=
                            list.oracle
                                .correct(problem, task, &way, &candidate.sketch)?;
                        runs.stuck.push(*rollout);
                    }
                    End::CutShort => {}
                }
                if runs.has_hint && (runs.stuck.len() >= STUCK_RUNS || effort > EXTRA_STATES) {
                    return Ok(runs);
                }
            }
        }
        Ok(runs)
    }

    fn task(&self, rollout: &Rollout) -> &'a Task {
        let task = self.setting.training[rollout.problem].task();
        task.expect("rollouts are made of PDDL problems")
    }

    /// How a run ends, and the states that it generates.
    fn end_of(&self, candidate: &Candidate, rollout: &Rollout) -> Result<(End, u64), Halt> {
        let (task, limits) = (self.task(rollout), &self.options.limits);
        let (from, run) = rollout.run(task, candidate, ROUND_STATES, limits)?;
        if run.is_solved() {
            return Ok((End::Solved, run.generated));
        }
        let way = verify::subgoals(task, from, &run);
        // A subproblem that takes the states of a whole run is as bad as one with no solution.
        let is_stuck = matches!(run.status, Status::Stuck(_))
            || !rollout.goes_on(
                task,
                candidate,
                &way[way.len() - 1],
                ROUND_STATES / 2,
                limits,
            )?;
        Ok((
            if is_stuck {
                End::Stuck(way)
            } else {
                End::CutShort
            },
            run.generated,
        ))
    }

    /// Hands in a candidate if it passes the checks, and says whether it is whole. A `list`
    /// learns from a state at which the width fails.
    fn offer(
        &mut self,
        candidate: &Candidate,
        source: &str,
        list: Option<&mut RankedList<'a>>,
        findings: &mut Findings,
    ) -> Result<bool, Halt> {
        let text = candidate.sketch.to_text();
        if self.offered.contains(&text) {
            return Ok(true);
        }
        let (verified, unserved) = verify::assess(self.setting, candidate.clone(), self.options)?;
        let is_whole = verified.as_ref().is_some_and(|own| own.is_whole());
        self.offered
            .extend((is_whole && unserved.is_none()).then_some(text));
        if let Some(verified) = verified {
            verify::hand_in(self.setting, verified, source, self.options, findings)?;
        }
        if let (Some(list), Some((problem, way))) = (list, unserved)
            && let Some(task) = self.setting.training[problem].task()
        {
            list.oracle
                .correct(problem, task, &way, &candidate.sketch)?;
        }
        Ok(is_whole)
    }

    /// Offers the list without the ranks that these runs do not need.
    fn prune(
        &mut self,
        list: &RankedList<'a>,
        rollouts: &[Rollout],
        findings: &mut Findings,
    ) -> Result<(), Halt> {
        let mut ranks = list.ranks.clone();
        for place in (0..ranks.len()).rev() {
            let shorter = fit::without(&ranks, place);
            if self.solves_all(&list.candidate(&shorter, self.width), rollouts)? {
                ranks = shorter;
            }
        }
        if ranks != list.ranks {
            self.offer(
                &list.candidate(&ranks, self.width),
                "a pruned list",
                None,
                findings,
            )?;
        }
        Ok(())
    }

    fn solves_all(&self, candidate: &Candidate, rollouts: &[Rollout]) -> Result<bool, Halt> {
        for batch in rollouts.chunks(PARALLEL_RUNS) {
            let runs = batch.par_iter().map(|own| {
                own.run(
                    self.task(own),
                    candidate,
                    ROUND_STATES,
                    &self.options.limits,
                )
            });
            if !runs
                .collect::<Result<Vec<_>, _>>()?
                .iter()
                .all(|(_, run)| run.is_solved())
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Strategy for ListSearch<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        let is_due = self.search.is_none() || self.rounds.is_multiple_of(RESERVE_ROUNDS);
        if let Some(wider) = self.reserve.take_if(|_| is_due && self.successes == 0) {
            self.offer(&wider, "a narrower list", None, findings)?;
        }
        let is_over = self.successes == PLAN_SUCCESSES || self.begun == PLAN_SEARCHES;
        let mut search = match self.search.take() {
            Some(search) => search,
            None if is_over || self.setting.tasks().is_empty() => {
                return Ok(false);
            }
            None => self.begin()?,
        };
        self.search = self.round(&mut search, findings)?.then_some(search);
        self.rounds += 1;
        if (self.width, self.rounds, self.successes) == (1, UNHINTED_ROUND, 0)
            && self.options.grammar.from_plans
            && let Some(plain) = unhinted::cheapest(self.setting, self.width, self.options)?
        {
            self.offer(&plain, "the measures of the goal", None, findings)?;
        }
        Ok(true)
    }
}
