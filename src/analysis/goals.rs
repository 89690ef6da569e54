//! Goal separation (Def. 8) and goal connectedness (Def. 29), over several problems.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::witness::Snapshot;
use super::{Holds, Policy, Witness};
use crate::sketch::{PolicyGraph, Sketch, Valuation};

/// Whether each feature is positive or true.
type Boolean = Vec<bool>;

/// The Boolean valuations of the goal, non-goal and initial states of some problems.
#[derive(Default)]
pub(super) struct GoalValuations {
    goals: BTreeMap<Boolean, Snapshot>,
    others: BTreeMap<Boolean, Snapshot>,
    initial: BTreeMap<Valuation, Snapshot>,
}

impl GoalValuations {
    /// Takes in the states of one more problem. All policies must have the same features.
    pub fn add(&mut self, policy: &Policy<'_>) {
        let boolean = |state| {
            policy
                .values(state)
                .iter()
                .map(|&value| value > 0)
                .collect()
        };
        self.initial
            .entry(Valuation::of(policy.values(0)))
            .or_insert_with(|| policy.snapshot(0));
        for state in policy.problem.ids() {
            let side = match policy.problem.space.is_goal(state) {
                true => &mut self.goals,
                false => &mut self.others,
            };
            side.entry(boolean(state))
                .or_insert_with(|| policy.snapshot(state));
        }
    }

    /// Def. 8: no goal state has the Boolean valuation of a non-goal state.
    pub fn separated(&self) -> Holds {
        let mut goals = self.goals.iter();
        match goals.find_map(|(values, goal)| Some((goal, self.others.get(values)?))) {
            None => Ok(()),
            Some((goal, other)) => Err(Witness::new(
                "state 1 is a goal state and state 2 is not, but their Boolean valuations are equal",
                vec![goal.clone(), other.clone()],
            )),
        }
    }

    /// The set κ of Def. 8, as conjunctions. Valuations that no state has may count either way, so
    /// each goal valuation drops the features that it does not need to exclude the non-goal ones.
    fn kappa(&self) -> IndexSet<Vec<Option<bool>>> {
        let conjunctions = self.goals.keys().map(|goal| {
            let mut literals: Vec<_> = goal.iter().copied().map(Some).collect();
            for feature in 0..goal.len() {
                let dropped = literals[feature].take();
                if self.others.keys().any(|other| satisfies(other, &literals)) {
                    literals[feature] = dropped;
                }
            }
            literals
        });
        conjunctions.collect()
    }

    /// Def. 29: in the policy graph, the initial nodes lead only to nodes that lead to a goal node.
    /// This needs features that separate the goals.
    pub fn connected(&self, sketch: &Sketch, graph: &PolicyGraph) -> Holds {
        self.separated().map_err(|witness| {
            let reason = format!("there are no goal nodes: {}", witness.reason);
            Witness::new(reason, witness.states)
        })?;
        let kappa = self.kappa();
        let features = 0..sketch.features.len();
        let is_goal = |node: Valuation| {
            let values: Boolean = features
                .clone()
                .map(|feature| node.is_positive(feature))
                .collect();
            kappa.iter().any(|literals| satisfies(&values, literals))
        };
        // Goal nodes have no edges of their own (Def. 23).
        let links = graph.bundles().into_iter().map(|bundle| {
            let sources = bundle.sources().filter(|&node| !is_goal(node));
            (
                sources.collect::<Vec<_>>(),
                bundle.targets().collect::<Vec<_>>(),
            )
        });
        let (sources, targets): (Vec<_>, Vec<_>) = links.unzip();
        let connected = spread(
            graph.nodes().filter(|&node| is_goal(node)),
            &targets,
            &sources,
        );
        for (&start, snapshot) in &self.initial {
            let reached = spread([start], &sources, &targets);
            if let Some(&node) = reached.iter().find(|&node| !connected.contains(node)) {
                let reason = format!(
                    "no path of the policy graph leads to a goal node from [{}], which this initial state leads to",
                    sketch.valuation_text(node)
                );
                return Err(Witness::new(reason, vec![snapshot.clone()]));
            }
        }
        Ok(())
    }
}

/// The nodes that `starts` lead to, where each node of `from[i]` leads to each node of `to[i]`.
fn spread(
    starts: impl IntoIterator<Item = Valuation>,
    from: &[Vec<Valuation>],
    to: &[Vec<Valuation>],
) -> IndexSet<Valuation> {
    let mut links = FxHashMap::<Valuation, Vec<usize>>::default();
    for (link, nodes) in from.iter().enumerate() {
        nodes
            .iter()
            .for_each(|&node| links.entry(node).or_default().push(link));
    }
    let mut is_used = vec![false; from.len()];
    let mut reached: IndexSet<Valuation> = starts.into_iter().collect();
    let mut next = 0;
    while let Some(node) = reached.get_index(next) {
        for &link in links.get(node).into_iter().flatten() {
            if !std::mem::replace(&mut is_used[link], true) {
                reached.extend(&to[link]);
            }
        }
        next += 1;
    }
    reached
}

fn satisfies(values: &[bool], literals: &[Option<bool>]) -> bool {
    let mut pairs = values.iter().zip(literals);
    pairs.all(|(&value, literal)| literal.is_none_or(|wanted| wanted == value))
}
