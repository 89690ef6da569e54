//! The atoms that may help to make an unmet goal atom true, found backwards without grounding.

use rustc_hash::FxHashSet;

use super::Root;
use super::planner::leaves;
use crate::pddl::syntax::{Schema, Term};
use crate::task::{Atom, Instance, Model, Task};

/// A predicate with some of its objects.
type Partial = (u32, Vec<Option<u32>>);

pub(crate) struct Relevance<'a> {
    instance: &'a Instance,
    /// For each predicate, the sets of bits in which its partial atoms have objects.
    masks: Vec<Vec<u64>>,
    /// Each partial atom, as its mask and its bits.
    partials: FxHashSet<(u64, u64)>,
}

impl<'a> Relevance<'a> {
    /// An unmet goal atom is relevant, and so is any condition of an effect that adds what is.
    pub fn new(task: &'a Task, root: &Root) -> Self {
        let instance = task.instance();
        let mut relevance = Self {
            instance,
            masks: vec![Vec::new(); instance.vocabulary.predicates],
            partials: FxHashSet::default(),
        };
        let unmet = instance
            .goals
            .iter()
            .filter(|&&(atom, wanted)| wanted && !root.contains(atom));
        let whole = |&(atom, _): &(Atom, bool)| {
            (
                instance.predicate(atom),
                instance.objects_of(atom).map(Some).collect(),
            )
        };
        let mut pending: Vec<Partial> = unmet.map(whole).collect();
        while let Some(partial) = pending.pop() {
            if instance.vocabulary.is_fluent(partial.0) && relevance.insert(&partial) {
                let schemas = task.domain.schemas.iter();
                schemas.for_each(|schema| regress(&partial, schema, &mut pending));
            }
        }
        relevance
    }

    pub fn contains(&self, atom: Atom) -> bool {
        let masks = &self.masks[self.instance.predicate(atom) as usize];
        masks
            .iter()
            .any(|&mask| self.partials.contains(&(mask, atom.0 & mask)))
    }

    fn insert(&mut self, (predicate, objects): &Partial) -> bool {
        let instance = self.instance;
        let all = u32::MAX >> (32 - instance.object_bits);
        let known = instance.pack(0, objects.iter().map(|object| object.map_or(0, |_| all)));
        let mask = known.0 | u64::MAX << instance.predicate_shift;
        let bits = instance.pack(*predicate, objects.iter().map(|object| object.unwrap_or(0)));
        let masks = &mut self.masks[*predicate as usize];
        if !masks.contains(&mask) {
            masks.push(mask);
        }
        self.partials.insert((mask, bits.0))
    }
}

/// Lists the atoms in the conditions under which `schema` adds `partial`.
fn regress((predicate, objects): &Partial, schema: &Schema, conditions: &mut Vec<Partial>) {
    for effect in &schema.effects {
        for add in effect.adds.iter().filter(|add| add.head == *predicate) {
            let object = |term: &Term| match *term {
                Term::Object(object) => Some(object),
                Term::Variable(_) => objects[add.terms.iter().position(|other| other == term)?],
            };
            for (predicate, terms) in [&schema.precondition, &effect.condition]
                .into_iter()
                .flat_map(leaves)
            {
                conditions.extend(
                    predicate.map(|predicate| (predicate, terms.iter().map(object).collect())),
                );
            }
        }
    }
}
