//! The training problems, each with the plans that belong to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::benchmark::Benchmark;
use super::error::Error;
use super::files::is_ours;
use super::input::Input;
use super::namesakes::Namesakes;
use super::problem::Problem;
use crate::learn::{self, Options, Training};
use crate::support::{InputError, Limits};
use crate::task::{InvalidPlan, Plan, Task, replay_within};
use crate::trajectory::{Trajectory, is_trajectory, read_plan};

/// At least one problem to learn from, each with its replayed plans. A clone shares them.
#[derive(Clone, Debug)]
pub struct TrainingSet {
    problems: Arc<[Problem]>,
    plans: Arc<[Vec<Plan>]>,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
    pub(super) read_time: Duration,
}

impl Benchmark {
    /// Reads training problems, and plans or trajectories. An empty list stands for the domain's own.
    ///
    /// A plan belongs to the problem with its file stem: `p1.plan` and `p1.plan.2` to `p1.pddl`.
    ///
    /// # Errors
    ///
    /// If there are no problems, if one cannot be read, or if a plan does not solve its problem.
    pub fn training_set(&self, problems: &[Input], plans: &[Input]) -> Result<TrainingSet, Error> {
        let start = Instant::now();
        let inputs = self.train(problems)?;
        let mut set = TrainingSet::new(self.read_listed(&inputs)?)?;
        set.files
            .extend(inputs.iter().filter_map(Input::file).map(Path::to_owned));
        // A domain's own plans are for its own problems, and not for others that share a name.
        let all_fit = problems.is_empty() || !plans.is_empty();
        let takers = inputs.iter().zip(set.problems());
        let takers = takers.enumerate().filter_map(|(index, (input, problem))| {
            (all_fit || self.owns(input)).then_some((index, input.path(), problem.task()?))
        });
        let files = self.plans(plans)?;
        let mut plans = vec![Vec::new(); inputs.len()];
        for (file, owned) in files.iter().zip(read_plans(&files, takers, &self.limits)?) {
            // A plan that an earlier run saved, and that this one passes over, may be saved again.
            if let Some(path) = file.file()
                && (owned.is_some() || !is_ours(path))
            {
                set.files.push(path.to_owned());
            }
            match owned {
                Some((index, Some(plan))) => plans[index].push(plan),
                Some((_, None)) => set.warnings.push(format!(
                    "{}: the trajectory does not reach the goal, so it is not used as a plan",
                    file.name()
                )),
                // To train on a few of a domain's problems is no reason to hear of its other plans.
                None if !all_fit => {}
                None => set.warnings.push(format!(
                    "{}: no training problem has this file stem, so the plan is not used",
                    file.name()
                )),
            }
        }
        let count = plans.iter().map(Vec::len).sum::<usize>();
        tracing::debug!(
            problems = inputs.len(),
            plans = count,
            "read the training set"
        );
        (set.plans, set.read_time) = (plans.into(), start.elapsed());
        Ok(set)
    }
}

impl TrainingSet {
    /// These problems, with no plans.
    ///
    /// # Errors
    ///
    /// If there are none.
    pub fn new(problems: Vec<Problem>) -> Result<Self, Error> {
        if problems.is_empty() {
            return Err(Error::NoTrainingProblems);
        }
        Ok(Self {
            plans: vec![Vec::new(); problems.len()].into(),
            problems: problems.into(),
            warnings: Vec::new(),
            files: Vec::new(),
            read_time: Duration::ZERO,
        })
    }

    /// The problems, in the order of the indices in the learner's evidence.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The files of its problems and plans.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The problems that have no plan, each with its index.
    pub(crate) fn unplanned(&self) -> impl Iterator<Item = (usize, &Problem)> {
        (self.problems.iter().enumerate()).filter(|&(index, _)| self.plans[index].is_empty())
    }

    /// Adds a problem at the end.
    /// The plans that are not used. Each problem has warnings of its own.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A warning for each of the test problems that is in this set, and so is not held out.
    pub(crate) fn overlap(&self, tests: &[Input]) -> Vec<String> {
        let length = |path: &str| {
            Some(
                std::fs::metadata(path)
                    .ok()
                    .filter(|own| own.is_file())?
                    .len(),
            )
        };
        let lengths = Vec::from_iter(self.problems.iter().map(|own| length(own.name())));
        // A copy under another name is no less a training problem.
        let is_trained_on = |name: &String| {
            let (size, text) = (length(name), |path: &str| std::fs::read(path).ok());
            (self.problems.iter().zip(&lengths)).any(|(own, other)| {
                own.name() == name
                    || (size.is_some() && size == *other && text(name) == text(own.name()))
            })
        };
        let seen = tests.iter().map(Input::name).filter(is_trained_on);
        seen.map(|name| format!("{name} is a training problem too, so it is not held out"))
            .collect()
    }

    /// Gives the problems that have no plan one from the learner's own planner, as far as its budget
    /// and the limits allow. Returns the text of each new plan with the index of its problem.
    pub(crate) fn make_plans(&mut self, options: &Options) -> Vec<(usize, String)> {
        let start = Instant::now();
        let made = |index: usize| {
            let task = self.problems[index]
                .task()
                .filter(|_| self.plans[index].is_empty())?;
            let (plan, cost) = learn::plan(task, options).ok()??;
            Some((index, plan.to_text(task, cost), plan))
        };
        let made: Vec<_> = (0..self.plans.len())
            .into_par_iter()
            .filter_map(made)
            .collect();
        let (mut plans, mut texts) = (self.plans.to_vec(), Vec::new());
        for (index, text, plan) in made {
            plans[index].push(plan);
            texts.push((index, text));
        }
        self.plans = plans.into();
        self.read_time += start.elapsed();
        texts
    }

    /// The set as [`learn`](crate::learn) takes it.
    pub(crate) fn training(&self) -> Vec<Training<'_>> {
        let pairs = self.problems.iter().zip(self.plans.iter().cloned());
        pairs
            .map(|(problem, plans)| match problem.task() {
                Some(task) => Training::Task { task, plans },
                None => Training::Model(problem.model()),
            })
            .collect()
    }
}

/// A replayed plan with the index of its problem. A trajectory has none unless it reaches the goal.
type Owned = (usize, Option<Plan>);

/// For each file, what it gives, if a problem has its stem.
fn read_plans<'a>(
    files: &[Input],
    problems: impl Iterator<Item = (usize, &'a Path, &'a Task)>,
    limits: &Limits,
) -> Result<Vec<Option<Owned>>, InputError> {
    let namesakes = Namesakes::new(problems.map(|(index, path, task)| (path, (index, task))));
    let read = |file: &Input| {
        namesakes.find(file.path(), |(index, task)| {
            Ok((index, replayed(file, task, limits)?))
        })
    };
    Vec::from_par_iter(files.par_iter().map(read))
        .into_iter()
        .collect()
}

fn replayed(file: &Input, task: &Task, limits: &Limits) -> Result<Option<Plan>, InputError> {
    let source = file.read_long(limits)?;
    let refusal = |invalid: InvalidPlan| InputError::new(file.name(), invalid.to_string());
    if is_trajectory(source.text()) {
        let followed = Trajectory::parse(source, limits)?.follow(task, limits)?;
        let solution = followed.solution(task);
        return followed.refused.map(refusal).map_or(Ok(solution), Err);
    }
    let plan = read_plan(source, task, limits)?;
    let stopped = |limit| InputError::stopped(&file.name(), limit);
    (replay_within(task, &plan, limits).map_err(stopped)?).map_err(refusal)?;
    Ok(Some(plan))
}
