//! The one thing that search, analysis and learning need to know of a problem.

use std::any::Any;

use super::{Instance, State};

/// A problem as the paper has it: states, and transitions that are a function of the state.
pub trait Model: Sync {
    /// The objects, the static atoms and the goal's atoms.
    fn instance(&self) -> &Instance;

    /// The initial state.
    fn initial_state(&self) -> State;

    /// The states one transition away, in an order that depends on `state` alone. Repeats are allowed.
    fn successors(&self, state: &State) -> Vec<State>;

    /// Whether `state` is a goal state. By default: whether it has all of the goal's atoms.
    fn is_goal(&self, state: &State) -> bool {
        self.instance().unmet_goals(state) == 0
    }

    /// Lets this crate recognise its own models, to whose transitions it has faster ways.
    #[doc(hidden)]
    fn as_any(&self) -> Option<&dyn Any> {
        None
    }
}
