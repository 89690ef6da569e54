//! Features from plans: "some unmet goal has reached this stage", and "so many have not".

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::build::{apply, unmet_concept};
use super::stage::{self, Drawn, Sizes};
use super::trace::Trace;
use crate::features::Expr;
use crate::features::expr::Op;
use crate::features::formula::{Builder, Conjunct};
use crate::learn::steering::{GOALS_PER_TRACE, PLAN_COMPLEXITY, QUERIES_PER_ATOM, STAGES_PER_GOAL};
use crate::task::{Model, Vocabulary};

/// Collects queries from plans. One that two goals give is no accident of one plan, and makes
/// features.
pub struct PlanFeatures {
    max_complexity: u32,
    /// The queries that have been drawn for one goal only, as features, each with the number of that goal.
    once: FxHashMap<Expr, u32>,
    goals: u32,
}

impl PlanFeatures {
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
            for stage in rng.choose_multiple(stage::stages(trace, goal, &sizes), STAGES_PER_GOAL) {
                for achieved in std::iter::repeat_n(&stage.achieved, QUERIES_PER_ATOM).flatten() {
                    if let Some(drawn) = stage.draw(achieved, rng) {
                        self.take(drawn, &trace.task.instance().vocabulary, &mut features);
                    }
                }
            }
        }
        features.retain(|feature| feature.complexity() <= self.max_complexity);
        features
    }

    /// Adds whether the query has an answer, and a count that falls as it gets more.
    fn take(&mut self, drawn: Drawn, vocabulary: &Vocabulary, features: &mut Vec<Expr>) {
        let Drawn { query, root, unmet } = drawn;
        let (conjuncts, is_wide) = (query.conjuncts(root), query.is_wide());
        let concept = query.concept(root, vocabulary);
        if is_wide || concept.is_none() {
            let any = Builder::new(vocabulary).any(&conjuncts);
            let among = unmet.map(|(predicate, position)| {
                let mut variables = Vec::from_iter(1..vocabulary.symbol(predicate).arity as u32);
                variables.insert(position.into(), 0);
                Conjunct::Unmet(predicate, variables)
            });
            if self.is_confirmed(&any) {
                features.extend([
                    any,
                    Builder::new(vocabulary).count(among.as_slice(), &conjuncts),
                ]);
            }
        }
        let Some(concept) = concept else { return };
        let none = apply(Op::Empty, [concept.clone()]);
        if self.is_confirmed(&none) {
            let outside = match unmet.map(|own| unmet_concept(vocabulary, own.0, own.1)) {
                Some(unmet) => apply(Op::ConceptDiff, [unmet, concept]),
                None => apply(Op::ConceptNot, [concept]),
            };
            features.extend([none, apply(Op::Count, [outside])]);
        }
    }

    fn is_confirmed(&mut self, feature: &Expr) -> bool {
        if feature.complexity() > self.max_complexity {
            return false;
        }
        match self.once.get(feature) {
            Some(&goal) => goal != self.goals && self.once.remove(feature).is_some(),
            None => self.once.insert(feature.clone(), self.goals).is_some(),
        }
    }
}
