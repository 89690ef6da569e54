//! All that the learner has found out: examples, the pool on them, and proofs with their cores.

use rayon::prelude::*;

use super::Options;
use super::class::Classes;
use super::encoding::{self, Answer};
use super::example::{Examples, Goals};
use super::hitting::Cores;
use super::matrix::Matrix;
use super::problems::Setting;
use super::proof::Proof;
use crate::features::Grammar;
use crate::features::pool::Pool;
use crate::support::Limit;
use crate::task::{State, Vocabulary};

/// The walks per problem that give the first pool.
const SAMPLE_WALKS: usize = 3;

/// About what a feature takes in the generator, with the candidates that it stands for.
const BYTES_PER_FEATURE: usize = 2048;

pub(super) struct Knowledge<'a> {
    options: &'a Options,
    vocabulary: &'a Vocabulary,
    grammar: Grammar,
    pub examples: Examples,
    pub matrix: Matrix,
    /// The complexity that the pool goes up to, and the number of pairs that it was generated on.
    covered: (u32, usize),
    pub proofs: Vec<Proof>,
    pub cores: Cores,
}

impl<'a> Knowledge<'a> {
    pub fn new(setting: &Setting<'a>, options: &'a Options) -> Self {
        let sample = setting
            .problems
            .sample(options.seed, SAMPLE_WALKS, &options.limits);
        let examples = Examples::new(sample);
        Self {
            options,
            vocabulary: setting.vocabulary,
            grammar: options.grammar.limited(options.max_complexity),
            matrix: Matrix::new(Pool::default(), &examples),
            examples,
            covered: (0, 0),
            proofs: Vec::new(),
            cores: Cores::default(),
        }
    }

    /// Whether the pool stands for the whole grammar, up to its complexity, on every example.
    pub fn is_exact(&self) -> bool {
        self.covered.1 == self.examples.pairs.len()
    }

    pub fn has_pool(&self, complexity: u32) -> bool {
        self.is_exact() && (self.covered.0 >= complexity || self.matrix.pool.is_whole)
    }

    /// Generates the pool on all pairs, and takes the core of each proof in it.
    pub fn generate(&mut self, complexity: u32) -> Result<(), Limit> {
        let (options, pairs) = (self.options, &self.examples.pairs);
        let complexity = complexity
            .max(self.covered.0)
            .min(self.grammar.max_complexity());
        // The old tables go first: they are as large as the new ones.
        (self.cores, self.matrix) = (
            Cores::default(),
            Matrix::new(Pool::default(), &self.examples),
        );
        let pool = Pool::generate(
            &self.grammar,
            self.vocabulary,
            pairs,
            complexity,
            &options.limits,
        )?;
        tracing::debug!(
            complexity,
            features = pool.len(),
            pairs = pairs.len(),
            "generated the pool"
        );
        self.fits(pool.len())?;
        let costs = pool
            .complexities
            .iter()
            .map(|complexity| complexity + 1)
            .collect();
        self.matrix = Matrix::new(pool, &self.examples);
        self.matrix.update(&self.examples, &options.limits)?;
        let cores = self
            .proofs
            .par_iter()
            .map(|proof| options.limits.check().map(|()| self.core(proof)));
        self.cores = Cores::new(costs, cores.collect::<Result<_, _>>()?);
        self.covered = (complexity, pairs.len());
        Ok(())
    }

    /// About the memory that the examples and the tables would take with a pool of this size.
    /// A feature takes up to six bits for each pair, and two for each core.
    pub fn bytes(&self, features: usize) -> usize {
        let bits = 6 * self.examples.pairs.len() + 2 * self.proofs.len();
        // Vectors that grow hold up to twice what they use.
        features * (bits / 8 + BYTES_PER_FEATURE) + 2 * self.examples.pairs.bytes
    }

    pub fn fits(&self, features: usize) -> Result<(), Limit> {
        match self.options.limits.memory {
            Some(limit) if self.bytes(features) > limit => Err(Limit::Memory),
            _ => Ok(()),
        }
    }

    /// Makes a sketch's own features the pool, to choose other rules over them.
    pub fn narrow_to(&mut self, pool: Pool) -> Result<(), Limit> {
        (self.cores, self.covered) = (Cores::default(), (0, 0));
        self.matrix = Matrix::new(pool, &self.examples);
        self.matrix.update(&self.examples, &self.options.limits)
    }

    pub fn core(&self, proof: &Proof) -> Vec<u64> {
        proof.core(&self.matrix, self.options.termination)
    }

    pub fn add(&mut self, proof: Proof) {
        self.cores.add(self.core(&proof));
        self.proofs.push(proof);
    }

    pub fn classes<'b>(&'b self, features: &'b [usize]) -> Classes<'b> {
        Classes::new(&self.matrix, features, self.options.termination)
    }

    pub fn solve(
        &self,
        features: &[usize],
        goals: Goals,
        max_rounds: usize,
    ) -> Result<Answer, Limit> {
        encoding::solve(
            &mut self.classes(features),
            &self.examples,
            goals,
            max_rounds,
            &self.options.limits,
        )
    }

    /// Adds a core for each of these sets that has one, in parallel, and returns the others.
    pub fn refute(
        &mut self,
        sets: Vec<Vec<usize>>,
        goals: Goals,
    ) -> Result<Vec<Vec<usize>>, Limit> {
        let answers = sets.par_iter().with_max_len(1).map(|features| {
            let Answer::Impossible(proof) = self.solve(features, goals, usize::MAX)? else {
                return Ok(None);
            };
            Ok(Some((self.core(&proof), proof)))
        });
        let mut left = Vec::new();
        for (answer, features) in answers
            .collect::<Result<Vec<_>, Limit>>()?
            .into_iter()
            .zip(sets)
        {
            match answer {
                Some((core, proof)) => {
                    self.cores.add(core);
                    self.proofs.push(proof);
                }
                None => left.push(features),
            }
        }
        Ok(left)
    }

    /// The states of a proof that no feature of the grammar spoils, if there is one.
    pub fn unserved(&self) -> Option<Vec<(usize, State)>> {
        if !self.has_pool(u32::MAX) || !self.cores.any_empty() {
            return None;
        }
        let proof = self
            .proofs
            .iter()
            .find(|proof| self.core(proof).iter().all(|&word| word == 0))?;
        let separated = proof
            .separation
            .iter()
            .flat_map(|&index| &self.examples.separations[index].1);
        let origins = proof
            .examples
            .iter()
            .map(|&index| &self.examples.list[index].origin);
        Some(super::example::sorted(
            origins.chain(separated).cloned().collect(),
        ))
    }
}
