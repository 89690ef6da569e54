//! The formula of a description-logic feature: the standard translation, made easy to read.
//!
//! Negations move inwards, nested quantifiers merge, and each variable gets the type that its
//! atoms imply and a letter from that type.

use super::syntax::{Atom, Condition, Formula, Path, Set, Term, Variable};
use super::typing;
use crate::features::expr::{ConceptOp, Expr, FeatureOp, Op, RoleOp, Sort};
use crate::task::{SymbolKind, Vocabulary};

/// Nobody reads the formula of a larger expression, and that of `c_equal` has its operands twice.
const MAX_SIZE: usize = 120;

fn size(expr: &Expr) -> usize {
    let operands = expr
        .operands
        .iter()
        .map(size)
        .fold(0, usize::saturating_add);
    let copies = if expr.op == Op::Equal { 2 } else { 1 };
    operands.saturating_mul(copies).saturating_add(1)
}

impl Formula {
    /// The formula with the values of a feature, unless it would be too long to read. Without a
    /// vocabulary it has no types, its atoms allow for further arguments, and a goal version keeps
    /// its name, which could as well be that of a predicate.
    pub fn of(expr: &Expr, vocabulary: Option<&Vocabulary>) -> Option<Self> {
        if let Some(formula) = &expr.formula {
            return Some(Self::clone(formula));
        }
        let mut translation = Translation::new(vocabulary);
        let formula = (size(expr) <= MAX_SIZE).then(|| translation.feature(expr))?;
        Some(formula.polished(vocabulary))
    }

    /// Types and names the variables, which must all have different names and no types.
    pub fn polished(mut self, vocabulary: Option<&Vocabulary>) -> Self {
        let mut naming = Naming {
            vocabulary,
            names: Vec::new(),
        };
        match &mut self {
            Self::Holds(condition) => naming.condition(condition),
            Self::Count(set) => naming.set(set, true),
            Self::Distance { sets, .. } => sets.iter_mut().for_each(|set| naming.set(set, true)),
            Self::AtLeast(sets) => sets.iter_mut().for_each(|set| naming.set(set, true)),
            Self::UnmetGoals => {}
        }
        self
    }
}

/// The parts joined by `And` or by `Or`, with nested ones merged and none twice.
fn joined(is_and: bool, parts: impl IntoIterator<Item = Condition>) -> Condition {
    let mut all = Vec::new();
    for part in parts {
        let own = match (part, is_and) {
            (Condition::And(own), true) | (Condition::Or(own), false) => own,
            (part, _) => vec![part],
        };
        for part in own {
            match &part {
                Condition::And(none) | Condition::Or(none) if none.is_empty() => return part,
                _ if all.contains(&part) => {}
                _ => all.push(part),
            }
        }
    }
    match (all.len(), is_and) {
        (1, _) => all.remove(0),
        (_, true) => Condition::And(all),
        (_, false) => Condition::Or(all),
    }
}

pub(super) fn and(parts: impl IntoIterator<Item = Condition>) -> Condition {
    joined(true, parts)
}

fn or(parts: impl IntoIterator<Item = Condition>) -> Condition {
    joined(false, parts)
}

/// Whether negating it would put a negation inside another. An unmet goal reads as one fact,
/// unless it is all there is.
fn has_negation(condition: &Condition) -> bool {
    any_has_negation(condition.conjuncts())
}

fn any_has_negation(parts: &[Condition]) -> bool {
    let is_unmet = |part| parts.len() > 2 && parts.iter().any(|own| own.is_goal_unmet_by(part));
    parts.iter().any(|part| match part {
        Condition::Not(_) => !is_unmet(part),
        Condition::Or(own) => own.iter().any(has_negation),
        _ => false,
    })
}

pub(super) fn not(condition: Condition) -> Condition {
    match condition {
        Condition::Not(inner) => *inner,
        Condition::Or(parts) => and(parts.into_iter().map(not)),
        Condition::Imply(parts) => {
            let [premise, conclusion] = *parts;
            and([premise, not(conclusion)])
        }
        Condition::Forall(set) => exists(set.variables, not(set.condition)),
        Condition::And(parts) if parts.is_empty() => or([]),
        Condition::And(parts) if any_has_negation(&parts) => {
            let (negative, premises): (Vec<_>, Vec<_>) = parts.into_iter().partition(has_negation);
            let conclusion = or(negative.into_iter().map(not));
            match premises.is_empty() {
                true => conclusion,
                false => Condition::Imply(Box::new([and(premises), conclusion])),
            }
        }
        Condition::Exists(set) if has_negation(&set.condition) => {
            Condition::Forall(Box::new(Set {
                variables: set.variables,
                condition: not(set.condition),
            }))
        }
        other => Condition::Not(Box::new(other)),
    }
}

/// Takes in the quantifiers among the conjuncts, and drops each variable that equals a term.
pub(super) fn exists(mut variables: Vec<Variable>, condition: Condition) -> Condition {
    let mut parts = Vec::new();
    for part in condition.conjuncts() {
        match part {
            Condition::Exists(set) => {
                variables.extend_from_slice(&set.variables);
                parts.extend_from_slice(set.condition.conjuncts());
            }
            _ => parts.push(part.clone()),
        }
    }
    variables.retain(|Variable { name, .. }| {
        let equal = parts.iter().find_map(|part| match part {
            Condition::Equal([own, term] | [term, own]) if own.is(name) && own != term => {
                Some(term.clone())
            }
            _ => None,
        });
        let Some(term) = equal else { return true };
        parts
            .iter_mut()
            .for_each(|part| substitute(part, name, &term));
        parts.retain(|part| !matches!(part, Condition::Equal([one, other]) if one == other));
        false
    });
    match and(parts) {
        condition if variables.is_empty() || condition == or([]) => condition,
        condition => Condition::Exists(Box::new(Set {
            variables,
            condition,
        })),
    }
}

fn substitute(condition: &mut Condition, name: &str, term: &Term) {
    let (terms, operands, sets) = condition.contents();
    let own = terms.iter_mut().filter(|own| own.is(name));
    own.for_each(|own| own.clone_from(term));
    let bodies = sets.iter_mut().map(|set| &mut set.condition);
    (operands.iter_mut().chain(bodies)).for_each(|own| substitute(own, name, term));
}

pub(super) struct Translation<'a> {
    vocabulary: Option<&'a Vocabulary>,
    variables: usize,
}

impl<'a> Translation<'a> {
    pub fn new(vocabulary: Option<&'a Vocabulary>) -> Self {
        Self {
            vocabulary,
            variables: 0,
        }
    }

    pub fn fresh(&mut self) -> (Variable, Term) {
        self.variables += 1;
        let (name, types) = (self.variables.to_string(), Vec::new());
        let term = Term::Variable(name.clone());
        (Variable { name, types }, term)
    }

    fn exists(&mut self, body: impl FnOnce(&mut Self, &Term) -> Condition) -> Condition {
        let (variable, term) = self.fresh();
        exists(vec![variable], body(self, &term))
    }

    /// The members of a concept or role, without those of `outside`.
    fn set(&mut self, expr: &Expr, outside: Option<&Expr>) -> Set {
        let size = if expr.op.sort() == Sort::Role { 2 } else { 1 };
        let (variables, terms): (Vec<_>, Vec<_>) = (0..size).map(|_| self.fresh()).unzip();
        let mut member = |expr| match &terms[..] {
            [from, to] => self.role(expr, from, to),
            _ => self.concept(expr, &terms[0]),
        };
        let parts = [Some(member(expr)), outside.map(|own| not(member(own)))];
        let condition = and(parts.into_iter().flatten());
        Set {
            variables,
            condition,
        }
    }

    fn feature(&mut self, expr: &Expr) -> Formula {
        let mut set = |place: usize| self.set(&expr.operands[place], None);
        let op = expr.op.as_feature();
        match op {
            FeatureOp::Goals => Formula::UnmetGoals,
            FeatureOp::Nullary => Formula::Holds(self.atom(expr, &[])),
            FeatureOp::Count => Formula::Count(set(0)),
            FeatureOp::Empty | FeatureOp::Nonempty => {
                let set = set(0);
                let some = exists(set.variables, set.condition);
                Formula::Holds(match some {
                    _ if op == FeatureOp::Nonempty => some,
                    Condition::Exists(_) => Condition::Not(Box::new(some)),
                    _ => not(some),
                })
            }
            FeatureOp::Inclusion => {
                let excess = self.set(&expr.operands[0], Some(&expr.operands[1]));
                Formula::Holds(not(exists(excess.variables, excess.condition)))
            }
            FeatureOp::ConceptDistance
            | FeatureOp::RoleDistance
            | FeatureOp::SumConceptDistance
            | FeatureOp::SumRoleDistance => Formula::Distance {
                is_sum: matches!(
                    op,
                    FeatureOp::SumConceptDistance | FeatureOp::SumRoleDistance
                ),
                sets: Box::new([0, 1, 2].map(set)),
            },
        }
    }

    pub fn concept(&mut self, expr: &Expr, x: &Term) -> Condition {
        let of = &expr.operands;
        let excess = |this: &mut Self, one: usize, other: usize| {
            this.exists(|this, y| {
                and([this.role(&of[one], x, y), not(this.role(&of[other], x, y))])
            })
        };
        let mut concept = |place: usize| self.concept(&of[place], x);
        match expr.op.as_concept() {
            ConceptOp::ConceptPrimitive => self.atom(expr, &[x]),
            ConceptOp::ConceptTop => and([]),
            ConceptOp::ConceptBottom => or([]),
            ConceptOp::OneOf => Condition::Equal([x.clone(), Term::Constant(expr.name.clone())]),
            ConceptOp::ConceptNot => not(concept(0)),
            ConceptOp::ConceptAnd => and([concept(0), concept(1)]),
            ConceptOp::ConceptOr => or([concept(0), concept(1)]),
            ConceptOp::ConceptDiff => and([concept(0), not(concept(1))]),
            ConceptOp::Exists => {
                self.exists(|this, y| and([this.role(&of[0], x, y), this.concept(&of[1], y)]))
            }
            ConceptOp::Forall => {
                not(self
                    .exists(|this, y| and([this.role(&of[0], x, y), not(this.concept(&of[1], y))])))
            }
            ConceptOp::Subset => not(excess(self, 0, 1)),
            ConceptOp::Equal => and([not(excess(self, 0, 1)), not(excess(self, 1, 0))]),
            ConceptOp::Projection if expr.positions[0] == 0 => {
                self.exists(|this, y| this.role(&of[0], x, y))
            }
            ConceptOp::Projection => self.exists(|this, y| this.role(&of[0], y, x)),
            ConceptOp::ConceptOfTuples => unreachable!("no expression has this constructor"),
        }
    }

    fn role(&mut self, expr: &Expr, x: &Term, y: &Term) -> Condition {
        let (of, ends) = (&expr.operands, [x.clone(), y.clone()]);
        let path = |this: &mut Self, path| {
            let sets = of.iter().map(|own| this.set(own, None));
            Condition::Path(path, sets.collect(), ends.clone())
        };
        let mut role = |place: usize| self.role(&of[place], x, y);
        match expr.op.as_role() {
            RoleOp::RolePrimitive => self.atom(expr, &[x, y]),
            RoleOp::RoleTop => and([]),
            RoleOp::RoleNot => not(role(0)),
            RoleOp::RoleAnd => and([role(0), role(1)]),
            RoleOp::RoleOr => or([role(0), role(1)]),
            RoleOp::RoleDiff => and([role(0), not(role(1))]),
            RoleOp::Inverse => self.role(&of[0], y, x),
            RoleOp::Compose => {
                self.exists(|this, z| and([this.role(&of[0], x, z), this.role(&of[1], z, y)]))
            }
            RoleOp::Closure => path(self, Path::OneOrMore),
            RoleOp::ReflexiveClosure => path(self, Path::ZeroOrMore),
            RoleOp::Til => path(self, Path::Toward),
            RoleOp::Restrict => and([role(0), self.concept(&of[1], y)]),
            RoleOp::Identity => and([Condition::Equal(ends), self.concept(&of[0], x)]),
            RoleOp::RoleOfTuples => unreachable!("no expression has this constructor"),
        }
    }

    /// The atom of a primitive, with these terms at its positions.
    fn atom(&mut self, expr: &Expr, given: &[&Term]) -> Condition {
        let known = self.vocabulary.and_then(|vocabulary| {
            let symbols = &vocabulary.symbols;
            let found = symbols.get_key_value(&expr.name);
            let (name, symbol) = found.or(symbols.get_key_value(&expr.name.to_lowercase()))?;
            Some(match symbol.kind {
                SymbolKind::Goal(of, wish) => {
                    (vocabulary.symbol_name(of), Some(wish), symbol.arity)
                }
                _ => (name.as_str(), None, symbol.arity),
            })
        });
        let positions = Vec::from_iter(
            expr.positions[..given.len()]
                .iter()
                .map(|&own| usize::from(own)),
        );
        let least = positions.iter().max().map_or(0, |last| last + 1);
        let (predicate, goal, arity) = known.unwrap_or((&expr.name, None, least));
        let mut variables = Vec::new();
        let term = |place| match positions.iter().position(|&own| own == place) {
            Some(index) => given[index].clone(),
            None => {
                let (variable, term) = self.fresh();
                variables.push(variable);
                term
            }
        };
        let atom = Condition::Atom(Atom {
            predicate: predicate.to_owned(),
            goal,
            terms: (0..arity.max(least)).map(term).collect(),
            is_open: known.is_none() && !given.is_empty(),
        });
        let same = match given {
            [x, y] if positions[0] == positions[1] => Some([x, y].map(|&own| own.clone())),
            _ => None,
        };
        exists(
            variables,
            and(std::iter::once(atom).chain(same.map(Condition::Equal))),
        )
    }
}

struct Naming<'a> {
    vocabulary: Option<&'a Vocabulary>,
    /// Each variable in scope, with its old name.
    names: Vec<(String, Variable)>,
}

impl Naming<'_> {
    fn condition(&mut self, condition: &mut Condition) {
        let truth = !matches!(condition, Condition::Forall(_));
        let (terms, operands, sets) = condition.contents();
        for term in terms {
            if let Some((_, new)) = self.names.iter().find(|own| term.is(&own.0)) {
                *term = Term::Variable(new.name.clone());
            }
        }
        operands.iter_mut().for_each(|own| self.condition(own));
        sets.iter_mut().for_each(|set| self.set(set, truth));
    }

    /// Only values for which the condition has this truth value matter.
    fn set(&mut self, set: &mut Set, truth: bool) {
        let known = self.names.len();
        for variable in &mut set.variables {
            if let Some(vocabulary) = self.vocabulary {
                give_type(variable, &mut set.condition, truth, vocabulary);
            }
            let new = self.letter(variable.types.first());
            let old = std::mem::replace(&mut variable.name, new);
            self.names.push((old, variable.clone()));
        }
        self.condition(&mut set.condition);
        self.names.truncate(known);
    }

    /// The initial of the type, or its whole name if another type in scope has that initial.
    fn letter(&self, kind: Option<&String>) -> String {
        let is_word = |own: &&String| {
            own.chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
        };
        let stems = match kind.filter(is_word).filter(|own| !own.is_empty()) {
            Some(kind) => {
                let clashes =
                    |own: &Variable| own.name[1..] == kind[..1] && own.types.first() != Some(kind);
                let is_taken = self.names.iter().any(|own| clashes(&own.1));
                vec![if is_taken { kind.as_str() } else { &kind[..1] }]
            }
            None => vec!["x", "y", "z", "u", "v", "w"],
        };
        let numbers = std::iter::once(String::new()).chain((2..).map(|n: u32| n.to_string()));
        let mut names = numbers.flat_map(|n| stems.iter().map(move |own| format!("?{own}{n}")));
        let is_free = |name: &String| self.names.iter().all(|own| own.1.name != *name);
        names.find(is_free).unwrap_or_default()
    }
}

/// Declares the variable with the type that the condition implies, and drops the conjuncts that
/// only say so.
fn give_type(variable: &mut Variable, condition: &mut Condition, truth: bool, of: &Vocabulary) {
    let name = &variable.name;
    let fits = |own: &u32| {
        let mut wanted = (condition.atoms()).flat_map(|atom| typing::wanted_types(atom, name, of));
        wanted.all(|other| of.types_overlap(*own, other))
    };
    let Some(own) = condition.implied_type(truth, name, of).filter(fits) else {
        return;
    };
    let says_so = |part: &Condition| {
        matches!(part, Condition::Atom(atom) if atom.terms.len() == 1 && atom.terms[0].is(name)
            && typing::symbol(atom, of).is_ok_and(|symbol| symbol == of.type_symbol(own)))
    };
    let rest = |all: &Condition| and(all.conjuncts().iter().filter(|own| !says_so(own)).cloned());
    *condition = match (&*condition, truth) {
        (_, true) => rest(condition),
        (Condition::Imply(parts), false) => match rest(&parts[0]) {
            premise if premise == and([]) => parts[1].clone(),
            premise => Condition::Imply(Box::new([premise, parts[1].clone()])),
        },
        (_, false) => condition.clone(),
    };
    let name = &of.types[own as usize].name;
    variable
        .types
        .extend((name != "object").then(|| name.clone()));
}
