//! Checking a sketch at every solvable state of the enumerated problems.

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::ordered::first_in_order;
use crate::analysis::TupleGraph;
use crate::features::Value;
use crate::features::batch::{Batch, LANES, Lanes, Needs, Scratch, Table};
use crate::features::pool::Pool;
use crate::learn::candidate::Candidate;
use crate::learn::examples::{Demand, Examples, Goals, Layer};
use crate::learn::sets::sorted;
use crate::learn::training::Space;
use crate::sketch::Valuation;
use crate::support::{Limit, Limits};
use crate::task::State;

/// States are checked in pieces of this many.
const PIECE: usize = 256;

/// A state, by the index of its space and its own.
pub type Place = (usize, u32);

/// The first state at which the sketch is too wide or unsafe.
pub fn first_failure(
    spaces: &[Space],
    candidate: &Candidate,
    limits: &Limits,
) -> Result<Option<Place>, Limit> {
    first_in_order(spaces, |index, space| {
        let values = values(space, &candidate.pool, limits)?;
        let checker = || Checker {
            space,
            candidate,
            values: &values,
            narrow: TupleGraph::new(&space.states.graph, candidate.terms.width.min(1)),
            wide: (candidate.terms.width > 1)
                .then(|| TupleGraph::new(&space.states.graph, candidate.terms.width)),
        };
        let pieces: Vec<&[u32]> = space.roots().chunks(PIECE).collect();
        first_in_order(&pieces, |_, piece| {
            let mut checker = checker();
            for (count, &root) in piece.iter().enumerate() {
                if count % 16 == 0 {
                    limits.check()?;
                }
                if !checker.serves(root) {
                    return Ok(Some((index, root)));
                }
            }
            Ok(None)
        })
    })
}

/// A goal state and another state with one Boolean valuation (Def. 8).
pub fn first_confusion(
    spaces: &[Space],
    candidate: &Candidate,
    limits: &Limits,
) -> Result<Option<[Place; 2]>, Limit> {
    let mut seen = FxHashMap::default();
    for (index, space) in spaces.iter().enumerate() {
        let values = values(space, &candidate.pool, limits)?;
        for state in 0..space.states.len() as u32 {
            let (is_goal, valuation) =
                (space.states.is_goal(state), Valuation::of(values.of(state)));
            let (other_is_goal, other) =
                *seen.entry(valuation).or_insert((is_goal, (index, state)));
            if other_is_goal != is_goal {
                return Ok(Some([other, (index, state)]));
            }
        }
    }
    Ok(None)
}

/// The feature values of every state of a space.
pub struct Values {
    features: usize,
    all: Vec<Value>,
}

impl Values {
    pub fn of(&self, state: u32) -> &[Value] {
        &self.all[state as usize * self.features..][..self.features]
    }
}

pub fn values(space: &Space, pool: &Pool, limits: &Limits) -> Result<Values, Limit> {
    let (graph, dag) = (&space.states.graph, &pool.dag);
    let (features, nodes) = (pool.len(), pool.nodes());
    let needs = Needs::of(dag, nodes.iter().copied());
    let mut all = vec![0; graph.len() * features];
    all.par_chunks_mut(LANES * features.max(1))
        .with_min_len(8)
        .enumerate()
        .try_for_each(|(index, out)| {
            let (mut lanes, mut truth) = (Lanes::NONE, vec![Lanes::NONE; graph.atom_count()]);
            for lane in 0..out.len() / features {
                lanes.insert(lane);
                graph
                    .atoms((index * LANES + lane) as u32)
                    .iter()
                    .for_each(|&atom| truth[atom.index()].insert(lane));
            }
            let atoms = truth
                .into_iter()
                .zip(graph.atom_ids())
                .filter(|(lanes, _)| lanes.any());
            let mut batch = Batch::default();
            batch.add(
                space.instance,
                lanes,
                &atoms
                    .map(|(lanes, atom)| (graph.atom(atom), lanes))
                    .collect(),
            );
            let (mut table, mut scratch) = (Table::new(&batch), Scratch::default());
            table.prepare(dag, &needs, limits)?;
            for (feature, node) in nodes.iter().enumerate() {
                let values = table.feature(dag, node, &mut scratch).values();
                out.chunks_mut(features)
                    .zip(values)
                    .for_each(|(state, value)| state[feature] = value);
            }
            Ok(())
        })?;
    Ok(Values { features, all })
}

struct Checker<'a> {
    space: &'a Space<'a>,
    candidate: &'a Candidate,
    values: &'a Values,
    /// Most subproblems have width 1, which is far cheaper to show.
    narrow: TupleGraph<'a>,
    wide: Option<TupleGraph<'a>>,
}

impl Checker<'_> {
    /// Whether the subproblem at `root` is within the width (Def. 35), and no nearest subgoal is
    /// a dead end.
    fn serves(&mut self, root: u32) -> bool {
        let Self {
            space,
            candidate,
            values,
            narrow,
            wide,
        } = self;
        let before = values.of(root);
        let good = |state: u32| {
            candidate
                .sketch
                .accepting_rule(before, values.of(state))
                .is_some()
        };
        let is_target = |state: u32| {
            good(state) || (candidate.terms.goals == Goals::Free && space.states.is_goal(state))
        };
        let farthest = if candidate.terms.width == 0 {
            Some(1)
        } else {
            space.states.goal_distance(root)
        };
        narrow.reset(root);
        for depth in 1..=farthest.unwrap_or(0) as usize {
            let mut targets = narrow
                .states(depth)
                .iter()
                .filter(|&&state| is_target(state))
                .peekable();
            if targets.peek().is_none() {
                continue;
            }
            if targets.any(|&state| space.states.goal_distance(state).is_none()) {
                return false;
            }
            let reaches = |tuples: &mut TupleGraph| {
                tuples
                    .tuples(depth)
                    .any(|(_, ends)| ends.iter().all(|&end| is_target(end)))
            };
            return depth == 1
                || reaches(narrow)
                || wide.as_mut().is_some_and(|wide| {
                    wide.reset(root);
                    reaches(wide)
                });
        }
        false
    }
}

/// Adds what a sketch of this width must do at `root`, under both settings for goals.
pub fn add_example(examples: &mut Examples, space: &Space, root: u32, width: usize) {
    let states = &space.states;
    let mut tuples = TupleGraph::new(&states.graph, width);
    tuples.reset(root);
    let is_dead = |state: &u32| states.goal_distance(*state).is_none();
    let mut layers = Vec::new();
    for depth in 1..=states.goal_distance(root).unwrap_or(0) as usize {
        let options = match depth {
            1 => tuples.states(1).iter().map(|&state| vec![state]).collect(),
            _ => sorted(
                tuples
                    .tuples(depth)
                    .map(|(_, ends)| sorted(ends.to_vec()))
                    .collect(),
            ),
        };
        if options.is_empty() {
            break;
        }
        let (dead, alive): (Vec<u32>, Vec<u32>) = tuples
            .states(depth)
            .iter()
            .partition(|state| is_dead(state));
        layers.push(Layer {
            dead,
            options: options
                .into_iter()
                .filter(|option| !option.iter().any(is_dead))
                .collect(),
            others: alive,
        });
    }
    let ruled = tidy(layers.clone());
    for layer in &mut layers {
        layer
            .options
            .iter_mut()
            .for_each(|option| option.retain(|&state| !states.is_goal(state)));
    }
    let free = tidy(layers);
    let mut mentioned = Vec::new();
    let demands = [(Goals::Free, &free), (Goals::Ruled, &ruled)];
    let demands = demands.into_iter().filter(|&(goals, demand)| {
        !demand.is_trivial() && (goals == Goals::Free || *demand != free)
    });
    demands
        .clone()
        .for_each(|(_, demand)| mentioned.extend(demand.pairs()));
    let seconds: IndexMap<u32, State> = sorted(mentioned)
        .into_iter()
        .map(|state| (state, states.state(state)))
        .collect();
    let pairs = examples
        .pairs
        .add(space.instance, &states.state(root), seconds.values());
    for (goals, demand) in demands {
        let pair = |state| pairs[seconds.get_index_of(&state).expect("it was mentioned")];
        examples.add(demand.map(pair), goals, space.origin(root));
    }
}

/// Drops what cannot matter: options that hold a smaller one, and all beyond the last option.
fn tidy(mut layers: Vec<Layer<u32>>) -> Demand<u32> {
    for layer in &mut layers {
        layer.options.sort_by_key(Vec::len);
        let mut kept: Vec<Vec<u32>> = Vec::new();
        for option in layer.options.drain(..) {
            if !kept.iter().any(|smaller| {
                smaller
                    .iter()
                    .all(|state| option.binary_search(state).is_ok())
            }) {
                kept.push(option);
            }
        }
        layer
            .others
            .retain(|&state| !kept.iter().any(|option| option[..] == [state]));
        layer.options = kept;
    }
    layers.truncate(
        layers
            .iter()
            .rposition(|layer| !layer.options.is_empty())
            .map_or(0, |last| last + 1),
    );
    if let Some(last) = layers.last_mut() {
        last.others.clear();
    }
    Demand {
        premises: Vec::new(),
        layers,
    }
}

/// Adds two states that the features must tell apart.
pub fn add_separation(examples: &mut Examples, spaces: &[Space], places: [Place; 2]) {
    let pairs = places.map(|(space, state)| {
        let state = spaces[space].states.state(state);
        examples.pairs.add(spaces[space].instance, &state, [&state])[0]
    });
    examples.separations.push((
        pairs,
        places.map(|(space, state)| spaces[space].origin(state)),
    ));
}
