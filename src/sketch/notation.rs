//! Rules, valuations and Sieve's witnesses in the paper's notation.

use super::{Condition, Cycle, Effect, Rank, Ranking, Sketch, Valuation};
use crate::features::{INFINITY, Value};

/// A condition or an effect: a feature, and the marks that go before and after its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Literal {
    pub feature: usize,
    pub before: &'static str,
    pub after: &'static str,
}

impl Sketch {
    /// What a feature measures, in plain words.
    pub(crate) fn sentence(&self, feature: usize) -> String {
        match self.features[feature].expr() {
            Some(expr) => expr.sentence_in(self.vocabulary.as_deref()),
            None => self.features[feature].sentence(),
        }
    }

    /// A rule in the paper's notation, such as `{¬H} ↦ {H, p?}`.
    pub fn rule_text(&self, rule: usize) -> String {
        let conditions = self.literals_text(&self.conditions(rule));
        let effects = self.literals_text(&self.effects(rule));
        format!("{{{conditions}}} ↦ {{{effects}}}")
    }

    /// A node of the policy graph, such as `¬H, p>0, t=0`.
    pub(crate) fn valuation_text(&self, valuation: Valuation) -> String {
        self.literals_text(&self.valuation_literals(valuation))
    }

    /// The values of the features in a state, such as `¬H, p=3, t=∞`.
    pub(crate) fn values_text(&self, values: &[Value]) -> String {
        let text = |(feature, &value): (usize, &Value)| match value {
            _ if self.features[feature].is_boolean() => {
                self.literal_text(self.sign(feature, value > 0))
            }
            INFINITY => format!("{}=∞", self.names[feature]),
            _ => format!("{}={value}", self.names[feature]),
        };
        let texts: Vec<String> = values.iter().enumerate().map(text).collect();
        texts.join(", ")
    }

    /// Why the rules terminate, a line for each of Sieve's steps. Rules count from 1.
    pub(crate) fn ranking_text(&self, ranking: &Ranking) -> Vec<String> {
        if ranking.steps.is_empty() {
            return vec!["the policy graph has no cycle".to_owned()];
        }
        let key = |step: &Rank| (step.feature, step.rises, step.depth);
        let groups = ranking.steps.chunk_by(|a, b| key(a) == key(b));
        let lines = groups.map(|steps| {
            let (feature, rises, depth) = key(&steps[0]);
            let rules = steps.iter().flat_map(|step| &step.rules).copied();
            let rules = Vec::from_iter(rules.collect::<std::collections::BTreeSet<_>>());
            let (name, rules) = (&self.names[feature], rule_numbers(&rules));
            let moves = if rises { "rises" } else { "falls" };
            let then = if depth == 0 { "" } else { "then " };
            format!("{then}{name} only {moves} around a cycle, so {rules} cannot keep it going")
        });
        lines.collect()
    }

    /// A cycle that no feature ranks, a line for each edge. Rules count from 1.
    pub(crate) fn cycle_text(&self, cycle: &Cycle) -> Vec<String> {
        let lines = cycle.edges.iter().map(|edge| {
            let [from, to] = [edge.from, edge.to].map(|node| self.valuation_text(node));
            let effects = self.literals_text(&self.effects(edge.rule));
            format!("[{from}] → [{to}] by rule {} {{{effects}}}", edge.rule + 1)
        });
        lines.collect()
    }

    pub(super) fn sign(&self, feature: usize, positive: bool) -> Literal {
        let (before, after) = match (self.features[feature].is_boolean(), positive) {
            (true, true) => ("", ""),
            (true, false) => ("¬", ""),
            (false, true) => ("", ">0"),
            (false, false) => ("", "=0"),
        };
        Literal {
            feature,
            before,
            after,
        }
    }

    pub(crate) fn conditions(&self, rule: usize) -> Vec<Literal> {
        let conditions = self.rules[rule].conditions.iter().enumerate();
        conditions
            .filter(|&(_, &condition)| condition != Condition::Any)
            .map(|(feature, &condition)| self.sign(feature, condition == Condition::Positive))
            .collect()
    }

    pub(crate) fn effects(&self, rule: usize) -> Vec<Literal> {
        let literal = |(feature, effect): (usize, &Effect)| {
            let after = match effect {
                Effect::Unchanged => return None,
                Effect::Zero => return Some(self.sign(feature, false)),
                Effect::Positive => return Some(self.sign(feature, true)),
                Effect::Any => "?",
                Effect::Falls => "↓",
                Effect::Rises => "↑",
            };
            Some(Literal {
                feature,
                before: "",
                after,
            })
        };
        let effects = self.rules[rule].effects.iter().enumerate();
        effects.filter_map(literal).collect()
    }

    pub(crate) fn valuation_literals(&self, valuation: Valuation) -> Vec<Literal> {
        (0..self.features.len())
            .map(|feature| self.sign(feature, valuation.is_positive(feature)))
            .collect()
    }

    pub(crate) fn literal_text(&self, literal: Literal) -> String {
        [literal.before, &self.names[literal.feature], literal.after].concat()
    }

    pub(crate) fn literals_text(&self, literals: &[Literal]) -> String {
        let texts = literals.iter().map(|&literal| self.literal_text(literal));
        texts.collect::<Vec<_>>().join(", ")
    }
}

/// `rule 2` or `rules 1, 3`.
pub(crate) fn rule_numbers(rules: &[usize]) -> String {
    let numbers: Vec<String> = rules.iter().map(|rule| (rule + 1).to_string()).collect();
    let plural = if rules.len() == 1 { "" } else { "s" };
    format!("rule{plural} {}", numbers.join(", "))
}
