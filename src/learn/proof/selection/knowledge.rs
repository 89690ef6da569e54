//! All that the learner has found out: examples, the pool on them, and refutations with their cores.

use rayon::prelude::*;

use super::cores::Cores;
use crate::features::Grammar;
use crate::features::pool::{Grounds, Pool};
use crate::learn::cost::feature_cost;
use crate::learn::examples::{Examples, FeatureId, Goals, Matrix, Refutation};
use crate::learn::options::Options;
use crate::learn::proof::sat::{self, Answer, Classes};
use crate::learn::sets::sorted;
use crate::learn::steering::{BYTES_PER_FEATURE, SAMPLE_WALKS};
use crate::learn::training::{self, Setting};
use crate::learn::work;
use crate::support::Limit;
use crate::task::{Instance, State, Vocabulary};

pub struct Knowledge<'a> {
    options: &'a Options,
    vocabulary: &'a Vocabulary,
    grammar: Grammar,
    grounds: Grounds,
    pub examples: Examples,
    pub matrix: Matrix,
    /// The complexity that the pool goes up to, and the number of pairs that it was generated on.
    covered: (u32, usize),
    pub refutations: Vec<Refutation>,
    pub cores: Cores,
    /// Once it is shown that there is no sketch: the states that the refutation rests on.
    pub unserved: Option<Vec<(usize, State)>>,
    /// What the meter showed at the start.
    start: u64,
}

impl<'a> Knowledge<'a> {
    pub fn new(setting: &Setting<'a>, options: &'a Options) -> Self {
        let (sample, grounds) = training::sample(&setting.problems, options, SAMPLE_WALKS);
        let examples = Examples::new(sample);
        Self {
            options,
            vocabulary: setting.vocabulary,
            grammar: options.grammar.limited(options.max_complexity),
            matrix: Matrix::default(),
            examples,
            grounds,
            covered: (0, 0),
            refutations: Vec::new(),
            cores: Cores::default(),
            unserved: None,
            start: options.limits.spent(),
        }
    }

    pub fn work(&self) -> u64 {
        self.options.limits.spent() - self.start
    }

    pub fn spend(&self, work: u64) {
        self.options.limits.spend(work);
    }

    /// Takes in that there are more training problems. All examples and refutations still hold, but
    /// the grammar's filters may now let other features pass, so the pool is due.
    pub fn extend(&mut self, setting: &Setting) -> Result<(), Limit> {
        self.grounds.census = training::census(&setting.problems, self.options)?;
        self.covered.1 = 0;
        Ok(())
    }

    /// The features of a given sketch, which follow the pool in the matrix, and then these.
    pub fn with_given(&self, features: &[FeatureId]) -> Vec<FeatureId> {
        let given = (self.cores.features()..self.matrix.pool.len()).map(FeatureId);
        given.chain(features.iter().copied()).collect()
    }

    /// Whether the pool stands for the whole grammar, up to its complexity, on every example.
    pub fn is_exact(&self) -> bool {
        self.covered.1 == self.examples.pairs.len()
    }

    pub fn has_pool(&self, complexity: u32) -> bool {
        self.is_exact() && (self.covered.0 >= complexity || self.matrix.pool.is_whole)
    }

    /// Generates the pool on all pairs, and takes the core of each refutation in it.
    pub fn generate(&mut self, complexity: u32) -> Result<(), Limit> {
        let (options, pairs) = (self.options, &self.examples.pairs);
        let complexity = complexity
            .max(self.covered.0)
            .min(self.grammar.max_complexity());
        // The old tables go first: they are as large as the new ones.
        (self.cores, self.matrix) = (Cores::default(), Matrix::default());
        let mut pool = Pool::generate(
            &self.grammar,
            self.vocabulary,
            pairs,
            &self.grounds,
            complexity,
            &options.limits,
        )?;
        tracing::debug!(
            complexity,
            features = pool.len(),
            pairs = pairs.len(),
            "generated the pool"
        );
        self.spend(work::generation(&pool, pairs));
        self.fits(pool.len())?;
        let costs = pool
            .complexities
            .iter()
            .map(|&complexity| feature_cost(complexity))
            .collect();
        for expr in options.given.iter().flat_map(|given| &given.features) {
            let node = pool.dag.bind(expr, self.vocabulary);
            pool.features.push(node.expect("its names were checked"));
            pool.complexities.push(expr.complexity());
        }
        self.matrix = Matrix::new(pool, self.examples.first_pair);
        self.matrix.update(&self.examples.pairs, &options.limits)?;
        let cores = self
            .refutations
            .par_iter()
            .map(|refutation| options.limits.check().map(|()| self.core(refutation)));
        self.cores = Cores::new(costs, cores.collect::<Result<_, _>>()?);
        self.covered = (complexity, pairs.len());
        Ok(())
    }

    /// About the memory that the examples and the tables would take with a pool of this size.
    /// A feature takes up to six bits for each pair, and two for each core.
    fn bytes(&self, features: usize) -> usize {
        let bits = 6 * self.examples.pairs.len() + 2 * self.refutations.len();
        // Vectors that grow hold up to twice what they use.
        features * (bits / 8 + BYTES_PER_FEATURE) + 2 * self.examples.pairs.bytes
    }

    pub fn fits(&self, features: usize) -> Result<(), Limit> {
        match self.options.limits.memory {
            Some(limit) if self.bytes(features) > limit => Err(Limit::Memory),
            _ => Ok(()),
        }
    }

    /// Takes in a state where a concept that passed `one-object` has not one. The pool is then due.
    pub fn add_witness(&mut self, instance: &Instance, state: &State) {
        let pairs = self.examples.pairs.add(instance, state, [state]);
        self.grounds.add_witnesses(pairs);
    }

    /// Evaluates the pool on the pairs of new examples.
    pub fn catch_up(&mut self) -> Result<(), Limit> {
        self.matrix
            .update(&self.examples.pairs, &self.options.limits)
    }

    pub fn core(&self, refutation: &Refutation) -> Vec<u64> {
        self.spend(refutation.work(self.matrix.words()));
        refutation.core(&self.matrix, self.options.termination)
    }

    pub fn add(&mut self, refutation: Refutation) {
        self.cores.add(self.core(&refutation));
        self.refutations.push(refutation);
    }

    pub fn classes<'b>(&'b self, features: &'b [FeatureId]) -> Result<Classes<'b>, Limit> {
        Classes::new(&self.matrix, features, self.options.termination)
    }

    /// Adds a core for each of these sets that has one, in parallel, and returns the others.
    pub fn refute(
        &mut self,
        sets: Vec<Vec<FeatureId>>,
        goals: Goals,
    ) -> Result<Vec<Vec<FeatureId>>, Limit> {
        let answers = sets.par_iter().with_max_len(1).map(|features| {
            let features = self.with_given(features);
            let answer = sat::solve(
                &mut self.classes(&features)?,
                &self.examples,
                goals,
                &self.options.limits,
            )?;
            let Answer::Impossible(refutation) = answer else {
                return Ok(None);
            };
            Ok(Some((self.core(&refutation), refutation)))
        });
        let mut left = Vec::new();
        for (answer, features) in answers
            .collect::<Result<Vec<_>, Limit>>()?
            .into_iter()
            .zip(sets)
        {
            match answer {
                Some((core, refutation)) => {
                    self.cores.add(core);
                    self.refutations.push(refutation);
                }
                None => left.push(features),
            }
        }
        Ok(left)
    }

    /// Whether there is a refutation that no feature of the grammar spoils.
    pub fn find_unserved(&mut self) -> bool {
        self.unserved = self.unspoilt();
        self.unserved.is_some()
    }

    fn unspoilt(&self) -> Option<Vec<(usize, State)>> {
        if !self.has_pool(u32::MAX) || !self.cores.any_empty() {
            return None;
        }
        let refutation = self
            .refutations
            .iter()
            .find(|refutation| self.core(refutation).iter().all(|&word| word == 0))?;
        let separated = refutation
            .separation
            .iter()
            .flat_map(|&index| &self.examples.separations[index].1);
        let origins = refutation
            .examples
            .iter()
            .map(|&index| &self.examples.list[index].origin);
        Some(sorted(origins.chain(separated).cloned().collect()))
    }
}
