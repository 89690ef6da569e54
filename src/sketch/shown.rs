//! A sketch as a person reads it: formulas for features, and Booleans the positive way round.

use super::comments::Item;
use super::{Condition, Effect, Rule, Sketch, names};
use crate::features::formula::Formula;
use crate::features::{Definition, Expr, Value};

impl Sketch {
    /// A feature as a formula with the same values. A procedure has none.
    ///
    /// A sketch that was neither learned on a domain nor read for one knows no types or arities.
    pub(crate) fn formula(&self, feature: usize) -> Option<String> {
        self.formula_of(feature).map(|formula| formula.to_string())
    }

    pub(crate) fn formula_of(&self, feature: usize) -> Option<Formula> {
        Formula::of(self.features[feature].expr()?, self.vocabulary.as_deref())
    }

    /// The sketch with formulas for features. It accepts the same pairs of states.
    ///
    /// A feature `no-p = (not F)` becomes `p = F`. Any other name is its author's, and keeps its sense.
    #[must_use]
    pub(crate) fn in_formulas(&self) -> Self {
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
        sketch.comments = Default::default();
        let item = |sketch: &Self, place: usize| match place.checked_sub(self.names.len()) {
            None => Item::Feature(sketch.names[place].clone()),
            Some(rule) => Item::Rule(sketch.rule_text(rule)),
        };
        let mut comments = self.comments.clone();
        for place in 0..self.names.len() + self.rules.len() {
            let mut notes = comments.take(&item(self, place));
            if place < self.names.len() {
                let written = self.explanation(place);
                notes.above.retain(|line| !written.contains(line));
            }
            sketch
                .comments
                .0
                .entry(item(&sketch, place))
                .or_insert(notes);
        }
        sketch.comments.0.append(&mut comments.0);
        sketch
    }

    /// Makes each count speak only of the types of objects that can change it, where that makes no
    /// difference to the rules or to the cost, and names the features afresh.
    pub(crate) fn narrow_counts(&mut self) {
        let Some(vocabulary) = self.vocabulary.clone() else {
            return;
        };
        for feature in 0..self.features.len() {
            let sees_only_changes = |rule: &Rule| {
                matches!(
                    (rule.conditions[feature], rule.effects[feature]),
                    (Condition::Positive, Effect::Falls)
                        | (
                            Condition::Any,
                            Effect::Any | Effect::Unchanged | Effect::Falls | Effect::Rises
                        )
                )
            };
            let cost = self.features[feature].expr().map(Expr::complexity);
            let narrowed = self
                .formula_of(feature)
                .and_then(|own| own.narrowed(&vocabulary));
            if let Some(formula) = narrowed.filter(|own| Some(own.complexity()) == cost)
                && self.rules.iter().all(sees_only_changes)
            {
                self.features[feature] = Definition::Expr(formula.into());
            }
        }
        self.names = names::invent(&self.features, Some(&vocabulary));
    }

    /// The values of these features, as those of `shown`, which is [`Self::in_formulas`].
    pub(crate) fn values_as(&self, shown: &Self, values: &[Value]) -> Vec<Value> {
        let is_negated = self
            .names
            .iter()
            .zip(&shown.names)
            .map(|(own, other)| own != other);
        (values.iter().zip(is_negated))
            .map(|(&value, flips)| value ^ Value::from(flips))
            .collect()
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
