//! Features from plans: "some unmet goal has reached this stage", and "so many have not".

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::stage::{self, Drawn};
use super::trace::Trace;
use crate::features::Expr;
use crate::features::formula::{Builder, Conjunct};
use crate::learn::steering::{GOALS_PER_TRACE, PLAN_COMPLEXITY, QUERIES_PER_ATOM, STAGES_PER_GOAL};
use crate::task::{Model, Vocabulary};

/// Collects queries from plans. One that two goals give is no accident of one plan, and makes
/// features.
pub struct PlanFeatures {
    max_complexity: u32,
    /// Whether features may speak of negated goals and of options.
    counts_goals: bool,
    /// The queries that have been drawn for one goal only, each with the number of that goal.
    once: FxHashMap<Vec<Conjunct>, u32>,
    goals: u32,
}

impl PlanFeatures {
    pub fn new(max_complexity: Option<u32>, counts_goals: bool) -> Self {
        Self {
            counts_goals,
            max_complexity: max_complexity.unwrap_or(PLAN_COMPLEXITY),
            once: FxHashMap::default(),
            goals: 0,
        }
    }

    /// The features that this trace confirms. Later ones may confirm them again.
    pub fn gather(&mut self, trace: &Trace, rng: &mut Rng) -> Vec<Expr> {
        let mut features = Vec::new();
        let has_objects = |atom| trace.task.instance().objects_of(atom).next().is_some();
        let is_plain = |goal: &(_, bool)| goal.1 && trace.task.instance().goals.contains(goal);
        let goals = trace
            .goals()
            .into_iter()
            .filter(|goal| has_objects(goal.0) && (self.counts_goals || is_plain(goal)));
        for goal in rng.choose_multiple(goals, GOALS_PER_TRACE) {
            self.goals += 1;
            for stage in rng.choose_multiple(stage::stages(trace, goal), STAGES_PER_GOAL) {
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
        let conjuncts = query.conjuncts(root);
        if !self.is_confirmed(&conjuncts) {
            return;
        }
        let among = unmet.map(|(predicate, position)| {
            let mut variables = Vec::from_iter(1..vocabulary.symbol(predicate).arity as u32);
            variables.insert(position.into(), 0);
            Conjunct::Unmet(predicate, variables)
        });
        features.extend([
            Builder::new(vocabulary).any(&conjuncts),
            Builder::new(vocabulary).count(among.as_slice(), &conjuncts),
        ]);
    }

    fn is_confirmed(&mut self, query: &[Conjunct]) -> bool {
        match self.once.get(query) {
            Some(&goal) => goal != self.goals && self.once.remove(query).is_some(),
            None => self.once.insert(query.to_vec(), self.goals).is_some(),
        }
    }
}
