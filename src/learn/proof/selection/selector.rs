//! The order in which the sets of features within the bound are tried.

use std::collections::VecDeque;

use super::hitting::{HittingSets, Next};
use super::knowledge::Knowledge;
use crate::learn::examples::{FeatureId, Goals};
use crate::learn::sets::sorted;
use crate::learn::steering::{PARALLEL_FROM, PARALLEL_SETS};
use crate::learn::work;
use crate::support::Limit;

pub enum Selected {
    /// A set that hits every core. It comes again until it misses one.
    Set(Vec<FeatureId>),
    /// Nothing yet.
    Pause,
    /// Every set within the bound misses a core.
    Exhausted,
}

pub struct Selector {
    /// The most that a set may cost.
    pub bound: u32,
    /// The setting that a set must meet.
    pub goals: Goals,
    /// One pass over the sets within the bound, with one pool.
    pass: Option<HittingSets>,
    /// The passes that have ended at this bound.
    passes: u32,
    /// Hitting sets that wait to be refuted together, and those that were not.
    batch: Vec<Vec<FeatureId>>,
    ready: VecDeque<Vec<FeatureId>>,
}

impl Selector {
    pub fn within(bound: u32, goals: Goals) -> Self {
        Self {
            bound,
            goals,
            pass: None,
            passes: 0,
            batch: Vec::new(),
            ready: VecDeque::new(),
        }
    }

    pub fn raise_bound(&mut self) {
        (self.bound, self.passes) = (self.bound + 1, 0);
    }

    /// Forgets every set, as the pool is about to change.
    pub fn restart(&mut self) {
        self.pass = None;
        self.batch.clear();
        self.ready.clear();
    }

    /// The complexity up to which the pool must be generated before [`Self::next`], if it must.
    ///
    /// A pass that added examples is repeated, as they may tell apart features that the pool took
    /// as one. The new pool then serves the next bound too.
    pub fn pool_needed(&self, knowledge: &Knowledge) -> Option<u32> {
        let complexity = self.bound.saturating_sub(1);
        let is_needed = self.pass.is_none() && !knowledge.has_pool(complexity);
        is_needed.then_some(complexity + self.passes.min(1))
    }

    pub fn next(&mut self, knowledge: &mut Knowledge) -> Result<Selected, Limit> {
        while let Some(set) = self.ready.front() {
            if knowledge.cores.are_hit_by(set) {
                return Ok(Selected::Set(set.clone()));
            }
            self.ready.pop_front();
        }
        let pass =
            (self.pass).get_or_insert_with(|| HittingSets::new(&knowledge.cores, self.bound));
        match pass.next(&knowledge.cores) {
            Next::Set(set) => {
                self.batch.push(sorted(set));
                if knowledge.cores.len() < PARALLEL_FROM || self.batch.len() == PARALLEL_SETS {
                    self.flush(knowledge)?;
                }
            }
            Next::Pause => knowledge.spend(work::PAUSE),
            Next::Exhausted if !self.batch.is_empty() => self.flush(knowledge)?,
            Next::Exhausted => {
                (self.pass, self.passes) = (None, self.passes + 1);
                if knowledge.is_exact() {
                    return Ok(Selected::Exhausted);
                }
            }
        }
        Ok(Selected::Pause)
    }

    fn flush(&mut self, knowledge: &mut Knowledge) -> Result<(), Limit> {
        let mut sets = std::mem::take(&mut self.batch);
        if sets.len() > 1 {
            sets = knowledge.refute(sets, self.goals)?;
        }
        self.ready.extend(sets);
        Ok(())
    }
}
