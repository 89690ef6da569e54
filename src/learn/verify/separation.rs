//! Whether the features alone tell goal states from the others (Def. 8).

use rustc_hash::FxHashMap;

use super::rollout::{Rollout, order_seed};
use super::values::Values;
use crate::features::Value;
use crate::learn::candidate::Candidate;
use crate::learn::examples::Examples;
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::steering::{ORDERS, ROUND_STATES, RUN_STATES};
use crate::learn::training::Setting;
use crate::sketch::Valuation;
use crate::task::{Model, Pacer, Root, State};

/// The index of a training problem, and one of its states.
type Origin = (usize, State);

/// The first state that was seen with each Boolean valuation, and whether it is a goal state.
#[derive(Default)]
struct Seen(FxHashMap<Valuation, (bool, Origin)>);

impl Seen {
    fn confuses(
        &mut self,
        values: &[Value],
        is_goal: bool,
        origin: impl Fn() -> Origin,
    ) -> Option<[Origin; 2]> {
        let first = self
            .0
            .entry(Valuation::of(values))
            .or_insert_with(|| (is_goal, origin()));
        (first.0 != is_goal).then(|| [first.1.clone(), origin()])
    }
}

/// A goal state and another state with one Boolean valuation, among all states of the enumerated
/// problems and, if `with_runs`, all that the runs on the others go through.
pub fn first_confusion(
    setting: &Setting,
    candidate: &Candidate,
    with_runs: bool,
    options: &Options,
) -> Result<Option<[Origin; 2]>, Halt> {
    let (mut seen, limits) = (Seen::default(), &options.limits);
    for space in &setting.problems.spaces {
        let values = Values::of_space(space, &candidate.pool, limits)?;
        let confused = (0..space.states.len() as u32).find_map(|state| {
            seen.confuses(values.of(state), space.states.is_goal(state), || {
                space.origin(state)
            })
        });
        if confused.is_some() {
            return Ok(confused);
        }
    }
    // Unless it is asked for, separation is no promise, and a few short runs will do.
    let (orders, budget) = if options.separate_goals {
        (ORDERS, RUN_STATES)
    } else {
        (1, ROUND_STATES)
    };
    for large in setting.problems.large.iter().filter(|_| with_runs) {
        let Some(task) = large.training.task() else {
            continue;
        };
        for order in 0..orders {
            let (problem, seed) = (large.problem, order_seed(order, options.seed));
            let run = Rollout {
                problem,
                task,
                seed,
            }
            .run(candidate, budget, limits)?;
            let (first, pacer) = (task.initial_state(), Pacer::new(limits));
            let start = || Root::new(task.generator(), task.instance(), &first);
            let (mut root, actions) = (start(), run.plan.actions().iter());
            let steps = Vec::from_iter(actions.map_while(|action| root.take(action, &pacer)));
            pacer.result()?;
            let values = Values::along(task.instance(), &first, &steps, &candidate.pool, limits)?;
            root = start();
            let confused = (0..=steps.len()).find_map(|index| {
                // A run ends in the first goal state.
                let is_goal = run.is_solved() && index == steps.len();
                let origin = || (large.problem, root.state());
                let confused = seen.confuses(values.of(index as u32), is_goal, origin);
                steps.get(index).inspect(|step| root.commit(step.get()));
                confused
            });
            if confused.is_some() {
                return Ok(confused);
            }
            if !run.is_solved() {
                break;
            }
        }
    }
    Ok(None)
}

/// Adds two states that the features must tell apart.
pub fn add_example(examples: &mut Examples, setting: &Setting, states: [Origin; 2]) {
    let pairs = states.each_ref().map(|(problem, state)| {
        let instance = setting.training[*problem].model().instance();
        examples.pairs.add(instance, state, [state])[0]
    });
    examples.separations.push((pairs, states));
}
