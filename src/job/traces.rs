//! A domain with its training set, from trajectories alone.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::benchmark::{Benchmark, Logged, for_reading};
use super::input::Input;
use super::namesakes::Namesakes;
use crate::pddl::{Outline, fold_case};
use crate::report::actions::ActionModel;
use crate::support::{FileKind, InputError, Limits, Source};
use crate::trajectory::{
    Example, Log, Signature, Trajectory, check_goal, learn_actions, likely_goal, problem_of,
    problem_of_log,
};

/// What a domain is learned from. Start from the default and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Traces {
    /// Files, folders or texts with states and actions.
    pub trajectories: Vec<Input>,
    /// Problems, which give types and goals. A trajectory belongs to one as a plan does.
    pub problems: Vec<Input>,
    /// For a trajectory without a problem, the predicates whose atoms in its last state are the
    /// goal. They are guessed if there are no problems at all.
    pub goal: Vec<String>,
    /// Objects that actions may test or change without naming them.
    pub constants: Vec<String>,
}

impl Benchmark {
    /// Learns the actions from trajectories, so that each plan is valid in the world that was logged
    /// if that is STRIPS. The problems and the trajectories become the domain's own training set.
    ///
    /// ```
    /// use learn_sketch::job::Traces;
    /// use learn_sketch::{Benchmark, Limits, Source};
    ///
    /// let log = "(:trajectory (:state (dark a) (dark b))
    ///              (:action (light a)) (:state (lit a) (dark b))
    ///              (:action (light b)) (:state (lit a) (lit b)))";
    /// let mut traces = Traces::default();
    /// traces.trajectories.push(Source::new("hall", log).into());
    /// let lamps = Benchmark::from_traces(&traces, &Limits::default())?;
    /// assert!(lamps.source().text().contains("(:action light"));
    /// assert_eq!(lamps.training_set(&[], &[])?.problems().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a file cannot be read, no STRIPS domain fits the steps, or a limit is reached.
    pub fn from_traces(traces: &Traces, limits: &Limits) -> Result<Self, InputError> {
        let limits = &for_reading(limits);
        let given = Input::list(&traces.problems, FileKind::Problem)?;
        let files = Input::list(&traces.trajectories, FileKind::Plan)?;
        let sources = each(&given, |input| input.read_within(limits))?;
        let problems = each(&sources, |own| {
            Ok((own.name().to_owned(), Outline::parse(own, limits)?))
        })?;
        let logs = read_logs(&files, &given, &problems, limits)?;
        if logs.iter().all(|log| log.trajectory.steps() == 0) {
            let name = files.first().map_or("the traces".into(), Input::name);
            return Err(InputError::new(
                name,
                "no trajectory has a step to learn an action from",
            ));
        }
        let folded = |names: &[String]| Vec::from_iter(names.iter().map(|name| fold_case(name)));
        let signature = Signature::infer(&logs, &problems, &folded(&traces.constants))?;
        let learned = learn_actions(&logs, &problems, &signature, limits)?;

        let (mut goal, mut warnings) = (folded(&traces.goal), learned.warnings);
        check_goal(&logs, &goal)?;
        let is_goal_guessed = goal.is_empty() && problems.is_empty();
        if is_goal_guessed {
            goal = likely_goal(&logs, &learned.actions);
        } else if !goal.is_empty() && logs.iter().all(|log| log.problem.is_some()) {
            warnings.push(
                "each trajectory has a problem with a goal, so the given goal is not used".into(),
            );
            goal.clear();
        }
        let mut train = Vec::from_iter(sources.into_iter().map(Input::Text));
        let mut owned = Vec::new();
        for (index, log) in logs.iter().enumerate() {
            match log.problem {
                Some(problem) => owned.push((problem, &log.trajectory)),
                None if goal.is_empty() => warnings.push(format!(
                    "{}: no problem has this name, so it teaches only the actions",
                    log.trajectory.source.name()
                )),
                None => {
                    owned.push((train.len(), &log.trajectory));
                    train.push(problem_of_log(&signature, &logs, index, &goal).into());
                }
            }
        }
        let source = Source::new("the learned domain", &learned.pddl);
        let benchmark = Self::open_within(&source.into(), limits)?;
        let plans = each(&owned, |&(problem, log)| {
            benchmark.plan_in(log, &train[problem])
        })?;
        let model = ActionModel {
            pddl: learned.pddl,
            name: benchmark.name().to_owned(),
            actions: learned.actions,
            trajectories: logs.len(),
            constants: signature.constants.keys().cloned().collect(),
            kinds: signature.inferred.clone(),
            goal,
            is_goal_guessed,
        };
        let files = given.iter().chain(&files).filter_map(Input::file);
        let logged = Logged {
            model,
            train,
            plans: plans.into_iter().flatten().collect(),
            files: files.map(PathBuf::from).collect(),
        };
        Ok(benchmark.with_logs(Arc::new(logged), warnings))
    }

    /// The plan file for `problem` that a trajectory gives, if it reaches the goal.
    fn plan_in(
        &self,
        trajectory: &Trajectory,
        problem: &Input,
    ) -> Result<Option<Input>, InputError> {
        let task = self.task(problem)?;
        // The domain lacks the steps whose effects are open, of which there is a warning already.
        let followed = trajectory.follow(&task, &self.limits).ok();
        let plan = followed.and_then(|own| own.solution(&task));
        let name = problem.path().with_extension("plan").display().to_string();
        let text = |plan: crate::task::Plan| plan.to_text(&task, plan.actions().len() as f64);
        Ok((plan.filter(|plan| !plan.actions().is_empty()))
            .map(|plan| Source::new(name, text(plan)).into()))
    }

    /// The problem of getting from the first state of a trajectory to the atoms of its last. The
    /// objects are those in the two, with the types that their places allow.
    ///
    /// # Errors
    ///
    /// If the trajectory is malformed, or the type of an object is unclear.
    pub fn problem_of(&self, trajectory: Source) -> Result<Source, InputError> {
        problem_of(self.domain(), &Trajectory::parse(trajectory, &self.limits)?)
    }
}

/// The results in their order, or the first error in that order.
fn each<Item: Sync, Done: Send>(
    items: &[Item],
    work: impl Fn(&Item) -> Result<Done, InputError> + Send + Sync,
) -> Result<Vec<Done>, InputError> {
    items
        .par_iter()
        .map(work)
        .collect::<Vec<_>>()
        .into_iter()
        .collect()
}

/// Of the problems that a trajectory may be named after, it belongs to the first that starts as it does.
fn read_logs(
    files: &[Input],
    given: &[Input],
    problems: &[Example],
    limits: &Limits,
) -> Result<Vec<Log>, InputError> {
    let namesakes = Namesakes::new(given.iter().map(Input::path).zip(0..));
    each(files, |file| {
        let trajectory = Trajectory::parse(file.read_long(limits)?, limits)?;
        let problem = namesakes.find(file.path(), |index: usize| {
            let (name, outline) = &problems[index];
            trajectory.check_start(name, outline).map(|()| index)
        })?;
        Ok(Log {
            trajectory,
            problem,
        })
    })
}
