//! Which later steps of a plan a search of bounded width can take as one subproblem.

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
    pub narrow: Vec<State>,
    /// The way to these has at most two things under way at a time, so IW(2) is likely to.
    pub wide: Vec<State>,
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
            let end = || {
                way.iter().fold(root.clone(), |state, &own| {
                    task.apply(&state, &self.trace.steps[own].action)
                })
            };
            if way.len() == 1 {
                subgoals.narrow.push(end());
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
            match same.or_else(|| {
                arrivals
                    .next()
                    .filter(|&&(_, depth)| depth as usize >= way.len())
            }) {
                Some((state, _)) => subgoals.narrow.push(state.clone()),
                None if self.under_way(&way, root) <= 2 => subgoals.wide.push(end()),
                None => {}
            }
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
        subgoals
            .asides
            .extend(rng.choose_multiple(asides, ASIDES).into_iter().cloned());
        // The farthest say most.
        for states in [&mut subgoals.narrow, &mut subgoals.wide] {
            states.dedup();
            states.drain(..states.len().saturating_sub(MAX_SUBGOALS));
        }
        Ok(Some(subgoals))
    }

    /// The most steps of a way whose new gains wait for a later step at one time.
    fn under_way(&self, way: &[usize], root: &State) -> usize {
        let steps = &self.trace.steps;
        let last_use = |place: usize| {
            let is_new = |&(atom, value): &Literal| root.contains(atom) != value;
            let mut waiting: Vec<Literal> = steps[way[place]]
                .gives
                .iter()
                .copied()
                .filter(is_new)
                .collect();
            let mut last = place;
            for (later, step) in way
                .iter()
                .map(|&own| &steps[own])
                .enumerate()
                .skip(place + 1)
            {
                if step.needs.iter().any(|own| waiting.contains(own)) {
                    last = later;
                }
                waiting.retain(|own| !step.spoils(&[*own]));
            }
            last
        };
        let uses: Vec<usize> = (0..way.len()).map(last_use).collect();
        let waiting_after =
            |place: usize| uses[..=place].iter().filter(|&&last| last > place).count();
        (0..way.len()).map(waiting_after).max().unwrap_or(0)
    }
}
