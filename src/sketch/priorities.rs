//! Ranked lists. Each priority has the rule "this feature makes progress, those before it stay, and
//! those after it are free". Such rules terminate.

use std::collections::BTreeMap;

use super::{Condition, Effect, MAX_FEATURES, Rule, Sketch};

/// One rank of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Priority {
    pub feature: usize,
    /// `Falls` or `Rises`; or `Unchanged`, which has no rule and only makes the feature stay.
    pub progress: Effect,
    /// It is passed over unless this feature is positive (`true`), or zero.
    pub guard: Option<(usize, bool)>,
}

/// The pairs of states that no priority so far has decided, as rules that exclude each other.
#[derive(Clone)]
pub(crate) struct Undecided<'a> {
    boolean: &'a [bool],
    cases: Vec<Rule>,
}

impl<'a> Undecided<'a> {
    /// All pairs, for features of which it is given whether they are Boolean.
    pub fn new(boolean: &'a [bool]) -> Self {
        let cases = vec![Rule {
            conditions: vec![Condition::Any; boolean.len()],
            effects: vec![Effect::Any; boolean.len()],
        }];
        Self { boolean, cases }
    }

    /// The rules of the next priority.
    pub fn decide(&mut self, priority: Priority) -> Vec<Rule> {
        let mut passed = Vec::new();
        if let Some((feature, is_positive)) = priority.guard {
            let narrowed = |is_positive| {
                let wanted = [Condition::Zero, Condition::Positive][usize::from(is_positive)];
                let cases = self.cases.iter().cloned();
                cases
                    .filter_map(|case| with_condition(case, feature, wanted))
                    .collect()
            };
            (self.cases, passed) = (narrowed(is_positive), narrowed(!is_positive));
        }
        let (own, mut rules) = (priority.feature, Vec::new());
        let (condition, effect) = match (self.boolean[own], priority.progress) {
            (true, Effect::Rises) => (Condition::Zero, Effect::Positive),
            (true, _) => (Condition::Positive, Effect::Zero),
            (false, Effect::Rises) => (Condition::Any, Effect::Rises),
            (false, _) => (Condition::Positive, Effect::Falls),
        };
        for case in self
            .cases
            .iter_mut()
            .filter(|case| case.effects[own] == Effect::Any)
        {
            if priority.progress != Effect::Unchanged {
                case.effects[own] = effect;
                rules.extend(with_condition(case.clone(), own, condition));
            }
            case.effects[own] = Effect::Unchanged;
        }
        self.cases.append(&mut passed);
        rules
    }

    pub(super) fn len(&self) -> usize {
        self.cases.len()
    }
}

/// None if the rule has the opposite condition.
fn with_condition(mut rule: Rule, feature: usize, condition: Condition) -> Option<Rule> {
    let own = &mut rule.conditions[feature];
    if *own == Condition::Any {
        *own = condition;
    }
    (*own == condition || condition == Condition::Any).then_some(rule)
}

impl Sketch {
    /// A ranked list with just the sketch's rules, if one is found. Each priority has its rules.
    pub(crate) fn priorities(&self) -> Option<Vec<(Priority, Vec<usize>)>> {
        let (boolean, features) = (self.boolean(), 0..self.features.len());
        let mut left: BTreeMap<Rule, usize> = (self.rules.iter().enumerate().rev())
            .map(|(place, rule)| (spelled_out(rule), place))
            .collect();
        let (mut undecided, mut list) = (Undecided::new(&boolean), Vec::<(Priority, _)>::new());
        while !left.is_empty() && features.len() <= MAX_FEATURES {
            let guards = features
                .clone()
                .flat_map(|own| [Some((own, true)), Some((own, false))]);
            let moves = std::iter::once(None).chain(guards).flat_map(|guard| {
                features.clone().flat_map(move |feature| {
                    [Effect::Falls, Effect::Rises].map(|progress| Priority {
                        feature,
                        progress,
                        guard,
                    })
                })
            });
            let stays = |&feature: &usize| {
                left.keys()
                    .all(|rule| rule.effects[feature] == Effect::Unchanged)
                    && undecided
                        .cases
                        .iter()
                        .any(|case| case.effects[feature] == Effect::Any)
            };
            let keeps = features.clone().filter(stays).map(|feature| Priority {
                feature,
                progress: Effect::Unchanged,
                guard: None,
            });
            let (priority, rules, rest) = moves.chain(keeps).find_map(|priority| {
                let mut rest = undecided.clone();
                let rules = rest.decide(priority);
                let fits = rules.iter().all(|rule| left.contains_key(rule))
                    && rules.is_empty() == (priority.progress == Effect::Unchanged);
                fits.then_some((priority, rules, rest))
            })?;
            list.push((
                priority,
                Vec::from_iter(rules.iter().filter_map(|rule| left.remove(rule))),
            ));
            undecided = rest;
            if undecided.len() > self.rules.len() {
                return None;
            }
        }
        left.is_empty().then_some(list)
    }
}

/// The same rule, with the condition `n>0` that `n↓` implies.
fn spelled_out(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    for (condition, effect) in rule.conditions.iter_mut().zip(&rule.effects) {
        if (*condition, *effect) == (Condition::Any, Effect::Falls) {
            *condition = Condition::Positive;
        }
    }
    rule
}
