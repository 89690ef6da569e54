//! The training problems, sorted into those that are enumerated, run or skipped.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use fastrand::Rng;
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::isomorphism::{self, Renaming};
use super::{Evidence, Options, Training};
use crate::analysis::StateSpace;
use crate::analysis::space_graph::Explorer;
use crate::features::batch::Pairs;
use crate::support::{Limit, Limits};
use crate::task::{Instance, Model, State, Successors, Vocabulary};

/// Enumeration also gives up when the states have this many atoms on average, so that it is cheap
/// to give up on a huge problem.
const ATOMS_PER_STATE: usize = 100;

/// Symmetries are sought in spaces with more states than this.
const SYMMETRY_PAYS: usize = 300;

/// The sample takes this many enumerated problems and half as many others.
const SAMPLE_PROBLEMS: usize = 6;

/// A sampled state is paired with this many that follow it on a walk.
const WALK_STEPS: usize = 7;

/// A step of a walk is drawn from this many successors at most.
const MAX_DRAWN: usize = 10_000;

/// A problem of a [`Space`].
struct Member {
    problem: usize,
    /// The states that it was the first to reach end here.
    end: u32,
    /// From the space's objects to its own.
    renaming: Renaming,
}

/// The states of problems that are isomorphic but for their initial states.
pub(super) struct Space<'a> {
    pub instance: &'a Instance,
    pub states: StateSpace,
    members: Vec<Member>,
    symmetric: bool,
    roots: OnceLock<Vec<u32>>,
}

impl Space<'_> {
    fn is_alive(&self, state: u32) -> bool {
        self.states
            .goal_distance(state)
            .is_some_and(|distance| distance > 0)
    }

    fn alive(&self) -> impl Iterator<Item = u32> {
        (0..self.states.len() as u32).filter(|&state| self.is_alive(state))
    }

    /// The states at which a sketch must be checked: the solvable non-goal ones, up to symmetry.
    pub fn roots(&self) -> &[u32] {
        self.roots.get_or_init(|| {
            if !self.symmetric || self.states.len() <= SYMMETRY_PAYS {
                return self.alive().collect();
            }
            let first = isomorphism::representatives(self.instance, &self.states.graph);
            self.alive()
                .filter(|&state| first[state as usize])
                .collect()
        })
    }

    /// A training problem that reaches the state, and the state in that problem's objects.
    pub fn origin(&self, state: u32) -> (usize, State) {
        let member = &self.members[self.members.partition_point(|member| member.end <= state)];
        let state = self.states.state(state);
        (
            member.problem,
            state
                .atoms()
                .iter()
                .map(|&atom| member.renaming.atom(self.instance, atom))
                .collect(),
        )
    }
}

/// A problem with too many states to enumerate.
pub(super) struct Large<'a> {
    pub problem: usize,
    pub training: &'a Training<'a>,
    /// The states along each given plan, which are all solvable.
    pub traces: Vec<Vec<State>>,
}

/// What stays the same for every width.
pub(super) struct Setting<'a> {
    pub problems: &'a Problems<'a>,
    pub vocabulary: &'a Arc<Vocabulary>,
    pub start: Instant,
}

pub(super) struct Problems<'a> {
    /// Smallest first.
    pub spaces: Vec<Space<'a>>,
    /// Smallest first.
    pub large: Vec<Large<'a>>,
    /// All but the fate of the large problems.
    pub evidence: Evidence,
}

impl<'a> Problems<'a> {
    pub fn new(training: &'a [Training<'a>], options: &Options) -> Result<Self, Limit> {
        let labelled = training.par_iter().map(|training| {
            let task = training.task().filter(|task| task.goal_is_literals());
            task.map(|task| isomorphism::canonical(task.instance()))
        });
        let mut groups: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
        for (problem, labelled) in labelled.collect::<Vec<_>>().into_iter().enumerate() {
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
        let mut all = Self {
            spaces: Vec::new(),
            large: Vec::new(),
            evidence: Evidence::default(),
        };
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
        all.large.sort_by_cached_key(|large| {
            (
                large.training.model().instance().objects.len(),
                large.problem,
            )
        });
        Ok(all)
    }

    fn of_group(
        training: &'a [Training<'a>],
        group: &[(usize, Renaming)],
        symmetric: bool,
        options: &Options,
    ) -> Result<Self, Limit> {
        let (leader, unlabel) = (&training[group[0].0], group[0].1.inverse());
        let (model, instance) = (leader.model(), leader.model().instance());
        let mut explorer = Explorer::new(model, leader.task());
        let mut part = Self {
            spaces: Vec::new(),
            large: Vec::new(),
            evidence: Evidence::default(),
        };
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
            match explorer.add(&initial, options.max_states, max_atoms, &options.limits) {
                Ok(root) => {
                    roots.push((problem, root));
                    members.push(Member {
                        problem,
                        end: explorer.len() as u32,
                        renaming: renaming.inverse(),
                    });
                }
                Err(Limit::States(_) | Limit::Memory)
                    if explorer.rules_out(&initial, &instance.goals) =>
                {
                    part.evidence.unsolvable.push(problem)
                }
                Err(Limit::States(_) | Limit::Memory) => {
                    let traces = match training {
                        Training::Task { task, plans } => {
                            plans.iter().map(|plan| task.states_along(plan)).collect()
                        }
                        Training::Model(_) => Vec::new(),
                    };
                    part.large.push(Large {
                        problem,
                        training,
                        traces,
                    });
                }
                Err(limit) => return Err(limit),
            }
        }
        let graph = explorer.finish();
        let goals: Vec<_> = instance
            .goals
            .iter()
            .map(|&(atom, wanted)| (graph.atom_id(atom), wanted))
            .collect();
        let states = StateSpace::new(graph, |graph, state| {
            let holds =
                |atom: Option<u32>| atom.is_some_and(|atom| graph.atoms(state).contains(&atom));
            if symmetric {
                goals.iter().all(|&(atom, wanted)| holds(atom) == wanted)
            } else {
                model.is_goal(&graph.state(state))
            }
        });
        let space = Space {
            instance,
            states,
            members,
            symmetric,
            roots: OnceLock::new(),
        };
        part.evidence.states = space.alive().count();
        for (problem, root) in roots {
            match space.states.goal_distance(root) {
                None => part.evidence.unsolvable.push(problem),
                Some(0) if part.evidence.states == 0 => part.evidence.trivial.push(problem),
                Some(_) => part.evidence.proved.push(problem),
            }
        }
        part.spaces
            .extend((part.evidence.states > 0).then_some(space));
        Ok(part)
    }

    /// Pairs of states on `walks` walks in each of some problems: large ones among those that are
    /// enumerated, and the smallest of the others. Every other walk heads for the goal.
    pub fn sample(&self, seed: u64, walks: usize, limits: &Limits) -> Pairs {
        let (mut rng, mut pairs) = (Rng::with_seed(seed), Pairs::default());
        let spaces = &self.spaces[self.spaces.len().saturating_sub(SAMPLE_PROBLEMS) / 2..];
        for space in spaces
            .iter()
            .rev()
            .step_by(spaces.len().div_ceil(SAMPLE_PROBLEMS).max(1))
        {
            let (states, alive) = (&space.states, space.alive().collect::<Vec<_>>());
            for count in 0..walks {
                let step = |&state: &u32, rng: &mut Rng| {
                    let nearer = states
                        .goal_distance(state)
                        .and_then(|distance| distance.checked_sub(1))
                        .filter(|_| count % 2 == 0);
                    let next = states
                        .successors(state)
                        .iter()
                        .filter(|&&next| nearer.is_none() || states.goal_distance(next) == nearer);
                    rng.choice(next.collect::<Vec<_>>()).copied()
                };
                let walk = walk(alive[rng.usize(..alive.len())], WALK_STEPS, &mut rng, step);
                let walk: Vec<State> = walk.into_iter().map(|state| states.state(state)).collect();
                pairs.add(space.instance, &walk[0], &walk[1..]);
            }
        }
        for Large {
            training, traces, ..
        } in self.large.iter().take(SAMPLE_PROBLEMS / 2)
        {
            let model = training.model();
            let mut successors = Successors::new(model, training.task());
            let step = |state: &State, rng: &mut Rng| {
                let (mut chosen, mut count) = (None, 0);
                let mut draw = |next| {
                    count += 1;
                    chosen = (rng.usize(..count) == 0).then_some(next).or(chosen.take());
                    count == MAX_DRAWN
                };
                successors.any(state, limits, &mut draw).ok()?;
                chosen
            };
            let wander = walk(model.initial_state(), walks * WALK_STEPS, &mut rng, step);
            for states in traces.iter().chain([&wander]).cycle().take(walks) {
                let rest = &states[rng.usize(..states.len())..];
                pairs.add(
                    model.instance(),
                    &rest[0],
                    rest[1..].iter().take(WALK_STEPS),
                );
            }
        }
        pairs
    }
}

fn walk<S>(
    start: S,
    steps: usize,
    rng: &mut Rng,
    mut step: impl FnMut(&S, &mut Rng) -> Option<S>,
) -> Vec<S> {
    std::iter::successors(Some(start), |state| step(state, rng))
        .take(steps + 1)
        .collect()
}
