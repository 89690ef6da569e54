//! The policy graph (Def. 23).

use super::{Condition, Effect, Rule, Sketch};
use crate::features::Value;

/// The graph has a node for each of the 2^|Φ| valuations.
pub(crate) const MAX_FEATURES: usize = 16;

/// Sieve's work is bounded by nodes times rules, and this keeps it to seconds.
const MAX_NODES_TIMES_RULES: usize = 1 << 22;

/// The refusal to build a policy graph that would be too large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the sketch has {features} features, and the limit for the policy graph of {rules} rule(s) \
     is {limit} features"
)]
#[non_exhaustive]
pub struct TooManyFeatures {
    /// How many features the sketch has.
    pub features: usize,
    /// How many rules it has.
    pub rules: usize,
    /// How many features it may have with that many rules.
    pub limit: usize,
}

/// A Boolean feature valuation b(f): which features are true or positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Valuation(pub(crate) u32);

impl Valuation {
    /// The node for these feature values, in a sketch that is small enough to have a graph.
    pub fn of(values: &[Value]) -> Self {
        let bits = values.iter().take(MAX_FEATURES).rev();
        Self(bits.fold(0, |bits, &value| bits << 1 | u32::from(value > 0)))
    }

    /// Whether the feature is true or positive.
    pub(crate) fn is_positive(self, feature: usize) -> bool {
        feature < MAX_FEATURES && self.0 >> feature & 1 == 1
    }
}

/// An edge of the policy graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Edge {
    /// Where the rule's conditions hold.
    pub from: Valuation,
    /// The rule whose effects label the edge.
    pub rule: usize,
    /// A valuation that the effects allow.
    pub to: Valuation,
}

/// The valuations that have the bits `ones`, any of the bits `free`, and no other.
#[derive(Clone, Copy, Debug, Default)]
struct Cube {
    ones: u32,
    free: u32,
}

impl Cube {
    fn contains(self, valuation: Valuation) -> bool {
        valuation.0 & !self.free == self.ones
    }

    fn valuations(self) -> impl Iterator<Item = Valuation> + use<> {
        let next = move |&bits: &u32| {
            (bits != self.free).then_some(bits.wrapping_sub(self.free) & self.free)
        };
        std::iter::successors(Some(0), next).map(move |bits| Valuation(self.ones | bits))
    }
}

/// The edges of one rule: from `sources` to `targets`, copying the bits `kept`.
#[derive(Clone, Copy, Debug, Default)]
struct Transitions {
    sources: Cube,
    targets: Cube,
    kept: u32,
}

impl Transitions {
    /// `None` if the rule contradicts itself, as `{n=0} ↦ {n↓}` does.
    fn of(rule: &Rule, boolean: &[bool]) -> Option<Self> {
        let mut edges = Self::default();
        for (feature, &boolean) in boolean.iter().enumerate() {
            let (bit, effect) = (1 << feature, rule.effects[feature]);
            let implied = match effect {
                Effect::Falls => Condition::Positive,
                Effect::Rises if boolean => Condition::Zero,
                _ => Condition::Any,
            };
            let asks = |wanted| implied == wanted || rule.conditions[feature] == wanted;
            match (asks(Condition::Zero), asks(Condition::Positive)) {
                (true, true) => return None,
                (true, false) => {}
                (false, true) => edges.sources.ones |= bit,
                (false, false) => edges.sources.free |= bit,
            }
            match effect {
                Effect::Unchanged => edges.kept |= bit,
                Effect::Zero => {}
                Effect::Falls if boolean => {}
                Effect::Positive | Effect::Rises => edges.targets.ones |= bit,
                Effect::Any | Effect::Falls => edges.targets.free |= bit,
            }
        }
        Some(edges)
    }
}

/// The edges of one rule that agree on what it leaves unchanged. They join every source to
/// every target, so Sieve can treat them as one node and never list the 4^|Φ| edges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bundle {
    pub rule: usize,
    sources: Cube,
    targets: Cube,
}

impl Bundle {
    fn new(rule: usize, edges: Transitions, from: Valuation) -> Self {
        let Transitions {
            mut sources,
            mut targets,
            kept,
        } = edges;
        sources.free &= !kept;
        sources.ones |= from.0 & kept;
        targets.ones |= from.0 & kept;
        Self {
            rule,
            sources,
            targets,
        }
    }

    pub fn sources(self) -> impl Iterator<Item = Valuation> {
        self.sources.valuations()
    }

    pub fn targets(self) -> impl Iterator<Item = Valuation> {
        self.targets.valuations()
    }
}

/// The graph of the Boolean feature valuations that the rules connect (Def. 23).
///
/// The real goal acts as one more feature, so no node counts as a goal and each keeps its edges.
#[derive(Clone, Debug)]
pub struct PolicyGraph {
    features: usize,
    rules: Vec<(usize, Transitions)>,
}

impl PolicyGraph {
    /// The graph of a sketch's rules.
    pub fn new(sketch: &Sketch) -> Result<Self, TooManyFeatures> {
        Self::of_rules(&sketch.rules, &sketch.boolean())
    }

    pub(super) fn of_rules(rules: &[Rule], boolean: &[bool]) -> Result<Self, TooManyFeatures> {
        let nodes = (MAX_NODES_TIMES_RULES / rules.len().max(1)).max(1);
        let (features, limit) = (boolean.len(), MAX_FEATURES.min(nodes.ilog2() as usize));
        if features > limit {
            return Err(TooManyFeatures {
                features,
                rules: rules.len(),
                limit,
            });
        }
        let edges = |(index, rule)| Some((index, Transitions::of(rule, boolean)?));
        Ok(Self {
            features,
            rules: rules.iter().enumerate().filter_map(edges).collect(),
        })
    }

    /// Every valuation.
    pub fn nodes(&self) -> impl Iterator<Item = Valuation> + use<> {
        (0..1 << self.features).map(Valuation)
    }

    /// The edges that leave a node.
    pub fn edges_from(&self, from: Valuation) -> impl Iterator<Item = Edge> {
        self.rules
            .iter()
            .filter(move |(_, edges)| edges.sources.contains(from))
            .flat_map(move |&(rule, edges)| {
                let targets = Bundle::new(rule, edges, from).targets();
                targets.map(move |to| Edge { from, rule, to })
            })
    }

    /// Every edge.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.nodes().flat_map(|from| self.edges_from(from))
    }

    pub(crate) fn bundles(&self) -> Vec<Bundle> {
        let bundles = self.rules.iter().flat_map(|&(rule, edges)| {
            let mut kept = edges.sources;
            kept.free &= edges.kept;
            kept.valuations()
                .map(move |from| Bundle::new(rule, edges, from))
        });
        bundles.collect()
    }
}
