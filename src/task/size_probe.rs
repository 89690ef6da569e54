//! Showing that a task has too many states far sooner than enumeration would, and without
//! grounding it.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Action, Change, Difference, Join, Model, Pacer, Root, State, Task, Visitor};
use crate::pddl::syntax::Variable;
use crate::support::{Limit, Limits};

/// Grounding fewer bindings than this takes no longer than the walk.
const MANY_BINDINGS: usize = 200_000;

/// The walk gives up once it has met this many successors for each distinct one.
const REPEATS: usize = 8;
/// It starts again after so many steps with nothing new, as where it has used everything up.
const STALE_STEPS: usize = 4;

impl Task {
    /// Whether the parameters of the schemas can be bound in very many ways, by their types.
    pub(crate) fn is_slow_to_ground(&self) -> bool {
        let choices = |parameter: &Variable| {
            let objects = self.problem.objects.iter();
            (objects.filter(|object| parameter.types.iter().any(|own| object.types.contains(own))))
                .count()
        };
        self.domain.schemas.iter().any(|schema| {
            (schema.parameters.iter().map(choices)).fold(1, usize::saturating_mul) > MANY_BINDINGS
        })
    }

    /// Whether a random walk shows that more than `count` states can be reached `from` one. It
    /// counts the hashes of successors, so a "yes" is proved and a "no" is not.
    pub(crate) fn shows_more_states_than(
        &self,
        count: usize,
        from: &State,
        limits: &Limits,
    ) -> Result<bool, Limit> {
        let pacer = Pacer::new(limits);
        let start = || Root::new(self.generator(), self.instance(), from);
        let (mut root, mut stale) = (start(), 0);
        let mut walk = Walk {
            task: self,
            pacer: &pacer,
            count,
            hash: 0,
            seen: FxHashSet::default(),
            met: 0,
            step: Change::default(),
            successors: 0,
            choices: 0,
            next: None,
            rng: fastrand::Rng::with_seed(0),
        };
        while !walk.is_over() {
            (walk.successors, walk.choices) = (0, 0);
            Join::at(&root, &pacer).all_actions(&mut walk);
            stale = if walk.choices == 0 { stale + 1 } else { 0 };
            walk.met += usize::from(walk.next.is_none());
            let action = walk.next.take().filter(|_| stale <= STALE_STEPS);
            match action.and_then(|action| root.take(&action, &pacer)) {
                Some(step) => walk.hash ^= hash(step.get()),
                None => (root, walk.hash, stale) = (start(), 0, 0),
            }
        }
        pacer.result().map(|()| walk.seen.len() > count)
    }
}

fn hash(difference: Difference) -> u64 {
    let keys = difference.atoms().map(|atom| FxBuildHasher.hash_one(atom));
    keys.fold(0, |hash, key| hash ^ fastrand::Rng::with_seed(key).u64(..))
}

struct Walk<'a> {
    task: &'a Task,
    pacer: &'a Pacer<'a>,
    count: usize,
    /// That of the root's difference from the first state.
    hash: u64,
    seen: FxHashSet<u64>,
    met: usize,
    step: Change,
    /// The root's successors so far and the new ones, and the action to a random one: a new one if
    /// there is any.
    successors: usize,
    choices: usize,
    next: Option<Action>,
    rng: fastrand::Rng,
}

impl Walk<'_> {
    fn is_over(&self) -> bool {
        self.seen.len() > self.count
            || self.met > REPEATS * (1 + self.seen.len())
            || self.pacer.tick()
    }
}

impl Visitor for Walk<'_> {
    fn visit(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool {
        join.step(schema, binding, &mut self.step);
        let is_new = self.seen.insert(self.hash ^ hash(self.step.get()));
        self.met += 1;
        self.choices += usize::from(is_new);
        self.successors += 1;
        let rivals = if is_new {
            self.choices
        } else {
            self.successors
        };
        if (is_new || self.choices == 0) && self.rng.usize(..rivals) == 0 {
            let objects = binding[..self.task.generator().schemas[schema as usize].arity].into();
            self.next = Some(Action { schema, objects });
        }
        self.is_over()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::task::random;

    #[test]
    fn a_walk_never_shows_more_states_than_there_are() {
        let (mut rng, limits, mut shown) = (fastrand::Rng::with_seed(1), Limits::default(), 0);
        for case in 0..150 {
            let task = [random::strips, random::adl, random::layered][case % 3](&mut rng);
            let (mut open, mut seen) = (vec![task.initial_state()], BTreeSet::new());
            while let Some(state) = open.pop().filter(|_| seen.len() < 300) {
                if seen.insert(state.clone()) {
                    open.extend(task.successors(&state));
                }
            }
            let shows = |count| {
                task.shows_more_states_than(count, &task.initial_state(), &limits)
                    .unwrap()
            };
            assert!(seen.len() == 300 || !shows(seen.len()), "{task:?}");
            shown += usize::from(seen.len() > 8 && shows(seen.len() / 4));
        }
        assert!(shown > 10, "{shown}");
    }
}
