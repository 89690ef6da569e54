//! Ground actions of small STRIPS tasks, which enumerate states far faster than joins do.

mod walk;

use smallvec::SmallVec;

use super::template::Template;
use super::{AtomId, AtomTable, Pacer, Task};
use crate::support::{Limit, Limits, Lists};

/// Grounding gives up after this many steps of joins, or at this many actions.
const MAX_STEPS: usize = 1_000_000;
const MAX_ACTIONS: usize = 50_000;

/// With atoms for at most this many words, a set of bits is quicker to change than a sorted list.
const WORDS: usize = 2;

/// Every action whose static conditions hold. Each list has one entry per action.
#[derive(Default)]
pub(crate) struct Ground {
    pub atoms: AtomTable,
    needs: Lists<AtomId>,
    forbids: Lists<AtomId>,
    adds: Lists<AtomId>,
    deletes: Lists<AtomId>,
    /// For each atom, the actions to try where it is true; the last list is tried everywhere.
    triggers: Lists,
}

impl Ground {
    /// `None` if the task is not STRIPS or has too many actions.
    pub fn new(task: &Task) -> Option<Self> {
        let (mut ground, limits) = (Self::default(), Limits::default());
        let pacer = Pacer::new(&limits).for_steps(MAX_STEPS);
        for template in Template::all(task)? {
            let (schema, mut actions) = (template.schema, Vec::<SmallVec<[u32; 6]>>::new());
            let facts = task.facts(&[], Some(&pacer));
            facts.for_each(
                &template.completions(|_| false),
                &mut vec![0; template.slots],
                |binding| {
                    actions.push(binding[..schema.parameters.len()].into());
                    if ground.needs.len() + actions.len() > MAX_ACTIONS {
                        pacer.stop(Limit::States(MAX_ACTIONS));
                    }
                },
            );
            pacer.result().ok()?;
            actions.sort_unstable();
            actions.dedup();
            for action in actions.iter().filter(|own| template.cost(own).is_some()) {
                let lists = [
                    &mut ground.needs,
                    &mut ground.forbids,
                    &mut ground.adds,
                    &mut ground.deletes,
                ];
                for (part, lists) in lists.into_iter().enumerate() {
                    let ids = template.ground(part, action, &mut ground.atoms);
                    lists.push(&ids.collect::<SmallVec<[AtomId; 8]>>());
                }
            }
        }
        let users = ground.needs.transposed(ground.atoms.len());
        let always = ground.atoms.len() as u32;
        let triggers = (0..ground.needs.len() as u32).map(|action| {
            let rarest = ground
                .needs
                .get(action)
                .iter()
                .min_by_key(|&&atom| users.get(atom.0).len());
            (rarest.map_or(always, |atom| atom.0), action)
        });
        ground.triggers = Lists::grouped(always as usize + 1, triggers);
        Some(ground)
    }

    /// For each of `count` atoms, whether actions that delete nothing can make it true.
    pub fn relaxed_reach(&self, state: impl Iterator<Item = AtomId>, count: usize) -> Vec<bool> {
        let mut reached = vec![false; count];
        state.for_each(|atom| reached[atom.index()] = true);
        let mut waiting: Vec<u32> = (0..self.needs.len() as u32).collect();
        loop {
            let before = waiting.len();
            waiting.retain(|&action| {
                let ready = self
                    .needs
                    .get(action)
                    .iter()
                    .all(|&atom| reached[atom.index()]);
                self.adds
                    .get(action)
                    .iter()
                    .for_each(|&atom| reached[atom.index()] |= ready);
                !ready
            });
            if waiting.len() == before {
                return reached;
            }
        }
    }

    /// Gives `visit` the successors of a state, all as sorted atom ids, until it says that it has
    /// enough. `truth` has an entry per atom and is false throughout between calls.
    pub fn successors(
        &self,
        state: &[AtomId],
        truth: &mut [bool],
        mut visit: impl FnMut(&[AtomId]) -> bool,
    ) {
        let (mut next, mut has_enough) = (SmallVec::<[AtomId; 64]>::new(), false);
        state.iter().for_each(|&atom| truth[atom.index()] = true);
        if truth.len() <= 64 * WORDS {
            self.successors_by_bits(state, truth, |own| has_enough = has_enough || visit(own));
        } else {
            self.for_applicable(state, truth, |action| {
                if !has_enough {
                    next.clear();
                    next.extend_from_slice(state);
                    self.apply(action, &mut next);
                    has_enough = visit(&next);
                }
            });
        }
        state.iter().for_each(|&atom| truth[atom.index()] = false);
    }

    fn successors_by_bits(
        &self,
        state: &[AtomId],
        truth: &[bool],
        mut visit: impl FnMut(&[AtomId]),
    ) {
        let set = |bits: &mut [u64; WORDS], atoms: &[AtomId], value: bool| {
            for atom in atoms {
                let (word, bit) = (&mut bits[atom.index() / 64], atom.index() % 64);
                *word = *word & !(1 << bit) | u64::from(value) << bit;
            }
        };
        let (mut before, mut next) = ([0; WORDS], [AtomId(0); 64 * WORDS]);
        set(&mut before, state, true);
        self.for_applicable(state, truth, |action| {
            let (mut after, mut len) = (before, 0);
            set(&mut after, self.deletes.get(action), false);
            set(&mut after, self.adds.get(action), true);
            for (mut word, first) in after.into_iter().zip((0..).step_by(64)) {
                while word != 0 {
                    next[len] = AtomId(first + word.trailing_zeros());
                    (len, word) = (len + 1, word & (word - 1));
                }
            }
            visit(&next[..len]);
        });
    }

    #[inline]
    fn for_applicable(&self, state: &[AtomId], truth: &[bool], mut visit: impl FnMut(u32)) {
        let always = self.triggers.len() as u32 - 1;
        let holds = |&atom: &AtomId| truth[atom.index()];
        let triggers = state.iter().map(|atom| atom.0);
        for trigger in triggers.filter(|&atom| atom < always).chain([always]) {
            for &action in self.triggers.get(trigger) {
                if self.needs.get(action).iter().all(holds)
                    && !self.forbids.get(action).iter().any(holds)
                {
                    visit(action);
                }
            }
        }
    }

    #[inline]
    fn apply(&self, action: u32, state: &mut SmallVec<[AtomId; 64]>) {
        for atom in self.deletes.get(action) {
            if let Ok(place) = state.binary_search(atom) {
                state.remove(place);
            }
        }
        for atom in self.adds.get(action) {
            if let Err(place) = state.binary_search(atom) {
                state.insert(place, *atom);
            }
        }
    }
}

#[cfg(test)]
impl Ground {
    pub fn successor_states(
        &self,
        state: &super::State,
    ) -> std::collections::BTreeSet<super::State> {
        let id = |atom: &super::Atom| Some(AtomId::new(self.atoms.get_index_of(atom)?));
        let mut ids: Vec<AtomId> = state.atoms().iter().filter_map(id).collect();
        ids.sort_unstable();
        let mut lists = Lists::default();
        self.successors(&ids, &mut vec![false; self.atoms.len()], |next| {
            lists.push(next);
            false
        });
        let untouched = || state.atoms().iter().filter(|atom| id(atom).is_none());
        let atoms = |list| lists.get(list).iter().map(|&id| &self.atoms[id.index()]);
        let next = |list| atoms(list).chain(untouched()).copied().collect();
        (0..lists.len() as u32).map(next).collect()
    }
}
