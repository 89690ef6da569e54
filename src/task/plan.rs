//! Plans, and the states along them.

use super::{Action, Model, State, Successors, Task};

/// A sequence of actions. Only [`replay`](super::replay()) says whether it solves its task.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub(crate) actions: Vec<Action>,
}

impl Plan {
    /// The steps in their order.
    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// The plan as Fast Downward writes it: a line per step, and a comment with the `cost`.
    pub fn to_text(&self, task: &Task, cost: f64) -> String {
        let steps = self.actions.iter();
        let steps: String = steps.map(|step| task.action_name(step) + "\n").collect();
        let kind = if task.problem.has_costs {
            "general"
        } else {
            "unit"
        };
        format!("{steps}; cost = {cost} ({kind} cost)\n")
    }
}

impl Task {
    /// Actions that lead from each of `states` to the next, for as long as there is one.
    pub(crate) fn plan_along(&self, states: &[State]) -> Plan {
        let mut successors = Successors::new(self, Some(self));
        let steps = states.windows(2);
        (steps.map_while(|pair| successors.action_between(&pair[0], &pair[1]))).collect()
    }

    /// The initial state and the state after each step. Check the plan with
    /// [`replay`](super::replay()) first: no precondition is tested here.
    pub fn states_along(&self, plan: &Plan) -> Vec<State> {
        let mut states = vec![self.initial_state()];
        // Deriving each state afresh can take seconds.
        let mut successors = Successors::new(self, Some(self));
        for (step, action) in plan.actions.iter().enumerate() {
            states.push(match self.domain.strata.is_empty() {
                true => self.apply(&states[step], action),
                false => successors.after(self, &states[step], action),
            });
        }
        states
    }
}

impl FromIterator<Action> for Plan {
    fn from_iter<I: IntoIterator<Item = Action>>(actions: I) -> Self {
        Self {
            actions: actions.into_iter().collect(),
        }
    }
}
