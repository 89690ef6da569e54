//! Ground actions and plans.

use smallvec::SmallVec;

use super::Task;

/// A ground action. The [`Task`] that made it knows what it stands for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Action {
    pub(crate) schema: u32,
    pub(crate) objects: SmallVec<[u32; 6]>,
}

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

impl FromIterator<Action> for Plan {
    fn from_iter<I: IntoIterator<Item = Action>>(actions: I) -> Self {
        Self {
            actions: actions.into_iter().collect(),
        }
    }
}
