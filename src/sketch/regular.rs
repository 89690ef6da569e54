//! The paper's syntactic conditions for termination: regular and weakly regular rules.

use super::{Effect, PolicyGraph, Rule, Sketch, Termination, TooManyFeatures, rules_terminate};

/// Whether the form of the rules alone shows that they terminate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Regularity {
    /// In this order of numerical features, each rule decreases one and can increase only later ones.
    Regular(Vec<usize>),
    /// The same, but for rules that change only Boolean features and form no cycle by themselves.
    WeaklyRegular(Vec<usize>),
    /// These rules fit no such order, or they change only Boolean features and form a cycle.
    Neither(Vec<usize>),
}

impl Sketch {
    /// Whether the rules are regular or weakly regular. Either implies that they terminate.
    pub fn regularity(&self) -> Result<Regularity, TooManyFeatures> {
        PolicyGraph::new(self)?;
        let boolean = self.boolean();
        let effect = |rule: usize, feature: usize| self.rules[rule].effects[feature];
        let (switches, mut unordered): (Vec<usize>, Vec<usize>) =
            (0..self.rules.len()).partition(|&rule| {
                (0..boolean.len()).all(|p| boolean[p] || effect(rule, p) == Effect::Unchanged)
            });

        // Taking a feature only removes rules, so the greedy order is as good as any.
        let mut order = Vec::new();
        while let Some(next) = (0..boolean.len()).find(|&n| {
            let effects = || unordered.iter().map(|&rule| effect(rule, n));
            effects().any(|effect| effect == Effect::Falls) && !effects().any(Effect::may_rise)
        }) {
            order.push(next);
            unordered.retain(|&rule| effect(rule, next) != Effect::Falls);
        }

        let rules: Vec<Rule> = switches.iter().map(|&r| self.rules[r].clone()).collect();
        Ok(if !unordered.is_empty() {
            Regularity::Neither(unordered)
        } else if switches.is_empty() {
            Regularity::Regular(order)
        } else if rules_terminate(&rules, &boolean, Termination::Sieve) {
            Regularity::WeaklyRegular(order)
        } else {
            Regularity::Neither(switches)
        })
    }
}
