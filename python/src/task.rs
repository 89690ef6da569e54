//! A problem to step through, with its states and actions.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use learn_sketch::analysis::StateSpace;
use learn_sketch::features::{Definition, Evaluator, Expr, INFINITY};
use learn_sketch::job::Problem;
use learn_sketch::{Benchmark, Input, Model, Source, task};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyTuple};
use rustc_hash::FxBuildHasher;

use crate::background::Background;
use crate::errors::{Outcome, invalid};
use crate::input::Given;
use crate::simulator::{self, Names, Simulator};

/// A problem to step through. Get one from `Domain.task` or `Simulator.task`.
#[pyclass(frozen, module = "learn_sketch")]
pub struct Task {
    problem: Problem,
    origin: Origin,
    /// Tasks with one key number their atoms and actions alike, so they can share states.
    key: u64,
    names: Names,
}

enum Origin {
    Pddl {
        domain: Source,
        problem: Source,
    },
    Simulator(Arc<Simulator>),
    /// It was made for the states that a feature's function gets.
    Instance,
}

/// What a feature sees of a problem. [`Task::model`] lets nobody ask for its transitions.
struct Still(task::Instance);

impl Model for Still {
    fn instance(&self) -> &task::Instance {
        &self.0
    }

    fn initial_state(&self) -> task::State {
        task::State::default()
    }

    fn successors(&self, _: &task::State) -> Vec<task::State> {
        Vec::new()
    }
}

fn still() -> PyErr {
    PyTypeError::new_err(
        "a feature sees the objects, the static atoms and the goal of a task, but not its transitions",
    )
}

/// A state of a task. States can be compared, hashed and pickled.
#[pyclass(frozen, module = "learn_sketch")]
pub struct State {
    pub task: Py<Task>,
    pub state: task::State,
}

/// A ground action of a PDDL task. As a string it is a line of a plan file.
#[pyclass(frozen, module = "learn_sketch")]
pub struct Action {
    task: Py<Task>,
    action: task::Action,
    /// A state in which it is known to be applicable, which saves `apply` a search.
    applicable_in: Option<Py<State>>,
}

/// The task of a simulator.
#[pyfunction]
pub fn simulate(simulator: &Bound<'_, PyAny>) -> Outcome<Task> {
    let simulator = Simulator::new(simulator)?;
    Ok(Task {
        problem: Problem::simulated(simulator.instance().name(), simulator.clone()),
        key: simulator.key,
        origin: Origin::Simulator(simulator),
        names: Names::default(),
    })
}

/// The task that `Task.__reduce__` describes.
#[pyfunction]
pub fn restore_task(py: Python<'_>, domain: Given, problem: Given) -> Outcome<Task> {
    let domain = Benchmark::parse(Input::from(domain).read()?)?;
    Task::read(py, domain, problem.into())
}

impl Task {
    pub fn read(py: Python<'_>, benchmark: Benchmark, input: Input) -> Outcome<Self> {
        Background::default().run(py, move |link| {
            let benchmark = benchmark.with_limits(&link.limits());
            let (domain, source) = (benchmark.source().clone(), input.read()?);
            Ok(Self {
                problem: benchmark.problem(&source.clone().into())?,
                key: FxBuildHasher.hash_one((domain.text(), source.text())),
                origin: Origin::Pddl {
                    domain,
                    problem: source,
                },
                names: Names::default(),
            })
        })
    }

    pub fn of_instance(instance: &task::Instance) -> Self {
        Self {
            problem: Problem::simulated(instance.name(), Arc::new(Still(instance.clone()))),
            origin: Origin::Instance,
            key: FxBuildHasher.hash_one((instance.name(), instance.objects())),
            names: Names::default(),
        }
    }

    fn instance(&self) -> &task::Instance {
        self.problem.model().instance()
    }

    pub fn model(&self) -> PyResult<&dyn Model> {
        match self.origin {
            Origin::Instance => Err(still()),
            _ => Ok(self.problem.model()),
        }
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn simulator(&self) -> Option<Arc<Simulator>> {
        match &self.origin {
            Origin::Simulator(simulator) => Some(Arc::clone(simulator)),
            Origin::Pddl { .. } | Origin::Instance => None,
        }
    }

    fn pddl(&self) -> PyResult<&task::Task> {
        self.model()?;
        let refusal = || PyTypeError::new_err("a simulator has successors, but no actions");
        self.problem.task().ok_or_else(refusal)
    }

    /// The atoms of another problem's state would mean something else here.
    pub fn own<'a>(&self, state: &'a State) -> Outcome<&'a task::State> {
        match state.task.get().key == self.key {
            true => Ok(&state.state),
            false => Err(invalid("the state is of another task")),
        }
    }

    /// The model's answer, without the GIL, unless its simulator raises.
    fn ask<T: Send>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&dyn Model) -> T + Send,
    ) -> PyResult<T> {
        let model = self.model()?;
        let answer = py.detach(|| question(model));
        self.simulator()
            .map_or(Ok(()), |simulator| simulator.check(py))?;
        Ok(answer)
    }
}

impl State {
    pub fn new(task: &Bound<'_, Task>, state: task::State) -> Self {
        let task = task.clone().unbind();
        Self { task, state }
    }

    pub fn instance(&self) -> &task::Instance {
        self.task.get().problem.model().instance()
    }

    pub fn is_of_the_task_of(&self, other: &Self) -> bool {
        self.task.get().key == other.task.get().key
    }
}

#[pymethods]
impl Task {
    /// The problem's path as it was given, or the name of its text or simulator.
    #[getter]
    fn name(&self) -> &str {
        self.problem.name()
    }

    /// The simulator, or the name and the text of the PDDL problem.
    fn _origin<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match &self.origin {
            Origin::Pddl { problem, .. } => (problem.name(), problem.text()).into_bound_py_any(py),
            Origin::Simulator(simulator) => Ok(simulator.object.bind(py).clone()),
            Origin::Instance => Err(still()),
        }
    }

    /// The names of the objects, constants first.
    #[getter]
    fn objects(&self) -> Vec<String> {
        self.problem.model().instance().objects().to_vec()
    }

    /// The initial state.
    #[getter]
    fn initial_state(this: &Bound<'_, Self>) -> PyResult<State> {
        Ok(State::new(this, this.get().model()?.initial_state()))
    }

    /// The objects of each type, those of its subtypes among them.
    #[getter]
    fn types(&self) -> BTreeMap<&str, Vec<&str>> {
        self.instance().types().collect()
    }

    /// The true atoms that no action changes.
    #[getter]
    fn static_atoms<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyFrozenSet>> {
        simulator::atom_set(py, self.instance().static_atoms())
    }

    /// The atoms that the goal wants to be true.
    #[getter]
    fn goal<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyFrozenSet>> {
        simulator::atom_set(py, self.instance().goal_atoms())
    }

    /// The changeable atoms that the goal wants to be false.
    #[getter]
    fn negative_goal<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyFrozenSet>> {
        simulator::atom_set(py, self.instance().negative_goal_atoms())
    }

    /// The reachable states, the nearest first. Raises `LimitError` if there are over `max_states`.
    #[pyo3(signature = (max_states = 200_000))]
    fn states(this: &Bound<'_, Self>, max_states: usize) -> Outcome<Vec<State>> {
        this.get().model()?;
        let problem = this.get().problem.clone();
        let background = Background {
            simulators: Vec::from_iter(this.get().simulator()),
            ..Background::default()
        };
        let states = background.run(this.py(), move |link| {
            let space = StateSpace::explore(problem.model(), max_states, &link.limits())?;
            Ok(Vec::from_iter(
                (0..space.len() as u32).map(|id| space.state(id)),
            ))
        })?;
        Ok(Vec::from_iter(
            states.into_iter().map(|own| State::new(this, own)),
        ))
    }

    /// The state with these changeable atoms, and with the derived atoms that follow.
    fn state(this: &Bound<'_, Self>, atoms: &Bound<'_, PyAny>) -> Outcome<State> {
        let Self { problem, names, .. } = this.get();
        let given = names.state(problem.model().instance(), atoms)?;
        Ok(match problem.task() {
            Some(task) => State::new(this, task.state(given.atoms().iter().copied())),
            None => State::new(this, given),
        })
    }

    /// Whether `state` is a goal state.
    fn is_goal(&self, py: Python<'_>, state: &State) -> Outcome<bool> {
        let state = self.own(state)?;
        Ok(self.ask(py, |model| model.is_goal(state))?)
    }

    /// The states one step from `state`. For PDDL, one for each of `applicable_actions`, in order.
    fn successors(this: &Bound<'_, Self>, state: &State) -> Outcome<Vec<State>> {
        let state = this.get().own(state)?;
        let successors = this.get().ask(this.py(), |model| model.successors(state))?;
        Ok(successors
            .into_iter()
            .map(|next| State::new(this, next))
            .collect())
    }

    /// The actions whose precondition holds in `state`, by schema and then by objects.
    fn applicable_actions(
        this: &Bound<'_, Self>,
        state: &Bound<'_, State>,
    ) -> Outcome<Vec<Action>> {
        let (task, atoms) = (this.get().pddl()?, this.get().own(state.get())?);
        let actions = this.py().detach(|| task.applicable(atoms));
        let action = |action| Action {
            task: this.clone().unbind(),
            action,
            applicable_in: Some(state.clone().unbind()),
        };
        Ok(actions.into_iter().map(action).collect())
    }

    /// The state that `action` leads to. Raises `ValueError` unless it is applicable in `state`.
    fn apply(this: &Bound<'_, Self>, state: &State, action: &Action) -> Outcome<State> {
        let (task, state) = (this.get().pddl()?, this.get().own(state)?);
        if action.task.get().key != this.get().key {
            return Err(invalid("the action is of another task"));
        }
        let next = this.py().detach(|| {
            let known = action
                .applicable_in
                .as_ref()
                .map(|known| &known.get().state);
            let is_applicable =
                known == Some(state) || task.applicable(state).contains(&action.action);
            is_applicable.then(|| task.apply(state, &action.action))
        });
        match next {
            Some(next) => Ok(State::new(this, next)),
            None => Err(invalid(format!("{} is not applicable", action.__str__()?))),
        }
    }

    /// The action that a line of a plan file names, such as `(move a b)`.
    fn action(this: &Bound<'_, Self>, text: &str) -> Outcome<Action> {
        match task::Plan::parse(&Source::new("action", text), this.get().pddl()?)?.actions() {
            [action] => Ok(Action::new(this, action.clone())),
            _ => Err(invalid(format!("'{text}' is not one action"))),
        }
    }

    fn __repr__(&self) -> String {
        format!("<Task {}>", self.name())
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyTuple>)> {
        let module = py.import("learn_sketch._native")?;
        let given = |source: &Source| Given::from(Input::Text(source.clone()));
        Ok(match &self.origin {
            Origin::Pddl { domain, problem } => (
                module.getattr("restore_task")?,
                PyTuple::new(py, [given(domain), given(problem)])?,
            ),
            Origin::Simulator(simulator) => (
                module.getattr("simulate")?,
                PyTuple::new(py, [&simulator.object])?,
            ),
            Origin::Instance => return Err(still()),
        })
    }
}

#[pymethods]
impl State {
    /// The task that it is a state of.
    #[getter]
    fn task(&self) -> &Py<Task> {
        &self.task
    }

    /// The changeable atoms that are true, each a tuple of a predicate and its objects.
    #[getter]
    fn atoms<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyFrozenSet>> {
        simulator::atoms(py, self.instance(), &self.state)
    }

    /// The value of a formula or an expression: a truth value, a whole number or `inf`.
    fn value<'py>(&self, py: Python<'py>, feature: &str) -> Outcome<Bound<'py, PyAny>> {
        let (source, instance) = (Source::new("feature", feature), self.instance());
        let feature = [Definition::Expr(Expr::parse_for(
            &source,
            instance.vocabulary(),
        )?)];
        let evaluator = Evaluator::new(&feature, instance)?;
        Ok(match py.detach(|| evaluator.values(&self.state)[0]) {
            value if feature[0].is_boolean() => (value > 0).into_bound_py_any(py),
            INFINITY => f64::INFINITY.into_bound_py_any(py),
            value => value.into_bound_py_any(py),
        }?)
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.is_of_the_task_of(other) && self.state == other.state
    }

    fn __hash__(&self) -> u64 {
        FxBuildHasher.hash_one(&self.state)
    }

    fn __repr__(&self) -> String {
        let atoms = self.state.atoms().iter();
        let names = Vec::from_iter(atoms.map(|&atom| self.instance().atom_name(atom)));
        format!("<State {}>", names.join(" "))
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyFrozenSet>,))> {
        Ok((self.task.bind(py).getattr("state")?, (self.atoms(py)?,)))
    }
}

#[pymethods]
impl Action {
    /// The name of its schema.
    #[getter]
    fn name(&self) -> PyResult<String> {
        Ok(self.words()?.remove(0))
    }

    /// The objects that its parameters take.
    #[getter]
    fn objects<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, &self.words()?[1..])
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.task.get().key == other.task.get().key && self.action == other.action
    }

    fn __hash__(&self) -> u64 {
        FxBuildHasher.hash_one(&self.action)
    }

    fn __str__(&self) -> PyResult<String> {
        Ok(self.task.get().pddl()?.action_name(&self.action))
    }

    fn __repr__(&self) -> PyResult<String> {
        Ok(format!("<Action {}>", self.__str__()?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String,))> {
        Ok((self.task.bind(py).getattr("action")?, (self.__str__()?,)))
    }
}

impl Action {
    pub fn new(task: &Bound<'_, Task>, action: task::Action) -> Self {
        Self {
            task: task.clone().unbind(),
            action,
            applicable_in: None,
        }
    }

    fn words(&self) -> PyResult<Vec<String>> {
        let text = self.__str__()?;
        Ok(text
            .trim_matches(['(', ')'])
            .split(' ')
            .map(str::to_owned)
            .collect())
    }
}
