//! What a picture of the policy graph shows, whichever format draws it.

use std::collections::BTreeSet;

use crate::sketch::{Edge, Literal, PolicyGraph, SieveOutcome, Sketch, TooManyFeatures};

/// The refusal to draw a graph that nobody could read.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum GraphTooLarge {
    #[error(
        "the policy graph is too large, and has more rules than the limit of {0} for a drawing by rule"
    )]
    Rules(usize),
}

/// What Sieve found in the policy graph.
#[derive(Default)]
pub(in crate::report) struct Marks {
    /// Each rule with a feature by which Sieve removed its edges.
    ranked: BTreeSet<(usize, usize)>,
    /// The edges of the cycle that no feature ranks.
    pub cycle: Vec<Edge>,
}

impl Marks {
    pub fn of(sketch: &Sketch) -> Result<Self, TooManyFeatures> {
        let mut marks = Self::default();
        match sketch.terminates(sketch.termination)? {
            SieveOutcome::Cyclic(found) => marks.cycle = found.edges,
            SieveOutcome::Terminating(ranking) => {
                for step in &ranking.steps {
                    (marks.ranked).extend(step.rules.iter().map(|&rule| (rule, step.feature)));
                }
            }
        }
        Ok(marks)
    }

    /// Whether this effect of the rule ranks cycles.
    pub fn ranks(&self, rule: usize, effect: Literal) -> bool {
        self.ranked.contains(&(rule, effect.feature))
    }
}

/// The policy graph with a node for each valuation.
pub(in crate::report) struct Figure<'a> {
    pub sketch: &'a Sketch,
    pub graph: PolicyGraph,
    pub edges: Vec<Edge>,
    pub marks: Marks,
}

impl<'a> Figure<'a> {
    /// None if the graph has more edges, or is too large to build.
    pub fn new(sketch: &'a Sketch, max_edges: usize) -> Option<Self> {
        let graph = PolicyGraph::new(sketch).ok()?;
        let edges: Vec<Edge> = graph.edges().take(max_edges + 1).collect();
        let marks = (edges.len() <= max_edges)
            .then(|| Marks::of(sketch))?
            .ok()?;
        Some(Self {
            sketch,
            graph,
            edges,
            marks,
        })
    }
}

pub(super) fn title(sketch: &Sketch) -> String {
    match &sketch.domain {
        Some(domain) => format!("Policy graph for {domain}"),
        None => "Policy graph".to_owned(),
    }
}
