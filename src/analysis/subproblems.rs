//! Rules read as a sketch on one problem: sketch width (Def. 35) and serialized width (Def. 21).

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::width::widest;
use super::{Error, Holds, Policy, TupleGraph, Witness};
use crate::search::Order;
use crate::sketch::Scope;

/// The largest width among a set of subproblems.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Width {
    /// The width, or `None` if it is above the limit that was given.
    pub value: Option<usize>,
    /// The first state whose subproblem is that wide, and its nearest subgoal. Absent at width 0.
    pub witness: Option<Witness>,
}

impl Policy<'_> {
    /// Def. 35: the largest width of the subproblems that lead from a state to a goal state or to
    /// a state that a rule accepts.
    ///
    /// Dead ends are left out, since no sketch can serve them. `check` tells whether the
    /// sketch keeps away from them.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn sketch_width(&self, max_width: usize) -> Result<Width, Error> {
        self.width_within(Scope::All, max_width)
    }

    pub(super) fn width_within(&self, scope: Scope, max_width: usize) -> Result<Width, Error> {
        self.width_at(
            &self.open_states(scope)?,
            |root| self.subgoals(root),
            max_width,
        )
    }

    /// Whether the subproblems that the rules can lead to have at most this width, and none ends in
    /// a dead end. If the rules terminate, SIW_R then solves the problem in every order.
    pub(crate) fn is_reached_within(&self, width: usize) -> Result<bool, Error> {
        Ok(self.safe_within(Scope::Reached)?.is_ok()
            && self.width_within(Scope::Reached, width)?.value.is_some())
    }

    /// Whether no nearest subgoal of a solvable state is a dead end.
    pub(super) fn safe_within(&self, scope: Scope) -> Result<Holds, Error> {
        let problem = self.problem;
        if problem.dead_ends() == 0 {
            return Ok(Ok(()));
        }
        let trap = |ball: &mut TupleGraph<'_>, root| {
            problem.limits.check().ok()?;
            let subgoals = nearest(ball, root, self.subgoals(root));
            Some([
                root,
                subgoals
                    .into_iter()
                    .find(|&state| problem.is_dead_end(state))?,
            ])
        };
        let traps = self
            .open_states(scope)?
            .into_par_iter()
            .map_init(|| self.ball(), trap);
        let first = traps.find_map_first(|pair| pair);
        problem.limits.check()?;
        let reason = "state 1 is solvable, but its nearest subgoal state 2 is a dead end";
        Ok(first.map_or(Ok(()), |pair| Err(self.witness(reason, &pair))))
    }

    /// Def. 21: the largest width of the subproblems that `order` cuts the problem into (Def. 20).
    /// The order must be over the features of this policy.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn serialized_width(&self, order: &Order, max_width: usize) -> Result<Width, Error> {
        let (problem, mut ball) = (self.problem, self.ball());
        let is_open = |&state: &u32| !problem.space.is_goal(state);
        let mut below = FxHashMap::default();
        let mut roots: IndexSet<u32> = [0].into_iter().filter(is_open).collect();
        let mut next = 0;
        while let Some(&root) = roots.get_index(next) {
            problem.limits.check()?;
            let values = self.values(root);
            let lower = below.entry(values).or_insert_with(|| order.below(values));
            let is_target =
                |state| problem.space.is_goal(state) || lower.contains(self.values(state));
            roots.extend(
                nearest(&mut ball, root, is_target)
                    .into_iter()
                    .filter(is_open),
            );
            next += 1;
        }
        let targets = |root| {
            let lower = &below[self.values(root)];
            move |state| problem.space.is_goal(state) || lower.contains(self.values(state))
        };
        self.width_at(&Vec::from_iter(roots), targets, max_width)
    }

    /// The solvable states of the scope that are not goal states.
    fn open_states(&self, scope: Scope) -> Result<Vec<u32>, Error> {
        let is_open = |&state: &u32| self.problem.space.goal_distance(state) > Some(0);
        if scope == Scope::All {
            return Ok(self.problem.ids().filter(is_open).collect());
        }
        let mut reached: IndexSet<u32> = [0].into_iter().filter(is_open).collect();
        let (mut ball, mut next) = (self.ball(), 0);
        while let Some(&root) = reached.get_index(next) {
            self.problem.limits.check()?;
            let subgoals = nearest(&mut ball, root, self.subgoals(root));
            reached.extend(subgoals.into_iter().filter(is_open));
            next += 1;
        }
        Ok(reached.into_iter().collect())
    }

    fn subgoals(&self, root: u32) -> impl Fn(u32) -> bool {
        move |state| self.problem.space.is_goal(state) || self.accepts(root, state)
    }

    /// A tuple graph without tuples, which serves for distances.
    fn ball(&self) -> TupleGraph<'_> {
        TupleGraph::new(&self.problem.space.graph, 0)
    }

    fn width_at<T: Fn(u32) -> bool>(
        &self,
        roots: &[u32],
        targets: impl Fn(u32) -> T + Sync,
        max_width: usize,
    ) -> Result<Width, Error> {
        let problem = self.problem;
        let (value, hardest) = widest(
            &problem.space.graph,
            roots,
            &targets,
            max_width,
            &problem.limits,
        )?;
        let witness = hardest.map(|root| {
            let mut ball = self.ball();
            let Some(&subgoal) = nearest(&mut ball, root, targets(root)).first() else {
                return self.witness("a subproblem starts in this dead end, and has no solution", &[root]);
            };
            let steps = ball.nearest(targets(root)).unwrap_or(0);
            let width = value.map_or_else(|| format!("above {max_width}"), |k| k.to_string());
            let reason = format!(
                "the subproblem from state 1 has width {width}; state 2, {steps} steps away, is a nearest subgoal"
            );
            self.witness(reason, &[root, subgoal])
        });
        Ok(Width { value, witness })
    }
}

/// The targets at the least distance from `root`.
fn nearest(ball: &mut TupleGraph<'_>, root: u32, is_target: impl Fn(u32) -> bool) -> Vec<u32> {
    ball.reset(root);
    let states = ball
        .nearest(&is_target)
        .map_or(&[][..], |distance| ball.states(distance));
    states
        .iter()
        .copied()
        .filter(|&state| is_target(state))
        .collect()
}
