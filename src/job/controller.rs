//! Driving an agent with a sketch, one observed state at a time.

use super::problem::Problem;
use super::solver::SolveOptions;
use super::stepping::Subgoal;
use crate::sketch::Sketch;
use crate::support::{InputError, Limit};
use crate::task::{Action, Model, State, Task};
use crate::trajectory::{Ground, Observed, Observer};

/// What to do in a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decision {
    /// Take this action.
    Act(Action),
    /// Nothing: it is a goal state.
    Goal,
    /// There is no subgoal within the width.
    Stuck,
}

/// Gives the next action for each state that an agent observes.
///
/// It keeps its path to the subgoal for as long as the states are on it, so an action that had no
/// effect is given again. From any other state it searches anew.
///
/// ```
/// use learn_sketch::job::{Controller, Decision};
/// use learn_sketch::{Benchmark, Input, Model, SolveOptions};
///
/// let delivery = Benchmark::open("delivery")?;
/// let problem = delivery.problem(&delivery.train(&[])?[0])?;
/// let sketch = delivery.sketch(&Input::Path("sigma5".into()))?;
/// let (world, options) = (problem.task().ok_or("not PDDL")?, SolveOptions::default());
///
/// let mut controller = Controller::new(&problem, &sketch)?;
/// let mut state = world.initial_state();
/// while let Decision::Act(action) = controller.decide(&state, &options)?? {
///     state = world.apply(&state, &action);
/// }
/// assert!(world.is_goal(&state));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Controller {
    problem: Problem,
    sketch: Sketch,
    observer: Observer,
    subgoal: Option<Subgoal>,
}

impl Controller {
    /// A controller that has no path yet.
    ///
    /// # Errors
    ///
    /// If the problem is simulated, and so has no actions.
    pub fn new(problem: &Problem, sketch: &Sketch) -> Result<Self, InputError> {
        let refusal = || InputError::new(problem.name(), "a simulator has no actions to give");
        Ok(Self {
            observer: Observer::new(problem.task().ok_or_else(refusal)?),
            problem: problem.clone(),
            sketch: sketch.clone(),
            subgoal: None,
        })
    }

    fn task(&self) -> &Task {
        self.problem.task().expect("`new` has checked it")
    }

    /// Looks up an atom such as `(at a b)`. The result stays valid, so a caller may keep it.
    ///
    /// # Errors
    ///
    /// If the problem has no such atom, or it can never be true there.
    pub fn atom(&self, text: &str) -> Result<Observed, InputError> {
        let atom = Ground::parse(text).and_then(|atom| self.observer.atom(self.task(), &atom));
        atom.map_err(|cause| InputError::new("the observed state", cause))
    }

    /// The state with these true atoms. They may leave out the derived predicates, and those that no
    /// action changes.
    ///
    /// # Errors
    ///
    /// If they have only some of the atoms of a predicate that no action changes.
    pub fn state(&self, atoms: &[Observed]) -> Result<State, InputError> {
        let state = Observed::state(self.task(), atoms.iter().copied());
        state.map_err(|cause| InputError::new("the observed state", cause))
    }

    /// The decision, if it needs no search.
    pub fn recall(&self, state: &State) -> Option<Decision> {
        if self.task().is_goal(state) {
            return Some(Decision::Goal);
        }
        let Subgoal { path, actions, .. } = self.subgoal.as_ref()?;
        let (_, action) = path.iter().zip(actions).find(|(own, _)| *own == state)?;
        Some(Decision::Act(action.clone()))
    }

    /// What to do in `state`. The inner result tells of a limit.
    ///
    /// # Errors
    ///
    /// As [`Problem::next_subgoal`], which takes the same `options`.
    pub fn decide(
        &mut self,
        state: &State,
        options: &SolveOptions,
    ) -> Result<Result<Decision, Limit>, InputError> {
        if let Some(decision) = self.recall(state) {
            return Ok(Ok(decision));
        }
        let found = self.problem.next_subgoal(&self.sketch, state, options)?;
        Ok(found.map(|subgoal| {
            self.subgoal = subgoal;
            self.recall(state).unwrap_or(Decision::Stuck)
        }))
    }

    /// The subgoal that the last search found.
    pub fn subgoal(&self) -> Option<&Subgoal> {
        self.subgoal.as_ref()
    }
}
