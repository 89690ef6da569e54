//! A finite structure, in which formulas are evaluated by joins: a state of a problem with its
//! goal, or a model that the solver has found.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::formula::{Block, Formula, Kinds, Relation, Term, Variable, bits, not};
use super::graph::{Graph, Tuple};
use super::logic::{Logic, goal_atoms};
use super::step::Step;
use super::work::Work;
use crate::task::Task;

/// The objects that variables stand for. A later entry hides an earlier one.
pub(super) type Binding = Vec<(Variable, u32)>;

pub(super) fn bind(variables: &[Variable], objects: &[u32]) -> Binding {
    variables
        .iter()
        .copied()
        .zip(objects.iter().copied())
        .collect()
}

/// A table this small is scanned, and gets no index.
const SMALL: usize = 8;

#[derive(Clone, Debug, Default)]
struct Rows {
    tuples: IndexSet<Tuple, FxBuildHasher>,
    /// Where the last scan succeeded. The next starts there, so that a run of many methods does
    /// not pass over the same useless rows again and again.
    cursor: Cell<usize>,
}

#[derive(Clone, Debug, Default)]
struct Table {
    all: Rows,
    /// For each place, the rows by their object there.
    indices: OnceCell<Vec<OnceCell<FxHashMap<u32, Rows>>>>,
}

impl Table {
    /// Rows among which are all that have `object` at `place`.
    fn with(&self, place: usize, object: u32) -> Option<&Rows> {
        if self.all.tuples.len() <= SMALL {
            return Some(&self.all);
        }
        let indices =
            (self.indices).get_or_init(|| vec![OnceCell::new(); self.all.tuples[0].len()]);
        let index = indices[place].get_or_init(|| {
            let mut index = FxHashMap::<u32, Rows>::default();
            for tuple in &self.all.tuples {
                index
                    .entry(tuple[place])
                    .or_default()
                    .tuples
                    .insert(tuple.clone());
            }
            index
        });
        index.get(&object)
    }

    fn set(&mut self, tuple: &Tuple, value: bool) {
        let indices = self.indices.get_mut().into_iter().flatten().zip(tuple);
        let indexed = indices.filter_map(|(own, &at)| Some(own.get_mut()?.entry(at).or_default()));
        for rows in indexed.chain([&mut self.all]) {
            match value {
                true => rows.tuples.insert(tuple.clone()),
                false => rows.tuples.swap_remove(tuple),
            };
        }
    }
}

#[derive(Debug)]
struct Objects {
    /// None for a term of the solver that is no object of its model.
    kinds: Vec<Kinds>,
    /// For each kind, its objects.
    members: Vec<Rows>,
    /// The object that each [`Term::Object`] stands for.
    named: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct World {
    objects: Rc<Objects>,
    tables: Vec<Rc<Table>>,
    /// In a problem, a closure has a graph in place of its table.
    graphs: Vec<Option<Rc<Graph>>>,
    pub work: Rc<Work>,
}

impl World {
    /// Objects of these kinds, with no atom yet.
    pub fn new(logic: &Logic, kinds: Vec<Kinds>, named: Vec<u32>, work: &Rc<Work>) -> Self {
        let mut members = vec![Rows::default(); logic.taxonomy.kinds.len()];
        for (&kind, object) in kinds.iter().zip(0..).filter(|own| *own.0 != 0) {
            let rows = &mut members[kind.trailing_zeros() as usize];
            rows.tuples.insert(Tuple::from_slice(&[object]));
        }
        Self {
            objects: Rc::new(Objects {
                kinds,
                members,
                named,
            }),
            tables: vec![Rc::default(); logic.signatures.len()],
            graphs: Vec::new(),
            work: Rc::clone(work),
        }
    }

    /// The initial state of one of the tasks that the logic was made from.
    pub fn of(logic: &Logic, task: &Task, work: &Rc<Work>) -> Self {
        let constants = Vec::from_iter(0..logic.taxonomy.constants.len() as u32);
        let mut world = Self::new(logic, logic.taxonomy.of_objects(task), constants, work);
        let goals = goal_atoms(task).unwrap_or_default();
        for (facts, offset) in [(&task.problem.init, 0), (&goals, logic.goal_of(0))] {
            work.spend(facts.len() as u64);
            for fact in facts {
                world.set(
                    offset + fact.predicate as usize,
                    &fact.objects[..].into(),
                    true,
                );
            }
        }
        world.tables.truncate(2 * logic.predicates());
        world.close(logic);
        world
    }

    /// Computes the closures that the logic has gained.
    pub fn close(&mut self, logic: &Logic) {
        self.graphs.resize(self.tables.len(), None);
        for steps in
            (self.tables.len()..logic.signatures.len()).filter_map(|own| logic.steps_of(own))
        {
            // Each case of a disjunction has atoms of its own to join.
            let body = steps.body();
            let cases = match body.literal() {
                (Formula::And(cases), false) => Vec::from_iter(cases.iter().cloned().map(not)),
                _ => vec![body],
            };
            let members = |case| {
                self.members(
                    &Block::new(&steps.variables, case),
                    &mut Vec::new(),
                    usize::MAX,
                )
            };
            let graph = Graph::new(&Vec::from_iter(cases.iter().flat_map(members)));
            self.tables.push(Rc::default());
            self.graphs.push(Some(Rc::new(graph)));
        }
    }

    pub fn graph(&self, relation: Relation) -> Option<&Graph> {
        self.graphs.get(relation)?.as_deref()
    }

    pub fn kind(&self, object: u32) -> Kinds {
        self.objects.kinds[object as usize]
    }

    pub fn size(&self) -> usize {
        self.objects.kinds.len()
    }

    pub fn tuples(&self, relation: Relation) -> impl Iterator<Item = &Tuple> {
        self.tables[relation].all.tuples.iter()
    }

    pub fn has(&self, relation: Relation, tuple: &[u32]) -> bool {
        match self.graph(relation) {
            Some(graph) => graph.leads(tuple),
            None => self.tables[relation].all.tuples.contains(tuple),
        }
    }

    pub fn set(&mut self, relation: Relation, tuple: &Tuple, value: bool) {
        Rc::make_mut(&mut self.tables[relation]).set(tuple, value);
    }

    /// Takes a step, whether or not it applies.
    pub fn apply(&mut self, step: &Step, binding: &mut Binding) {
        let mut changes = Vec::new();
        for effect in &step.effects {
            let set = Block::new(&effect.variables, &effect.condition);
            Join::new(self, &set, false).run(binding, &mut |binding| {
                changes.push((
                    effect.adds,
                    effect.relation,
                    self.tuple(&effect.terms, binding),
                ));
                false
            });
        }
        changes.sort_by_key(|own| own.0);
        for (value, relation, tuple) in changes {
            self.set(relation, &tuple, value);
        }
    }

    fn value(&self, term: Term, binding: &Binding) -> u32 {
        match term {
            Term::Object(index, _) => self.objects.named[index as usize],
            Term::Variable(variable) => {
                let found = binding.iter().rfind(|own| own.0 == variable);
                found.expect("a free variable has a value").1
            }
        }
    }

    pub fn tuple<T: Copy + Into<Term>>(&self, terms: &[T], binding: &Binding) -> Tuple {
        terms
            .iter()
            .map(|&own| self.value(own.into(), binding))
            .collect()
    }

    /// Whether a closed formula is true.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        self.holds(formula, &mut Vec::new())
    }

    pub fn holds(&self, formula: &Formula, binding: &mut Binding) -> bool {
        match formula {
            Formula::Atom(relation, terms) => {
                let tuple = self.tuple(terms, binding);
                self.has(*relation, &tuple)
            }
            Formula::Equal(a, b) => self.value(*a, binding) == self.value(*b, binding),
            Formula::Is(term, kinds) => self.kind(self.value(*term, binding)) & kinds != 0,
            Formula::Not(inner) => !self.holds(inner, binding),
            Formula::And(parts) => parts.iter().all(|part| self.holds(part, binding)),
            Formula::Exists(block) => Join::new(self, block, true).run(binding, &mut |_| true),
        }
    }

    /// Some member of a set.
    pub fn member(&self, set: &Block, binding: &mut Binding) -> Option<Tuple> {
        self.members(set, binding, 1).pop()
    }

    /// At most so many members of a set.
    pub fn members(&self, set: &Block, binding: &mut Binding, most: usize) -> Vec<Tuple> {
        let mut members = Vec::new();
        Join::new(self, set, most == 1).run(binding, &mut |binding| {
            members.push(self.tuple(&set.variables, binding));
            members.len() >= most
        });
        members
    }
}

/// Some of the variables of a block, with a bit for each.
type Slots = u128;

/// How bad a way to go on is: whether it has several choices and no tie to what is bound, and how many.
type Rank = (bool, usize);

/// Is shown each binding, and says whether to stop.
type Visit<'a> = dyn FnMut(&Binding) -> bool + 'a;

/// A backtracking search for the members of a set.
struct Join<'a> {
    world: &'a World,
    set: &'a Block,
    /// For each part, the variables that it has.
    needs: SmallVec<[Slots; 8]>,
    /// Whether the search ends at the first member.
    wants_one: bool,
}

impl<'a> Join<'a> {
    fn new(world: &'a World, set: &'a Block, wants_one: bool) -> Self {
        let mut join = Self {
            world,
            set,
            needs: SmallVec::new(),
            wants_one,
        };
        for part in &set.parts {
            let mut needs = 0;
            part.any_term(&mut |term| {
                needs |= join.slot(term);
                false
            });
            join.needs.push(needs);
        }
        join
    }

    fn slot(&self, term: Term) -> Slots {
        let place = self
            .set
            .variables
            .iter()
            .position(|&own| term == own.into());
        place.map_or(0, |own| 1 << own)
    }

    fn parts(&self) -> impl Iterator<Item = (&'a Formula, Slots)> {
        self.set.parts.iter().zip(self.needs.iter().copied())
    }

    /// Says whether `visit` has stopped it.
    fn run(&self, binding: &mut Binding, visit: &mut Visit<'_>) -> bool {
        self.world.work.spend(1 + self.needs.len() as u64)
            && (self.parts().filter(|own| own.1 == 0)).all(|own| self.world.holds(own.0, binding))
            && self.extend(0, binding, visit)
    }

    fn extend(&self, bound: Slots, binding: &mut Binding, visit: &mut Visit<'_>) -> bool {
        let variables = &self.set.variables;
        let open = (0..variables.len()).filter(|own| bound >> own & 1 == 0);
        let members = |at: usize| {
            bits(variables[at].kinds.into()).map(|kind| &self.world.objects.members[kind])
        };
        let count = |at| members(at).map(|own| own.tuples.len()).sum::<usize>();
        // A variable that can be tested against the bound ones comes before a mere product.
        let is_tested =
            |at: usize| (self.needs.iter()).any(|own| own & !bound == 1 << at && own & bound != 0);
        let rank = |&at: &usize| (count(at) > 1 && !is_tested(at), count(at));
        let Some(next) = open.min_by_key(rank) else {
            return visit(binding);
        };
        match self.narrowest_atom(bound, binding) {
            Some((_, None, _)) => false,
            Some((own, Some(rows), terms)) if own <= rank(&next) || rank(&next).0 => {
                self.scan(rows, terms, bound, binding, visit)
            }
            _ => {
                let terms = [variables[next].into()];
                members(next).any(|rows| self.scan(rows, &terms, bound, binding, visit))
            }
        }
    }

    /// The atom of the best rank, and the rows that may match it.
    fn narrowest_atom(
        &self,
        bound: Slots,
        binding: &Binding,
    ) -> Option<(Rank, Option<&'a Rows>, &'a [Term])> {
        let size = |rows: &Option<&Rows>| rows.map_or(0, |own| own.tuples.len());
        let choices = self.parts().filter_map(|(part, needs)| {
            let Formula::Atom(relation, terms) = part else {
                return None;
            };
            if needs & !bound == 0 || self.world.graph(*relation).is_some() {
                return None;
            }
            let table = &self.world.tables[*relation];
            let known = (terms.iter().enumerate()).filter(|own| self.slot(*own.1) & !bound == 0);
            let tied = known.map(|(at, &term)| table.with(at, self.world.value(term, binding)));
            let tied = tied.min_by_key(size);
            let rows = tied.unwrap_or(Some(&table.all));
            Some((
                (tied.is_none() && size(&rows) > 1, size(&rows)),
                rows,
                &terms[..],
            ))
        });
        choices.min_by_key(|own| own.0)
    }

    /// Tries each row for the terms.
    fn scan(
        &self,
        rows: &Rows,
        terms: &[Term],
        bound: Slots,
        binding: &mut Binding,
        visit: &mut Visit<'_>,
    ) -> bool {
        let now = terms.iter().fold(bound, |all, &own| all | self.slot(own));
        let (outer, count) = (binding.len(), rows.tuples.len());
        let (alike, mut tried) = (self.sole_closure(now & !bound, now), FxHashSet::default());
        let start = rows.cursor.get().min(count);
        for at in (start..count).chain(0..start) {
            if !self.world.work.spend(1) {
                return false;
            }
            let mut given = bound;
            let matches = terms.iter().zip(&rows.tuples[at]).all(|(&term, &object)| {
                match (term, self.slot(term) & !given) {
                    (Term::Variable(variable), slot @ 1..) => {
                        given |= slot;
                        binding.push((variable, object));
                        self.world.kind(object) & variable.kinds != 0
                    }
                    _ => self.world.value(term, binding) == object,
                }
            });
            let mut ready = self
                .parts()
                .filter(|own| own.1 & !now == 0 && own.1 & !bound != 0);
            let is_found = matches
                && ready.all(|own| self.world.holds(own.0, binding))
                && (alike.and_then(|graph| graph.component(&[binding[outer].1])))
                    .is_none_or(|own| tried.insert(own))
                && self.extend(now, binding, visit);
            binding.truncate(outer);
            if is_found {
                rows.cursor.set(at);
                return true;
            }
        }
        false
    }

    /// The graph of a closure, if the parts that remain ask nothing else of the one `new` variable.
    /// One object of each component is then enough, which makes "all can be reached" linear.
    fn sole_closure(&self, new: Slots, bound: Slots) -> Option<&'a Graph> {
        let remaining = self
            .parts()
            .filter(|own| own.1 & new != 0 && own.1 & !bound != 0);
        let mut relations = remaining.map(|own| match own.0.literal().0 {
            Formula::Atom(relation, terms) if terms.len() == 2 => Some(*relation),
            _ => None,
        });
        let first = relations.next()??;
        let is_sole =
            self.wants_one && new.is_power_of_two() && relations.all(|own| own == Some(first));
        self.world.graph(first).filter(|_| is_sole)
    }
}
