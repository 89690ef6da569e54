//! Sketches of a form that is quick to find: a list of features, and for each the rule "it falls,
//! those before it stay, those after it are free". Such rules terminate, so no solver is needed,
//! and every feature of the pool is tried for the next place at once.

use fastrand::Rng;

use super::example::{Demand, Goals};
use super::hitting::members;
use super::knowledge::Knowledge;
use super::rules::rule_of;
use crate::features::batch::PairId;
use crate::sketch::{Condition, Effect, Rule, Termination};

/// Longer lists fit the examples by chance and say little.
const MAX_RANKS: usize = 10;

/// A feature, and whether progress is that it rises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Rank {
    pub feature: usize,
    rises: bool,
}

/// What a list says of a pair.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Good,
    Bad,
    /// No feature of the list changes.
    Open,
}

fn verdict(knowledge: &Knowledge, ranks: &[Rank], pair: PairId) -> Verdict {
    for rank in ranks {
        let [_, rises, falls] = knowledge
            .matrix
            .column(pair as usize / 64, rank.feature)
            .map(|lanes| lanes >> (pair % 64) & 1 == 1);
        if rises || falls {
            return if rises == rank.rises {
                Verdict::Good
            } else {
                Verdict::Bad
            };
        }
    }
    Verdict::Open
}

fn unmet(knowledge: &Knowledge, ranks: &[Rank]) -> usize {
    let demands = knowledge.examples.binding(Goals::Free);
    demands
        .filter(|(_, demand)| {
            !demand.holds(|pair| verdict(knowledge, ranks, pair) == Verdict::Good)
        })
        .count()
}

/// The features of a list in the pool's order, and its rules over them.
pub(super) fn sketch(knowledge: &Knowledge, ranks: &[Rank]) -> (Vec<usize>, Vec<Rule>) {
    let mut order: Vec<usize> = (0..ranks.len()).collect();
    order.sort_by_key(|&place| ranks[place].feature);
    let rules = ranks.iter().enumerate().map(|(own, rank)| {
        rule_of(order.iter().map(|place| {
            match (
                place.cmp(&own),
                knowledge.matrix.pool.is_boolean(rank.feature),
                rank.rises,
            ) {
                (std::cmp::Ordering::Less, ..) => (Condition::Any, Effect::Unchanged),
                (std::cmp::Ordering::Greater, ..) => (Condition::Any, Effect::Any),
                (_, true, true) => (Condition::Zero, Effect::Positive),
                (_, true, false) => (Condition::Positive, Effect::Zero),
                (_, false, true) => (Condition::Any, Effect::Rises),
                (_, false, false) => (Condition::Any, Effect::Falls),
            }
        }))
    });
    let rules = rules.collect();
    (
        order.iter().map(|&place| ranks[place].feature).collect(),
        rules,
    )
}

/// Greedily extends `ranks` to a list that meets the examples and costs less than `below`.
pub(super) fn complete(
    knowledge: &Knowledge,
    mut ranks: Vec<Rank>,
    below: u32,
    termination: Termination,
    rng: &mut Rng,
) -> Option<Vec<Rank>> {
    let cost = |ranks: &[Rank]| {
        ranks
            .iter()
            .map(|rank| knowledge.cores.cost(&[rank.feature]))
            .sum::<u32>()
    };
    // How much a feature's cost weighs against the examples that it meets varies between attempts.
    let thrift = 2.0 * rng.f32();
    loop {
        let open = unmet(knowledge, &ranks);
        if open == 0 {
            break;
        }
        let mut best: Option<(f32, Rank)> = None;
        for rises in [false, true] {
            let (viable, met) = prospects(knowledge, &ranks, rises, termination);
            let before = knowledge.examples.binding(Goals::Free).count() - open;
            for feature in members(&viable).filter(|&feature| met[feature] > before) {
                let own = knowledge.cores.cost(&[feature]);
                let score = (met[feature] - before) as f32 / (own as f32).powf(thrift)
                    * (1.0 + 0.2 * rng.f32());
                if cost(&ranks) + own < below && best.is_none_or(|(other, _)| score > other) {
                    best = Some((score, Rank { feature, rises }));
                }
            }
        }
        ranks.push(best.filter(|_| ranks.len() < MAX_RANKS)?.1);
    }
    for place in (0..ranks.len()).rev() {
        let rank = ranks.remove(place);
        if unmet(knowledge, &ranks) > 0 {
            ranks.insert(place, rank);
        }
    }
    (cost(&ranks) < below).then_some(ranks)
}

/// The features that, as the next rank, leave every example met or within reach of later ranks;
/// and for each feature the number of examples that are then met.
fn prospects(
    knowledge: &Knowledge,
    ranks: &[Rank],
    rises: bool,
    termination: Termination,
) -> (Vec<u64>, Vec<usize>) {
    let matrix = &knowledge.matrix;
    let mut viable = matrix.boolean.clone();
    if !rises || termination == Termination::Bounded {
        (0..matrix.pool.len()).for_each(|feature| viable[feature / 64] |= 1 << (feature % 64));
    }
    let mut counts = vec![0; matrix.pool.len()];
    for (_, demand) in knowledge.examples.binding(Goals::Free) {
        let (met, in_reach) = Next {
            knowledge,
            ranks,
            rises,
        }
        .judge(demand);
        viable
            .iter_mut()
            .zip(in_reach)
            .for_each(|(viable, in_reach)| *viable &= in_reach);
        let met: Vec<u64> = met
            .iter()
            .zip(&viable)
            .map(|(met, viable)| met & viable)
            .collect();
        members(&met).for_each(|feature| counts[feature] += 1);
    }
    (viable, counts)
}

/// A list with one more rank, for every choice of its feature.
struct Next<'a> {
    knowledge: &'a Knowledge<'a>,
    ranks: &'a [Rank],
    rises: bool,
}

impl Next<'_> {
    /// Visits each word of features with those that make the pair good, and those that make it bad.
    fn each(&self, pair: PairId, mut visit: impl FnMut(usize, u64, u64)) {
        let words = 0..self.knowledge.matrix.words();
        match verdict(self.knowledge, self.ranks, pair) {
            Verdict::Good => words.for_each(|w| visit(w, u64::MAX, 0)),
            Verdict::Bad => words.for_each(|w| visit(w, 0, u64::MAX)),
            Verdict::Open => {
                let row = self.knowledge.matrix.row(pair);
                let (good, bad) = if self.rises {
                    (row.rises, row.falls)
                } else {
                    (row.falls, row.rises)
                };
                words.for_each(|w| visit(w, good[w], bad[w]));
            }
        }
    }

    /// The features that meet the demand, and those that meet it or leave an option in reach.
    fn judge(&self, demand: &Demand) -> (Vec<u64>, Vec<u64>) {
        let words = self.knowledge.matrix.words();
        // The features for which no layer so far has a good pair.
        let mut open = vec![u64::MAX; words];
        demand
            .premises
            .iter()
            .for_each(|&pair| self.each(pair, |w, good, _| open[w] &= good));
        let mut met: Vec<u64> = open.iter().map(|open| !open).collect();
        let mut in_reach = met.clone();
        let (mut all_good, mut none_bad) = (Vec::new(), Vec::new());
        for layer in &demand.layers {
            layer
                .dead
                .iter()
                .for_each(|&pair| self.each(pair, |w, good, _| open[w] &= !good));
            for option in &layer.options {
                all_good.clone_from(&open);
                none_bad.clone_from(&open);
                for &pair in option {
                    self.each(pair, |w, good, bad| {
                        (all_good[w], none_bad[w]) = (all_good[w] & good, none_bad[w] & !bad)
                    });
                }
                for w in 0..words {
                    met[w] |= all_good[w];
                    in_reach[w] |= none_bad[w];
                }
            }
            layer
                .others
                .iter()
                .for_each(|&pair| self.each(pair, |w, good, _| open[w] &= !good));
        }
        (met, in_reach)
    }
}
