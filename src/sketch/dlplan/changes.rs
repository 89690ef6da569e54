//! Puts what a DLPlan rule asks of one feature in the paper's terms.
//!
//! DLPlan has "falls or stays" and "rises or stays", and lets a rule say several things of one
//! feature. Each is a set of the six ways in which a value can change.

use crate::features::Value;
use crate::sketch::{Condition, Effect};

/// One pair of values for each way; a Boolean feature has the first four.
const WAYS: [(Value, Value); 6] = [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1), (1, 2)];

/// A set of [`WAYS`].
#[derive(Clone, Copy, PartialEq, Eq)]
struct Ways(u8);

impl Ways {
    fn such_that(boolean: bool, holds: impl Fn(Value, Value) -> bool) -> Self {
        let ways = WAYS[..if boolean { 4 } else { 6 }].iter().rev();
        Self(ways.fold(0, |bits, &(from, to)| bits << 1 | u8::from(holds(from, to))))
    }
}

/// All that a rule says of one feature.
#[derive(Clone, Debug, Default)]
pub(super) struct Demands {
    pub conditions: Vec<Condition>,
    /// Of each entry, one of the effects must hold.
    pub effects: Vec<&'static [Effect]>,
}

impl Demands {
    /// Alternatives that together accept the same pairs: none if the demands contradict each
    /// other. `None` if the paper's rules cannot say it, which is "falls but stays positive".
    pub fn alternatives(&self, boolean: bool) -> Option<Vec<(Condition, Effect)>> {
        let condition = match self.conditions[..] {
            [] => Condition::Any,
            [condition] => condition,
            _ => return Some(Vec::new()),
        };
        match self.effects[..] {
            [] => return Some(vec![(condition, Effect::Any)]),
            [&[effect]] => return Some(vec![(condition, effect)]),
            _ => {}
        }
        let wanted = Ways::such_that(boolean, |from, to| {
            let one_holds = |effects: &&[Effect]| effects.iter().any(|one| one.holds(from, to));
            condition.holds(from) && self.effects.iter().all(one_holds)
        });
        let mut effects = vec![Effect::Unchanged, Effect::Zero, Effect::Positive];
        if !boolean {
            effects.splice(0..0, [Effect::Falls, Effect::Rises]);
        }
        let (mut covered, mut alternatives) = (Ways(0), Vec::new());
        for condition in [condition, Condition::Zero, Condition::Positive] {
            for &effect in &effects {
                let Ways(ways) = Ways::such_that(boolean, |from, to| {
                    condition.holds(from) && effect.holds(from, to)
                });
                if ways & !wanted.0 == 0 && ways & !covered.0 != 0 {
                    covered.0 |= ways;
                    alternatives.push((condition, effect));
                }
            }
        }
        (covered == wanted).then_some(alternatives)
    }
}
