//! The example of an enumerated state that a sketch does not serve.

use indexmap::IndexMap;

use crate::analysis::TupleGraph;
use crate::features::batch::PairId;
use crate::learn::examples::{Constraint, Examples, Goals, Layer};
use crate::learn::sets::sorted;
use crate::learn::training::Space;
use crate::task::State;

/// Adds what a sketch of this width must do at the last state of `way`, under both settings for
/// goals. It need not if it does not lead there: if a step of the way is not good, or a nearer state is.
pub fn add_example(examples: &mut Examples, space: &Space, way: &[u32], width: usize) {
    let (states, root) = (&space.states, way[way.len() - 1]);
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
    let constraints = [(Goals::Free, &free), (Goals::Ruled, &ruled)];
    let constraints = constraints.into_iter().filter(|&(goals, constraint)| {
        !constraint.is_trivial() && (goals == Goals::Free || *constraint != free)
    });
    constraints
        .clone()
        .for_each(|(_, constraint)| mentioned.extend(constraint.pairs()));
    let seconds: IndexMap<u32, State> = sorted(mentioned)
        .into_iter()
        .map(|state| (state, states.state(state)))
        .collect();
    let pairs = examples
        .pairs
        .add(space.instance, &states.state(root), seconds.values());
    let (premises, detours) = add_way(examples, space, way);
    for (goals, constraint) in constraints {
        let pair = |state| pairs[seconds.get_index_of(&state).expect("it was mentioned")];
        let mut constraint = Constraint {
            premises: premises.clone(),
            ..constraint.map(pair)
        };
        constraint.layers.splice(..0, detours.clone());
        examples.add(constraint, goals, space.origin(root));
    }
}

/// The pairs of the steps of a way, and a layer with the pairs that are nearer, if there are any.
fn add_way(examples: &mut Examples, space: &Space, way: &[u32]) -> (Vec<PairId>, Option<Layer>) {
    let (mut premises, mut options) = (Vec::new(), Vec::new());
    for step in way.windows(2) {
        let mut ball = TupleGraph::new(&space.states.graph, 0);
        ball.reset(step[0]);
        let distance = ball.nearest(|state| state == step[1]).unwrap_or(0);
        let nearer: Vec<u32> = (1..distance)
            .flat_map(|depth| ball.states(depth).to_vec())
            .collect();
        let seconds: Vec<State> = nearer
            .into_iter()
            .chain([step[1]])
            .map(|own| space.states.state(own))
            .collect();
        let mut pairs =
            (examples.pairs).add(space.instance, &space.states.state(step[0]), &seconds);
        premises.extend(pairs.pop());
        options.extend(pairs.into_iter().map(|pair| vec![pair]));
    }
    (
        premises,
        (!options.is_empty()).then(|| Layer {
            options,
            ..Layer::default()
        }),
    )
}

/// Drops what cannot matter: options that hold a smaller one, and all beyond the last option.
fn tidy(mut layers: Vec<Layer<u32>>) -> Constraint<u32> {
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
    Constraint {
        premises: Vec::new(),
        layers,
    }
}
