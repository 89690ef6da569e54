//! Building expressions, in one form for each meaning where that is cheap, and taking them apart.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::features::Expr;
use crate::features::expr::Op;
use crate::features::formula::Builder;
use crate::task::{Instance, Vocabulary, Wish};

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

/// The unmet goals of a goal version, from its primitive and that of its predicate. Here and below,
/// a predicate stands for its plain goal version.
fn unmet(
    vocabulary: &Vocabulary,
    goal: u32,
    [diff, and]: [Op; 2],
    primitive: impl Fn(u32) -> Expr,
) -> Expr {
    let (predicate, wish) = vocabulary.wish_of(goal);
    let symbols = [vocabulary.wish_symbol(predicate, wish), predicate];
    apply(if wish.truth { diff } else { and }, symbols.map(primitive))
}

/// The unmet goals of a goal version, as pairs.
fn unmet_role(vocabulary: &Vocabulary, goal: u32, positions: [u8; 2]) -> Expr {
    unmet(vocabulary, goal, [Op::RoleDiff, Op::RoleAnd], |symbol| {
        role(vocabulary, symbol, positions)
    })
}

/// The objects at one position of the unmet goals of a goal version. It sees only two places.
pub fn unmet_concept(vocabulary: &Vocabulary, goal: u32, position: u8) -> Expr {
    if vocabulary.symbol(goal).arity > 1 {
        return sources(unmet_role(
            vocabulary,
            goal,
            [position, u8::from(position == 0)],
        ));
    }
    unmet(
        vocabulary,
        goal,
        [Op::ConceptDiff, Op::ConceptAnd],
        |symbol| concept(vocabulary, symbol, 0),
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

/// The goal versions of fluent predicates that have an atom in one of these problems. A grammar
/// sees more than the plain ones only if it `counts_goals`.
pub fn goal_symbols<'a>(
    instances: impl Iterator<Item = &'a Instance>,
    counts_goals: bool,
) -> Vec<u32> {
    let of = |instance: &'a Instance| {
        (instance
            .wishes()
            .filter(|own| counts_goals || own.1 == Wish::PLAIN))
        .map(|(predicate, wish)| instance.vocabulary.wish_symbol(predicate, wish))
    };
    crate::learn::sets::sorted(instances.flat_map(of).collect())
}

/// A feature that follows the unmet goals of one goal version.
pub fn goal_counter(vocabulary: &Vocabulary, goal: u32) -> Expr {
    match vocabulary.symbol(goal).arity {
        0 => named(
            Op::Nullary,
            vocabulary.symbol_name(vocabulary.wish_of(goal).0),
            [0; 2],
        ),
        1 => apply(Op::Count, [unmet_concept(vocabulary, goal, 0)]),
        2 => apply(Op::Count, [unmet_role(vocabulary, goal, [0, 1])]),
        _ => Builder::new(vocabulary).goal_counter(goal),
    }
}

/// Features that tell whether the goal is met: one for the literals of each predicate and truth
/// value, and the goal counter if there are choices.
pub fn goal_counters<'a>(
    vocabulary: &Vocabulary,
    instances: impl Iterator<Item = &'a Instance>,
    counts_goals: bool,
) -> Vec<Expr> {
    let is_option = |&goal: &u32| vocabulary.wish_of(goal).1.is_option;
    let (options, literals): (Vec<u32>, Vec<u32>) = goal_symbols(instances, counts_goals)
        .into_iter()
        .partition(is_option);
    let counters = literals
        .into_iter()
        .map(|goal| goal_counter(vocabulary, goal));
    counters
        .chain(options.first().map(|_| apply(Op::Goals, [])))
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
