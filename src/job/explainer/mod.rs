//! Asking why each rule is there: by running the sketch, and running it without the rule.

use rayon::prelude::*;

use super::problem::Problem;
use crate::made::{Family, Stressing};
use crate::report::explanation::{Change, Example, Explanation, Failure, RuleUse, Saving};
use crate::report::html::Page;
use crate::report::results::CutPlan;
use crate::search::{self, Algorithm, Run, Status};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};
use crate::task::{Model, Task};

/// A run without a rule is given up as far slower when it has generated this many times the states
/// of the run with it, and [`LEAST_STATES`] more: on a small problem even blind search is quick.
const SLOWDOWN: u64 = 20;
const LEAST_STATES: u64 = 200_000;

/// A rule may be needed only under some orders of successors, so each problem gets this many.
const ORDERS: u64 = 2;

/// Explains the rules of a sketch. Start from the default and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explainer {
    /// The largest k for IW(k); by default the sketch's own width, else 2.
    pub max_width: Option<usize>,
    /// The first order of successors.
    pub seed: u64,
    /// Only this many problems are run, the smallest.
    pub max_problems: usize,
    /// A run is given up after generating this many states.
    pub max_generated: u64,
    /// When to give up altogether.
    pub limits: Limits,
}

impl Default for Explainer {
    fn default() -> Self {
        Self {
            max_width: None,
            seed: 0,
            max_problems: usize::MAX,
            // Some seconds.
            max_generated: 20_000_000,
            limits: Limits::default(),
        }
    }
}

/// A run of the whole sketch.
struct Ran<'a> {
    name: &'a str,
    task: &'a Task,
    run: Run,
}

impl Explainer {
    /// One that takes a second or so, for a report.
    pub fn brief() -> Self {
        Self {
            max_problems: 8,
            max_generated: 500_000,
            ..Self::default()
        }
    }

    /// Runs the sketch on those of the problems that are in PDDL, and looks among them, and among
    /// problems made like them, for a small one that fails without each rule.
    ///
    /// # Errors
    ///
    /// If a feature names something that the domain lacks. The inner error is a limit that ended it.
    pub fn explain(
        &self,
        sketch: &Sketch,
        problems: &[Problem],
    ) -> Result<Result<Explanation, Limit>, InputError> {
        let max_width = self
            .max_width
            .or(sketch.width())
            .unwrap_or(search::Options::default().max_width);
        let this = Self {
            max_width: Some(max_width),
            ..self.clone()
        };
        let mut tasks = Vec::from_iter(
            problems
                .iter()
                .filter_map(|own| Some((own.name(), own.task()?))),
        );
        tasks.sort_by_key(|own| own.1.instance().objects().len());
        tasks.truncate(self.max_problems);
        let run = |&(name, task)| {
            Ok(Ran {
                name,
                task,
                run: this.run(task, sketch, self.seed, self.max_generated)?,
            })
        };
        let runs: Vec<Ran> = tasks
            .par_iter()
            .map(run)
            .collect::<Result<_, InputError>>()?;
        let examples = Vec::from_iter(tasks.iter().map(|own| own.1));
        // Where no problems can be made, the given ones have to do.
        let family = (examples.first())
            .and_then(|own| Family::new(&own.domain, &examples, None, &self.limits).ok());
        let narrower = (max_width > 1).then(|| Self {
            max_width: Some(max_width - 1),
            ..self.clone()
        });
        let rules = (0..sketch.rules().len()).into_par_iter().map(|rule| {
            let mut usage = usage(sketch, rule, &runs);
            let mut without = sketch.clone();
            without.rules.remove(rule);
            let sketches = [sketch, &without];
            (usage.failure, usage.slower) = this.failure(sketches, &runs, family.as_ref())?;
            if usage.failure.is_none() {
                usage.saving = this.saving(&without, &runs)?;
                if let Some(narrower) = &narrower {
                    usage.narrower_failure = narrower.failure(sketches, &runs, family.as_ref())?.0;
                }
            }
            Ok::<_, InputError>(usage)
        });
        let rules = rules.collect::<Result<_, _>>()?;
        let solved = || runs.iter().filter(|own| own.run.is_solved());
        let kinds = |own: &&Ran| {
            rustc_hash::FxHashSet::from_iter(own.run.segments.iter().map(|own| own.rule)).len()
        };
        let sample = solved().rev().max_by_key(kinds);
        Ok(self.limits.check().map(|()| Explanation {
            sketch: sketch.clone(),
            max_width,
            total: runs.len(),
            solved: solved().count(),
            rules,
            sample: sample.map(|own| CutPlan::new(own.name, own.task, &own.run)),
        }))
    }

    fn run(&self, task: &Task, sketch: &Sketch, seed: u64, states: u64) -> Result<Run, InputError> {
        let default = search::Options::default();
        let options = search::Options {
            max_width: self.max_width.unwrap_or(default.max_width),
            seed,
            limits: self.limits.clone(),
            max_generated: Some(states),
            ..default
        };
        search::solve(task, Algorithm::SiwR(sketch), &options)
    }

    /// What the rule saves, by the measure by which the learner tidies a sketch.
    fn saving(&self, without: &Sketch, runs: &[Ran]) -> Result<Option<Saving>, InputError> {
        let (mut most, mut costs) = (None::<(f64, &str, bool)>, [0.0; 2]);
        for Ran {
            name,
            task,
            run: whole,
        } in runs
        {
            let Some(cost) = whole.cost.filter(|_| whole.generated > 0) else {
                continue;
            };
            let states = (SLOWDOWN * whole.effort()).min(self.max_generated);
            let rest = self.run(task, without, self.seed, states)?;
            if let Some(other) = rest.cost {
                costs = [costs[0] + cost, costs[1] + other];
            }
            let factor = rest.effort() as f64 / whole.effort() as f64;
            if most.is_none_or(|most| factor > most.0) {
                most = Some((factor, name, !rest.is_solved()));
            }
        }
        Ok(most.map(|(search, problem, given_up)| Saving {
            problem: problem.to_owned(),
            search,
            given_up,
            plan_cost: if costs[0] > 0.0 {
                costs[1] / costs[0]
            } else {
                1.0
            },
        }))
    }

    /// A small problem that only the whole sketch solves, and one that is far slower without the rule.
    fn failure(
        &self,
        [sketch, without]: [&Sketch; 2],
        runs: &[Ran],
        family: Option<&Family>,
    ) -> Result<(Option<Failure>, Option<String>), InputError> {
        let (mut smallest, mut slower) = (None, None);
        // The failure, if the run has stuck and the whole sketch solves the problem in that order.
        let failure = |name: &str, task: &Task, seed, run: &Run| -> Result<_, InputError> {
            let is_stuck = matches!(run.status, Status::Stuck(_));
            let counts = is_stuck
                && self
                    .run(task, sketch, seed, self.max_generated)?
                    .is_solved();
            Ok(counts.then(|| Failure {
                problem: name.to_owned(),
                objects: task.instance().objects().len(),
                seed,
                width: self.max_width.unwrap_or_default(),
                step: run.plan.actions().len(),
                pddl: None,
            }))
        };
        'given: for own in runs.iter().filter(|own| own.run.is_solved()) {
            let states = (SLOWDOWN * own.run.generated + LEAST_STATES).min(self.max_generated);
            for seed in (0..ORDERS).map(|order| self.seed.wrapping_add(order)) {
                let run = self.run(own.task, without, seed, states)?;
                smallest = failure(own.name, own.task, seed, &run)?;
                let is_slower =
                    matches!(run.status, Status::Limit(_)) && states > SLOWDOWN * own.run.generated;
                slower = slower.or(is_slower.then(|| own.name.to_owned()));
                if smallest.is_some() {
                    break 'given;
                }
            }
        }
        let Some(family) = family else {
            return Ok((smallest, slower));
        };
        let stressing = Stressing::new(self.max_width.unwrap_or_default(), self.seed, &self.limits);
        let found = family.stress(without, &stressing)?.counterexample;
        if let Some(found) = found.filter(|own| own.made.breaks.is_empty())
            && let Some(made) = failure(
                found.made.source.name(),
                &found.made.task,
                found.seed,
                &found.run,
            )?
            && (smallest.as_ref()).is_none_or(|given| made.objects < given.objects)
        {
            let pddl = Some(found.made.source.text().to_owned());
            smallest = Some(Failure { pddl, ..made });
        }
        Ok((smallest, slower))
    }
}

/// How often the rule fires, and where it does so first.
fn usage(sketch: &Sketch, rule: usize, runs: &[Ran]) -> RuleUse {
    let mut usage = RuleUse::default();
    for Ran { name, task, run } in runs {
        let places = (0..run.segments.len()).filter(|&own| run.segments[own].rule == Some(rule));
        let places = Vec::from_iter(places);
        usage.fired += places.len();
        usage.problems += usize::from(!places.is_empty());
        let (Some(&place), None) = (places.first(), &usage.example) else {
            continue;
        };
        let (before, segment) = (run.segments[..place].last(), &run.segments[place]);
        let (start, values) = before.map_or((0, &run.initial_values), |own| (own.end, &own.values));
        let (earlier, actions) = run.plan.actions()[..segment.end].split_at(start);
        let from = earlier
            .iter()
            .fold(task.initial_state(), |at, own| task.apply(&at, own));
        let to = actions
            .iter()
            .fold(from.clone(), |at, own| task.apply(&at, own));
        usage.example = Some(Example {
            problem: (*name).to_owned(),
            start,
            actions: Vec::from_iter(actions.iter().map(|own| task.action_name(own))),
            features: Change::all(
                sketch,
                rule,
                task.instance(),
                [(&from, values), (&to, &segment.values)],
            ),
        });
    }
    usage
}

impl Explanation {
    /// A self-contained web page.
    pub fn to_html(&self) -> String {
        let page = Page {
            title: &Page::title_for(&self.sketch),
            sketch: Some(&self.sketch),
            explanation: Some(self),
            ..Page::default()
        };
        page.render()
    }
}
