//! The shapes of expressions that have a wording of their own.

use crate::features::expr::{Expr, Op};
use crate::task::{Symbol, SymbolKind, Vocabulary};

/// The predicate or type that a primitive is about.
#[derive(Clone, Copy)]
pub(super) struct Predicate<'a> {
    pub name: &'a str,
    pub in_goal: bool,
    pub symbol: Option<Symbol>,
}

impl Predicate<'_> {
    pub fn arity(self) -> Option<usize> {
        self.symbol.map(|symbol| symbol.arity)
    }
}

/// A concept, or its complement if the flag is false.
pub(super) type Signed<'a> = (&'a Expr, bool);

/// The parts whose intersection is the concept (or its complement); none if that is everything.
pub(super) fn conjuncts(concept: &Expr, positive: bool) -> Vec<Signed<'_>> {
    let part = |index: usize, positive| conjuncts(&concept.operands[index], positive);
    match (concept.op, positive) {
        (Op::ConceptTop, true) | (Op::ConceptBottom, false) => Vec::new(),
        (Op::ConceptNot, _) => part(0, !positive),
        (Op::ConceptAnd, true) | (Op::ConceptOr, false) => {
            [part(0, positive), part(1, positive)].concat()
        }
        (Op::ConceptDiff, true) => [part(0, true), part(1, false)].concat(),
        _ => vec![(concept, positive)],
    }
}

/// Which atoms of a binary predicate a role holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Atoms {
    True,
    Goal,
    /// In the goal and not true.
    Unmet,
    /// In the goal and true.
    Met,
    /// True and not in the goal.
    Extra,
}

#[derive(Clone, Copy)]
pub(super) enum Steps<'a> {
    /// One step along a binary predicate.
    One(&'a str, Atoms),
    /// One or more steps along its true atoms or its goal's.
    Chain(&'a str, Atoms),
    /// A role with no wording of its own.
    Other(&'a Expr),
}

/// A role, read from its first object to its second or backwards.
#[derive(Clone, Copy)]
pub(super) struct Link<'a> {
    pub steps: Steps<'a>,
    pub backwards: bool,
}

impl<'a> Link<'a> {
    pub fn of_predicate(predicate: Predicate<'a>) -> Self {
        let atoms = if predicate.in_goal {
            Atoms::Goal
        } else {
            Atoms::True
        };
        Self {
            steps: Steps::One(predicate.name, atoms),
            backwards: false,
        }
    }

    pub fn reversed_if(mut self, reverse: bool) -> Self {
        self.backwards ^= reverse;
        self
    }

    /// The predicate, and the atoms of each link, if both are single steps along it the same way.
    pub fn alongside(self, other: Self) -> Option<(&'a str, Atoms, Atoms)> {
        match (self.steps, other.steps) {
            (Steps::One(name, own), Steps::One(same, others))
                if name == same && self.backwards == other.backwards =>
            {
                Some((name, own, others))
            }
            _ => None,
        }
    }
}

/// Puts expressions into words.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    pub vocabulary: Option<&'a Vocabulary>,
}

impl<'a> Words<'a> {
    pub fn predicate(self, primitive: &'a Expr) -> Predicate<'a> {
        let own = primitive.name.as_str();
        let known = self
            .vocabulary
            .and_then(|vocabulary| Some((vocabulary, *vocabulary.symbols.get(own)?)));
        let goal_of = match known {
            Some((vocabulary, symbol)) => match symbol.kind {
                SymbolKind::Goal(predicate) => Some(vocabulary.symbol_name(predicate)),
                _ => None,
            },
            None => own.strip_suffix("_g"),
        };
        Predicate {
            name: goal_of.unwrap_or(own),
            in_goal: goal_of.is_some(),
            symbol: known.map(|(_, symbol)| symbol),
        }
    }

    /// Recognises the roles that have a wording of their own.
    pub fn link(self, role: &'a Expr) -> Link<'a> {
        let operand = |index: usize| self.link(&role.operands[index]);
        let known = match role.op {
            Op::Inverse => Some(operand(0).reversed_if(true)),
            Op::RolePrimitive if matches!(role.positions, [0, 1] | [1, 0]) => {
                let predicate = self.predicate(role);
                let binary = predicate.arity().is_none_or(|arity| arity == 2);
                binary.then(|| Link::of_predicate(predicate).reversed_if(role.positions[0] == 1))
            }
            Op::Closure => match operand(0) {
                link @ Link {
                    steps: Steps::One(name, atoms @ (Atoms::True | Atoms::Goal)),
                    ..
                } => Some(Link {
                    steps: Steps::Chain(name, atoms),
                    ..link
                }),
                _ => None,
            },
            Op::RoleAnd | Op::RoleDiff => {
                let link = operand(0);
                link.alongside(operand(1)).and_then(|(name, own, others)| {
                    let atoms = match (own, others, role.op) {
                        (Atoms::Goal, Atoms::True, Op::RoleDiff) => Atoms::Unmet,
                        (Atoms::True, Atoms::Goal, Op::RoleDiff) => Atoms::Extra,
                        (Atoms::Goal, Atoms::True, _) | (Atoms::True, Atoms::Goal, _) => Atoms::Met,
                        _ => return None,
                    };
                    let steps = Steps::One(name, atoms);
                    Some(Link { steps, ..link })
                })
            }
            _ => None,
        };
        known.unwrap_or(Link {
            steps: Steps::Other(role),
            backwards: false,
        })
    }
}
