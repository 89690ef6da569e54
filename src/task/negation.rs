//! The predicates whose false atoms count as atoms too, as in the positive normal form.
//!
//! An action that only deletes makes no atom true. Where its effect is needed, it makes a negation
//! true, and so novelty and width see it.

use fixedbitset::FixedBitSet;

use super::Vocabulary;
use crate::pddl::Domain;
use crate::pddl::syntax::Formula;

/// The goal, and the conditions of the actions and their effects.
pub(super) fn conditions<'a>(
    domain: &'a Domain,
    goal: &'a Formula,
) -> impl Iterator<Item = &'a Formula> {
    let of_schemas = domain.schemas.iter().flat_map(|schema| {
        let of_effects = schema.effects.iter().map(|effect| &effect.condition);
        of_effects.chain([&schema.precondition])
    });
    of_schemas.chain([goal])
}

/// The fluent predicates of which one of the [`conditions`] or an axiom asks for an atom to be
/// false. To ask that of a derived atom is to ask that its axioms fail.
pub(super) fn negated_predicates(
    domain: &Domain,
    goal: &Formula,
    vocabulary: &Vocabulary,
) -> FixedBitSet {
    let mut open = Vec::from_iter(conditions(domain, goal).map(|formula| (formula, true)));
    let mut definitions = vec![Vec::new(); vocabulary.predicates];
    for axiom in domain.strata.iter().flatten() {
        definitions[axiom.predicate as usize].push(&axiom.body);
        open.push((&axiom.body, true));
    }
    let mut negated = FixedBitSet::new();
    while let Some((formula, sign)) = open.pop() {
        formula.visit_atoms(sign, &mut |atom, truth| {
            let predicate = atom.head as usize;
            if !truth && vocabulary.is_fluent(atom.head) && !negated.contains(predicate) {
                negated.grow_and_insert(predicate);
                open.extend(definitions[predicate].iter().map(|&body| (body, false)));
            }
        });
    }
    negated
}

#[cfg(test)]
mod tests {
    use crate::task::{Model, random};

    #[test]
    fn a_predicate_is_negated_where_something_asks_for_it_to_be_false() {
        let negated = |precondition: &str, condition: &str, goal: &str| {
            let domain = format!(
                "(define (domain d) (:predicates (p) (q) (fixed) (d)) (:derived (d) (and (p) (q)))
                 (:action a :precondition {precondition} :effect (and (p) (when {condition} (not (q))))))"
            );
            let task = random::parse(&domain, &format!("(define (problem p) (:goal {goal}))"));
            let instance = task.instance();
            let name = |own| instance.vocabulary.symbol_name(own as u32);
            String::from_iter(instance.negated.ones().map(name))
        };
        assert_eq!(negated("(not (fixed))", "(q)", "(p)"), "");
        assert_eq!(negated("(imply (p) (q))", "(q)", "(p)"), "p");
        assert_eq!(negated("(p)", "(not (q))", "(not (not (p)))"), "q");
        assert_eq!(negated("(p)", "(p)", "(d)"), "");
        assert_eq!(negated("(p)", "(p)", "(not (d))"), "pqd");
    }
}
