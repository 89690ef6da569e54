//! Rules, the policy graph, Sieve and the file formats.

mod rule;

pub use rule::{Condition, Effect, Rule, Termination};

use crate::features::Definition;

/// Rules over named features (Def. 33). Read as a filter on transitions, it is a policy (Def. 4).
#[derive(Clone, Debug, Default)]
pub struct Sketch {
    pub(crate) names: Vec<String>,
    pub(crate) features: Vec<Definition>,
    pub(crate) rules: Vec<Rule>,
    /// The name of the domain that it was written for.
    pub(crate) domain: Option<String>,
    /// The width that it is meant to have.
    pub(crate) width: Option<usize>,
    /// The criterion under which it is meant to terminate.
    pub(crate) termination: Termination,
}
