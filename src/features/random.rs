//! Seeded random expressions, problems and states, for tests.

use std::sync::Arc;

use fastrand::Rng;

use super::expr::{Expr, Op, Sort};
use crate::support::Source;
use crate::task::{Instance, State, SymbolKind, Vocabulary, Wish};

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
            _ => rng.choice(Vec::from_iter(Op::all())).unwrap(),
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
            let symbol = rng.u32(..vocabulary.type_symbol(vocabulary.types.len() as u32));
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

/// A Boolean formula or a count, with at most `depth` levels of connectives.
pub(crate) fn formula(rng: &mut Rng, vocabulary: &Vocabulary, depth: usize) -> Expr {
    let mut writer = Writer { rng, vocabulary };
    let text = match writer.rng.u8(..4) {
        0 => writer.condition(&[], depth + 1),
        1 if writer.rng.bool() => {
            let [these, those] =
                [1, writer.rng.usize(1..4)].map(|size| writer.set(size, &[], depth));
            format!("(>= (count {these}) (count {those}))")
        }
        size => format!("(count {})", writer.set(size.into(), &[], depth)),
    };
    Expr::parse_for(&Source::new("random", text), vocabulary).unwrap()
}

struct Writer<'a> {
    rng: &'a mut Rng,
    vocabulary: &'a Vocabulary,
}

impl Writer<'_> {
    /// The names are few, so that some hide others.
    fn set(&mut self, size: usize, scope: &[&str], depth: usize) -> String {
        let mut names = ["?a", "?b", "?c", "?d"];
        self.rng.shuffle(&mut names);
        let typed = names[..size].iter();
        let typed = typed.map(|name| {
            format!(
                "{name} - {}",
                ["box", "object", "object"][self.rng.usize(..3)]
            )
        });
        let list = Vec::from_iter(typed).join(" ");
        format!(
            "({list}) {}",
            self.condition(&[scope, &names[..size]].concat(), depth)
        )
    }

    fn terms(&mut self, count: usize, scope: &[&str]) -> String {
        let mut term = |_| {
            let variable = self.rng.choice(scope).filter(|_| self.rng.u8(..10) > 0);
            format!(
                " {}",
                variable.copied().unwrap_or(&self.vocabulary.constants[0])
            )
        };
        (0..count).map(&mut term).collect()
    }

    fn condition(&mut self, scope: &[&str], depth: usize) -> String {
        let (inner, size) = (depth.saturating_sub(1), self.rng.usize(1..3));
        let (keyword, count) = match self.rng.u8(if depth == 0 { 0..8 } else { 6..24 }) {
            0 => return format!("(={})", self.terms(2, scope)),
            1..8 => {
                let symbol = self.rng.u32(..self.vocabulary.predicates as u32);
                let terms = self.terms(self.vocabulary.symbol(symbol).arity, scope);
                let atom = format!("({}{terms})", self.vocabulary.symbol_name(symbol));
                return if self.rng.u8(..5) == 0 {
                    format!("(goal {atom})")
                } else {
                    atom
                };
            }
            8..12 => return format!("(exists {})", self.set(size, scope, inner)),
            12 => return format!("(forall {})", self.set(size, scope, inner)),
            13 => {
                let path = ["path+", "path*"][size - 1];
                return format!(
                    "({path} {}{})",
                    self.set(2, &scope[..scope.len().min(1)], inner),
                    self.terms(2, scope)
                );
            }
            14..17 => ("not", 1),
            17 => ("imply", 2),
            18..20 => ("or", self.rng.usize(..4)),
            _ => ("and", self.rng.usize(..5)),
        };
        let parts: String = (0..count).map(|_| self.condition(scope, inner)).collect();
        format!("({keyword} {parts})")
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
        priced: Vec::new(),
        goals: Vec::new(),
        choices: Vec::new(),
        negated: Default::default(),
        predicate_shift: 48,
        object_bits: 16,
    };
    for (symbol, id) in vocabulary.symbols.values().zip(0..) {
        if vocabulary.is_further_goal(id) {
            instance.fixed.push(Vec::new());
            continue;
        }
        let mut tuples = tuples(rng, symbol.arity, objects);
        match symbol.kind {
            SymbolKind::Goal(of, Wish::PLAIN) if vocabulary.is_fluent(of) => {
                for tuple in &tuples {
                    let atom = instance.pack(of, tuple.iter().copied());
                    instance.goals.push((atom, true));
                }
            }
            SymbolKind::Fluent | SymbolKind::Goal(..) => tuples.clear(),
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
