//! The planner as an oracle. It gives hints and features from plans: first from the start of
//! some problems, and then from wherever a run sticks.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::hints::Hints;
use super::subgoals::{Ordered, Subgoals};
use crate::features::{Evaluator, Expr};
use crate::learn::options::{Options, Training};
use crate::learn::plans::{PlanFeatures, Planned, Planner, Trace};
use crate::learn::steering::{
    CHAIN_GOALS, FIRST_PROBLEMS, FIRST_TRACES, HINT_WEIGHT, HINTS_PER_TRACE, MAX_WEIGHT,
    PLAN_STATES, PLANS_WHEN_STUCK, STUCK_WEIGHT, TRACE_STEPS,
};
use crate::learn::training::Setting;
use crate::learn::work;
use crate::sketch::Sketch;
use crate::support::Limit;
use crate::task::{Model, Plan, State, Task};

pub struct Oracle<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    pub hints: Hints,
    /// The features that plans have confirmed since they were last taken.
    pub features: Vec<Expr>,
    plan_features: PlanFeatures,
    /// Whether meeting one goal after another has failed. Then only a whole plan shows that a state
    /// is worth going to.
    has_dead_ends: bool,
    /// What the planner made of a state of a problem.
    planned: FxHashMap<(usize, State), Planned>,
    /// The hints that were made when a run stuck in a state of a problem.
    blamed: FxHashMap<(usize, State), Vec<usize>>,
    rng: Rng,
}

impl<'a> Oracle<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, seed: u64) -> Self {
        Self {
            setting,
            options,
            hints: Hints::default(),
            features: Vec::new(),
            plan_features: PlanFeatures::new(
                options.max_complexity,
                options.grammar.counts_goals(),
            ),
            has_dead_ends: false,
            planned: FxHashMap::default(),
            blamed: FxHashMap::default(),
            rng: Rng::with_seed(seed),
        }
    }

    fn planner(&self, task: &'a Task) -> Planner<'a> {
        Planner {
            task,
            limits: &self.options.limits,
        }
    }

    /// Learns from plans for some of the smaller problems.
    pub fn begin(&mut self, tasks: &[(usize, &'a Task)]) -> Result<(), Limit> {
        let smaller = &tasks[..tasks.len().min(FIRST_PROBLEMS.max(tasks.len() * 2 / 3))];
        let chosen: Vec<_> = smaller
            .iter()
            .step_by(smaller.len().div_ceil(FIRST_PROBLEMS).max(1))
            .collect();
        let mut chains = Vec::new();
        for &&(problem, task) in &chosen {
            let chain = self.planner(task).goal_by_goal(
                &task.initial_state(),
                CHAIN_GOALS,
                &mut self.rng,
            )?;
            if chain.has_halted && !self.has_dead_ends {
                let plan = self.whole_plan(problem, task, &chain.end)?;
                self.has_dead_ends = plan.is_none()
                    && self
                        .whole_plan(problem, task, &task.initial_state())?
                        .is_some();
            }
            chains.push(chain);
        }
        tracing::debug!(self.has_dead_ends, "made the first plans");
        for (&&(problem, task), chain) in chosen.iter().zip(chains) {
            let start = task.initial_state();
            let mut pieces = self
                .rng
                .choose_multiple(chain.pieces, FIRST_TRACES.div_ceil(chosen.len()));
            if (chain.has_halted && self.has_dead_ends) || pieces.is_empty() {
                pieces.clear();
                pieces.extend(
                    self.whole_plan(problem, task, &start)?
                        .map(|plan| (start, plan)),
                );
            }
            for (from, plan) in pieces {
                self.learn_from(&trace(task, &from, &plan), HINT_WEIGHT)?;
            }
        }
        Ok(())
    }

    /// A given plan, or one that BFWS finds.
    fn whole_plan(
        &mut self,
        problem: usize,
        task: &'a Task,
        from: &State,
    ) -> Result<Option<Plan>, Limit> {
        if let Some(Training::Task { plans, .. }) = self.setting.training.get(problem)
            && let Some(plan) = plans.first().filter(|_| *from == task.initial_state())
        {
            return Ok(Some(plan.clone()));
        }
        let (key, planner) = ((problem, from.clone()), self.planner(task));
        if !self.planned.contains_key(&key) {
            let planned = match planner.is_plainly_dead(from)? {
                true => Planned::NoPlan,
                false => planner.whole(from, PLAN_STATES)?,
            };
            self.planned.insert(key.clone(), planned);
        }
        Ok(match &self.planned[&key] {
            Planned::Plan(plan) => Some(plan.clone()),
            Planned::NoPlan | Planned::GaveUp => None,
        })
    }

    /// Takes features from the trace, and a hint from the start of each stretch of like steps.
    /// Returns the hints.
    fn learn_from(&mut self, trace: &Trace, weight: u32) -> Result<Vec<usize>, Limit> {
        if self.options.grammar.from_plans {
            self.features
                .extend(self.plan_features.gather(trace, &mut self.rng));
            self.options
                .limits
                .spend(work::REGRESSION * trace.steps.len().min(TRACE_STEPS) as u64);
        }
        let (ordered, steps, mut hints) = (Ordered::new(trace), &trace.steps, Vec::new());
        let turns = (0..steps.len())
            .filter(|&i| i == 0 || steps[i - 1].action.schema != steps[i].action.schema);
        for i in self.rng.choose_multiple(turns, HINTS_PER_TRACE) {
            if let Some(subgoals) = ordered.subgoals(i, &mut self.rng, &self.options.limits)? {
                hints.extend(self.hints.add_subgoals(
                    trace.task.instance(),
                    &trace.states[i],
                    &subgoals,
                    weight,
                ));
            }
        }
        Ok(hints)
    }

    /// Learns from a run of the sketch that went through `way` and stuck at its end. Says whether
    /// there was anything to learn.
    pub fn correct(
        &mut self,
        problem: usize,
        task: &'a Task,
        way: &[State],
        sketch: &Sketch,
    ) -> Result<bool, Limit> {
        let stuck = &way[way.len() - 1];
        let key = (problem, stuck.clone());
        if let Some(hints) = self.blamed.get(&key) {
            for &index in hints {
                let hint = &mut self.hints.list[index];
                hint.weight = (2 * hint.weight).min(MAX_WEIGHT);
            }
            // A state can be reached by many ways, and another plan may suit the features better.
            if hints.is_empty() || self.rng.u8(..3) > 0 {
                return Ok(!hints.is_empty());
            }
        }
        let mut plans = Vec::new();
        if !self.has_dead_ends && !self.planner(task).is_plainly_dead(stuck)? {
            plans = self
                .planner(task)
                .one_more_goal(stuck, PLANS_WHEN_STUCK, &mut self.rng)?;
        }
        if plans.is_empty() {
            plans.extend(self.whole_plan(problem, task, stuck)?);
        }
        let hints = match plans.is_empty() {
            false => self.show_way_on(task, stuck, &plans, sketch)?,
            true => self.show_dead_end(problem, task, way)?,
        };
        let has_taught = !hints.is_empty();
        self.blamed.entry(key).or_default().extend(hints);
        Ok(has_taught)
    }

    fn show_way_on(
        &mut self,
        task: &Task,
        stuck: &State,
        plans: &[Plan],
        sketch: &Sketch,
    ) -> Result<Vec<usize>, Limit> {
        let traces: Vec<Trace> = plans.iter().map(|plan| trace(task, stuck, plan)).collect();
        let evaluator = Evaluator::new(sketch.features(), task.instance())
            .expect("they are from this vocabulary");
        let (mut all, before) = (Subgoals::default(), evaluator.values(stuck));
        // The search has missed any state that the sketch accepts, so that one is out of its reach.
        let is_in_reach = |state: &State| {
            sketch
                .accepting_rule(&before, &evaluator.values(state))
                .is_none()
        };
        for trace in &traces {
            let own = Ordered::new(trace)
                .subgoals(0, &mut self.rng, &self.options.limits)?
                .unwrap_or_default();
            for state in own.states.into_iter().rev().filter(is_in_reach) {
                if !all.states.contains(&state) {
                    all.states.push(state);
                }
            }
        }
        // A feature that only moves the run on to the next place where it sticks is no cure, so
        // the rest of the way gains weight too.
        let mut hints = self.learn_from(&traces[0], 2 * HINT_WEIGHT)?;
        hints.extend(
            self.hints
                .add_subgoals(task.instance(), stuck, &all, STUCK_WEIGHT),
        );
        Ok(hints)
    }

    /// Finds by bisection the last subgoal from which the planner finds a plan, and blames the step
    /// after it. That the planner then fails is no proof, but a hint need not be true.
    fn show_dead_end(
        &mut self,
        problem: usize,
        task: &'a Task,
        way: &[State],
    ) -> Result<Vec<usize>, Limit> {
        let (mut alive, mut dead, mut plan) = (0, way.len() - 1, None);
        while dead - alive > 1 {
            let middle = alive.midpoint(dead);
            match self.whole_plan(problem, task, &way[middle])? {
                Some(found) => (alive, plan) = (middle, Some(found)),
                None => dead = middle,
            }
        }
        if plan.is_none() && dead > 0 {
            plan = self.whole_plan(problem, task, &way[0])?;
        }
        let Some(plan) = plan else {
            return Ok(Vec::new());
        };
        self.has_dead_ends = true;
        self.learn_from(&trace(task, &way[alive], &plan), HINT_WEIGHT)?;
        Ok(vec![self.hints.add_dead_end(
            task.instance(),
            &way[alive..=dead],
            STUCK_WEIGHT,
        )])
    }
}

/// The trace of a plan, or of the start of a long one: up to the first goal after so many steps.
fn trace<'a>(task: &'a Task, from: &State, plan: &Plan) -> Trace<'a> {
    let mut trace = Trace::new(task, from, plan);
    let goals = &task.instance().goals;
    if let Some(last) = (TRACE_STEPS..trace.steps.len()).find(|&i| trace.steps[i].serves(goals)) {
        trace.steps.truncate(last + 1);
        trace.states.truncate(last + 2);
    }
    trace
}
