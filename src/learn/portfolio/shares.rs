//! Who works next, and how much. This sees neither the clock nor the number of threads.

use std::collections::{BTreeMap, BTreeSet};

use crate::learn::options::Width;
use crate::learn::work::SECOND;

/// The proof has this much to itself. Most need less, and then pay nothing for the ranked lists.
const HEAD_START: u64 = SECOND;

/// Under `auto`, a proof gets this much while there is another way on. It is half of what two cores
/// do in half a minute, which is as long as a person waits for a cheaper sketch.
const PATIENCE: u64 = 30 * SECOND;

/// A proof at width 0 that takes more finds many features, and those fit by chance.
const ZERO_PATIENCE: u64 = PATIENCE / 6;

/// Where a reliable list of width 1 is easy to find, it is there after this much.
const EASY_LIST: u64 = 3 * SECOND;

/// A round is this part of the work so far, so a finding waits little for the round's end, and a
/// core waits little for the other. The first has room for a small job, and none is so long that
/// the progress seems to stand.
const ROUND_PART: u64 = 4;
const ROUND: std::ops::RangeInclusive<u64> = SECOND / 4..=4 * SECOND;

/// A strategy, with its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    GoalCounter(usize),
    Greedy(usize),
    Lists(usize),
    Proof(usize),
    /// It has no share: it works between two rounds, until it is done.
    Pruning,
}

/// All that the shares depend on.
#[derive(Clone, Debug)]
pub struct Overview {
    pub max_width: Width,
    /// In place of the proof's usual patience.
    pub patience: Option<u64>,
    /// The work of all strategies together that ends the run.
    pub budget: Option<u64>,
    /// Whether every training problem is enumerated. An answer of the proof is then final.
    pub is_enumerated: bool,
    /// Whether a sketch is given. Only the proof can keep its features and rules.
    pub is_repair: bool,
    pub spent: BTreeMap<Kind, u64>,
    pub ended: BTreeSet<Kind>,
    /// The widths with a minimal sketch, and those with none at all.
    pub minimal: BTreeSet<usize>,
    pub ruled_out: BTreeSet<usize>,
    /// The widths with a sketch that solves every training problem, and with a reliable one.
    pub whole: BTreeSet<usize>,
    pub reliable: BTreeSet<usize>,
}

impl Overview {
    pub fn new(max_width: Width) -> Self {
        Self {
            max_width,
            patience: None,
            budget: None,
            is_enumerated: false,
            is_repair: false,
            spent: BTreeMap::new(),
            ended: BTreeSet::new(),
            minimal: BTreeSet::new(),
            ruled_out: BTreeSet::new(),
            whole: BTreeSet::new(),
            reliable: BTreeSet::new(),
        }
    }

    fn has_had(&self, kind: Kind, work: u64) -> bool {
        self.ended.contains(&kind) || self.spent.get(&kind).is_some_and(|&spent| spent >= work)
    }
}

/// The work of each strategy in the next round. There is none once the matter is settled, and a
/// strategy that has left does not come back.
pub fn shares(now: &Overview) -> Vec<(Kind, u64)> {
    use Kind::{GoalCounter, Greedy, Lists, Proof, Pruning};
    let (first, is_auto) = (now.max_width.first(), now.max_width == Width::Auto);
    let patience = now
        .patience
        .or(is_auto.then_some(PATIENCE))
        .unwrap_or(u64::MAX);
    let spent: u64 = now.spent.values().sum();
    if now.budget.is_some_and(|budget| spent >= budget) {
        return Vec::new();
    }
    let is_minimal = |width| now.minimal.contains(&width);
    let is_final =
        |width| now.is_enumerated && (is_minimal(width) || now.ruled_out.contains(&width));
    // However long it takes, a proof is not given up for nothing.
    let is_given_up =
        |width| !is_minimal(width) && !now.whole.is_empty() && now.has_had(Proof(width), patience);

    let is_open = !is_minimal(first);
    let seeks = is_open && now.has_had(Proof(first), HEAD_START);
    let widens = is_auto && seeks && !now.reliable.contains(&1);
    let lists_lag = is_final(1) || now.has_had(Lists(1), EASY_LIST);
    let proof_widens = widens && now.has_had(Proof(1), PATIENCE);
    let table = [
        (
            GoalCounter(first),
            is_open && !now.is_enumerated || seeks && !is_final(first),
        ),
        (
            GoalCounter(2),
            widens && now.whole.is_empty() && !is_final(2),
        ),
        // Its few simple measures seldom bring the width down to 1.
        (
            Greedy(2),
            (widens && lists_lag || seeks && first == 2) && !now.is_enumerated,
        ),
        (Lists(first), seeks && first > 0 && !is_final(first)),
        (Lists(2), widens && lists_lag && !is_final(2)),
        (Proof(first), !proof_widens && !is_given_up(first)),
        (Proof(2), proof_widens && !is_given_up(2)),
        (
            Proof(0),
            is_auto
                && !is_open
                && now.ended.contains(&Proof(1))
                && !now.has_had(Proof(0), ZERO_PATIENCE),
        ),
    ];
    let chosen = table
        .into_iter()
        .filter(|(kind, works)| *works && !now.ended.contains(kind));
    let can_help = |kind: &Kind| !now.is_repair || matches!(*kind, Proof(width) if width >= first);
    let chosen: Vec<Kind> = chosen.map(|(kind, _)| kind).filter(can_help).collect();

    // Whoever names a width wants its proof. It seldom succeeds where lists of two widths fail.
    let proof_weight = match chosen
        .iter()
        .filter(|kind| matches!(kind, Lists(_)))
        .count()
    {
        2 => 1,
        _ if is_auto => 4,
        _ => 8,
    };
    let weight = |kind| match kind {
        Pruning => 0,
        GoalCounter(_) => 1,
        Greedy(_) | Lists(_) => 4,
        Proof(_) => proof_weight,
    };
    let round = (spent / ROUND_PART).clamp(*ROUND.start(), *ROUND.end());
    let weights = chosen.iter().map(|&kind| weight(kind)).sum::<u64>().max(1);
    Vec::from_iter(
        chosen
            .iter()
            .map(|&kind| (kind, round * weight(kind) / weights)),
    )
}

#[cfg(test)]
mod tests {
    use super::Kind::{GoalCounter, Greedy, Lists, Proof};
    use super::*;

    fn after(max_width: Width, spent: &[(Kind, u64)], ended: &[Kind]) -> Overview {
        let counters = [GoalCounter(1), GoalCounter(2)];
        Overview {
            spent: spent.iter().copied().collect(),
            ended: ended.iter().copied().chain(counters).collect(),
            ..Overview::new(max_width)
        }
    }

    fn next(now: &Overview) -> Vec<Kind> {
        shares(now).into_iter().map(|share| share.0).collect()
    }

    #[test]
    fn the_goal_counter_is_the_first_candidate() {
        assert_eq!(
            next(&Overview::new(Width::Exactly(2))),
            [GoalCounter(2), Proof(2)]
        );
        assert_eq!(
            next(&Overview::new(Width::Auto)),
            [GoalCounter(1), Proof(1)]
        );
    }

    #[test]
    fn lists_join_after_the_head_start_and_leave_at_a_minimal_sketch() {
        let mut now = after(Width::Exactly(1), &[(Proof(1), HEAD_START - 1)], &[]);
        assert_eq!(next(&now), [Proof(1)]);
        now.spent.insert(Proof(1), HEAD_START);
        assert_eq!(next(&now), [Lists(1), Proof(1)]);
        now.minimal.insert(1);
        assert_eq!(next(&now), [Proof(1)]);
        now.ended.insert(Proof(1));
        assert_eq!(next(&now), []);
    }

    #[test]
    fn width_zero_gets_an_amount_of_work_and_not_of_time() {
        let mut now = after(Width::Auto, &[(Proof(0), ZERO_PATIENCE - 1)], &[Proof(1)]);
        now.minimal.insert(1);
        assert_eq!(next(&now), [Proof(0)]);
        now.spent.insert(Proof(0), ZERO_PATIENCE);
        assert_eq!(next(&now), []);
    }

    #[test]
    fn auto_ends_by_itself_with_a_reliable_sketch_and_a_named_width_does_not() {
        let mut now = after(Width::Auto, &[(Proof(1), PATIENCE)], &[Lists(1)]);
        (now.whole, now.reliable) = ([1].into(), [1].into());
        assert_eq!(next(&now), []);
        now.max_width = Width::Exactly(1);
        assert_eq!(next(&now), [Proof(1)]);
    }

    #[test]
    fn auto_widens_the_lists_first_and_then_the_proof_which_goes_on_until_there_is_a_sketch() {
        let mut now = after(
            Width::Auto,
            &[(Proof(1), HEAD_START), (Lists(1), EASY_LIST)],
            &[],
        );
        assert_eq!(next(&now), [Greedy(2), Lists(1), Lists(2), Proof(1)]);
        now.ended.extend([Greedy(2), Lists(1), Lists(2)]);
        now.spent
            .extend([(Proof(1), PATIENCE), (Proof(2), 100 * PATIENCE)]);
        assert_eq!(next(&now), [Proof(2)]);
        now.whole.insert(2);
        assert_eq!(next(&now), []);
    }

    #[test]
    fn the_end_of_one_strategy_leaves_the_others_at_work() {
        let spent = [(Proof(1), HEAD_START)];
        assert_eq!(
            next(&after(Width::Auto, &spent, &[Lists(1)])),
            [Greedy(2), Lists(2), Proof(1)]
        );
        assert_eq!(
            next(&after(Width::Exactly(1), &spent, &[Proof(1)])),
            [Lists(1)]
        );
    }

    #[test]
    fn no_sketch_is_final_if_all_problems_are_enumerated() {
        let mut now = after(Width::Exactly(1), &[], &[Proof(1)]);
        now.ruled_out.insert(1);
        assert_eq!(next(&now), [Lists(1)]);
        now.is_enumerated = true;
        assert_eq!(next(&now), []);
    }
}
