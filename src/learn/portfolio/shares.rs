//! Who works next, and how much. This sees neither the clock nor the number of threads, and it is
//! the one place that says what `auto` does.

use std::collections::{BTreeMap, BTreeSet};

use crate::learn::options::{Options, Width};
use crate::learn::work::SECOND;

/// The proof has this much to itself. Most need less, and then pay nothing for the ranked lists.
pub const HEAD_START: u64 = SECOND;

/// A run that ends by itself does so after this much at most: about a minute on two cores.
const BUDGET: u64 = 120 * SECOND;

/// Under `auto`, the proof of width 1 gives way to that of width 2 after this much.
const PATIENCE: u64 = BUDGET / 4;

/// Where a good sketch of width 1 is easy to find, it is there after this much.
const EASY: u64 = 3 * SECOND;

/// A round is this part of the work so far, so a finding waits little for the round's end, and a
/// core waits little for the other. The first has room for a small job, and none is so long that
/// the progress seems to stand.
const ROUND_PART: u64 = 4;
const ROUND: std::ops::RangeInclusive<u64> = SECOND / 4..=4 * SECOND;

/// A strategy, with its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    GoalCounter(usize),
    /// The local search from the goal counter, and that from the best candidates.
    Greedy,
    Improve,
    Lists(usize),
    Proof(usize),
}

/// What is left to gain over the best sketch, the most first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lack {
    /// None solves all training problems.
    Sketch,
    /// It fails a problem of the user's or an ordinary one, or needs a search that large ones rule out.
    Reliability,
    /// It fails a counterexample, wastes steps, or needs more than the first width.
    Polish,
    /// It is not known to be the cheapest.
    Minimality,
    Nothing,
}

/// All that the shares depend on.
#[derive(Clone, Debug)]
pub struct Overview {
    pub max_width: Width,
    /// The work that ends the run even if there is no sketch.
    pub budget: u64,
    /// Whether every training problem is enumerated. The proof's `none` is then final.
    pub is_enumerated: bool,
    /// Whether a sketch is given. Only the proof can keep its features and rules.
    pub is_repair: bool,
    pub spent: BTreeMap<Kind, u64>,
    /// The work of the judge between the rounds.
    pub judged: u64,
    /// The strategies that have nothing to do for now, or have met a limit.
    pub idle: BTreeSet<Kind>,
    /// Whether the user's problems have a minimal sketch, and the widths at which they have none.
    pub has_minimal: bool,
    pub ruled_out: BTreeSet<usize>,
    pub lack: Lack,
    /// The work so far when the best score last changed.
    pub changed: u64,
}

impl Overview {
    pub fn new(options: &Options) -> Self {
        // Whoever names a width or a time is ready to wait for a first sketch.
        let waits = options.max_width != Width::Auto || options.limits.time_left().is_some();
        Self {
            max_width: options.max_width,
            budget: options
                .budget
                .unwrap_or(if waits { u64::MAX } else { BUDGET }),
            is_enumerated: false,
            is_repair: options.given.is_some(),
            spent: BTreeMap::new(),
            judged: 0,
            idle: BTreeSet::new(),
            has_minimal: false,
            ruled_out: BTreeSet::new(),
            lack: Lack::Sketch,
            changed: 0,
        }
    }

    pub fn total(&self) -> u64 {
        self.judged + self.spent.values().sum::<u64>()
    }

    fn has_had(&self, kind: Kind, work: u64) -> bool {
        self.idle.contains(&kind) || self.spent.get(&kind).is_some_and(|&spent| spent >= work)
    }

    /// Whoever names a width wants its proof, however long that takes.
    fn insists(&self) -> bool {
        self.max_width != Width::Auto && !self.has_minimal
    }

    /// Whether a better sketch is still sought. That ends once it has been in vain for as long as
    /// the gain is worth.
    pub fn is_open(&self) -> bool {
        let within = |worth| self.total() < BUDGET.min(self.changed + worth);
        self.insists()
            || match self.lack {
                Lack::Sketch => true,
                Lack::Reliability => within(BUDGET / 2),
                Lack::Polish => within(PATIENCE + self.changed),
                Lack::Minimality => {
                    !self.has_had(Kind::Proof(self.max_width.first()), 2 * HEAD_START)
                }
                Lack::Nothing => false,
            }
    }
}

/// The work of each strategy in the next round. There is none once nothing is left to gain.
pub fn shares(now: &Overview) -> Vec<(Kind, u64)> {
    use Kind::{GoalCounter, Greedy, Improve, Lists, Proof};
    if now.total() >= now.budget {
        return Vec::new();
    }
    let (first, last) = (now.max_width.first(), now.max_width.last());
    let is_final = |width| now.is_enumerated && now.ruled_out.contains(&width);
    let (insists, is_open) = (now.insists(), now.is_open());
    let needs_more = insists || is_open && now.lack < Lack::Minimality;
    let seeks = needs_more && now.has_had(Proof(first), HEAD_START);
    let widens = first < last && seeks && now.lack <= Lack::Polish;
    // Where the examples have a sketch of the first width, their kind of problem mostly has too.
    let easy = if now.has_minimal { 3 * EASY } else { EASY };
    let lists_lag = is_final(first) || now.has_had(Lists(first), easy);
    let proof_widens =
        widens && now.lack <= Lack::Reliability && now.has_had(Proof(first), PATIENCE);
    let lacks_sketch = now.lack == Lack::Sketch;
    let table = [
        (
            GoalCounter(first),
            lacks_sketch && (!now.is_enumerated || seeks && !is_final(first)),
        ),
        (GoalCounter(last), widens && lacks_sketch && !is_final(last)),
        // Its few simple measures seldom bring the width down to 1.
        (
            Greedy,
            (widens && lists_lag || seeks && first == 2) && !is_final(2),
        ),
        (
            Improve,
            now.lack != Lack::Nothing && (insists || now.total() < BUDGET),
        ),
        (Lists(first), seeks && first > 0 && !is_final(first)),
        (Lists(last), widens && lists_lag && !is_final(last)),
        (
            Proof(first),
            is_open && !proof_widens || now.lack == Lack::Nothing,
        ),
        (Proof(last), proof_widens),
    ];
    let chosen = table.into_iter().filter(|(kind, works)| {
        *works && !now.idle.contains(kind) && (!now.is_repair || matches!(kind, Proof(_)))
    });
    let chosen = Vec::from_iter(chosen.map(|(kind, _)| kind));

    // The proof seldom succeeds where lists of two widths fail.
    let lists = chosen.iter().filter(|own| matches!(own, Lists(_))).count();
    let weight = |kind| match kind {
        GoalCounter(_) => 1,
        // What is lacking then is mostly a narrower sketch.
        Greedy | Lists(2) if widens && now.lack == Lack::Polish => 1,
        Proof(_) if lists == 2 && !now.has_minimal => 1,
        Proof(_) if insists => 8,
        Lists(1) if widens && !lacks_sketch => 8,
        Greedy | Improve | Lists(_) | Proof(_) => 4,
    };
    let round = (now.total() / ROUND_PART).clamp(*ROUND.start(), *ROUND.end());
    let weights = chosen.iter().map(|&kind| weight(kind)).sum::<u64>().max(1);
    let share = |&kind| (kind, round * weight(kind) / weights);
    chosen.iter().map(share).collect()
}

#[cfg(test)]
mod tests {
    use super::Kind::{GoalCounter, Greedy, Improve, Lists, Proof};
    use super::*;

    fn after(max_width: Width, lack: Lack, spent: &[(Kind, u64)], idle: &[Kind]) -> Overview {
        let options = Options {
            max_width,
            ..Options::default()
        };
        let others = [GoalCounter(1), GoalCounter(2), Improve];
        Overview {
            spent: spent.iter().copied().collect(),
            idle: idle.iter().copied().chain(others).collect(),
            lack,
            ..Overview::new(&options)
        }
    }

    fn next(now: &Overview) -> Vec<Kind> {
        shares(now).into_iter().map(|share| share.0).collect()
    }

    #[test]
    fn lists_join_after_the_head_start_and_leave_when_nothing_is_lacking() {
        let spent = [(Proof(1), HEAD_START - 1)];
        let mut now = after(Width::Exactly(1), Lack::Sketch, &spent, &[]);
        assert_eq!(next(&now), [Proof(1)]);
        now.spent.insert(Proof(1), HEAD_START);
        assert_eq!(next(&now), [Lists(1), Proof(1)]);
        (now.has_minimal, now.lack) = (true, Lack::Nothing);
        now.idle.insert(Proof(1));
        assert_eq!(next(&now), []);
    }

    #[test]
    fn auto_ends_by_itself_and_a_named_width_waits_for_its_proof() {
        for (lack, work) in [(Lack::Sketch, BUDGET), (Lack::Minimality, 2 * HEAD_START)] {
            let now = |width, work| after(width, lack, &[(Proof(1), work)], &[Lists(1)]);
            assert_ne!(next(&now(Width::Auto, work - 1)), []);
            assert_eq!(next(&now(Width::Auto, work)), []);
            assert_eq!(next(&now(Width::Exactly(1), 9 * BUDGET)), [Proof(1)]);
        }
    }

    #[test]
    fn auto_widens_the_lists_first_and_then_the_proof() {
        let spent = [(Proof(1), HEAD_START), (Lists(1), EASY)];
        let mut now = after(Width::Auto, Lack::Sketch, &spent, &[]);
        assert_eq!(next(&now), [Greedy, Lists(1), Lists(2), Proof(1)]);
        now.idle.extend([Greedy, Lists(1), Lists(2)]);
        now.spent.insert(Proof(1), PATIENCE);
        assert_eq!(next(&now), [Proof(2)]);
    }

    #[test]
    fn no_sketch_is_final_if_all_problems_are_enumerated() {
        let mut now = after(Width::Exactly(1), Lack::Sketch, &[], &[Proof(1)]);
        now.ruled_out.insert(1);
        assert_eq!(next(&now), [Lists(1)]);
        now.is_enumerated = true;
        assert_eq!(next(&now), []);
    }
}
