//! The successors of whole states, for the searches that work on any model.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Options;
use crate::support::{Limit, Limits};
use crate::task::{Model, Pacer, State, Task};

type Successors<'a> = Box<dyn Iterator<Item = Result<State, Limit>> + 'a>;

#[derive(Clone, Copy)]
pub(super) struct Expander<'a> {
    pub model: &'a dyn Model,
    /// The order depends on the seed and the state alone. Seed 0 keeps it natural.
    pub seed: u64,
    pub limits: &'a Limits,
}

impl<'a> Expander<'a> {
    pub fn of(model: &'a dyn Model, options: &'a Options) -> Self {
        Self {
            model,
            seed: options.seed,
            limits: &options.limits,
        }
    }

    /// A PDDL task can have more successors than the limits allow, so it builds them one by one.
    pub fn successors<'s>(self, state: &'s State) -> Result<Successors<'s>, Limit>
    where
        'a: 's,
    {
        let Some(task) = self
            .model
            .as_any()
            .and_then(|model| model.downcast_ref::<Task>())
        else {
            let successors = self.shuffled(self.model.successors(state), state);
            return Ok(Box::new(successors.into_iter().map(Ok)));
        };
        let pacer = Pacer::new(self.limits);
        let actions = task.applicable_within(state, Some(&pacer));
        pacer.result()?;
        Ok(Box::new(self.shuffled(actions, state).into_iter().map(
            move |action| {
                let next = task.apply_within(state, &action, Some(&pacer));
                pacer.result().map(|()| next)
            },
        )))
    }

    fn shuffled<T>(self, mut items: Vec<T>, state: &State) -> Vec<T> {
        if self.seed != 0 {
            let seed = FxBuildHasher.hash_one((self.seed, state));
            fastrand::Rng::with_seed(seed).shuffle(&mut items);
        }
        items
    }
}
