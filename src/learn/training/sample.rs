//! The pairs of states on which the first pool tells features apart.

use fastrand::Rng;

use super::problems::Problems;
use crate::features::batch::{LANES, Pairs};
use crate::features::pool::{Census, Grounds};
use crate::learn::options::Options;
use crate::learn::steering::{MAX_DRAWN, SAMPLE_PROBLEMS, WALK_STEPS};
use crate::support::{Limit, Limits};
use crate::task::{Model, State, Successors, Task};

/// Pairs of states on `walks` walks in each of some problems: large ones among those that are
/// enumerated, and the smallest of the others. Every other walk heads for the goal.
///
/// The grounds of the grammar's filters come with them. Those depend on neither seed nor order.
pub fn sample(problems: &Problems, options: &Options, walks: usize) -> (Pairs, Grounds) {
    let (mut rng, mut pairs) = (Rng::with_seed(options.seed), Pairs::default());
    let (limits, mut grounds) = (&options.limits, Grounds::default());
    // A limit cuts the sample short, and ends the run at its next poll.
    grounds.census = census(problems, options).unwrap_or_default();
    let spaces = &problems.spaces[problems.spaces.len().saturating_sub(SAMPLE_PROBLEMS) / 2..];
    for space in spaces
        .iter()
        .rev()
        .step_by(spaces.len().div_ceil(SAMPLE_PROBLEMS).max(1))
    {
        let (states, alive) = (&space.states, space.alive().collect::<Vec<_>>());
        for count in 0..walks {
            let step = |&state: &u32, rng: &mut Rng| {
                let nearer = states
                    .goal_distance(state)
                    .and_then(|distance| distance.checked_sub(1))
                    .filter(|_| count % 2 == 0);
                let next = states
                    .successors(state)
                    .iter()
                    .filter(|&&next| nearer.is_none() || states.goal_distance(next) == nearer);
                rng.choice(next.collect::<Vec<_>>()).copied()
            };
            let walk = walk(alive[rng.usize(..alive.len())], WALK_STEPS, &mut rng, step);
            let met = walk
                .iter()
                .take_while(|&&state| space.is_alive(state))
                .count();
            let walk: Vec<State> = walk.into_iter().map(|state| states.state(state)).collect();
            let ids = pairs.add(space.instance, &walk[0], &walk[1..]);
            grounds.add_witnesses(ids.into_iter().take(met));
        }
    }
    for large in problems.large.iter().take(SAMPLE_PROBLEMS / 2) {
        let (training, traces) = (&large.training, &large.traces);
        let model = training.model();
        let wander = wander(model, training.task(), walks * WALK_STEPS, &mut rng, limits);
        let walked = traces.iter().map(|trace| (trace, true));
        for (states, is_given) in walked.chain([(&wander, false)]).cycle().take(walks) {
            let rest = &states[rng.usize(..states.len())..];
            let ids = pairs.add(
                model.instance(),
                &rest[0],
                rest[1..].iter().take(WALK_STEPS),
            );
            grounds.add_witnesses(ids.into_iter().filter(|_| is_given));
        }
        grounds.add_witnesses(pairs.add(model.instance(), &wander[0], &wander[..1]));
    }
    (pairs, grounds)
}

pub fn census(problems: &Problems, options: &Options) -> Result<Pairs, Limit> {
    let (mut pairs, wanted) = (Pairs::default(), options.grammar.census());
    let mut add = |instance, states: &[State]| {
        pairs.add(instance, &states[0], states);
        options.limits.check()
    };
    for space in &problems.spaces {
        let states = match wanted {
            Census::Nothing => continue,
            Census::Problems => vec![0],
            Census::States => space.met(),
        };
        for states in states.chunks(LANES) {
            let states: Vec<State> = states.iter().map(|&id| space.states.state(id)).collect();
            add(space.instance, &states)?;
        }
    }
    for large in &problems.large {
        let model = large.training.model();
        match wanted {
            Census::Nothing => {}
            Census::Problems => add(model.instance(), &[model.initial_state()])?,
            Census::States => add(model.instance(), &large.known_states())?,
        }
    }
    Ok(pairs)
}

/// A random walk from the initial state. It is shorter at a limit.
pub fn wander(
    model: &dyn Model,
    task: Option<&Task>,
    steps: usize,
    rng: &mut Rng,
    limits: &Limits,
) -> Vec<State> {
    let mut successors = Successors::new(model, task);
    walk(model.initial_state(), steps, rng, |state, rng| {
        successors.draw(state, MAX_DRAWN, rng, limits).ok()?
    })
}

fn walk<S>(
    start: S,
    steps: usize,
    rng: &mut Rng,
    mut step: impl FnMut(&S, &mut Rng) -> Option<S>,
) -> Vec<S> {
    std::iter::successors(Some(start), |state| step(state, rng))
        .take(steps + 1)
        .collect()
}
