//! Formulas that the learner makes, from atoms and concepts over numbered variables.

use super::syntax::{Atom, Condition, Formula, Set, Term, Variable};
use super::translate::{Translation, and, exists, not};
use crate::features::Expr;
use crate::task::{SymbolKind, Vocabulary};

/// Says that something holds of some numbered variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Conjunct {
    Atom(u32, Vec<u32>),
    /// The goal asks for this literal, and it is false. The symbol is as for [`Vocabulary::wish_of`].
    Unmet(u32, Vec<u32>),
    Concept(Expr, u32),
}

impl Conjunct {
    pub fn variables(&self) -> &[u32] {
        match self {
            Self::Atom(_, all) | Self::Unmet(_, all) => all,
            Self::Concept(_, only) => std::slice::from_ref(only),
        }
    }
}

pub(crate) struct Builder<'a> {
    vocabulary: &'a Vocabulary,
    translation: Translation<'a>,
}

impl<'a> Builder<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> Self {
        let translation = Translation::new(Some(vocabulary));
        Self {
            vocabulary,
            translation,
        }
    }

    /// The number of unmet goals of a goal version with at least one place.
    pub fn goal_counter(mut self, symbol: u32) -> Expr {
        let arity = self.vocabulary.symbol(symbol).arity as u32;
        let (variables, terms): (Vec<_>, Vec<_>) =
            (0..arity).map(|_| self.translation.fresh()).unzip();
        let condition =
            self.condition(&[Conjunct::Unmet(symbol, Vec::from_iter(0..arity))], &terms);
        self.finish(Formula::Count(Set {
            variables,
            condition,
        }))
    }

    /// Whether the conjuncts hold for some values of their variables.
    pub fn any(mut self, conjuncts: &[Conjunct]) -> Expr {
        let condition = self.condition(conjuncts, &[]);
        self.finish(Formula::Holds(condition))
    }

    /// The number of values of variable 0 that satisfy `among`, and not `excluded`.
    pub fn count(mut self, among: &[Conjunct], excluded: &[Conjunct]) -> Expr {
        let (variable, term) = self.translation.fresh();
        let [among, excluded] =
            [among, excluded].map(|own| self.condition(own, std::slice::from_ref(&term)));
        self.finish(Formula::Count(Set {
            variables: vec![variable],
            condition: and([among, not(excluded)]),
        }))
    }

    fn finish(self, formula: Formula) -> Expr {
        formula.polished(Some(self.vocabulary)).into()
    }

    /// The first variables are the `free` terms, and the others are existential.
    fn condition(&mut self, conjuncts: &[Conjunct], free: &[Term]) -> Condition {
        let last = conjuncts.iter().flat_map(Conjunct::variables).max();
        let bound = free.len()..last.map_or(0, |&last| last as usize + 1);
        let (variables, terms): (Vec<Variable>, Vec<_>) =
            bound.map(|_| self.translation.fresh()).unzip();
        let (terms, vocabulary) = ([free, &terms].concat(), self.vocabulary);
        let atom = |symbol: u32, variables: &[u32]| {
            let (predicate, goal) = match vocabulary.symbol(symbol).kind {
                SymbolKind::Goal(predicate, wish) => (predicate, Some(wish)),
                _ => (symbol, None),
            };
            Condition::Atom(Atom {
                predicate: vocabulary.symbol_name(predicate).to_owned(),
                goal,
                terms: Vec::from_iter(variables.iter().map(|&own| terms[own as usize].clone())),
                is_open: false,
            })
        };
        let parts = conjuncts.iter().map(|conjunct| match conjunct {
            Conjunct::Atom(symbol, own) => atom(*symbol, own),
            Conjunct::Unmet(symbol, own) => {
                let (predicate, wish) = vocabulary.wish_of(*symbol);
                let now = atom(predicate, own);
                and([
                    atom(vocabulary.wish_symbol(predicate, wish), own),
                    if wish.truth { not(now) } else { now },
                ])
            }
            Conjunct::Concept(expr, own) => self.translation.concept(expr, &terms[*own as usize]),
        });
        exists(variables, and(parts))
    }
}

impl Formula {
    /// The formula with one part of one conjunction left out, in every way.
    pub fn simpler(&self) -> Vec<Self> {
        match self {
            Self::Holds(condition) => {
                Vec::from_iter(simpler(condition).into_iter().map(Self::Holds))
            }
            Self::Count(set) => {
                let count = |condition| {
                    Self::Count(Set {
                        condition,
                        ..set.clone()
                    })
                };
                let all = simpler(&set.condition).into_iter();
                // A counted variable that nothing speaks of would only multiply the count.
                let is_whole =
                    |own: &Condition| set.variables.iter().all(|variable| mentions(own, variable));
                all.filter(is_whole).map(count).collect()
            }
            Self::Distance { .. } | Self::AtLeast(_) | Self::UnmetGoals => Vec::new(),
        }
    }
}

fn mentions(condition: &Condition, variable: &Variable) -> bool {
    let mut terms = condition.parts().flat_map(Condition::terms);
    terms.any(|term| term.is(&variable.name))
}

fn simpler(condition: &Condition) -> Vec<Condition> {
    let mut all = Vec::new();
    if let Condition::And(parts) = condition {
        let without = |place| (parts.iter().enumerate()).filter(move |own| own.0 != place);
        all.extend((0..parts.len()).map(|place| and(without(place).map(|own| own.1.clone()))));
    }
    for (place, operand) in condition.operands().iter().enumerate() {
        all.extend(simpler(operand).into_iter().map(|own| {
            let mut variant = condition.clone();
            variant.contents().1[place] = own;
            variant
        }));
    }
    if let Condition::Exists(set) | Condition::Forall(set) = condition {
        all.extend(simpler(&set.condition).into_iter().map(|body| {
            let mut variant = condition.clone();
            let set = &mut variant.contents().2[0];
            set.variables.retain(|own| mentions(&body, own));
            set.condition = body;
            if set.variables.is_empty() {
                set.condition.clone()
            } else {
                variant
            }
        }));
    }
    all
}
