//! Which later steps of a plan IW(1) can take as one subproblem.

use fastrand::Rng;

use super::tree;
use crate::learn::plans::{Literal, Trace};
use crate::learn::sets::sorted;
use crate::learn::steering::{ASIDES, MAX_SUBGOALS};
use crate::support::{Limit, Limits};
use crate::task::{Model, State};

/// Steps are sets of bits, so this many are looked at from one state.
const HORIZON: usize = u128::BITS as usize;

/// The states that a sketch might make the subgoal of one state of a plan.
#[derive(Default)]
pub struct Subgoals {
    /// IW(1) tests these.
    pub states: Vec<State>,
    /// Some other states that IW(1) tests, which achieve nothing that the plan needs.
    pub asides: Vec<State>,
}

/// A plan as a partial order.
pub struct Ordered<'a> {
    trace: &'a Trace<'a>,
    /// For each state, what the rest of the plan needs.
    needed: Vec<Vec<Literal>>,
    /// For each step, the earlier ones that it cannot pass.
    after: Vec<Vec<usize>>,
}

impl<'a> Ordered<'a> {
    pub fn new(trace: &'a Trace<'a>) -> Self {
        let (needed, steps) = (trace.regress(trace.goals()), &trace.steps);
        let after = steps.iter().enumerate().map(|(j, step)| {
            let kept: Vec<Literal> = step
                .gives
                .iter()
                .copied()
                .filter(|own| needed[j + 1].contains(own))
                .collect();
            let blocks = |&i: &usize| {
                steps[i].serves(&step.needs)
                    || step.spoils(&steps[i].needs)
                    || steps[i].spoils(&kept)
            };
            (j.saturating_sub(HORIZON)..j).filter(blocks).collect()
        });
        Self {
            trace,
            after: after.collect(),
            needed,
        }
    }

    /// What step `j` gives that the rest of the plan needs from state `at` on.
    fn gains(&self, j: usize, at: usize) -> impl Iterator<Item = Literal> {
        let gives = self.trace.steps[j].gives.iter().copied();
        gives.filter(move |own| self.needed[at].contains(own))
    }

    /// The subgoals of state `i`. None if IW(1) reaches a goal state, so that it needs no subgoal.
    pub fn subgoals(
        &self,
        i: usize,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Option<Subgoals>, Limit> {
        let (task, root) = (self.trace.task, &self.trace.states[i]);
        let Some(tree) = tree::tested(task, root, limits)? else {
            return Ok(None);
        };
        let holds = |state: &State, &(atom, value): &Literal| state.contains(atom) == value;
        let (mut subgoals, mut ways) = (Subgoals::default(), Vec::<u128>::new());
        for j in i..self.trace.steps.len().min(i + HORIZON) {
            // The steps from state i on that step j cannot do without, and j itself.
            let earlier = self.after[j].iter().filter(|&&own| own >= i);
            let way = earlier.fold(1 << (j - i), |way, &own| way | ways[own - i]);
            ways.push(way);
            let way: Vec<usize> = (i..=j).filter(|own| way >> (own - i) & 1 == 1).collect();
            if way.len() == 1 {
                (subgoals.states).push(task.apply(root, &self.trace.steps[j].action));
                continue;
            }
            // A state that IW finds will do if it has all that those steps achieve. So will one with
            // the last step's gain that is no nearer: it is the same way, with other objects.
            let new: Vec<Literal> = self
                .gains(j, j + 1)
                .filter(|own| !holds(root, own))
                .collect();
            let carried: Vec<Literal> =
                way.iter().flat_map(|&own| self.gains(own, j + 1)).collect();
            let has = |state: &State, all: &[Literal]| all.iter().all(|own| holds(state, own));
            let mut arrivals = tree
                .iter()
                .filter(|(state, _)| !new.is_empty() && has(state, &new));
            let same = arrivals.clone().find(|(state, _)| has(state, &carried));
            let far = || arrivals.next().filter(|own| own.1 as usize >= way.len());
            (subgoals.states).extend(same.or_else(far).map(|own| own.0.clone()));
        }
        let wanted = self.needed[i..]
            .iter()
            .take(HORIZON)
            .flatten()
            .chain(&task.instance().goals);
        let wanted = sorted(wanted.filter(|own| !holds(root, own)).copied().collect());
        let is_aside = |state: &&State| !wanted.iter().any(|own| holds(state, own));
        let asides = tree
            .iter()
            .filter(|own| own.1 <= 2)
            .map(|own| &own.0)
            .filter(is_aside);
        subgoals.asides = Vec::from_iter(rng.choose_multiple(asides, ASIDES).into_iter().cloned());
        // The farthest say most.
        let states = &mut subgoals.states;
        states.dedup();
        states.drain(..states.len().saturating_sub(MAX_SUBGOALS));
        Ok(Some(subgoals))
    }
}
