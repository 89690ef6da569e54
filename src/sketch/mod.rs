//! Rules, the policy graph, Sieve and the file formats.

mod comments;
mod dlplan;
mod draft;
mod graph;
mod json;
mod names;
mod notation;
mod printed;
mod priorities;
#[cfg(test)]
pub(crate) mod random;
pub(crate) mod read;
mod regular;
mod rule;
mod scope;
mod shown;
mod sieve;
#[cfg(test)]
mod tests;
mod text;
mod theorem;

use std::sync::Arc;

pub use dlplan::NoDlplanEquivalent;
pub(crate) use graph::MAX_FEATURES;
pub use graph::{Edge, PolicyGraph, TooManyFeatures, Valuation};
pub(crate) use notation::Literal;
pub(crate) use notation::rule_numbers;
pub(crate) use printed::{FEATURES, PRIORITIES, RULES};
pub(crate) use priorities::{Priority, Undecided};
pub use regular::Regularity;
pub(crate) use rule::{Condition, Effect};
pub use rule::{Rule, Termination};
pub use scope::Scope;
pub(crate) use sieve::rules_terminate;
pub use sieve::{Cycle, Rank, Ranking, SieveOutcome};
pub(crate) use theorem::{Method, MethodStep, Premise, Theorem};

use crate::features::{Definition, Feature, Value};
use crate::task::Vocabulary;

/// Rules over named features (Def. 33). Read as a filter on transitions, it is a policy (Def. 4).
///
/// ```
/// use learn_sketch::sketch::{Sketch, Termination};
/// use learn_sketch::support::Source;
///
/// let text = "
///     H = b_empty(c_primitive(empty,0))
///     n = n_count(r_diff(r_primitive(at_g,0,1), r_primitive(at,0,1)))
///     {!H} -> {H}
///     {n>0} -> {n-, H?}";
/// let sketch = Sketch::parse(&Source::new("example", text))?;
/// assert_eq!(sketch.rule_text(1), "{n>0} ↦ {H?, n↓}");
/// assert_eq!(sketch.accepting_rule(&[1, 3], &[0, 2]), Some(1));
/// assert!(sketch.terminates(Termination::Sieve)?.is_terminating());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sketch {
    pub(crate) names: Vec<String>,
    pub(crate) features: Vec<Definition>,
    pub(crate) rules: Vec<Rule>,
    /// The name of the domain that it was written for.
    pub(crate) domain: Option<String>,
    /// The width that it is meant to have.
    pub(crate) width: Option<usize>,
    /// The states at which it is meant to have that width.
    pub(crate) scope: Option<Scope>,
    /// The criterion under which it is meant to terminate.
    pub(crate) termination: Termination,
    /// What its features' names mean, if it was learned on a domain or read for one.
    pub(crate) vocabulary: Option<Arc<Vocabulary>>,
    /// What is proved of these very features and rules. Whatever changes their meaning must drop it.
    pub(crate) theorem: Option<Theorem>,
    pub(crate) comments: comments::Comments,
}

impl Sketch {
    /// Gives the features names, and writes the changes of Boolean ones as `p` and `¬p`.
    pub(crate) fn new(features: Vec<Definition>, rules: Vec<Rule>) -> Self {
        Self::of_domain(features, rules, None)
    }

    /// The same for a domain, which gives better names.
    pub(crate) fn of_domain(
        features: Vec<Definition>,
        rules: Vec<Rule>,
        vocabulary: Option<&Arc<Vocabulary>>,
    ) -> Self {
        let mut sketch = Self {
            names: names::invent(&features, vocabulary.map(Arc::as_ref)),
            domain: vocabulary.map(|own| own.name.clone()),
            vocabulary: vocabulary.cloned(),
            features,
            ..Self::default()
        };
        let boolean = sketch.boolean();
        let rules = rules.into_iter();
        sketch.rules = rules.filter_map(|rule| rule.normal(&boolean)).collect();
        sketch
    }

    /// The names of the features.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The features Φ. Everywhere else, a feature is an index into these.
    pub fn features(&self) -> &[Definition] {
        &self.features
    }

    /// The rules. Everywhere else, a rule is an index into these.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The width that it is meant to have, if it says.
    pub(crate) fn width(&self) -> Option<usize> {
        self.width
    }

    /// The states at which it is meant to have that width, if it says.
    pub(crate) fn scope(&self) -> Option<Scope> {
        self.scope
    }

    /// The criterion under which it is meant to terminate.
    pub(crate) fn termination(&self) -> Termination {
        self.termination
    }

    /// The first rule with which a pair of feature valuations is compatible (Def. 5).
    pub fn accepting_rule(&self, before: &[Value], after: &[Value]) -> Option<usize> {
        self.rules
            .iter()
            .position(|rule| rule.accepts(before, after))
    }

    /// Gives its procedure to the feature declared as `name = n_procedure(…)` or `b_procedure(…)`.
    ///
    /// Says whether the sketch has a procedural feature of that name and kind.
    pub fn supply(&mut self, name: &str, procedure: Arc<dyn Feature>) -> bool {
        let index = self.names.iter().position(|other| other == name);
        let declared = index
            .map(|index| &mut self.features[index])
            .filter(|own| own.expr().is_none() && own.is_boolean() == procedure.is_boolean());
        declared
            .map(|own| *own = Definition::Procedure(procedure))
            .is_some()
    }

    /// For each feature, whether it is Boolean.
    pub(crate) fn boolean(&self) -> Vec<bool> {
        self.features.iter().map(Definition::is_boolean).collect()
    }
}
