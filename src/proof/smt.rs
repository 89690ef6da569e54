//! Writes an obligation in SMT-LIB, for a solver that shares no code with ours.
//!
//! There is one sort. A function gives each object its kind, and one more kind stands for no object
//! at all, so that every kind may be empty.

use std::fmt::Write;

use super::formula::{Formula, Kinds, Term, Variable, bits};
use super::induction::Refutation;
use super::logic::Logic;

/// A script on which a solver answers `unsat`.
pub(super) fn script(logic: &Logic, refutation: &Refutation) -> String {
    let one_line = |text: &str| text.replace(char::is_control, " ");
    let mut lines = vec![format!("; To show: {}.", one_line(&refutation.name))];
    lines.extend(
        [
            "(set-logic ALL)",
            "(set-info :status unsat)",
            "(declare-sort Object 0)",
        ]
        .map(String::from),
    );
    let kinds = 0..logic.taxonomy.kinds.len();
    lines.extend(
        kinds
            .clone()
            .map(|own| format!("; k{own} is {}", one_line(logic.taxonomy.noun(1 << own)))),
    );
    let kinds = String::from_iter(kinds.map(|own| format!(" (k{own})")));
    lines.push(format!("(declare-datatypes ((Kind 0)) (((none){kinds})))"));
    lines.push("(declare-fun kind (Object) Kind)".to_owned());
    let constants = &logic.taxonomy.constants;
    for (at, (&kind, name)) in constants.iter().zip(&logic.domain.constants).enumerate() {
        lines.push(format!(
            "(declare-const c{at} Object) ; {}",
            one_line(&name.name)
        ));
        lines.push(format!("(assert {})", is(&format!("c{at}"), kind)));
    }
    if constants.len() > 1 {
        lines.push(format!(
            "(assert (distinct{}))",
            String::from_iter((0..constants.len()).map(|at| format!(" c{at}")))
        ));
    }
    let is_used = |&relation: &usize| {
        refutation
            .formulas
            .iter()
            .any(|own| own.uses(|own| own == relation))
    };
    for relation in (0..logic.signatures.len()).filter(is_used) {
        let predicate = &logic.domain.predicates[relation % logic.predicates()];
        let (name, arity) = match logic.steps_of(relation) {
            Some(steps) => ("a closure".to_owned(), steps.variables.len()),
            None if relation < logic.predicates() => {
                (predicate.name.clone(), predicate.parameters.len())
            }
            None => (
                format!("the goal's {}", predicate.name),
                predicate.parameters.len(),
            ),
        };
        lines.push(format!(
            "(declare-fun r{relation} ({}) Bool) ; {}",
            vec!["Object"; arity].join(" "),
            one_line(&name)
        ));
    }
    for formula in &refutation.formulas {
        lines.push(format!(
            "(assert {})",
            Printer {
                logic,
                scope: Vec::new()
            }
            .formula(formula)
        ));
    }
    lines.push("(check-sat)\n".to_owned());
    lines.join("\n")
}

/// `head` applied to the parts. With one part it is that part, and with none it is `unit`.
fn joined(head: &str, unit: &str, mut parts: Vec<String>) -> String {
    match parts.len() {
        0 => unit.to_owned(),
        1 => parts.remove(0),
        _ => format!("({head} {})", parts.join(" ")),
    }
}

fn is(term: &str, kinds: Kinds) -> String {
    joined(
        "or",
        "false",
        bits(kinds.into())
            .map(|own| format!("(= (kind {term}) k{own})"))
            .collect(),
    )
}

struct Printer<'a> {
    logic: &'a Logic,
    scope: Vec<Variable>,
}

impl Printer<'_> {
    fn term(&self, term: Term) -> String {
        match term {
            Term::Object(index, _) => format!("c{index}"),
            Term::Variable(variable) => {
                let place = self.scope.iter().rposition(|&own| own == variable);
                format!("x{}", place.expect("the formula is closed"))
            }
        }
    }

    fn formula(&mut self, formula: &Formula) -> String {
        match formula {
            // An atom is false unless its objects have the kinds of its signature.
            Formula::Atom(relation, terms) if !self.logic.fits(*relation, terms) => {
                "false".to_owned()
            }
            Formula::Atom(relation, terms) if terms.is_empty() => format!("r{relation}"),
            Formula::Atom(relation, terms) => {
                let wide = terms
                    .iter()
                    .zip(self.logic.signature(*relation))
                    .filter(|own| own.0.kinds() & !own.1 != 0);
                let fit = wide.map(|own| is(&self.term(*own.0), *own.1));
                let terms = Vec::from_iter(terms.iter().map(|&own| self.term(own)));
                joined(
                    "and",
                    "true",
                    fit.chain([format!("(r{relation} {})", terms.join(" "))])
                        .collect(),
                )
            }
            Formula::Equal(one, other) => format!("(= {} {})", self.term(*one), self.term(*other)),
            Formula::Is(term, kinds) => is(&self.term(*term), *kinds),
            Formula::Not(inner) => format!("(not {})", self.formula(inner)),
            Formula::And(parts) => joined(
                "and",
                "true",
                parts.iter().map(|own| self.formula(own)).collect(),
            ),
            Formula::Exists(block) => {
                let (outer, mut declared, mut parts) =
                    (self.scope.len(), String::new(), Vec::new());
                for &variable in &block.variables {
                    self.scope.push(variable);
                    let name = self.term(variable.into());
                    _ = write!(declared, "({name} Object)");
                    parts.push(is(&name, variable.kinds));
                }
                parts.extend(block.parts.iter().map(|own| self.formula(own)));
                self.scope.truncate(outer);
                format!("(exists ({declared}) {})", joined("and", "true", parts))
            }
        }
    }
}
