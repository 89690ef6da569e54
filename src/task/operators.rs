//! The ground actions of a STRIPS task, made only as they are asked for.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::query::{Query, conjuncts};
use super::{Action, Atom, AtomId, Model, Pacer, Task};
use crate::pddl::syntax::{Application, Cost, Formula, Schema, Term};
use crate::support::{Limit, Limits, Lists};

/// An atom with more achievers than this counts as having none: going through them is too slow.
const MAX_ACHIEVERS: usize = 8192;
/// Past this many operators, about 300 MB, no more achievers are listed.
const MAX_OPERATORS: usize = 4_000_000;

pub(crate) type OperatorId = u32;

/// A schema in which every fluent atom is a literal of the precondition or a sure effect.
struct Template<'a> {
    schema: &'a Schema,
    /// What it needs, forbids, deletes and adds.
    parts: [Vec<&'a Application>; 4],
    costs: Vec<&'a Cost>,
    /// For each added atom, the query for the other parameters under the static conditions.
    completions: Vec<Query>,
    /// The test of the static conditions.
    check: Query,
    is_transit: bool,
}

impl<'a> Template<'a> {
    fn new(task: &Task, schema: &'a Schema) -> Option<Self> {
        let vocabulary = task.instance().vocabulary();
        let (mut parts, mut statics) = (<[Vec<_>; 4]>::default(), Vec::new());
        for (formula, sign) in conjuncts((&schema.precondition, true)) {
            let mut is_static = true;
            formula.visit_atoms(sign, &mut |atom, _| {
                is_static &= !vocabulary.is_fluent(atom.head)
            });
            match formula {
                _ if is_static && sign => statics.push(formula.clone()),
                _ if is_static => statics.push(Formula::Not(Box::new(formula.clone()))),
                Formula::Atom(atom) => parts[usize::from(!sign)].push(atom),
                _ => return None,
            }
        }
        for effect in &schema.effects {
            if !(effect.variables.is_empty() && conjuncts((&effect.condition, true)).is_empty()) {
                return None;
            }
            parts[2].extend(&effect.deletes);
            parts[3].extend(&effect.adds);
        }
        let statics = Formula::And(statics);
        let completion = |atom: &&Application| {
            let mut open = schema.parameters.clone();
            open.retain(|variable| !atom.terms.contains(&Term::Variable(variable.slot)));
            Query::new(&open, (&statics, true), vocabulary)
        };
        let predicates = |atoms: &[&Application]| {
            let mut predicates: Vec<u32> = atoms.iter().map(|atom| atom.head).collect();
            predicates.sort_unstable();
            predicates
        };
        Some(Self {
            schema,
            costs: schema
                .effects
                .iter()
                .flat_map(|effect| &effect.costs)
                .collect(),
            completions: parts[3].iter().map(completion).collect(),
            is_transit: predicates(&parts[2]) == predicates(&parts[3]),
            check: Query::new(&[], (&statics, true), vocabulary),
            parts,
        })
    }

    /// The binding under which an added atom is the one with these objects.
    fn unify(&self, add: &Application, objects: &[u32], task: &Task) -> Option<Vec<u32>> {
        let mut binding = vec![0; self.schema.slots];
        for (term, &object) in add.terms.iter().zip(objects) {
            if let Term::Variable(slot) = *term {
                let types = &self.schema.parameters[slot as usize].types;
                binding[slot as usize] = task.problem.objects[object as usize]
                    .is_of(types)
                    .then_some(object)?;
            }
        }
        let grounded = add.terms.iter().map(|term| term.object(&binding));
        grounded.eq(objects.iter().copied()).then_some(binding)
    }
}

/// A ground action. An atom that it both deletes and adds stays true.
#[derive(Clone, Copy)]
pub(crate) struct Operator<'a> {
    pub needs: &'a [AtomId],
    pub forbids: &'a [AtomId],
    pub deletes: &'a [AtomId],
    pub adds: &'a [AtomId],
    pub cost: f64,
    /// Whether it only puts atoms in the place of others of the same predicates, as when something
    /// goes from one place to the next.
    pub is_transit: bool,
}

struct Entry {
    schema: u32,
    /// Where its four lists of atoms start and end.
    bounds: [u32; 5],
    is_transit: bool,
    cost: f64,
}

#[derive(Default)]
struct Table {
    atoms: IndexSet<Atom, FxBuildHasher>,
    entries: Vec<Entry>,
    lists: Vec<AtomId>,
    objects: Lists,
}

impl Table {
    /// `None` if its cost has no value.
    fn push(
        &mut self,
        task: &Task,
        own: &Template,
        schema: u32,
        binding: &[u32],
    ) -> Option<OperatorId> {
        let cost = match task.problem.has_costs {
            true => {
                (own.costs.iter().map(|cost| task.amount(cost, binding))).sum::<Option<f64>>()?
            }
            false => 1.0,
        };
        let mut bounds = [self.lists.len() as u32; 5];
        for (part, end) in own.parts.iter().zip(&mut bounds[1..]) {
            for atom in part {
                let objects = atom.terms.iter().map(|term| term.object(binding));
                let id = self
                    .atoms
                    .insert_full(task.instance().pack(atom.head, objects))
                    .0;
                self.lists.push(AtomId::new(id));
            }
            *end = self.lists.len() as u32;
        }
        self.objects.push(&binding[..own.schema.parameters.len()]);
        self.entries.push(Entry {
            schema,
            bounds,
            is_transit: own.is_transit,
            cost,
        });
        Some(self.entries.len() as OperatorId - 1)
    }
}

pub(crate) struct Operators<'a> {
    task: &'a Task,
    templates: Vec<Template<'a>>,
    /// For each predicate, whether some transit adds it.
    is_place: Vec<bool>,
    table: Table,
    achievers: Vec<Option<Range<OperatorId>>>,
    /// How many more achievers it may go through.
    pub room: usize,
}

impl<'a> Operators<'a> {
    /// `None` unless the task is STRIPS, with negative and any static conditions.
    pub fn new(task: &'a Task) -> Option<Self> {
        if !(task.domain.strata.is_empty() && task.goal_is_literals()) {
            return None;
        }
        let templates = task
            .domain
            .schemas
            .iter()
            .map(|schema| Template::new(task, schema));
        let templates: Vec<Template> = templates.collect::<Option<_>>()?;
        let mut is_place = vec![false; task.domain.predicates.len()];
        for own in templates.iter().filter(|own| own.is_transit) {
            (own.parts[3].iter()).for_each(|atom| is_place[atom.head as usize] = true);
        }
        Some(Self {
            task,
            templates,
            is_place,
            table: Table::default(),
            achievers: Vec::new(),
            room: MAX_OPERATORS,
        })
    }

    /// The number of atoms that have an id.
    pub fn atoms(&self) -> usize {
        self.table.atoms.len()
    }

    pub fn atom_id(&mut self, atom: Atom) -> AtomId {
        AtomId::new(self.table.atoms.insert_full(atom).0)
    }

    pub fn atom(&self, id: AtomId) -> Atom {
        self.table.atoms[id.index()]
    }

    /// Whether a transit adds atoms of this one's predicate.
    pub fn is_place(&self, id: AtomId) -> bool {
        self.is_place[self.task.instance().predicate(self.atom(id)) as usize]
    }

    #[inline]
    pub fn get(&self, id: OperatorId) -> Operator<'_> {
        let entry = &self.table.entries[id as usize];
        let list =
            |at: usize| &self.table.lists[entry.bounds[at] as usize..entry.bounds[at + 1] as usize];
        Operator {
            needs: list(0),
            forbids: list(1),
            deletes: list(2),
            adds: list(3),
            cost: entry.cost,
            is_transit: entry.is_transit,
        }
    }

    pub fn objects(&self, id: OperatorId) -> &[u32] {
        self.table.objects.get(id)
    }

    pub fn action(&self, id: OperatorId) -> Action {
        Action {
            schema: self.table.entries[id as usize].schema,
            objects: self.table.objects.get(id).into(),
        }
    }

    /// The operator of an action whose static conditions hold. `None` if its cost has no value.
    pub fn of(&mut self, action: &Action) -> Option<OperatorId> {
        let template = &self.templates[action.schema as usize];
        self.table
            .push(self.task, template, action.schema, &action.objects)
    }

    /// The operator with one object in the place of another, if there is one and there is room.
    pub fn substituted(&mut self, id: OperatorId, old: u32, new: u32) -> Option<OperatorId> {
        let mut action = self.action(id);
        let own = &self.templates[action.schema as usize];
        for (object, parameter) in action.objects.iter_mut().zip(&own.schema.parameters) {
            if *object == old {
                *object = self.task.problem.objects[new as usize]
                    .is_of(&parameter.types)
                    .then_some(new)?;
            }
        }
        let mut binding = action.objects.to_vec();
        binding.resize(own.schema.slots, 0);
        let exists = self.task.facts(&[], None).satisfy(&own.check, &mut binding);
        (exists && self.table.entries.len() < MAX_OPERATORS).then(|| self.of(&action))?
    }

    /// The operators that add an atom; none if they are too many, or a limit is reached.
    pub fn achievers(&mut self, id: AtomId, limits: &Limits) -> Range<OperatorId> {
        if let Some(Some(known)) = self.achievers.get(id.index()) {
            return known.clone();
        }
        let first = self.table.entries.len();
        let actions = (self.room > 0).then(|| self.actions_adding(self.atom(id), limits));
        for action in actions.and_then(Result::ok).unwrap_or_default() {
            self.of(&action);
        }
        let range = first as OperatorId..self.table.entries.len() as OperatorId;
        self.achievers.resize(self.atoms(), None);
        self.achievers[id.index()].insert(range).clone()
    }

    fn actions_adding(&mut self, atom: Atom, limits: &Limits) -> Result<Vec<Action>, Limit> {
        let (instance, pacer, mut actions) = (self.task.instance(), Pacer::new(limits), Vec::new());
        let objects: SmallVec<[u32; 4]> = instance.objects_of(atom).collect();
        let facts = self.task.facts(&[], Some(&pacer));
        for (own, schema) in self.templates.iter().zip(0..) {
            for (add, query) in own.parts[3].iter().zip(&own.completions) {
                let fits = add.head == instance.predicate(atom);
                let Some(mut binding) = fits.then(|| own.unify(add, &objects, self.task)).flatten()
                else {
                    continue;
                };
                facts.for_each(query, &mut binding, |binding| {
                    let objects = binding[..own.schema.parameters.len()].into();
                    actions.push(Action { schema, objects });
                    if actions.len() > MAX_ACHIEVERS.min(self.room) {
                        pacer.stop(Limit::States(MAX_ACHIEVERS));
                    }
                });
            }
        }
        self.room = self.room.saturating_sub(actions.len());
        pacer.result().map(|()| actions)
    }
}
