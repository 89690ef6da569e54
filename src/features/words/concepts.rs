//! Concepts as nouns ("`truck` object that…") and as clauses ("is `at` something").

use super::english::{Number, code, is_open, join};
use super::shapes::{Link, Predicate, Signed, Words, conjuncts};
use crate::features::expr::{ConceptOp, Expr, Op};
use crate::task::SymbolKind;

impl<'a> Words<'a> {
    /// The predicate of a primitive that reads as a property of one object.
    fn property(self, concept: &'a Expr) -> Option<Predicate<'a>> {
        let unary = concept.op == Op::ConceptPrimitive && concept.positions[0] == 0;
        let predicate = unary.then(|| self.predicate(concept));
        predicate.filter(|predicate| predicate.arity().is_none_or(|arity| arity == 1))
    }

    /// The objects in all of `parts`, without an article.
    pub(super) fn noun(self, parts: &[Signed<'a>], number: Number) -> String {
        let (mut noun, mut rest) = (String::new(), Vec::new());
        for &part in parts {
            let is_kind = |own: &Predicate<'_>| {
                let fluent = own.symbol.is_some_and(|it| it.kind == SymbolKind::Fluent);
                part.1 && !own.in_goal && !fluent && self.counterpart(part, parts).is_none()
            };
            match self.property(part.0).filter(is_kind) {
                Some(kind) => noun += &(code(kind.name) + " "),
                None => rest.push(part),
            }
        }
        noun += number.pick("object", "objects");
        if rest.is_empty() {
            return noun;
        }
        format!("{noun} that {}", self.clauses(&rest, number))
    }

    /// One of the objects in all of `parts`; the article is "some" or "any".
    pub(super) fn with_article(self, article: &str, parts: &[Signed<'a>]) -> String {
        match parts {
            [] => format!("{article}thing"),
            [(constant, true)] if constant.op == Op::OneOf => code(&constant.name),
            _ => format!("{article} {}", self.noun(parts, Number::One)),
        }
    }

    /// Among `parts`, the goal's version of a property, or the state's version of a goal's.
    fn counterpart(self, part: Signed<'a>, parts: &[Signed<'a>]) -> Option<Signed<'a>> {
        let own = self.property(part.0)?;
        parts.iter().copied().find(|other| {
            let other = self.property(other.0);
            other.is_some_and(|other| other.name == own.name && other.in_goal != own.in_goal)
        })
    }

    fn clauses(self, parts: &[Signed<'a>], number: Number) -> String {
        let be = number.be();
        let (mut clauses, mut rest) = (Vec::new(), parts.to_vec());
        while !rest.is_empty() {
            let part = rest.remove(0);
            let (Some(own), Some(other)) = (self.property(part.0), self.counterpart(part, &rest))
            else {
                clauses.push(self.clause(part, number));
                continue;
            };
            rest.retain(|&part| part != other);
            let (goal, now) = if own.in_goal {
                (part, other)
            } else {
                (other, part)
            };
            let name = code(own.name);
            clauses.push(match (goal.1, now.1) {
                (true, false) => format!("should be {name} but {be} not"),
                (true, true) => format!("{be} {name} as the goal wants"),
                (false, true) => format!("{be} {name} but need not be"),
                (false, false) => format!("{be} not {name} and need not be"),
            });
        }
        join(clauses, " and ")
    }

    /// What is true of the members of a concept, starting with the verb.
    pub(super) fn clause(self, (concept, positive): Signed<'a>, number: Number) -> String {
        let operand = |index: usize| &concept.operands[index];
        let be = format!("{}{}", number.be(), if positive { "" } else { " not" });
        let parts = conjuncts(concept, positive);
        match concept.op.as_concept() {
            _ if parts.is_empty() => format!("{} anything at all", number.be()),
            _ if parts.len() > 1 || !std::ptr::eq(parts[0].0, concept) => {
                self.clauses(&parts, number)
            }
            ConceptOp::ConceptNot => self.clause((operand(0), !positive), number),
            ConceptOp::ConceptTop | ConceptOp::ConceptBottom => "cannot exist".to_owned(),
            ConceptOp::ConceptOr | ConceptOp::ConceptAnd | ConceptOp::ConceptDiff => {
                let case = |(case, sign): Signed<'a>| self.clause((case, !sign), number);
                let cases =
                    conjuncts(concept, !positive)
                        .into_iter()
                        .map(|part| match case(part) {
                            text if conjuncts(part.0, !part.1).len() > 1 && !is_open(&text) => {
                                format!("({text})")
                            }
                            text => text,
                        });
                match cases.collect::<Vec<String>>() {
                    cases if cases.is_empty() => "cannot exist".to_owned(),
                    cases if cases.len() == 1 => cases.concat(),
                    cases => format!("either {}", join(cases, " or ")),
                }
            }
            ConceptOp::OneOf => format!("{be} {}", code(&concept.name)),
            ConceptOp::ConceptPrimitive => self.primitive(concept, positive, number),
            ConceptOp::Exists => {
                let targets = conjuncts(operand(1), true);
                self.exists(self.link(operand(0)), targets, positive, number)
            }
            ConceptOp::Forall => self.forall(self.link(operand(0)), operand(1), positive, number),
            ConceptOp::Projection => {
                let link = self.link(operand(0)).reversed_if(concept.positions[0] == 1);
                self.exists(link, Vec::new(), positive, number)
            }
            ConceptOp::Equal | ConceptOp::Subset => self.comparison(concept, positive, number),
        }
    }

    fn primitive(self, concept: &'a Expr, positive: bool, number: Number) -> String {
        let (predicate, position) = (self.predicate(concept), concept.positions[0]);
        let be = match (predicate.in_goal, positive) {
            (true, true) => "should be",
            (true, false) => "need not be",
            (false, true) => number.be(),
            (false, false) => number.pick("is not", "are not"),
        };
        let name = code(predicate.name);
        if self.property(concept).is_some() {
            format!("{be} {name}")
        } else if position < 2 && predicate.arity().is_none_or(|arity| arity == 2) {
            let link = Link::of_predicate(predicate).reversed_if(position == 1);
            self.exists(link, Vec::new(), positive, number)
        } else {
            let article = if positive { "some" } else { "any" };
            let ordinal = u32::from(position) + 1;
            format!("{be} argument {ordinal} of {article} {name} atom")
        }
    }
}
