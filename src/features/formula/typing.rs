//! What the names in a formula stand for, and the types that its atoms give its variables.

use super::syntax::{Atom, Condition, Formula, Path, Term};
use crate::features::dag::Unbound;
use crate::pddl::{fold_case, wrong_arity};
use crate::task::{Symbol, SymbolKind, Vocabulary};

/// PDDL ignores case, so lower case is tried too.
fn find(
    name: &str,
    what: &str,
    vocabulary: &Vocabulary,
    index: impl Fn(&str) -> Option<usize>,
) -> Result<u32, Unbound> {
    let found = index(name).or_else(|| index(&fold_case(name)));
    found.map(|index| index as u32).ok_or_else(|| Unbound {
        name: name.to_owned(),
        cause: format!("domain `{}` has no {what} `{name}`", vocabulary.name),
    })
}

pub(crate) fn constant(name: &str, vocabulary: &Vocabulary) -> Result<u32, Unbound> {
    let index = |name: &str| vocabulary.constants.iter().position(|own| own == name);
    find(name, "constant", vocabulary, index)
}

/// The index of a type among the types.
pub(crate) fn type_index(name: &str, vocabulary: &Vocabulary) -> Result<u32, Unbound> {
    let index = |name: &str| vocabulary.types.iter().position(|own| own.name == name);
    find(name, "type", vocabulary, index)
}

/// The symbol whose tuples make the atom true.
pub(crate) fn symbol(atom: &Atom, vocabulary: &Vocabulary) -> Result<u32, Unbound> {
    let name = &atom.predicate;
    let index = |name: &str| vocabulary.symbols.get_index_of(name);
    let symbol = find(name, "predicate or type", vocabulary, index)?;
    let (Symbol { arity, .. }, given) = (vocabulary.symbol(symbol), atom.terms.len());
    let cause = if given > arity || (given < arity && !atom.is_open) {
        wrong_arity(name, arity, given)
    } else if atom.goal.is_none() {
        return Ok(symbol);
    } else if let Some(wish) = atom
        .goal
        .filter(|_| (symbol as usize) < vocabulary.predicates)
    {
        return Ok(vocabulary.wish_symbol(symbol, wish));
    } else {
        format!("`{name}` is not a predicate, so the goal cannot ask for it")
    };
    let name = name.clone();
    Err(Unbound { name, cause })
}

/// The type of the objects at a position of the atom, if it has one.
pub(super) fn argument_type(atom: &Atom, position: usize, vocabulary: &Vocabulary) -> Option<u32> {
    let symbol = symbol(atom, vocabulary).ok()?;
    let predicate = match vocabulary.symbol(symbol).kind {
        SymbolKind::Type => return Some(symbol - vocabulary.type_symbol(0)),
        SymbolKind::Goal(predicate, _) => predicate,
        SymbolKind::Fluent | SymbolKind::Static => symbol,
    };
    *vocabulary
        .argument_types
        .get(predicate as usize)?
        .get(position)?
}

/// The types that the atom wants of a variable.
pub(super) fn wanted_types(atom: &Atom, name: &str, vocabulary: &Vocabulary) -> Vec<u32> {
    let places = (0..atom.terms.len()).filter(|&place| atom.terms[place].is(name));
    (places.filter_map(|place| argument_type(atom, place, vocabulary))).collect()
}

impl Formula {
    /// The same count over fewer types of objects, if all others are counted in every state. It is
    /// then smaller by a number that no transition changes.
    pub fn narrowed(&self, of: &Vocabulary) -> Option<Self> {
        let Self::Count(set) = self else { return None };
        let (mut set, mut types) = (set.clone(), Vec::new());
        let [variable] = &mut set.variables[..] else {
            return None;
        };
        for part in set.condition.conjuncts() {
            types.push(
                part.implied_type(false, &variable.name, of)
                    .filter(|&own| own > 0)?,
            );
        }
        types.sort_unstable();
        types.dedup();
        let is_widest = |&&own: &&u32| {
            !types
                .iter()
                .any(|&other| other != own && of.is_subtype(own, other))
        };
        let names = types
            .iter()
            .filter(is_widest)
            .map(|&own| of.types[own as usize].name.clone());
        let is_narrower = variable.types.is_empty() && !types.is_empty();
        variable.types = names.collect();
        is_narrower.then_some(Self::Count(set))
    }
}

impl Term {
    pub(super) fn is(&self, variable: &str) -> bool {
        matches!(self, Self::Variable(name) if name == variable)
    }
}

impl Condition {
    /// The narrowest type that a variable must have for the condition to have this `truth`.
    pub(super) fn implied_type(&self, truth: bool, name: &str, of: &Vocabulary) -> Option<u32> {
        let narrower = |a, b| if of.is_subtype(b, a) { b } else { a };
        let operands = self.operands().iter().enumerate();
        let types = operands.map(|(place, operand)| {
            let is_negated = matches!((self, place), (Self::Not(_) | Self::Imply(_), 0));
            operand.implied_type(truth != is_negated, name, of)
        });
        match (self, truth) {
            (Self::Atom(atom), true) => wanted_types(atom, name, of).into_iter().reduce(narrower),
            (Self::Not(_), _) | (Self::And(_), true) | (Self::Or(_) | Self::Imply(_), false) => {
                types.flatten().reduce(narrower)
            }
            (Self::And(_) | Self::Or(_) | Self::Imply(_), _) => {
                types.reduce(|a, b| of.supertype(a?, b?))?
            }
            (Self::Exists(set), true) | (Self::Forall(set), false) => {
                let is_visible = set.variables.iter().all(|own| own.name != name);
                is_visible.then(|| set.condition.implied_type(truth, name, of))?
            }
            (Self::Path(Path::OneOrMore | Path::Toward, sets, ends), true) => {
                let end = &sets[0].variables[ends.iter().position(|end| end.is(name))?];
                sets[0].condition.implied_type(true, &end.name, of)
            }
            _ => None,
        }
    }
}
