//! The checked syntax tree. Names are in lower case and references are indices.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::support::InputError;

/// The index of each name.
pub(super) type Names = FxHashMap<String, u32>;

/// A PDDL domain.
#[derive(Clone, Debug)]
pub struct Domain {
    pub(crate) name: String,
    /// Type 0 is `object`.
    pub(crate) types: Vec<Type>,
    pub(crate) constants: Vec<Object>,
    pub(crate) predicates: Vec<Signature>,
    /// Static functions, without `total-cost`.
    pub(crate) functions: Vec<Signature>,
    pub(crate) schemas: Vec<Schema>,
    /// The rules of the derived predicates, by stratum, lowest first.
    pub(crate) strata: Vec<Vec<Axiom>>,
    /// For each predicate, whether rules define it.
    pub(crate) derived: Vec<bool>,
    /// The constants that the domain names and leaves to each problem to declare, each with the
    /// error for a problem that does not.
    pub(crate) undeclared: Vec<(u32, InputError)>,
    /// What was odd about the file. Each problem repeats it.
    pub(super) warnings: Vec<String>,
    pub(super) type_names: Names,
    pub(super) predicate_names: Names,
    pub(super) function_names: Names,
    /// What the layer above computes once per domain.
    pub(super) prepared: OnceLock<Arc<dyn Any + Send + Sync>>,
}

/// A PDDL problem, checked against its domain.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) name: String,
    /// The domain's constants come first, in their order.
    pub(crate) objects: Vec<Object>,
    /// Sorted, without repeats.
    pub(crate) init: Vec<Fact>,
    /// The value of a function at its arguments.
    pub(crate) values: IndexMap<(u32, Vec<u32>), f64>,
    pub(crate) goal: Formula,
    /// The number of variable slots that the goal's quantifiers need.
    pub(crate) goal_slots: usize,
    /// Whether the metric minimises `total-cost`. If not, every action costs 1.
    pub(crate) has_costs: bool,
    /// What was odd about the domain's file and this one, but did not stop them from being read.
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Type {
    pub name: String,
    /// Every type above this one, and this one too, sorted.
    pub ancestors: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub name: String,
    /// Every type that the object has, inherited ones too, sorted.
    pub types: Vec<u32>,
}

/// The declaration of a predicate or function.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub name: String,
    pub parameters: Vec<Variable>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    /// Its place in a binding. Parameters take slots 0, 1, …; quantified variables follow.
    pub slot: u32,
    /// It ranges over the objects of any of these types (`either`).
    pub types: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    /// A variable, by slot.
    Variable(u32),
    Object(u32),
}

/// A predicate or function applied to terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Application {
    pub head: u32,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fact {
    pub predicate: u32,
    pub objects: Vec<u32>,
}

/// A condition. `imply` is read as `or`; the empty `And` is true.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Atom(Application),
    Equal(Term, Term),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Exists(Vec<Variable>, Box<Formula>),
    Forall(Vec<Variable>, Box<Formula>),
}

/// For all `variables` for which `condition` holds, add, delete and pay.
/// An atom that one action both adds and deletes stays true.
#[derive(Clone, Debug)]
pub(crate) struct Effect {
    pub variables: Vec<Variable>,
    pub condition: Formula,
    pub adds: Vec<Application>,
    pub deletes: Vec<Application>,
    pub costs: Vec<Cost>,
}

/// An increase of `total-cost`.
#[derive(Clone, Debug)]
pub(crate) enum Cost {
    Constant(f64),
    Function(Application),
}

/// An action schema.
#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub name: String,
    pub parameters: Vec<Variable>,
    /// The number of slots that parameters and quantified variables need.
    pub slots: usize,
    pub precondition: Formula,
    pub effects: Vec<Effect>,
}

/// `predicate(parameters)` holds wherever `body` does.
#[derive(Clone, Debug)]
pub(crate) struct Axiom {
    pub predicate: u32,
    pub parameters: Vec<Variable>,
    pub slots: usize,
    pub body: Formula,
}

impl Domain {
    /// The type that a variable with these `types` is declared with.
    pub(crate) fn type_name(&self, types: &[u32]) -> String {
        let names = types.iter().map(|&own| &*self.types[own as usize].name);
        match names.collect::<Vec<_>>()[..] {
            [name] => name.to_owned(),
            ref names => format!("(either {})", names.join(" ")),
        }
    }

    /// Whether some type is below, or is, both one of `these` and one of `those`.
    pub(crate) fn types_overlap(&self, these: &[u32], those: &[u32]) -> bool {
        let is_below = |own: &Type, types: &[u32]| {
            (types.iter()).any(|above| own.ancestors.binary_search(above).is_ok())
        };
        // Most often it is one of the given types.
        let given = these
            .iter()
            .chain(those)
            .map(|&own| &self.types[own as usize]);
        (given.chain(&self.types)).any(|own| is_below(own, these) && is_below(own, those))
    }
}

impl Object {
    /// Whether it has any of `types`.
    pub fn is_of(&self, types: &[u32]) -> bool {
        types.iter().any(|wanted| self.types.contains(wanted))
    }
}

impl Term {
    /// The object that it stands for under `binding`.
    pub fn object(self, binding: &[u32]) -> u32 {
        match self {
            Self::Variable(slot) => binding[slot as usize],
            Self::Object(object) => object,
        }
    }
}

impl Formula {
    /// Whether some term in it `counts`.
    pub fn mentions(&self, counts: &impl Fn(&Term) -> bool) -> bool {
        match self {
            Self::Atom(atom) => atom.terms.iter().any(counts),
            Self::Equal(left, right) => counts(left) || counts(right),
            Self::And(parts) | Self::Or(parts) => parts.iter().any(|part| part.mentions(counts)),
            Self::Not(inner) | Self::Exists(_, inner) | Self::Forall(_, inner) => {
                inner.mentions(counts)
            }
        }
    }

    /// The slots of its free variables, sorted.
    pub fn free_slots(&self) -> Vec<u32> {
        let of_terms = |terms: &[Term]| {
            let slots = terms.iter().filter_map(|term| match *term {
                Term::Variable(slot) => Some(slot),
                Term::Object(_) => None,
            });
            slots.collect()
        };
        let mut slots: Vec<u32> = match self {
            Self::Atom(atom) => of_terms(&atom.terms),
            Self::Equal(left, right) => of_terms(&[*left, *right]),
            Self::Not(inner) => inner.free_slots(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::free_slots).collect(),
            Self::Exists(bound, body) | Self::Forall(bound, body) => {
                let is_free = |slot: &u32| bound.iter().all(|own| own.slot != *slot);
                body.free_slots().into_iter().filter(is_free).collect()
            }
        };
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// Shows `visit` each atom, and whether it occurs positively if the formula does (`positive`).
    pub fn visit_atoms(&self, positive: bool, visit: &mut impl FnMut(&Application, bool)) {
        match self {
            Self::Atom(atom) => visit(atom, positive),
            Self::Equal(..) => {}
            Self::Not(inner) => inner.visit_atoms(!positive, visit),
            Self::And(parts) | Self::Or(parts) => {
                for part in parts {
                    part.visit_atoms(positive, visit);
                }
            }
            Self::Exists(_, body) | Self::Forall(_, body) => body.visit_atoms(positive, visit),
        }
    }
}
