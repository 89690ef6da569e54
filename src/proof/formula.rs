//! First-order formulas over objects that each have one kind.
//!
//! The constructors simplify, and each simplification is an equivalence in every structure, also
//! where a kind has no object.

use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A set of kinds, with a bit for each.
pub(super) type Kinds = u64;

/// A predicate, its goal version, or a closure. [`Logic`](super::logic::Logic) numbers them.
pub(super) type Relation = usize;

/// The places of the bits that are set.
pub(super) fn bits(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// Each of the kinds alone.
pub(super) fn each_kind(kinds: Kinds) -> impl Iterator<Item = Kinds> {
    bits(kinds.into()).map(|kind| 1 << kind)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Variable {
    id: u64,
    /// It ranges over the objects of these.
    pub kinds: Kinds,
}

impl Variable {
    /// A variable that no formula has yet. Only the order of the numbers has any effect.
    pub fn new(kinds: Kinds) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = NEXT.fetch_add(1, Ordering::Relaxed);
        Self { id, kinds }
    }

    pub fn copy(&self) -> Self {
        Self::new(self.kinds)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Term {
    Variable(Variable),
    /// A constant of the domain or a witness of the solver, with its kind.
    Object(u32, Kinds),
}

impl From<Variable> for Term {
    fn from(variable: Variable) -> Self {
        Self::Variable(variable)
    }
}

impl Term {
    pub fn kinds(self) -> Kinds {
        match self {
            Self::Variable(Variable { kinds, .. }) | Self::Object(_, kinds) => kinds,
        }
    }

    pub fn variable(self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(variable),
            Self::Object(..) => None,
        }
    }

    pub fn substitute(self, map: &Substitution) -> Self {
        let found = map.iter().find(|own| self == own.0.into());
        found.map_or(self, |own| own.1)
    }
}

pub(super) type Substitution = [(Variable, Term)];

/// Puts each of `terms` in the place of one of `variables`.
pub(super) fn pairs<T: Copy + Into<Term>>(
    variables: &[Variable],
    terms: &[T],
) -> Vec<(Variable, Term)> {
    let terms = terms.iter().map(|&own| own.into());
    variables.iter().copied().zip(terms).collect()
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    Atom(Relation, Rc<[Term]>),
    Equal(Term, Term),
    /// The object is of one of the kinds.
    Is(Term, Kinds),
    Not(Rc<Formula>),
    And(Rc<[Formula]>),
    Exists(Rc<Block>),
}

/// The values of some variables that satisfy a conjunction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Block {
    pub variables: Vec<Variable>,
    pub parts: Vec<Formula>,
}

impl Block {
    pub fn new(variables: &[Variable], body: &Formula) -> Self {
        Self {
            variables: variables.to_vec(),
            parts: body.conjuncts().to_vec(),
        }
    }

    pub fn body(&self) -> Formula {
        and(self.parts.iter().cloned())
    }

    /// The same set, over variables that nothing else has.
    pub fn renamed(&self) -> Self {
        let variables = Vec::from_iter(self.variables.iter().map(Variable::copy));
        Self::new(&variables, &self.at(&variables))
    }

    /// That `terms` satisfy the body.
    pub fn at<T: Copy + Into<Term>>(&self, terms: &[T]) -> Formula {
        let map = pairs(&self.variables, terms);
        and(self.parts.iter().map(|part| part.substitute(&map)))
    }

    /// That the set has a member.
    pub fn some(&self) -> Formula {
        exists(&self.variables, self.body())
    }

    /// That it has two.
    pub fn several(&self) -> Formula {
        let (one, other) = (self.renamed(), self.renamed());
        let differ = not(all_equal(&one.variables, &other.variables));
        let body = and([one.body(), other.body(), differ]);
        exists(&[one.variables, other.variables].concat(), body)
    }
}

pub(super) fn truth(value: bool) -> Formula {
    let yes = Formula::And(Rc::new([]));
    if value { yes } else { not(yes) }
}

pub(super) fn atom<T: Copy + Into<Term>>(relation: Relation, terms: &[T]) -> Formula {
    Formula::Atom(relation, terms.iter().map(|&own| own.into()).collect())
}

pub(super) fn equal(one: impl Into<Term>, other: impl Into<Term>) -> Formula {
    let (one, other) = (one.into(), other.into());
    match one == other || one.kinds() & other.kinds() == 0 {
        true => truth(one == other),
        false => Formula::Equal(one.min(other), one.max(other)),
    }
}

pub(super) fn all_equal<A, B>(these: &[A], those: &[B]) -> Formula
where
    A: Copy + Into<Term>,
    B: Copy + Into<Term>,
{
    and(these.iter().zip(those).map(|(&a, &b)| equal(a, b)))
}

pub(super) fn is(term: impl Into<Term>, kinds: Kinds) -> Formula {
    let term = term.into();
    match term.kinds() & kinds {
        shared if shared == term.kinds() => truth(true),
        0 => truth(false),
        shared => Formula::Is(term, shared),
    }
}

pub(super) fn not(formula: Formula) -> Formula {
    match formula {
        Formula::Not(inner) => Rc::unwrap_or_clone(inner),
        _ => Formula::Not(Rc::new(formula)),
    }
}

pub(super) fn signed(formula: Formula, sign: bool) -> Formula {
    if sign { formula } else { not(formula) }
}

pub(super) fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
    let mut all: Vec<Formula> = Vec::new();
    for part in parts {
        for own in part.conjuncts() {
            let (inner, sign) = own.literal();
            match all.iter().map(Formula::literal).find(|own| own.0 == inner) {
                _ if own.is(false) => return truth(false),
                Some(earlier) if earlier.1 != sign => return truth(false),
                Some(_) => {}
                None => all.push(own.clone()),
            }
        }
    }
    match all.len() {
        1 => all.remove(0),
        _ => Formula::And(all.into()),
    }
}

pub(super) fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
    not(and(parts.into_iter().map(not)))
}

pub(super) fn implies(premise: Formula, conclusion: Formula) -> Formula {
    or([not(premise), conclusion])
}

pub(super) fn forall(variables: &[Variable], body: Formula) -> Formula {
    not(exists(variables, not(body)))
}

/// Gives each quantifier the smallest scope, and drops one whose variable an equation fixes.
pub(super) fn exists(variables: &[Variable], body: Formula) -> Formula {
    if variables.iter().any(|own| own.kinds == 0) {
        return truth(false);
    } else if variables.is_empty() {
        return body;
    } else if let (Formula::And(cases), false) = body.literal() {
        return or(cases.iter().map(|own| exists(variables, not(own.clone()))));
    }
    let bound = |term: Term| term.variable().filter(|own| variables.contains(own));
    let fixed = body.conjuncts().iter().find_map(|part| match *part {
        Formula::Equal(a, b) => {
            (bound(b).map(|own| (own, a, None))).or_else(|| bound(a).map(|own| (own, b, None)))
        }
        Formula::Is(term, kinds) => bound(term).map(|own| {
            let narrow = Variable::new(kinds);
            (own, narrow.into(), Some(narrow))
        }),
        _ => None,
    });
    if let Some((variable, term, new)) = fixed {
        let rest = variables.iter().filter_map(|&own| match own == variable {
            true => new,
            false => Some(own),
        });
        let body = body.substitute(&[(variable, term)]);
        return exists(&Vec::from_iter(rest), and([is(term, variable.kinds), body]));
    }
    let (mut outside, mut blocks) = (Vec::new(), Vec::new());
    blocks.extend(
        variables
            .iter()
            .map(|&own| Block::new(&[own], &truth(true))),
    );
    for part in body.conjuncts() {
        let is_tied = |own: &mut Block| own.variables.iter().any(|&own| part.mentions(own));
        let tied = blocks.extract_if(.., is_tied).reduce(|mut one, other| {
            one.variables.extend(other.variables);
            one.parts.extend(other.parts);
            one
        });
        match tied {
            Some(mut block) => {
                block.parts.push(part.clone());
                blocks.push(block);
            }
            None => outside.push(part.clone()),
        }
    }
    let blocks = blocks.into_iter().map(|own| Formula::Exists(Rc::new(own)));
    and(outside.into_iter().chain(blocks))
}

impl Formula {
    /// Whether it is this truth value as it stands.
    pub fn is(&self, value: bool) -> bool {
        matches!(self.literal(), (Self::And(parts), sign) if parts.is_empty() && sign == value)
    }

    /// What it asserts or denies, and whether it asserts it.
    pub fn literal(&self) -> (&Self, bool) {
        match self {
            Self::Not(inner) => (inner, false),
            _ => (self, true),
        }
    }

    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The atoms among its conjuncts.
    pub fn required(&self) -> impl Iterator<Item = (Relation, &[Term])> {
        self.conjuncts().iter().filter_map(|part| match part {
            Self::Atom(relation, terms) => Some((*relation, &terms[..])),
            _ => None,
        })
    }

    /// Whether `test` holds of some constant or free variable.
    pub fn any_term(&self, test: &mut dyn FnMut(Term) -> bool) -> bool {
        match self {
            Self::Atom(_, terms) => terms.iter().any(|&own| test(own)),
            Self::Equal(one, other) => test(*one) || test(*other),
            Self::Is(term, _) => test(*term),
            Self::Not(inner) => inner.any_term(test),
            Self::And(parts) => parts.iter().any(|part| part.any_term(test)),
            Self::Exists(block) => {
                let is_free = |term| block.variables.iter().all(|&own| term != own.into());
                let mut test = |term| is_free(term) && test(term);
                block.parts.iter().any(|part| part.any_term(&mut test))
            }
        }
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.any_term(&mut |term| term == variable.into())
    }

    /// Whether `test` holds of some atom. It is told whether the atom occurs positively, given
    /// that the formula has this `sign`.
    pub fn any_atom(&self, sign: bool, test: &mut AtomTest<'_>) -> bool {
        match self {
            Self::Atom(relation, terms) => test(*relation, terms, sign),
            Self::Equal(..) | Self::Is(..) => false,
            Self::Not(inner) => inner.any_atom(!sign, test),
            Self::And(parts) => parts.iter().any(|part| part.any_atom(sign, test)),
            Self::Exists(block) => block.parts.iter().any(|part| part.any_atom(sign, test)),
        }
    }

    pub fn uses(&self, test: impl Fn(Relation) -> bool) -> bool {
        self.any_atom(true, &mut |relation, _, _| test(relation))
    }

    /// Replaces free variables, and renames a bound one that would capture a new term.
    pub fn substitute(&self, map: &Substitution) -> Self {
        match self {
            Self::Atom(relation, terms) => {
                let terms = terms.iter().map(|own| own.substitute(map));
                Self::Atom(*relation, terms.collect())
            }
            Self::Equal(one, other) => equal(one.substitute(map), other.substitute(map)),
            Self::Is(term, kinds) => is(term.substitute(map), *kinds),
            Self::Not(inner) => not(inner.substitute(map)),
            Self::And(parts) => and(parts.iter().map(|part| part.substitute(map))),
            Self::Exists(block) => {
                let map = Vec::from_iter(map.iter().copied().filter(|own| self.mentions(own.0)));
                let captures = |&bound: &Variable| map.iter().any(|own| own.1 == bound.into());
                if map.is_empty() {
                    self.clone()
                } else if block.variables.iter().any(captures) {
                    block.renamed().some().substitute(&map)
                } else {
                    let parts = block.parts.iter().map(|part| part.substitute(&map));
                    exists(&block.variables, and(parts))
                }
            }
        }
    }
}

pub(super) type AtomTest<'a> = dyn FnMut(Relation, &[Term], bool) -> bool + 'a;
