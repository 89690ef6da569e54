//! A sketch on its way through the checks.

use std::sync::Arc;

use super::example::Goals;
use crate::features::Definition;
use crate::features::dag::{Dag, Node};
use crate::features::pool::Pool;
use crate::sketch::{Rule, Sketch, Termination};
use crate::task::Vocabulary;

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub sketch: Sketch,
    /// The sketch's features alone.
    pub dag: Dag,
    pub nodes: Vec<Node>,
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
        let nodes = exprs.iter().map(|expr| {
            let id = dag
                .bind(expr, vocabulary)
                .expect("the pool is over this vocabulary");
            dag.node(id)
        });
        let nodes = nodes.collect();
        let cost = exprs.iter().map(|expr| expr.complexity() + 1).sum();
        let mut sketch = Sketch::new(exprs.into_iter().map(Definition::Expr).collect(), rules);
        sketch.domain = Some(vocabulary.name.clone());
        sketch.vocabulary = Some(vocabulary.clone());
        sketch.width = Some(width);
        sketch.termination = termination;
        Self {
            sketch,
            dag,
            nodes,
            cost,
            width,
            goals,
        }
    }
}
