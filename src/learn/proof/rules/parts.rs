//! What a rule says of one feature, and which changes of the feature that admits.

use crate::learn::proof::sat::Class;
use crate::sketch::{Condition, Effect, Rule};

/// Values of a feature before and after that have each signature; the first four fit Booleans.
pub const SIGNATURES: [(u32, u32); 5] = [(0, 0), (0, 1), (1, 0), (1, 1), (1, 2)];

/// The index in [`SIGNATURES`] of the class's signature for a feature.
pub fn signature(class: Class, feature: usize) -> usize {
    match [class.positive, class.rises, class.falls].map(|bits| bits >> feature & 1 == 1) {
        [false, rises, _] => usize::from(rises),
        [true, _, true] => 2,
        [true, rises, _] => 3 + usize::from(rises),
    }
}

/// What a rule says of one feature.
pub type Part = (Condition, Effect);

pub fn admits((condition, effect): Part, signature: usize) -> bool {
    let (before, after) = SIGNATURES[signature];
    condition.holds(before) && effect.holds(before, after)
}

/// The part that admits this signature alone.
pub fn narrowest(signature: usize, boolean: bool) -> Part {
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

pub fn rule_of(parts: impl IntoIterator<Item = Part>) -> Rule {
    let (conditions, effects) = parts.into_iter().unzip();
    Rule {
        conditions,
        effects,
    }
}

pub fn part_of(rule: &Rule, feature: usize) -> Part {
    (rule.conditions[feature], rule.effects[feature])
}
