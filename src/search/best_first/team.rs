//! Which searches run, from when on, and with what share of the time.

use std::rc::Rc;

use super::alternation::Alternation;
use super::counting::{Blind, Counting, Priority};
use super::errands::Errands;
use super::frontier::Strategy;
use super::greedy::{Greedy, Lookahead};
use super::milestones::Milestones;
use super::tally::Tally;
use super::tallying::{NovelFirst, ShortFirst};
use super::valuations::Valuations;
use crate::task::{Landmarks, RelaxedPlanner};

/// A task is hard once the searches have generated so many states, which takes a tenth of a second
/// or more. Most never are, and are spared the time that it takes to find landmarks.
const HARD: u64 = 200_000;

/// When the task counts as hard, for a search that starts after so many states of the same run. One
/// that follows a hard one only gives the first searches a moment to themselves.
pub(super) fn hard_from(generated: u64) -> u64 {
    HARD.max(generated + HARD / 20)
}

/// A search's share of the time once the task has turned out to be hard. Until then all are full.
/// The number is what a unit of its work counts.
#[derive(Clone, Copy)]
pub(super) enum Share {
    /// For a search that either gets on quickly or gives up.
    Large = 1,
    Full = 4,
    /// For one that has its strengths in few kinds of task, and is quick there.
    Half = 8,
    /// For one that gets through at once or hardly ever.
    Small = 32,
}

pub(super) type Member<'a> = (Box<dyn Strategy + 'a>, Share);

fn member<'a>(strategy: impl Strategy + 'a, share: Share) -> Member<'a> {
    (Box::new(strategy), share)
}

/// Those that start at once. The first has the first turn, and makes the shortest plans.
pub(super) fn first<'a>(planner: Option<&RelaxedPlanner<'a>>) -> Vec<Member<'a>> {
    let Some(planner) = planner else {
        return vec![member(
            Counting::new(Blind, &[Priority::Broad]),
            Share::Full,
        )];
    };
    let counting = |priorities| Counting::new(Milestones::new(planner.clone()), priorities);
    let greedy = |lookahead| Greedy::new(planner.clone(), lookahead);
    vec![
        member(greedy(Lookahead::None), Share::Full),
        member(counting(&[Priority::Eager, Priority::Broad]), Share::Full),
        member(counting(&[Priority::Deep]), Share::Full),
        member(greedy(Lookahead::Strict), Share::Small),
        member(greedy(Lookahead::Loose), Share::Small),
    ]
}

/// The one that a sketch's features guide.
pub(super) fn by_features(valuations: Valuations) -> Member {
    member(Counting::new(valuations, &[Priority::Broad]), Share::Half)
}

/// Those that join on a hard task.
pub(super) fn later<'a>(planner: &RelaxedPlanner<'a>, landmarks: Landmarks) -> Vec<Member<'a>> {
    let landmarks = Rc::new(landmarks);
    let tally = || Tally::new(landmarks.clone());
    vec![
        member(Errands::new(planner.clone()), Share::Large),
        member(NovelFirst::new(tally()), Share::Full),
        member(ShortFirst::new(tally()), Share::Half),
        member(Alternation::new(planner.clone(), tally()), Share::Half),
    ]
}
