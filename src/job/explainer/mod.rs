//! Asking why each rule is there: by running the sketch, and running it without the rule.

mod need;

use rayon::prelude::*;

use super::problem::Problem;
use crate::report::deeds::Deeds;
use crate::report::explanation::{Change, Example, Explanation, RuleUse};
use crate::report::html::Page;
use crate::report::results::CutPlan;
use crate::search::{self, Algorithm};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};
use crate::task::Model;
use need::{Ran, Trials};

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

impl Explainer {
    /// One that takes a second or so, for a report.
    pub(crate) fn brief() -> Self {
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
        let default = search::Options::default();
        let max_width = (self.max_width.or(sketch.width())).unwrap_or(default.max_width);
        let options = search::Options {
            max_width,
            seed: self.seed,
            limits: self.limits.clone(),
            max_generated: Some(self.max_generated),
            ..default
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
                run: search::solve(task, Algorithm::SiwR(sketch), &options)?,
            })
        };
        let runs: Vec<Ran> = tasks
            .par_iter()
            .map(run)
            .collect::<Result<_, InputError>>()?;
        let trials = Trials::new(sketch, &runs, &options);
        let rules = (0..sketch.rules().len()).into_par_iter().map(|rule| {
            let mut usage = usage(sketch, rule, &runs);
            trials.find_need(rule, &mut usage).map(|()| usage)
        });
        let rules = rules.collect::<Result<_, _>>()?;
        let solved = || runs.iter().filter(|own| own.run.is_solved());
        let kinds = |own: &&Ran| {
            rustc_hash::FxHashSet::from_iter(own.run.segments.iter().map(|own| own.rule)).len()
        };
        let sample = solved().rev().max_by_key(kinds);
        let mut deeds = Deeds::default();
        runs.iter().for_each(|own| deeds.add(own.task, &own.run));
        Ok(self.limits.check().map(|()| Explanation {
            sketch: sketch.clone(),
            deeds,
            max_width,
            total: runs.len(),
            solved: solved().count(),
            rules,
            sample: sample.map(|own| CutPlan::new(own.name, own.task, &own.run)),
        }))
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
