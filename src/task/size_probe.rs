//! Showing that a task has too many states far sooner than enumeration would: by a random walk
//! that counts the hashes of successors. A "yes" is proved, and a "no" is not.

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

    /// Whether a walk by joins shows that more than `count` states can be reached `from` one.
    pub(crate) fn shows_more_states_than(
        &self,
        count: usize,
        from: &State,
        limits: &Limits,
    ) -> Result<bool, Limit> {
        let pacer = Pacer::new(limits);
        let start = || Root::new(self.generator(), self.instance(), from);
        let mut root = start();
        let mut walk = Walk {
            task: self,
            pacer: &pacer,
            probe: SizeProbe::new(count),
            hash: 0,
            step: Change::default(),
        };
        while !walk.probe.is_over() && !pacer.tick() {
            Join::at(&root, &pacer).all_actions(&mut walk);
            match walk
                .probe
                .next()
                .and_then(|action| root.take(&action, &pacer))
            {
                Some(step) => walk.hash ^= hash(step.get()),
                None => (root, walk.hash) = (start(), 0),
            }
        }
        pacer.result().map(|()| walk.probe.has_shown())
    }
}

/// What a walk has seen, and where it goes next. `A` is an action.
pub(super) struct SizeProbe<A> {
    count: usize,
    seen: FxHashSet<u64>,
    met: usize,
    stale: usize,
    /// The successors of this state so far and the new ones, and the action to a random one: a new
    /// one if there is any.
    successors: usize,
    choices: usize,
    next: Option<A>,
    rng: fastrand::Rng,
}

impl<A> SizeProbe<A> {
    pub fn new(count: usize) -> Self {
        Self {
            count,
            seen: FxHashSet::default(),
            met: 0,
            stale: 0,
            successors: 0,
            choices: 0,
            next: None,
            rng: fastrand::Rng::with_seed(0),
        }
    }

    pub fn has_shown(&self) -> bool {
        self.seen.len() > self.count
    }

    pub fn is_over(&self) -> bool {
        self.has_shown() || self.met > REPEATS * (1 + self.seen.len())
    }

    #[inline]
    pub fn see(&mut self, successor: u64, action: impl FnOnce() -> A) {
        let is_new = self.seen.insert(successor);
        self.met += 1;
        self.choices += usize::from(is_new);
        self.successors += 1;
        let rivals = if is_new {
            self.choices
        } else {
            self.successors
        };
        if (is_new || self.choices == 0) && self.rng.usize(..rivals) == 0 {
            self.next = Some(action());
        }
    }

    /// The step to take. None if the walk is to start again.
    pub fn next(&mut self) -> Option<A> {
        self.met += usize::from(self.next.is_none());
        let stale = if self.choices == 0 { self.stale + 1 } else { 0 };
        let next = self.next.take().filter(|_| stale <= STALE_STEPS);
        (self.successors, self.choices) = (0, 0);
        self.stale = if next.is_some() { stale } else { 0 };
        next
    }
}

fn hash(difference: Difference) -> u64 {
    let keys = difference.atoms().map(|atom| FxBuildHasher.hash_one(atom));
    keys.fold(0, |hash, key| hash ^ fastrand::Rng::with_seed(key).u64(..))
}

struct Walk<'a> {
    task: &'a Task,
    pacer: &'a Pacer<'a>,
    probe: SizeProbe<Action>,
    /// That of the root's difference from the first state.
    hash: u64,
    step: Change,
}

impl Visitor for Walk<'_> {
    fn visit(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool {
        join.step(schema, binding, &mut self.step);
        self.probe.see(self.hash ^ hash(self.step.get()), || {
            let objects = binding[..self.task.generator().schemas[schema as usize].arity].into();
            Action { schema, objects }
        });
        self.probe.is_over() || self.pacer.tick()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::task::ground::Ground;
    use crate::task::{AtomId, random};

    #[test]
    fn a_walk_never_shows_more_states_than_there_are() {
        let (mut rng, limits, mut shown) = (fastrand::Rng::with_seed(1), Limits::default(), 0);
        let mut shown_ground = 0;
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
            if let Some(ground) = Ground::new(&task).filter(|_| seen.len() < 300) {
                let atoms = task.initial_state();
                let ids = atoms
                    .atoms()
                    .iter()
                    .filter_map(|own| ground.atoms.get_index_of(own));
                let mut root = Vec::from_iter(ids.map(AtomId::new));
                root.sort_unstable();
                let mut truth = vec![false; ground.atoms.len()];
                let mut shows = |count| {
                    ground
                        .shows_more_states_than(count, &root, &mut truth, &limits)
                        .unwrap()
                };
                assert!(!shows(seen.len()), "{task:?}");
                shown_ground += usize::from(seen.len() > 8 && shows(seen.len() / 4));
            }
            assert!(seen.len() == 300 || !shows(seen.len()), "{task:?}");
            shown += usize::from(seen.len() > 8 && shows(seen.len() / 4));
        }
        assert!(shown > 10 && shown_ground > 2, "{shown}, {shown_ground}");
    }
}
