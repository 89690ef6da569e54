//! Drops needless actions from a plan.

use rustc_hash::FxHashMap;

use super::goal::{Goal, Literals};
use crate::support::{Limit, Limits};
use crate::task::{Action, Atom, Change, Model, Pacer, Plan, Root, State, Task};

/// A valid plan without those of its actions that it can do without.
///
/// From first to last, each action is left out together with the later ones that then cannot be
/// applied, and they stay out if the goal is still reached. At a limit, the rest of the plan stays
/// as it is.
pub fn shorten(task: &Task, plan: &Plan, limits: &Limits) -> Plan {
    drop_needless(task, &task.initial_state(), None, plan, limits)
}

/// [`shorten`] for a plan from any state, to these literals or else to the task's goal.
pub(crate) fn drop_needless(
    task: &Task,
    from: &State,
    goal: Literals,
    plan: &Plan,
    limits: &Limits,
) -> Plan {
    drop_within(task, from, goal, plan, u64::MAX, limits)
}

/// [`drop_needless`], which starts no more trials once they have taken `budget` steps.
pub(super) fn drop_within(
    task: &Task,
    from: &State,
    goal: Literals,
    plan: &Plan,
    mut budget: u64,
    limits: &Limits,
) -> Plan {
    let pacer = Pacer::new(limits);
    let mut simulation = Simulation::new(task, from, Goal::new(task, goal), &pacer);
    let mut steps = simulation.steps(plan);
    for first in 0..steps.len() {
        if steps[first].is_dropped {
            continue;
        }
        let start = simulation.history.len();
        let Ok(needless) = simulation.try_without(&steps[first..]) else {
            break;
        };
        budget = budget.saturating_sub((simulation.history.len() - start) as u64);
        simulation.rewind(start);
        if needless.is_empty() {
            simulation.apply(steps[first].action);
        }
        for offset in needless {
            steps[first + offset].is_dropped = true;
        }
        if budget == 0 {
            break;
        }
    }
    steps.retain(|step| !step.is_dropped);
    steps.iter().map(|step| step.action.clone()).collect()
}

struct Step<'p> {
    action: &'p Action,
    /// The goal's literals that no later step changes. A trial in which one is false here is over.
    settles: Vec<(Atom, bool)>,
    is_dropped: bool,
}

/// A state that can take steps and take them back.
struct Simulation<'a> {
    goal: Goal<'a>,
    pacer: &'a Pacer<'a>,
    root: Root<'a>,
    history: Vec<Change>,
}

impl<'a> Simulation<'a> {
    fn new(task: &'a Task, from: &State, goal: Goal<'a>, pacer: &'a Pacer<'a>) -> Self {
        let root = Root::new(task.generator(), task.instance(), from);
        Self {
            goal,
            pacer,
            root,
            history: Vec::new(),
        }
    }

    fn steps<'p>(&mut self, plan: &'p Plan) -> Vec<Step<'p>> {
        let mut steps = Vec::new();
        for action in &plan.actions {
            self.apply(action);
            steps.push(Step {
                action,
                settles: Vec::new(),
                is_dropped: false,
            });
        }
        let mut goals: FxHashMap<Atom, bool> = self.goal.literals.iter().copied().collect();
        for (step, change) in steps.iter_mut().zip(&self.history).rev() {
            step.settles.extend(
                change
                    .get()
                    .atoms()
                    .filter_map(|atom| goals.remove_entry(atom)),
            );
        }
        self.rewind(0);
        steps
    }

    /// The offsets of the steps that fall away with the first one; none if the goal needs it.
    fn try_without(&mut self, steps: &[Step]) -> Result<Vec<usize>, Limit> {
        let mut needless = Vec::new();
        for (offset, step) in steps.iter().enumerate() {
            if !step.is_dropped && (offset == 0 || !self.apply(step.action)) {
                needless.push(offset);
            }
            let holds = |&(atom, wanted): &(Atom, bool)| self.root.contains(atom) == wanted;
            if self.pacer.tick() || !step.settles.iter().all(holds) {
                return self.pacer.result().map(|()| Vec::new());
            }
        }
        let is_goal = self.goal.is_met(&self.root, self.pacer);
        self.pacer
            .result()
            .map(|()| if is_goal { needless } else { Vec::new() })
    }

    /// Applies the action, if it is applicable.
    fn apply(&mut self, action: &Action) -> bool {
        let change = self.root.take(action, self.pacer);
        change.map(|change| self.history.push(change)).is_some()
    }

    fn rewind(&mut self, steps: usize) {
        for change in self.history.drain(steps..).rev() {
            self.root.commit(change.get().reversed());
        }
    }
}
