//! Building expressions, in one form for each meaning where that is cheap, and taking them apart.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::features::Expr;
use crate::features::expr::Op;
use crate::features::formula::Builder;
use crate::task::{Instance, Vocabulary};

pub fn apply<const N: usize>(op: Op, operands: [Expr; N]) -> Expr {
    Expr::new(op, operands.into())
}

pub fn named(op: Op, name: &str, positions: [u8; 2]) -> Expr {
    Expr {
        name: name.to_owned(),
        positions,
        ..Expr::new(op, Vec::new())
    }
}

pub fn concept(vocabulary: &Vocabulary, symbol: u32, position: u8) -> Expr {
    named(
        Op::ConceptPrimitive,
        vocabulary.symbol_name(symbol),
        [position, 0],
    )
}

pub fn role(vocabulary: &Vocabulary, symbol: u32, positions: [u8; 2]) -> Expr {
    named(Op::RolePrimitive, vocabulary.symbol_name(symbol), positions)
}

/// The unmet goals of a predicate, as pairs.
fn unmet_role(vocabulary: &Vocabulary, predicate: u32, positions: [u8; 2]) -> Expr {
    let symbols = [vocabulary.goal_symbol(predicate), predicate];
    apply(
        Op::RoleDiff,
        symbols.map(|symbol| role(vocabulary, symbol, positions)),
    )
}

/// The objects at one position of the unmet goals of a predicate. It sees only two places.
pub fn unmet_concept(vocabulary: &Vocabulary, predicate: u32, position: u8) -> Expr {
    if vocabulary.symbol(predicate).arity > 1 {
        return sources(unmet_role(
            vocabulary,
            predicate,
            [position, u8::from(position == 0)],
        ));
    }
    let symbols = [vocabulary.goal_symbol(predicate), predicate];
    apply(
        Op::ConceptDiff,
        symbols.map(|symbol| concept(vocabulary, symbol, 0)),
    )
}

/// The objects from which the role leads somewhere.
fn sources(role: Expr) -> Expr {
    match role.op {
        Op::RolePrimitive => named(Op::ConceptPrimitive, &role.name, [role.positions[0], 0]),
        _ => apply(Op::Projection, [role]),
    }
}

/// The parts joined by `op`, the simplest first. None if there is no part.
pub fn joined(op: Op, mut parts: Vec<Expr>) -> Option<Expr> {
    parts.sort_by_cached_key(|part| (part.complexity(), FxBuildHasher.hash_one(part)));
    parts.dedup();
    parts.into_iter().reduce(|all, part| apply(op, [all, part]))
}

/// The predicates of which the goals of these problems want atoms to be true.
pub fn goal_predicates<'a>(instances: impl Iterator<Item = &'a Instance>) -> Vec<u32> {
    let of = |instance: &'a Instance| {
        let wanted = instance.goals.iter().filter(|goal| goal.1);
        wanted.map(|goal| instance.predicate(goal.0))
    };
    crate::learn::sets::sorted(instances.flat_map(of).collect())
}

/// For each goal predicate, a feature that is zero exactly if its goals are met.
pub fn goal_counters<'a>(
    vocabulary: &Vocabulary,
    instances: impl Iterator<Item = &'a Instance>,
) -> Vec<Expr> {
    let counter = |predicate| match vocabulary.symbol(predicate).arity {
        0 => named(Op::Nullary, vocabulary.symbol_name(predicate), [0; 2]),
        1 => apply(Op::Count, [unmet_concept(vocabulary, predicate, 0)]),
        2 => apply(Op::Count, [unmet_role(vocabulary, predicate, [0, 1])]),
        _ => Builder::new(vocabulary).goal_counter(predicate),
    };
    goal_predicates(instances)
        .into_iter()
        .map(counter)
        .collect()
}

/// The expression with one of its conditions left out, in every way.
pub fn simpler(expr: &Expr) -> Vec<Expr> {
    if let Some(formula) = &expr.formula {
        return formula.simpler().into_iter().map(Expr::from).collect();
    }
    let mut all = match (expr.op, &expr.operands[..]) {
        (Op::ConceptAnd | Op::RoleAnd | Op::ConceptOr, both) => both.to_vec(),
        (Op::ConceptDiff | Op::Restrict, [first, _]) => vec![first.clone()],
        (Op::Exists, [role, _]) => vec![sources(role.clone())],
        _ => Vec::new(),
    };
    for (place, operand) in expr.operands.iter().enumerate() {
        all.extend(simpler(operand).into_iter().map(|part| {
            let mut variant = expr.clone();
            variant.operands[place] = part;
            variant
        }));
    }
    all
}
