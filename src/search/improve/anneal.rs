//! Simulated annealing on the order of a plan's jobs, and on which operators do them.

use super::decoder::{Decoder, price};
use super::tour::{Job, Marks, Tour};
use crate::support::Limits;
use crate::task::{OperatorId, Plan};

/// The temperature at the start and at the end of a round, in average steps. At the first, a
/// change that costs one more step is taken about once in thirty times.
const HOT: f64 = 0.3;
const COLD: f64 = 0.08;

pub(super) struct Annealer<'a> {
    pub decoder: Decoder<'a>,
    current: Tour,
    jobs: Vec<Job>,
    marks: Marks,
}

impl<'a> Annealer<'a> {
    pub fn new(decoder: Decoder<'a>) -> Self {
        Self {
            decoder,
            current: Tour::default(),
            jobs: Vec::new(),
            marks: Marks::default(),
        }
    }

    /// Starts from the jobs of `plan` that the goal needs, and gives the price of the whole plan.
    /// `None` if it does not fall into jobs.
    pub fn start(&mut self, plan: &Plan) -> Option<f64> {
        let operators = &mut self.decoder.operators;
        let steps = plan.actions().iter().map(|action| operators.of(action));
        let steps: Vec<OperatorId> = steps.collect::<Option<_>>()?;
        let whole = steps.iter().map(|&step| price(&operators.get(step))).sum();
        let jobs = Tour::jobs_of(&steps, operators);
        if !self.decoder.decode(&jobs, &Tour::default(), true) {
            return None;
        }
        std::mem::swap(&mut self.current, &mut self.decoder.tour);
        Some(whole)
    }

    /// The cheapest plan that it meets within so much `work`, with its price.
    pub fn round(&mut self, work: u64, limits: &Limits) -> (Plan, f64) {
        let (mut best, start) = (self.current.clone(), self.decoder.work);
        let step_cost = best.cost / best.steps.len() as f64;
        while self.decoder.work - start < work
            && !self.current.jobs.is_empty()
            && limits.check().is_ok()
        {
            let age = (self.decoder.work - start) as f64 / work as f64;
            let temperature = step_cost * (HOT + (COLD - HOT) * age);
            let is_thinned = self.mutate();
            self.decoder.work += 20 + self.jobs.len() as u64 / 2;
            let slack = -temperature * self.decoder.rng.f64().ln();
            if self.decoder.decode(&self.jobs, &self.current, is_thinned)
                && self.decoder.tour.cost <= self.current.cost + slack
            {
                std::mem::swap(&mut self.current, &mut self.decoder.tour);
                if self.current.cost <= best.cost {
                    best.steps.clone_from(&self.current.steps);
                    best.cost = self.current.cost;
                }
            }
        }
        let operators = &self.decoder.operators;
        let actions = best.steps.iter().map(|&step| operators.action(step));
        (actions.collect(), best.cost)
    }

    /// Makes `jobs` a variant of the current ones, and says whether some may have become needless.
    fn mutate(&mut self) -> bool {
        self.jobs.clone_from(&self.current.jobs);
        let (rng, jobs) = (&mut self.decoder.rng, &mut self.jobs);
        let has_route = |job: &Job| job.route.0 < job.route.1;
        let mut start = rng.usize(..jobs.len());
        let end = match rng.u8(..4) {
            0 | 1 => start + 1,
            2 => jobs.len().min(start + rng.usize(2..=4)),
            // All that is done at one stop.
            _ => {
                let later = jobs[start + 1..].iter().take_while(|job| !has_route(job));
                let end = start + 1 + later.count();
                start = jobs[..=start].iter().rposition(has_route).unwrap_or(0);
                end
            }
        };
        if rng.u8(..32) == 0 {
            self.hand_over(start);
            return true;
        }
        let kind = rng.u8(..10);
        if kind == 0 {
            jobs.remove(start);
            return true;
        }
        if kind <= 3 {
            jobs[start..end]
                .iter_mut()
                .for_each(|job| job.is_loose = true);
        }
        if kind >= 2 {
            let to = self.destination(start, end);
            self.relocate(start, end, to);
        }
        false
    }

    /// Lets an object of another job like this one, such as a second vehicle, take over all the
    /// jobs of one of its own. It stops at the first job that the other cannot do.
    fn hand_over(&mut self, at: usize) -> Option<()> {
        let Decoder {
            operators,
            rng,
            work,
            ..
        } = &mut self.decoder;
        let own = operators.action(self.jobs[at].operator);
        let others =
            (0..8).map(|_| operators.action(self.jobs[rng.usize(..self.jobs.len())].operator));
        let other = others
            .into_iter()
            .find(|other| other.schema == own.schema)?;
        let (old, new) = rng.choice(Vec::from_iter(own.objects.into_iter().zip(other.objects)))?;
        for job in self.jobs.iter_mut().filter(|_| old != new) {
            if operators.objects(job.operator).contains(&old) {
                let adds = operators.get(job.operator).adds;
                let purpose = adds.iter().position(|&atom| atom == job.purpose)?;
                job.operator = operators.substituted(job.operator, old, new)?;
                job.purpose = operators.get(job.operator).adds[purpose];
                job.route = (0, 0);
                *work += 50;
            }
        }
        Some(())
    }

    /// Mostly beside another job that needs the same place, and else anywhere or nearby.
    fn destination(&mut self, start: usize, end: usize) -> usize {
        let Decoder { operators, rng, .. } = &mut self.decoder;
        let needs = |job: &Job| operators.get(job.operator).needs;
        let mut places = needs(&self.jobs[start]).to_vec();
        places.retain(|&atom| operators.is_place(atom));
        let count = self.jobs.len();
        match (rng.u8(..4), rng.choice(places)) {
            (0, _) => rng.usize(start.saturating_sub(6)..=count.min(end + 6)),
            (2.., Some(place)) => {
                let others = (0..start).chain(end..count);
                let peers = others.filter(|&at| needs(&self.jobs[at]).contains(&place));
                let peer = rng.choice(peers.collect::<Vec<_>>());
                peer.unwrap_or_else(|| rng.usize(..count)) + rng.usize(..2)
            }
            _ => rng.usize(..=count),
        }
    }

    /// Moves jobs to just before `to`. Those on the way that they serve, or that serve them, go along.
    fn relocate(&mut self, start: usize, end: usize, to: usize) {
        let (operators, marks) = (&self.decoder.operators, &mut self.marks);
        let needs = |job: &Job| operators.get(job.operator).needs.iter().copied();
        marks.clear();
        if to < start {
            let mut goes = |at: usize, job: &Job| {
                let goes = at >= start || marks.has(job.purpose);
                if goes {
                    marks.set(job.purpose, false);
                    needs(job).for_each(|atom| marks.set(atom, !operators.is_place(atom)));
                }
                goes
            };
            let backwards = (to..end).rev().map(|at| (at, self.jobs[at]));
            let (moved, stay): (Vec<_>, Vec<_>) = backwards.partition(|(at, job)| goes(*at, job));
            let order = stay.into_iter().chain(moved).rev();
            self.jobs.splice(to..end, order.map(|(_, job)| job));
        } else if to > end {
            let mut goes = |at: usize, job: &Job| {
                let goes = at < end || needs(job).any(|atom| marks.has(atom));
                marks.set(job.purpose, goes);
                goes
            };
            let forwards = (start..to).map(|at| (at, self.jobs[at]));
            let (moved, stay): (Vec<_>, Vec<_>) = forwards.partition(|(at, job)| goes(*at, job));
            self.jobs
                .splice(start..to, stay.into_iter().chain(moved).map(|(_, job)| job));
        }
    }
}
