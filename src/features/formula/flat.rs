//! A condition in the flat form that sentences and names are made from: a list of parts that hold
//! for some values of some variables.

use super::syntax::{Atom, Condition, Formula, Set, Term, Variable};

#[derive(Clone, Default)]
pub(super) struct Flat<'a> {
    pub variables: Vec<&'a Variable>,
    pub parts: Vec<Part<'a>>,
}

#[derive(Clone)]
pub(super) enum Part<'a> {
    Atom(&'a Atom, bool),
    /// The goal asks for this literal, and it is false.
    Unmet(&'a Atom),
    /// An equality or a path, with its truth value.
    Other(&'a Condition, bool),
    Never(Flat<'a>),
    Either(Vec<Flat<'a>>),
}

impl Part<'_> {
    pub fn is_literal(&self) -> bool {
        matches!(self, Self::Atom(..) | Self::Unmet(_))
    }

    pub fn mentions(&self, variable: &str) -> bool {
        let has = |terms: &[Term]| terms.iter().any(|term| term.is(variable));
        let is_in = |flat: &Flat| flat.parts.iter().any(|part| part.mentions(variable));
        match self {
            Self::Atom(atom, _) | Self::Unmet(atom) => has(&atom.terms),
            Self::Other(condition, _) => has(condition.terms()),
            Self::Never(flat) => is_in(flat),
            Self::Either(ways) => ways.iter().any(is_in),
        }
    }
}

impl<'a> Flat<'a> {
    /// That the condition has this truth value. No two of its variables may have one name.
    pub fn of(condition: &'a Condition, truth: bool) -> Self {
        let mut flat = Self::default();
        flat.add(condition, truth);
        while let Some((goal, state)) = flat.unmet_goal() {
            if let Part::Atom(atom, _) = flat.parts[goal] {
                flat.parts[goal] = Part::Unmet(atom);
            }
            flat.parts.remove(state);
        }
        flat
    }

    fn add(&mut self, condition: &'a Condition, truth: bool) {
        let operands = condition.operands().iter().enumerate();
        let operands = operands.map(|(place, own)| {
            let is_negated = matches!(
                (condition, place),
                (Condition::Not(_) | Condition::Imply(_), 0)
            );
            (own, truth != is_negated)
        });
        match (condition, truth) {
            (Condition::Atom(atom), _) => self.parts.push(Part::Atom(atom, truth)),
            (Condition::Equal(_) | Condition::Path(..), _) => {
                self.parts.push(Part::Other(condition, truth))
            }
            (Condition::Not(_), _)
            | (Condition::And(_), true)
            | (Condition::Or(_) | Condition::Imply(_), false) => {
                operands.for_each(|(own, truth)| self.add(own, truth));
            }
            (Condition::And(_) | Condition::Or(_) | Condition::Imply(_), _) => {
                let ways = operands.map(|(own, truth)| Self::of(own, truth));
                self.parts.push(Part::Either(ways.collect()));
            }
            (Condition::Exists(set), true) | (Condition::Forall(set), false) => {
                self.variables.extend(&set.variables);
                self.add(&set.condition, truth);
            }
            (Condition::Exists(_) | Condition::Forall(_), _) => {
                self.parts.push(Part::Never(Self::of(condition, !truth)));
            }
        }
    }

    /// The places of a literal of the goal, and of the part which says that it is false.
    fn unmet_goal(&self) -> Option<(usize, usize)> {
        self.parts.iter().enumerate().find_map(|(place, part)| {
            let Part::Atom(goal, true) = part else {
                return None;
            };
            let denies = |own: &Part| matches!(own, Part::Atom(atom, truth) if goal.is_unmet_if(atom, *truth));
            Some((place, self.parts.iter().position(denies)?))
        })
    }
}

impl Formula {
    /// The same with no two variables of one name. One that has a type is named after it.
    pub(super) fn renamed_apart(&self) -> Self {
        let (mut formula, mut renaming) = (self.clone(), Renaming::default());
        match &mut formula {
            Self::Holds(condition) => renaming.condition(condition),
            Self::Count(set) => renaming.set(set),
            Self::Distance { sets, .. } => {
                sets.iter_mut().for_each(|set| Renaming::default().set(set))
            }
            Self::AtLeast(sets) => sets.iter_mut().for_each(|set| Renaming::default().set(set)),
            Self::UnmetGoals => {}
        }
        formula
    }
}

#[derive(Default)]
struct Renaming {
    /// The old and the new name of each variable in scope, the innermost last.
    scope: Vec<[String; 2]>,
    taken: Vec<String>,
}

impl Renaming {
    fn set(&mut self, set: &mut Set) {
        let outer = self.scope.len();
        for variable in &mut set.variables {
            let stem = match &variable.types[..] {
                [only] => format!("?{only}"),
                _ => variable.name.clone(),
            };
            let numbered = (2..).map(|number: u32| format!("{stem}{number}"));
            let mut names = std::iter::once(stem.clone()).chain(numbered);
            let new = names
                .find(|own| !self.taken.contains(own))
                .unwrap_or_default();
            self.taken.push(new.clone());
            self.scope
                .push([std::mem::replace(&mut variable.name, new.clone()), new]);
        }
        self.condition(&mut set.condition);
        self.scope.truncate(outer);
    }

    fn condition(&mut self, condition: &mut Condition) {
        let (terms, operands, sets) = condition.contents();
        for term in terms {
            if let Some([_, new]) = self.scope.iter().rfind(|own| term.is(&own[0])) {
                *term = Term::Variable(new.clone());
            }
        }
        operands.iter_mut().for_each(|own| self.condition(own));
        sets.iter_mut().for_each(|set| self.set(set));
    }
}
