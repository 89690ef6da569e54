//! MaxSAT by implicit hitting sets, for one width.
//!
//! If Φ admits a sketch, so does every superset. So a Φ that admits none yields a core, a set of
//! features of which every sketch needs one; and the cheapest Φ that hits all cores and passes the
//! checks is minimal.

use std::ops::ControlFlow;
use std::time::Instant;

use rayon::prelude::*;

use super::candidate::Candidate;
use super::class::Classes;
use super::encoding::{self, Answer};
use super::example::{Examples, Goals};
use super::hitting::{self, Cores, Oracle};
use super::matrix::Matrix;
use super::problems::Problems;
use super::proof::Proof;
use super::rules::Wish;
use super::runs::{self, Verdict};
use super::{Event, Evidence, Options, Outcome, Phase, Status, exact};
use crate::features::Grammar;
use crate::features::pool::Pool;
use crate::support::{Limit, Limits};
use crate::task::Vocabulary;

/// Why a search over hitting sets ended early.
pub(super) enum Stop {
    /// `best` has a new sketch.
    Found,
    Limit(Limit),
}

pub(super) struct Learner<'a> {
    problems: &'a Problems<'a>,
    vocabulary: &'a std::sync::Arc<Vocabulary>,
    options: &'a Options,
    grammar: Grammar,
    width: usize,
    observer: &'a mut dyn FnMut(Event),
    start: Instant,

    examples: Examples,
    matrix: Matrix,
    /// The complexity that the pool goes up to, and the number of pairs that it was generated on.
    pool_covers: (u32, usize),
    proofs: Vec<Proof>,
    cores: Cores,
    /// The setting that a Φ must meet.
    goals: Goals,

    best: Option<(Candidate, Evidence)>,
    lower_bound: u32,
    history: Vec<(f64, u32)>,
}

impl<'a> Learner<'a> {
    pub fn new(
        problems: &'a Problems<'a>,
        vocabulary: &'a std::sync::Arc<Vocabulary>,
        options: &'a Options,
        width: usize,
        observer: &'a mut dyn FnMut(Event),
        start: Instant,
    ) -> Self {
        let examples = Examples::new(problems.sample(options.seed));
        Self {
            problems,
            vocabulary,
            options,
            grammar: options.grammar.limited(options.max_complexity),
            width,
            observer,
            start,
            matrix: Matrix::new(Pool::default(), &examples),
            examples,
            pool_covers: (0, 0),
            proofs: Vec::new(),
            cores: Cores::new(Vec::new(), Vec::new()),
            goals: Goals::Free,
            best: None,
            lower_bound: 0,
            history: Vec::new(),
        }
    }

    fn limits(&self) -> &'a Limits {
        &self.options.limits
    }

    pub fn run(mut self) -> Outcome {
        let result = self.minimise();
        let cost = self.best.as_ref().map(|(best, _)| best.cost);
        let status = match (cost, &result) {
            (Some(cost), _) if cost <= self.lower_bound => Status::Minimal,
            (Some(_), _) => Status::Found,
            (None, Ok(_)) => Status::None,
            (None, Err(_)) => Status::Limit,
        };
        let unserved = result.iter().flatten().flat_map(|&proof| {
            let proof = &self.proofs[proof];
            let separated = proof
                .separation
                .iter()
                .flat_map(|&index| &self.examples.separations[index].1);
            proof
                .examples
                .iter()
                .map(|&index| &self.examples.list[index].origin)
                .chain(separated)
                .cloned()
        });
        let skipped = Evidence {
            proved: Vec::new(),
            states: 0,
            ..self.problems.evidence.clone()
        };
        let (sketch, evidence) = self.best.map_or((None, skipped), |(best, evidence)| {
            (Some(best.sketch), evidence)
        });
        Outcome {
            status,
            sketch,
            width: self.width,
            cost,
            lower_bound: self.lower_bound,
            evidence,
            unserved: super::example::sorted(unserved.collect()),
            history: self.history,
            limit: result.err().filter(|_| status != Status::Minimal),
            examples: self.examples.list.len(),
            cores: self.proofs.len(),
        }
    }

    /// Raises the lower bound until a sketch meets it, or returns a proof that no feature spoils.
    fn minimise(&mut self) -> Result<Option<usize>, Limit> {
        while self
            .best
            .as_ref()
            .is_none_or(|(best, _)| best.cost > self.lower_bound)
        {
            if self.exhaust(self.lower_bound)? {
                self.lower_bound += 1;
                self.history
                    .push((self.start.elapsed().as_secs_f64(), self.lower_bound));
                tracing::info!(
                    lower_bound = self.lower_bound,
                    examples = self.examples.list.len(),
                    pairs = self.examples.pairs.len(),
                    cores = self.proofs.len(),
                    "ruled out a cost"
                );
                if self.pool_covers.0 == self.grammar.max_complexity() && self.cores.any_empty() {
                    let unspoiled = |proof: &Proof| {
                        proof
                            .core(&self.matrix, self.options.termination)
                            .iter()
                            .all(|&word| word == 0)
                    };
                    return Ok(self.proofs.iter().position(unspoiled));
                }
            }
        }
        if self
            .best
            .as_ref()
            .is_some_and(|(best, _)| best.goals == Goals::Free)
        {
            self.goals = Goals::Ruled;
            self.exhaust(self.lower_bound)?;
        }
        Ok(None)
    }

    /// Tries every Φ within `budget`. True if none admits a sketch.
    ///
    /// The pool stands for the whole grammar only on the pairs that it was generated on, so a
    /// round that adds examples proves nothing and is repeated.
    fn exhaust(&mut self, budget: u32) -> Result<bool, Limit> {
        let mut complexity = budget.saturating_sub(1);
        loop {
            self.refresh_pool(complexity)?;
            self.report(Phase::Searching);
            match hitting::search(self, &[], budget) {
                ControlFlow::Break(Stop::Found) => return Ok(false),
                ControlFlow::Break(Stop::Limit(limit)) => return Err(limit),
                ControlFlow::Continue(()) if self.pool_covers.1 == self.examples.pairs.len() => {
                    return Ok(true);
                }
                ControlFlow::Continue(()) => complexity = budget.saturating_sub(1),
            }
        }
    }

    fn refresh_pool(&mut self, complexity: u32) -> Result<(), Limit> {
        let wanted = (
            complexity
                .max(self.pool_covers.0)
                .min(self.grammar.max_complexity()),
            self.examples.pairs.len(),
        );
        if wanted == self.pool_covers {
            return Ok(());
        }
        self.report(Phase::Generating);
        let t = Instant::now();
        let pool = Pool::generate(
            &self.grammar,
            self.vocabulary,
            &self.examples.pairs,
            wanted.0,
            self.limits(),
        )?;
        tracing::debug!(
            complexity = wanted.0,
            features = pool.len(),
            pairs = wanted.1,
            ms = t.elapsed().as_millis(),
            "generated the pool"
        );
        let costs = pool
            .complexities
            .iter()
            .map(|complexity| complexity + 1)
            .collect();
        self.cores = Cores::new(Vec::new(), Vec::new());
        self.matrix = Matrix::new(pool, &self.examples);
        self.matrix.update(&self.examples, self.limits())?;
        let (matrix, options) = (&self.matrix, self.options);
        let cores = self.proofs.par_iter().map(|proof| {
            options
                .limits
                .check()
                .map(|()| proof.core(matrix, options.termination))
        });
        self.cores = Cores::new(costs, cores.collect::<Result<_, _>>()?);
        self.pool_covers = wanted;
        Ok(())
    }

    /// Finds rules over Φ that pass every check, or else a core that Φ misses.
    fn settle(&mut self, features: &[usize]) -> Result<bool, Limit> {
        let termination = self.options.termination;
        loop {
            let mut classes = Classes::new(&self.matrix, features, termination);
            let (mut goals, mut good) =
                match encoding::solve(&mut classes, &self.examples, self.goals, self.limits())? {
                    Answer::Good(good) => (self.goals, good),
                    Answer::Impossible(proof) => {
                        self.cores.add(proof.core(&self.matrix, termination));
                        debug_assert!(!self.cores.are_hit_by(features));
                        self.proofs.push(proof);
                        return Ok(false);
                    }
                };
            if goals == Goals::Free
                && let Answer::Good(ruled) =
                    encoding::solve(&mut classes, &self.examples, Goals::Ruled, self.limits())?
            {
                (goals, good) = (Goals::Ruled, ruled);
            }
            let rules = Wish::new(&mut classes, &self.examples, goals, termination)
                .rules(&good, self.limits())?;
            let candidate = Candidate::new(
                &self.matrix.pool,
                features,
                rules,
                self.vocabulary,
                (self.width, termination, goals),
            );
            self.report(Phase::Checking);
            let evidence = self.check(&candidate)?;
            self.report(Phase::Searching);
            if let Some(evidence) = evidence {
                tracing::info!(cost = candidate.cost, "found a sketch");
                (self.observer)(Event::Sketch(&candidate.sketch));
                self.best = Some((candidate, evidence));
                return Ok(true);
            }
            self.matrix.update(&self.examples, self.limits())?;
        }
    }

    /// Checks the sketch on all training problems. Its first failure becomes an example.
    fn check(&mut self, candidate: &Candidate) -> Result<Option<Evidence>, Limit> {
        let Problems {
            spaces,
            large,
            evidence,
        } = self.problems;
        tracing::trace!(sketch = candidate.sketch.to_text(), "checking");
        if let Some((space, state)) = exact::first_failure(spaces, candidate, self.limits())? {
            exact::add_example(&mut self.examples, &spaces[space], state, self.width);
            tracing::debug!(
                space,
                pairs = self.examples.pairs.len(),
                "a state is not served"
            );
            return Ok(None);
        }
        if self.options.separate_goals
            && let Some(places) = exact::first_confusion(spaces, candidate, self.limits())?
        {
            exact::add_separation(&mut self.examples, spaces, places);
            return Ok(None);
        }
        let all: Vec<usize> = (0..large.len()).collect();
        match runs::check(large, &all, candidate, self.options)? {
            Verdict::Stuck(index, run) => {
                runs::add_example(&mut self.examples, &large[index], &run);
                tracing::debug!(
                    index,
                    segments = run.segments.len(),
                    pairs = self.examples.pairs.len(),
                    "a run is stuck"
                );
                Ok(None)
            }
            Verdict::Passed(Evidence { run, untried, .. }) => Ok(Some(Evidence {
                run,
                untried,
                ..evidence.clone()
            })),
        }
    }

    fn report(&mut self, phase: Phase) {
        let (examples, cores) = (self.examples.list.len(), self.proofs.len());
        (self.observer)(Event::Progress {
            phase,
            width: self.width,
            lower_bound: self.lower_bound,
            examples,
            cores,
        });
    }
}

impl Oracle for Learner<'_> {
    type Break = Stop;

    fn cores(&self) -> &Cores {
        &self.cores
    }

    fn judge(&mut self, features: &[usize]) -> ControlFlow<Stop> {
        let mut features = features.to_vec();
        features.sort_unstable();
        match self.settle(&features) {
            Ok(false) => ControlFlow::Continue(()),
            Ok(true) => ControlFlow::Break(Stop::Found),
            Err(limit) => ControlFlow::Break(Stop::Limit(limit)),
        }
    }

    fn poll(&mut self) -> ControlFlow<Stop> {
        self.report(Phase::Searching);
        self.limits().check().map_or_else(
            |limit| ControlFlow::Break(Stop::Limit(limit)),
            ControlFlow::Continue,
        )
    }
}
