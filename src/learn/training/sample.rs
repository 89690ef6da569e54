//! The pairs of states on which the first pool tells features apart.

use fastrand::Rng;

use super::problems::{Large, Problems};
use crate::features::batch::Pairs;
use crate::learn::steering::{MAX_DRAWN, SAMPLE_PROBLEMS, WALK_STEPS};
use crate::support::Limits;
use crate::task::{State, Successors};

/// Pairs of states on `walks` walks in each of some problems: large ones among those that are
/// enumerated, and the smallest of the others. Every other walk heads for the goal.
pub fn sample(problems: &Problems, seed: u64, walks: usize, limits: &Limits) -> Pairs {
    let (mut rng, mut pairs) = (Rng::with_seed(seed), Pairs::default());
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
            let walk: Vec<State> = walk.into_iter().map(|state| states.state(state)).collect();
            pairs.add(space.instance, &walk[0], &walk[1..]);
        }
    }
    for Large {
        training, traces, ..
    } in problems.large.iter().take(SAMPLE_PROBLEMS / 2)
    {
        let model = training.model();
        let mut successors = Successors::new(model, training.task());
        let step = |state: &State, rng: &mut Rng| {
            let (mut chosen, mut count) = (None, 0);
            let mut draw = |next| {
                count += 1;
                chosen = (rng.usize(..count) == 0).then_some(next).or(chosen.take());
                count == MAX_DRAWN
            };
            successors.any(state, limits, &mut draw).ok()?;
            chosen
        };
        let wander = walk(model.initial_state(), walks * WALK_STEPS, &mut rng, step);
        for states in traces.iter().chain([&wander]).cycle().take(walks) {
            let rest = &states[rng.usize(..states.len())..];
            pairs.add(
                model.instance(),
                &rest[0],
                rest[1..].iter().take(WALK_STEPS),
            );
        }
    }
    pairs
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
