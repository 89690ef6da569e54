//! A checksum of what a domain means, which ties a theorem to it. It must be the same in every
//! release. Layout, comments, costs and the names of variables do not count.

use crate::pddl::Domain;
use crate::pddl::syntax::{Application, Formula, Term, Variable};
use crate::support::checksum;

pub(super) fn fingerprint(domain: &Domain) -> u32 {
    let types = list(&domain.types, |own| {
        own.name.clone() + &list(&own.ancestors, u32::to_string)
    });
    let constants = list(&domain.constants, |own| {
        own.name.clone() + &list(&own.types, u32::to_string)
    });
    let predicates = list(&domain.predicates, |own| {
        own.name.clone() + &variables(&own.parameters)
    });
    let schemas = list(&domain.schemas, |schema| {
        let effects = list(&schema.effects, |own| {
            let changes = list(&own.adds, atom) + &list(&own.deletes, atom);
            variables(&own.variables) + &formula(&own.condition) + &changes
        });
        schema.name.clone()
            + &variables(&schema.parameters)
            + &formula(&schema.precondition)
            + &effects
    });
    let axioms = list(&domain.strata.concat(), |own| {
        own.predicate.to_string() + &variables(&own.parameters) + &formula(&own.body)
    });
    checksum(&[types, constants, predicates, schemas, axioms].concat())
}

fn list<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    format!("({})", Vec::from_iter(items.iter().map(text)).join(" "))
}

fn variables(all: &[Variable]) -> String {
    list(all, |own| {
        own.slot.to_string() + &list(&own.types, u32::to_string)
    })
}

fn term(term: &Term) -> String {
    match term {
        Term::Variable(slot) => format!("?{slot}"),
        Term::Object(index) => index.to_string(),
    }
}

fn atom(atom: &Application) -> String {
    atom.head.to_string() + &list(&atom.terms, term)
}

fn formula(own: &Formula) -> String {
    match own {
        Formula::Atom(own) => atom(own),
        Formula::Equal(one, other) => format!("={}", list(&[*one, *other], term)),
        Formula::Not(inner) => format!("not {}", formula(inner)),
        Formula::And(parts) => format!("and{}", list(parts, formula)),
        Formula::Or(parts) => format!("or{}", list(parts, formula)),
        Formula::Exists(bound, body) => format!("exists{}{}", variables(bound), formula(body)),
        Formula::Forall(bound, body) => format!("forall{}{}", variables(bound), formula(body)),
    }
}
