//! Looking for a small problem that a sketch solves, and on which it sticks without one rule.

use std::ops::Range;
use std::sync::OnceLock;

use crate::analysis::Explored;
use crate::made::{Family, Stressing};
use crate::report::explanation::{Failure, RuleUse, Saving};
use crate::search::{self, Algorithm, Options, Run, Status};
use crate::sketch::Sketch;
use crate::support::{InputError, Source};
use crate::task::{Model, State, Task};

/// A run without a rule is given up as far slower when it has generated this many times the states
/// of the run with it, and [`LEAST_STATES`] more: on a small problem even blind search is quick.
const SLOWDOWN: u64 = 20;
const LEAST_STATES: u64 = 200_000;

/// After so many runs that were given up, the larger problems would be no better.
const GIVEN_UP: usize = 3;

/// A rule may be needed only under some orders of successors. Each problem gets a few, and in the
/// second look so many that thirty problems have more runs than the learner's evaluation.
const ORDERS: Range<u64> = 0..2;
const MORE_ORDERS: Range<u64> = 2..8;

/// A run from one more state costs about as much as generating this many.
const STATES_PER_START: u64 = 500;

/// A run of the whole sketch.
pub(super) struct Ran<'a> {
    pub name: &'a str,
    pub task: &'a Task,
    pub run: Run,
}

/// What all rules of a sketch are tried on.
pub(super) struct Trials<'a> {
    sketch: &'a Sketch,
    /// The runs that solved their problems, the smallest first.
    solved: Vec<&'a Ran<'a>>,
    options: &'a Options,
    /// Where no problems can be made, the given ones have to do.
    family: Option<Family>,
    starts: OnceLock<Vec<(&'a Task, State)>>,
}

type Found = Result<Option<Failure>, InputError>;

impl<'a> Trials<'a> {
    pub fn new(sketch: &'a Sketch, runs: &'a [Ran<'a>], options: &'a Options) -> Self {
        let tasks = Vec::from_iter(runs.iter().map(|own| own.task));
        let family = |own: &&Task| Family::new(&own.domain, &tasks, None, &options.limits).ok();
        Self {
            sketch,
            solved: Vec::from_iter(runs.iter().filter(|own| own.run.is_solved())),
            options,
            family: tasks.first().and_then(family),
            starts: OnceLock::new(),
        }
    }

    /// Enters a failure without the rule; or else what it saves, and a failure at the next smaller
    /// width. A second, longer look is taken only if the first finds neither.
    pub fn find_need(&self, rule: usize, usage: &mut RuleUse) -> Result<(), InputError> {
        let mut without = self.sketch.clone();
        without.rules.remove(rule);
        let at = |max_width| Trial {
            all: self,
            without: &without,
            max_width,
        };
        let (own, mut rest) = (at(self.options.max_width), Vec::new());
        let narrower = (own.max_width > 1).then(|| at(own.max_width - 1));
        usage.failure = own.first_look(&mut rest)?;
        if let (None, Some(narrower)) = (&usage.failure, &narrower) {
            usage.narrower_failure = narrower.first_look(&mut Vec::new())?;
        }
        if usage.failure.is_none() && usage.narrower_failure.is_none() {
            usage.failure = own.second_look()?;
            if let (None, Some(narrower)) = (&usage.failure, &narrower) {
                usage.narrower_failure = narrower.second_look()?;
            }
        }
        let is_slower = |(whole, rest): &&(&Ran, Run)| {
            matches!(rest.status, Status::Limit(_))
                && rest.generated > SLOWDOWN * whole.run.generated
        };
        usage.slower = rest.iter().find(is_slower).map(|own| own.0.name.to_owned());
        usage.saving = saving(&rest).filter(|_| usage.failure.is_none());
        Ok(())
    }

    fn most_states(&self) -> u64 {
        self.options.max_generated.unwrap_or(u64::MAX)
    }

    /// The solvable states of the smallest problems, for as long as those can be enumerated.
    fn starts(&self) -> &[(&'a Task, State)] {
        self.starts.get_or_init(|| {
            let (mut starts, most) = (Vec::new(), (self.most_states() / STATES_PER_START) as usize);
            for &&Ran { name, task, .. } in &self.solved {
                let left = most - starts.len();
                let Ok(explored) = Explored::new(name, task, left, &self.options.limits) else {
                    break;
                };
                starts.extend(explored.alive_states().map(|state| (task, state)));
            }
            starts
        })
    }
}

/// The sketch without one rule, at one width.
struct Trial<'a, 'b> {
    all: &'b Trials<'a>,
    without: &'b Sketch,
    max_width: usize,
}

impl<'a> Trial<'a, '_> {
    /// The smaller of a given and a made problem. `rest` gets the runs under the first order.
    fn first_look(&self, rest: &mut Vec<(&'a Ran<'a>, Run)>) -> Found {
        let found = [self.on_given(ORDERS, rest)?, self.on_made()?];
        Ok(found.into_iter().flatten().min_by_key(|own| own.objects))
    }

    fn second_look(&self) -> Found {
        match self.on_other_starts()? {
            None => self.on_given(MORE_ORDERS, &mut Vec::new()),
            found => Ok(found),
        }
    }

    fn on_given(&self, orders: Range<u64>, rest: &mut Vec<(&'a Ran<'a>, Run)>) -> Found {
        let mut given_up = 0;
        for &whole in &self.all.solved {
            let states = SLOWDOWN * whole.run.generated + LEAST_STATES;
            for order in orders.clone() {
                let seed = self.all.options.seed.wrapping_add(order);
                let run = self.run(whole.task, self.without, seed, states)?;
                let failure = self.failure(whole.name, whole.task, seed, &run)?;
                given_up += usize::from(matches!(run.status, Status::Limit(_)));
                rest.extend((order == 0).then_some((whole, run)));
                if failure.is_some() || given_up == GIVEN_UP {
                    return Ok(failure);
                }
            }
        }
        Ok(None)
    }

    fn on_made(&self) -> Found {
        let Some(family) = &self.all.family else {
            return Ok(None);
        };
        let Options { seed, limits, .. } = self.all.options;
        let stressing = Stressing::new(self.max_width, *seed, limits);
        let found = family.separate(self.all.sketch, self.without, &stressing)?;
        found.map_or(Ok(None), |own| {
            self.on_written(&own.made.source, &own.made.task, own.seed)
        })
    }

    /// A sketch of scope `all` has rules for states that no run from an initial state meets.
    fn on_other_starts(&self) -> Found {
        let (Some(family), seed) = (&self.all.family, self.all.options.seed) else {
            return Ok(None);
        };
        let mut left = self.all.most_states();
        for (task, state) in self.all.starts() {
            let options = Options {
                max_segments: Some(1),
                ..self.options(seed, LEAST_STATES.min(left))
            };
            let run = search::siw_r_from(task, state, self.without, &options)?;
            left -= run.generated;
            if matches!(run.status, Status::Stuck(_))
                && let Some((source, task)) = family.restarted(task, state, &options.limits)
                && let Some(failure) = self.on_written(&source, &task, seed)?
            {
                return Ok(Some(failure));
            }
            if left == 0 || options.limits.check().is_err() {
                break;
            }
        }
        Ok(None)
    }

    fn on_written(&self, source: &Source, task: &Task, seed: u64) -> Found {
        let run = self.run(task, self.without, seed, u64::MAX)?;
        let (failure, pddl) = (
            self.failure(source.name(), task, seed, &run)?,
            source.text(),
        );
        Ok(failure.map(|own| Failure {
            pddl: Some(pddl.to_owned()),
            ..own
        }))
    }

    /// The failure, if the run has stuck and the whole sketch solves the problem in that order.
    fn failure(&self, name: &str, task: &Task, seed: u64, run: &Run) -> Found {
        let counts = matches!(run.status, Status::Stuck(_))
            && self.run(task, self.all.sketch, seed, u64::MAX)?.is_solved();
        Ok(counts.then(|| Failure {
            problem: name.to_owned(),
            objects: task.instance().objects().len(),
            seed,
            width: self.max_width,
            step: run.plan.actions().len(),
            pddl: None,
        }))
    }

    fn run(&self, task: &Task, sketch: &Sketch, seed: u64, states: u64) -> Result<Run, InputError> {
        search::solve(task, Algorithm::SiwR(sketch), &self.options(seed, states))
    }

    fn options(&self, seed: u64, states: u64) -> Options {
        Options {
            max_width: self.max_width,
            seed,
            max_generated: Some(states.min(self.all.most_states())),
            ..self.all.options.clone()
        }
    }
}

/// What a rule saves, by the measure by which the learner prices a sketch.
fn saving(runs: &[(&Ran, Run)]) -> Option<Saving> {
    let factor = |(whole, rest): &(&Ran, Run)| {
        let instance = whole.task.instance();
        rest.effort(instance) as f64 / whole.run.effort(instance) as f64
    };
    let searched = runs.iter().filter(|own| own.0.run.generated > 0);
    let most = searched
        .rev()
        .max_by(|one, other| factor(one).total_cmp(&factor(other)))?;
    let costs = runs
        .iter()
        .filter_map(|(whole, rest)| whole.run.cost.zip(rest.cost));
    let (with, without) = costs.fold((0.0, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
    Some(Saving {
        problem: most.0.name.to_owned(),
        search: factor(most),
        given_up: !most.1.is_solved(),
        plan_cost: if with > 0.0 { without / with } else { 1.0 },
    })
}
