//! Ground actions of small STRIPS tasks, which enumerate states far faster than joins do.

mod walk;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Atom, AtomId, Instance, Model, SymbolKind, Task};
use crate::pddl::syntax::{Application, Cost, Formula, Schema, Term};
use crate::support::Lists;

/// Grounding gives up after trying this many objects for parameters, or at this many actions.
const MAX_STEPS: usize = 1_000_000;
const MAX_ACTIONS: usize = 50_000;

/// With atoms for at most this many words, a set of bits is quicker to change than a sorted list.
const WORDS: usize = 2;

/// Atoms by dense id.
pub(crate) type AtomTable = IndexSet<Atom, FxBuildHasher>;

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
        if task.domain.strata.iter().any(|stratum| !stratum.is_empty()) {
            return None;
        }
        let mut ground = Self::default();
        let mut steps = 0;
        for schema in &task.domain.schemas {
            Grounder::new(task, schema)?.bind(&mut Vec::new(), &mut ground, &mut steps)?;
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

    /// Appends the successors of a state to `out`, all as sorted atom ids.
    /// `truth` has an entry per atom and is false throughout between calls.
    pub fn successors(&self, state: &[AtomId], truth: &mut [bool], out: &mut Lists<AtomId>) {
        let mut next = smallvec::SmallVec::<[AtomId; 64]>::new();
        state.iter().for_each(|&atom| truth[atom.index()] = true);
        if truth.len() <= 64 * WORDS {
            self.successors_by_bits(state, truth, out);
        } else {
            self.for_applicable(state, truth, |action| {
                next.clear();
                next.extend_from_slice(state);
                self.apply(action, &mut next);
                out.push(&next);
            });
        }
        state.iter().for_each(|&atom| truth[atom.index()] = false);
    }

    fn successors_by_bits(&self, state: &[AtomId], truth: &[bool], out: &mut Lists<AtomId>) {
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
            out.push(&next[..len]);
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
    fn apply(&self, action: u32, state: &mut smallvec::SmallVec<[AtomId; 64]>) {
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
        let id = |atom: &Atom| Some(AtomId::new(self.atoms.get_index_of(atom)?));
        let mut ids: Vec<AtomId> = state.atoms().iter().filter_map(id).collect();
        ids.sort_unstable();
        let mut lists = Lists::default();
        self.successors(&ids, &mut vec![false; self.atoms.len()], &mut lists);
        let untouched = || state.atoms().iter().filter(|atom| id(atom).is_none());
        let atoms = |list| lists.get(list).iter().map(|&id| &self.atoms[id.index()]);
        let next = |list| atoms(list).chain(untouched()).copied().collect();
        (0..lists.len() as u32).map(next).collect()
    }
}

/// Enumerates the bindings of one schema.
struct Grounder<'a> {
    task: &'a Task,
    instance: &'a Instance,
    /// What an action pays, if it can lack a value.
    costs: Vec<&'a Cost>,
    candidates: Vec<Vec<u32>>,
    /// The static literals that can be tested once this many parameters are bound.
    tests: Vec<Vec<(&'a Formula, bool)>>,
    /// What the action needs, forbids, adds and deletes.
    parts: [Vec<&'a Application>; 4],
}

impl<'a> Grounder<'a> {
    fn new(task: &'a Task, schema: &'a Schema) -> Option<Self> {
        let candidates = schema.parameters.iter().map(|parameter| {
            let objects = task.problem.objects.iter().zip(0..);
            let fitting = objects
                .filter(|(object, _)| parameter.types.iter().any(|t| object.types.contains(t)));
            fitting.map(|(_, id)| id).collect()
        });
        let mut grounder = Self {
            task,
            instance: task.instance(),
            costs: Vec::new(),
            candidates: candidates.collect(),
            tests: vec![Vec::new(); schema.parameters.len() + 1],
            parts: Default::default(),
        };
        grounder.require(&schema.precondition, true)?;
        for effect in &schema.effects {
            let always = matches!(&effect.condition, Formula::And(parts) if parts.is_empty());
            if !always || !effect.variables.is_empty() {
                return None;
            }
            grounder
                .costs
                .extend(effect.costs.iter().filter(|_| task.problem.has_costs));
            grounder.parts[2].extend(&effect.adds);
            grounder.parts[3].extend(&effect.deletes);
        }
        Some(grounder)
    }

    fn require(&mut self, formula: &'a Formula, wanted: bool) -> Option<()> {
        let terms = match formula {
            Formula::And(parts) if wanted => {
                return parts.iter().try_for_each(|part| self.require(part, true));
            }
            Formula::Not(inner) => return self.require(inner, !wanted),
            Formula::Atom(atom)
                if self.instance.vocabulary.symbol(atom.head).kind == SymbolKind::Fluent =>
            {
                self.parts[usize::from(!wanted)].push(atom);
                return Some(());
            }
            Formula::Atom(atom) => &atom.terms[..],
            Formula::Equal(left, right) => &[*left, *right],
            _ => return None,
        };
        let needed = terms.iter().map(|term| match *term {
            Term::Variable(slot) => slot as usize + 1,
            Term::Object(_) => 0,
        });
        self.tests[needed.max().unwrap_or(0)].push((formula, wanted));
        Some(())
    }

    fn bind(&self, binding: &mut Vec<u32>, ground: &mut Ground, steps: &mut usize) -> Option<()> {
        *steps += 1;
        if *steps > MAX_STEPS || ground.needs.len() > MAX_ACTIONS {
            return None;
        }
        let object = |term: &Term| match *term {
            Term::Variable(slot) => binding[slot as usize],
            Term::Object(object) => object,
        };
        let holds = |formula: &Formula| match formula {
            Formula::Atom(atom) => self.instance.fixed[atom.head as usize]
                .binary_search_by(|tuple| tuple.iter().copied().cmp(atom.terms.iter().map(object)))
                .is_ok(),
            Formula::Equal(left, right) => object(left) == object(right),
            _ => unreachable!("only literals are tests"),
        };
        if self.tests[binding.len()]
            .iter()
            .any(|&(formula, wanted)| holds(formula) != wanted)
        {
            return Some(());
        }
        let Some(candidates) = self.candidates.get(binding.len()) else {
            if self
                .costs
                .iter()
                .any(|cost| self.task.amount(cost, binding).is_none())
            {
                return Some(());
            }
            let Ground {
                atoms,
                needs,
                forbids,
                adds,
                deletes,
                ..
            } = ground;
            for (part, lists) in self.parts.iter().zip([needs, forbids, adds, deletes]) {
                let ids = part.iter().map(|atom| {
                    let atom = self.instance.pack(atom.head, atom.terms.iter().map(object));
                    AtomId::new(atoms.insert_full(atom).0)
                });
                lists.push(&ids.collect::<smallvec::SmallVec<[AtomId; 8]>>());
            }
            return Some(());
        };
        for &candidate in candidates {
            binding.push(candidate);
            self.bind(binding, ground, steps)?;
            binding.pop();
        }
        Some(())
    }
}
