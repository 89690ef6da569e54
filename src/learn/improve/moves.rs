//! The sketches that are one move away. Their rules need not terminate.

use indexmap::IndexSet;

use crate::features::Expr;
use crate::features::expr::{Op, Sort};
use crate::learn::options::Options;
use crate::learn::plans;
use crate::learn::steering::PLAN_RANKS;
use crate::learn::training::Setting;
use crate::sketch::{Condition, Effect, Rule};
use crate::task::Model;

/// The features and the rules of a sketch.
pub type Body = (Vec<Expr>, Vec<Rule>);

/// A feature, and whether progress is that it rises.
pub type Measure = (Expr, bool);

/// A kind of move. Each is tried once those before it gain nothing, as it has more moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Shorten,
    Simplify,
    Grow,
}

/// The rule "fewer unmet goals", in the plainest features that the grammar allows.
pub fn goal_counter(setting: &Setting, options: &Options) -> Option<Body> {
    let instances = setting.tasks().into_iter().map(|own| own.1.instance());
    let mut counters = plans::goal_counters(
        setting.vocabulary,
        instances,
        options.grammar.counts_goals(),
    );
    let is_count = |own: &Expr| own.op.sort() == Sort::Numerical;
    if !matches!(&counters[..], [only] if is_count(only)) && options.grammar.counts_goals() {
        counters = vec![Expr::new(Op::Goals, Vec::new())];
    }
    counters.retain(|own| is_count(own) && options.allows(own));
    let ranked = |body, counter| ranked(&body, &(counter, false), false);
    Some(counters.into_iter().fold(Body::default(), ranked)).filter(|own| !own.1.is_empty())
}

/// Each feature alone, and the sketch without one feature, one rule or one condition.
pub fn shorter((exprs, rules): &Body) -> Vec<Body> {
    let features = 0..exprs.len();
    let singles = (features.clone()).map(|kept| freed(rules, |own| own != kept));
    let mut all = Vec::from_iter(singles.filter(|_| exprs.len() > 1));
    // In a ranked list the last features matter least.
    all.extend((features.clone().rev()).map(|gone| freed(rules, |own| own == gone)));
    for (place, rule) in rules.iter().enumerate() {
        all.push([&rules[..place], &rules[place + 1..]].concat());
        for feature in features.clone() {
            if rule.conditions[feature] != Condition::Any && !is_change(rule.effects[feature]) {
                let mut bare = rules.clone();
                bare[place].conditions[feature] = Condition::Any;
                all.push(bare);
            }
        }
    }
    all.retain(|own| !own.is_empty());
    let all = all.iter().map(|own| without_free_features(exprs, own));
    IndexSet::<Body>::from_iter(all).into_iter().collect()
}

/// The sketch with one condition of one feature left out.
pub fn simpler((exprs, rules): &Body, options: &Options) -> Vec<Body> {
    let mut all = Vec::new();
    for place in (0..exprs.len()).filter(|_| options.grammar.from_plans) {
        for simpler in plans::simpler(&exprs[place]) {
            let mut changed = exprs.clone();
            changed[place] = simpler;
            all.extend((!exprs.contains(&changed[place])).then(|| (changed, rules.clone())));
        }
    }
    all
}

/// The sketch with one more measure, which matters less than all its features or more.
pub fn longer(body: &Body, measures: &[Measure]) -> Vec<Body> {
    let is_new = |own: &&Measure| body.0.len() < PLAN_RANKS && !body.0.contains(&own.0);
    let with =
        |is_first| (measures.iter().filter(is_new)).map(move |own| ranked(body, own, is_first));
    with(false).chain(with(true)).collect()
}

/// Adds the rule that the measure gains. If it `is_first`, that rule frees the other features and
/// their rules keep it unchanged; and else the other way round.
fn ranked((exprs, rules): &Body, (measure, rises): &Measure, is_first: bool) -> Body {
    let (own, others) = match is_first {
        true => (Effect::Unchanged, Effect::Any),
        false => (Effect::Any, Effect::Unchanged),
    };
    let place = if is_first { 0 } else { exprs.len() };
    let (mut exprs, mut rules) = (exprs.clone(), rules.clone());
    for rule in &mut rules {
        rule.conditions.insert(place, Condition::Any);
        rule.effects.insert(place, own);
    }
    exprs.insert(place, measure.clone());
    let mut rule = Rule {
        conditions: vec![Condition::Any; exprs.len()],
        effects: vec![others; exprs.len()],
    };
    (rule.conditions[place], rule.effects[place]) = match (measure.op.sort(), rises) {
        (Sort::Boolean, true) => (Condition::Zero, Effect::Positive),
        (Sort::Boolean, false) => (Condition::Positive, Effect::Zero),
        _ => (Condition::Positive, Effect::Falls),
    };
    rules.insert(if is_first { rules.len() } else { 0 }, rule);
    (exprs, rules)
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
fn without_free_features(exprs: &[Expr], rules: &[Rule]) -> Body {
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
