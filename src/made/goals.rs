//! A goal as a set of atoms. A conjunct that is no literal is an atom too: its formula, with a place
//! for each object that it names, is the predicate. So it is varied as any other goal is.

use indexmap::IndexSet;

use crate::pddl::syntax::{Formula, Term, Variable};
use crate::pddl::{Domain, Problem};

pub(super) enum Asked {
    /// An atom of this predicate is to be true, or false.
    Literal(u32, bool),
    /// PDDL with `?0`, `?1` and so on for the objects.
    Formula(String),
}

/// The conjuncts of the goal, each with its objects.
pub(super) fn conjuncts(domain: &Domain, problem: &Problem) -> Vec<(Asked, Vec<u32>)> {
    let (mut open, mut found) = (vec![(&problem.goal, true)], Vec::new());
    while let Some((formula, sign)) = open.pop() {
        match (formula, sign) {
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                open.extend(parts.iter().rev().map(|own| (own, sign)));
            }
            (Formula::Not(inner), _) => open.push((inner, !sign)),
            (Formula::Atom(atom), _) => {
                let objects = atom.terms.iter().map(|own| own.object(&[]));
                found.push((Asked::Literal(atom.head, sign), objects.collect()));
            }
            _ => {
                let mut named = IndexSet::new();
                let text = write(domain, formula, &[], &mut named);
                let text = if sign { text } else { format!("(not {text})") };
                found.push((Asked::Formula(text), named.into_iter().collect()));
            }
        }
    }
    found
}

/// A variable is named by its place among the `bound` slots, so that like conjuncts get one text.
fn write(domain: &Domain, formula: &Formula, bound: &[u32], named: &mut IndexSet<u32>) -> String {
    let mut term = |term: &Term| match *term {
        Term::Variable(slot) => {
            let place = bound.iter().rposition(|&own| own == slot);
            format!("?v{}", place.unwrap_or_default())
        }
        Term::Object(object) => match domain.constants.get(object as usize) {
            Some(constant) => constant.name.clone(),
            None => format!("?{}", named.insert_full(object).0),
        },
    };
    let (head, parts): (&str, Vec<String>) = match formula {
        Formula::Atom(atom) => (
            &domain.predicates[atom.head as usize].name,
            atom.terms.iter().map(term).collect(),
        ),
        Formula::Equal(left, right) => ("=", vec![term(left), term(right)]),
        Formula::Not(inner) => ("not", vec![write(domain, inner, bound, named)]),
        Formula::And(parts) | Formula::Or(parts) => {
            let parts = parts.iter().map(|own| write(domain, own, bound, named));
            let is_and = matches!(formula, Formula::And(_));
            (if is_and { "and" } else { "or" }, parts.collect())
        }
        Formula::Exists(variables, body) | Formula::Forall(variables, body) => {
            let typed = |(own, place): (&Variable, usize)| match domain.types.len() {
                1 => format!("?v{place}"),
                _ => format!("?v{place} - {}", domain.type_name(&own.types)),
            };
            let list = Vec::from_iter(variables.iter().zip(bound.len()..).map(typed)).join(" ");
            let slots = variables.iter().map(|own| own.slot);
            let bound = Vec::from_iter(bound.iter().copied().chain(slots));
            let parts = vec![format!("({list})"), write(domain, body, &bound, named)];
            let is_exists = matches!(formula, Formula::Exists(..));
            (if is_exists { "exists" } else { "forall" }, parts)
        }
    };
    format!("({})", [vec![head.to_owned()], parts].concat().join(" "))
}

/// The text of an [`Asked::Formula`] with these objects.
pub(super) fn filled(formula: &str, objects: &[&str]) -> String {
    let word = |word: &str| {
        let bare = word.trim_end_matches(')');
        match bare.strip_prefix('?').map(str::parse::<usize>) {
            Some(Ok(place)) => word.replace(bare, objects[place]),
            _ => word.to_owned(),
        }
    };
    Vec::from_iter(formula.split(' ').map(word)).join(" ")
}
