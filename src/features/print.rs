//! Writes expressions in DLPlan's syntax and in description-logic notation.

use std::fmt;

use super::expr::{Expr, Op};
use super::scanner::spell;

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(formula) = &self.formula {
            return formula.fmt(f);
        }
        f.write_str(self.op.name())?;
        if self.op.is_constant() {
            return Ok(());
        }
        f.write_str("(")?;
        if self.op.has_name() {
            f.write_str(&spell(&self.name))?;
        }
        for (index, operand) in self.operands.iter().enumerate() {
            write!(f, "{}{operand}", if index > 0 { "," } else { "" })?;
        }
        for position in &self.positions[..self.op.positions()] {
            write!(f, ",{position}")?;
        }
        f.write_str(")")
    }
}

/// A piece of notation. Names are kept apart from symbols so that each output can escape them.
#[derive(Clone, Debug)]
pub(crate) enum Piece<'a> {
    Symbol(&'static str),
    Name(&'a str),
    Position(u8),
}

impl Expr {
    /// The expression in description-logic notation, such as `|∃on⁺.clear|`. A formula is its own.
    pub fn notation(&self) -> String {
        if self.formula.is_some() {
            return self.to_string();
        }
        let text = |piece| match piece {
            Piece::Symbol(symbol) => symbol.to_owned(),
            Piece::Name(name) => spell(name).into_owned(),
            Piece::Position(position) => position.to_string(),
        };
        self.pieces().into_iter().map(text).collect()
    }

    pub(crate) fn pieces(&self) -> Vec<Piece<'_>> {
        let mut pieces = Vec::new();
        self.push_pieces(&mut pieces);
        pieces
    }

    /// In a template, `$` is the next operand, `%` the same in parentheses if it needs them,
    /// `@` the name and `&` the next position.
    fn template(&self) -> &'static str {
        match self.op {
            Op::ConceptPrimitive if self.positions[0] == 0 => "@",
            Op::ConceptPrimitive => "@[&]",
            Op::RolePrimitive if self.positions == [0, 1] => "@",
            Op::RolePrimitive => "@[&,&]",
            Op::Nullary => "@",
            Op::OneOf => "{@}",
            Op::ConceptTop => "⊤",
            Op::ConceptBottom => "⊥",
            Op::RoleTop => "U",
            Op::ConceptNot | Op::RoleNot => "¬%",
            Op::ConceptAnd | Op::RoleAnd => "% ⊓ %",
            Op::ConceptOr | Op::RoleOr => "% ⊔ %",
            Op::ConceptDiff | Op::RoleDiff => "% ∖ %",
            Op::Exists => "∃%.%",
            Op::Forall => "∀%.%",
            Op::Equal => "% = %",
            Op::Subset => "% ⊆ %",
            Op::Projection => "%[&]",
            Op::Inverse => "%⁻¹",
            Op::Compose => "% ∘ %",
            Op::Closure => "%⁺",
            Op::ReflexiveClosure => "%*",
            Op::Restrict => "%↾%",
            Op::Identity => "id($)",
            Op::Til => "til($, $)",
            Op::Empty => "% = ∅",
            Op::Inclusion => "% ⊑ %",
            Op::Count => "|$|",
            Op::ConceptDistance | Op::RoleDistance => "dist($, $, $)",
            Op::SumConceptDistance | Op::SumRoleDistance => "Σdist($, $, $)",
            Op::Goals => "#g",
            Op::ConceptOfTuples
            | Op::RoleOfTuples
            | Op::Nonempty
            | Op::Atoms
            | Op::Select
            | Op::Union
            | Op::Join
            | Op::Paths
            | Op::Outnumbers
            | Op::Without
            | Op::BooleanFormula
            | Op::NumericalFormula => "",
        }
    }

    fn push_pieces<'a>(&'a self, pieces: &mut Vec<Piece<'a>>) {
        let template = self.template();
        let (mut operands, mut positions) = (self.operands.iter(), self.positions.iter());
        let mut rest = template;
        while let Some(mark) = rest.chars().next() {
            let word = rest.find(|c: char| !c.is_ascii_alphabetic());
            let token;
            (token, rest) = rest.split_at(word.unwrap_or(rest.len()).max(mark.len_utf8()));
            match mark {
                '@' => pieces.push(Piece::Name(&self.name)),
                '&' => pieces.extend(positions.next().copied().map(Piece::Position)),
                '$' | '%' => {
                    let Some(operand) = operands.next() else {
                        break;
                    };
                    let wrap = mark == '%' && operand.needs_parentheses_in(template);
                    pieces.extend(wrap.then_some(Piece::Symbol("(")));
                    operand.push_pieces(pieces);
                    pieces.extend(wrap.then_some(Piece::Symbol(")")));
                }
                _ => pieces.push(Piece::Symbol(token)),
            }
        }
    }

    /// Postfix operators bind tightest, then prefix operators, then infix ones.
    fn needs_parentheses_in(&self, parent: &str) -> bool {
        let is_infix = |template: &str| template.starts_with("% ") || template == "%↾%";
        let in_postfix = parent.starts_with('%') && !parent.starts_with("% ");
        is_infix(self.template()) || (in_postfix && self.template().starts_with(['¬', '∃', '∀']))
    }
}
