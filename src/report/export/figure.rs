//! What a picture of the policy graph shows, whichever format draws it.

use std::collections::BTreeSet;

use crate::sketch::{Edge, Literal, PolicyGraph, SieveOutcome, Sketch, TooManyFeatures};

/// The refusal to draw a graph that nobody could read.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum GraphTooLarge {
    #[error(transparent)]
    Features(#[from] TooManyFeatures),
    #[error("the policy graph has more edges than the limit of {0} for this kind of drawing")]
    Edges(usize),
}

/// The policy graph, with what Sieve found in it.
pub(in crate::report) struct Figure<'a> {
    pub sketch: &'a Sketch,
    pub graph: PolicyGraph,
    pub edges: Vec<Edge>,
    /// Each rule with a feature by which Sieve removed its edges.
    ranked: BTreeSet<(usize, usize)>,
    /// The edges of the cycle that no feature ranks.
    pub cycle: Vec<Edge>,
}

impl<'a> Figure<'a> {
    pub fn new(sketch: &'a Sketch, max_edges: usize) -> Result<Self, GraphTooLarge> {
        let graph = PolicyGraph::new(sketch)?;
        let edges: Vec<Edge> = graph.edges().take(max_edges + 1).collect();
        if edges.len() > max_edges {
            return Err(GraphTooLarge::Edges(max_edges));
        }
        let (mut ranked, mut cycle) = (BTreeSet::new(), Vec::new());
        match sketch.terminates(sketch.termination)? {
            SieveOutcome::Cyclic(found) => cycle = found.edges,
            SieveOutcome::Terminating(ranking) => {
                for step in &ranking.steps {
                    ranked.extend(step.rules.iter().map(|&rule| (rule, step.feature)));
                }
            }
        }
        Ok(Self {
            sketch,
            graph,
            edges,
            ranked,
            cycle,
        })
    }

    /// Whether this effect of the rule ranks cycles.
    pub fn ranks(&self, rule: usize, effect: Literal) -> bool {
        self.ranked.contains(&(rule, effect.feature))
    }

    pub fn title(&self) -> String {
        match &self.sketch.domain {
            Some(domain) => format!("Policy graph for {domain}"),
            None => "Policy graph".to_owned(),
        }
    }
}
