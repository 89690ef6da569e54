//! One search on one problem, from its file to its replayed plan.

use std::time::{Duration, Instant};

use serde::{Serialize, Serializer};

use super::attempt::Searched;
use super::benchmark::{Benchmark, for_reading};
use super::diagnosis::diagnose;
use super::error::Error;
use super::input::Input;
use super::methods::Applied;
use super::search::Search;
use crate::report::json;
use crate::report::results::{Attempt, AttemptStatus};
use crate::search::{self, Algorithm, Order, Run, Status};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};
use crate::task::{Model, Task, replay_within};

/// A plan that is found at the last moment has this long to be replayed.
const REPLAY_GRACE: Duration = Duration::from_secs(1);

const DEFAULT_WIDTH: usize = 2;

/// How to solve. Start from the default and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The search; by default SIW_R with a sketch, and IW without.
    pub search: Option<Search>,
    /// For SIW_Φ, the features of a lexicographic order; by default the rules induce the order.
    pub order: Vec<String>,
    /// The largest k for IW(k); by default the sketch's own width, else 2.
    pub max_width: Option<usize>,
    /// The time for each problem, reading included.
    pub time_limit: Option<Duration>,
    /// Whether to make each plan cheaper, within the same time.
    pub shorten: bool,
    /// Whether to give each plan as the search found it. By default it is shortened for a small
    /// share of the search's work.
    pub no_shorten: bool,
    /// Whether SIW_R goes on with BFWS where it sticks or is too slow.
    pub fallback: bool,
    /// 0 takes successors in their natural order; any other seed shuffles them.
    pub seed: u64,
    /// The limits that all problems share.
    pub limits: Limits,
}

impl SolveOptions {
    /// The options of a search that starts now.
    pub(super) fn for_search(&self, sketch: Option<&Sketch>) -> search::Options {
        let own_width = sketch.and_then(Sketch::width);
        search::Options {
            max_width: self.max_width.or(own_width).unwrap_or(DEFAULT_WIDTH),
            seed: self.seed,
            limits: (self.time_limit.into_iter()).fold(self.limits.afresh(), Limits::with_time),
            ..search::Options::default()
        }
    }
}

/// Solves problems of one domain with one search.
#[derive(Debug)]
pub struct Solver<'a> {
    pub(super) benchmark: &'a Benchmark,
    /// `None` also if the search takes no sketch.
    pub(super) sketch: Option<&'a Sketch>,
    pub(super) options: SolveOptions,
    search: Search,
    order: Option<Order>,
    ignores_sketch: bool,
}

/// A finished search. It serialises as [`Solution::to_json`].
pub struct Solution {
    /// What it came to.
    pub attempt: Attempt,
    /// The replayed plan, as the text of a plan file.
    pub plan: Option<String>,
    /// The limit that ended it, if one did.
    pub limit: Option<Limit>,
    /// What is odd in the problem's file, but was read all the same.
    pub warnings: Vec<String>,
    /// The problem and the run, unless a limit ended the reading.
    pub(super) searched: Option<(Task, Run)>,
}

impl<'a> Solver<'a> {
    /// A solver for the problems of `benchmark`.
    ///
    /// # Errors
    ///
    /// If the search lacks its sketch, or the order or the fallback does not fit it.
    pub fn new(
        benchmark: &'a Benchmark,
        sketch: Option<&'a Sketch>,
        options: SolveOptions,
    ) -> Result<Self, Error> {
        let default = sketch.map_or(Search::Iw, |_| Search::SiwR);
        let search = options.search.unwrap_or(default);
        let order = search.order(sketch, &options.order)?;
        if search.takes_sketch() && sketch.is_none() {
            return Err(Error::NoSketch);
        }
        if search == Search::Methods && sketch.is_some_and(|own| own.theorem.is_none()) {
            return Err(Error::NoMethods);
        }
        if options.fallback && search != Search::SiwR {
            return Err(Error::UnusedFallback);
        }
        Ok(Self {
            benchmark,
            sketch: sketch.filter(|_| search.takes_sketch()),
            options,
            search,
            order,
            ignores_sketch: sketch.is_some() && !search.takes_sketch(),
        })
    }

    /// What is amiss with the sketch. It runs all the same, since it may solve the problems at hand.
    pub fn warning(&self) -> Option<String> {
        if self.ignores_sketch {
            return Some("this search takes no sketch, so the sketch is not used".to_owned());
        }
        let follows_rules = matches!(self.search, Search::SiwR | Search::Policy);
        let sketch = self.sketch.filter(|_| follows_rules)?;
        match sketch.terminates(sketch.termination()) {
            Ok(answer) if answer.is_terminating() => None,
            Ok(_) => Some(
                "the sketch is not terminating (`check` shows the cycle); \
                 a run that returns to a state stops as stuck"
                    .to_owned(),
            ),
            Err(error) => Some(format!("termination is not checked: {error}")),
        }
    }

    /// Reads the problem and runs the search on it. The time limit covers both.
    ///
    /// BFWS uses all threads of the rayon pool. For many problems at once, use [`Self::validate`].
    ///
    /// # Errors
    ///
    /// If the problem cannot be read, or the sketch names something that it lacks.
    pub fn solve(&self, problem: &Input) -> Result<Solution, InputError> {
        self.solve_on(problem, true)
    }

    /// As [`Self::solve`]. Unless it `is_alone`, the other threads have problems of their own.
    pub(super) fn solve_on(&self, problem: &Input, is_alone: bool) -> Result<Solution, InputError> {
        let start = Instant::now();
        let mut options = self.options.for_search(self.sketch);
        options.is_parallel = is_alone;
        let algorithm = self.search.algorithm(self.sketch, self.order.as_ref());
        let algorithm = match algorithm.expect("a solver has the sketch that its search takes") {
            Algorithm::SiwR(sketch) if self.options.fallback => Algorithm::SiwRWithFallback(sketch),
            algorithm => algorithm,
        };
        let task = match self
            .benchmark
            .task_within(problem, &for_reading(&options.limits))
        {
            Ok(task) => task,
            Err(error) => {
                let limit = error.limit().ok_or(error)?;
                return Ok(Solution::unread(problem, limit, start.elapsed()));
            }
        };
        // Compiling the joins is part of preparing a problem, as grounding is for other planners.
        task.generator();
        let read_seconds = start.elapsed().as_secs_f64();
        tracing::debug!(problem = problem.name(), read_seconds, "searching");
        let mut applied = self
            .sketch
            .and_then(|own| Applied::new(own, &task, &options));
        let searching = start.elapsed().as_secs_f64();
        let run = match &mut applied {
            Some(own) if self.search == Search::Methods => own.follow(&options),
            Some(own) if self.options.fallback && own.is_covered() == Some(true) => {
                own.fall_back(&options)
            }
            _ => search::solve_unreplayed(&task, algorithm, &options),
        }?;
        let search_seconds = start.elapsed().as_secs_f64() - searching;
        let searched = Searched {
            problem: problem.name(),
            instance: task.instance(),
            algorithm,
            sketch: self.sketch,
            max_width: options.max_width,
        };
        let mut attempt = searched.attempt(&run, run.plan.actions().len());
        (attempt.read_seconds, attempt.search_seconds) = (read_seconds, search_seconds);
        if let Some(applied) = applied {
            attempt.premise_seconds = Some(searching - read_seconds);
            applied.tell(&run, &mut attempt);
        }
        let finished = match &run.status {
            Status::Stuck(_) if attempt.methods.is_some() => Ok(None),
            Status::Solved => self.finish(&task, &run, &options, &mut attempt),
            Status::Stuck(stuck) => {
                diagnose(
                    &task,
                    &run.plan,
                    &stuck.state,
                    &options.limits,
                    &mut attempt,
                );
                Ok(None)
            }
            Status::Limit(limit) => Err(*limit),
        };
        attempt.seconds = start.elapsed().as_secs_f64();
        tracing::debug!(
            problem = attempt.problem,
            status = attempt.status.word(),
            attempt.seconds
        );
        Ok(Solution {
            attempt,
            limit: finished.as_ref().err().copied(),
            plan: finished.unwrap_or_default(),
            warnings: task.warnings().to_vec(),
            searched: Some((task, run)),
        })
    }

    /// Replays the very plan that the user gets, which also gives its cost.
    fn finish(
        &self,
        task: &Task,
        run: &Run,
        options: &search::Options,
        attempt: &mut Attempt,
    ) -> Result<Option<String>, Limit> {
        let start = Instant::now();
        let shortened = match self.options.shorten {
            true => Some(search::improve(task, &run.plan, options)),
            false if self.options.no_shorten => None,
            false => search::improve_quickly(task, run, options),
        };
        attempt.shorten_seconds = Some(start.elapsed().as_secs_f64());
        let replay = |plan| replay_within(task, plan, &options.limits.with_grace(REPLAY_GRACE));
        let (plan, replayed) = match shortened.as_ref().map(|plan| (plan, replay(plan))) {
            None | Some((_, Ok(Err(_)))) => (&run.plan, replay(&run.plan)),
            Some(shortened) => {
                attempt.unshortened_length = Some(run.plan.actions().len());
                shortened
            }
        };
        let replayed = replayed.inspect_err(|limit| {
            attempt.status = AttemptStatus::Limit;
            attempt.explanation = Some(format!("{limit} while the plan was replayed"));
        });
        Ok(match replayed? {
            Ok(replayed) => {
                attempt.status = AttemptStatus::Solved;
                attempt.plan_length = Some(plan.actions().len());
                attempt.plan_cost = json::cost(replayed.cost);
                Some(plan.to_text(task, replayed.cost))
            }
            Err(invalid) => {
                attempt.explanation = Some(format!("the plan does not replay: {invalid}"));
                None
            }
        })
    }
}

impl Solution {
    fn unread(problem: &Input, limit: Limit, time: Duration) -> Self {
        let mut attempt = Attempt::failed(problem.name(), AttemptStatus::Limit, limit.to_string());
        (attempt.seconds, attempt.read_seconds) = (time.as_secs_f64(), time.as_secs_f64());
        Self {
            attempt,
            plan: None,
            limit: Some(limit),
            warnings: Vec::new(),
            searched: None,
        }
    }

    /// The fields of the attempt, and the steps of the plan as `plan`.
    pub fn to_json(&self) -> serde_json::Value {
        let steps = |plan| Vec::from_iter(str::lines(plan).filter(|line| !line.starts_with(';')));
        let mut object = serde_json::json!(self.attempt);
        object["plan"] = self.plan.as_deref().map(steps).into();
        object
    }
}

impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
