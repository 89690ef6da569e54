//! Reads expressions in DLPlan's syntax, and hands one that starts with `(` to the reader of formulas.

use super::dag::resolve;
use super::expr::{Expr, Op, Sort};
use super::formula;
use super::scanner::{Scanner, Span};
use crate::support::{InputError, Source};
use crate::task::Vocabulary;

/// Everything that walks an expression recurses, so its depth is bounded here.
const MAX_DEPTH: usize = 200;

impl Expr {
    /// Reads a feature: a formula, or a Boolean or numerical expression in DLPlan's syntax.
    ///
    /// ```
    /// use learn_sketch::{features::Expr, support::Source};
    ///
    /// let text = "n_count(r_diff(r_primitive(at_g,0,1),r_primitive(at,0,1)))";
    /// let feature = Expr::parse(&Source::new("example", text))?;
    /// assert_eq!(feature.complexity(), 4);
    /// assert_eq!(feature.to_string(), text);
    /// # Ok::<(), learn_sketch::support::InputError>(())
    /// ```
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        Self::parse_whole(source, None)
    }

    /// Reads a feature, and points at any name in it that the domain lacks.
    pub fn parse_for(source: &Source, vocabulary: &Vocabulary) -> Result<Self, InputError> {
        Self::parse_whole(source, Some(vocabulary))
    }

    fn parse_whole(source: &Source, vocabulary: Option<&Vocabulary>) -> Result<Self, InputError> {
        let mut scanner = Scanner::new(source);
        let feature = Self::scan(&mut scanner, FEATURE, vocabulary)?;
        scanner.finish("feature")?;
        Ok(feature)
    }

    /// Reads the next expression, which must be of one of the `sorts`.
    pub(crate) fn scan(
        scanner: &mut Scanner<'_>,
        sorts: &[Sort],
        vocabulary: Option<&Vocabulary>,
    ) -> Result<Self, InputError> {
        if sorts == FEATURE && scanner.rest().starts_with('(') {
            return formula::read::read(scanner, vocabulary).map(Self::from);
        }
        Parser {
            scanner,
            vocabulary,
        }
        .expr(sorts, 1)
    }
}

/// The sorts that a feature may have.
pub(crate) const FEATURE: &[Sort] = &[Sort::Boolean, Sort::Numerical];

fn describe(sorts: &[Sort]) -> String {
    let words = sorts.iter().map(|sort| match sort {
        Sort::Concept => "a concept",
        Sort::Role => "a role",
        Sort::Boolean => "a Boolean feature",
        Sort::Numerical => "a numerical feature",
        Sort::Tuples => "tuples",
    });
    words.collect::<Vec<_>>().join(" or ")
}

struct Parser<'a, 'b> {
    scanner: &'b mut Scanner<'a>,
    vocabulary: Option<&'b Vocabulary>,
}

impl Parser<'_, '_> {
    fn expr(&mut self, sorts: &[Sort], depth: usize) -> Result<Expr, InputError> {
        let op = self.constructor(sorts, depth)?;
        let mut expr = Expr::new(op, Vec::new());
        if op.is_constant() {
            return Ok(expr);
        }
        self.scanner.expect("(")?;
        let name = if op.has_name() {
            let span;
            (expr.name, span) = self.scanner.name("a name")?;
            Some(span)
        } else {
            self.operands(&mut expr, depth)?;
            None
        };
        let max = if op == Op::Projection { 1 } else { u8::MAX };
        for position in &mut expr.positions[..op.positions()] {
            if !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` and a position, counted from 0"));
            }
            *position = self.scanner.number("a position", max.into())? as u8;
        }
        self.scanner.expect(")")?;
        if let Some(span) = name {
            self.check_name(&expr, span)?;
        }
        Ok(expr)
    }

    fn constructor(&mut self, sorts: &[Sort], depth: usize) -> Result<Op, InputError> {
        let (word, span) = self.scanner.run(|c| c.is_alphanumeric() || c == '_');
        if word.is_empty() {
            return Err(self.scanner.expected(&describe(sorts)));
        }
        let error = |cause| self.scanner.error(span.clone(), cause);
        if depth > MAX_DEPTH {
            return Err(error(format!(
                "the expression is nested deeper than the limit of {MAX_DEPTH}"
            )));
        }
        let Some(op) = Op::all().find(|op| op.name() == word) else {
            let known = Op::all().map(|op| op.name());
            let help = "a predicate `p` is written `c_primitive(p,0)`, `r_primitive(p,0,1)` or `b_nullary(p)`";
            let error = error(format!("unknown constructor `{word}`")).with_help(help);
            return Err(error.suggest(word, known));
        };
        if sorts.contains(&op.sort()) {
            return Ok(op);
        }
        let (wanted, found) = (describe(sorts), describe(&[op.sort()]));
        let error = error(format!("expected {wanted}, but `{word}` gives {found}"));
        Err(if sorts == FEATURE {
            error.with_help("put it inside `n_count(…)` or `b_empty(…)`")
        } else {
            error
        })
    }

    fn operands(&mut self, expr: &mut Expr, depth: usize) -> Result<(), InputError> {
        let mut signatures = expr.op.signatures().to_vec();
        for index in 0..signatures[0].len() {
            if index > 0 {
                self.scanner.expect(",")?;
            }
            let sorts: Vec<Sort> = signatures.iter().map(|sorts| sorts[index]).collect();
            let operand = self.expr(&sorts, depth + 1)?;
            signatures.retain(|sorts| sorts[index] == operand.op.sort());
            expr.operands.push(operand);
        }
        Ok(())
    }

    fn check_name(&self, expr: &Expr, span: Span) -> Result<(), InputError> {
        let Some(vocabulary) = self.vocabulary else {
            return Ok(());
        };
        resolve(expr, vocabulary).map(drop).map_err(|unbound| {
            unbound.suggest(self.scanner.error(span, &unbound.cause), vocabulary)
        })
    }
}

#[cfg(test)]
mod tests;
