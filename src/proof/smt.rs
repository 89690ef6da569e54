//! Writes an obligation in SMT-LIB, for a solver that shares no code with ours.
//!
//! Each kind is a sort, and a relation has a predicate for each choice of kinds within its signature.
//! A sort is never empty, so a Boolean constant says whether its kind has objects at all.

use indexmap::IndexMap;

use super::formula::{Block, Formula, Kinds, Relation, Term, Variable, each_kind};
use super::induction::Refutation;
use super::logic::Logic;

/// A script on which a solver answers `unsat`.
pub(super) fn script(logic: &Logic, refutation: &Refutation) -> String {
    let mut printer = Printer {
        logic,
        scope: Vec::new(),
        predicates: IndexMap::new(),
    };
    let formulas = refutation.formulas.iter();
    let assertions =
        Vec::from_iter(formulas.map(|own| format!("(assert {})", printer.formula(own))));
    let comment = |text: &str| format!("; {}", text.replace(char::is_control, " "));
    let mut lines = vec![
        comment(&format!("To show: {}.", refutation.name)),
        "(set-logic UF)".to_owned(),
    ];
    for kind in each_kind(logic.taxonomy.all()) {
        let (sort, noun) = (sort(kind), comment(&logic.taxonomy.noun(kind)));
        lines.push(format!(
            "(declare-sort {sort} 0) (declare-const has{sort} Bool) {noun}"
        ));
        let constants =
            (0..logic.domain.constants.len()).filter(|&at| logic.taxonomy.constants[at] == kind);
        let mut names = Vec::new();
        for at in constants {
            let name = comment(&logic.domain.constants[at].name);
            lines.push(format!(
                "(declare-const c{at} {sort}) (assert has{sort}) {name}"
            ));
            names.push(format!("c{at}"));
        }
        lines.extend((names.len() > 1).then(|| format!("(assert (distinct {}))", names.join(" "))));
    }
    for (name, (relation, sorts)) in printer.predicates {
        let predicate = &logic.domain.predicates[relation % logic.predicates()].name;
        let meaning = match logic.steps_of(relation) {
            Some(_) => "zero or more steps".to_owned(),
            None if relation < logic.predicates() => predicate.clone(),
            None => format!("the goal's {predicate}"),
        };
        lines.push(format!(
            "(declare-fun {name} ({}) Bool) {}",
            sorts.join(" "),
            comment(&meaning)
        ));
    }
    lines.extend(assertions);
    lines.join("\n") + "\n(check-sat)\n"
}

fn sort(kind: Kinds) -> String {
    format!("K{}", kind.trailing_zeros())
}

/// `head` applied to the parts. With one part it is that part, and with none it is `unit`.
fn joined(head: &str, unit: &str, mut parts: Vec<String>) -> String {
    match parts.len() {
        0 => unit.to_owned(),
        1 => parts.remove(0),
        _ => format!("({head} {})", parts.join(" ")),
    }
}

struct Printer<'a> {
    logic: &'a Logic,
    /// Each variable with the one kind that it has in the present case.
    scope: Vec<(Variable, Kinds)>,
    /// Those that were used, each with its relation and sorts.
    predicates: IndexMap<String, (Relation, Vec<String>)>,
}

impl Printer<'_> {
    /// Its name and its kind.
    fn term(&self, term: Term) -> (String, Kinds) {
        match term {
            Term::Object(index, kind) => (format!("c{index}"), kind),
            Term::Variable(variable) => {
                let place = self.scope.iter().rposition(|own| own.0 == variable);
                let place = place.expect("the formula is closed");
                (format!("x{place}"), self.scope[place].1)
            }
        }
    }

    fn formula(&mut self, formula: &Formula) -> String {
        match formula {
            Formula::Atom(relation, terms) => {
                let (names, kinds): (Vec<_>, Vec<_>) =
                    terms.iter().map(|&own| self.term(own)).unzip();
                if !self.logic.fits(
                    *relation,
                    &Vec::from_iter(kinds.iter().map(|&own| Term::Object(0, own))),
                ) {
                    return "false".to_owned();
                }
                let sorts = Vec::from_iter(kinds.into_iter().map(sort));
                let name = format!("r{relation}{}", sorts.concat());
                self.predicates.insert(name.clone(), (*relation, sorts));
                if names.is_empty() {
                    name
                } else {
                    format!("({name} {})", names.join(" "))
                }
            }
            Formula::Equal(one, other) => match [*one, *other].map(|own| self.term(own)) {
                [one, other] if one.1 == other.1 => format!("(= {} {})", one.0, other.0),
                _ => "false".to_owned(),
            },
            Formula::Is(term, kinds) => (self.term(*term).1 & kinds != 0).to_string(),
            Formula::Not(inner) => format!("(not {})", self.formula(inner)),
            Formula::And(parts) => joined(
                "and",
                "true",
                parts.iter().map(|own| self.formula(own)).collect(),
            ),
            Formula::Exists(block) => self.cases(block, self.scope.len()),
        }
    }

    /// A disjunct for each choice of kinds for the variables. Those that have one are in the scope
    /// from `outer` on.
    fn cases(&mut self, block: &Block, outer: usize) -> String {
        if let Some(&variable) = block.variables.get(self.scope.len() - outer) {
            let case = |kind| {
                self.scope.push((variable, kind));
                let case = self.cases(block, outer);
                self.scope.pop();
                case
            };
            return joined("or", "false", each_kind(variable.kinds).map(case).collect());
        }
        let sorts = Vec::from_iter(self.scope[outer..].iter().map(|own| sort(own.1)));
        let declared = String::from_iter(
            sorts
                .iter()
                .zip(outer..)
                .map(|(sort, at)| format!("(x{at} {sort})")),
        );
        let inhabited = String::from_iter(sorts.iter().map(|sort| format!("has{sort} ")));
        format!(
            "(and {inhabited}(exists ({declared}) {}))",
            self.formula(&block.body())
        )
    }
}
