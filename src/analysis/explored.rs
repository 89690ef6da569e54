//! A problem together with all of its reachable states.

use std::any::Any;

use super::space_graph::Enumerator;
use super::witness::Snapshot;
use super::{Error, StateSpace};
use crate::support::{Limit, Limits};
use crate::task::{Model, State};

/// Bounds the memory that it takes to refuse a problem whose states are large.
const ATOMS_PER_STATE: usize = 128;

/// A problem whose reachable states have all been enumerated, those beyond goal states too.
pub struct Explored<'a> {
    pub(super) model: &'a dyn Model,
    pub(super) space: StateSpace,
    pub(super) limits: Limits,
    name: String,
    /// The distance from the initial state to each state.
    pub(super) depths: Vec<u32>,
}

impl<'a> Explored<'a> {
    /// Enumerates the states of `model`, which witnesses will call `name`. The limits also hold for
    /// every later computation on them.
    ///
    /// # Errors
    ///
    /// If there are more than `max_states` states, if they hold more than 128 × `max_states` atoms
    /// together (and more than 2^24), or if a limit is reached.
    pub fn new(
        name: &str,
        model: &'a dyn Model,
        max_states: usize,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let max_atoms = max_states.saturating_mul(ATOMS_PER_STATE).max(1 << 24);
        let task = model.as_any().and_then(<dyn Any>::downcast_ref);
        let mut enumerator = Enumerator::new(model, task);
        let added = enumerator.add(&model.initial_state(), max_states, max_atoms, limits);
        let too_large = |limit, unit| Error::TooLarge {
            problem: name.to_owned(),
            limit,
            unit,
        };
        added.map_err(|limit| match limit {
            Limit::States(_) => too_large(max_states, "states"),
            Limit::Atoms(_) => too_large(max_atoms, "atoms in its states"),
            other => other.into(),
        })?;
        let space = StateSpace::new(enumerator.finish(), |graph, id| {
            model.is_goal(&graph.state(id))
        });
        // States are numbered in breadth-first order, so each has its depth before its turn.
        let mut depths = vec![u32::MAX; space.len()];
        depths[0] = 0;
        for state in 0..space.len() {
            for &next in space.successors(state as u32) {
                depths[next as usize] = depths[next as usize].min(depths[state] + 1);
            }
        }
        Ok(Self {
            model,
            space,
            limits: limits.clone(),
            name: name.to_owned(),
            depths,
        })
    }

    /// The number of reachable states.
    pub(crate) fn states(&self) -> usize {
        self.space.len()
    }

    /// The number of states from which no goal state can be reached (Def. 3).
    pub(crate) fn dead_ends(&self) -> usize {
        self.ids().filter(|&state| self.is_dead_end(state)).count()
    }

    /// The length of an optimal plan, if there is a plan.
    pub fn optimal_length(&self) -> Option<u32> {
        self.space.goal_distance(0)
    }

    /// The states that are neither goals nor dead ends.
    pub(crate) fn alive_states(&self) -> impl Iterator<Item = State> {
        let alive = self
            .ids()
            .filter(|&id| self.space.goal_distance(id) > Some(0));
        alive.map(|id| self.space.state(id))
    }

    pub(super) fn ids(&self) -> std::ops::Range<u32> {
        0..self.space.len() as u32
    }

    pub(super) fn is_dead_end(&self, state: u32) -> bool {
        self.space.goal_distance(state).is_none()
    }

    /// The length of the optimal plans for a condition, and the states in which they end.
    pub(super) fn optimal_ends(&self, holds: impl Fn(u32) -> bool) -> Option<(u32, Vec<u32>)> {
        let mut states = self.ids().filter(|&state| holds(state)).peekable();
        let depth = |state: u32| self.depths[state as usize];
        let length = depth(*states.peek()?);
        Some((
            length,
            states.take_while(|&state| depth(state) == length).collect(),
        ))
    }

    pub(super) fn snapshot(&self, id: u32) -> Snapshot {
        let (instance, state) = (self.model.instance(), self.space.state(id));
        Snapshot {
            problem: self.name.clone(),
            depth: self.depths[id as usize],
            atoms: state
                .atoms()
                .iter()
                .map(|&atom| instance.atom_name(atom))
                .collect(),
            values: Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::task::{State, random};

    fn transitions(space: &StateSpace) -> BTreeSet<(State, Option<u32>, BTreeSet<State>)> {
        let of = |id| {
            let next = space.successors(id).iter().map(|&next| space.state(next));
            (space.state(id), space.goal_distance(id), next.collect())
        };
        (0..space.len() as u32).map(of).collect()
    }

    #[test]
    fn the_ground_successors_of_a_large_state_stop_when_there_are_enough() {
        let domain = "(define (domain d) (:predicates (loose ?x))
            (:action fix :parameters (?x) :precondition (loose ?x) :effect (not (loose ?x))))";
        let domain = crate::pddl::Domain::parse(&crate::support::Source::new("d", domain)).unwrap();
        let each =
            |form: &str| String::from_iter((0..999).map(|i| form.replace('#', &i.to_string())));
        let problem = format!(
            "(define (problem p) (:objects {}) (:init {}))",
            each("o# "),
            each("(loose o#)")
        );
        let task =
            crate::task::Task::new(&domain.into(), &crate::support::Source::new("p", problem))
                .unwrap();
        let mut enumerator = Enumerator::new(&task, Some(&task));
        // All 999 would pass the limit on states first.
        let added = enumerator.add(&task.initial_state(), 100, 5000, &Limits::default());
        assert_eq!(added, Err(Limit::Atoms(5000)));
    }

    #[test]
    fn the_fast_enumerator_finds_the_states_and_transitions_of_the_plain_one() {
        let (mut rng, limits) = (fastrand::Rng::with_seed(1), Limits::default());
        let mut compared = 0;
        for round in 0..200 {
            let task = [random::strips, random::adl][round % 2](&mut rng);
            let plain = StateSpace::explore(&task, 200, &limits);
            let fast = Explored::new("random", &task, 200, &limits);
            assert_eq!(plain.is_ok(), fast.is_ok());
            if let (Ok(plain), Ok(fast)) = (plain, fast) {
                assert_eq!(transitions(&plain), transitions(&fast.space));
                compared += usize::from(plain.len() > 1);
            }
        }
        assert!(compared > 50, "{compared}");
    }
}
