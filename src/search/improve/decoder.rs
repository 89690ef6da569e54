//! Turns a list of jobs into a plan. It finds the transit for each job, does a job in another way
//! where the old one fails, and in the end takes up the goals that are still unmet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use fastrand::Rng;

use super::tour::{Job, Marks, Tour};
use crate::support::Limits;
use crate::task::{AtomId, Model, Operator, OperatorId, Operators, Task};

/// How deep preconditions are achieved for the sake of others. Competition domains need about 3.
const DEPTH: usize = 5;
/// The goals that one plan may take up from nothing, before it is given up as far too costly.
const MAX_REDONE: usize = 48;

/// What it costs to get from an atom to the end of a route, and the next step on the way.
#[derive(Clone, Copy, Default)]
struct Link {
    cost: f64,
    operator: OperatorId,
    next: Option<AtomId>,
}

pub(super) struct Decoder<'a> {
    pub operators: Operators<'a>,
    limits: &'a Limits,
    pub rng: Rng,
    initial: Vec<AtomId>,
    goals: Vec<(AtomId, bool)>,
    is_goal: Marks,
    state: Marks,
    pub tour: Tour,
    /// Whether a job has been added or has changed its operator, so that others may be needless.
    is_altered: bool,
    marks: [Marks; 2],
    links: Vec<Link>,
    heap: BinaryHeap<Reverse<(u64, AtomId)>>,
    /// The operators looked at so far, as a repeatable measure of time.
    pub work: u64,
}

/// Among plans of one cost, the one with fewer steps is better.
pub(super) fn price(operator: &Operator) -> f64 {
    operator.cost + 1e-4
}

impl<'a> Decoder<'a> {
    pub fn new(task: &Task, mut operators: Operators<'a>, seed: u64, limits: &'a Limits) -> Self {
        let initial = task.initial_state();
        let goals = task.instance().goals.iter();
        let goals: Vec<_> = goals
            .map(|goal| (operators.atom_id(goal.0), goal.1))
            .collect();
        let mut is_goal = Marks::default();
        is_goal.clear();
        goals.iter().for_each(|goal| is_goal.set(goal.0, goal.1));
        Self {
            initial: initial
                .atoms()
                .iter()
                .map(|&atom| operators.atom_id(atom))
                .collect(),
            operators,
            limits,
            rng: Rng::with_seed(seed),
            goals,
            is_goal,
            state: Marks::default(),
            tour: Tour::default(),
            is_altered: false,
            marks: Default::default(),
            links: Vec::new(),
            heap: BinaryHeap::new(),
            work: 0,
        }
    }

    /// Makes `tour` a plan that does those of these jobs of `old` that it needs, in their order.
    /// Says whether it could. `is_thinned` tells it that jobs have been taken out.
    pub fn decode(&mut self, jobs: &[Job], old: &Tour, is_thinned: bool) -> bool {
        self.is_altered = is_thinned;
        if !self.run(jobs, old) {
            return false;
        }
        let Some(needed) = self.is_altered.then(|| self.needed()).flatten() else {
            return true;
        };
        let whole = std::mem::take(&mut self.tour);
        self.run(&needed, &whole)
    }

    fn run(&mut self, jobs: &[Job], old: &Tour) -> bool {
        self.state.clear();
        (self.initial.iter()).for_each(|&atom| self.state.set(atom, true));
        self.tour.jobs.clear();
        self.tour.steps.clear();
        self.tour.cost = 0.0;
        self.work += (self.initial.len() + self.goals.len()) as u64 / 8;
        let mut redone = 0;
        for job in jobs {
            if (!job.is_loose && self.repeat(job, old.route(job))) || self.state.has(job.purpose) {
                continue;
            }
            let own = job.operator..job.operator + 1;
            let keeps_operator = !job.is_loose && self.rng.bool();
            if keeps_operator && self.reach(own.clone(), job.purpose) {
                continue;
            }
            self.is_altered = true;
            let achievers = self.operators.achievers(job.purpose, self.limits);
            let is_done = match job.is_loose && self.rng.u8(..4) == 0 {
                true => self.prepare(achievers, job.purpose, DEPTH),
                false => self.reach(achievers, job.purpose) || self.reach(own, job.purpose),
            };
            if !is_done && self.is_goal.has(job.purpose) {
                redone += 1;
                if redone > MAX_REDONE || !self.achieve(job.purpose, DEPTH) {
                    return false;
                }
            }
        }
        self.meet_goals()
    }

    /// Places come last, since the other goals move things about.
    fn meet_goals(&mut self) -> bool {
        let is_met = |this: &Self| (this.goals.iter()).all(|goal| this.state.has(goal.0) == goal.1);
        if is_met(self) {
            return true;
        }
        self.is_altered = true;
        for is_place in [false, true] {
            for at in 0..self.goals.len() {
                let (atom, wanted) = self.goals[at];
                if wanted && self.operators.is_place(atom) == is_place && !self.achieve(atom, DEPTH)
                {
                    return false;
                }
            }
        }
        is_met(self)
    }

    /// Does a job as before, or without its route. Says whether the job is done with.
    #[inline]
    fn repeat(&mut self, job: &Job, route: &[OperatorId]) -> bool {
        let own = self.operators.get(job.operator);
        if self.state.has(job.purpose) && own.deletes.is_empty() && own.adds.len() == 1 {
            self.is_altered = true;
            return true;
        }
        let start = self.tour.steps.len();
        // A route that cannot start is stale. One that breaks off has only cost something.
        let is_ready = self.take(job.operator)
            || !route.is_empty()
                && route.iter().all(|&step| self.take(step))
                && self.take(job.operator);
        if is_ready {
            self.record(start, job.purpose);
        }
        is_ready
    }

    /// Applies an operator, if it is applicable.
    #[inline]
    fn take(&mut self, id: OperatorId) -> bool {
        let (operator, state) = (self.operators.get(id), &mut self.state);
        self.work += 2;
        if !operator.needs.iter().all(|&atom| state.has(atom))
            || operator.forbids.iter().any(|&atom| state.has(atom))
        {
            return false;
        }
        operator
            .deletes
            .iter()
            .for_each(|&atom| state.set(atom, false));
        operator.adds.iter().for_each(|&atom| state.set(atom, true));
        self.tour.steps.push(id);
        self.tour.cost += price(&operator);
        true
    }

    /// Makes the last step a job, and those from `start` on its route.
    fn record(&mut self, start: usize, purpose: AtomId) {
        let last = self.tour.steps.len() - 1;
        self.tour.jobs.push(Job {
            operator: self.tour.steps[last],
            purpose,
            route: (start as u32, last as u32),
            is_loose: false,
        });
    }

    fn achieve(&mut self, atom: AtomId, depth: usize) -> bool {
        self.state.has(atom) || {
            let achievers = self.operators.achievers(atom, self.limits);
            self.reach(achievers.clone(), atom) || self.prepare(achievers, atom, depth)
        }
    }

    /// Draws one of the operators that lack little, achieves what it lacks, and takes it.
    fn prepare(&mut self, achievers: Range<OperatorId>, purpose: AtomId, depth: usize) -> bool {
        self.work += achievers.len() as u64;
        let mut best = (u32::MAX, 0);
        for id in achievers.clone().filter(|_| depth > 0) {
            let lacks = self
                .operators
                .get(id)
                .needs
                .iter()
                .filter(|&&atom| !self.state.has(atom));
            let weights = lacks.map(|&atom| {
                if self.operators.is_place(atom) {
                    100
                } else {
                    200
                }
            });
            best = best.min((weights.sum::<u32>() + self.rng.u32(..250), id));
        }
        if best.0 == u32::MAX {
            return false;
        }
        let mut needs = self.operators.get(best.1).needs.to_vec();
        needs.retain(|&atom| !self.operators.is_place(atom));
        needs.iter().all(|&atom| self.achieve(atom, depth - 1)) && self.reach(achievers, purpose)
    }

    /// Takes the cheapest transit to one of the operators, and that operator. It searches backwards
    /// through operators that lack one atom.
    fn reach(&mut self, candidates: Range<OperatorId>, purpose: AtomId) -> bool {
        let mut best: Option<Link> = None;
        self.heap.clear();
        self.marks[0].clear();
        self.offer(candidates, None, &mut best);
        while let Some(Reverse((bits, atom))) = self.heap.pop() {
            let cost = f64::from_bits(bits);
            if best.is_some_and(|best| best.cost <= cost + 1e-4) {
                break;
            }
            if cost == self.links[atom.index()].cost {
                let achievers = self.operators.achievers(atom, self.limits);
                self.offer(achievers, Some(atom), &mut best);
            }
        }
        let start = self.tour.steps.len();
        while let Some(link) = best {
            if !self.take(link.operator) {
                return false;
            }
            best = link.next.map(|atom| self.links[atom.index()]);
        }
        let is_reached = self.tour.steps.len() > start;
        if is_reached {
            self.record(start, purpose);
        }
        is_reached
    }

    /// Looks at operators as the step before `next`, or as the last step.
    fn offer(
        &mut self,
        operators: Range<OperatorId>,
        next: Option<AtomId>,
        best: &mut Option<Link>,
    ) {
        self.links.resize(self.operators.atoms(), Link::default());
        let rest = next.map_or(0.0, |atom| self.links[atom.index()].cost);
        self.work += 4 + operators.len() as u64;
        let (first, count) = (operators.start, operators.len() as u32);
        let shift = self.rng.u32(..count.max(1));
        for operator in (shift..count).chain(0..shift).map(|at| first + at) {
            let own = self.operators.get(operator);
            let link = Link {
                cost: rest + price(&own),
                operator,
                next,
            };
            if (next.is_some() && !own.is_transit)
                || best.is_some_and(|best| best.cost <= link.cost)
            {
                continue;
            }
            let mut lacks = own.needs.iter().filter(|&&atom| !self.state.has(atom));
            match (lacks.next(), lacks.next()) {
                (None, _) if !own.forbids.iter().any(|&atom| self.state.has(atom)) => {
                    *best = Some(link)
                }
                (Some(&atom), None)
                    if (!self.marks[0].has(atom) || link.cost < self.links[atom.index()].cost)
                        && self.operators.is_place(atom) =>
                {
                    self.marks[0].set(atom, true);
                    self.links[atom.index()] = link;
                    self.heap.push(Reverse((link.cost.to_bits(), atom)));
                }
                _ => {}
            }
        }
    }

    /// The jobs on which the goal depends, unless those are all.
    fn needed(&mut self) -> Option<Vec<Job>> {
        self.marks.iter_mut().for_each(Marks::clear);
        for &(atom, wanted) in &self.goals {
            self.marks[usize::from(wanted)].set(atom, true);
        }
        let [unwanted, wanted] = &mut self.marks;
        let mut needless = Vec::new();
        self.work += 2 * self.tour.jobs.len() as u64;
        for (at, job) in self.tour.jobs.iter().enumerate().rev() {
            let own = self.operators.get(job.operator);
            if !(own.adds.iter().any(|&atom| wanted.has(atom))
                || own.deletes.iter().any(|&atom| unwanted.has(atom)))
            {
                needless.push(at);
                continue;
            }
            own.adds.iter().for_each(|&atom| wanted.set(atom, false));
            own.deletes
                .iter()
                .for_each(|&atom| unwanted.set(atom, false));
            own.needs.iter().for_each(|&atom| wanted.set(atom, true));
            own.forbids
                .iter()
                .for_each(|&atom| unwanted.set(atom, true));
        }
        (!needless.is_empty()).then(|| {
            let jobs = self.tour.jobs.iter().enumerate();
            let kept = jobs.filter(|(at, _)| needless.pop_if(|next| next == at).is_none());
            kept.map(|(_, &job)| job).collect()
        })
    }
}
