//! An enumerated state space, which several training problems may share.

use std::sync::OnceLock;

use super::isomorphism::{self, Renaming};
use crate::analysis::StateSpace;
use crate::learn::steering::SYMMETRY_PAYS;
use crate::task::{Instance, State};

/// A problem of a [`Space`].
pub struct Member {
    pub problem: usize,
    /// Its initial state.
    pub start: u32,
    /// The states that it was the first to reach end here.
    pub end: u32,
    /// From the space's objects to its own.
    pub renaming: Renaming,
}

/// The states of problems that are isomorphic but for their initial states.
pub struct Space<'a> {
    pub instance: &'a Instance,
    pub states: StateSpace,
    members: Vec<Member>,
    symmetric: bool,
    roots: OnceLock<Vec<u32>>,
}

impl<'a> Space<'a> {
    pub fn new(
        instance: &'a Instance,
        states: StateSpace,
        members: Vec<Member>,
        symmetric: bool,
    ) -> Self {
        Self {
            instance,
            states,
            members,
            symmetric,
            roots: OnceLock::new(),
        }
    }

    pub fn is_alive(&self, state: u32) -> bool {
        self.states
            .goal_distance(state)
            .is_some_and(|distance| distance > 0)
    }

    pub fn alive(&self) -> impl Iterator<Item = u32> {
        (0..self.states.len() as u32).filter(|&state| self.is_alive(state))
    }

    /// The states that a sketch can meet: the solvable non-goal ones, and those one step on.
    pub fn met(&self) -> Vec<u32> {
        let mut is_met = vec![false; self.states.len()];
        for state in self.alive() {
            let around = self.states.successors(state).iter().chain([&state]);
            around.for_each(|&other| is_met[other as usize] = true);
        }
        (0..self.states.len() as u32)
            .filter(|&state| is_met[state as usize])
            .collect()
    }

    /// The states at which a sketch must be checked: the solvable non-goal ones, up to symmetry.
    pub fn roots(&self) -> &[u32] {
        self.roots.get_or_init(|| {
            if !self.symmetric || self.states.len() <= SYMMETRY_PAYS {
                return self.alive().collect();
            }
            let first = isomorphism::representatives(self.instance, &self.states.graph);
            self.alive()
                .filter(|&state| first[state as usize])
                .collect()
        })
    }

    /// The initial states that are solvable and no goal states.
    pub fn starts(&self) -> impl Iterator<Item = u32> {
        let starts = self.members.iter().map(|member| member.start);
        starts.filter(|&start| self.is_alive(start))
    }

    /// A training problem that starts in the first of these states, and all of them in its objects.
    pub fn way(&self, states: &[u32]) -> (usize, Vec<State>) {
        let member = self.members.iter().find(|member| member.start == states[0]);
        let member = member.unwrap_or_else(|| self.first_to_reach(states[0]));
        (
            member.problem,
            states
                .iter()
                .map(|&state| self.renamed(state, member))
                .collect(),
        )
    }

    /// A training problem that reaches the state, and the state in that problem's objects.
    pub fn origin(&self, state: u32) -> (usize, State) {
        let member = self.first_to_reach(state);
        (member.problem, self.renamed(state, member))
    }

    fn first_to_reach(&self, state: u32) -> &Member {
        &self.members[self.members.partition_point(|member| member.end <= state)]
    }

    fn renamed(&self, state: u32, member: &Member) -> State {
        let state = self.states.state(state);
        let atoms = state.atoms().iter();
        atoms
            .map(|&atom| member.renaming.atom(self.instance, atom))
            .collect()
    }
}
