//! What an action does, as formulas, and what is true before it if a formula is true after it.

use super::formula::{
    Block, Formula, Relation, Term, Variable, all_equal, and, atom, exists, is, not, or, pairs,
};

/// For all `variables` that satisfy the condition, the atom is added or deleted.
#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub variables: Vec<Variable>,
    pub condition: Formula,
    pub relation: Relation,
    pub terms: Vec<Term>,
    pub adds: bool,
}

impl Effect {
    pub fn is_plain(&self) -> bool {
        self.variables.is_empty() && self.condition.is(true)
    }

    pub fn atom(&self) -> Formula {
        atom(self.relation, &self.terms)
    }
}

/// An action schema, or a whole journey. An atom that it both adds and deletes stays true.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub parameters: Vec<Variable>,
    pub precondition: Formula,
    pub effects: Vec<Effect>,
}

impl Step {
    /// The step with `arguments` for its parameters. It applies only if they are of their kinds.
    pub fn on(&self, arguments: &[Variable]) -> Self {
        let map = pairs(&self.parameters, arguments);
        let fit = map.iter().map(|own| is(own.1, own.0.kinds));
        let effect = |own: &Effect| Effect {
            condition: own.condition.substitute(&map),
            terms: own.terms.iter().map(|own| own.substitute(&map)).collect(),
            ..own.clone()
        };
        Self {
            parameters: arguments.to_vec(),
            precondition: and(fit.chain([self.precondition.substitute(&map)])),
            effects: self.effects.iter().map(effect).collect(),
        }
    }

    /// Drops the effects that change nothing.
    pub fn without_idle_effects(mut self) -> Self {
        let all = self.effects.clone();
        let is_added = |own: &Effect| {
            (all.iter()).any(|add| add.adds && add.is_plain() && add.atom() == own.atom())
        };
        self.effects.retain(|own| own.adds || !is_added(own));
        let all = self.effects.clone();
        let stays = |own: &Effect| {
            self.precondition.conjuncts().contains(&own.atom())
                && (all.iter()).all(|other| other.adds || other.relation != own.relation)
        };
        self.effects.retain(|own| !(own.adds && stays(own)));
        self
    }

    /// Whether it may change the truth of the formula.
    pub fn touches(&self, formula: &Formula) -> bool {
        formula.any_atom(true, &mut |relation, terms, _| {
            let meet = |own: &Effect| {
                (own.terms.iter().zip(terms)).all(|(a, b)| a.kinds() & b.kinds() != 0)
            };
            (self.effects.iter()).any(|own| own.relation == relation && meet(own))
        })
    }

    /// The formula that is true before the step exactly if `formula` is true after it.
    fn regress(&self, formula: &Formula) -> Formula {
        match formula {
            _ if !self.touches(formula) => formula.clone(),
            Formula::Atom(relation, terms) => {
                let hit = |adds: bool| {
                    let effects = self.effects.iter();
                    let effects =
                        effects.filter(|own| own.relation == *relation && own.adds == adds);
                    or(effects.map(|own| {
                        let body = and([all_equal(&own.terms, terms), own.condition.clone()]);
                        exists(&own.variables, body)
                    }))
                };
                or([hit(true), and([formula.clone(), not(hit(false))])])
            }
            Formula::Equal(..) | Formula::Is(..) => formula.clone(),
            Formula::Not(inner) => not(self.regress(inner)),
            Formula::And(parts) => and(parts.iter().map(|part| self.regress(part))),
            Formula::Exists(block) => {
                let block = block.renamed();
                exists(&block.variables, self.regress(&block.body()))
            }
        }
    }
}

/// The formula that is true before the steps exactly if `formula` is true after them.
pub(super) fn after(steps: &[Step], formula: &Formula) -> Formula {
    (steps.iter().rev()).fold(formula.clone(), |own, step| step.regress(&own))
}

/// That the steps can be taken in turn.
pub(super) fn possible(steps: &[Step]) -> Formula {
    and((steps.iter().enumerate()).map(|(at, own)| after(&steps[..at], &own.precondition)))
}

/// The tuples that the steps bring into `set`, or else those that they take out of it.
pub(super) fn moved(steps: &[Step], set: &Block, into: bool) -> Block {
    let set = set.renamed();
    let (before, later) = (set.body(), after(steps, &set.body()));
    let body = match into {
        true => and([later, not(before)]),
        false => and([before, not(later)]),
    };
    Block::new(&set.variables, &body)
}

/// That there is such a tuple. Some atom of its condition has then changed in the direction of
/// the move, so the tuple is sought only among those that an effect names.
pub(super) fn some_moved(steps: &[Step], set: &Block, into: bool) -> Formula {
    let moved = moved(steps, set, into);
    let map = pairs(&set.variables, &moved.variables);
    let mut cases = Vec::new();
    set.body().any_atom(into, &mut |relation, terms, adds| {
        let effects = steps.iter().flat_map(|step| &step.effects);
        for effect in effects.filter(|own| own.relation == relation && own.adds == adds) {
            let among =
                |term: &Term, list: &[Variable]| list.iter().any(|&own| *term == own.into());
            let (named, by): (Vec<Term>, Vec<Term>) = (terms.iter().zip(&effect.terms))
                .filter(|own| among(own.0, &set.variables) && !among(own.1, &effect.variables))
                .map(|own| (own.0.substitute(&map), *own.1))
                .unzip();
            cases.push(all_equal(&named, &by));
        }
        false
    });
    or((cases.into_iter()).map(|case| exists(&moved.variables, and([case, moved.body()]))))
}
