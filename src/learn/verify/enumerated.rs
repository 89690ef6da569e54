//! Checking a sketch at the solvable states of the enumerated problems.

use std::sync::Arc;

use indexmap::IndexMap;

use super::ordered::first_in_order;
use super::values::Values;
use crate::analysis::TupleGraph;
use crate::learn::candidate::Candidate;
use crate::learn::examples::Goals;
use crate::learn::training::Space;
use crate::sketch::Scope;
use crate::support::{Limit, Limits};

/// States are checked in pieces of this many.
const PIECE: usize = 256;

/// The first state of its scope at which the sketch is too wide or unsafe, with the index of its
/// space. Under [`Scope::Reached`] it comes after the subgoals that lead to it from an initial state.
pub fn first_failure(
    spaces: &[Arc<Space>],
    candidate: &Candidate,
    limits: &Limits,
) -> Result<Option<(usize, Vec<u32>)>, Limit> {
    let failure = first_in_order(spaces, |index, space| {
        let values = Values::of_space(space, &candidate.pool, limits)?;
        let (graph, width) = (&space.states.graph, candidate.needs.width);
        let checker = || Checker {
            space,
            candidate,
            values: &values,
            narrow: TupleGraph::new(graph, width.min(1)),
            wide: (width > 1).then(|| TupleGraph::new(graph, width)),
        };
        let way = match candidate.needs.scope {
            Scope::Reached => checker().first_reached(limits)?,
            Scope::All => {
                let pieces: Vec<&[u32]> = space.roots().chunks(PIECE).collect();
                first_in_order(&pieces, |_, piece| checker().first_of(piece, limits))?
            }
        };
        Ok::<_, Limit>(way.map(|way| (index, way)))
    })?;
    let passed = failure.as_ref().map_or(spaces.len(), |own| own.0);
    let states = |count: usize| spaces.iter().take(count).map(|own| own.states.len());
    limits
        .spend((states(passed + 1).sum::<usize>() / 4 + 4 * states(passed).sum::<usize>()) as u64);
    Ok(failure)
}

struct Checker<'a> {
    space: &'a Space<'a>,
    candidate: &'a Candidate,
    values: &'a Values,
    /// Most subproblems have width 1, which is far cheaper to show.
    narrow: TupleGraph<'a>,
    wide: Option<TupleGraph<'a>>,
}

impl Checker<'_> {
    fn first_of(&mut self, roots: &[u32], limits: &Limits) -> Result<Option<Vec<u32>>, Limit> {
        for (count, &root) in roots.iter().enumerate() {
            if count % 16 == 0 {
                limits.check()?;
            }
            if self.serves(root).is_none() {
                return Ok(Some(vec![root]));
            }
        }
        Ok(None)
    }

    fn first_reached(&mut self, limits: &Limits) -> Result<Option<Vec<u32>>, Limit> {
        // Each state with the one whose subgoal it is.
        let mut reached: IndexMap<u32, Option<u32>> =
            self.space.starts().map(|start| (start, None)).collect();
        let mut next = 0;
        while let Some((&root, _)) = reached.get_index(next) {
            limits.check()?;
            let Some(depth) = self.serves(root) else {
                let mut way: Vec<u32> =
                    std::iter::successors(Some(root), |state| reached[state]).collect();
                way.reverse();
                return Ok(Some(way));
            };
            let (sketch, values) = (&self.candidate.sketch, self.values);
            for &state in self.narrow.states(depth) {
                let is_good = sketch
                    .accepting_rule(values.of(root), values.of(state))
                    .is_some();
                if is_good && !self.space.states.is_goal(state) {
                    reached.entry(state).or_insert(Some(root));
                }
            }
            next += 1;
        }
        Ok(None)
    }

    /// The distance to the nearest subgoals, if the subproblem at `root` is within the width
    /// (Def. 35) and none of those is a dead end.
    fn serves(&mut self, root: u32) -> Option<usize> {
        let Self {
            space,
            candidate,
            values,
            narrow,
            wide,
        } = self;
        let before = values.of(root);
        let good = |state: u32| {
            candidate
                .sketch
                .accepting_rule(before, values.of(state))
                .is_some()
        };
        let is_target = |state: u32| {
            good(state) || (candidate.needs.goals == Goals::Free && space.states.is_goal(state))
        };
        let farthest = match candidate.needs.width {
            0 => 1,
            _ => space.states.goal_distance(root)? as usize,
        };
        narrow.reset(root);
        let depth = (1..=farthest)
            .find(|&depth| narrow.states(depth).iter().any(|&state| is_target(state)))?;
        let is_trap =
            |&state: &u32| space.states.goal_distance(state).is_none() && is_target(state);
        if narrow.states(depth).iter().any(is_trap) {
            return None;
        }
        let reaches = |tuples: &mut TupleGraph| {
            tuples
                .tuples(depth)
                .any(|(_, ends)| ends.iter().all(|&end| is_target(end)))
        };
        let is_within = depth == 1
            || reaches(narrow)
            || wide.as_mut().is_some_and(|wide| {
                wide.reset(root);
                reaches(wide)
            });
        is_within.then_some(depth)
    }
}
