//! Features from plans: "some unmet goal has reached this stage", and "so many have not".

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::build::apply;
use super::query::{self, Sizes};
use super::trace::Trace;
use crate::features::Expr;
use crate::features::expr::Op;
use crate::learn::steering::{GOALS_PER_TRACE, PLAN_COMPLEXITY, QUERIES_PER_ATOM, STAGES_PER_GOAL};
use crate::task::Model;

/// Collects concepts from plans. One that two goals give is no accident of one plan, and makes
/// features.
pub struct Harvest {
    max_complexity: u32,
    /// The concepts that have been drawn for one goal only, each with the number of that goal.
    once: FxHashMap<Expr, u32>,
    goals: u32,
}

impl Harvest {
    pub fn new(max_complexity: Option<u32>) -> Self {
        Self {
            max_complexity: max_complexity.unwrap_or(PLAN_COMPLEXITY),
            once: FxHashMap::default(),
            goals: 0,
        }
    }

    /// The features that this trace confirms. Later ones may confirm them again.
    pub fn gather(&mut self, trace: &Trace, rng: &mut Rng) -> Vec<Expr> {
        let middle = &trace.states[trace.states.len() / 2];
        let (sizes, mut features) = (Sizes::of(trace.task.instance(), middle), Vec::new());
        let has_objects = |atom| trace.task.instance().objects_of(atom).next().is_some();
        let goals = trace
            .goals()
            .into_iter()
            .filter(|&(atom, wanted)| wanted && has_objects(atom));
        for (goal, _) in rng.choose_multiple(goals, GOALS_PER_TRACE) {
            self.goals += 1;
            for stage in rng.choose_multiple(query::stages(trace, goal, &sizes), STAGES_PER_GOAL) {
                for achieved in std::iter::repeat_n(&stage.achieved, QUERIES_PER_ATOM).flatten() {
                    if let Some((concept, unmet)) = stage.draw(achieved, rng)
                        && self.is_confirmed(&concept)
                    {
                        features.extend(measures(concept, unmet));
                    }
                }
            }
        }
        features.retain(|feature| feature.complexity() <= self.max_complexity);
        features
    }

    fn is_confirmed(&mut self, concept: &Expr) -> bool {
        if concept.complexity() >= self.max_complexity {
            return false;
        }
        match self.once.get(concept) {
            Some(&goal) => goal != self.goals && self.once.remove(concept).is_some(),
            None => self.once.insert(concept.clone(), self.goals).is_some(),
        }
    }
}

/// Whether the concept is empty, and a count that falls as it grows.
fn measures(concept: Expr, unmet: Option<Expr>) -> [Expr; 2] {
    let outside = match unmet {
        Some(unmet) => apply(Op::ConceptDiff, [unmet, concept.clone()]),
        None => apply(Op::ConceptNot, [concept.clone()]),
    };
    [apply(Op::Empty, [concept]), apply(Op::Count, [outside])]
}
