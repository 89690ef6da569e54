//! The ways to make a set of rules shorter. The results need not terminate.

use indexmap::IndexSet;

use crate::features::Expr;
use crate::sketch::{Condition, Effect, Rule};

/// The rules over each feature alone.
pub fn singles(rules: &[Rule]) -> Vec<Vec<Rule>> {
    let features = rules.first().map_or(0, |own| own.effects.len());
    Vec::from_iter((0..features).map(|kept| freed(rules, |own| own != kept)))
}

/// The rules without one feature, without one of them, and without one condition.
pub fn cuts(rules: &[Rule]) -> Vec<Vec<Rule>> {
    let features = rules.first().map_or(0, |own| own.effects.len());
    // In a ranked list the last features matter least.
    let gone = (0..features).rev();
    let mut all = Vec::from_iter(gone.map(|gone| freed(rules, |own| own == gone)));
    for place in 0..rules.len() {
        all.push([&rules[..place], &rules[place + 1..]].concat());
    }
    for (place, rule) in rules.iter().enumerate() {
        for feature in 0..features {
            if rule.conditions[feature] != Condition::Any && !is_change(rule.effects[feature]) {
                let mut bare = rules.to_vec();
                bare[place].conditions[feature] = Condition::Any;
                all.push(bare);
            }
        }
    }
    all
}

/// The rules that still ask for a change when they say nothing of some features.
fn freed(rules: &[Rule], is_gone: impl Fn(usize) -> bool) -> Vec<Rule> {
    let mut rules = rules.to_vec();
    for rule in &mut rules {
        for feature in (0..rule.effects.len()).filter(|&own| is_gone(own)) {
            (rule.conditions[feature], rule.effects[feature]) = (Condition::Any, Effect::Any);
        }
    }
    rules.retain(|rule| rule.effects.iter().any(|&own| is_change(own)));
    rules
}

fn is_change(effect: Effect) -> bool {
    !matches!(effect, Effect::Any | Effect::Unchanged)
}

/// The features of which some rule asks anything, and the different rules over them.
pub fn without_free_features(exprs: &[Expr], rules: &[Rule]) -> (Vec<Expr>, Vec<Rule>) {
    let is_free = |rule: &Rule, own: usize| {
        (rule.conditions[own], rule.effects[own]) == (Condition::Any, Effect::Any)
    };
    let kept = (0..exprs.len()).filter(|&own| !rules.iter().all(|rule| is_free(rule, own)));
    let kept = Vec::from_iter(kept);
    let rules = IndexSet::<Rule>::from_iter(rules.iter().map(|rule| Rule {
        conditions: kept.iter().map(|&own| rule.conditions[own]).collect(),
        effects: kept.iter().map(|&own| rule.effects[own]).collect(),
    }));
    let exprs = kept.iter().map(|&own| exprs[own].clone());
    (exprs.collect(), rules.into_iter().collect())
}
