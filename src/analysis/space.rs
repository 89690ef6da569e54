//! The reachable states of a problem, with their transitions and distances to the goal.

use super::space_graph::{Enumerator, Graph};
use crate::support::{Limit, Limits};
use crate::task::{Model, State};

/// Every state that the initial state leads to. Goal states are expanded like any other.
///
/// States are numbered in breadth-first order, so the initial state is 0.
#[derive(Clone, Debug)]
pub struct StateSpace {
    pub(crate) graph: Graph,
    goal_distances: Vec<Option<u32>>,
}

impl StateSpace {
    /// Enumerates the states, and gives up when there are more than `max_states`.
    ///
    /// It asks only [`Model::successors`], and is the plain twin of [`Explored`](super::Explored).
    pub fn explore(model: &dyn Model, max_states: usize, limits: &Limits) -> Result<Self, Limit> {
        let mut enumerator = Enumerator::new(model, None);
        enumerator.add(&model.initial_state(), max_states, usize::MAX, limits)?;
        let graph = enumerator.finish();
        Ok(Self::new(graph, |graph, id| {
            model.is_goal(&graph.state(id))
        }))
    }

    pub(crate) fn new(graph: Graph, is_goal: impl Fn(&Graph, u32) -> bool) -> Self {
        let mut goal_distances = vec![None; graph.len()];
        let mut queue: Vec<u32> = (0..graph.len() as u32)
            .filter(|&id| is_goal(&graph, id))
            .collect();
        queue
            .iter()
            .for_each(|&id| goal_distances[id as usize] = Some(0));
        let predecessors = graph.predecessors();
        let mut next = 0;
        while let Some(&id) = queue.get(next) {
            next += 1;
            for &before in predecessors.get(id) {
                if goal_distances[before as usize].is_none() {
                    goal_distances[before as usize] = goal_distances[id as usize].map(|d| d + 1);
                    queue.push(before);
                }
            }
        }
        Self {
            graph,
            goal_distances,
        }
    }

    /// The number of states, which is at least 1.
    #[expect(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.graph.len()
    }

    /// The state with this number.
    pub fn state(&self, id: u32) -> State {
        self.graph.state(id)
    }

    /// The number of a state, if it is reachable.
    #[cfg(test)]
    pub(crate) fn id(&self, state: &State) -> Option<u32> {
        self.graph.id(state)
    }

    /// The other states that one transition leads to, each once.
    pub(crate) fn successors(&self, id: u32) -> &[u32] {
        self.graph.successors(id)
    }

    /// Whether the state is a goal state.
    pub(crate) fn is_goal(&self, id: u32) -> bool {
        self.goal_distance(id) == Some(0)
    }

    /// The length of a shortest plan from the state, or `None` for a dead end.
    pub fn goal_distance(&self, id: u32) -> Option<u32> {
        self.goal_distances[id as usize]
    }
}
