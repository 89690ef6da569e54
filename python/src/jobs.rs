//! The long calls: learning, solving, validating and checking.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use learn_sketch::job::{Attempt, Explainer, News, Problem, TrainingSet, embed};
use learn_sketch::support::{Limit, Limits};
use learn_sketch::{Input, Solver};
use pyo3::prelude::*;
use serde_json::json;

use crate::background::Background;
use crate::domain::Domain;
use crate::errors::{Outcome, invalid};
use crate::input::{Given, inputs};
use crate::maker::by_function;
use crate::options::Arguments;
use crate::report::Report;
use crate::simulator::Simulator;
use crate::sketch::Sketch;
use crate::task::{Action, State, Task};

type Callback<'py> = Option<Bound<'py, PyAny>>;

fn call<'py>(callback: &Callback<'py>, argument: impl IntoPyObject<'py>) -> PyResult<()> {
    match callback {
        Some(callback) => callback.call1((argument,)).map(drop),
        None => Ok(()),
    }
}

fn loaded(tasks: &[Py<Task>]) -> (Vec<Problem>, Vec<Arc<Simulator>>) {
    let tasks = || tasks.iter().map(Py::get);
    let problems = tasks().map(|task| task.problem().clone());
    (
        problems.collect(),
        tasks().filter_map(Task::simulator).collect(),
    )
}

/// Learns on a domain's problems and plans, or without a domain on `tasks`. The last part of the
/// answer says whether Ctrl-C ended the run; with no sketch to lose, that raises.
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "only the package calls it")]
pub fn learn<'py>(
    py: Python<'py>,
    domain: Option<&Domain>,
    train: Vec<Given>,
    plans: Vec<Given>,
    tasks: Vec<Py<Task>>,
    arguments: Arguments<'_>,
    progress: Callback<'py>,
    on_sketch: Callback<'py>,
) -> Outcome<(Report, Option<Sketch>, bool)> {
    let benchmark = domain.map(|domain| domain.0.clone());
    let (problems, simulators) = loaded(&tasks);
    let background = Background {
        threads: arguments.threads()?,
        progress: Some(&|line| call(&progress, line)),
        on_sketch: Some(&|sketch| call(&on_sketch, Sketch::from(sketch))),
        simulators,
        ..Background::default()
    };
    let mut learner = arguments.learner(benchmark.as_ref())?;
    let (hardens, stresses) = (arguments.flag("harden")?, arguments.flag("stress")?);
    let (laws, effort) = (arguments.laws()?.map(Input::from), arguments.effort()?);
    let function = arguments.generator()?;
    learner.stress = stresses || hardens;
    learner.options.effort = effort.unwrap_or(learner.options.effort);
    if benchmark.is_none() && (hardens || laws.is_some() || function.is_some()) {
        return Err(invalid("problems can be made only for a PDDL domain"));
    }
    let (answer, interrupt) = background.run_until_interrupted(py, move |link| {
        link.watch(&mut learner.options.limits);
        let benchmark = benchmark.map(|own| own.with_limits(&learner.options.limits));
        let set = match &benchmark {
            Some(benchmark) => benchmark.training_set(&inputs(train), &inputs(plans))?,
            None => TrainingSet::new(problems)?,
        };
        link.warn(set.problems().iter().flat_map(Problem::warnings));
        link.warn(set.warnings());
        let generator = match (benchmark.filter(|_| learner.stress), function) {
            (Some(own), Some(function)) => Some(by_function(&own, set.problems(), function)),
            (Some(own), None) if hardens || laws.is_some() => {
                Some(own.generator_of(set.problems(), laws.as_ref())?)
            }
            _ => None,
        };
        let observer = |news: News<'_>| match news {
            News::Progress(progress) => link.show(progress.to_string()),
            News::Sketch(sketch) => link.announce(sketch),
            _ => {}
        };
        let learned = match &generator {
            Some(generator) => learner.harden(&set, generator, observer)?,
            None => learner.learn(&set, observer)?,
        };
        let report = Report {
            json: learned.to_json().to_string(),
            text: learned.to_text(),
            page: Some(learned.to_html()),
            embedded: Some(embed::learned(&learned)),
            read: set.files().to_vec(),
        };
        Ok((report, learned.outcome.sketch))
    })?;
    match (answer, interrupt) {
        ((_, None), Some(interrupt)) => Err(interrupt.into()),
        ((report, sketch), interrupt) => {
            Ok((report, sketch.map(Sketch::from), interrupt.is_some()))
        }
    }
}

/// Solves a PDDL problem. With the report come the text of the plan, and the kind of any limit.
#[pyfunction]
pub fn solve<'py>(
    py: Python<'py>,
    domain: &Domain,
    problem: Given,
    sketch: Option<&Sketch>,
    arguments: Arguments<'_>,
    progress: Callback<'py>,
) -> Outcome<(Report, Option<String>, Option<&'static str>)> {
    let procedures = sketch.map(|own| own.1.clone()).unwrap_or_default();
    let (benchmark, sketch) = (domain.0.clone(), sketch.map(|sketch| sketch.0.clone()));
    let mut options = arguments.solve_options()?;
    let background = Background {
        progress: Some(&|line| call(&progress, line)),
        procedures,
        ..Background::default()
    };
    background.run(py, move |link| {
        link.show("searching".to_owned());
        link.watch(&mut options.limits);
        let solver = Solver::new(&benchmark, sketch.as_ref(), options)?;
        link.warn(solver.warning());
        let solution = solver.solve(&problem.into())?;
        link.warn(&solution.warnings);
        let limit = match solution.limit {
            Some(Limit::Time) => Some("time"),
            Some(Limit::Memory) => Some("memory"),
            _ => None,
        };
        let report = Report::of_attempt(&solution.attempt, &solution.to_json());
        Ok((report, solution.plan, limit))
    })
}

/// Runs SIW_R on a task, and gives the states along the way.
#[pyfunction]
pub fn follow<'py>(
    task: &Bound<'py, Task>,
    sketch: &Sketch,
    arguments: Arguments<'_>,
    progress: Callback<'py>,
) -> Outcome<(Report, Vec<State>)> {
    let beside = beside(task, sketch)?;
    let (problem, sketch) = (task.get().problem().clone(), sketch.0.clone());
    let mut options = arguments.solve_options()?;
    let background = Background {
        progress: Some(&|line| call(&progress, line)),
        ..beside
    };
    let (attempt, states) = background.run(task.py(), move |link| {
        link.show("searching".to_owned());
        link.watch(&mut options.limits);
        Ok(problem.follow(&sketch, &options)?)
    })?;
    let states = states.into_iter().map(|state| State::new(task, state));
    Ok((
        Report::of_attempt(&attempt, &json!(attempt)),
        states.collect(),
    ))
}

/// The states on the way to the next subgoal, the rule that accepts it, the width it took, and the
/// actions.
pub type Subgoal = (Vec<State>, Option<usize>, usize, Vec<Action>);

#[pyfunction]
pub fn next_subgoal(
    py: Python<'_>,
    state: &State,
    sketch: &Sketch,
    arguments: Arguments<'_>,
) -> Outcome<Option<Subgoal>> {
    let task = state.task.bind(py);
    let background = beside(task, sketch)?;
    let (problem, sketch, from) = (
        task.get().problem().clone(),
        sketch.0.clone(),
        state.state.clone(),
    );
    let mut options = arguments.solve_options()?;
    let subgoal = background.run(py, move |link| {
        link.watch(&mut options.limits);
        Ok(problem.next_subgoal(&sketch, &from, &options)??)
    })?;
    Ok(subgoal.map(|subgoal| subgoal_of(task, subgoal)))
}

pub fn subgoal_of(task: &Bound<'_, Task>, subgoal: learn_sketch::job::Subgoal) -> Subgoal {
    let path = subgoal.path.into_iter().map(|own| State::new(task, own));
    let actions = subgoal
        .actions
        .into_iter()
        .map(|own| Action::new(task, own));
    (
        path.collect(),
        subgoal.rule,
        subgoal.width,
        actions.collect(),
    )
}

/// For one search on one task, which has use for one thread.
pub fn beside(task: &Bound<'_, Task>, sketch: &Sketch) -> PyResult<Background<'static>> {
    task.get().model()?;
    Ok(Background {
        procedures: sketch.1.clone(),
        threads: Some(1),
        simulators: Vec::from_iter(task.get().simulator()),
        ..Background::default()
    })
}

/// The text of an attempt's plan, and what it came to in words.
type PlanAndSummary = (Option<String>, String);

/// Validates on the problems, or without any on the domain's own.
#[pyfunction]
pub fn validate<'py>(
    py: Python<'py>,
    domain: &Domain,
    problems: Vec<Given>,
    sketch: &Sketch,
    arguments: Arguments<'_>,
    progress: Callback<'py>,
) -> Outcome<(Report, Vec<PlanAndSummary>)> {
    let (benchmark, procedures, sketch) = (domain.0.clone(), sketch.1.clone(), sketch.0.clone());
    let background = Background {
        procedures,
        threads: arguments.threads()?,
        progress: Some(&|line| call(&progress, line)),
        ..Background::default()
    };
    let mut options = arguments.solve_options()?;
    background.run(py, move |link| {
        link.watch(&mut options.limits);
        let problems = benchmark.tests(&inputs(problems), options.seed)?;
        if problems.is_empty() {
            return Err(invalid(
                "there are no test problems: the domain has none of its own",
            ));
        }
        let solver = Solver::new(&benchmark, Some(&sketch), options)?;
        link.warn(solver.warning());
        let (plans, ended) = (vec![OnceLock::new(); problems.len()], AtomicUsize::new(0));
        let validation = solver.validate_with(&problems, |index, plan| {
            plans[index].get_or_init(|| plan.map(str::to_owned));
            let ended = ended.fetch_add(1, Ordering::Relaxed) + 1;
            link.show(format!("{ended}/{} problems", problems.len()));
            Ok(())
        });
        link.warn(&validation.warnings);
        let report = Report {
            json: validation.to_json().to_string(),
            text: validation.to_text(),
            page: Some(validation.to_html()),
            embedded: Some(embed::validation(&validation)),
            ..Report::default()
        };
        let plans = plans.into_iter().map(|plan| plan.into_inner().flatten());
        let summaries = validation.attempts.iter().map(Attempt::to_text);
        Ok((report, plans.zip(summaries).collect()))
    })
}

/// Checks on a domain's `problems` and on `tasks`. With the report comes whether the sketch passes.
#[pyfunction]
pub fn check<'py>(
    py: Python<'py>,
    domain: Option<&Domain>,
    problems: Vec<Given>,
    tasks: Vec<Py<Task>>,
    sketch: &Sketch,
    arguments: Arguments<'_>,
    progress: Callback<'py>,
) -> Outcome<(Report, bool)> {
    let procedures = sketch.1.clone();
    let (benchmark, sketch) = (domain.map(|domain| domain.0.clone()), sketch.0.clone());
    let (loaded, simulators) = loaded(&tasks);
    let background = Background {
        progress: Some(&|line| call(&progress, line)),
        procedures,
        simulators,
        ..Background::default()
    };
    let mut checker = arguments.checker()?;
    background.run(py, move |link| {
        link.watch(&mut checker.limits);
        let benchmark = benchmark.map(|own| own.with_limits(&checker.limits));
        let read = benchmark.map(|benchmark| benchmark.problems(&inputs(problems)));
        let read = read.transpose()?.unwrap_or_default();
        link.warn(read.iter().flat_map(Problem::warnings));
        link.show("checking".to_owned());
        let checked = checker.check(&sketch, &[read, loaded].concat())?;
        let skipped = checked.skipped.iter();
        link.warn(skipped.map(|why| format!("the problems were not checked: {why}")));
        let report = Report {
            json: checked.to_json().to_string(),
            text: checked.to_text(),
            page: Some(checked.to_html("a sketch")),
            ..Report::default()
        };
        Ok((report, checked.passes()))
    })
}

/// Explains the rules on the problems, or without any on the domain's training problems.
#[pyfunction]
pub fn explain(
    py: Python<'_>,
    domain: &Domain,
    problems: Vec<Given>,
    sketch: &Sketch,
    arguments: Arguments<'_>,
) -> Outcome<Report> {
    let (benchmark, procedures, sketch) = (domain.0.clone(), sketch.1.clone(), sketch.0.clone());
    let background = Background {
        procedures,
        ..Background::default()
    };
    let (options, mut explainer) = (arguments.solve_options()?, Explainer::default());
    (explainer.max_width, explainer.seed) = (options.max_width, options.seed);
    explainer.limits = (options.time_limit.into_iter()).fold(options.limits, Limits::with_time);
    background.run(py, move |link| {
        link.watch(&mut explainer.limits);
        let benchmark = benchmark.with_limits(&explainer.limits);
        let problems = benchmark.problems(&benchmark.train(&inputs(problems))?)?;
        if problems.is_empty() {
            return Err(invalid(
                "there are no problems: the domain has none of its own",
            ));
        }
        link.warn(problems.iter().flat_map(Problem::warnings));
        let explanation = explainer.explain(&sketch, &problems)??;
        Ok(Report {
            json: explanation.to_json().to_string(),
            text: explanation.to_text(),
            page: Some(explanation.to_html()),
            ..Report::default()
        })
    })
}
