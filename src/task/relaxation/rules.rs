//! A task without its deletes, as Datalog rules with few variables each.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::pddl::syntax::{Application, Formula, Schema, Term, Variable};
use crate::task::negation::conditions;
use crate::task::query::{Signed, conjuncts};
use crate::task::{Model, Task, Vocabulary};

/// A disjunction or `exists` with more free variables than this gets no rules: its relation could
/// hold every tuple of objects. It is expanded where it is needed, like a `forall`.
const MAX_FREE: usize = 3;

type Slots = BTreeSet<u32>;

/// A test on bound variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Filter {
    /// A static atom is false.
    Absent(Application),
    Equal([Term; 2], bool),
    /// A negation, or an atom with a [`Definition`]. It passes, and the rule needs its node.
    Needs(Application),
}

impl Filter {
    fn is_fluent(&self) -> bool {
        matches!(self, Self::Needs(_))
    }

    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Absent(atom) | Self::Needs(atom) => &atom.terms,
            Self::Equal(terms, _) => terms,
        }
    }
}

/// Every variable of a rule is in one of its body's atoms.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Body {
    pub atoms: Vec<Application>,
    pub filters: Vec<Filter>,
}

pub(super) struct Rule {
    pub heads: Vec<Application>,
    pub body: Body,
    /// The schema whose effect it is.
    pub schema: Option<u32>,
    /// The parameters whose share in the action's signature this rule gives.
    pub named: Vec<u32>,
}

/// A formula that an atom stands for, whose objects are the values of these variables.
pub(super) struct Definition<'a> {
    pub variables: Vec<Variable>,
    pub formula: Signed<'a>,
}

/// The relations are the vocabulary's symbols, the predicates' negations, and the auxiliary ones.
pub(super) struct Program<'a> {
    vocabulary: &'a Vocabulary,
    pub rules: Vec<Rule>,
    /// The relations that have no rules, but hold where all of these formulas do.
    pub definitions: FxHashMap<u32, Vec<Definition<'a>>>,
    /// The atom for each formula that has a definition, by its address, since the effects of a
    /// schema share its precondition.
    defined: FxHashMap<*const Formula, Application>,
    negated: &'a FixedBitSet,
    /// For each predicate, whether it is derived, and only the rules of axioms read it.
    pub is_inner: Vec<bool>,
    /// For each predicate, those that its axioms read, at any depth.
    reads: Vec<FxHashSet<u32>>,
    /// For each relation, whether it is the same in all states.
    pub is_static: Vec<bool>,
    /// The nullary relation for what the goal asks beyond literals.
    pub rest_of_goal: u32,
    /// For each schema, the parameters in its effects.
    pub named: Vec<Vec<u32>>,
    /// The relation made for a body, the variables kept of it, and those named in it.
    projections: FxHashMap<(Body, Slots, Vec<u32>), Application>,
}

pub(super) fn slots(terms: &[Term]) -> impl Iterator<Item = u32> {
    terms.iter().filter_map(|term| match *term {
        Term::Variable(slot) => Some(slot),
        Term::Object(_) => None,
    })
}

fn span<'a>(atoms: impl IntoIterator<Item = &'a Application>) -> Slots {
    let slots = atoms.into_iter().flat_map(|atom| slots(&atom.terms));
    slots.collect()
}

fn is_within(terms: &[Term], span: &Slots) -> bool {
    slots(terms).all(|slot| span.contains(&slot))
}

fn applied(head: u32, slots: impl IntoIterator<Item = u32>) -> Application {
    let terms = slots.into_iter().map(Term::Variable).collect();
    Application { head, terms }
}

fn inner(task: &Task) -> Vec<bool> {
    let mut is_inner = task.domain.derived.clone();
    (task.instance().negated.ones()).for_each(|predicate| is_inner[predicate] = false);
    for formula in conditions(&task.domain, &task.problem.goal) {
        formula.visit_atoms(true, &mut |atom, _| is_inner[atom.head as usize] = false);
    }
    is_inner
}

/// For each predicate, those that its axioms read, at any depth.
fn reads(task: &Task) -> Vec<FxHashSet<u32>> {
    let axioms = task.domain.strata.iter().flatten();
    let of = |predicate: u32| {
        let (mut open, mut read) = (vec![predicate], FxHashSet::default());
        while let Some(next) = open.pop() {
            for axiom in axioms.clone().filter(|axiom| axiom.predicate == next) {
                axiom.body.visit_atoms(true, &mut |atom, _| {
                    open.extend(read.insert(atom.head).then_some(atom.head));
                });
            }
        }
        read
    };
    (0..task.domain.predicates.len() as u32).map(of).collect()
}

impl<'a> Program<'a> {
    pub fn of(task: &'a Task) -> Self {
        let vocabulary = &*task.instance().vocabulary;
        let symbols = 0..vocabulary.symbols.len() as u32;
        let is_static = symbols.map(|id| !vocabulary.is_fluent(id));
        let mut program = Self {
            vocabulary,
            rules: Vec::new(),
            definitions: FxHashMap::default(),
            defined: FxHashMap::default(),
            is_inner: inner(task),
            negated: &task.instance().negated,
            reads: reads(task),
            is_static: (is_static.chain(vec![false; vocabulary.predicates])).collect(),
            rest_of_goal: 0,
            named: Vec::new(),
            projections: FxHashMap::default(),
        };
        for (schema, id) in task.domain.schemas.iter().zip(0..) {
            program.add_schema(schema, id);
        }
        for axiom in task.domain.strata.iter().flatten() {
            let body = program.body(&axiom.parameters, conjuncts((&axiom.body, true)));
            let head = applied(axiom.predicate, 0..axiom.parameters.len() as u32);
            program.split(vec![head], body, None, Vec::new());
            let negation = program.negation(axiom.predicate);
            (program.definitions.entry(negation).or_default()).push(Definition {
                variables: axiom.parameters.clone(),
                formula: (&axiom.body, false),
            });
        }
        let mut rest = conjuncts((&task.problem.goal, true));
        rest.retain(
            |part| !matches!(part.0, Formula::Atom(atom) if vocabulary.is_fluent(atom.head)),
        );
        let body = program.body(&[], rest);
        program.rest_of_goal = program.relation(false);
        let head = applied(program.rest_of_goal, []);
        program.split(vec![head], body, None, Vec::new());
        program
    }

    /// The relation of a predicate's false atoms.
    pub fn negation(&self, predicate: u32) -> u32 {
        self.vocabulary.symbols.len() as u32 + predicate
    }

    /// The predicate and sign of a relation that is not auxiliary.
    pub fn literal(&self, relation: u32) -> Option<(u32, bool)> {
        let negated = relation.checked_sub(self.negation(0));
        let (predicate, sign) = (negated.unwrap_or(relation), negated.is_none());
        ((predicate as usize) < self.vocabulary.predicates).then_some((predicate, sign))
    }

    /// Whether a predicate in the definition of `relation` is itself derived from what that negates.
    pub fn is_recursive(&self, relation: u32, predicate: u32) -> bool {
        (self.literal(relation)).is_some_and(|own| self.reads[predicate as usize].contains(&own.0))
    }

    fn negated(&self, atom: &Application) -> Application {
        Application {
            head: self.negation(atom.head),
            terms: atom.terms.clone(),
        }
    }

    fn add_schema(&mut self, schema: &'a Schema, id: u32) {
        let effects = schema.effects.iter();
        let changed = span(effects.flat_map(|effect| effect.adds.iter().chain(&effect.deletes)));
        let named: Vec<u32> = changed
            .range(..schema.parameters.len() as u32)
            .copied()
            .collect();
        for effect in &schema.effects {
            let mut body = self.body(&schema.parameters, conjuncts((&schema.precondition, true)));
            let scope = [&schema.parameters[..], &effect.variables].concat();
            self.require(&scope, conjuncts((&effect.condition, true)), &mut body);
            self.give_types(&effect.variables, &mut body);
            let deletes = effect.deletes.iter();
            let deletes = deletes.filter(|atom| self.negated.contains(atom.head as usize));
            let mut adds = effect.adds.clone();
            adds.extend(deletes.map(|atom| self.negated(atom)));
            // Atoms with the same variables share a rule.
            adds.sort_by_key(|atom| span([atom]));
            for heads in adds.chunk_by(|left, right| span([left]) == span([right])) {
                self.split(heads.to_vec(), body.clone(), Some(id), named.clone());
            }
        }
        self.named.push(named);
    }

    fn relation(&mut self, is_static: bool) -> u32 {
        self.is_static.push(is_static);
        self.is_static.len() as u32 - 1
    }

    fn all_static(&self, body: &Body) -> bool {
        (body.atoms.iter()).all(|atom| self.is_static[atom.head as usize])
            && !body.filters.iter().any(Filter::is_fluent)
    }

    fn body(&mut self, scope: &[Variable], parts: Vec<Signed<'a>>) -> Body {
        let mut body = Body::default();
        self.require(scope, parts, &mut body);
        self.give_types(scope, &mut body);
        body
    }

    fn give_types(&mut self, variables: &[Variable], body: &mut Body) {
        let vocabulary = self.vocabulary;
        for Variable { slot, types, .. } in variables {
            let of_type = |own: &u32| applied(vocabulary.type_symbol(*own), [*slot]);
            let atom = match &types[..] {
                [0] if span(&body.atoms).contains(slot) => continue,
                [own] => of_type(own),
                _ => {
                    let case = |own| Body {
                        atoms: vec![of_type(own)],
                        filters: Vec::new(),
                    };
                    self.union(types.iter().map(case).collect(), vec![*slot])
                }
            };
            body.atoms.push(atom);
        }
    }

    /// Adds these conjuncts to `body`.
    fn require(&mut self, scope: &[Variable], parts: Vec<Signed<'a>>, body: &mut Body) {
        for (formula, sign) in parts {
            let mut free = scope.to_vec();
            free.retain(|own| formula.mentions(&|term| *term == Term::Variable(own.slot)));
            let is_small = free.len() <= MAX_FREE;
            match (formula, sign) {
                (Formula::Atom(atom), true) => body.atoms.push(atom.clone()),
                (Formula::Atom(atom), false) if self.is_static[atom.head as usize] => {
                    body.filters.push(Filter::Absent(atom.clone()));
                }
                (Formula::Atom(atom), false) => {
                    body.filters.push(Filter::Needs(self.negated(atom)));
                }
                (Formula::Equal(left, right), _) => {
                    body.filters.push(Filter::Equal([*left, *right], sign));
                }
                (Formula::Or(cases), true) | (Formula::And(cases), false) if is_small => {
                    body.atoms.push(self.some(&free, &[], cases, sign));
                }
                (Formula::Exists(bound, inner), true) | (Formula::Forall(bound, inner), false)
                    if is_small =>
                {
                    let cases = std::slice::from_ref(&**inner);
                    body.atoms.push(self.some(&free, bound, cases, sign));
                }
                _ => (body.filters).push(Filter::Needs(self.define(free, (formula, sign)))),
            }
        }
    }

    /// An atom that holds where one of the `cases` has this `sign`, for some values of `bound`.
    fn some(
        &mut self,
        free: &[Variable],
        bound: &[Variable],
        cases: &'a [Formula],
        sign: bool,
    ) -> Application {
        let scope = [free, bound].concat();
        let body = |case| self.body(&scope, conjuncts((case, sign)));
        let bodies = cases.iter().map(body).collect();
        self.union(bodies, free.iter().map(|variable| variable.slot).collect())
    }

    /// An atom that has `formula` as its definition.
    fn define(&mut self, variables: Vec<Variable>, formula: Signed<'a>) -> Application {
        let address = std::ptr::from_ref(formula.0);
        if !self.defined.contains_key(&address) {
            (formula.0).visit_atoms(true, &mut |atom, _| {
                self.is_inner[atom.head as usize] = false
            });
            let atom = applied(self.relation(false), variables.iter().map(|own| own.slot));
            (self.definitions).insert(atom.head, vec![Definition { variables, formula }]);
            self.defined.insert(address, atom);
        }
        self.defined[&address].clone()
    }

    fn union(&mut self, bodies: Vec<Body>, slots: Vec<u32>) -> Application {
        let is_static = bodies.iter().all(|body| self.all_static(body));
        let head = applied(self.relation(is_static), slots);
        for body in bodies {
            self.split(vec![head.clone()], body, None, Vec::new());
        }
        head
    }

    /// Adds a rule. For as long as some variable that the heads lack is tied to only a part of the
    /// others, its atoms go to a rule of their own, so that the rule has fewer instances.
    fn split(
        &mut self,
        heads: Vec<Application>,
        mut body: Body,
        schema: Option<u32>,
        mut named: Vec<u32>,
    ) {
        let kept = span(&heads);
        loop {
            let all = span(&body.atoms);
            let around = |slot: &u32| {
                let has = |atom: &&Application| atom.terms.contains(&Term::Variable(*slot));
                (span(body.atoms.iter().filter(has)), *slot)
            };
            let parts = all.difference(&kept).map(around);
            match parts.min_by_key(|(part, _)| part.len()) {
                Some((part, _)) if part.len() < all.len() => {
                    self.project(&part, &kept, &mut body, &mut named);
                }
                _ => break,
            }
        }
        self.rules.push(Rule {
            heads,
            body,
            schema,
            named,
        });
    }

    /// Replaces by one atom those with a variable that occurs only among `part` and is not `kept`.
    /// A filter that ties such a variable to one outside of `part` is lost.
    fn project(&mut self, part: &Slots, kept: &Slots, body: &mut Body, named: &mut Vec<u32>) {
        let outside = span(
            body.atoms
                .iter()
                .filter(|atom| !is_within(&atom.terms, part)),
        );
        let is_shared = |slot: &u32| outside.contains(slot) || kept.contains(slot);
        let (shared, gone): (Slots, Slots) = part.iter().partition(|slot| is_shared(slot));
        let goes = |terms: &[Term]| slots(terms).any(|slot| gone.contains(&slot));
        let mut own = body.clone();
        own.filters.retain(|filter| {
            is_within(filter.terms(), part) && (goes(filter.terms()) || !filter.is_fluent())
        });
        own.atoms.retain(|atom| {
            let narrows = self.is_static[atom.head as usize] && is_within(&atom.terms, part);
            goes(&atom.terms) || narrows
        });
        body.atoms.retain(|atom| !goes(&atom.terms));
        body.filters.retain(|filter| !goes(filter.terms()));
        let own_named = named.extract_if(.., |slot| gone.contains(slot)).collect();
        let key = (own, shared, own_named);
        if !self.projections.contains_key(&key) {
            let head = applied(self.relation(self.all_static(&key.0)), key.1.clone());
            self.projections.insert(key.clone(), head.clone());
            self.rules.push(Rule {
                heads: vec![head],
                body: key.0.clone(),
                schema: None,
                named: key.2.clone(),
            });
        }
        body.atoms.push(self.projections[&key].clone());
    }
}
