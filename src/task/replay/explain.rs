//! Names the part of a formula that makes it false.

use super::world::World;
use crate::pddl::syntax::{Formula, Term, Variable};
use crate::task::instance::parenthesised;

/// A smallest part of the false `formula` that is false by itself, in PDDL.
pub(super) fn falsehood<'a>(
    world: &mut World<'a>,
    formula: &'a Formula,
    binding: &mut [u32],
) -> String {
    let culprit = match formula {
        Formula::And(parts) => parts.iter().find(|part| !world.holds(part, binding)),
        Formula::Forall(variables, body) => {
            (world.can_make(body, false, variables, binding)).then_some(&**body)
        }
        _ => None,
    };
    match culprit {
        Some(part) => falsehood(world, part, binding),
        None => text(world, formula, binding, &[]),
    }
}

/// `formula` with objects in place of its variables, other than the `quantified` ones.
fn text(world: &World<'_>, formula: &Formula, binding: &[u32], quantified: &[&Variable]) -> String {
    let inner = |part| text(world, part, binding, quantified);
    let quantifier = |keyword, variables: &[Variable], body| {
        let declare =
            |own: &Variable| format!("{} - {}", own.name, world.domain.type_name(&own.types));
        let list: Vec<String> = variables.iter().map(declare).collect();
        let quantified: Vec<&Variable> = quantified.iter().copied().chain(variables).collect();
        let body = text(world, body, binding, &quantified);
        format!("({keyword} ({}) {body})", list.join(" "))
    };
    match formula {
        Formula::Atom(atom) => {
            let name = &world.domain.predicates[atom.head as usize].name;
            written(world, name, &atom.terms, binding, quantified)
        }
        Formula::Equal(left, right) => written(world, "=", &[*left, *right], binding, quantified),
        Formula::Not(part) => parenthesised("not", [inner(part)]),
        Formula::And(parts) => parenthesised("and", parts.iter().map(inner)),
        Formula::Or(parts) => parenthesised("or", parts.iter().map(inner)),
        Formula::Exists(variables, body) => quantifier("exists", variables, body),
        Formula::Forall(variables, body) => quantifier("forall", variables, body),
    }
}

/// `(head term…)`, with objects in place of the variables that are not `quantified`.
pub(super) fn written(
    world: &World<'_>,
    head: &str,
    terms: &[Term],
    binding: &[u32],
    quantified: &[&Variable],
) -> String {
    let names = terms.iter().map(|&term| {
        match quantified
            .iter()
            .find(|own| term == Term::Variable(own.slot))
        {
            Some(variable) => &variable.name,
            None => &world.problem.objects[term.object(binding) as usize].name,
        }
    });
    parenthesised(head, names)
}
