//! The training problems, each with the plans of `--traces` that belong to it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::inputs::{DomainInput, Input, NamedTask};
use super::{Context, Error};
use crate::learn::Training;
use crate::support::InputError;
use crate::task::{Plan, Task, replay};

pub(super) struct TrainingSet {
    /// There is at least one.
    pub tasks: Vec<NamedTask>,
    plans: Vec<Vec<Plan>>,
}

impl TrainingSet {
    pub fn load(
        domain: &DomainInput,
        train: &[PathBuf],
        traces: &[PathBuf],
        context: &Context,
    ) -> Result<Self, Error> {
        let problems = domain.train(train)?;
        let tasks = domain.load(&problems, context)?;
        let (plans, orphans) = plans_by_problem(domain, traces, &problems, &tasks)?;
        // To train on a few of a domain's problems is no reason to hear about its other plans.
        if train.is_empty() || !traces.is_empty() {
            context.warn_of_many(orphans.iter().map(|name| {
                format!("{name}: no training problem has this file stem, so the plan is not used")
            }));
        }
        let count = plans.iter().map(Vec::len).sum::<usize>();
        tracing::debug!(
            problems = tasks.len(),
            plans = count,
            "read the training set"
        );
        Ok(Self { tasks, plans })
    }

    pub fn training(&self) -> Vec<Training<'_>> {
        let pairs = self.tasks.iter().zip(self.plans.iter().cloned());
        pairs
            .map(|(NamedTask { task, .. }, plans)| Training::Task { task, plans })
            .collect()
    }
}

/// The plans of each training problem, all replayed, and the names of the plans without one.
fn plans_by_problem(
    domain: &DomainInput,
    traces: &[PathBuf],
    train: &[Input],
    tasks: &[NamedTask],
) -> Result<(Vec<Vec<Plan>>, Vec<String>), Error> {
    // A domain's own plans are for its own problems, and not for others that share a name.
    let eligible = |problem: &Input| !traces.is_empty() || domain.owns(problem);
    let files = domain.plans(traces)?;
    let mut plans = vec![Vec::new(); train.len()];
    let mut by_stem: FxHashMap<&OsStr, Vec<usize>> = FxHashMap::default();
    for (index, problem) in train.iter().enumerate() {
        if let Some(stem) = problem.path().file_stem().filter(|_| eligible(problem)) {
            by_stem.entry(stem).or_default().push(index);
        }
    }

    let read: Vec<_> = files
        .par_iter()
        .map(|file| {
            let namesakes = stems(file.path()).find_map(|stem| by_stem.get(stem))?;
            let attempts = namesakes
                .iter()
                .map(|&index| replayed(file, &tasks[index].task).map(|plan| (index, plan)));
            attempts.reduce(|first, next| first.or_else(|error| next.or(Err(error))))
        })
        .collect();
    let mut orphans = Vec::new();
    for (file, read) in files.iter().zip(read) {
        match read.transpose()? {
            Some((index, plan)) => plans[index].push(plan),
            None => orphans.push(file.name()),
        }
    }
    Ok((plans, orphans))
}

/// `p.plan.2`, `p.plan`, `p`: planners number their plans, and some keep the problem's extension.
fn stems(path: &Path) -> impl Iterator<Item = &OsStr> {
    std::iter::successors(path.file_stem(), |&name| {
        Path::new(name).file_stem().filter(|&stem| stem != name)
    })
}

fn replayed(file: &Input, task: &Task) -> Result<Plan, InputError> {
    let plan = Plan::parse(&file.read()?, task)?;
    match replay(task, &plan) {
        Ok(_) => Ok(plan),
        Err(invalid) => Err(InputError::new(file.name(), invalid.to_string())),
    }
}
