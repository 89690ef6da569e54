//! The examples so far, and the pairs that they speak of.

use super::constraint::Constraint;
use crate::features::batch::{PairId, Pairs};
use crate::task::State;

/// Whether the last step into the goal needs a rule as well.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goals {
    /// A goal state ends a subproblem whatever the rules say, as in SIW_R.
    Free,
    /// The rules must accept it like any subgoal. Such sketches generalise better.
    Ruled,
}

/// The index of a training problem, and one of its states.
type Origin = (usize, State);

/// A constraint that a rejected sketch did not meet.
#[derive(Clone, Debug)]
pub struct Example {
    pub constraint: Constraint,
    /// It binds under this setting and any stricter one.
    pub goals: Goals,
    /// The state that it is about.
    pub origin: Origin,
    /// The number of mentions of pairs.
    pub size: usize,
}

/// The examples so far, and their pairs.
pub struct Examples {
    pub pairs: Pairs,
    /// The pairs before this one are the sample, which no example mentions.
    pub first_pair: usize,
    pub list: Vec<Example>,
    /// Indices into `list`, smallest example first.
    order: Vec<usize>,
    /// A goal state and another state, each as its pair with itself, that Φ must tell apart.
    pub separations: Vec<([PairId; 2], [Origin; 2])>,
}

impl Examples {
    pub fn new(sample: Pairs) -> Self {
        Self {
            first_pair: sample.len(),
            pairs: sample,
            list: Vec::new(),
            order: Vec::new(),
            separations: Vec::new(),
        }
    }

    pub fn add(&mut self, constraint: Constraint, goals: Goals, origin: Origin) {
        let size = constraint.pairs().count();
        let place = self
            .order
            .partition_point(|&other| self.list[other].size <= size);
        self.order.insert(place, self.list.len());
        self.list.push(Example {
            constraint,
            goals,
            origin,
            size,
        });
    }

    /// The constraints that bind under `goals`, smallest first, each with its index.
    pub fn binding(&self, goals: Goals) -> impl Iterator<Item = (usize, &Constraint)> {
        let examples = self.order.iter().map(|&index| (index, &self.list[index]));
        examples
            .filter(move |(_, example)| example.goals <= goals)
            .map(|(index, example)| (index, &example.constraint))
    }
}
