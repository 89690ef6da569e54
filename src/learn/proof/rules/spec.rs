//! What rules over Φ must do, and widening rules for as long as they do it.

use indexmap::IndexSet;

use super::parts::{admits, narrowest, part_of, rule_of, signature};
use crate::learn::examples::{Constraint, Examples, Goals};
use crate::learn::proof::sat::{Class, ClassId, Classes};

use crate::sketch::{Condition, Effect, Rule, Termination, rules_terminate};
use crate::support::{Limit, Limits};

/// Rules must meet these constraints on classes, and terminate.
pub struct Spec {
    pub classes: Vec<Class>,
    pub constraints: IndexSet<Constraint<ClassId>>,
    pub boolean: Vec<bool>,
    pub termination: Termination,
}

impl Spec {
    pub fn new(
        classes: &mut Classes,
        examples: &Examples,
        goals: Goals,
        termination: Termination,
    ) -> Self {
        let constraints = examples
            .binding(goals)
            .map(|(_, constraint)| constraint.map(|pair| classes.of(pair)))
            .collect();
        let all = (0..classes.len() as ClassId)
            .map(|class| classes.get(class))
            .collect();
        Self {
            classes: all,
            constraints,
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

    pub fn accepts(&self, rule: &Rule, class: Class) -> bool {
        (0..self.boolean.len())
            .all(|feature| admits(part_of(rule, feature), signature(class, feature)))
    }

    /// By class: whether a rule accepts it.
    pub fn good(&self, rules: &[Rule]) -> Vec<bool> {
        let is_good = |&class| rules.iter().any(|rule| self.accepts(rule, class));
        self.classes.iter().map(is_good).collect()
    }

    pub fn is_met(&self, rules: &[Rule]) -> bool {
        let good = self.good(rules);
        self.constraints
            .iter()
            .all(|constraint| constraint.holds(|class| good[class as usize]))
    }

    /// Drops rules, conditions and effects for as long as the spec stays met.
    pub fn generalise(&self, rules: Vec<Rule>, limits: &Limits) -> Result<Vec<Rule>, Limit> {
        self.generalise_after(0, rules, limits)
    }

    /// The same, but the first rules are `fixed`.
    pub fn generalise_after(
        &self,
        fixed: usize,
        mut rules: Vec<Rule>,
        limits: &Limits,
    ) -> Result<Vec<Rule>, Limit> {
        self.prune(fixed, &mut rules);
        for free_effects in [false, true] {
            for i in (fixed..rules.len()).rev() {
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
            self.prune(fixed, &mut rules);
        }
        // The paper spells out the condition that `n↓` implies.
        for rule in &mut rules[fixed..] {
            let falling = rule
                .conditions
                .iter_mut()
                .zip(&rule.effects)
                .filter(|(_, effect)| **effect == Effect::Falls);
            falling.for_each(|(condition, _)| *condition = Condition::Positive);
        }
        rules[fixed..].sort_by_key(|rule| {
            rule.effects
                .iter()
                .filter(|&&effect| effect == Effect::Any)
                .count()
        });
        Ok(rules)
    }

    fn prune(&self, fixed: usize, rules: &mut Vec<Rule>) {
        for i in (fixed..rules.len()).rev() {
            let rule = rules.remove(i);
            if !self.is_met(rules) {
                rules.insert(i, rule);
            }
        }
    }
}
