//! A sketch as a person reads it: formulas for features, and Booleans the positive way round.

use super::{Condition, Effect, Sketch, names};
use crate::features::Definition;
use crate::features::formula::Formula;

impl Sketch {
    /// A feature as a formula with the same values. A procedure has none.
    ///
    /// A sketch that was neither learned on a domain nor read for one knows no types or arities.
    pub fn formula(&self, feature: usize) -> Option<String> {
        self.formula_of(feature).map(|formula| formula.to_string())
    }

    pub(crate) fn formula_of(&self, feature: usize) -> Option<Formula> {
        Formula::of(self.features[feature].expr()?, self.vocabulary.as_deref())
    }

    /// The sketch with formulas for features. It accepts the same pairs of states.
    ///
    /// A feature `no-p = (not F)` becomes `p = F`. Any other name is its author's, and keeps its sense.
    #[must_use]
    pub fn in_formulas(&self) -> Self {
        let mut sketch = self.clone();
        for feature in 0..self.features.len() {
            let Some(mut formula) = self.formula_of(feature) else {
                continue;
            };
            let name = names::positive(&self.names[feature]);
            if let Some(positive) = formula.negated()
                && !sketch.names.iter().any(|own| own == name)
            {
                (formula, sketch.names[feature]) = (positive, name.to_owned());
                sketch.negate_in_rules(feature);
            }
            sketch.features[feature] = Definition::Expr(formula.into());
        }
        sketch
    }

    /// Makes the rules say of a Boolean feature what they said of its negation.
    pub(super) fn negate_in_rules(&mut self, feature: usize) {
        for rule in &mut self.rules {
            rule.conditions[feature] = match rule.conditions[feature] {
                Condition::Zero => Condition::Positive,
                Condition::Positive => Condition::Zero,
                Condition::Any => Condition::Any,
            };
            rule.effects[feature] = match rule.effects[feature] {
                Effect::Zero => Effect::Positive,
                Effect::Positive => Effect::Zero,
                Effect::Falls => Effect::Rises,
                Effect::Rises => Effect::Falls,
                same @ (Effect::Any | Effect::Unchanged) => same,
            };
        }
    }
}
