//! Fitting a ranked list to the hints: a local search lowers the prices of its features plus the
//! weights of the hints that it does not meet.

use fastrand::Rng;

use super::hints::{Hint, Hints, Kind};
use super::pool::GrowingPool;
use super::ranks::{Guard, Rank, without};
use crate::features::batch::WORDS;
use crate::learn::steering::{GUARD_PRICE, MAX_GUARDS, MISSES, PLAN_RANKS};
use crate::sketch::Termination;
use crate::support::{Limit, Limits};

pub struct Fit<'a> {
    pub pool: &'a GrowingPool<'a>,
    pub hints: &'a Hints,
    pub termination: Termination,
    /// Prices count this many times.
    pub scale: i64,
    pub limits: &'a Limits,
}

/// A list, and what it makes of the hints.
#[derive(Clone)]
pub struct Judged {
    pub ranks: Vec<Rank>,
    /// For each place, by word: the pairs that the ranks from there on call good.
    good_from: Vec<Vec<u64>>,
    /// For each place, by word: the pairs in which no rank before it has a say.
    open_at: Vec<Vec<u64>>,
    unmet: Vec<usize>,
    unmet_weight: i64,
    /// The part of the penalty that is not prices.
    loss: i64,
    penalty: i64,
}

impl Fit<'_> {
    /// The best list that this many moves find from `ranks` on.
    pub fn improve(&self, ranks: Vec<Rank>, moves: usize, rng: &mut Rng) -> Result<Judged, Limit> {
        let mut best = self.tidy(self.judge(ranks));
        for count in 0..moves {
            let mut ranks = best.ranks.clone();
            for _ in 0..rng.usize(1..=3).min(ranks.len()).min(count) {
                ranks = without(&ranks, rng.usize(..ranks.len()));
            }
            let (mut next, mut misses) = (self.judge(ranks), 0);
            while misses < MISSES && !next.unmet.is_empty() {
                self.limits.check()?;
                match self.with_one_more(&next, rng) {
                    Some(longer) => next = self.judge(longer),
                    None => misses += 1,
                }
            }
            if next.ranks != best.ranks {
                next = self.tidy(next);
            }
            if next.penalty <= best.penalty {
                best = next;
            }
        }
        Ok(best)
    }

    /// By word of pairs: where a rank sees progress, and where regress.
    fn verdicts(&self, rank: Rank) -> Vec<[u64; 2]> {
        let (matrix, words) = (&self.pool.matrix, self.hints.words());
        let mut verdicts = Vec::with_capacity(words + WORDS);
        for own in matrix.signatures(rank.feature) {
            let [progress, regress] = match rank.rises {
                true => [own.rises, own.falls],
                false => [own.falls, own.rises],
            };
            verdicts.extend((0..WORDS).map(|w| [progress.0[w], regress.0[w]]));
        }
        if let Some(guard) = rank.guard {
            let flip = if guard.is_positive { 0 } else { u64::MAX };
            let positive = matrix
                .signatures(guard.feature)
                .flat_map(|own| own.positive.0);
            for (verdict, positive) in verdicts.iter_mut().zip(positive) {
                *verdict = verdict.map(|lanes| lanes & (positive ^ flip));
            }
        }
        self.limits.spend(1 + words as u64 / 64);
        verdicts
    }

    fn price(&self, rank: &Rank) -> i64 {
        let guard = if rank.guard.is_some() { GUARD_PRICE } else { 0 };
        self.scale * i64::from(self.pool.price(rank.feature) + guard)
    }

    fn judge(&self, ranks: Vec<Rank>) -> Judged {
        let words = self.hints.words();
        let (mut good_from, mut open_at) = (vec![vec![0; words]], vec![vec![u64::MAX; words]]);
        for (place, (&rank, &from_end)) in ranks.iter().zip(ranks.iter().rev()).enumerate() {
            let (own, last) = (self.verdicts(rank), self.verdicts(from_end));
            open_at.push(
                (0..words)
                    .map(|w| open_at[place][w] & !(own[w][0] | own[w][1]))
                    .collect(),
            );
            good_from.push(
                (0..words)
                    .map(|w| last[w][0] | !last[w][1] & good_from[place][w])
                    .collect(),
            );
        }
        good_from.reverse();
        let hints = &self.hints.list;
        let is_unmet = |&index: &usize| {
            hints[index].weight > 0 && !hints[index].is_met(good_from[0][hints[index].word])
        };
        let unmet: Vec<usize> = (0..hints.len()).filter(is_unmet).collect();
        let unmet_weight = unmet
            .iter()
            .map(|&index| i64::from(hints[index].weight))
            .sum();
        let loss = unmet_weight + self.hints.asides(&good_from[0]);
        Judged {
            loss,
            penalty: loss + ranks.iter().map(|rank| self.price(rank)).sum::<i64>(),
            ranks,
            good_from,
            open_at,
            unmet,
            unmet_weight,
        }
    }

    /// Drops ranks and guards, and moves ranks, for as long as that helps.
    fn tidy(&self, mut list: Judged) -> Judged {
        let mut place = 0;
        while place < list.ranks.len() {
            let (rank, rest) = (list.ranks[place], self.judge(without(&list.ranks, place)));
            let mut best = (rest.penalty, None);
            for moved in [
                Rank {
                    guard: None,
                    ..rank
                },
                rank,
            ] {
                self.try_insertions(&rest, moved, None, &mut best);
            }
            if best.0 < list.penalty {
                list = best.1.map_or(rest.clone(), |insertion| {
                    self.judge(inserted(&rest.ranks, insertion))
                });
                place = 0;
            } else {
                place += 1;
            }
        }
        list
    }

    /// Of the insertions that meet one unmet hint, the one that lowers the penalty most.
    fn with_one_more(&self, list: &Judged, rng: &mut Rng) -> Option<Vec<Rank>> {
        let mut drawn = rng.i64(0..list.unmet_weight);
        let aim = list
            .unmet
            .iter()
            .map(|&index| &self.hints.list[index])
            .find(|hint| {
                drawn -= i64::from(hint.weight);
                drawn < 0
            })?;
        let guards = list
            .ranks
            .iter()
            .filter(|rank| rank.guard.is_some())
            .count();
        let watched = rng.choice(&list.ranks).filter(|rank| rank.guard.is_none());
        let guard = watched
            .filter(|_| guards < MAX_GUARDS && rng.u8(..5) == 0)
            .map(|rank| Guard {
                feature: rank.feature,
                is_positive: rng.bool(),
            });
        let mut best = (list.penalty, None);
        self.limits.spend(self.pool.distinct.len() as u64 / 100);
        for &feature in self
            .pool
            .distinct
            .iter()
            .filter(|_| list.ranks.len() < PLAN_RANKS)
        {
            let [_, changes @ ..] = self.pool.matrix.column(aim.word, feature);
            let may_rise =
                self.pool.matrix.is_boolean(feature) || self.termination == Termination::Bounded;
            for rises in [false, true]
                .into_iter()
                .filter(|&rises| !rises || may_rise)
            {
                let helps = usize::from(rises == (aim.kind == Kind::DeadEnd));
                if changes[helps] & aim.lanes != 0 {
                    self.try_insertions(
                        list,
                        Rank {
                            feature,
                            rises,
                            guard,
                        },
                        Some(aim),
                        &mut best,
                    );
                }
            }
        }
        Some(inserted(&list.ranks, best.1?))
    }

    /// Tries the rank at each place where it meets `aim`, and keeps the least penalty in `best`.
    fn try_insertions(
        &self,
        list: &Judged,
        rank: Rank,
        aim: Option<&Hint>,
        best: &mut (i64, Option<(usize, Rank)>),
    ) {
        let watched = |guard: Guard| {
            list.ranks
                .iter()
                .position(|own| own.feature == guard.feature && own.guard.is_none())
        };
        let Some(first) = rank
            .guard
            .map_or(Some(0), |guard| Some(watched(guard)? + 1))
        else {
            return;
        };
        let (verdicts, good) = (self.verdicts(rank), &list.good_from[0]);
        let gain = |word| self.hints.most_gain(word, good[word], verdicts[word]);
        if list.penalty + self.price(&rank) - (0..good.len()).map(gain).sum::<i64>() >= best.0 {
            return;
        }
        // Of equally good places the last is taken, where the rank restricts the others least.
        'places: for place in (first..=list.ranks.len()).rev() {
            let open = &list.open_at[place];
            let with_rank = |word: usize| {
                let [progress, regress] = verdicts[word];
                progress & open[word] | good[word] & !(regress & open[word])
            };
            if aim.is_some_and(|aim| !aim.is_met(with_rank(aim.word))) {
                continue;
            }
            let mut penalty = list.penalty + self.price(&rank);
            for (word, &before) in good.iter().enumerate() {
                let after = with_rank(word);
                if after != before {
                    penalty += self.hints.change(word, before, after);
                    if penalty - list.loss >= best.0 {
                        continue 'places;
                    }
                }
            }
            if penalty < best.0 {
                *best = (penalty, Some((place, rank)));
            }
        }
    }
}

fn inserted(ranks: &[Rank], (place, rank): (usize, Rank)) -> Vec<Rank> {
    [&ranks[..place], &[rank], &ranks[place..]].concat()
}
