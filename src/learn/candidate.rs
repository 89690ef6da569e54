//! A sketch on its way through the checks.

use std::sync::Arc;

use super::Evidence;
use super::example::Goals;
use crate::features::dag::Dag;
use crate::features::pool::Pool;
use crate::features::{Definition, Expr};
use crate::sketch::{Rule, Sketch, Termination};
use crate::task::Vocabulary;

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub sketch: Sketch,
    /// The sketch's features alone.
    pub pool: Pool,
    pub cost: u32,
    pub width: usize,
    /// The setting that its rules were chosen for.
    pub goals: Goals,
}

impl Candidate {
    pub fn new(
        pool: &Pool,
        features: &[usize],
        rules: Vec<Rule>,
        vocabulary: &Arc<Vocabulary>,
        (width, termination, goals): (usize, Termination, Goals),
    ) -> Self {
        let exprs: Vec<_> = features
            .iter()
            .map(|&feature| pool.dag.expr(pool.features[feature], vocabulary))
            .collect();
        let mut dag = Dag::default();
        let features = exprs
            .iter()
            .map(|expr| {
                dag.bind(expr, vocabulary)
                    .expect("the pool is over this vocabulary")
            })
            .collect();
        let pool = Pool {
            dag,
            features,
            complexities: exprs.iter().map(Expr::complexity).collect(),
            is_whole: false,
        };

        let cost = exprs.iter().map(|expr| expr.complexity() + 1).sum();
        let mut sketch = Sketch::new(exprs.into_iter().map(Definition::Expr).collect(), rules);
        sketch.domain = Some(vocabulary.name.clone());
        sketch.vocabulary = Some(vocabulary.clone());
        sketch.width = Some(width);
        sketch.termination = termination;
        Self {
            sketch,
            pool,
            cost,
            width,
            goals,
        }
    }
}

/// A sketch passes the checks idly if every problem is too large to try.
pub(super) fn has_evidence((_, evidence): &(Candidate, Evidence)) -> bool {
    !(evidence.proved.is_empty() && evidence.run.is_empty())
}

/// Of two sketches the better one leaves fewer problems unsolved, and then costs less.
pub(super) fn demerit((candidate, evidence): &(Candidate, Evidence)) -> (usize, u32) {
    (evidence.unsolved.len(), candidate.cost)
}
