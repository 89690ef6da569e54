//! Finding a [ranked list](super::ranks) that meets the examples.
//!
//! A local search lowers the list's cost plus the weights of the examples that it does not meet.
//! Where it is stuck those weights rise, so the list grows only as far as the examples force it.

use fastrand::Rng;

use super::ranks::{Guard, Rank};
use crate::features::batch::PairId;
use crate::learn::cost::feature_cost;
use crate::learn::examples::{Demand, FeatureId, Goals, Row};
use crate::learn::selection::Knowledge;
use crate::learn::sets::bits;
use crate::learn::steering::{GUARD_PENALTY, INSERTION_WORDS, MAX_GUARDS, MAX_RANKS};
use crate::sketch::Termination;

/// A list, and what it makes of the examples.
#[derive(Clone)]
struct Judged {
    ranks: Vec<Rank>,
    cost: u32,
    /// By pair: the place of the first feature that changes, and whether that is progress.
    verdicts: Vec<(u8, bool)>,
    /// Indices into the demands.
    unmet: Vec<usize>,
}

impl Judged {
    fn guards(&self) -> usize {
        self.ranks.iter().filter_map(|rank| rank.guard).count()
    }
}

pub struct LocalSearch<'a> {
    knowledge: &'a Knowledge<'a>,
    /// Each with the index of its example.
    demands: Vec<(usize, &'a Demand)>,
    /// By example.
    weights: &'a mut Vec<u32>,
    /// By pair, from the examples' first on.
    rows: Vec<Row<'a>>,
    termination: Termination,
    /// A list must cost less than this.
    below: u32,
}

impl<'a> LocalSearch<'a> {
    pub fn new(
        knowledge: &'a Knowledge<'a>,
        weights: &'a mut Vec<u32>,
        termination: Termination,
        below: u32,
    ) -> Self {
        let examples = &knowledge.examples;
        weights.resize(examples.list.len(), 1);
        let pairs = examples.first_pair..examples.pairs.len();
        Self {
            knowledge,
            demands: examples.binding(Goals::Free).collect(),
            weights,
            rows: pairs
                .map(|pair| knowledge.matrix.row(pair as PairId))
                .collect(),
            termination,
            below,
        }
    }

    /// Changes the list in up to `steps` moves, and says whether it then meets every example.
    pub fn improve(&mut self, ranks: &mut Vec<Rank>, steps: usize, rng: &mut Rng) -> bool {
        let mut current = self.judge(std::mem::take(ranks));
        while current.cost >= self.below && !current.ranks.is_empty() {
            current = self.without(&current, rng.usize(..current.ranks.len()));
        }
        for _ in 0..steps {
            if current.unmet.is_empty() {
                break;
            }
            let mut next = current.clone();
            for _ in 0..rng.usize(..3).min(next.ranks.len()) {
                next = self.without(&next, rng.usize(..next.ranks.len()));
            }
            while let Some(longer) = self.with_one_more(&next, rng) {
                next = longer;
            }
            let (before, after) = (self.penalty(&current), self.penalty(&next));
            if after <= before {
                current = next;
            }
            if after >= before {
                for &demand in &current.unmet {
                    self.weights[self.demands[demand].0] += 1;
                }
            }
        }
        for place in (0..current.ranks.len()).rev() {
            let mut unguarded = current.ranks.clone();
            unguarded[place].guard = None;
            let simpler = [self.without(&current, place), self.judge(unguarded)];
            let simpler = simpler.into_iter().find(|list| list.unmet.is_empty());
            current = simpler.unwrap_or(current);
        }
        *ranks = current.ranks;
        current.unmet.is_empty()
    }

    fn index(&self, pair: PairId) -> usize {
        pair as usize - self.knowledge.examples.first_pair
    }

    fn cost(&self, feature: FeatureId) -> u32 {
        self.knowledge.matrix.cost(feature)
    }

    fn penalty(&self, list: &Judged) -> u32 {
        let weight = |&demand: &usize| self.weights[self.demands[demand].0];
        list.cost
            + GUARD_PENALTY * list.guards() as u32
            + list.unmet.iter().map(weight).sum::<u32>()
    }

    fn judge(&self, ranks: Vec<Rank>) -> Judged {
        let first = self.knowledge.examples.first_pair;
        let mut verdicts = vec![(u8::MAX, false); self.rows.len()];
        let words = first / 64..(first + self.rows.len()).div_ceil(64);
        for (place, rank) in ranks.iter().enumerate().rev() {
            for word in words.clone() {
                let [_, rises, falls] = self.knowledge.matrix.column(word, rank.feature);
                let applies = rank.guard.map_or(u64::MAX, |guard| self.holds(guard, word));
                for lane in bits((rises | falls) & applies).filter(|lane| 64 * word + lane >= first)
                {
                    let is_progress = (rises >> lane & 1 == 1) == rank.rises;
                    verdicts[64 * word + lane - first] = (place as u8, is_progress);
                }
            }
        }
        let is_good = |pair| verdicts[self.index(pair)].1;
        let unmet = (0..self.demands.len()).filter(|&i| !self.demands[i].1.holds(is_good));
        Judged {
            unmet: unmet.collect(),
            cost: ranks.iter().map(|rank| self.cost(rank.feature)).sum(),
            ranks,
            verdicts,
        }
    }

    /// The pairs of a word in whose first state the guard holds.
    fn holds(&self, guard: Guard, word: usize) -> u64 {
        let [positive, ..] = self.knowledge.matrix.column(word, guard.feature);
        if guard.is_positive {
            positive
        } else {
            !positive
        }
    }

    fn without(&self, list: &Judged, place: usize) -> Judged {
        let mut ranks = list.ranks.clone();
        let gone = ranks.remove(place).feature;
        for rank in &mut ranks[place..] {
            rank.guard.take_if(|guard| guard.feature == gone);
        }
        self.judge(ranks)
    }

    /// Of the insertions that meet one unmet example, the one that lowers the penalty most.
    fn with_one_more(&self, list: &Judged, rng: &mut Rng) -> Option<Judged> {
        let aim = *rng.choice(&list.unmet)?;
        let may_guard = list.guards() < MAX_GUARDS && rng.u8(..3) == 0;
        let watched = rng.choice(0..list.ranks.len()).filter(|_| may_guard);
        let watched = watched.filter(|&place| list.ranks[place].guard.is_none());
        let guard = watched.map(|place| Guard {
            feature: list.ranks[place].feature,
            is_positive: rng.bool(),
        });
        let matrix = &self.knowledge.matrix;
        let (mut best, mut bar) = (None, self.penalty(list));
        let guards = list.guards() as u32 + u32::from(guard.is_some());
        let base = list.cost + GUARD_PENALTY * guards;
        let room = |bar: u32| {
            bar.saturating_sub(base)
                .min(self.below.saturating_sub(list.cost))
        };
        let complexities = &matrix.pool.complexities;
        let count = complexities.partition_point(|&own| feature_cost(own) < room(bar));
        let mut words: Vec<usize> = (0..count.div_ceil(64).min(INSERTION_WORDS)).collect();
        words.extend(rng.choose_multiple(
            INSERTION_WORDS..count.div_ceil(64).max(INSERTION_WORDS),
            INSERTION_WORDS,
        ));
        // By pair: the last place at which a new rank has a say.
        let pairs = list
            .verdicts
            .iter()
            .zip(self.knowledge.examples.first_pair..);
        let reach = pairs.map(|(&(first, _), pair)| {
            let applies = |guard| self.holds(guard, pair / 64) >> (pair % 64) & 1 == 1;
            Some(usize::from(first)).filter(|_| guard.is_none_or(applies))
        });
        let reach: Vec<Option<usize>> = reach.collect();
        let first_place = watched.map_or(0, |place| place + 1);
        let mut places: Vec<usize> = (first_place..=list.ranks.len()).collect();
        places.retain(|_| list.ranks.len() < MAX_RANKS);
        rng.shuffle(&mut places);
        for (word, rises) in words.into_iter().flat_map(|w| [(w, false), (w, true)]) {
            let may_rank = match self.termination {
                Termination::Sieve if rises => matrix.boolean[word],
                _ => u64::MAX >> (64 * word + 64).saturating_sub(complexities.len()),
            };
            for &place in &places {
                let good = |pair| {
                    let (index, all) = (self.index(pair), |yes| 0u64.wrapping_sub(u64::from(yes)));
                    let (is_good, row) = (list.verdicts[index].1, &self.rows[index]);
                    if reach[index] < Some(place) {
                        return all(is_good);
                    }
                    let (up, down) = (row.rises[word], row.falls[word]);
                    let (progress, regress) = if rises { (up, down) } else { (down, up) };
                    progress | !regress & all(is_good)
                };
                let mut left = self.demands[aim].1.met_among(may_rank, good);
                let mut penalties = [0; 64];
                for bit in bits(left) {
                    let own = self.cost(FeatureId(64 * word + bit));
                    penalties[bit] = base + own;
                    left &= !(u64::from(own >= room(bar)) << bit);
                }
                for &(example, demand) in &self.demands {
                    if left == 0 {
                        break;
                    }
                    for bit in bits(left & !demand.met_among(left, good)) {
                        penalties[bit] += self.weights[example];
                        left &= !(u64::from(penalties[bit] >= bar) << bit);
                    }
                }
                if let Some(bit) = bits(left).min_by_key(|&bit| penalties[bit]) {
                    let feature = FeatureId(64 * word + bit);
                    (best, bar) = (
                        Some((
                            place,
                            Rank {
                                feature,
                                rises,
                                guard,
                            },
                        )),
                        penalties[bit],
                    );
                }
            }
        }
        let ((place, rank), mut ranks) = (best?, list.ranks.clone());
        ranks.insert(place, rank);
        Some(self.judge(ranks))
    }
}
