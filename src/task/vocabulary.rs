//! The names that features may use in a domain.

use indexmap::IndexMap;

use super::Wish;
use crate::pddl::Domain;
use crate::pddl::syntax::Term;

/// Where the extension of a symbol comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    /// A predicate whose atoms are in the state.
    Fluent,
    /// A predicate that no transition changes.
    Static,
    /// The atoms of this predicate of which the goal says this.
    Goal(u32, Wish),
    /// The objects of a type.
    Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub arity: usize,
    pub kind: SymbolKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Type {
    /// As the domain has it, even if its symbol has another.
    pub name: String,
    /// Every type above this one, and this one too, sorted.
    ancestors: Vec<u32>,
}

/// What all problems of a domain share: predicates, their goal versions, types and constants.
#[derive(Clone, Debug, Eq)]
pub struct Vocabulary {
    pub(crate) name: String,
    /// The predicates in their order, then their plain goal versions, then the types, and then
    /// the other goal versions.
    pub(crate) symbols: IndexMap<String, Symbol>,
    pub(crate) predicates: usize,
    /// These are the first objects of every instance.
    pub(crate) constants: Vec<String>,
    pub(crate) types: Vec<Type>,
    /// For each predicate of a PDDL domain: the type that all objects at each position have.
    pub(crate) argument_types: Vec<Vec<Option<u32>>>,
}

/// A problem whose atoms break their declared types has other `argument_types`, and the same names.
impl PartialEq for Vocabulary {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.symbols, &self.constants, &self.types)
            == (&other.name, &other.symbols, &other.constants, &other.types)
    }
}

impl Vocabulary {
    /// The vocabulary of a PDDL domain. A predicate is static unless an effect or rule sets it.
    pub fn of(domain: &Domain) -> Self {
        let mut fluent = domain.derived.clone();
        for effect in domain.schemas.iter().flat_map(|schema| &schema.effects) {
            for atom in effect.adds.iter().chain(&effect.deletes) {
                fluent[atom.head as usize] = true;
            }
        }
        let predicates: Vec<_> = (domain.predicates.iter().zip(fluent))
            .map(|(predicate, fluent)| (&*predicate.name, predicate.parameters.len(), fluent))
            .collect();
        let types: Vec<_> = domain.types.iter().map(|own| &*own.name).collect();
        let constants: Vec<_> = domain.constants.iter().map(|own| &*own.name).collect();
        let mut vocabulary = Self::new(&domain.name, &predicates, &types, &constants);
        for (own, declared) in vocabulary.types.iter_mut().zip(&domain.types) {
            own.ancestors.clone_from(&declared.ancestors);
        }
        vocabulary.argument_types = vocabulary.argument_types_of(domain);
        vocabulary
    }

    /// The declared types, widened where an effect or a rule puts other objects there.
    fn argument_types_of(&self, domain: &Domain) -> Vec<Vec<Option<u32>>> {
        let above = |types: &[u32]| {
            let types = types.iter().map(|&own| Some(own));
            types.reduce(|a, b| self.supertype(a?, b?)).flatten()
        };
        let declared = domain.predicates.iter();
        let mut all: Vec<Vec<_>> = declared
            .map(|own| own.parameters.iter().map(|own| above(&own.types)).collect())
            .collect();
        let mut widen = |predicate: u32, position: usize, other: Option<u32>| {
            let own: &mut Option<u32> = &mut all[predicate as usize][position];
            *own = own.zip(other).and_then(|(a, b)| self.supertype(a, b));
        };
        for schema in &domain.schemas {
            for effect in &schema.effects {
                let variables = || schema.parameters.iter().chain(&effect.variables);
                for atom in &effect.adds {
                    for (position, &term) in atom.terms.iter().enumerate() {
                        let own = variables().rfind(|own| term == Term::Variable(own.slot));
                        own.into_iter()
                            .for_each(|own| widen(atom.head, position, above(&own.types)));
                        if let Term::Object(constant) = term {
                            let types = domain.constants[constant as usize].types.iter().copied();
                            widen(
                                atom.head,
                                position,
                                types.max_by_key(|&own| self.depth(own)),
                            );
                        }
                    }
                }
            }
        }
        for axiom in domain.strata.iter().flatten() {
            for (position, own) in axiom.parameters.iter().enumerate() {
                widen(axiom.predicate, position, above(&own.types));
            }
        }
        all
    }

    /// Whether every object of the type `own` is of the type `other`.
    pub(crate) fn is_subtype(&self, own: u32, other: u32) -> bool {
        self.types[own as usize]
            .ancestors
            .binary_search(&other)
            .is_ok()
    }

    /// The narrowest type that includes both.
    pub(crate) fn supertype(&self, one: u32, other: u32) -> Option<u32> {
        let above = self.types[one as usize].ancestors.iter().copied();
        let shared = above.filter(|&own| self.is_subtype(other, own));
        shared.max_by_key(|&own| self.depth(own))
    }

    fn depth(&self, own: u32) -> usize {
        self.types[own as usize].ancestors.len()
    }

    pub(crate) fn types_overlap(&self, one: u32, other: u32) -> bool {
        let mut types = [one, other].into_iter().chain(0..self.types.len() as u32);
        types.any(|own| self.is_subtype(own, one) && self.is_subtype(own, other))
    }

    /// Takes distinct predicates as (name, arity, whether transitions can change it).
    ///
    /// A predicate always keeps its name. A goal version is `p_g`, with one more `_g` for as long
    /// as a predicate or type has that name; the other goal versions and a type whose name is taken
    /// gain their suffix likewise.
    pub(crate) fn new(
        name: &str,
        predicates: &[(&str, usize, bool)],
        types: &[&str],
        constants: &[&str],
    ) -> Self {
        let mut symbols = IndexMap::new();
        for &(name, arity, fluent) in predicates {
            let kind = if fluent {
                SymbolKind::Fluent
            } else {
                SymbolKind::Static
            };
            symbols.insert(name.to_owned(), Symbol { arity, kind });
        }
        let add_goal_versions = |symbols: &mut IndexMap<String, Symbol>, wish: Wish| {
            for (&(name, arity, _), predicate) in predicates.iter().zip(0..) {
                let mut name = format!("{name}{}", wish.suffix());
                while symbols.contains_key(&name) || types.contains(&name.as_str()) {
                    name.push_str(wish.suffix());
                }
                let kind = SymbolKind::Goal(predicate, wish);
                symbols.insert(name, Symbol { arity, kind });
            }
        };
        add_goal_versions(&mut symbols, Wish::PLAIN);
        for &own in types {
            let mut name = own.to_owned();
            while symbols.contains_key(&name) || (name != own && types.contains(&name.as_str())) {
                name.push_str("_t");
            }
            symbols.insert(
                name,
                Symbol {
                    arity: 1,
                    kind: SymbolKind::Type,
                },
            );
        }
        for &wish in &Wish::ALL[1..] {
            add_goal_versions(&mut symbols, wish);
        }
        let constants = constants.iter().map(|&name| name.to_owned()).collect();
        let types = types.iter().zip(0..).map(|(&name, own)| Type {
            name: name.to_owned(),
            ancestors: vec![own],
        });
        Self {
            types: types.collect(),
            argument_types: Vec::new(),
            name: name.to_owned(),
            symbols,
            predicates: predicates.len(),
            constants,
        }
    }

    pub(crate) fn symbol(&self, symbol: u32) -> Symbol {
        self.symbols[symbol as usize]
    }

    pub(crate) fn is_fluent(&self, symbol: u32) -> bool {
        self.symbol(symbol).kind == SymbolKind::Fluent
    }

    /// The name and arity of a fluent with the most arguments.
    pub(super) fn widest_fluent(&self) -> Option<(&str, usize)> {
        (self.symbols.iter().take(self.predicates))
            .filter(|(_, symbol)| symbol.kind == SymbolKind::Fluent)
            .map(|(name, symbol)| (name.as_str(), symbol.arity))
            .max_by_key(|&(_, arity)| arity)
    }

    pub(crate) fn symbol_name(&self, symbol: u32) -> &str {
        self.symbols
            .get_index(symbol as usize)
            .map_or("", |(name, _)| name)
    }

    pub(crate) fn goal_symbol(&self, predicate: u32) -> u32 {
        self.predicates as u32 + predicate
    }

    /// The goal version of a predicate for any wish.
    pub(crate) fn wish_symbol(&self, predicate: u32, wish: Wish) -> u32 {
        match wish.index() {
            0 => self.goal_symbol(predicate),
            index => ((index + 1) * self.predicates + self.types.len()) as u32 + predicate,
        }
    }

    /// The predicate and the wish of a goal version. A predicate stands for its plain goals.
    pub(crate) fn wish_of(&self, symbol: u32) -> (u32, Wish) {
        match self.symbol(symbol).kind {
            SymbolKind::Goal(predicate, wish) => (predicate, wish),
            _ => (symbol, Wish::PLAIN),
        }
    }

    /// Whether it is a goal version for negated literals or for options, which DLPlan lacks.
    pub(crate) fn is_further_goal(&self, symbol: u32) -> bool {
        self.wish_of(symbol).1 != Wish::PLAIN
    }

    pub(crate) fn type_symbol(&self, index: u32) -> u32 {
        2 * self.predicates as u32 + index
    }
}
