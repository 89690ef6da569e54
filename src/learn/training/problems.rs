//! The training problems, sorted into those that are enumerated, run or skipped.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::isomorphism::{self, Renaming};
use super::space::{Member, Space};
use crate::analysis::StateSpace;
use crate::analysis::space_graph::Enumerator;
use crate::learn::options::{Options, Training};
use crate::learn::outcome::Evidence;
use crate::learn::plans::{Planned, Planner};
use crate::learn::steering::{ATOMS_PER_STATE, WHOLE_STATES};
use crate::search::relaxed_dead_end;
use crate::support::{Limit, Limits};
use crate::task::{Model, State, Task, Vocabulary};

/// A problem with too many states to enumerate.
pub struct Large<'a> {
    pub problem: usize,
    pub training: Training<'a>,
    /// The states along each given plan, which are all solvable.
    pub traces: Vec<Vec<State>>,
    /// What the planner made of it, once a strategy has asked.
    planned: OnceLock<Planned>,
}

impl<'a> Large<'a> {
    fn new(problem: usize, training: &Training<'a>) -> Arc<Self> {
        let traces = match training {
            Training::Task { task, plans } => {
                plans.iter().map(|plan| task.states_along(plan)).collect()
            }
            Training::Model(_) => Vec::new(),
        };
        Arc::new(Self {
            problem,
            training: training.clone(),
            traces,
            planned: OnceLock::new(),
        })
    }

    /// Whether it has a plan, if one is given or the planner can tell.
    pub fn has_plan(&self, limits: &Limits) -> Result<Option<bool>, Limit> {
        let Some(task) = self.training.task().filter(|_| self.traces.is_empty()) else {
            return Ok((!self.traces.is_empty()).then_some(true));
        };
        if self.planned.get().is_none() {
            // Whichever strategy asks first does this work, so it counts for none.
            let limits = &limits.clone().with_meter();
            let planned = Planner { task, limits }.whole(&task.initial_state(), WHOLE_STATES)?;
            self.planned.get_or_init(|| planned);
        }
        Ok(match self.planned.get() {
            Some(Planned::Plan(_)) => Some(true),
            Some(Planned::NoPlan) => Some(false),
            Some(Planned::GaveUp) | None => None,
        })
    }

    /// The initial state and those along the given plans: what is known of it whatever the seed.
    pub fn known_states(&self) -> Vec<State> {
        let initial = self.training.model().initial_state();
        let along = self.traces.iter().flatten().cloned();
        std::iter::once(initial).chain(along).collect()
    }
}

/// What stays the same for every width. Clones share the state spaces.
#[derive(Clone)]
pub struct Setting<'a> {
    pub training: Vec<Training<'a>>,
    pub problems: Problems<'a>,
    pub vocabulary: &'a Arc<Vocabulary>,
}

impl<'a> Setting<'a> {
    pub fn new(
        training: &[Training<'a>],
        vocabulary: &'a Arc<Vocabulary>,
        options: &Options,
    ) -> Result<Self, Limit> {
        let mut setting = Self {
            training: Vec::new(),
            problems: Problems::default(),
            vocabulary,
        };
        setting.extend(training, options).map(|()| setting)
    }

    /// Adds problems. The large ones that it has keep their places.
    pub fn extend(&mut self, more: &[Training<'a>], options: &Options) -> Result<(), Limit> {
        let first = self.training.len();
        self.training.extend_from_slice(more);
        self.problems.add(&self.training, first, options)
    }

    /// The PDDL problems that are not skipped, each with its index, smallest first.
    pub fn tasks(&self) -> Vec<(usize, &'a Task)> {
        let Problems {
            large, evidence, ..
        } = &self.problems;
        let problems = evidence
            .proved
            .iter()
            .copied()
            .chain(large.iter().map(|own| own.problem));
        let mut tasks: Vec<_> = problems
            .filter_map(|own| Some((own, self.training[own].task()?)))
            .collect();
        tasks.sort_by_key(|&(problem, task)| (size(task), problem));
        tasks
    }

    /// None unless the problem is too large to enumerate.
    pub fn large(&self, problem: usize) -> Option<&Large<'a>> {
        let found = (self.problems.large.iter()).find(|large| large.problem == problem);
        found.map(Arc::as_ref)
    }
}

pub fn size(task: &Task) -> usize {
    task.instance().objects.len() + task.instance().goals.len()
}

#[derive(Clone, Default)]
pub struct Problems<'a> {
    /// Smallest first.
    pub spaces: Vec<Arc<Space<'a>>>,
    /// Smallest first.
    pub large: Vec<Arc<Large<'a>>>,
    /// It leaves out the large problems, which each sketch is run on.
    pub evidence: Evidence,
}

impl<'a> Problems<'a> {
    /// Takes in the problems from `first` on.
    fn add(
        &mut self,
        training: &[Training<'a>],
        first: usize,
        options: &Options,
    ) -> Result<(), Limit> {
        let labelled = training[first..].par_iter().map(|training| {
            let task = training.task().filter(|task| task.goal_is_literals());
            task.map(|task| isomorphism::canonical(task.instance()))
        });
        let mut groups: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
        for (problem, labelled) in (first..).zip(labelled.collect::<Vec<_>>()) {
            let (key, labels) = match labelled {
                Some((labels, shape)) => (Ok(shape), labels),
                None => (
                    Err(problem),
                    Renaming::identity(training[problem].model().instance()),
                ),
            };
            groups.entry(key).or_default().push((problem, labels));
        }
        let groups: Vec<_> = groups
            .into_iter()
            .map(|(key, members)| (key.is_ok(), members))
            .collect();
        let parts = groups
            .par_iter()
            .with_max_len(1)
            .map(|(symmetric, members)| Self::of_group(training, members, *symmetric, options));
        let (known, all) = (self.large.len(), self);
        for part in parts.collect::<Result<Vec<_>, _>>()? {
            all.spaces.extend(part.spaces);
            all.large.extend(part.large);
            all.evidence.states += part.evidence.states;
            all.evidence.proved.extend(part.evidence.proved);
            all.evidence.trivial.extend(part.evidence.trivial);
            all.evidence.unsolvable.extend(part.evidence.unsolvable);
        }
        let Evidence {
            proved,
            trivial,
            unsolvable,
            ..
        } = &mut all.evidence;
        [proved, trivial, unsolvable]
            .into_iter()
            .for_each(|problems| problems.sort_unstable());
        all.spaces.sort_by_key(|space| space.states.len());
        all.large[known..].sort_by_cached_key(|large| {
            (
                large.training.model().instance().objects.len(),
                large.problem,
            )
        });
        Ok(())
    }

    fn of_group(
        training: &[Training<'a>],
        group: &[(usize, Renaming)],
        symmetric: bool,
        options: &Options,
    ) -> Result<Self, Limit> {
        let (leader, unlabel) = (&training[group[0].0], group[0].1.inverse());
        let (model, instance) = (leader.model(), leader.model().instance());
        let mut part = Self::default();
        if let ([(problem, _)], Some(task)) = (group, leader.task())
            && task.is_slow_to_ground()
            && task.shows_more_states_than(
                options.max_states,
                &task.initial_state(),
                &options.limits,
            )?
        {
            match relaxed_dead_end(task, &task.initial_state(), None, &options.limits)? {
                true => part.evidence.unsolvable.push(*problem),
                false => part.large.push(Large::new(*problem, leader)),
            }
            return Ok(part);
        }
        let mut enumerator = Enumerator::new(model, leader.task());
        let (mut members, mut roots) = (Vec::new(), Vec::new());
        let max_atoms = options.max_states.saturating_mul(ATOMS_PER_STATE);
        for &(problem, ref labels) in group {
            let (training, renaming) = (&training[problem], labels.then(&unlabel));
            let initial = training.model().initial_state();
            let initial = initial
                .atoms()
                .iter()
                .map(|&atom| renaming.atom(instance, atom))
                .collect();
            match enumerator.add(&initial, options.max_states, max_atoms, &options.limits) {
                Ok(root) => {
                    roots.push((problem, root));
                    members.push(Member {
                        problem,
                        start: root,
                        end: enumerator.len() as u32,
                        renaming: renaming.inverse(),
                    });
                }
                Err(Limit::States(_) | Limit::Atoms(_))
                    if enumerator.rules_out(&initial, &instance.goals) =>
                {
                    part.evidence.unsolvable.push(problem)
                }
                Err(Limit::States(_) | Limit::Atoms(_)) => {
                    part.large.push(Large::new(problem, training))
                }
                Err(limit) => return Err(limit),
            }
        }
        let graph = enumerator.finish();
        let goals: Vec<_> = instance
            .goals
            .iter()
            .map(|&(atom, wanted)| (graph.atom_id(atom), wanted))
            .collect();
        let states = StateSpace::new(graph, |graph, state| {
            let holds =
                |atom: Option<_>| atom.is_some_and(|atom| graph.atoms(state).contains(&atom));
            if symmetric {
                goals.iter().all(|&(atom, wanted)| holds(atom) == wanted)
            } else {
                model.is_goal(&graph.state(state))
            }
        });
        let space = Space::new(instance, states, members, symmetric);
        part.evidence.states = space.alive().count();
        for (problem, root) in roots {
            match space.states.goal_distance(root) {
                None => part.evidence.unsolvable.push(problem),
                Some(0) if part.evidence.states == 0 => part.evidence.trivial.push(problem),
                Some(_) => part.evidence.proved.push(problem),
            }
        }
        part.spaces
            .extend((part.evidence.states > 0).then(|| Arc::new(space)));
        Ok(part)
    }
}
