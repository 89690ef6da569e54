//! The literals that may help to meet an unmet goal, found backwards without grounding.

use rustc_hash::FxHashSet;

use super::Root;
use super::actions::gives;
use crate::pddl::syntax::{Schema, Term};
use crate::task::{Atom, Instance, Model, Task};

/// A predicate with some of its objects, and a truth value.
type Partial = (u32, Vec<Option<u32>>, bool);

pub(crate) struct Relevance<'a> {
    instance: &'a Instance,
    /// For each predicate, the sets of bits in which its partial atoms have objects.
    masks: Vec<Vec<u64>>,
    /// Each partial atom, as its mask, its bits and its truth value.
    partials: FxHashSet<(u64, u64, bool)>,
}

impl<'a> Relevance<'a> {
    /// An unmet goal and the goal's options are relevant, and so is any condition of an effect that gives what is.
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
            .filter(|&&(atom, wanted)| root.contains(atom) != wanted);
        let whole = |&(atom, wanted): &(Atom, bool)| {
            (
                instance.predicate(atom),
                instance.objects_of(atom).map(Some).collect(),
                wanted,
            )
        };
        let mut pending: Vec<Partial> = unmet.map(whole).collect();
        for (predicate, wish) in instance.wishes().filter(|own| own.1.is_option) {
            let whole = |tuple: &Vec<u32>| {
                (
                    predicate,
                    tuple.iter().copied().map(Some).collect(),
                    wish.truth,
                )
            };
            pending.extend(instance.wished(predicate, wish).iter().map(whole));
        }
        while let Some(partial) = pending.pop() {
            if instance.vocabulary.is_fluent(partial.0) && relevance.insert(&partial) {
                let schemas = task.domain.schemas.iter();
                schemas.for_each(|schema| regress(&partial, schema, instance, &mut pending));
            }
        }
        relevance
    }

    pub fn contains(&self, (atom, truth): (Atom, bool)) -> bool {
        let masks = &self.masks[self.instance.predicate(atom) as usize];
        masks
            .iter()
            .any(|&mask| self.partials.contains(&(mask, atom.0 & mask, truth)))
    }

    fn insert(&mut self, (predicate, objects, truth): &Partial) -> bool {
        let instance = self.instance;
        let all = u32::MAX >> (32 - instance.object_bits);
        let known = instance.pack(0, objects.iter().map(|object| object.map_or(0, |_| all)));
        let mask = known.0 | u64::MAX << instance.predicate_shift;
        let bits = instance.pack(*predicate, objects.iter().map(|object| object.unwrap_or(0)));
        let masks = &mut self.masks[*predicate as usize];
        if !masks.contains(&mask) {
            masks.push(mask);
        }
        self.partials.insert((mask, bits.0, *truth))
    }
}

/// Lists the literals in the conditions under which `schema` gives `partial`.
fn regress(partial: &Partial, schema: &Schema, instance: &Instance, conditions: &mut Vec<Partial>) {
    let (predicate, objects, truth) = partial;
    for effect in &schema.effects {
        let given = gives(effect, instance).into_iter();
        for (atom, _) in given.filter(|own| own.0.head == *predicate && own.1 == *truth) {
            let object = |term: &Term| match *term {
                Term::Object(object) => Some(object),
                Term::Variable(_) => objects[atom.terms.iter().position(|other| other == term)?],
            };
            for formula in [&schema.precondition, &effect.condition] {
                formula.visit_atoms(true, &mut |atom, truth| {
                    conditions.push((atom.head, atom.terms.iter().map(object).collect(), truth));
                });
            }
        }
    }
}
