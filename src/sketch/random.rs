//! Seeded random rules and sketches, for tests.

use fastrand::Rng;

use super::{Condition, Effect, Rule, Sketch};
use crate::features::{Definition, random};
use crate::task::Vocabulary;

/// A rule with every kind of condition and effect that the features' kinds allow.
pub(crate) fn rule(rng: &mut Rng, boolean: &[bool]) -> Rule {
    use Effect::{Any, Falls, Positive, Rises, Unchanged, Zero};
    let conditions = [
        Condition::Any,
        Condition::Any,
        Condition::Zero,
        Condition::Positive,
    ];
    let effects = [
        Unchanged, Unchanged, Any, Zero, Positive, Unchanged, Falls, Falls, Falls, Rises,
    ];
    let effect = |&boolean| effects[rng.usize(..if boolean { 5 } else { effects.len() })];
    Rule {
        effects: boolean.iter().map(effect).collect(),
        conditions: boolean.iter().map(|_| conditions[rng.usize(..4)]).collect(),
    }
}

/// Up to three features and four rules.
pub(crate) fn sketch(rng: &mut Rng, vocabulary: &Vocabulary) -> Sketch {
    let features: Vec<Definition> = (0..rng.usize(..=3))
        .map(|_| Definition::Expr(random::feature(rng, vocabulary, 3)))
        .collect();
    let boolean: Vec<bool> = features.iter().map(Definition::is_boolean).collect();
    let rules = (0..rng.usize(..=4)).map(|_| rule(rng, &boolean)).collect();
    Sketch::new(features, rules)
}
