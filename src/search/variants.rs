//! The paper's other searches on any model: IW_Φ, SIW_Φ, and rules run as a policy.

use rustc_hash::FxHashSet;

use super::breadth_first::search;
use super::effort::Effort;
use super::expander::Expander;
use super::serialize::{self, Walker};
use super::{Novelty, Options, Order, Run};
use crate::features::{Evaluator, Value};
use crate::sketch::{Rule, Sketch};
use crate::support::{InputError, Limit};
use crate::task::{Model, State};

/// IW_Φ (Thm. 12): a breadth-first search that prunes each state whose valuation of the sketch's
/// features it has seen before. The rules play no part.
///
/// # Errors
///
/// If a feature names something that the model lacks.
pub fn iw_phi(
    model: &dyn Model,
    sketch: &Sketch,
    options: &Options,
) -> Result<Run<Vec<State>>, InputError> {
    let evaluator = Evaluator::new(&sketch.features, model.instance())?.within(&options.limits);
    let walker = Variant::new(model, &evaluator, Step::NewValuations, options);
    Ok(serialize::walk(
        walker,
        &[],
        0..=0,
        options,
        &mut Effort::of(options),
    ))
}

/// SIW_Φ (Thm. 22): goes by IW to a goal state or to a state whose valuation precedes the current
/// one in `order`, and repeats. `order` must have been made from `sketch`.
///
/// # Errors
///
/// If a feature names something that the model lacks.
pub fn siw_phi(
    model: &dyn Model,
    sketch: &Sketch,
    order: &Order,
    options: &Options,
) -> Result<Run<Vec<State>>, InputError> {
    let evaluator = Evaluator::new(&sketch.features, model.instance())?.within(&options.limits);
    let start = || Variant::new(model, &evaluator, Step::Descend(order), options);
    Ok(serialize::siw_r(start, order.rules(), options))
}

/// Follows the rules as a policy (Def. 6): each step takes the first transition that is compatible
/// with a rule. Unlike SIW_R at width 0, it does not enter a goal state unless a rule allows it.
///
/// # Errors
///
/// If a feature names something that the model lacks.
pub fn follow_policy(
    model: &dyn Model,
    sketch: &Sketch,
    options: &Options,
) -> Result<Run<Vec<State>>, InputError> {
    let evaluator = Evaluator::new(&sketch.features, model.instance())?.within(&options.limits);
    let rules = &sketch.rules;
    let walker = Variant::new(model, &evaluator, Step::Compatible(rules), options);
    Ok(serialize::walk(
        walker,
        rules,
        0..=0,
        options,
        &mut Effort::of(options),
    ))
}

/// How to get from one subgoal to the next.
#[derive(Clone, Copy)]
enum Step<'a> {
    NewValuations,
    Descend(&'a Order),
    Compatible(&'a [Rule]),
}

struct Variant<'a> {
    model: &'a dyn Model,
    expander: Expander<'a>,
    evaluator: &'a Evaluator<'a>,
    step: Step<'a>,
    /// The states before `state`.
    path: Vec<State>,
    state: State,
}

type Path = Result<Option<Vec<State>>, Limit>;

impl<'a> Variant<'a> {
    fn new(
        model: &'a dyn Model,
        evaluator: &'a Evaluator<'a>,
        step: Step<'a>,
        options: &'a Options,
    ) -> Self {
        Self {
            model,
            expander: Expander::of(model, options),
            evaluator,
            step,
            path: Vec::new(),
            state: model.initial_state(),
        }
    }

    fn by_new_valuations(&self, effort: &mut Effort) -> Path {
        let mut seen = FxHashSet::default();
        // Only novel states are tested, so the goal counts as one more feature.
        let novel = |state: &State| {
            let values = self.evaluator.values(state);
            let bytes = seen.len() * (size_of_val(&values) + size_of_val(&values[..]));
            (seen.insert(values) || self.model.is_goal(state), bytes)
        };
        let is_goal = |state: &State, _| self.model.is_goal(state);
        search(self.expander, &self.state, novel, is_goal, effort)
    }

    fn descend(&self, order: &Order, k: usize, effort: &mut Effort) -> Path {
        let below = order.below(&self.values());
        let mut novelty = Novelty::new(k, self.model.instance());
        search(
            self.expander,
            &self.state,
            |state| (novelty.insert(state), novelty.bytes()),
            |state, _| self.model.is_goal(state) || below.contains(&self.evaluator.values(state)),
            effort,
        )
    }

    fn by_compatible_transition(&self, rules: &[Rule], effort: &mut Effort) -> Path {
        let before = self.values();
        let is_compatible = |state: &State, _| {
            let after = self.evaluator.values(state);
            rules.iter().any(|rule| rule.accepts(&before, &after))
        };
        search(
            self.expander,
            &self.state,
            |_| (false, 0),
            is_compatible,
            effort,
        )
    }
}

impl Walker for Variant<'_> {
    type Plan = Vec<State>;
    type Key = State;

    fn state(&self) -> State {
        self.state.clone()
    }

    fn key(&self) -> State {
        self.state()
    }

    fn values(&self) -> Vec<Value> {
        self.evaluator.values(&self.state)
    }

    fn is_goal(&self) -> bool {
        self.model.is_goal(&self.state)
    }

    fn advance(&mut self, k: usize, effort: &mut Effort) -> Result<Option<usize>, Limit> {
        let path = match self.step {
            Step::NewValuations => self.by_new_valuations(effort),
            Step::Descend(order) => self.descend(order, k, effort),
            Step::Compatible(rules) => self.by_compatible_transition(rules, effort),
        }?;
        // The evaluator may have given up on the way.
        effort.limits.check()?;
        Ok(path.map(|path| {
            let steps = path.len() - 1;
            for state in path.into_iter().skip(1) {
                self.path.push(std::mem::replace(&mut self.state, state));
            }
            steps
        }))
    }

    fn take_tested(&mut self) -> Vec<(State, u32)> {
        Vec::new()
    }

    fn into_plan(mut self) -> Vec<State> {
        self.path.push(self.state);
        self.path
    }
}
