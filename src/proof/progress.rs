//! When steps make progress: a rule accepts them, they reach the goal, or they meet a goal atom.

use super::formula::{Block, Formula, and, implies, not, or, truth};
use super::language::Reader;
use super::logic::Logic;
use super::step::{Step, after, some_moved};
use super::work::{Gap, lacks};
use crate::features::Definition;
use crate::features::formula::syntax;
use crate::sketch::{Condition, Effect, Rule, Sketch};

/// What a method is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    Rule(usize),
    Goal,
    FewerGoals,
}

/// A feature in the logic.
enum Measure {
    Truth(Formula),
    /// The sum of their sizes.
    Count(Vec<Block>),
}

impl Measure {
    fn of(logic: &mut Logic, feature: &Definition) -> Result<Self, Gap> {
        let vocabulary = logic.taxonomy.vocabulary.clone();
        let formula = (feature.expr()).and_then(|own| syntax::Formula::of(own, Some(&vocabulary)));
        match formula {
            Some(syntax::Formula::Holds(condition)) => {
                Reader::new(logic).condition(&condition).map(Self::Truth)
            }
            Some(syntax::Formula::Count(set)) => {
                Ok(Self::Count(vec![Reader::new(logic).set(&set)?]))
            }
            Some(syntax::Formula::UnmetGoals) => Ok(Self::unmet_goals(logic)),
            _ => lacks("the logic has only conditions and their counts"),
        }
    }

    fn unmet_goals(logic: &Logic) -> Self {
        let is_fluent = |&own: &usize| logic.taxonomy.vocabulary.is_fluent(own as u32);
        Self::Count(
            logic
                .goal_predicates()
                .filter(is_fluent)
                .map(|own| logic.unmet(own))
                .collect(),
        )
    }

    fn is_positive(&self) -> Formula {
        match self {
            Self::Truth(formula) => formula.clone(),
            Self::Count(sets) => or(sets.iter().map(Block::some)),
        }
    }

    /// That the steps make it true, or add something to what it counts. Or else the opposite.
    fn moves(&self, steps: &[Step], up: bool) -> Formula {
        match self {
            Self::Truth(before) if up => and([not(before.clone()), after(steps, before)]),
            Self::Truth(before) => and([before.clone(), not(after(steps, before))]),
            Self::Count(sets) => or(sets.iter().map(|set| some_moved(steps, set, up))),
        }
    }

    /// Enough for the steps to have the effect. A count must not both gain and lose tuples.
    fn has(&self, effect: Effect, steps: &[Step]) -> Formula {
        let moves = |up| self.moves(steps, up);
        match effect {
            Effect::Any => truth(true),
            Effect::Unchanged => not(or([moves(true), moves(false)])),
            Effect::Falls => and([moves(false), not(moves(true))]),
            Effect::Rises => and([moves(true), not(moves(false))]),
            Effect::Zero => not(after(steps, &self.is_positive())),
            Effect::Positive => after(steps, &self.is_positive()),
        }
    }
}

/// The rules of a sketch, over its features in the logic.
pub(super) struct Rules<'a> {
    sketch: &'a Sketch,
    measures: Vec<Result<Measure, Gap>>,
}

impl<'a> Rules<'a> {
    pub fn new(logic: &mut Logic, sketch: &'a Sketch) -> Self {
        let measures = sketch.features.iter().map(|own| Measure::of(logic, own));
        Self {
            sketch,
            measures: measures.collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.sketch.rules.len()
    }

    /// Why some rule is of no use to a proof, if one is not.
    pub fn obstacle(&self) -> Option<String> {
        let features = self.measures.iter().zip(&self.sketch.names).enumerate();
        features
            .into_iter()
            .find_map(|(at, (measure, name))| match measure {
                Err(Gap::Lacks(why)) if self.sketch.rules.iter().any(|own| speaks_of(own, at)) => {
                    Some(format!("a rule depends on the feature `{name}`, and {why}"))
                }
                _ => None,
            })
    }

    /// Enough for the steps to reach the aim.
    pub fn reached(&self, logic: &Logic, aim: Aim, steps: &[Step]) -> Formula {
        match aim {
            Aim::Rule(rule) => self.accepts(&self.sketch.rules[rule], steps),
            Aim::Goal => after(steps, &logic.is_goal()),
            Aim::FewerGoals => Measure::unmet_goals(logic).has(Effect::Falls, steps),
        }
    }

    /// Def. 5.
    fn accepts(&self, rule: &Rule, steps: &[Step]) -> Formula {
        and(self.measures.iter().enumerate().map(|(at, measure)| {
            let Ok(measure) = measure else {
                return truth(!speaks_of(rule, at));
            };
            let applies = match rule.conditions[at] {
                Condition::Any => truth(true),
                // What falls was positive.
                Condition::Positive => implies(
                    truth(rule.effects[at] != Effect::Falls),
                    measure.is_positive(),
                ),
                Condition::Zero => not(measure.is_positive()),
            };
            and([applies, measure.has(rule.effects[at], steps)])
        }))
    }
}

fn speaks_of(rule: &Rule, feature: usize) -> bool {
    (rule.conditions[feature], rule.effects[feature]) != (Condition::Any, Effect::Any)
}
