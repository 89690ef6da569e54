//! From good classes to rules: the fewest and most general that keep the examples and terminate.

use indexmap::IndexSet;

use super::class::{Class, ClassId, Classes};
use super::example::{Demand, Examples, Goals};

use crate::sketch::{Condition, Effect, Rule, Termination, rules_terminate};
use crate::support::{Limit, Limits};

/// What rules over Φ must do.
pub(super) struct Wish {
    pub classes: Vec<Class>,
    pub demands: IndexSet<Demand<ClassId>>,
    pub boolean: Vec<bool>,
    pub termination: Termination,
}

/// Values of a feature before and after that have each signature; the first four fit Booleans.
pub(super) const SIGNATURES: [(u32, u32); 5] = [(0, 0), (0, 1), (1, 0), (1, 1), (1, 2)];

/// The index in [`SIGNATURES`] of the class's signature for a feature.
pub(super) fn signature(class: Class, feature: usize) -> usize {
    match [class.positive, class.rises, class.falls].map(|bits| bits >> feature & 1 == 1) {
        [false, rises, _] => usize::from(rises),
        [true, _, true] => 2,
        [true, rises, _] => 3 + usize::from(rises),
    }
}

/// What a rule says of one feature.
pub(super) type Part = (Condition, Effect);

pub(super) fn admits((condition, effect): Part, signature: usize) -> bool {
    let (before, after) = SIGNATURES[signature];
    condition.holds(before) && effect.holds(before, after)
}

/// The part that admits this signature alone.
pub(super) fn narrowest(signature: usize, boolean: bool) -> Part {
    let (before, after) = SIGNATURES[signature];
    let effect = match (before.cmp(&after), boolean) {
        (std::cmp::Ordering::Equal, _) => Effect::Unchanged,
        (std::cmp::Ordering::Less, true) => Effect::Positive,
        (std::cmp::Ordering::Greater, true) => Effect::Zero,
        (std::cmp::Ordering::Less, false) => Effect::Rises,
        (std::cmp::Ordering::Greater, false) => Effect::Falls,
    };
    (
        if before == 0 {
            Condition::Zero
        } else {
            Condition::Positive
        },
        effect,
    )
}

pub(super) fn rule_of(parts: impl IntoIterator<Item = Part>) -> Rule {
    let (conditions, effects) = parts.into_iter().unzip();
    Rule {
        conditions,
        effects,
    }
}

pub(super) fn part_of(rule: &Rule, feature: usize) -> Part {
    (rule.conditions[feature], rule.effects[feature])
}

impl Wish {
    pub fn new(
        classes: &mut Classes,
        examples: &Examples,
        goals: Goals,
        termination: Termination,
    ) -> Self {
        let demands = examples
            .binding(goals)
            .map(|(_, demand)| demand.map(|pair| classes.of(pair)))
            .collect();
        let all = (0..classes.len() as ClassId)
            .map(|class| classes.get(class))
            .collect();
        Self {
            classes: all,
            demands,
            boolean: classes.boolean(),
            termination,
        }
    }

    pub fn exact_rule(&self, class: ClassId) -> Rule {
        let class = self.classes[class as usize];
        rule_of(
            self.boolean
                .iter()
                .enumerate()
                .map(|(feature, &boolean)| narrowest(signature(class, feature), boolean)),
        )
    }

    pub fn terminates(&self, rules: &[Rule]) -> bool {
        rules_terminate(rules, &self.boolean, self.termination)
    }

    fn is_met(&self, rules: &[Rule]) -> bool {
        let accepts = |rule: &Rule, class: Class| {
            (0..self.boolean.len())
                .all(|feature| admits(part_of(rule, feature), signature(class, feature)))
        };
        let good: Vec<bool> = self
            .classes
            .iter()
            .map(|&class| rules.iter().any(|rule| accepts(rule, class)))
            .collect();
        self.demands
            .iter()
            .all(|demand| demand.holds(|class| good[class as usize]))
    }

    /// Drops rules, conditions and effects for as long as the wish stays met.
    pub fn generalise(&self, mut rules: Vec<Rule>, limits: &Limits) -> Result<Vec<Rule>, Limit> {
        self.prune(&mut rules);
        for free_effects in [false, true] {
            for i in (0..rules.len()).rev() {
                for feature in 0..self.boolean.len() {
                    limits.check()?;
                    let (condition, effect) = part_of(&rules[i], feature);
                    let mut wider = vec![(Condition::Any, effect)];
                    if free_effects {
                        wider = vec![(Condition::Any, Effect::Any), (condition, Effect::Any)];
                    }
                    if self.boolean[feature]
                        && effect == Effect::Unchanged
                        && condition != Condition::Any
                    {
                        wider.push((
                            Condition::Any,
                            if condition == Condition::Zero {
                                Effect::Zero
                            } else {
                                Effect::Positive
                            },
                        ));
                    }
                    for part in wider.into_iter().chain([(condition, effect)]) {
                        (rules[i].conditions[feature], rules[i].effects[feature]) = part;
                        if part == (condition, effect)
                            || (self.is_met(&rules) && self.terminates(&rules))
                        {
                            break;
                        }
                    }
                }
            }
            self.prune(&mut rules);
        }
        // The paper spells out the condition that `n↓` implies.
        for rule in &mut rules {
            let falling = rule
                .conditions
                .iter_mut()
                .zip(&rule.effects)
                .filter(|(_, effect)| **effect == Effect::Falls);
            falling.for_each(|(condition, _)| *condition = Condition::Positive);
        }
        rules.sort_by_key(|rule| {
            rule.effects
                .iter()
                .filter(|&&effect| effect == Effect::Any)
                .count()
        });
        Ok(rules)
    }

    fn prune(&self, rules: &mut Vec<Rule>) {
        for i in (0..rules.len()).rev() {
            let rule = rules.remove(i);
            if !self.is_met(rules) {
                rules.insert(i, rule);
            }
        }
    }
}
