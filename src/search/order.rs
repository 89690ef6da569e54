//! Strict partial orders over feature valuations, which define serializations (Def. 19).

#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use crate::features::{INFINITY, Value};
use crate::sketch::{Condition, Effect, Rule, SieveOutcome, Sketch};
use crate::support::InputError;

/// A well-founded strict partial order `≺` over the valuations of a sketch's features (Def. 19).
#[derive(Clone, Debug)]
pub struct Order {
    /// The largest value of each feature.
    tops: Vec<Value>,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Induced(Vec<Rule>),
    Lexicographic(Vec<usize>),
}

/// The values `low..=high` of one feature.
type Interval = (Value, Value);

/// The valuations that precede a given one, as a union of products of intervals.
pub(crate) struct Below(Vec<Vec<Interval>>);

impl Below {
    pub fn contains(&self, values: &[Value]) -> bool {
        self.0.iter().any(|region| {
            let mut pairs = region.iter().zip(values);
            pairs.all(|(&(low, high), value)| (low..=high).contains(value))
        })
    }
}

impl Order {
    /// The order that terminating rules induce (Thm. 28 and 34): `f' ≺ f` if a sequence of rules
    /// leads from `f` to `f'`, through valuations that no state needs to have.
    ///
    /// # Errors
    ///
    /// If the rules do not terminate, so that they induce no order.
    pub fn induced(sketch: &Sketch) -> Result<Self, InputError> {
        let refusal = |cause: String| InputError::new("the induced order", cause);
        let verdict = sketch.terminates(sketch.termination);
        if let SieveOutcome::Cyclic(cycle) = verdict.map_err(|error| refusal(error.to_string()))? {
            let cycle = sketch.cycle_text(&cycle).join("; ");
            let error = refusal(format!(
                "there is none, because the rules can repeat this cycle: {cycle}"
            ));
            return Err(error.with_help("a lexicographic order (--order) needs no rules"));
        }
        Ok(Self::of_terminating(sketch))
    }

    /// As [`Self::induced`], for rules that are known to terminate.
    pub(crate) fn of_terminating(sketch: &Sketch) -> Self {
        Self::new(sketch, Kind::Induced(sketch.rules.clone()))
    }

    /// The order that compares the features `names` in turn; the lower value comes first.
    ///
    /// # Errors
    ///
    /// If the sketch has no feature of one of these names.
    pub fn lexicographic(sketch: &Sketch, names: &[impl AsRef<str>]) -> Result<Self, InputError> {
        let known = || sketch.names.iter().map(String::as_str);
        let features = names.iter().map(AsRef::as_ref).map(|name| {
            known().position(|other| other == name).ok_or_else(|| {
                let all = known().collect::<Vec<_>>().join(", ");
                let cause = format!("the sketch has no feature `{name}`; it has: {all}");
                InputError::new("--order", cause).suggest(name, known())
            })
        });
        let features = features.collect::<Result<_, _>>()?;
        Ok(Self::new(sketch, Kind::Lexicographic(features)))
    }

    fn new(sketch: &Sketch, kind: Kind) -> Self {
        let features = sketch.features.iter();
        let tops = features.map(|feature| if feature.is_boolean() { 1 } else { INFINITY });
        Self {
            tops: tops.collect(),
            kind,
        }
    }

    /// The rules that induce it, if any do.
    pub(super) fn rules(&self) -> &[Rule] {
        match &self.kind {
            Kind::Induced(rules) => rules,
            Kind::Lexicographic(_) => &[],
        }
    }

    /// Whether `after ≺ before`.
    pub fn precedes(&self, after: &[Value], before: &[Value]) -> bool {
        self.below(before).contains(after)
    }

    pub(crate) fn below(&self, values: &[Value]) -> Below {
        Below(match &self.kind {
            Kind::Induced(rules) => self.closure(rules, values),
            Kind::Lexicographic(features) => self.lower(features, values),
        })
    }

    /// A rule treats each feature by itself and maps an interval to an interval, so the
    /// transitive closure is exact on regions, however large the values are.
    fn closure(&self, rules: &[Rule], values: &[Value]) -> Vec<Vec<Interval>> {
        let covers = |outer: &[Interval], inner: &[Interval]| {
            let mut pairs = outer.iter().zip(inner);
            pairs.all(|(outer, inner)| outer.0 <= inner.0 && inner.1 <= outer.1)
        };
        let mut regions: Vec<Vec<Interval>> = Vec::new();
        let start: Vec<Interval> = values.iter().map(|&value| (value, value)).collect();
        let mut queue = VecDeque::from([start]);
        while let Some(region) = queue.pop_front() {
            for next in rules.iter().filter_map(|rule| self.image(rule, &region)) {
                if !regions.iter().any(|known| covers(known, &next)) {
                    regions.retain(|known| !covers(&next, known));
                    regions.push(next.clone());
                    queue.push_back(next);
                }
            }
        }
        regions
    }

    /// The valuations that `rule` accepts after some valuation of `region`.
    fn image(&self, rule: &Rule, region: &[Interval]) -> Option<Vec<Interval>> {
        let intervals = region.iter().enumerate().map(|(feature, &(low, high))| {
            let (low, high) = match rule.conditions[feature] {
                Condition::Any => (low, high),
                Condition::Zero => (low, 0),
                Condition::Positive => (low.max(1), high),
            };
            if low > high {
                return None;
            }
            let top = self.tops[feature];
            match rule.effects[feature] {
                Effect::Unchanged => Some((low, high)),
                Effect::Any => Some((0, top)),
                Effect::Falls => Some((0, high.checked_sub(1)?)),
                Effect::Rises => (low < top).then(|| (low + 1, top)),
                Effect::Zero => Some((0, 0)),
                Effect::Positive => Some((1, top)),
            }
        });
        intervals.collect()
    }

    fn lower(&self, features: &[usize], values: &[Value]) -> Vec<Vec<Interval>> {
        let mut tied: Vec<Interval> = self.tops.iter().map(|&top| (0, top)).collect();
        let mut regions = Vec::new();
        for &feature in features {
            let value = values[feature];
            // A feature that is named twice is tied by its first place, and cannot fall.
            if tied[feature].0 < value {
                tied[feature] = (0, value - 1);
                regions.push(tied.clone());
            }
            tied[feature] = (value, value);
        }
        regions
    }
}
