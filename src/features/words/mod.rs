//! Features as plain sentences. Names from the domain are set in backticks.

mod concepts;
mod english;
mod roles;
mod shapes;
#[cfg(test)]
mod tests;

use super::Expr;
use super::expr::{FeatureOp, Op, Sort};
use crate::task::Vocabulary;
use english::{Number, closed, code};
use shapes::{Predicate, Words, conjuncts};

impl Expr {
    /// What the feature measures, in plain words.
    ///
    /// ```
    /// use learn_sketch::{features::Expr, support::Source};
    ///
    /// let text = "n_count(c_diff(c_primitive(served_g,0),c_primitive(served,0)))";
    /// assert_eq!(
    ///     Expr::parse(&Source::new("example", text))?.sentence(),
    ///     "the number of objects that should be `served` but are not",
    /// );
    /// # Ok::<(), learn_sketch::support::InputError>(())
    /// ```
    pub fn sentence(&self) -> String {
        self.sentence_in(None)
    }

    /// The vocabulary tells goal predicates, types and arities; without it they go by the name.
    pub(crate) fn sentence_in(&self, vocabulary: Option<&Vocabulary>) -> String {
        Words { vocabulary }.feature(self)
    }
}

impl<'a> Words<'a> {
    fn feature(self, expr: &'a Expr) -> String {
        let operand = |index: usize| &expr.operands[index];
        let of_roles = expr.operands.first().map(|first| first.op.sort()) == Some(Sort::Role);
        let noun = |index, number| self.noun(&conjuncts(operand(index), true), number);
        let any = |index| self.with_article("any", &conjuncts(operand(index), true));
        let along = || self.relation(operand(1));
        match expr.op.as_feature() {
            FeatureOp::Goals => "the number of goal conditions that are not met".to_owned(),
            FeatureOp::Nullary => match self.predicate(expr) {
                Predicate { name, in_goal, .. } if in_goal => {
                    format!("true when the goal asks for {}", code(name))
                }
                Predicate { name, .. } => format!("true when {} holds", code(name)),
            },
            FeatureOp::Count if of_roles => format!("the number of {}", self.pairs(operand(0))),
            FeatureOp::Count if operand(0).op == Op::ConceptPrimitive => {
                let clause = self.clause((operand(0), true), Number::Many);
                format!("the number of objects that {clause}")
            }
            FeatureOp::Count => format!("the number of {}", noun(0, Number::Many)),
            FeatureOp::Empty if of_roles => {
                format!("true when there are no {}", self.pairs(operand(0)))
            }
            FeatureOp::Empty if operand(0).op == Op::ConceptPrimitive => {
                let clause = self.clause((operand(0), true), Number::One);
                format!("true when no object {clause}")
            }
            FeatureOp::Empty => format!("true when there is no {}", noun(0, Number::One)),
            FeatureOp::Inclusion if of_roles => {
                let [part, whole] = [0, 1].map(|index| self.pairs(operand(index)));
                format!("true when all {} are also {whole}", closed(part))
            }
            FeatureOp::Inclusion => {
                let clause = self.clause((operand(1), true), Number::One);
                format!("true when every {} {clause}", closed(noun(0, Number::One)))
            }
            FeatureOp::ConceptDistance => format!(
                "the fewest steps along {} from {} to {}",
                along(),
                closed(any(0)),
                closed(any(2))
            ),
            FeatureOp::SumConceptDistance => format!(
                "the sum, over all {}, of the fewest steps along {} to each from {}",
                noun(2, Number::Many),
                along(),
                any(0)
            ),
            FeatureOp::RoleDistance | FeatureOp::SumRoleDistance => format!(
                "the {}, over all pairs (x, y) of {}, of the fewest steps along {} from y to any z \
                 with (x, z) in {}",
                if expr.op == Op::RoleDistance {
                    "least"
                } else {
                    "sum"
                },
                self.relation(operand(0)),
                along(),
                self.relation(operand(2))
            ),
        }
    }
}
