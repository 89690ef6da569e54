//! Rules, and the pairs of feature valuations that they accept.

use crate::features::Value;

/// What a rule asks of a feature in the first state. False counts as zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// Nothing.
    Any,
    /// `¬p` or `n=0`.
    Zero,
    /// `p` or `n>0`.
    Positive,
}

impl Condition {
    pub(crate) fn holds(self, value: Value) -> bool {
        match self {
            Self::Any => true,
            Self::Zero => value == 0,
            Self::Positive => value > 0,
        }
    }
}

/// What a rule asks of the change of a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// The rule leaves the feature out, so it keeps its value.
    Unchanged,
    /// `p?` or `n?`.
    Any,
    /// `n↓`.
    Falls,
    /// `n↑`.
    Rises,
    /// `¬p`: zero in the second state.
    Zero,
    /// `p`: positive in the second state.
    Positive,
}

impl Effect {
    pub(crate) fn holds(self, before: Value, after: Value) -> bool {
        match self {
            Self::Unchanged => after == before,
            Self::Any => true,
            Self::Falls => after < before,
            Self::Rises => after > before,
            Self::Zero => after == 0,
            Self::Positive => after > 0,
        }
    }

    pub(super) fn may_rise(self) -> bool {
        matches!(self, Self::Any | Self::Rises | Self::Positive)
    }

    pub(super) fn may_fall(self) -> bool {
        !matches!(self, Self::Unchanged | Self::Rises)
    }
}

/// `C ↦ E` (Def. 4), with one condition and one effect for each feature of its sketch.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    pub(crate) conditions: Vec<Condition>,
    pub(crate) effects: Vec<Effect>,
}

impl Rule {
    /// The same rule with no Boolean feature said to fall or rise. `None` if one cannot.
    pub(super) fn normal(mut self, boolean: &[bool]) -> Option<Self> {
        for feature in (0..boolean.len()).filter(|&feature| boolean[feature]) {
            let (condition, effect) = match self.effects[feature] {
                Effect::Falls => (Condition::Positive, Effect::Zero),
                Effect::Rises => (Condition::Zero, Effect::Positive),
                _ => continue,
            };
            if ![Condition::Any, condition].contains(&self.conditions[feature]) {
                return None;
            }
            (self.conditions[feature], self.effects[feature]) = (condition, effect);
        }
        Some(self)
    }

    /// Whether the conditions hold in a state with these feature values.
    pub(crate) fn applies(&self, values: &[Value]) -> bool {
        self.conditions
            .iter()
            .zip(values)
            .all(|(condition, &value)| condition.holds(value))
    }

    /// Whether a pair of feature valuations is compatible with the rule (Def. 5).
    pub fn accepts(&self, before: &[Value], after: &[Value]) -> bool {
        let mut changes = self.effects.iter().zip(before.iter().zip(after));
        self.applies(before) && changes.all(|(effect, (&from, &to))| effect.holds(from, to))
    }
}

/// Which counts may rank a cycle of the policy graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// Counts that only fall (Def. 24).
    #[default]
    Sieve,
    /// Also counts that only rise, since a finite problem bounds them.
    Bounded,
}

impl Termination {
    /// Every criterion.
    pub const ALL: [Self; 2] = [Self::Sieve, Self::Bounded];

    /// Its name in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sieve => "sieve",
            Self::Bounded => "bounded",
        }
    }
}
