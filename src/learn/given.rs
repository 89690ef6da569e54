//! A user's sketch to build on.

use crate::features::Expr;
use crate::sketch::{Condition, Effect, Rule, Sketch};

/// Its features come first in the learned sketch, under their names.
#[derive(Clone, Debug)]
pub struct Given {
    pub features: Vec<Expr>,
    names: Vec<String>,
    rules: Vec<Rule>,
}

/// How a learned sketch differs from the given one. Features and rules are given by index.
pub struct Changes {
    pub added_features: std::ops::Range<usize>,
    /// Rules of the learned sketch.
    pub kept: Vec<usize>,
    pub added: Vec<usize>,
    /// Rules of the given sketch.
    pub dropped: Vec<usize>,
}

impl Given {
    /// Fails with the name of a feature that is a procedure.
    pub fn new(sketch: &Sketch) -> Result<Self, &str> {
        let features = sketch.features().iter().zip(sketch.names());
        let features = features.map(|(own, name)| own.expr().cloned().ok_or(name.as_str()));
        Ok(Self {
            features: features.collect::<Result<_, _>>()?,
            names: sketch.names().to_vec(),
            rules: sketch.rules().to_vec(),
        })
    }

    /// The rules over so many features. They leave the new ones free, and so accept what they did.
    fn extended(&self, features: usize) -> Vec<Rule> {
        let mut rules = self.rules.clone();
        for rule in &mut rules {
            rule.conditions.resize(features, Condition::Any);
            rule.effects.resize(features, Effect::Any);
        }
        rules
    }

    /// The same in the paper's effects, which are all that the examples can judge.
    pub(super) fn rules(&self, boolean: &[bool]) -> Vec<Rule> {
        let mut rules = self.extended(boolean.len());
        for rule in &mut rules {
            for feature in (0..boolean.len()).filter(|&own| !boolean[own]) {
                let effect = &mut rule.effects[feature];
                *effect = match (rule.conditions[feature], *effect) {
                    (Condition::Zero, Effect::Zero) => Effect::Unchanged,
                    (_, Effect::Zero) => Effect::Falls,
                    (Condition::Zero, Effect::Positive) => Effect::Rises,
                    (_, Effect::Positive) => Effect::Any,
                    (_, other) => other,
                };
            }
        }
        rules
    }

    pub(super) fn name(&self, learned: &mut Sketch) {
        for own in
            std::mem::replace(&mut learned.names, self.names.clone()).split_off(self.names.len())
        {
            let numbered = (2..).map(|number| format!("{own}{number}"));
            let mut names = std::iter::once(own.clone()).chain(numbered);
            let free = names.find(|name| !learned.names.contains(name));
            learned.names.extend(free);
        }
    }

    pub fn changes(&self, learned: &Sketch) -> Changes {
        let (given, rules) = (self.extended(learned.features().len()), learned.rules());
        let (kept, added) = (0..rules.len()).partition(|&own| given.contains(&rules[own]));
        Changes {
            added_features: self.features.len()..learned.features().len(),
            kept,
            added,
            dropped: (0..given.len())
                .filter(|&own| !rules.contains(&given[own]))
                .collect(),
        }
    }
}
