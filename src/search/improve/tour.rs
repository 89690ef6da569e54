//! A plan as jobs, each with the transit that leads up to it.

use crate::task::{AtomId, OperatorId, Operators};

/// A step that is no mere transit, and the atom for whose sake it is taken.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub operator: OperatorId,
    pub purpose: AtomId,
    /// Where the transit that last led up to it starts and ends, among the steps of its tour.
    pub route: (u32, u32),
    /// Whether it is to be done afresh, by whichever operator serves its purpose best.
    pub is_loose: bool,
}

#[derive(Clone, Default)]
pub(super) struct Tour {
    pub jobs: Vec<Job>,
    pub steps: Vec<OperatorId>,
    pub cost: f64,
}

impl Tour {
    /// The jobs of a plan, without their routes. A job's purpose is what the plan adds least often.
    pub fn jobs_of(steps: &[OperatorId], operators: &Operators) -> Vec<Job> {
        let mut counts = vec![0u32; operators.atoms()];
        for atom in steps.iter().flat_map(|&step| operators.get(step).adds) {
            counts[atom.index()] += 1;
        }
        let job = |&operator: &OperatorId| {
            let own = operators.get(operator);
            let adds = own.adds.iter().filter(|atom| !own.needs.contains(atom));
            let purpose = adds
                .min_by_key(|atom| counts[atom.index()])
                .or(own.deletes.first());
            Some(Job {
                operator,
                purpose: *purpose.filter(|_| !own.is_transit)?,
                route: (0, 0),
                is_loose: false,
            })
        };
        steps.iter().filter_map(job).collect()
    }

    pub fn route(&self, job: &Job) -> &[OperatorId] {
        &self.steps[job.route.0 as usize..job.route.1 as usize]
    }
}

/// A set of atoms that is emptied at once.
#[derive(Default)]
pub(super) struct Marks {
    stamps: Vec<u64>,
    now: u64,
}

impl Marks {
    /// It must be called before the first use.
    pub fn clear(&mut self) {
        self.now += 1;
    }

    #[inline]
    pub fn has(&self, atom: AtomId) -> bool {
        self.stamps.get(atom.index()) == Some(&self.now)
    }

    #[inline]
    pub fn set(&mut self, atom: AtomId, is_in: bool) {
        if self.stamps.len() <= atom.index() {
            self.stamps.resize(2 * atom.index() + 1, 0);
        }
        self.stamps[atom.index()] = if is_in { self.now } else { 0 };
    }
}
