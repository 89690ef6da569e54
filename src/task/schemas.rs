//! A domain made ready to run: its actions and rules as queries, built once for all its problems.

use std::sync::Arc;

use super::query::{Facts, Query, Signed};
use super::{Atom, Pacer, Vocabulary};
use crate::pddl::Domain;
use crate::pddl::syntax::{Axiom, Formula, Schema, Variable};

#[derive(Debug)]
pub(super) struct Schemas {
    pub vocabulary: Arc<Vocabulary>,
    /// In the order of the domain's schemas.
    pub actions: Vec<ActionQueries>,
    strata: Vec<Vec<Derivation>>,
}

#[derive(Debug)]
pub(super) struct ActionQueries {
    /// Binds the parameters.
    pub precondition: Query,
    /// Each binds the variables of its effect.
    pub effects: Vec<Query>,
}

/// One disjunct of a rule.
#[derive(Debug)]
struct Derivation {
    predicate: u32,
    arity: usize,
    slots: usize,
    body: Query,
    /// The predicates in the body.
    uses: Vec<u32>,
}

impl Schemas {
    pub fn of(domain: &Domain) -> Self {
        let vocabulary = Arc::new(Vocabulary::of(domain));
        let query = |variables, formula| Query::new(variables, (formula, true), &vocabulary);
        let mut actions = Vec::new();
        for Schema {
            parameters,
            precondition,
            effects,
            ..
        } in &domain.schemas
        {
            let effects = effects
                .iter()
                .map(|effect| query(&effect.variables, &effect.condition));
            actions.push(ActionQueries {
                precondition: query(parameters, precondition),
                effects: effects.collect(),
            });
        }
        let strata = domain.strata.iter().map(|axioms| {
            let split = |axiom| Derivation::all(axiom, &vocabulary);
            axioms.iter().flat_map(split).collect()
        });
        Self {
            actions,
            strata: strata.collect(),
            vocabulary,
        }
    }

    /// The atoms of `basic` with all that the rules derive from them, sorted.
    pub fn derive(&self, basic: Facts<'_>) -> Vec<Atom> {
        let instance = basic.instance;
        let mut atoms = basic.atoms.to_vec();
        for stratum in &self.strata {
            let mut due: Vec<&Derivation> = stratum.iter().collect();
            while !due.is_empty() && !basic.pacer.is_some_and(Pacer::look) {
                let facts = Facts {
                    atoms: &atoms,
                    ..basic
                };
                let mut new = Vec::new();
                for rule in due {
                    facts.for_each(&rule.body, &mut vec![0; rule.slots], |binding| {
                        let atom =
                            instance.pack(rule.predicate, binding[..rule.arity].iter().copied());
                        if atoms.binary_search(&atom).is_err() {
                            new.push(atom);
                        }
                    });
                }
                new.sort_unstable();
                new.dedup();
                let grew = |&predicate: &u32| {
                    (new.binary_search_by_key(&predicate, |&atom| instance.predicate(atom))).is_ok()
                };
                due = (stratum.iter().filter(|rule| rule.uses.iter().any(grew))).collect();
                atoms.extend(new);
                atoms.sort();
            }
        }
        atoms
    }
}

impl Derivation {
    /// Splits a rule at its outer `or`s and `exists`, so that their atoms can drive the join.
    fn all(axiom: &Axiom, vocabulary: &Vocabulary) -> Vec<Self> {
        let mut cases: Vec<(Vec<Variable>, Signed<'_>)> =
            vec![(axiom.parameters.clone(), (&axiom.body, true))];
        let mut derivations = Vec::new();
        while let Some((variables, signed)) = cases.pop() {
            match signed {
                (Formula::Not(inner), sign) => cases.push((variables, (inner, !sign))),
                (Formula::Or(parts), sign @ true) | (Formula::And(parts), sign @ false) => {
                    cases.extend(parts.iter().map(|part| (variables.clone(), (part, sign))));
                }
                (Formula::Exists(more, body), sign @ true)
                | (Formula::Forall(more, body), sign @ false) => {
                    cases.push(([&variables[..], more].concat(), (body, sign)));
                }
                (formula, sign) => {
                    let mut uses = Vec::new();
                    formula.visit_atoms(sign, &mut |atom, _| uses.push(atom.head));
                    derivations.push(Self {
                        predicate: axiom.predicate,
                        arity: axiom.parameters.len(),
                        slots: axiom.slots,
                        body: Query::projected(
                            &variables,
                            axiom.parameters.len(),
                            signed,
                            vocabulary,
                        ),
                        uses,
                    });
                }
            }
        }
        derivations
    }
}
