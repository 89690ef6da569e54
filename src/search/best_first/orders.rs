//! What the order among the goals says of a state.

use super::bits::{self, AtomId};
use crate::task::{Agenda, Atom, Exclusions, Model, Node, Relaxation, State, Task};

/// An agenda, with the ids of its goals.
type Numbered = (Agenda, Vec<AtomId>);

pub(super) struct Orders<'a> {
    task: &'a Task,
    /// For each predicate, whether its atoms stay true for good.
    is_lasting: Vec<bool>,
    pub exclusions: Exclusions<'a>,
    all: Option<Numbered>,
    /// The goals that stay true for good, if no action reaches two at once.
    lasting: Option<Numbered>,
}

impl<'a> Orders<'a> {
    pub fn new(
        task: &'a Task,
        relaxation: &'a Relaxation,
        from: &State,
        literals: &[(Atom, bool)],
        mut id: impl FnMut(Atom) -> AtomId,
    ) -> Self {
        let mut is_lasting: Vec<bool> = task.domain.derived.iter().map(|&is| !is).collect();
        for effect in task
            .domain
            .schemas
            .iter()
            .flat_map(|schema| &schema.effects)
        {
            (effect.deletes.iter()).for_each(|atom| is_lasting[atom.head as usize] = false);
        }
        let mut is_single = is_lasting.clone();
        for schema in &task.domain.schemas {
            let mut adds = Vec::new();
            for effect in &schema.effects {
                let lasting = effect
                    .adds
                    .iter()
                    .filter(|atom| is_lasting[atom.head as usize]);
                adds.extend(lasting.map(|atom| (atom.head, !effect.variables.is_empty())));
            }
            if !matches!(adds[..], [(_, false)]) {
                adds.iter()
                    .for_each(|add| is_single[add.0 as usize] = false);
            }
        }
        let goals = || literals.iter().filter(|goal| goal.1).map(|goal| goal.0);
        let single = goals().filter(|&atom| is_single[task.instance().predicate(atom) as usize]);
        let mut numbered = |exclusions: &Exclusions| {
            let agenda = Agenda::new(exclusions)?;
            let ids = agenda.goals.iter().map(|&atom| id(atom)).collect();
            Some((agenda, ids))
        };
        let exclusions = Exclusions::new(relaxation, from, goals());
        Self {
            task,
            all: numbered(&exclusions),
            lasting: numbered(&Exclusions::new(relaxation, from, single)),
            is_lasting,
            exclusions,
        }
    }

    /// Whether no plan goes through a state with this atom: it lasts, and excludes a goal.
    pub fn is_fatal(&self, atom: Atom, node: Node) -> bool {
        self.is_lasting(atom) && self.exclusions.of(node).next().is_some()
    }

    pub fn is_lasting(&self, atom: Atom) -> bool {
        self.is_lasting[self.task.instance().predicate(atom) as usize]
    }

    /// Whether goals that last stand in the way of others, so that there is no plan.
    pub fn is_blocked(&self, state: &[u64]) -> bool {
        self.lasting.as_ref().is_some_and(|(agenda, ids)| {
            !agenda.can_finish(|goal| bits::contains(state, ids[goal as usize]))
        })
    }

    /// The steps that it takes to give up the goals that were met too early, and meet them again.
    pub fn penalty(&self, state: &[u64]) -> u32 {
        self.all.as_ref().map_or(0, |(agenda, ids)| {
            2 * agenda.premature(|goal| bits::contains(state, ids[goal as usize]))
        })
    }

    /// The work of one call of [`Self::penalty`] or [`Self::is_blocked`].
    pub fn work(&self) -> u64 {
        self.all.as_ref().map_or(0, |(_, ids)| 2 * ids.len() as u64)
    }
}
