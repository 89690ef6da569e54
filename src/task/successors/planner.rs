//! Orders the conjuncts of a condition into a join, fewest expected matches first.

use indexmap::{IndexMap, IndexSet};

use super::statics::StaticIndex;
use super::steps::{Column, FluentIndex, Pattern, Range, Role, Slot, Step};
use super::symmetry::fixed_signatures;
use crate::pddl::syntax::{Application, Axiom, Formula, Term, Variable};
use crate::task::query::{Signed, conjuncts};
use crate::task::{Instance, Model, State, Task};

/// A variable's types, and its unary static predicates with their truth values.
type RangeKey = (Vec<u32>, Vec<(u32, bool)>);

/// Writes joins, and lists the tables that they need.
pub(super) struct JoinPlanner<'a> {
    instance: &'a Instance,
    initial: State,
    /// The slot of the first constant.
    pub variables: usize,
    pub constants: IndexSet<u32>,
    pub ranges: IndexMap<RangeKey, Range>,
    /// Each static predicate with the positions by which it is looked up.
    pub statics: IndexSet<(u32, Vec<usize>)>,
    pub fluents: IndexSet<FluentIndex>,
    /// The expected number of true atoms of a predicate within some ranges.
    sizes: IndexMap<(u32, Vec<Option<usize>>), f64>,
    /// Whether a static predicate has only objects of a range at a position.
    fits: IndexMap<(u32, usize, usize), bool>,
    /// As [`fixed_signatures`].
    pub signatures: Vec<Option<u128>>,
    /// For each range that was asked about, whether one of its objects has a signature.
    twinned: IndexMap<usize, bool>,
    pub memos: u32,
}

/// A join that is partly written.
#[derive(Clone)]
pub(super) struct Draft<'f> {
    /// The range of each of its variables.
    pub ranges: Vec<(Slot, usize)>,
    /// The variables that no step binds yet.
    pub open: Vec<Slot>,
    /// The conjuncts that no step tests yet.
    pub waiting: Vec<Signed<'f>>,
}

impl Draft<'_> {
    fn range(&self, slot: Slot) -> Option<usize> {
        self.ranges
            .iter()
            .find(|range| range.0 == slot)
            .map(|range| range.1)
    }

    fn is_open(&self, term: &Term) -> bool {
        variable(term).is_some_and(|slot| self.open.contains(&slot))
    }

    fn ranges_of(&self, atom: &Application) -> Vec<Option<usize>> {
        atom.terms
            .iter()
            .map(|term| self.range(variable(term)?))
            .collect()
    }

    pub fn has_bound(&self, slots: &[Slot]) -> bool {
        slots.iter().all(|slot| !self.open.contains(slot))
    }
}

pub(super) fn variable(term: &Term) -> Option<Slot> {
    match *term {
        Term::Variable(slot) => Some(slot as Slot),
        Term::Object(_) => None,
    }
}

/// The atoms and equalities of a formula, each with its predicate if it has one.
pub(super) fn leaves(formula: &Formula) -> Vec<(Option<u32>, Vec<Term>)> {
    match formula {
        Formula::Atom(atom) => vec![(Some(atom.head), atom.terms.clone())],
        Formula::Equal(left, right) => vec![(None, vec![*left, *right])],
        Formula::And(parts) | Formula::Or(parts) => parts.iter().flat_map(leaves).collect(),
        Formula::Not(inner) | Formula::Exists(_, inner) | Formula::Forall(_, inner) => {
            leaves(inner)
        }
    }
}

pub(super) fn slots_in(formula: &Formula) -> Vec<Slot> {
    leaves(formula)
        .iter()
        .flat_map(|leaf| &leaf.1)
        .filter_map(variable)
        .collect()
}

impl<'a> JoinPlanner<'a> {
    /// The `slots` are those that each schema needs.
    pub fn new(task: &'a Task, strata: &[Vec<Axiom>], slots: impl Iterator<Item = usize>) -> Self {
        let slots = slots.chain(strata.iter().flatten().map(|axiom| axiom.slots));
        Self {
            instance: task.instance(),
            initial: task.initial_state(),
            variables: slots.fold(task.problem.goal_slots, usize::max),
            constants: IndexSet::new(),
            ranges: IndexMap::new(),
            statics: IndexSet::new(),
            fluents: IndexSet::new(),
            sizes: IndexMap::new(),
            fits: IndexMap::new(),
            signatures: fixed_signatures(task.instance()),
            twinned: IndexMap::new(),
            memos: 0,
        }
    }

    /// The static relations are the vocabulary's symbols, and then one for each function.
    pub fn tuples(&self, relation: u32) -> &[Vec<u32>] {
        let fixed = &self.instance.fixed;
        (fixed.get(relation as usize))
            .unwrap_or_else(|| &self.instance.priced[relation as usize - fixed.len()])
    }

    /// The test whether a function has a value at its arguments, which are bound.
    pub fn has_value(&mut self, function: &Application, wanted: bool) -> Step {
        let relation = self.instance.fixed.len() as u32 + function.head;
        let positions = (0..function.terms.len()).collect();
        let mut draft = self.draft(&[], Vec::new());
        let lookup = Step::Static {
            index: self.statics.insert_full((relation, positions)).0,
            key: function.terms.iter().map(|term| self.slot(term)).collect(),
            columns: self.columns(function, &mut draft),
        };
        Step::Any(vec![vec![lookup]], wanted)
    }

    /// Whether some state may make an object of the range interchangeable with another.
    pub fn may_have_twins(&mut self, range: usize) -> bool {
        let mut members = self.ranges[range].members.iter();
        let has_signature = |&object: &u32| self.signatures[object as usize].is_some();
        *(self.twinned.entry(range)).or_insert_with(|| members.any(has_signature))
    }

    pub fn is_static(&self, formula: &Formula) -> bool {
        let mut predicates = leaves(formula).into_iter().filter_map(|leaf| leaf.0);
        !predicates.any(|predicate| self.is_fluent(predicate))
    }

    pub fn is_fluent(&self, predicate: u32) -> bool {
        self.instance.vocabulary.is_fluent(predicate)
    }

    /// The join for the values of `variables` that meet all of the conjuncts.
    pub fn query(&mut self, variables: &[Variable], conjuncts: Vec<Signed>) -> Vec<Step> {
        let draft = self.draft(variables, conjuncts);
        self.finish(draft)
    }

    pub fn pattern(&mut self, atom: &Application) -> Pattern {
        self.key(atom, |_| true)
    }

    pub fn finish(&mut self, mut draft: Draft) -> Vec<Step> {
        let mut steps = Vec::new();
        loop {
            self.take_ready(&mut draft, true, &mut steps);
            self.take_ready(&mut draft, false, &mut steps);
            if draft.open.is_empty() {
                return steps;
            }
            steps.push(self.choose(&mut draft));
        }
    }

    pub fn draft<'f>(&mut self, variables: &[Variable], mut waiting: Vec<Signed<'f>>) -> Draft<'f> {
        let mut ranges = Vec::new();
        for variable in variables {
            let mut conditions = Vec::new();
            waiting.retain(|&(formula, sign)| match formula {
                Formula::Atom(atom)
                    if atom.terms == [Term::Variable(variable.slot)]
                        && !self.is_fluent(atom.head) =>
                {
                    conditions.push((atom.head, sign));
                    false
                }
                _ => true,
            });
            let entry = self.ranges.entry((variable.types.clone(), conditions));
            ranges.push((variable.slot as Slot, entry.index()));
            entry.or_insert_with_key(|(types, conditions)| {
                Range::new(self.instance, types, conditions)
            });
        }
        let open = ranges.iter().map(|range| range.0).collect();
        Draft {
            ranges,
            open,
            waiting,
        }
    }

    /// Writes the static, or the other, conjuncts that have no open variable. Gives their slots.
    pub fn take_ready(
        &mut self,
        draft: &mut Draft,
        statics: bool,
        steps: &mut Vec<Step>,
    ) -> Vec<Slot> {
        let mut read = Vec::new();
        for (formula, sign) in std::mem::take(&mut draft.waiting) {
            let slots = slots_in(formula);
            if draft.has_bound(&slots) && self.is_static(formula) == statics {
                steps.push(self.test(formula, sign, draft));
                read.extend(slots);
            } else {
                draft.waiting.push((formula, sign));
            }
        }
        read
    }

    fn test(&mut self, formula: &Formula, sign: bool, draft: &mut Draft) -> Step {
        let mut any = |variables, parts: &[Formula], wanted: bool, holds_if_some: bool| {
            let joins = parts
                .iter()
                .map(|part| self.query(variables, conjuncts((part, wanted))));
            Step::Any(joins.collect(), sign == holds_if_some)
        };
        match formula {
            Formula::Or(parts) => any(&[], parts, true, true),
            Formula::And(parts) => any(&[], parts, false, false),
            Formula::Exists(variables, body) => {
                any(variables, std::slice::from_ref(body), true, true)
            }
            Formula::Forall(variables, body) => {
                any(variables, std::slice::from_ref(body), false, false)
            }
            Formula::Not(inner) => self.test(inner, !sign, draft),
            Formula::Equal(left, right) => Step::Equal(self.slot(left), self.slot(right), sign),
            Formula::Atom(atom) if self.is_fluent(atom.head) => {
                Step::Holds(self.pattern(atom), sign)
            }
            Formula::Atom(atom) => Step::Any(vec![vec![self.scan(atom, draft)]], sign),
        }
    }

    /// The step that binds more variables with the fewest expected matches.
    pub fn choose(&mut self, draft: &mut Draft) -> Step {
        let mut best: Option<(f64, usize, &Application)> = None;
        for (index, &signed) in draft.waiting.iter().enumerate() {
            if let (Formula::Atom(atom), true) = signed {
                let matches = self.expected_matches(atom, draft);
                if best.is_none_or(|best| matches < best.0) {
                    best = Some((matches, index, atom));
                }
            }
        }
        if let Some((_, index, atom)) = best {
            draft.waiting.remove(index);
            return self.scan(atom, draft);
        }
        let slot = draft.open.remove(0);
        let range = draft.range(slot).unwrap_or_default();
        Step::Objects { slot, range }
    }

    fn expected_matches(&mut self, atom: &Application, draft: &Draft) -> f64 {
        let ranges = draft.ranges_of(atom);
        let known = atom
            .terms
            .iter()
            .zip(&ranges)
            .filter(|(term, _)| !draft.is_open(term));
        let keys: f64 = known.map(|(_, &range)| self.size(range)).product();
        self.expected_atoms(atom.head, ranges) / keys
    }

    fn expected_atoms(&mut self, predicate: u32, ranges: Vec<Option<usize>>) -> f64 {
        if !self.is_fluent(predicate) {
            return self.instance.fixed[predicate as usize].len() as f64;
        }
        let key = (predicate, ranges);
        if let Some(&size) = self.sizes.get(&key) {
            return size;
        }
        let fits = |(object, range): (u32, &Option<usize>)| {
            range.is_none_or(|range| self.ranges[range].contains(object))
        };
        let atoms = self.initial.atoms().iter().filter(|&&atom| {
            self.instance.predicate(atom) == predicate
                && self.instance.objects_of(atom).zip(&key.1).all(fits)
        });
        // A predicate that starts empty is guessed to fill up for half of its objects.
        let size = match atoms.count() {
            0 => key
                .1
                .iter()
                .map(|&range| self.size(range) / 2.0)
                .fold(1.0, f64::max),
            count => count as f64,
        };
        self.sizes.insert(key, size);
        size
    }

    fn size(&self, range: Option<usize>) -> f64 {
        let size = range.map_or(self.instance.objects.len(), |range| {
            self.ranges[range].members.len()
        });
        size.max(1) as f64
    }

    fn scan(&mut self, atom: &Application, draft: &mut Draft) -> Step {
        let known: Vec<usize> = (0..atom.terms.len())
            .filter(|&at| !draft.is_open(&atom.terms[at]))
            .collect();
        let mut columns = self.columns(atom, draft);
        if !self.is_fluent(atom.head) {
            let key = known.iter().map(|&at| self.slot(&atom.terms[at])).collect();
            if StaticIndex::is_exact(known.len(), self.instance.objects.len()) {
                columns.retain(|column| !known.contains(&column.position));
            }
            for column in &mut columns {
                if let Role::BindsWithin(range) = column.role
                    && self.fits(atom.head, column.position, range)
                {
                    column.role = Role::Binds;
                }
            }
            let index = self.statics.insert_full((atom.head, known)).0;
            return Step::Static {
                index,
                key,
                columns,
            };
        }
        // This key is always exact.
        columns.retain(|column| !known.contains(&column.position));
        let key = self.key(atom, |at| known.contains(&at));
        let object = (1 << self.instance.object_bits) - 1;
        let predicate = u64::MAX << self.instance.predicate_shift;
        let index = FluentIndex {
            predicate: atom.head,
            mask: key
                .arguments
                .iter()
                .fold(predicate, |mask, &(_, shift)| mask | object << shift),
            ranges: draft.ranges_of(atom),
        };
        Step::Fluent {
            index: self.fluents.insert_full(index).0,
            key,
            columns,
        }
    }

    fn fits(&mut self, predicate: u32, position: usize, range: usize) -> bool {
        let mut tuples = self.instance.fixed[predicate as usize].iter();
        let fits = || tuples.all(|tuple| self.ranges[range].contains(tuple[position]));
        *(self.fits.entry((predicate, position, range))).or_insert_with(fits)
    }

    /// Matches the arguments of `atom`, whose variables then are open no more.
    pub fn columns(&mut self, atom: &Application, draft: &mut Draft) -> Vec<Column> {
        let columns = atom.terms.iter().enumerate().map(|(position, term)| {
            let slot = self.slot(term);
            let binds = draft.range(slot).filter(|_| draft.is_open(term));
            draft.open.retain(|&open| open != slot);
            Column {
                position,
                slot,
                role: binds.map_or(Role::Repeats, Role::BindsWithin),
            }
        });
        columns.collect()
    }

    fn key(&mut self, atom: &Application, is_known: impl Fn(usize) -> bool) -> Pattern {
        let (arity, bits) = (atom.terms.len(), self.instance.object_bits);
        let known = (0..arity).filter(|&at| is_known(at));
        Pattern {
            base: self.instance.pack(atom.head, []).0,
            arguments: known
                .map(|at| {
                    (
                        self.slot(&atom.terms[at]) as u32,
                        bits * (arity - 1 - at) as u32,
                    )
                })
                .collect(),
        }
    }

    fn slot(&mut self, term: &Term) -> Slot {
        match *term {
            Term::Variable(slot) => slot as Slot,
            Term::Object(object) => self.variables + self.constants.insert_full(object).0,
        }
    }
}
