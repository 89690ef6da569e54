//! The iterations of the strategy: fit a list, run it, and learn from where it sticks.

use fastrand::Rng;
use rayon::prelude::*;

use super::descent::Descent;
use super::list::RankedList;
use super::ranks::{self, List};
use super::unhinted;
use crate::learn::candidate::Candidate;
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Width};
use crate::learn::steering::{
    EXTRA_STATES, FRESH_STARTS, IDLE_ROUNDS, ORDERS, PARALLEL_RUNS, PLAN_SEARCHES, PLAN_SUCCESSES,
    RESERVE_ROUNDS, ROUND_STATES, STUCK_RUNS, UNHINTED_ROUND,
};
use crate::learn::strategy::{Findings, Strategy};
use crate::learn::training::Setting;
use crate::learn::verify::{self, Rollout};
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
    reserve: Option<List>,
    /// The whole lists that it has handed in, with their widths. Searches often come to the same.
    whole: Vec<(List, usize)>,
    /// The descent from the last of those. It has the next steps.
    tidying: Option<Descent<'a>>,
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
    passed: usize,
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
            whole: Vec::new(),
            tidying: None,
            rng: Rng::with_seed(options.seed),
        }
    }

    fn begin(&mut self) -> Result<Search<'a>, Limit> {
        let mut list = RankedList::new(self.setting, self.options, self.rng.u64(..))?;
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
        })
    }

    /// Says whether the search goes on.
    fn round(&mut self, search: &mut Search<'a>, findings: &mut Findings) -> Result<bool, Halt> {
        search.list.refit()?;
        let list = search.list.list();
        let candidate = ranks::candidate(&list, self.setting, self.options, self.width);
        let rollouts = self.rollouts(search);
        let Rollouts {
            passed,
            stuck,
            has_hint,
        } = self.run(&candidate, &rollouts, &mut search.list)?;
        tracing::debug!(
            self.width,
            ranks = list.len(),
            passed,
            "ran a list from plans"
        );
        tracing::trace!(sketch = candidate.sketch.to_text());
        let is_record = passed > search.record;
        (search.record, search.failed) = (search.record.max(passed), stuck);
        search.idle = if is_record { 0 } else { search.idle + 1 };
        if has_hint {
            if (is_record || self.rounds == 0) && self.successes == 0 {
                // It may still be the best attempt, or solve everything at the next width.
                (findings.attempts).push(verify::attempt(self.setting, &candidate, self.options)?);
                let may_widen = self.options.max_width == Width::Auto && self.width == 1;
                if may_widen && passed >= self.setting.tasks().len() {
                    self.reserve = Some(list);
                }
            }
        } else if self.offer(list, self.width, Some(&mut search.list), findings)? {
            self.successes += 1;
            return Ok(false);
        }
        if search.idle > 0 && search.idle.is_multiple_of(IDLE_ROUNDS) {
            search.list.start_afresh();
        }
        Ok(search.idle < IDLE_ROUNDS * FRESH_STARTS)
    }

    /// The runs that stuck last, and then each problem under each order, the smallest first.
    fn rollouts(&self, search: &Search) -> Vec<Rollout> {
        let mut rollouts = search.failed.clone();
        for order in 0..ORDERS {
            let run = |(problem, _)| Rollout::in_order(problem, order, self.options.seed);
            rollouts.extend(self.setting.tasks().into_iter().map(run));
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
                    End::Solved => runs.passed += 1,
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
        let end = if is_stuck {
            End::Stuck(way)
        } else {
            End::CutShort
        };
        Ok((end, run.generated))
    }

    /// Hands in a list if it passes the checks, and says whether it is whole. If so it is tidied
    /// next. A `fitted` list learns from a state at which the width fails.
    fn offer(
        &mut self,
        list: List,
        width: usize,
        fitted: Option<&mut RankedList<'a>>,
        findings: &mut Findings,
    ) -> Result<bool, Halt> {
        let (setting, options, key) = (self.setting, self.options, (list, width));
        if self.whole.contains(&key) {
            return Ok(true);
        }
        let candidate = ranks::candidate(&key.0, setting, options, width);
        let (verified, unserved) = verify::assess(setting, candidate.clone(), options)?;
        let is_whole = verified.as_ref().is_some_and(|own| own.is_whole());
        if let Some(verified) = verified {
            let is_stopgap = width != self.width;
            let source = if is_stopgap {
                "a narrower list"
            } else {
                "a list"
            };
            verify::hand_in(setting, verified, source, options, findings)?;
            // Tidying at the next width is dear, and keeps this search from its own.
            let is_outrun =
                (findings.candidates.last()).is_some_and(|own| own.performance.is_none());
            if is_whole {
                self.tidying = (!(is_stopgap && is_outrun))
                    .then(|| Descent::new(setting, options, width, key.0.clone()));
                self.whole.push(key);
            }
        }
        if let (Some(list), Some((problem, way))) = (fitted, unserved)
            && let Some(task) = self.setting.training[problem].task()
        {
            list.oracle
                .correct(problem, task, &way, &candidate.sketch)?;
        }
        Ok(is_whole)
    }
}

impl Strategy for ListSearch<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        if let Some(descent) = &mut self.tidying {
            if !descent.advance(findings)? {
                self.tidying = None;
            }
            return Ok(true);
        }
        let (setting, options) = (self.setting, self.options);
        let is_due = self.search.is_none() || self.rounds.is_multiple_of(RESERVE_ROUNDS);
        if let Some(list) = self.reserve.take_if(|_| is_due && self.successes == 0) {
            self.offer(list, 2, None, findings)?;
            return Ok(true);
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
            && let Some(plain) = unhinted::cheapest(setting, self.width, options)?
            && let (Some(verified), _) = verify::assess(setting, plain, options)?
        {
            verify::hand_in(
                setting,
                verified,
                "the measures of the goal",
                options,
                findings,
            )?;
        }
        Ok(true)
    }
}
