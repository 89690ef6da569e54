//! Seeded random expressions, problems and states, for tests.

use std::sync::Arc;

use fastrand::Rng;

use super::expr::{Expr, Op, Sort};
use crate::task::{Instance, State, SymbolKind, Vocabulary};

/// Fluent and static predicates of every arity up to three, a type and a constant.
pub(crate) fn vocabulary() -> Vocabulary {
    let predicates = [
        ("busy", 0, true),
        ("held", 1, true),
        ("at", 2, true),
        ("on", 2, true),
        ("between", 3, true),
        ("heavy", 1, false),
        ("link", 2, false),
    ];
    Vocabulary::new("random", &predicates, &["box"], &["o0"])
}

/// A Boolean or numerical expression with at most `depth` levels below its root.
pub(crate) fn feature(rng: &mut Rng, vocabulary: &Vocabulary, depth: usize) -> Expr {
    let sort = if rng.u8(..4) == 0 {
        Sort::Boolean
    } else {
        Sort::Numerical
    };
    expr(rng, vocabulary, sort, depth.max(1))
}

fn expr(rng: &mut Rng, vocabulary: &Vocabulary, sort: Sort, depth: usize) -> Expr {
    loop {
        let op = match sort {
            Sort::Concept if rng.u8(..4) == 0 => Op::ConceptPrimitive,
            Sort::Role if rng.u8(..4) == 0 => Op::RolePrimitive,
            _ => Op::ALL[rng.usize(..Op::ALL.len())],
        };
        let signature = op.signatures()[rng.usize(..op.signatures().len())];
        if op.sort() != sort || (depth == 0 && !signature.is_empty()) {
            continue;
        }
        let operands = signature
            .iter()
            .map(|&sort| expr(rng, vocabulary, sort, depth - 1));
        let mut expr = Expr::new(op, operands.collect());
        let mut sides = 2;
        if op == Op::OneOf {
            let Some(constant) = rng.choice(&vocabulary.constants) else {
                continue;
            };
            expr.name.clone_from(constant);
        } else if op.has_name() {
            let symbol = rng.u32(..vocabulary.symbols.len() as u32);
            sides = vocabulary.symbol(symbol).arity as u8;
            if (sides == 0) != (op == Op::Nullary) {
                continue;
            }
            expr.name = vocabulary.symbol_name(symbol).to_owned();
        }
        expr.positions[..op.positions()].fill_with(|| rng.u8(..sides));
        return expr;
    }
}

/// About as many tuples as objects, so that roles are neither empty nor full.
fn tuples(rng: &mut Rng, arity: usize, objects: usize) -> Vec<Vec<u32>> {
    let count = rng.usize(..=if arity == 0 { 1 } else { objects * arity });
    let tuple = |_| (0..arity).map(|_| rng.u32(..objects as u32)).collect();
    let mut tuples: Vec<Vec<u32>> = (0..count).map(tuple).collect();
    tuples.sort();
    tuples.dedup();
    tuples
}

/// A problem over [`vocabulary`] with at least one object.
pub(crate) fn instance(rng: &mut Rng, objects: usize) -> Instance {
    let vocabulary = Arc::new(vocabulary());
    let mut instance = Instance {
        name: "random".to_owned(),
        vocabulary: vocabulary.clone(),
        objects: (0..objects).map(|object| format!("o{object}")).collect(),
        fixed: Vec::new(),
        goals: Vec::new(),
        predicate_shift: 48,
        object_bits: 16,
    };
    for symbol in vocabulary.symbols.values() {
        let mut tuples = tuples(rng, symbol.arity, objects);
        match symbol.kind {
            SymbolKind::Goal(of) if vocabulary.symbol(of).kind == SymbolKind::Fluent => {
                for tuple in &tuples {
                    let atom = instance.pack(of, tuple.iter().copied());
                    instance.goals.push((atom, true));
                }
            }
            SymbolKind::Fluent | SymbolKind::Goal(_) => tuples.clear(),
            SymbolKind::Static | SymbolKind::Type => {}
        }
        instance.fixed.push(tuples);
    }
    instance
}

/// Any state of `instance`; it has about half of the goal's atoms.
pub(crate) fn state(rng: &mut Rng, instance: &Instance) -> State {
    let goals = instance.goals.iter().filter(|_| rng.bool());
    let mut atoms: Vec<_> = goals.map(|goal| goal.0).collect();
    for (symbol, predicate) in instance.vocabulary.symbols.values().zip(0..) {
        if symbol.kind == SymbolKind::Fluent {
            let tuples = tuples(rng, symbol.arity, instance.objects.len()).into_iter();
            atoms.extend(tuples.map(|tuple| instance.pack(predicate, tuple)));
        }
    }
    atoms.into_iter().collect()
}
