//! A trajectory as a plan of a task, with each state checked against the domain.

use rustc_hash::FxHashMap;

use super::{Observed, Observer, Trajectory, is_trajectory};
use crate::support::{InputError, Limits, Pace, Source};
use crate::task::{InvalidPlan, Model, Plan, State, Task, replay_within};

/// The steps of a plan file or of a trajectory. Whether they solve the task is left to a replay.
pub(crate) fn read_plan(source: Source, task: &Task, limits: &Limits) -> Result<Plan, InputError> {
    match is_trajectory(source.text()) {
        true => Ok(Trajectory::parse(source, limits)?
            .follow(task, limits)?
            .plan),
        false => (source.check_size()).and_then(|()| Plan::parse_within(&source, task, limits)),
    }
}

/// A trajectory whose states are those that the domain gives, as far as its actions apply.
pub(crate) struct Followed {
    plan: Plan,
    states: Vec<State>,
    /// The first action that does not apply.
    pub refused: Option<InvalidPlan>,
}

impl Trajectory {
    /// Checks each state, and fills in the actions if there are none.
    pub fn follow(&self, task: &Task, limits: &Limits) -> Result<Followed, InputError> {
        let observer = Observer::new(task);
        let states = self.observe(&observer, task, limits)?;
        if let Some(atom) = difference(task, &states[0], &task.initial_state()) {
            return Err(self.error(
                0,
                &format!("{atom} in the problem {}", task.instance().name()),
            ));
        }
        if self.record.actions.is_empty() {
            return self.fill_in(task, states);
        }
        let actions = self.record.actions.iter().map(|(action, span)| {
            (observer.action(task, action)).map_err(|cause| self.error_at(span, &cause))
        });
        let actions = actions.collect::<Result<Vec<_>, _>>()?;
        let taken = self.record.steps.iter().filter_map(|step| step.action);
        let plan = Plan::from_iter(taken.map(|action| actions[action as usize].clone()));
        let replayed = replay_within(task, &plan, limits);
        let replayed = replayed.map_err(|limit| InputError::stopped(self.source.name(), limit))?;
        let refused = replayed.err().filter(|own| own.step <= self.steps());
        let pace = Pace::new(limits);
        for step in 1..refused.as_ref().map_or(states.len(), |own| own.step) {
            self.source.poll(&pace)?;
            let next = task.apply(&states[step - 1], &plan.actions[step - 1]);
            if let Some(atom) = difference(task, &states[step], &next) {
                return Err(self.error(step, &format!("after it, {atom} by the domain")));
            }
        }
        Ok(Followed {
            plan,
            states,
            refused,
        })
    }

    fn observe(
        &self,
        observer: &Observer,
        task: &Task,
        limits: &Limits,
    ) -> Result<Vec<State>, InputError> {
        let atoms = self.record.atoms.iter().map(|(atom, span)| {
            (observer.atom(task, atom)).map_err(|cause| self.error_at(span, &cause))
        });
        let (atoms, pace) = (atoms.collect::<Result<Vec<_>, _>>()?, Pace::new(limits));
        let states = self.states().enumerate().map(|(step, state)| {
            self.source.poll(&pace)?;
            let state = Observed::state(task, state.into_iter().map(|atom| atoms[atom as usize]));
            state.map_err(|cause| self.error(step, &cause))
        });
        states.collect()
    }

    /// A state that is logged twice in a row needs no action.
    fn fill_in(&self, task: &Task, states: Vec<State>) -> Result<Followed, InputError> {
        let mut numbered = Vec::from_iter(states.into_iter().enumerate());
        numbered.dedup_by(|next, last| next.1 == last.1);
        let (steps, states): (Vec<_>, Vec<_>) = numbered.into_iter().unzip();
        let (plan, refused) = (task.plan_along(&states), None);
        match steps.get(plan.actions.len() + 1) {
            Some(&step) => Err(
                (self.error(step, "no action of the domain leads to this state"))
                    .with_help("is a state missing before it?"),
            ),
            None => Ok(Followed {
                plan,
                states,
                refused,
            }),
        }
    }
}

/// An atom on which a logged state is wrong, as the start of a sentence.
fn difference(task: &Task, logged: &State, right: &State) -> Option<String> {
    let only_in = |one: &State, other: &State| {
        let atom = one.atoms().iter().find(|&&atom| !other.contains(atom))?;
        Some(task.instance().atom_name(*atom))
    };
    let extra = only_in(logged, right).map(|atom| format!("{atom} is true here but false"));
    extra.or_else(|| only_in(right, logged).map(|atom| format!("{atom} is false here but true")))
}

impl Followed {
    /// The steps up to the first goal state, without the loops in which an agent wanders. There
    /// are none unless the trajectory gets there.
    pub fn solution(&self, task: &Task) -> Option<Plan> {
        let reached = self
            .refused
            .as_ref()
            .map_or(self.states.len(), |own| own.step);
        let end = self.states[..reached]
            .iter()
            .position(|state| task.is_goal(state))?;
        let last_visit = FxHashMap::from_iter(self.states[..=end].iter().zip(0..));
        let leaving = |step: usize| Some(last_visit[&self.states[step]]).filter(|&own| own < end);
        let steps = std::iter::successors(leaving(0), |&step| leaving(step + 1));
        Some(steps.map(|step| self.plan.actions[step].clone()).collect())
    }
}
