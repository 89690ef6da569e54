//! Seeking any valid sketch, for when the proof of minimality is slow.
//!
//! The seeker takes turns with the exact search by the clock. So it has a pool and examples of its
//! own, and tells the exact search nothing: an answer that no limit cuts short stays the same on
//! every machine.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::candidate::Candidate;
use super::example::Goals;
use super::knowledge::Knowledge;
use super::local_search::LocalSearch;
use super::problems::Setting;
use super::ranks::{self, Rank};
use super::trial::Trial;
use super::{Evidence, Options};
use crate::support::Limit;

/// The exact search has this much time to itself before the first turn.
const HEAD_START: Duration = Duration::from_millis(500);

/// For each second of the seeker the exact search gets this many; more once there is a sketch.
const SHARES: (u32, u32) = (1, 4);

/// The complexity of the first pool. It is the least that has `n_goals`.
const FIRST_COMPLEXITY: u32 = 6;

/// A turn has this many moves, and after so many turns in vain the search starts afresh.
const STEPS: usize = 10;
const PATIENCE: usize = 30;

/// The pool grows no further past this many features.
const MAX_FEATURES: usize = 60_000;

/// With tables of this size, the seeker drops its examples and starts again.
const MAX_BYTES: usize = 1 << 30;

pub(super) struct Seeker<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    width: usize,
    /// Made at the first turn, which a quick run never gives.
    knowledge: Option<Knowledge<'a>>,
    pub trial: Trial<'a>,
    pub best: Option<(Candidate, Evidence)>,
    ranks: Vec<Rank>,
    weights: Vec<u32>,
    complexity: u32,
    /// The turns that a fresh start is granted, and those that are left.
    patience: usize,
    turns_left: usize,
    rng: Rng,
    due: Instant,
}

impl<'a> Seeker<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, width: usize) -> Self {
        Self {
            setting,
            options,
            width,
            knowledge: None,
            trial: Trial::new(setting.problems, options),
            best: None,
            ranks: Vec::new(),
            weights: Vec::new(),
            complexity: FIRST_COMPLEXITY,
            patience: PATIENCE,
            turns_left: 0,
            rng: Rng::with_seed(options.seed),
            due: Instant::now() + HEAD_START,
        }
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    pub fn take_turn(&mut self) -> Result<(), Limit> {
        let start = Instant::now();
        let fresh = || Knowledge::new(self.setting, self.options);
        let mut knowledge = self.knowledge.take().unwrap_or_else(fresh);
        match self.seek(&mut knowledge) {
            Ok(()) => self.knowledge = Some(knowledge),
            // Other examples may lead elsewhere.
            Err(Limit::Memory) => (self.complexity, self.turns_left) = (FIRST_COMPLEXITY, 0),
            Err(limit) => return Err(limit),
        }
        let share = self.best.as_ref().map_or(SHARES.0, |_| SHARES.1);
        self.due += start.elapsed() * (1 + share);
        self.options.limits.check()
    }

    fn seek(&mut self, knowledge: &mut Knowledge<'a>) -> Result<(), Limit> {
        let (options, features) = (self.options, knowledge.matrix.pool.len());
        if knowledge.bytes(features) > MAX_BYTES {
            return Err(Limit::Memory);
        }
        if self.turns_left == 0 {
            // The examples may tell apart features that the pool took as one. If it knows them all,
            // it takes more complex features or more patience.
            if knowledge.is_exact() {
                let may_grow = features < MAX_FEATURES && !knowledge.matrix.pool.is_whole;
                self.complexity += u32::from(may_grow);
                self.patience += self.patience / 4;
            }
            if !knowledge.has_pool(self.complexity) {
                knowledge.generate(self.complexity)?;
            }
            (self.ranks, self.weights, self.turns_left) = (Vec::new(), Vec::new(), self.patience);
        }
        let below = self.best.as_ref().map_or(u32::MAX, |(best, _)| best.cost);
        let mut search = LocalSearch::new(knowledge, &mut self.weights, options.termination, below);
        if !search.improve(&mut self.ranks, STEPS, &mut self.rng) || below == 0 {
            self.turns_left -= 1;
            return Ok(());
        }
        self.turns_left = self.patience;
        self.weights.iter_mut().for_each(|own| *own -= *own / 4);
        let (features, rules) = ranks::sketch(&self.ranks, |feature| {
            knowledge.matrix.pool.is_boolean(feature)
        });
        let terms = (self.width, options.termination, Goals::Free);
        let (pool, vocabulary) = (&knowledge.matrix.pool, self.setting.vocabulary);
        let candidate = Candidate::new(pool, &features, rules, vocabulary, terms);
        tracing::debug!(cost = candidate.cost, "trying a ranked list");
        match self.trial.check(&candidate, &mut knowledge.examples, 0)? {
            Some(evidence) => self.best = Some((candidate, evidence)),
            None => (knowledge.matrix).update(&knowledge.examples, &options.limits)?,
        }
        Ok(())
    }
}
