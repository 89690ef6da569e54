//! IW(k) and SIW_R for any [`Model`], on whole states and straight from their definitions.
//!
//! They serve simulators that have no PDDL. Their runs give the states along the way as the plan.

use super::breadth_first::search;
use super::effort::Effort;
use super::expander::Expander;
use super::serialize::{self, Walker};
use super::{Novelty, Options, Record, Run};
use crate::features::{Evaluator, Value};
use crate::sketch::{Rule, Sketch};
use crate::support::{InputError, Limit};
use crate::task::{Model, State};

/// IW(k): finds a shortest path to the goal if the problem has width at most `k` (Thm. 2).
pub fn iw(model: &dyn Model, k: usize, options: &Options) -> Run<Vec<State>> {
    let walker = Plain::new(model, &model.initial_state(), None, &[], options);
    serialize::walk(walker, &[], k..=k, options, &mut Effort::of(options))
}

/// SIW_R: goes from subgoal to subgoal of the sketch, each found by IW up to `options.max_width`.
///
/// # Errors
/// If a feature names something that the model lacks.
pub fn siw_r(
    model: &dyn Model,
    sketch: &Sketch,
    options: &Options,
) -> Result<Run<Vec<State>>, InputError> {
    siw_r_from(model, &model.initial_state(), sketch, options)
}

/// [`siw_r`] from another state than the initial one.
///
/// # Errors
/// If a feature names something that the model lacks.
pub(crate) fn siw_r_from(
    model: &dyn Model,
    from: &State,
    sketch: &Sketch,
    options: &Options,
) -> Result<Run<Vec<State>>, InputError> {
    let evaluator = Evaluator::new(&sketch.features, model.instance())?;
    let start = || Plain::new(model, from, Some(&evaluator), &sketch.rules, options);
    Ok(serialize::siw_r(start, &sketch.rules, options))
}

struct Plain<'a> {
    model: &'a dyn Model,
    expander: Expander<'a>,
    evaluator: Option<&'a Evaluator<'a>>,
    rules: &'a [Rule],
    options: &'a Options,
    /// The states before `state`.
    path: Vec<State>,
    state: State,
    tested: Vec<(State, u32)>,
}

impl<'a> Plain<'a> {
    fn new(
        model: &'a dyn Model,
        from: &State,
        evaluator: Option<&'a Evaluator<'a>>,
        rules: &'a [Rule],
        options: &'a Options,
    ) -> Self {
        Self {
            model,
            expander: Expander::of(model, options),
            evaluator,
            rules,
            options,
            path: Vec::new(),
            state: from.clone(),
            tested: Vec::new(),
        }
    }

    fn values_in(&self, state: &State) -> Vec<Value> {
        self.evaluator
            .map_or_else(Vec::new, |evaluator| evaluator.values(state))
    }
}

impl Walker for Plain<'_> {
    type Plan = Vec<State>;
    type Key = State;

    fn state(&self) -> State {
        self.state.clone()
    }

    fn key(&self) -> State {
        self.state()
    }

    fn values(&self) -> Vec<Value> {
        self.values_in(&self.state)
    }

    fn is_goal(&self) -> bool {
        self.model.is_goal(&self.state)
    }

    fn advance(&mut self, k: usize, effort: &mut Effort) -> Result<Option<usize>, Limit> {
        let before = self.values();
        let (mut novelty, mut tested) = (Novelty::new(k, self.model.instance()), Vec::new());
        let is_target = |state: &State, depth| {
            if self.options.record == Record::Tested {
                tested.push((state.clone(), depth));
            }
            let after = self.values_in(state);
            self.model.is_goal(state) || self.rules.iter().any(|rule| rule.accepts(&before, &after))
        };
        let path = search(
            self.expander,
            &self.state,
            |state| (novelty.insert(state), novelty.bytes()),
            is_target,
            effort,
        )?;
        self.tested = tested;
        Ok(path.map(|path| {
            let steps = path.len() - 1;
            self.tested.retain(|&(_, depth)| (depth as usize) < steps);
            for state in path.into_iter().skip(1) {
                self.path.push(std::mem::replace(&mut self.state, state));
            }
            steps
        }))
    }

    fn take_tested(&mut self) -> Vec<(State, u32)> {
        std::mem::take(&mut self.tested)
    }

    fn into_plan(mut self) -> Vec<State> {
        self.path.push(self.state);
        self.path
    }
}
