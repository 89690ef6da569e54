//! The seeker of ranked lists over the enumerated features, with the examples of the verifier.

use fastrand::Rng;

use super::local_search::LocalSearch;
use super::ranks::{self, Rank};
use super::seeker::{Seeker, Turn};
use crate::learn::candidate::{Candidate, Terms};
use crate::learn::examples::Goals;
use crate::learn::halt::Halt;
use crate::learn::incumbent::Incumbent;
use crate::learn::options::Options;
use crate::learn::selection::Knowledge;
use crate::learn::steering::{LIST_BYTES, LIST_COMPLEXITY, LIST_MOVES, LIST_PATIENCE, LIST_POOL};
use crate::learn::training::Setting;
use crate::learn::verify::{self, Checked, Verifier};
use crate::support::Limit;

pub struct ListSeeker<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    incumbent: &'a Incumbent,
    /// Made at the first turn, which a quick run never gives, and anew for another width.
    search: Option<Search<'a>>,
    rng: Rng,
}

struct Search<'a> {
    width: usize,
    knowledge: Knowledge<'a>,
    verifier: Verifier<'a>,
    ranks: Vec<Rank>,
    weights: Vec<u32>,
    complexity: u32,
    /// The turns that a fresh start is granted, and those that are left.
    patience: usize,
    turns_left: usize,
}

impl<'a> ListSeeker<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, incumbent: &'a Incumbent) -> Self {
        Self {
            setting,
            options,
            incumbent,
            search: None,
            rng: Rng::with_seed(options.seed),
        }
    }

    fn begin(&self, width: usize) -> Search<'a> {
        Search {
            width,
            knowledge: Knowledge::new(self.setting, self.options),
            verifier: Verifier::new(self.setting, self.options),
            ranks: Vec::new(),
            weights: Vec::new(),
            complexity: LIST_COMPLEXITY,
            patience: LIST_PATIENCE,
            turns_left: 0,
        }
    }

    fn seek(&mut self, search: &mut Search<'a>) -> Result<(), Halt> {
        if search.knowledge.bytes(search.knowledge.matrix.pool.len()) > LIST_BYTES {
            return Err(Limit::Memory.into());
        }
        if search.turns_left == 0 {
            search.start_afresh()?;
        }
        let Search {
            knowledge,
            ranks,
            weights,
            ..
        } = search;
        let below = self.incumbent.cost_to_beat(search.width);
        let mut local = LocalSearch::new(knowledge, weights, self.options.termination, below);
        if !local.improve(ranks, LIST_MOVES, &mut self.rng) || below == 0 {
            search.turns_left -= 1;
            return Ok(());
        }
        search.turns_left = search.patience;
        weights.iter_mut().for_each(|own| *own -= *own / 4);
        let (features, rules) = ranks::sketch(ranks, |own| knowledge.matrix.is_boolean(own));
        let terms = Terms::of(self.options, search.width, Goals::Free);
        let (pool, vocabulary) = (&knowledge.matrix.pool, self.setting.vocabulary);
        let candidate = Candidate::new(pool, &features, rules, vocabulary, terms);
        tracing::debug!(cost = candidate.cost, "trying a ranked list");
        let checked = search
            .verifier
            .check(&candidate, &mut knowledge.examples, 0)?;
        if let Checked::Passed(evidence) | Checked::FailedOnDoubtful(evidence) = checked {
            let graded = verify::grade(self.setting, candidate, evidence, self.options)?;
            self.incumbent.offer(graded);
        } else if knowledge.examples.list.len().is_power_of_two() && below == u32::MAX {
            self.incumbent
                .attempt(verify::attempt(self.setting, &candidate, self.options)?);
        }
        Ok(knowledge.catch_up()?)
    }
}

impl Search<'_> {
    /// The examples may tell apart features that the pool took as one. If it knows them all, the
    /// search takes more complex features or more patience.
    fn start_afresh(&mut self) -> Result<(), Limit> {
        if self.knowledge.is_exact() {
            let pool = &self.knowledge.matrix.pool;
            self.complexity += u32::from(pool.len() < LIST_POOL && !pool.is_whole);
            self.patience += self.patience / 4;
        }
        if !self.knowledge.has_pool(self.complexity) {
            self.knowledge.generate(self.complexity)?;
        }
        (self.ranks, self.weights, self.turns_left) = (Vec::new(), Vec::new(), self.patience);
        Ok(())
    }
}

impl Seeker for ListSeeker<'_> {
    fn take_turn(&mut self) -> Result<Turn, Halt> {
        let width = self.incumbent.width();
        let search = self.search.take().filter(|search| search.width == width);
        let mut search = search.unwrap_or_else(|| self.begin(width));
        match self.seek(&mut search) {
            Ok(()) => self.search = Some(search),
            // Other examples may lead elsewhere.
            Err(Halt::Limit(Limit::Memory | Limit::Candidates(_))) => drop(search),
            Err(halt) => return Err(halt),
        }
        self.options.limits.check()?;
        Ok(Turn::Worked)
    }

    fn share(&self) -> u32 {
        1
    }

    fn ends(&self) -> bool {
        false
    }
}
