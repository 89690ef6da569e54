//! The order in which sets of features are tried: all within the bound, and now and then one that
//! is grown greedily beyond it.

use std::collections::VecDeque;

use fastrand::Rng;

use super::greedy;
use super::hitting::{HittingSets, Next};
use super::knowledge::Knowledge;
use crate::learn::examples::{FeatureId, Goals};
use crate::learn::sets::sorted;
use crate::learn::steering::{
    GREEDY_HEAD_START, GREEDY_ROUNDS, GREEDY_SHARE, PARALLEL_FROM, PARALLEL_SETS,
};
use crate::learn::work;
use crate::support::Limit;

pub enum Selected {
    /// A set that hits every core, and the rounds that the solver gets for it. It comes again
    /// until it misses a core or is [dropped](Selector::drop_current).
    Set(Vec<FeatureId>, usize),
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
    greedy: Option<Greedy>,
}

struct Greedy {
    rng: Rng,
    /// The work at which the next turn is due.
    due: u64,
    /// The set of this turn, and the work at which the turn began.
    turn: Option<(Option<Vec<FeatureId>>, u64)>,
}

impl Selector {
    /// Selects only sets within the bound.
    pub fn within(bound: u32, goals: Goals) -> Self {
        Self {
            bound,
            goals,
            pass: None,
            passes: 0,
            batch: Vec::new(),
            ready: VecDeque::new(),
            greedy: None,
        }
    }

    /// Starts from no cost, and selects greedy sets too.
    pub fn new(seed: u64) -> Self {
        let greedy = Greedy {
            rng: Rng::with_seed(seed),
            due: GREEDY_HEAD_START,
            turn: None,
        };
        Self {
            greedy: Some(greedy),
            ..Self::within(0, Goals::Free)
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
        self.greedy.iter_mut().for_each(|greedy| greedy.turn = None);
    }

    pub fn end_greedy(&mut self) {
        self.greedy = None;
    }

    /// Gives up the last set although it misses no core. Only a greedy set may be given up.
    pub fn drop_current(&mut self) {
        if let Some(Greedy {
            turn: Some((set, _)),
            ..
        }) = &mut self.greedy
        {
            *set = None;
        }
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
                return Ok(Selected::Set(set.clone(), usize::MAX));
            }
            self.ready.pop_front();
        }
        let pass =
            (self.pass).get_or_insert_with(|| HittingSets::new(&knowledge.cores, self.bound));
        if let Some(greedy) = &mut self.greedy
            && let Some(set) = greedy.next(knowledge)?
        {
            return Ok(Selected::Set(set, GREEDY_ROUNDS));
        }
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

impl Greedy {
    /// The set of the turn that is under way or due, if there is one.
    fn next(&mut self, knowledge: &mut Knowledge) -> Result<Option<Vec<FeatureId>>, Limit> {
        if self.turn.is_none() && knowledge.work() >= self.due {
            let start = knowledge.work();
            self.turn = Some((greedy::grow(knowledge, &mut self.rng)?, start));
        }
        match &self.turn {
            Some((Some(set), _)) if knowledge.cores.are_hit_by(set) => {
                return Ok(Some(set.clone()));
            }
            Some((_, start)) => {
                self.due =
                    knowledge.work() + GREEDY_SHARE * (knowledge.work() - start + work::PAUSE);
                self.turn = None;
            }
            None => {}
        }
        Ok(None)
    }
}
