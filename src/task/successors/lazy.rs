//! Whole successor states one at a time, by the joins if the model is a PDDL task.

use super::{Change, Difference, Join, Pacer, Root, View, Visitor};
use crate::support::{Limit, Limits};
use crate::task::{Model, State, Task};

pub(crate) struct Successors<'a> {
    model: &'a dyn Model,
    task: Option<&'a Task>,
    /// The last state that was asked about, indexed.
    last: Option<(State, Root<'a>)>,
}

impl<'a> Successors<'a> {
    /// `task`, if given, is the model.
    pub fn new(model: &'a dyn Model, task: Option<&'a Task>) -> Self {
        Self {
            model,
            task,
            last: None,
        }
    }

    /// Visits the successors, some perhaps twice, until `visit` returns true.
    pub fn any(
        &mut self,
        state: &State,
        limits: &Limits,
        visit: &mut dyn FnMut(State) -> bool,
    ) -> Result<bool, Limit> {
        limits.check()?;
        let Some(task) = self.task else {
            return Ok(self.model.successors(state).into_iter().any(visit));
        };
        let (generator, instance) = (task.generator(), task.instance());
        let start = || (state.clone(), Root::new(generator, instance, state));
        let (last, root) = self.last.get_or_insert_with(start);
        let mut step = Change::default();
        step.set_between(last, state);
        root.commit(step.get());
        last.clone_from(state);

        let (pacer, difference) = (Pacer::new(limits), Difference::default());
        let join = Join::new(generator, instance, View { root, difference }, &pacer);
        let mut applier = Applier {
            task,
            state,
            step,
            visit,
        };
        let mut binding = generator.binding();
        let mut schemas = 0..generator.schemas.len() as u32;
        let stopped = schemas.any(|schema| join.actions(schema, &mut binding, &mut applier));
        pacer.result().map(|()| stopped)
    }
}

struct Applier<'a> {
    task: &'a Task,
    state: &'a State,
    step: Change,
    visit: &'a mut dyn FnMut(State) -> bool,
}

impl Visitor for Applier<'_> {
    fn visit(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool {
        join.step(schema, binding, &mut self.step);
        (self.visit)(self.task.derive(self.step.get().applied_to(self.state)))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::task::random;

    #[test]
    fn the_joins_give_the_successors_of_the_model() {
        let (mut rng, mut seen) = (fastrand::Rng::with_seed(4), 0);
        for round in 0..400 {
            let task = [random::strips, random::adl][round % 2](&mut rng);
            let (mut lazy, mut state) = (Successors::new(&task, Some(&task)), task.initial_state());
            for _ in 0..6 {
                let mut found = BTreeSet::new();
                let mut keep = |next| {
                    found.insert(next);
                    false
                };
                lazy.any(&state, &Limits::default(), &mut keep).unwrap();
                assert_eq!(found, task.successors(&state).into_iter().collect());
                seen += found.len();
                state = rng.choice(found).unwrap_or(state);
            }
        }
        assert!(seen > 2000, "{seen}");
    }
}
