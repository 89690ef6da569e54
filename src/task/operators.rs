//! The ground actions of a STRIPS task, made only as they are asked for.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::query::Query;
use super::template::Template;
use super::{Action, Atom, AtomId, AtomTable, Model, Pacer, Task};
use crate::pddl::syntax::{Application, Term};
use crate::support::{Limit, Limits, Lists};

/// An atom with more achievers than this counts as having none: going through them is too slow.
const MAX_ACHIEVERS: usize = 8192;
/// Past this many operators, about 300 MB, no more achievers are listed.
const MAX_OPERATORS: usize = 4_000_000;

pub(crate) type OperatorId = u32;

/// A template, with what it takes to find its actions from their parts.
struct Maker<'a> {
    template: Template<'a>,
    /// For each added atom, the query for the other parameters under the static conditions.
    completions: Vec<Query>,
    /// The test of the static conditions.
    check: Query,
    is_transit: bool,
}

impl<'a> Maker<'a> {
    fn new(template: Template<'a>) -> Self {
        let completion =
            |atom: &&Application| template.completions(|term| atom.terms.contains(&term));
        let [added, deleted] = [2, 3].map(|part| {
            let mut predicates = Vec::from_iter(template.parts[part].iter().map(|atom| atom.head));
            predicates.sort_unstable();
            predicates
        });
        Self {
            completions: template.adds().iter().map(completion).collect(),
            is_transit: added == deleted,
            check: template.completions(|_| true),
            template,
        }
    }

    /// The binding under which an added atom is the one with these objects.
    fn unify(&self, add: &Application, objects: &[u32], task: &Task) -> Option<Vec<u32>> {
        let mut binding = vec![0; self.template.slots];
        for (term, &object) in add.terms.iter().zip(objects) {
            if let Term::Variable(slot) = *term {
                let types = &self.template.schema.parameters[slot as usize].types;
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
    atoms: AtomTable,
    entries: Vec<Entry>,
    lists: Vec<AtomId>,
    objects: Lists,
}

impl Table {
    /// `None` if its cost has no value.
    fn push(&mut self, own: &Maker, schema: u32, binding: &[u32]) -> Option<OperatorId> {
        let cost = own.template.cost(binding)?;
        let mut bounds = [self.lists.len() as u32; 5];
        // Deletes come before adds, as they are applied.
        for (part, end) in [0, 1, 3, 2].into_iter().zip(&mut bounds[1..]) {
            self.lists
                .extend(own.template.ground(part, binding, &mut self.atoms));
            *end = self.lists.len() as u32;
        }
        self.objects
            .push(&binding[..own.template.schema.parameters.len()]);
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
    templates: Vec<Maker<'a>>,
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
        let templates = Template::all(task).filter(|_| task.goal_is_literals())?;
        let templates = Vec::from_iter(templates.into_iter().map(Maker::new));
        let mut is_place = vec![false; task.domain.predicates.len()];
        for own in templates.iter().filter(|own| own.is_transit) {
            (own.template.adds().iter()).for_each(|atom| is_place[atom.head as usize] = true);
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
        self.table.push(template, action.schema, &action.objects)
    }

    /// The operator with one object in the place of another, if there is one and there is room.
    pub fn substituted(&mut self, id: OperatorId, old: u32, new: u32) -> Option<OperatorId> {
        let mut action = self.action(id);
        let own = &self.templates[action.schema as usize];
        for (object, parameter) in action
            .objects
            .iter_mut()
            .zip(&own.template.schema.parameters)
        {
            if *object == old {
                *object = self.task.problem.objects[new as usize]
                    .is_of(&parameter.types)
                    .then_some(new)?;
            }
        }
        let mut binding = action.objects.to_vec();
        binding.resize(own.template.slots, 0);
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
        let (instance, pacer, mut actions) = (
            self.task.instance(),
            Pacer::new(limits),
            IndexSet::<_, FxBuildHasher>::default(),
        );
        let objects: SmallVec<[u32; 4]> = instance.objects_of(atom).collect();
        let facts = self.task.facts(&[], Some(&pacer));
        for (own, schema) in self.templates.iter().zip(0..) {
            for (add, query) in own.template.adds().iter().zip(&own.completions) {
                let fits = add.head == instance.predicate(atom);
                let Some(mut binding) = fits.then(|| own.unify(add, &objects, self.task)).flatten()
                else {
                    continue;
                };
                facts.for_each(query, &mut binding, |binding| {
                    let objects = binding[..own.template.schema.parameters.len()].into();
                    actions.insert(Action { schema, objects });
                    if actions.len() > MAX_ACHIEVERS.min(self.room) {
                        pacer.stop(Limit::States(MAX_ACHIEVERS));
                    }
                });
            }
        }
        self.room = self.room.saturating_sub(actions.len());
        pacer.result().map(|()| actions.into_iter().collect())
    }
}
