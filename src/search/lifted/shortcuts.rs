//! What is tried between IW(1) and IW(2), and in which order.

use fixedbitset::FixedBitSet;

use super::position::Position;
use super::subproblem::Variant;
use crate::search::effort::Effort;
use crate::support::Limit;
use crate::task::{
    Atom, Difference, Exclusions, Model, Node, Relaxation, RelaxedPlanner, Relevance, State,
};

/// The atoms of each [`Aim`] that get a narrow search, nearest first, before wider ones are tried.
const TRIES: usize = 3;
/// A narrow search that generates more states than this is not narrow.
const NARROW: u64 = 20_000;

pub(super) enum Shortcuts<'a> {
    None,
    /// IW(2) on the paths whose actions share an object.
    Focused,
    /// That, and where it is too slow, IW(2) on the atoms of a relaxed plan for one atom.
    Narrow(Narrow<'a>),
}

/// Which atoms a narrow search may head for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// Those that a rule would accept, if they took the place of the atoms that they exclude.
    Subgoal,
    Goal,
}

pub(super) struct Narrow<'a> {
    /// The one that last led to a subgoal is first.
    aims: [Aim; 2],
    /// The states that the wider searches may yet generate before the narrow one is tried.
    credit: u64,
    /// Its first credit.
    patience: u64,
    /// How often in a row it has failed. Each time, the wider searches get twice the credit.
    failures: u32,
    planner: Option<Box<RelaxedPlanner<'a>>>,
}

type Steps = Result<Option<usize>, Limit>;

impl<'a> Shortcuts<'a> {
    pub fn narrow(patience: u64) -> Self {
        Self::Narrow(Narrow {
            aims: [Aim::Subgoal, Aim::Goal],
            credit: patience,
            patience,
            failures: 0,
            planner: None,
        })
    }

    /// Moves to a subgoal, if one of its searches finds one, and gives the number of steps.
    pub fn advance(&mut self, at: &mut Position<'a>, effort: &mut Effort) -> Steps {
        match self {
            Self::None => Ok(None),
            Self::Focused => focused(at, effort),
            Self::Narrow(narrow) => narrow.advance(at, effort),
        }
    }
}

fn focused(at: &mut Position, effort: &mut Effort) -> Steps {
    let relevance = Relevance::new(at.task, &at.root);
    at.search(2, Variant::Focused(&relevance), effort)
}

/// The narrow search. It first keeps to the objects of the atoms, since a step that is free to
/// choose another can have as many successors as ever. In the end it keeps to those objects alone:
/// where they are in each other's way, the real plan needs other atoms than the relaxed one.
fn along(atoms: &[Atom], at: &mut Position, effort: &mut Effort) -> Steps {
    let own = atoms
        .iter()
        .flat_map(|&atom| at.task.instance().objects_of(atom));
    let own: FixedBitSet = own.map(|object| object as usize).collect();
    for (atoms, objects) in [
        (Some(atoms), Some(&own)),
        (Some(atoms), None),
        (None, Some(&own)),
    ] {
        let search = |effort: &mut Effort| at.search(2, Variant::Narrow { atoms, objects }, effort);
        if let Some(Some(steps)) = effort.within(NARROW, search)? {
            return Ok(Some(steps));
        }
    }
    Ok(None)
}

impl<'a> Narrow<'a> {
    /// While the wider searches are quick they go first, since their subgoals are nearer.
    fn advance(&mut self, at: &mut Position<'a>, effort: &mut Effort) -> Steps {
        let wider = |effort: &mut Effort| match focused(at, effort)? {
            None => at.search(2, Variant::Exact, effort),
            found => Ok(found),
        };
        let start = effort.generated;
        if self.credit > 0
            && let Some(steps) = effort.within(self.credit, wider)?
        {
            self.credit -= effort.generated - start;
            return Ok(steps);
        }
        if let Some(steps) = self.search(at, effort)? {
            (self.credit, self.failures) = (0, 0);
            effort.narrowed += 1;
            return Ok(Some(steps));
        }
        self.credit = (self.patience).saturating_mul(2u64.saturating_pow(self.failures));
        self.failures += 1;
        focused(at, effort)
    }

    fn search(&mut self, at: &mut Position<'a>, effort: &mut Effort) -> Steps {
        let state = at.root.state();
        let Some(relaxation) = at.task.relaxation_from(&state, effort.limits)? else {
            return Ok(None);
        };
        let new = || Box::new(RelaxedPlanner::new(relaxation, Vec::new()));
        let planner = self.planner.get_or_insert_with(new);
        for skipped in 0..TRIES {
            for aim in self.aims {
                let Some(atoms) = aim.way(skipped, &state, relaxation, planner, at)? else {
                    continue;
                };
                if let Some(steps) = along(&atoms, at, effort)? {
                    self.aims.sort_by_key(|&other| other != aim);
                    return Ok(Some(steps));
                }
            }
        }
        Ok(None)
    }
}

impl Aim {
    /// The atoms of a relaxed plan for the nearest atom of its kind but `skipped`.
    fn way(
        self,
        skipped: usize,
        state: &State,
        relaxation: &Relaxation,
        planner: &mut RelaxedPlanner,
        at: &mut Position,
    ) -> Result<Option<Vec<Atom>>, Limit> {
        let nodes = state
            .atoms()
            .iter()
            .filter_map(|&atom| relaxation.node(atom));
        if self == Self::Goal {
            let goals = &at.task.generator().goals;
            return Ok(planner.way_to_nearest(
                nodes,
                |atom, _| goals.asks_for(atom, true),
                skipped,
            ));
        }
        // A procedure may count on states that can be reached.
        if at.has_procedure {
            return Ok(None);
        }
        let exclusions = Exclusions::new(relaxation, state, state.atoms().iter().copied());
        let (mut deleted, mut outcome) = (Vec::new(), Ok(false));
        let is_accepted = |atom: Atom, node: Node| {
            deleted.clear();
            deleted.extend(
                exclusions
                    .of(node)
                    .map(|index| state.atoms()[index as usize]),
            );
            deleted.sort_unstable();
            deleted.dedup();
            let change = Difference {
                added: &[atom],
                deleted: &deleted,
            };
            outcome = outcome.and_then(|_| at.target.is_subgoal(change));
            outcome != Ok(false)
        };
        let way = planner.way_to_nearest(nodes, is_accepted, skipped);
        outcome.map(|_| way)
    }
}
