//! A ranked list that follows the oracle's hints, over a pool that grows with them.

use fastrand::Rng;

use super::fit::Fit;
use super::oracle::Oracle;
use super::pool::GrowingPool;
use super::ranks::{List, Rank};
use crate::features::Expr;
use crate::features::expr::Op;
use crate::features::pool::Pool;
use crate::learn::options::Options;
use crate::learn::plans;
use crate::learn::steering::{
    CHEAP_COMPLEXITY, CHEAP_FEATURES, CHEAP_PRICE, COUNTER_PRICE, FEATURE_PRICE, FIRST_PROBLEMS,
    FIT_MOVES, HINTS_PER_PRICE, PLAN_PRICE, SAMPLE_WALKS,
};
use crate::learn::training::{self, Setting};
use crate::learn::work;
use crate::support::Limit;
use crate::task::{Instance, Model, Task};

pub struct RankedList<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    pub oracle: Oracle<'a>,
    pool: GrowingPool<'a>,
    ranks: Vec<Rank>,
    rng: Rng,
}

fn plan_price(expr: &Expr) -> u32 {
    FEATURE_PRICE + PLAN_PRICE * expr.complexity()
}

/// The features that the first plans give, and those that go with them, simplest first.
pub fn listing(setting: &Setting, options: &Options) -> Result<Vec<Expr>, Limit> {
    if setting.tasks().is_empty() {
        return Ok(Vec::new());
    }
    let mut options = options.clone();
    options.grammar.from_plans = true;
    let mut list = RankedList::new(setting, &[], &options, options.seed)?;
    list.refresh()?;
    let mut exprs: Vec<Expr> = (list.pool.distinct.iter())
        .map(|&own| list.pool.expr(own))
        .collect();
    exprs.sort_by_key(Expr::complexity);
    Ok(exprs)
}

impl<'a> RankedList<'a> {
    /// Takes the first plans, from the `made` problems too if the setting has few. It must have a
    /// PDDL problem.
    pub fn new(
        setting: &'a Setting<'a>,
        made: &[(usize, &'a Task)],
        options: &'a Options,
        seed: u64,
    ) -> Result<Self, Limit> {
        let (mut rng, mut pool) = (Rng::with_seed(seed), GrowingPool::new(setting.vocabulary));
        let mut oracle = Oracle::new(setting, options, rng.u64(..));
        let mut tasks = setting.tasks();
        let instances = tasks.iter().chain(made).map(|own| own.1.instance());
        let instances: Vec<&Instance> = instances.collect();
        let lacking = FIRST_PROBLEMS.saturating_sub(tasks.len());
        tasks.extend(made.iter().step_by(2).take(lacking));
        oracle.begin(&tasks)?;
        let fits = |expr: &Expr| options.grammar.from_plans && options.allows(expr);
        for expr in plans::goal_features(&instances, options.grammar.counts_goals())
            .into_iter()
            .filter(fits)
        {
            pool.add(&expr, plan_price(&expr), true);
        }
        for expr in plans::goal_counters(
            setting.vocabulary,
            instances.into_iter(),
            options.grammar.counts_goals(),
        )
        .into_iter()
        .filter(fits)
        {
            pool.add(&expr, COUNTER_PRICE, true);
        }
        Ok(Self {
            setting,
            options,
            oracle,
            pool,
            ranks: Vec::new(),
            rng,
        })
    }

    /// Adds the features that the grammar lists, and the cheapest that it enumerates. Each `level`
    /// allows one more constructor, and twice as many features.
    pub fn add_grammar(&mut self, level: u32) -> Result<(), Limit> {
        let (
            Options {
                grammar,
                max_complexity,
                limits,
                ..
            },
            vocabulary,
        ) = (self.options, self.setting.vocabulary);
        for expr in &grammar.listed {
            self.pool
                .add(expr.get_ref(), plan_price(expr.get_ref()), true);
        }
        let (sample, grounds) =
            training::sample(&self.setting.problems, self.options, SAMPLE_WALKS);
        // A closure is dear to evaluate on problems of this size.
        let closures = [Op::Closure, Op::ReflexiveClosure];
        let pool = Pool::generate(
            &grammar.limited(*max_complexity).without(&closures),
            vocabulary,
            &sample,
            &grounds,
            CHEAP_COMPLEXITY + level,
            limits,
        )?;
        limits.spend(work::generation(&pool, &sample));
        let cheap = pool
            .features
            .iter()
            .map(|&node| pool.dag.expr(node, vocabulary));
        for expr in cheap.take(CHEAP_FEATURES << level) {
            self.pool
                .add(&expr, FEATURE_PRICE + CHEAP_PRICE * expr.complexity(), true);
        }
        Ok(())
    }

    /// Takes in the new hints and features, and simpler forms of the features in the list.
    fn refresh(&mut self) -> Result<(), Limit> {
        let simpler: Vec<Expr> = (self.ranks.iter())
            .filter(|_| self.options.grammar.from_plans)
            .flat_map(|rank| plans::simpler(&self.pool.expr(rank.feature)))
            .collect();
        for expr in self.oracle.features.drain(..).chain(simpler) {
            self.pool.add(&expr, plan_price(&expr), false);
        }
        self.pool.update(
            &self.oracle.hints.pairs,
            &mut self.ranks,
            &self.options.limits,
        )
    }

    fn fit(&self) -> Fit<'_> {
        Fit {
            pool: &self.pool,
            hints: &self.oracle.hints,
            termination: self.options.termination,
            scale: 1 + (self.oracle.hints.list.len() / HINTS_PER_PRICE) as i64,
            limits: &self.options.limits,
        }
    }

    /// Fits the list to the hints as they now are.
    pub fn refit(&mut self) -> Result<(), Limit> {
        let mut rng = self.rng.fork();
        // The second pass sees the simpler forms of what the first has chosen.
        for moves in [FIT_MOVES, FIT_MOVES / 4] {
            self.refresh()?;
            self.ranks = self
                .fit()
                .improve(self.ranks.clone(), moves, &mut rng)?
                .ranks;
        }
        tracing::debug!(
            hints = self.oracle.hints.list.len(),
            features = self.pool.distinct.len(),
            "fitted a list"
        );
        Ok(())
    }

    /// Forgets the list, and which hints have proved to matter.
    pub fn start_afresh(&mut self) {
        let hints = self.oracle.hints.list.iter_mut();
        hints.for_each(|hint| hint.weight = hint.base);
        self.ranks.clear();
    }

    pub fn list(&self) -> List {
        let spelled = |rank: &Rank| rank.map(|&own| self.pool.expr(own));
        self.ranks.iter().map(spelled).collect()
    }
}
