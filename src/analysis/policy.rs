//! Rules read as a policy on one problem, and the properties that they may have there.

use indexmap::IndexSet;
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::witness::{Snapshot, value_atom};
use super::{Error, Explored, Holds, Witness};
use crate::features::{Evaluator, Value};
use crate::sketch::{Rule, Sketch};

/// A set of rules applied to the states of one problem.
pub struct Policy<'a> {
    pub(super) problem: &'a Explored<'a>,
    /// The name of each feature, and whether it is Boolean.
    features: Vec<(String, bool)>,
    rules: Vec<Rule>,
    /// The distinct valuations, and the one of each state.
    pub(super) valuations: IndexSet<Vec<Value>, FxBuildHasher>,
    pub(super) valuation: Vec<usize>,
    /// The ends of the compatible transitions from each state (Def. 5).
    steps: Vec<Vec<u32>>,
    /// The non-goal states on compatible trajectories (Def. 6), nearest first.
    visited: Vec<u32>,
}

/// The values of the features in every state.
pub(super) fn evaluate(
    problem: &Explored<'_>,
    evaluator: Evaluator<'_>,
) -> Result<Vec<Vec<Value>>, Error> {
    let evaluator = evaluator.within(&problem.limits);
    let states = problem.ids().into_par_iter().map(|id| {
        let values = evaluator.values(&problem.space.state(id));
        problem.limits.check()?;
        Ok(values)
    });
    states.collect()
}

impl<'a> Policy<'a> {
    /// Evaluates the sketch's features in every state, and finds the compatible transitions.
    ///
    /// # Errors
    ///
    /// If a feature names something that the problem lacks, or a limit is reached.
    pub fn new(problem: &'a Explored<'a>, sketch: &Sketch) -> Result<Self, Error> {
        let evaluator = Evaluator::new(&sketch.features, problem.model.instance())?;
        let booleans = sketch.features.iter().map(|feature| feature.is_boolean());
        let features = sketch.names.iter().cloned().zip(booleans).collect();
        let values = evaluate(problem, evaluator)?;
        Ok(Self::of_values(
            problem,
            features,
            sketch.rules.clone(),
            values,
        ))
    }

    pub(super) fn of_values(
        problem: &'a Explored<'a>,
        features: Vec<(String, bool)>,
        rules: Vec<Rule>,
        values: impl IntoIterator<Item = Vec<Value>>,
    ) -> Self {
        let mut valuations = IndexSet::default();
        let values = values.into_iter();
        let valuation = values
            .map(|values| valuations.insert_full(values).0)
            .collect();
        let mut policy = Self {
            problem,
            features,
            rules,
            valuations,
            valuation,
            steps: Vec::new(),
            visited: Vec::new(),
        };
        policy.steps = policy.compatible_transitions();
        policy.visited = policy.on_trajectories();
        policy
    }

    fn compatible_transitions(&self) -> Vec<Vec<u32>> {
        // Many transitions share a pair of valuations, and the policy of a chain has many rules.
        let mut known = FxHashMap::default();
        let mut accepts = |from: u32, to: u32| {
            let pair = [from, to].map(|state| self.valuation[state as usize]);
            *known.entry(pair).or_insert_with(|| self.accepts(from, to))
        };
        let Explored { space, model, .. } = self.problem;
        let steps = self.problem.ids().map(|from| {
            let mut ends = space.successors(from).to_vec();
            ends.retain(|&to| accepts(from, to));
            // The state space leaves out transitions that change nothing, but a policy can loop on one.
            if accepts(from, from) {
                let state = space.state(from);
                ends.extend(model.successors(&state).contains(&state).then_some(from));
            }
            ends
        });
        steps.collect()
    }

    fn on_trajectories(&self) -> Vec<u32> {
        let is_open = |state: &u32| !self.problem.space.is_goal(*state);
        let mut visited: IndexSet<u32, FxBuildHasher> = [0].into_iter().filter(is_open).collect();
        let mut next = 0;
        while let Some(&state) = visited.get_index(next) {
            visited.extend(self.steps(state).iter().copied().filter(is_open));
            next += 1;
        }
        visited.into_iter().collect()
    }

    pub(super) fn values(&self, state: u32) -> &[Value] {
        &self.valuations[self.valuation[state as usize]]
    }

    /// Whether the pair is compatible with a rule.
    pub(super) fn accepts(&self, from: u32, to: u32) -> bool {
        let (before, after) = (self.values(from), self.values(to));
        self.rules.iter().any(|rule| rule.accepts(before, after))
    }

    fn steps(&self, state: u32) -> &[u32] {
        &self.steps[state as usize]
    }

    /// The compatible transitions on trajectories.
    fn transitions(&self) -> impl Iterator<Item = (u32, u32)> {
        let states = self.visited.iter();
        states.flat_map(|&from| self.steps(from).iter().map(move |&to| (from, to)))
    }

    pub(super) fn snapshot(&self, state: u32) -> Snapshot {
        let values = self.features.iter().zip(self.values(state));
        let values =
            values.map(|((name, is_boolean), &value)| value_atom(name, *is_boolean, value));
        Snapshot {
            values: values.collect(),
            ..self.problem.snapshot(state)
        }
    }

    pub(super) fn witness(&self, reason: impl Into<String>, states: &[u32]) -> Witness {
        Witness::new(
            reason,
            states.iter().map(|&state| self.snapshot(state)).collect(),
        )
    }

    /// Def. 26: every non-goal state that the policy reaches has a compatible transition.
    pub fn closed(&self) -> Holds {
        match self
            .visited
            .iter()
            .find(|&&state| self.steps(state).is_empty())
        {
            None => Ok(()),
            Some(&state) => Err(self.witness(
                "the policy reaches this non-goal state, and no transition from it is compatible",
                &[state],
            )),
        }
    }

    /// Def. 30: every reachable non-goal state in which a rule applies has a compatible transition.
    pub fn sound(&self) -> Holds {
        let is_final =
            |&state: &u32| !self.problem.space.is_goal(state) && self.steps(state).is_empty();
        for state in self.problem.ids().filter(is_final) {
            if let Some(rule) = self
                .rules
                .iter()
                .position(|rule| rule.applies(self.values(state)))
            {
                let reason = format!(
                    "rule {} applies in this non-goal state, and no transition from it is compatible",
                    rule + 1
                );
                return Err(self.witness(reason, &[state]));
            }
        }
        Ok(())
    }

    /// The conclusion of Thm. 25: no compatible trajectory is infinite.
    pub fn acyclic(&self) -> Holds {
        let graph = DiGraph::<(), ()>::from_edges(self.transitions());
        let mut component = vec![0; graph.node_count()];
        for (index, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
            nodes
                .iter()
                .for_each(|node| component[node.index()] = index);
        }
        let mut transitions = self.transitions();
        let inner =
            transitions.find(|&(from, to)| component[from as usize] == component[to as usize]);
        let way_back = inner.and_then(|(from, to)| {
            astar(
                &graph,
                NodeIndex::from(to),
                |node| node == from.into(),
                |_| 1,
                |_| 0,
            )
        });
        way_back.map_or(Ok(()), |(_, nodes)| {
            let mut cycle: Vec<u32> = nodes.iter().map(|node| node.index() as u32).collect();
            cycle.rotate_right(1);
            Err(self.witness("the policy can go round these states for ever", &cycle))
        })
    }

    /// Def. 6: every maximal compatible trajectory ends in a goal state.
    pub fn solves(&self) -> Holds {
        self.closed()?;
        self.acyclic()
    }

    /// Def. 9: the policy solves the problem, and only by shortest plans.
    pub fn optimal(&self) -> Holds {
        self.solves()?;
        let distance = |state| self.problem.space.goal_distance(state);
        match self
            .transitions()
            .find(|&(from, to)| distance(to) >= distance(from))
        {
            None => Ok(()),
            Some((from, to)) => Err(self.witness(
                "the policy can go from state 1 to state 2, which is no nearer to a goal state",
                &[from, to],
            )),
        }
    }

    /// Def. 7: if any compatible transition leads from valuation f to f', then one does so from
    /// every state that is optimal for f.
    pub fn markovian(&self) -> Holds {
        let states = self.problem.ids();
        self.markovian_for(
            states.flat_map(|from| self.steps(from).iter().map(move |&to| (from, to))),
        )
    }

    /// Def. 7 for the transitions on the policy's own trajectories only. This is weaker, and it is
    /// all that the proofs of Thm. 10 to 13 use.
    pub fn markovian_on_trajectories(&self) -> Holds {
        self.markovian_for(self.transitions())
    }

    fn markovian_for(&self, transitions: impl Iterator<Item = (u32, u32)>) -> Holds {
        let valuation = |state: u32| self.valuation[state as usize];
        let optimal = self.optimal_states();
        let mut checked = FxHashSet::default();
        for (from, to) in transitions {
            if !checked.insert((valuation(from), valuation(to))) {
                continue;
            }
            let follows = |state| {
                self.steps(state)
                    .iter()
                    .any(|&end| valuation(end) == valuation(to))
            };
            if let Some(&other) = optimal[valuation(from)]
                .iter()
                .find(|&&state| !follows(state))
            {
                let reason = "the policy can go from state 1 to state 2; state 3 is optimal for \
                              the values of state 1, and has no transition to those of state 2";
                return Err(self.witness(reason, &[from, to, other]));
            }
        }
        Ok(())
    }

    /// For each valuation, its states of least depth.
    fn optimal_states(&self) -> Vec<Vec<u32>> {
        let depth = |state: u32| self.problem.depths[state as usize];
        let mut optimal = vec![Vec::new(); self.valuations.len()];
        for state in self.problem.ids() {
            let known = &mut optimal[self.valuation[state as usize]];
            if known
                .first()
                .is_none_or(|&first| depth(first) == depth(state))
            {
                known.push(state);
            }
        }
        optimal
    }

    /// Def. 17: every maximal trajectory of this policy is a maximal trajectory of `general`.
    ///
    /// # Panics
    ///
    /// If the two policies were not made on the same [`Explored`].
    pub fn projection_of(&self, general: &Policy<'_>) -> Holds {
        assert!(
            std::ptr::addr_eq(self.problem, general.problem),
            "the problems differ"
        );
        for &from in &self.visited {
            let (own, allowed) = (self.steps(from), general.steps(from));
            if let Some(&to) = own.iter().find(|to| !allowed.contains(to)) {
                let reason =
                    "a trajectory goes from state 1 to state 2, which the general policy forbids";
                return Err(general.witness(reason, &[from, to]));
            }
            if let ([], [to, ..]) = (own, allowed) {
                let reason =
                    "a trajectory ends in state 1, but the general policy goes on to state 2";
                return Err(general.witness(reason, &[from, *to]));
            }
        }
        Ok(())
    }
}
