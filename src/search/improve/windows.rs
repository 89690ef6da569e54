//! Plans stretches of a plan afresh with BFWS.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;

use crate::search::{Options, bfws_from, drop_needless};
use crate::support::Limits;
use crate::task::{Action, Atom, Model, Operators, Pacer, Plan, Root, State, Task, replay_within};

/// The states that BFWS may generate for each step of a window.
const STATES_PER_STEP: u64 = 400;
/// The work of a generated state, and of a step that is simulated, in the annealer's units.
const STATE_WORK: u64 = 150;

pub(super) struct Windows<'a> {
    pub task: &'a Task,
    /// If the task is STRIPS.
    pub operators: Option<Operators<'a>>,
    pub limits: &'a Limits,
    pub rng: Rng,
}

impl Windows<'_> {
    /// A plan that is no worse, after so much `work`.
    pub fn round(&mut self, plan: &Plan, mut work: u64) -> Plan {
        let mut plan = plan.clone();
        while work > 0 && !plan.actions.is_empty() && self.limits.check().is_ok() {
            // An old table would keep an operator for every step that it has ever seen.
            self.operators = Operators::new(self.task);
            let (steps, longest) = (plan.actions.len(), 4 << self.rng.u32(..6));
            let len = self.rng.usize(longest / 2..=longest).min(steps);
            let start = self.rng.usize(..=steps - len);
            let generated = self.replan(&mut plan, start..start + len).unwrap_or(0);
            let size = steps + self.task.instance().objects.len();
            work = work.saturating_sub(STATE_WORK * (generated + size as u64));
        }
        plan
    }

    /// Gives the number of states generated, or `None` at a limit.
    fn replan(&mut self, plan: &mut Plan, window: Range<usize>) -> Option<u64> {
        let (task, pacer) = (self.task, Pacer::new(self.limits));
        let mut root = Root::new(task.generator(), task.instance(), &task.initial_state());
        let mut after = |actions: &[Action]| {
            (actions.iter()).try_for_each(|action| root.take(action, &pacer).map(drop))?;
            Some(root.state())
        };
        let (before, rest) = (&plan.actions[..window.start], &plan.actions[window.end..]);
        let (from, to) = (after(before)?, after(&plan.actions[window.clone()])?);
        let literals = self.regressed(rest).unwrap_or_else(|| exactly(&from, &to));
        let goal = (!rest.is_empty()).then_some(&literals[..]);
        let options = Options {
            seed: self.rng.u64(..),
            limits: self.limits.clone(),
            max_generated: Some(STATES_PER_STEP * window.len() as u64),
            ..Options::default()
        };
        let run = bfws_from(task, &from, goal, &options);
        if run.is_solved() {
            let piece = drop_needless(task, &from, goal, &run.plan, self.limits);
            let actions = [before, piece.actions(), rest].concat();
            let (candidate, new) = (
                Plan { actions },
                window.start..window.start + piece.actions.len(),
            );
            let rank = (self.rank(&candidate, new), self.rank(plan, window));
            if matches!(rank, (Some(new), Some(old)) if new <= old) {
                *plan = candidate;
            }
        }
        Some(run.generated)
    }

    /// What must hold for the rest of a plan to reach the goal.
    fn regressed(&mut self, rest: &[Action]) -> Option<Vec<(Atom, bool)>> {
        let operators = self.operators.as_mut()?;
        let mut literals: BTreeMap<Atom, bool> =
            self.task.instance().goals.iter().copied().collect();
        for action in rest.iter().rev() {
            let id = operators.of(action)?;
            let own = operators.get(id);
            for &atom in own.adds.iter().chain(own.deletes) {
                literals.remove(&operators.atom(atom));
            }
            literals.extend(own.needs.iter().map(|&atom| (operators.atom(atom), true)));
            literals.extend(
                own.forbids
                    .iter()
                    .map(|&atom| (operators.atom(atom), false)),
            );
        }
        Some(literals.into_iter().collect())
    }

    /// The cost and length of the window, or beyond STRIPS of the whole plan if that is valid.
    fn rank(&mut self, plan: &Plan, window: Range<usize>) -> Option<(f64, usize)> {
        let Some(operators) = &mut self.operators else {
            return Some((
                replay_within(self.task, plan, self.limits).ok()?.ok()?.cost,
                plan.actions.len(),
            ));
        };
        let actions = &plan.actions[window];
        let cost = |action| operators.of(action).map(|id| operators.get(id).cost);
        let cost = actions.iter().map(cost).sum::<Option<f64>>()?;
        Some((cost, actions.len()))
    }
}

/// The atoms of `to`, and the absence of those that only `from` has.
fn exactly(from: &State, to: &State) -> Vec<(Atom, bool)> {
    let gone = from.atoms().iter().filter(|&&atom| !to.contains(atom));
    let literals = to.atoms().iter().map(|&atom| (atom, true));
    literals.chain(gone.map(|&atom| (atom, false))).collect()
}
