//! The iterations of the strategy: fit a list, run it, and learn from where it sticks.

use fastrand::Rng;
use rayon::prelude::*;

use super::list::RankedList;
use super::ranks::{self, List};
use crate::learn::candidate::{Candidate, Verified};
use crate::learn::halt::Halt;
use crate::learn::judge::{Judge, Trial};
use crate::learn::options::Options;
use crate::learn::steering::{
    EXTRA_STATES, FRESH_STARTS, IDLE_ROUNDS, ORDERS, PARALLEL_RUNS, PLAN_SEARCHES, PLAN_SUCCESSES,
    ROUND_STATES, STUCK_RUNS,
};
use crate::learn::strategy::{Brief, Findings, Strategy};
use crate::learn::training::Setting;
use crate::learn::verify::{self, Rollout};
use crate::search::Status;
use crate::support::Limit;
use crate::task::State;

pub struct ListSearch<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    width: usize,
    search: Option<Search<'a>>,
    /// The last search that succeeded, and the size of the panel then. It goes on if that grows.
    resting: Option<(Search<'a>, usize)>,
    /// The searches that have begun, and those that have found a sketch.
    begun: usize,
    successes: usize,
    /// The whole lists that it has handed in. Searches often come to the same.
    whole: Vec<List>,
    rng: Rng,
}

/// One search, with plans and hints of its own.
struct Search<'a> {
    list: RankedList<'a>,
    /// The runs that stuck last. They are tried first.
    failed: Vec<Rollout<'a>>,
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
struct Rollouts<'a> {
    passed: usize,
    stuck: Vec<Rollout<'a>>,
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
            resting: None,
            whole: Vec::new(),
            rng: Rng::with_seed(options.seed),
        }
    }

    fn begin(&mut self, judge: &Judge<'a>) -> Result<Search<'a>, Limit> {
        let made = Vec::from_iter(judge.made().iter().map(|own| (own.problem, own.task)));
        let mut list = RankedList::new(self.setting, &made, self.options, self.rng.u64(..))?;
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

    /// Fits a list and runs it: on the user's problems, and if it solves those, on the made ones.
    /// Says whether it solves all.
    fn round(
        &mut self,
        search: &mut Search<'a>,
        judge: &Judge<'a>,
        findings: &mut Findings,
    ) -> Result<bool, Halt> {
        let (setting, options) = (self.setting, self.options);
        search.list.refit()?;
        let list = search.list.list();
        let candidate = ranks::candidate(&list, setting, options, self.width);
        let (mut own, mut made): (Vec<_>, Vec<_>) =
            (search.failed.iter()).partition(|own| own.problem < setting.training.len());
        for seed in (0..ORDERS).map(|order| verify::order_seed(order, options.seed)) {
            let rollout = |(problem, task)| Rollout {
                problem,
                task,
                seed,
            };
            own.extend(setting.tasks().into_iter().map(rollout));
        }
        made.extend(judge.made().iter().map(Trial::rollout));
        let mut runs = Rollouts::default();
        self.run(&candidate, &own, &mut runs, &mut search.list)?;
        let solves_own = !runs.has_hint;
        if solves_own {
            self.run(&candidate, &made, &mut runs, &mut search.list)?;
        }
        let passed = runs.passed;
        tracing::debug!(self.width, ranks = list.len(), passed, "ran a list");
        tracing::trace!(sketch = candidate.sketch.to_text());
        let is_record = passed > search.record;
        (search.record, search.failed) = (search.record.max(passed), runs.stuck);
        search.idle = if is_record { 0 } else { search.idle + 1 };
        if !runs.has_hint {
            return self.offer(list, candidate, &mut search.list, judge, findings);
        }
        if is_record && findings.rival.is_none() {
            (findings.attempts).push(verify::attempt(setting, &candidate, options)?);
        }
        // A list that nearly works may be the best so far, if only with the margin of the judge.
        let has_margin = self.width < judge.width && passed >= setting.tasks().len();
        if solves_own || is_record && has_margin {
            let mut own = Verified::unchecked(candidate);
            let rival = findings.rival.as_ref();
            own.is_unproved = rival.is_some_and(|rival| rival.is_unproved);
            if (rival.is_none() || judge.race(&mut own, rival, &options.limits)?)
                && let Some(found) = verify::certify(setting, &own, judge.width, options)?
            {
                findings.hand_in(found, "a list that nearly works", judge, &options.limits)?;
            }
        }
        Ok(false)
    }

    /// Runs the candidate until enough runs have stuck, and learns from each of those.
    fn run(
        &self,
        candidate: &Candidate,
        rollouts: &[Rollout<'a>],
        runs: &mut Rollouts<'a>,
        list: &mut RankedList<'a>,
    ) -> Result<(), Halt> {
        let mut effort = 0;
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
                        let (problem, task) = (rollout.problem, rollout.task);
                        runs.has_hint |=
                            list.oracle
                                .correct(problem, task, &way, &candidate.sketch)?;
                        runs.stuck.push(*rollout);
                    }
                    End::CutShort => {}
                }
                if runs.has_hint && (runs.stuck.len() >= STUCK_RUNS || effort > EXTRA_STATES) {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// How a run ends, and the states that it generates.
    fn end_of(&self, candidate: &Candidate, rollout: &Rollout) -> Result<(End, u64), Halt> {
        let (task, limits) = (rollout.task, &self.options.limits);
        let run = rollout.run(candidate, ROUND_STATES, limits)?;
        if run.is_solved() {
            return Ok((End::Solved, run.generated));
        }
        let way = verify::subgoals(task, &run);
        // A subproblem that takes the states of a whole run is as bad as one with no solution.
        let is_stuck = matches!(run.status, Status::Stuck(_))
            || !rollout.goes_on(candidate, &way[way.len() - 1], ROUND_STATES / 2, limits)?;
        let end = if is_stuck {
            End::Stuck(way)
        } else {
            End::CutShort
        };
        Ok((end, run.generated))
    }

    /// Hands in a list if it passes the checks, and says whether it is whole. The fit learns from a
    /// state at which the width fails.
    fn offer(
        &mut self,
        list: List,
        candidate: Candidate,
        fitted: &mut RankedList<'a>,
        judge: &Judge,
        findings: &mut Findings,
    ) -> Result<bool, Halt> {
        let (setting, options) = (self.setting, self.options);
        if self.whole.contains(&list) {
            return Ok(true);
        }
        let (mut found, unserved) = verify::assess(setting, candidate.clone(), options)?;
        if unserved.is_some() && self.width < judge.width {
            found = verify::certify(
                setting,
                &Verified::unchecked(candidate.clone()),
                judge.width,
                options,
            )?;
        }
        let is_whole = found.as_ref().is_some_and(Verified::is_whole);
        self.whole.extend(is_whole.then_some(list));
        if let Some(found) = found {
            findings.hand_in(found, "a list", judge, &options.limits)?;
        }
        if let Some((problem, way)) = unserved
            && let Some(task) = setting.training[problem].task()
        {
            (fitted.oracle).correct(problem, task, &way, &candidate.sketch)?;
        }
        Ok(is_whole)
    }
}

impl<'a> Strategy<'a> for ListSearch<'a> {
    fn advance(&mut self, brief: &Brief<'_, 'a>, findings: &mut Findings) -> Result<bool, Halt> {
        let (judge, size) = (brief.judge, brief.judge.panel.len());
        if let Some((search, _)) = self.resting.take_if(|own| own.1 < size) {
            self.successes -= 1;
            self.search = Some(Search {
                record: 0,
                idle: 0,
                ..search
            });
        }
        let is_over = self.successes >= PLAN_SUCCESSES || self.begun == PLAN_SEARCHES;
        let mut search = match self.search.take() {
            Some(search) => search,
            None if is_over || self.setting.tasks().is_empty() => return Ok(false),
            None => self.begin(judge)?,
        };
        if self.round(&mut search, judge, findings)? {
            (self.resting, self.successes) = (Some((search, size)), self.successes + 1);
        } else if search.idle < IDLE_ROUNDS * FRESH_STARTS {
            if search.idle > 0 && search.idle.is_multiple_of(IDLE_ROUNDS) {
                search.list.start_afresh();
            }
            self.search = Some(search);
        }
        Ok(true)
    }
}
