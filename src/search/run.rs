//! What a search returns.

use crate::features::Value;
use crate::support::Limit;
use crate::task::{Instance, Plan, State};

/// The result of IW or of a serialized search.
///
/// `P` is a [`Plan`] for a PDDL task, and for any other model the states along the way, from the
/// first to the last.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run<P = Plan> {
    /// Why it ended.
    pub status: Status,
    /// The way to the goal, or else to the last subgoal.
    pub plan: P,
    /// The feature values in the first state.
    pub initial_values: Vec<Value>,
    /// The subproblems that were solved, in order.
    pub segments: Vec<Segment>,
    /// The number of states whose successors were sought.
    pub expanded: u64,
    /// The number of successors that were produced.
    pub generated: u64,
    /// Those of them that were for subproblems that IW(1) did not solve.
    pub(crate) generated_wide: u64,
    /// Whether one of those was beyond the narrow search, and took one that is out of reach on a
    /// large problem.
    pub(crate) is_strained: bool,
    /// The plan's cost, once it has been replayed.
    pub(crate) cost: Option<f64>,
    /// The first state and the end of each segment, under `Record::Tested`.
    pub(crate) subgoals: Vec<State>,
    /// Under [`Record::Tested`](super::Record), the states that were tested from each subgoal and
    /// are nearer than the next one, with their depths. In a stuck run these searches keep the
    /// guarantee of IW(`max_width`), and unless the run returned to a state, the last list is all
    /// that it reaches from the last subgoal.
    pub(crate) tested: Vec<Vec<(State, u32)>>,
}

impl<P> Run<P> {
    /// Whether it reached a goal state.
    pub fn is_solved(&self) -> bool {
        self.status == Status::Solved
    }

    /// The number of steps that BFWS found in the sketch's place.
    pub(crate) fn fallback_steps(&self) -> usize {
        let starts = std::iter::once(0).chain(self.segments.iter().map(|segment| segment.end));
        let own = self
            .segments
            .iter()
            .zip(starts)
            .filter(|(segment, _)| segment.by_fallback);
        own.map(|(segment, start)| segment.end - start).sum()
    }

    /// The generated states, weighed by how they grow with the problem: IW(2) keeps a state for each
    /// pair of atoms where IW(1) keeps one for each atom, so its states count once for each object.
    pub(crate) fn effort(&self, instance: &Instance) -> u64 {
        self.generated + instance.objects.len() as u64 * self.generated_wide
    }

    /// The same run with its way told in other terms.
    pub(crate) fn map_plan<Q>(self, convert: impl FnOnce(P) -> Q) -> Run<Q> {
        Run {
            status: self.status,
            plan: convert(self.plan),
            initial_values: self.initial_values,
            segments: self.segments,
            expanded: self.expanded,
            generated: self.generated,
            generated_wide: self.generated_wide,
            is_strained: self.is_strained,
            cost: self.cost,
            subgoals: self.subgoals,
            tested: self.tested,
        }
    }
}

impl Run {
    /// A run that met a limit while it evaluated the features of its first state.
    pub(super) fn unstarted(limit: Limit) -> Self {
        Self::of(Status::Limit(limit), Plan::default())
    }

    /// A run without features or subproblems.
    pub(super) fn of(status: Status, plan: Plan) -> Self {
        Self {
            status,
            plan,
            initial_values: Vec::new(),
            segments: Vec::new(),
            expanded: 0,
            generated: 0,
            generated_wide: 0,
            is_strained: false,
            cost: None,
            subgoals: Vec::new(),
            tested: Vec::new(),
        }
    }
}

/// Why a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It reached a goal state. A [`Plan`] has also been replayed.
    Solved,
    /// It found no way on.
    Stuck(Stuck),
    /// It gave up.
    Limit(Limit),
}

/// The state at which a run found no way on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stuck {
    /// The last subgoal.
    pub state: State,
    /// Its feature values.
    pub values: Vec<Value>,
    /// The rules whose conditions hold in it, by index.
    pub rules: Vec<usize>,
    /// Whether the run had been at this subgoal before. If not, no next subgoal was found.
    pub revisited: bool,
}

impl Stuck {
    /// For a search that has no sketch.
    pub(super) fn at(state: State) -> Self {
        Self {
            state,
            values: Vec::new(),
            rules: Vec::new(),
            revisited: false,
        }
    }
}

/// One solved subproblem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// The number of steps of the run up to the end of this segment.
    pub end: usize,
    /// The first rule that accepts it. The last segment may reach the goal without one.
    pub rule: Option<usize>,
    /// The feature values at its end.
    pub values: Vec<Value>,
    /// The k of the IW(k) that solved it; 0 for a single step.
    pub width: usize,
    /// Whether BFWS found it in the sketch's place. It then has no rule, and its width is 0.
    pub by_fallback: bool,
}
