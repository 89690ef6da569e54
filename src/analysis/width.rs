//! The exact width of a problem (Def. 1), and the largest width among subproblems.

use rayon::prelude::*;

use super::space_graph::Graph;
use super::{Chain, Encoding, Error, TupleGraph};
use crate::support::Limits;

/// Tuples of three or more atoms are stored one by one, and this many fill about a gigabyte.
const MAX_TUPLES: usize = 10_000_000;

/// The width of a problem.
pub enum ProblemWidth<'a> {
    /// The goal is at most one step away.
    Zero,
    /// The width is the size of this admissible chain, and no smaller chain is admissible.
    Chain(Chain<'a>),
    /// No chain within the limit is admissible.
    Above,
    /// No chain of any size is admissible, because the atoms do not tell the states apart.
    NoChain,
    /// There is no plan.
    Unsolvable,
}

impl ProblemWidth<'_> {
    /// The width, if it was found.
    pub fn value(&self) -> Option<usize> {
        match self {
            Self::Zero => Some(0),
            Self::Chain(chain) => Some(chain.size()),
            Self::Above | Self::NoChain | Self::Unsolvable => None,
        }
    }
}

impl Encoding<'_> {
    /// Def. 1: the least size of an admissible chain, sought up to `max_width`.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn width(&self, max_width: usize) -> Result<ProblemWidth<'_>, Error> {
        match self.problem.optimal_length() {
            None => return Ok(ProblemWidth::Unsolvable),
            Some(0 | 1) => return Ok(ProblemWidth::Zero),
            Some(_) => {}
        }
        let largest = largest_state(&self.graph);
        for k in 1..=max_width.min(largest) {
            check_tuples(&self.graph, k)?;
            let is_goal = |state| self.problem.space.is_goal(state);
            let limits = &self.problem.limits;
            let tuples = TupleGraph::new(&self.graph, k)
                .within(limits)
                .chain(0, is_goal);
            limits.check()?;
            if let Some(tuples) = tuples {
                return Ok(ProblemWidth::Chain(Chain {
                    encoding: self,
                    tuples,
                }));
            }
        }
        Ok(if max_width < largest {
            ProblemWidth::Above
        } else {
            ProblemWidth::NoChain
        })
    }
}

/// The largest width of the subproblems that start at `roots`, or `None` if it is above
/// `max_width`, with the first root that shows it. `targets(root)` tests for its goal states.
pub(super) fn widest<T: Fn(u32) -> bool>(
    graph: &Graph,
    mut roots: &[u32],
    targets: impl Fn(u32) -> T + Sync,
    max_width: usize,
    limits: &Limits,
) -> Result<(Option<usize>, Option<u32>), Error> {
    let mut hardest = None;
    // Width at most k implies width at most k + 1, so a root that has passed is never tried again.
    for k in 0..=max_width.min(largest_state(graph)) {
        check_tuples(graph, k)?;
        let fails = |tuples: &mut TupleGraph<'_>, (place, &root): (usize, &u32)| {
            (limits.check().is_err() || !has_width(tuples, k, root, targets(root))).then_some(place)
        };
        let failures = roots
            .par_iter()
            .enumerate()
            .map_init(|| TupleGraph::new(graph, k).within(limits), fails);
        let first = failures
            .by_exponential_blocks()
            .find_map_first(|place| place);
        limits.check()?;
        let Some(first) = first else {
            return Ok((Some(k), hardest));
        };
        roots = &roots[first..];
        hardest = Some(roots[0]);
    }
    Ok((None, hardest))
}

fn has_width(
    tuples: &mut TupleGraph<'_>,
    k: usize,
    root: u32,
    is_target: impl Fn(u32) -> bool,
) -> bool {
    tuples.reset(root);
    tuples.nearest(&is_target).is_some_and(|distance| {
        let leads_there = |(_, ends): (u32, &[u32])| ends.iter().all(|&end| is_target(end));
        distance <= 1 || (k > 0 && tuples.tuples(distance).any(leads_there))
    })
}

/// No tuple that is ever true has more atoms than this.
fn largest_state(graph: &Graph) -> usize {
    let mut room = Vec::new();
    let sizes = (0..graph.len() as u32).map(|state| graph.literals(state, &mut room).len());
    sizes.max().unwrap_or(0)
}

fn check_tuples(graph: &Graph, k: usize) -> Result<(), Error> {
    let up_to_k = |atoms: usize| {
        let binomials = (0..k.min(atoms)).scan(1.0, |count, size| {
            *count *= (atoms - size) as f64 / (size + 1) as f64;
            Some(*count)
        });
        binomials.sum::<f64>()
    };
    let in_states = graph.len() as f64 * up_to_k(largest_state(graph));
    if k > 2 && up_to_k(graph.literal_count()).min(in_states) > MAX_TUPLES as f64 {
        return Err(Error::TooManyTuples {
            k,
            limit: MAX_TUPLES,
        });
    }
    Ok(())
}
