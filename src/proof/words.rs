//! A premise in words. Unlike the sentence of a feature it can lean on kinds and roads: a noun in
//! capitals stands for any object of that kind, and a closure is named after its moves.

use std::rc::Rc;

use super::formula::{Block, Formula, Relation, Term, Variable};
use super::language::Writer;
use super::logic::Logic;
use super::road::Road;

/// `a, b and c`.
pub(super) fn listed(items: impl IntoIterator<Item = String>, word: &str) -> String {
    let mut items = Vec::from_iter(items);
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        last
    } else {
        format!("{} {word} {last}", items.join(", "))
    }
}

/// `up` and `down`.
pub(super) fn moves(logic: &Logic, road: &Road) -> String {
    listed(
        road.schemas()
            .map(|own| format!("`{}`", logic.domain.schemas[own].name)),
        "and",
    )
}

/// An atom with these arguments.
pub(super) fn pattern(
    logic: &Logic,
    relation: Relation,
    arguments: impl Iterator<Item = String>,
) -> String {
    let name = &logic.domain.predicates[relation % logic.predicates()].name;
    format!(
        "`({name}{})`",
        String::from_iter(arguments.map(|own| format!(" {own}")))
    )
}

pub(super) fn sentence(logic: &Logic, roads: &[Rc<Road>], formula: &Formula) -> String {
    Speaker {
        logic,
        roads,
        names: Writer::new(logic),
    }
    .say(formula, true)
}

struct Speaker<'a> {
    logic: &'a Logic,
    roads: &'a [Rc<Road>],
    names: Writer<'a>,
}

impl Speaker<'_> {
    fn say(&mut self, formula: &Formula, sign: bool) -> String {
        let not = if sign { "" } else { " not" };
        let term = |own: &Term| format!("`{}`", self.names.term(*own));
        match formula {
            Formula::Not(inner) => self.say(inner, !sign),
            Formula::Equal(one, other) => format!("{} is{not} {}", term(one), term(other)),
            Formula::Is(own, kinds) => format!(
                "{} is{not} of the kind {}",
                term(own),
                self.logic.taxonomy.noun(*kinds)
            ),
            Formula::Atom(relation, terms) => match terms
                .last_chunk()
                .filter(|_| self.logic.steps_of(*relation).is_some())
            {
                Some([from, to]) => {
                    let road = (self.roads.iter())
                        .find(|own| own.closure.as_ref().is_some_and(|own| own.0 == *relation));
                    let by = road.map_or(String::new(), |own| {
                        format!(" by {}", moves(self.logic, own))
                    });
                    format!(
                        "{} can{} be reached from {}{by}",
                        term(to),
                        not.trim_start(),
                        term(from)
                    )
                }
                None => self.atom(*relation, terms, &[], sign),
            },
            Formula::And(parts) if sign => {
                listed(parts.iter().map(|own| self.closed(own, true)), "and")
            }
            Formula::And(parts) => self.not_all(parts),
            Formula::Exists(block) => self.quantified(block, sign),
        }
    }

    /// In parentheses if what follows could be taken for part of it.
    fn closed(&mut self, formula: &Formula, sign: bool) -> String {
        let words = self.say(formula, sign);
        match formula.literal().0 {
            Formula::And(_) => format!("({words})"),
            _ if words.starts_with("for ") => format!("({words})"),
            _ => words,
        }
    }

    fn atom(&self, relation: Relation, terms: &[Term], any: &[Variable], sign: bool) -> String {
        let word = |&term: &Term| match any.iter().any(|&own| term == own.into()) {
            true => self.logic.taxonomy.noun(term.kinds()).to_uppercase(),
            false => self.names.term(term).to_string(),
        };
        let atom = pattern(self.logic, relation, terms.iter().map(word));
        match (any.is_empty(), sign, relation >= self.logic.predicates()) {
            (true, true, false) => format!("{atom} holds"),
            (true, false, false) => format!("{atom} is false"),
            (true, true, true) => format!("{atom} is a goal"),
            (true, false, true) => format!("{atom} is no goal"),
            (false, _, is_goal) => {
                format!(
                    "{} {atom} {}",
                    if sign { "some" } else { "no" },
                    if is_goal { "is a goal" } else { "holds" }
                )
            }
        }
    }

    fn quantified(&mut self, block: &Block, sign: bool) -> String {
        let noun = |own: &Variable| self.logic.taxonomy.noun(own.kinds);
        let once = |terms: &[Term], own: &Variable| {
            terms.iter().filter(|&&term| term == (*own).into()).count() == 1
        };
        match &block.parts[..] {
            [] => {
                return format!(
                    "there is {} {}",
                    if sign { "some" } else { "no" },
                    noun(&block.variables[0])
                );
            }
            [Formula::Atom(relation, terms)]
                if self.logic.steps_of(*relation).is_none()
                    && block.variables.iter().all(|own| once(terms, own)) =>
            {
                return self.atom(*relation, terms, &block.variables, sign);
            }
            _ => {}
        }
        let outer = self.names.clone();
        let (declared, _) = self.names.declare(&block.variables);
        let nouns = (block.variables.iter().zip(declared))
            .map(|own| format!("{} `{}`", noun(own.0), own.1.name));
        let nouns = listed(nouns, "and");
        let words = match sign {
            true => format!("for some {nouns}, {}", self.say(&block.body(), true)),
            false => format!("for each {nouns}, {}", self.not_all(&block.parts)),
        };
        self.names = outer;
        words
    }

    fn not_all(&mut self, parts: &[Formula]) -> String {
        let (mut given, mut cases): (Vec<_>, Vec<_>) =
            parts.iter().partition(|own| own.literal().1);
        cases.extend(given.pop_if(|_| cases.is_empty()));
        let cases = listed(cases.into_iter().map(|own| self.closed(own, false)), "or");
        match given.is_empty() {
            true => cases,
            false => format!(
                "if {} then {cases}",
                listed(given.into_iter().map(|own| self.closed(own, true)), "and")
            ),
        }
    }
}
