//! The syntax tree of a formula. Like any expression it names predicates and belongs to no domain.

use crate::task::Wish;

/// A feature in PDDL's notation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    /// Whether a closed condition holds.
    Holds(Condition),
    Count(Set),
    /// The sets are the sources, the steps and the targets.
    Distance {
        is_sum: bool,
        sets: Box<[Set; 3]>,
    },
    /// Whether the first set has at least as many tuples as the second.
    AtLeast(Box<[Set; 2]>),
    /// The goal counter.
    UnmetGoals,
}

/// `(VARIABLES) CONDITION`: the tuples of objects that satisfy the condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Set {
    pub variables: Vec<Variable>,
    pub condition: Condition,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    /// With its question mark.
    pub name: String,
    /// It ranges over the objects of any of these types, or over all objects if there is none.
    pub types: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Variable(String),
    Constant(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    /// A predicate or a type.
    pub predicate: String,
    /// What the goal says of it, in `(goal …)` or `(goal-option …)`. Otherwise it is about the state.
    pub goal: Option<Wish>,
    pub terms: Vec<Term>,
    /// `...` follows the terms: any further arguments will do.
    pub is_open: bool,
}

/// The empty `And` is true, and the empty `Or` false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Atom(Atom),
    Equal([Term; 2]),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Imply(Box<[Condition; 2]>),
    Exists(Box<Set>),
    Forall(Box<Set>),
    /// Steps lead from one term to the other. The first set has the steps. The sets of
    /// [`Path::Toward`] have no free variable.
    Path(Path, Vec<Set>, [Term; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Path {
    OneOrMore,
    ZeroOrMore,
    /// One step, on a shortest way to the second set.
    Toward,
}

impl Path {
    pub const ALL: [Self; 3] = [Self::OneOrMore, Self::ZeroOrMore, Self::Toward];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::OneOrMore => "path+",
            Self::ZeroOrMore => "path*",
            Self::Toward => "toward",
        }
    }
}

impl Formula {
    pub fn is_boolean(&self) -> bool {
        matches!(self, Self::Holds(_) | Self::AtLeast(_))
    }

    /// On the scale of description logic: one for the measure, and for each atom and connective.
    /// Quantifiers and types are free.
    pub fn complexity(&self) -> u32 {
        match self {
            Self::Holds(Condition::Atom(_)) => 1,
            Self::Holds(Condition::Not(condition)) => 1 + condition.complexity(),
            Self::UnmetGoals => GOAL_COUNTER_COMPLEXITY,
            _ => 1 + self.conditions().map(Condition::complexity).sum::<u32>(),
        }
    }

    /// The sets that a number is about.
    pub fn sets(&self) -> &[Set] {
        match self {
            Self::Count(set) => std::slice::from_ref(set),
            Self::Distance { sets, .. } => &sets[..],
            Self::AtLeast(sets) => &sets[..],
            Self::Holds(_) | Self::UnmetGoals => &[],
        }
    }

    /// The outermost conditions.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let own = match self {
            Self::Holds(condition) => Some(condition),
            _ => None,
        };
        own.into_iter()
            .chain(self.sets().iter().map(|set| &set.condition))
    }

    /// The tuples that it counts, or of which it says that there are some, or none.
    pub fn subject(&self) -> Option<&Set> {
        match self {
            Self::Count(set) => Some(set),
            Self::Holds(condition) => match condition.negated().unwrap_or(condition) {
                Condition::Exists(set) if !set.variables.is_empty() => Some(set),
                _ => None,
            },
            Self::Distance { .. } | Self::AtLeast(_) | Self::UnmetGoals => None,
        }
    }

    /// `F`, if this is `(not F)`.
    pub fn negated(&self) -> Option<Self> {
        match self {
            Self::Holds(condition) => condition.negated().cloned().map(Self::Holds),
            _ => None,
        }
    }
}

impl Set {
    /// The variables that it has and does not declare, each once.
    pub fn free_variables(&self) -> Vec<&str> {
        let (mut free, mut open) = (indexmap::IndexSet::new(), vec![&self.condition]);
        while let Some(part) = open.pop() {
            free.extend(part.terms().iter().filter_map(|term| match term {
                Term::Variable(name) => Some(name.as_str()),
                Term::Constant(_) => None,
            }));
            free.extend(part.sets().iter().flat_map(Self::free_variables));
            open.extend(part.operands());
        }
        free.retain(|&name| self.variables.iter().all(|own| own.name != name));
        free.into_iter().collect()
    }
}

/// Dear enough that the goal counter is chosen only where goals span several predicates.
pub(crate) const GOAL_COUNTER_COMPLEXITY: u32 = 6;

impl Atom {
    /// Whether both have the same predicate and terms. Two open atoms may go on differently.
    pub fn is_like(&self, other: &Self) -> bool {
        !(self.is_open || other.is_open)
            && (&self.predicate, &self.terms) == (&other.predicate, &other.terms)
    }

    /// Whether it is a literal of the goal that is false where the `other` has this truth value.
    pub fn is_unmet_if(&self, other: &Self, truth: bool) -> bool {
        self.goal.is_some_and(|wish| wish.truth != truth)
            && other.goal.is_none()
            && self.is_like(other)
    }
}

impl Condition {
    /// `F`, if this is `(not F)`.
    pub fn negated(&self) -> Option<&Self> {
        match self {
            Self::Not(inner) => Some(inner),
            _ => None,
        }
    }

    /// The parts of a conjunction. Any other condition is its own only part.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether it is `(goal L)` or `(goal-option L)`, and `other` says that the literal is false.
    pub fn is_goal_unmet_by(&self, other: &Self) -> bool {
        let (Self::Atom(goal), Self::Atom(atom)) = (self, other.negated().unwrap_or(other)) else {
            return false;
        };
        goal.is_unmet_if(atom, other.negated().is_none())
    }

    /// The sets whose variables it binds.
    pub fn sets(&self) -> &[Set] {
        match self {
            Self::Exists(set) | Self::Forall(set) => std::slice::from_ref(set),
            Self::Path(_, sets, _) => sets,
            _ => &[],
        }
    }

    /// The operands of a connective.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Imply(parts) => &parts[..],
            _ => &[],
        }
    }

    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Atom(atom) => &atom.terms,
            Self::Equal(terms) | Self::Path(_, _, terms) => terms,
            _ => &[],
        }
    }

    /// Its terms, operands and sets, to be changed.
    pub fn contents(&mut self) -> (&mut [Term], &mut [Self], &mut [Set]) {
        match self {
            Self::Atom(atom) => (&mut atom.terms, &mut [], &mut []),
            Self::Equal(terms) => (terms, &mut [], &mut []),
            Self::Not(inner) => (&mut [], std::slice::from_mut(inner), &mut []),
            Self::And(parts) | Self::Or(parts) => (&mut [], parts, &mut []),
            Self::Imply(parts) => (&mut [], &mut parts[..], &mut []),
            Self::Exists(set) | Self::Forall(set) => (&mut [], &mut [], std::slice::from_mut(set)),
            Self::Path(_, sets, ends) => (ends, &mut [], sets),
        }
    }

    fn children(&self) -> impl DoubleEndedIterator<Item = &Self> {
        let bodies = self.sets().iter().map(|set| &set.condition);
        self.operands().iter().chain(bodies)
    }

    /// The condition and all that is in it, in the order in which they are written.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || {
            let part = open.pop()?;
            open.extend(part.children().rev());
            Some(part)
        })
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.parts().filter_map(|part| match part {
            Self::Atom(atom) => Some(atom),
            _ => None,
        })
    }

    fn complexity(&self) -> u32 {
        let all: u32 = self.children().map(Self::complexity).sum();
        match self {
            Self::And(parts) | Self::Or(parts) if !parts.is_empty() => {
                // "And not" is one constructor.
                let negated = parts.iter().filter_map(Self::negated).count();
                all + (parts.len() - 1).saturating_sub(negated) as u32
            }
            Self::Exists(_) | Self::Forall(_) => all,
            _ => all + 1,
        }
    }
}
