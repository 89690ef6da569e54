//! Which searches run, from when on, and with what share of the work.
//!
//! `experiments/results/bfws-ablation.md` says what each one adds.

use std::sync::Arc;

use super::alternation::Alternation;
use super::frontier::Strategy;
use super::greedy::Greedy;
use super::landmark_count::LandmarkCount;
use super::plan_progress::PlanProgress;
use super::serialized::Serialized;
use super::type_based::TypeBased;
use super::width::{GoalCount, Width};
use crate::task::{Landmarks, RelaxedPlanner};

/// A search's share of the work on a hard task, in quarters. Until then all are full.
#[derive(Clone, Copy)]
pub(super) enum Share {
    /// For a search that gets through at once or hardly ever.
    Small = 1,
    /// For one that has its strengths in few kinds of task, and is quick there.
    Half = 2,
    Full = 4,
    /// For one that either gets on quickly or gives up.
    Large = 16,
}

pub(super) type Member<'a> = (Box<dyn Strategy + 'a>, Share);

fn member<'a>(strategy: impl Strategy + 'a, share: Share) -> Member<'a> {
    (Box::new(strategy), share)
}

/// Those that start at once. The first has the first turn, and makes the shortest plans.
pub(super) fn first<'a>(planner: Option<&RelaxedPlanner<'a>>) -> Vec<Member<'a>> {
    let Some(planner) = planner else {
        return vec![member(Width::new(GoalCount), Share::Full)];
    };
    vec![
        member(Greedy::new(planner.clone()), Share::Full),
        member(Width::new(PlanProgress::new(planner.clone())), Share::Full),
        member(Greedy::with_lookahead(planner.clone()), Share::Small),
    ]
}

/// The one that joins first on a hard task.
pub(super) fn serial<'a>(planner: &RelaxedPlanner<'a>) -> Vec<Member<'a>> {
    vec![member(Serialized::new(planner.clone()), Share::Large)]
}

/// Those that join it once the landmarks are found.
pub(super) fn by_landmarks<'a>(
    planner: &RelaxedPlanner<'a>,
    landmarks: Landmarks,
) -> Vec<Member<'a>> {
    let landmarks = Arc::new(landmarks);
    let count = || LandmarkCount::new(landmarks.clone());
    vec![
        member(Width::new(count()), Share::Full),
        member(TypeBased::new(count()), Share::Half),
        member(Alternation::new(planner.clone(), count()), Share::Half),
    ]
}
