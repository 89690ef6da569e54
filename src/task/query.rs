//! Conditions as joins: the bindings under which a formula holds, found from the true atoms.

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Atom, Instance, Pacer, Vocabulary};
use crate::pddl::syntax::{Application, Formula, Object, Term, Variable};

/// A formula, and the truth value that it is to have.
pub(crate) type Signed<'a> = (&'a Formula, bool);

/// A formula with an order in which to bind some of its variables.
#[derive(Debug)]
pub(crate) struct Query {
    /// The conjuncts that need none of the variables.
    tests: Vec<Test>,
    steps: Vec<Step>,
}

/// Binds variables, and tests the conjuncts that waited for them.
#[derive(Debug)]
struct Step {
    /// The slots that this step and the later ones depend on, if it may be reached with the same
    /// objects in them again. A chain of `exists` then takes one witness, and not every path.
    depends_on: Option<Vec<u32>>,
    choice: Choice,
    /// Where its atom starts with an open variable: a later place whose term is known.
    lookup: Option<(usize, Term)>,
    tests: Vec<Test>,
}

#[derive(Debug)]
enum Choice {
    /// Each object of the variable's types.
    Objects(Variable),
    /// Each true atom of a predicate that starts with `prefix` and goes on as `rest`.
    Atoms {
        predicate: u32,
        prefix: Vec<Term>,
        rest: Vec<Place>,
    },
}

#[derive(Debug)]
enum Place {
    Known(Term),
    New(Variable),
}

/// A formula whose free variables are bound.
#[derive(Debug)]
enum Test {
    Atom(Application),
    Equal(Term, Term),
    Not(Box<Test>),
    All(Vec<Test>),
    Exists(Query),
}

/// The conjuncts of a formula, with negations moved inwards as far as that gives more of them.
pub(crate) fn conjuncts(signed: Signed<'_>) -> Vec<Signed<'_>> {
    match signed {
        (Formula::Not(inner), sign) => conjuncts((inner, !sign)),
        (Formula::And(parts), sign @ true) | (Formula::Or(parts), sign @ false) => {
            (parts.iter().flat_map(|part| conjuncts((part, sign)))).collect()
        }
        _ => vec![signed],
    }
}

/// The conjunction of those conjuncts that have no fluent atom, and the others.
pub(super) fn static_part<'a>(
    mut conjuncts: Vec<Signed<'a>>,
    vocabulary: &Vocabulary,
) -> (Formula, Vec<Signed<'a>>) {
    let statics = conjuncts.extract_if(.., |(formula, _)| {
        let mut is_static = true;
        formula.visit_atoms(true, &mut |atom, _| {
            is_static &= !vocabulary.is_fluent(atom.head)
        });
        is_static
    });
    let statics = statics.map(|(formula, sign)| match sign {
        true => formula.clone(),
        false => Formula::Not(Box::new(formula.clone())),
    });
    (Formula::And(statics.collect()), conjuncts)
}

fn position(open: &[Variable], term: &Term) -> Option<usize> {
    (open.iter()).position(|variable| *term == Term::Variable(variable.slot))
}

impl Query {
    /// The query for the values of `variables`. The other free variables must be bound already.
    pub fn new(variables: &[Variable], signed: Signed<'_>, vocabulary: &Vocabulary) -> Self {
        Self::projected(variables, variables.len(), signed, vocabulary)
    }

    /// The same, where only the values of the first `kept` variables matter.
    pub fn projected(
        variables: &[Variable],
        kept: usize,
        signed: Signed<'_>,
        vocabulary: &Vocabulary,
    ) -> Self {
        let mut open = variables.to_vec();
        let mut waiting = conjuncts(signed);
        let tests = take_ready(&mut waiting, &open, vocabulary);
        let mut steps = Vec::new();
        while !open.is_empty() {
            let mut read = Vec::from_iter(waiting.iter().flat_map(|own| own.0.free_slots()));
            read.extend(variables[..kept].iter().map(|own| own.slot));
            let is_idle = |own: &Variable| {
                !read.contains(&own.slot) && open.iter().all(|other| other.slot != own.slot)
            };
            // The query around it may come to the first step twice.
            let nests = || {
                waiting
                    .iter()
                    .any(|own| !matches!(own.0, Formula::Atom(_) | Formula::Equal(..)))
            };
            let may_repeat =
                variables.iter().any(is_idle) || (kept == 0 && steps.is_empty() && nests());
            read.retain(|&slot| open.iter().all(|own| own.slot != slot));
            let depends_on = may_repeat.then_some(read);
            let atom = take_best_atom(&mut waiting, &open, vocabulary);
            let terms = atom.into_iter().flat_map(|atom| atom.terms.iter().copied());
            let known = terms
                .enumerate()
                .find(|own| position(&open, &own.1).is_none());
            let choice = match atom {
                Some(atom) => Choice::atoms(atom, &mut open),
                None => Choice::Objects(open.remove(0)),
            };
            let tests = take_ready(&mut waiting, &open, vocabulary);
            steps.push(Step {
                depends_on,
                choice,
                lookup: known.filter(|own| own.0 > 0),
                tests,
            });
        }
        Self { tests, steps }
    }
}

fn take_ready(
    waiting: &mut Vec<Signed<'_>>,
    open: &[Variable],
    vocabulary: &Vocabulary,
) -> Vec<Test> {
    let is_open = |term: &Term| position(open, term).is_some();
    let ready = waiting.extract_if(.., |(formula, _)| !formula.mentions(&is_open));
    ready.map(|signed| Test::new(signed, vocabulary)).collect()
}

/// The positive atom that promises the fewest matches: one that is tied to what is bound, or else
/// a fluent, since few of a fluent's atoms are true at once.
fn take_best_atom<'a>(
    waiting: &mut Vec<Signed<'a>>,
    open: &[Variable],
    vocabulary: &Vocabulary,
) -> Option<&'a Application> {
    let atoms = waiting
        .iter()
        .enumerate()
        .filter_map(|(index, signed)| match *signed {
            (Formula::Atom(atom), true) => Some((index, atom)),
            _ => None,
        });
    let (index, atom) = atoms.min_by_key(|(_, atom)| {
        let is_known = |term: &&Term| position(open, term).is_none();
        let known = atom.terms.iter().filter(is_known).count();
        let prefix = atom.terms.iter().take_while(is_known).count();
        let loose = (known == 0, known == 0 && !vocabulary.is_fluent(atom.head));
        (loose, atom.terms.len() - known, Reverse(prefix))
    })?;
    waiting.remove(index);
    Some(atom)
}

impl Choice {
    /// Binds the `open` variables of `atom`, which then are open no more.
    fn atoms(atom: &Application, open: &mut Vec<Variable>) -> Self {
        let known = (atom.terms.iter()).take_while(|term| position(open, term).is_none());
        let prefix: Vec<Term> = known.copied().collect();
        let rest = (atom.terms[prefix.len()..].iter()).map(|term| match position(open, term) {
            Some(index) => Place::New(open.remove(index)),
            None => Place::Known(*term),
        });
        Self::Atoms {
            predicate: atom.head,
            rest: rest.collect(),
            prefix,
        }
    }
}

impl Test {
    fn new((formula, sign): Signed<'_>, vocabulary: &Vocabulary) -> Self {
        let all = |parts: &[Formula], sign| {
            let parts = parts.iter().map(|part| Self::new((part, sign), vocabulary));
            Self::All(parts.collect())
        };
        let exists = |variables, body, sign| {
            Self::Exists(Query::projected(variables, 0, (body, sign), vocabulary))
        };
        // Each formula is a test, or the negation of one.
        let (test, same) = match formula {
            Formula::Not(inner) => return Self::new((inner, !sign), vocabulary),
            Formula::Atom(atom) => (Self::Atom(atom.clone()), true),
            Formula::Equal(left, right) => (Self::Equal(*left, *right), true),
            Formula::And(parts) => (all(parts, true), true),
            Formula::Or(parts) => (all(parts, false), false),
            Formula::Exists(variables, body) => (exists(variables, body, true), true),
            Formula::Forall(variables, body) => (exists(variables, body, false), false),
        };
        if same == sign {
            test
        } else {
            Self::Not(Box::new(test))
        }
    }
}

/// For each place of each static predicate, its tuples in the order of their objects there. Each
/// list is made when a query first looks a tuple up by that place alone.
#[derive(Debug)]
pub(crate) struct Columns(Vec<Vec<OnceLock<Vec<u32>>>>);

impl Columns {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let places = |own| vec![OnceLock::new(); vocabulary.symbol(own).arity];
        Self((0..vocabulary.predicates as u32).map(places).collect())
    }

    /// The indexes of those of the predicate's `tuples` that have the object at this place.
    fn having(&self, predicate: u32, tuples: &[Vec<u32>], place: usize, object: u32) -> &[u32] {
        let at = |&index: &u32| tuples[index as usize][place];
        let all = self.0[predicate as usize][place].get_or_init(|| {
            let mut all = Vec::from_iter(0..tuples.len() as u32);
            all.sort_by_key(at);
            all
        });
        &all[all.partition_point(|own| at(own) < object)
            ..all.partition_point(|own| at(own) <= object)]
    }
}

/// A state with all that queries need to know of its problem.
#[derive(Clone, Copy)]
pub(crate) struct Facts<'a> {
    pub instance: &'a Instance,
    pub objects: &'a [Object],
    pub columns: &'a Columns,
    /// The true fluent atoms, sorted.
    pub atoms: &'a [Atom],
    /// Once it has stopped, what queries answer means nothing.
    pub pacer: Option<&'a Pacer<'a>>,
}

/// The steps that have run to their end, each with the objects that it depends on.
type Done = FxHashSet<(*const Step, SmallVec<[u32; 4]>)>;

type Visit<'a> = dyn FnMut(&[u32]) -> ControlFlow<()> + 'a;

impl Facts<'_> {
    /// Whether some values of its variables make `query` true.
    pub fn satisfy(self, query: &Query, binding: &mut [u32]) -> bool {
        self.has_solution(query, binding, &mut Done::default())
    }

    fn has_solution(self, query: &Query, binding: &mut [u32], done: &mut Done) -> bool {
        let stop = &mut |_: &[u32]| ControlFlow::Break(());
        (self.join(&query.tests, &query.steps, binding, done, stop)).is_break()
    }

    /// Shows `visit` each binding that makes `query` true, once. Of a projected query, it shows at
    /// least one for each value of the kept variables.
    pub fn for_each(self, query: &Query, binding: &mut [u32], mut visit: impl FnMut(&[u32])) {
        let done = &mut Done::default();
        let _ = self.join(&query.tests, &query.steps, binding, done, &mut |binding| {
            visit(binding);
            ControlFlow::Continue(())
        });
    }

    /// The ground atom of a fluent predicate.
    pub fn ground(self, atom: &Application, binding: &[u32]) -> Atom {
        let objects = atom.terms.iter().map(|term| term.object(binding));
        self.instance.pack(atom.head, objects)
    }

    /// Whether the atom of a static predicate is true.
    pub fn is_fact(self, atom: &Application, binding: &[u32]) -> bool {
        self.instance.fixed[atom.head as usize]
            .binary_search_by(|tuple| compare(tuple, &atom.terms, binding))
            .is_ok()
    }

    fn passes(self, test: &Test, binding: &mut [u32], done: &mut Done) -> bool {
        match test {
            Test::Atom(atom) if self.instance.vocabulary.is_fluent(atom.head) => {
                (self.atoms.binary_search(&self.ground(atom, binding))).is_ok()
            }
            Test::Atom(atom) => self.is_fact(atom, binding),
            Test::Equal(left, right) => left.object(binding) == right.object(binding),
            Test::Not(inner) => !self.passes(inner, binding, done),
            Test::All(parts) => parts.iter().all(|part| self.passes(part, binding, done)),
            Test::Exists(query) => self.has_solution(query, binding, done),
        }
    }

    fn join(
        self,
        tests: &[Test],
        steps: &[Step],
        binding: &mut [u32],
        done: &mut Done,
        visit: &mut Visit<'_>,
    ) -> ControlFlow<()> {
        if self.pacer.is_some_and(Pacer::tick) {
            return ControlFlow::Break(());
        }
        if !tests.iter().all(|test| self.passes(test, binding, done)) {
            return ControlFlow::Continue(());
        }
        let Some((step, later)) = steps.split_first() else {
            return visit(binding);
        };
        let key = step.depends_on.as_ref().map(|slots| {
            let objects = slots.iter().map(|&slot| binding[slot as usize]);
            (std::ptr::from_ref(step), objects.collect())
        });
        if key.as_ref().is_some_and(|key| done.contains(key)) {
            return ControlFlow::Continue(());
        }
        let instance = self.instance;
        let mut descend = |binding: &mut [u32]| self.join(&step.tests, later, binding, done, visit);
        match &step.choice {
            Choice::Objects(variable) => {
                for (index, &own) in variable.types.iter().enumerate() {
                    for tuple in &instance.fixed[instance.vocabulary.type_symbol(own) as usize] {
                        // The types of an `either` may overlap.
                        if !self.objects[tuple[0] as usize].is_of(&variable.types[..index]) {
                            binding[variable.slot as usize] = tuple[0];
                            descend(binding)?;
                        }
                    }
                }
            }
            Choice::Atoms {
                predicate,
                prefix,
                rest,
            } if instance.vocabulary.is_fluent(*predicate) => {
                let known = prefix.iter().map(|term| term.object(binding));
                let first = instance.pack(*predicate, known.chain(rest.iter().map(|_| 0)));
                let shift = instance.object_bits * rest.len() as u32;
                let from = self.atoms.partition_point(|&atom| atom < first);
                let atoms = self.atoms[from..].iter();
                for &atom in atoms.take_while(|atom| atom.0 >> shift == first.0 >> shift) {
                    let objects = (0..rest.len()).map(|at| instance.object(atom, rest.len(), at));
                    if self.unify(rest, objects, binding) {
                        descend(binding)?;
                    }
                }
            }
            Choice::Atoms {
                predicate,
                prefix,
                rest,
            } => {
                let tuples = &instance.fixed[*predicate as usize];
                let known = step.lookup.map(|(place, term)| {
                    self.columns
                        .having(*predicate, tuples, place, term.object(binding))
                });
                let from = tuples.partition_point(|tuple| compare(tuple, prefix, binding).is_lt());
                for at in 0..known.map_or(tuples.len() - from, <[u32]>::len) {
                    let tuple = &tuples[known.map_or(from + at, |own| own[at] as usize)];
                    if compare(tuple, prefix, binding).is_gt() {
                        break;
                    }
                    if self.unify(rest, tuple[prefix.len()..].iter().copied(), binding) {
                        descend(binding)?;
                    }
                }
            }
        }
        done.extend(key);
        ControlFlow::Continue(())
    }

    fn unify(
        self,
        places: &[Place],
        objects: impl Iterator<Item = u32>,
        binding: &mut [u32],
    ) -> bool {
        places
            .iter()
            .zip(objects)
            .all(|(place, object)| match place {
                Place::Known(term) => term.object(binding) == object,
                Place::New(variable) => {
                    binding[variable.slot as usize] = object;
                    self.objects[object as usize].is_of(&variable.types)
                }
            })
    }
}

/// Compares the start of `tuple` with `terms`.
fn compare(tuple: &[u32], terms: &[Term], binding: &[u32]) -> std::cmp::Ordering {
    let objects = terms.iter().map(|term| term.object(binding));
    tuple[..terms.len()].iter().copied().cmp(objects)
}
