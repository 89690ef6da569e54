//! What a plan is to reach: the task's goal, or some literals in its place.

use rustc_hash::FxHashMap;

use crate::task::{Atom, Difference, Join, Model, Pacer, Root, State, Task};

/// Atoms with the truth values that they are to have. `None` stands for the task's own goal.
pub(crate) type Literals<'a> = Option<&'a [(Atom, bool)]>;

pub(super) struct Goal<'a> {
    pub literals: &'a [(Atom, bool)],
    /// Whether it is the task's own, which may ask for more than literals.
    pub is_whole: bool,
    /// What making an atom true adds to the number of unmet literals.
    weights: FxHashMap<Atom, i32>,
}

impl<'a> Goal<'a> {
    pub fn new(task: &'a Task, literals: Literals<'a>) -> Self {
        let is_whole = literals.is_none();
        let literals = literals.unwrap_or(&task.instance().goals);
        let mut weights = FxHashMap::default();
        for &(atom, wanted) in literals {
            *weights.entry(atom).or_default() += if wanted { -1 } else { 1 };
        }
        Self {
            literals,
            is_whole,
            weights,
        }
    }

    pub fn unmet(&self, state: &State) -> u32 {
        let is_unmet = |&&(atom, wanted): &&(Atom, bool)| state.contains(atom) != wanted;
        self.literals.iter().filter(is_unmet).count() as u32
    }

    /// What a difference adds to the number of unmet literals.
    pub fn change(&self, difference: Difference) -> i32 {
        let weight = |atoms: &[Atom]| -> i32 {
            atoms.iter().filter_map(|atom| self.weights.get(atom)).sum()
        };
        weight(difference.added) - weight(difference.deleted)
    }

    pub fn mentions(&self, atom: Atom) -> bool {
        self.weights.contains_key(&atom)
    }

    /// Whether the root meets what the goal asks beyond its literals.
    pub fn meets_rest(&self, root: &Root, pacer: &Pacer) -> bool {
        !self.is_whole || Join::at(root, pacer).meets_rest_of_goal()
    }

    pub fn is_met(&self, root: &Root, pacer: &Pacer) -> bool {
        let holds = |&(atom, wanted): &(Atom, bool)| root.contains(atom) == wanted;
        self.literals.iter().all(holds) && self.meets_rest(root, pacer)
    }
}
