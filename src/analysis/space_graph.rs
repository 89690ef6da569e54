//! The transition graph of a problem over interned states and dense atom ids.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::support::{Limit, Limits, Lists};
use crate::task::ground::{AtomTable, Ground};
use crate::task::{Atom, AtomId, Model, State, Successors, Task};

/// States and transitions, with no regard to the goal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    table: AtomTable,
    /// More than the table holds if [`Graph::with_atoms`] added some.
    atom_count: usize,
    states: Lists<AtomId>,
    index: HashTable<u32>,
    edges: Lists,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// Atom ids are below this.
    pub fn atom_count(&self) -> usize {
        self.atom_count
    }

    pub fn atom_ids(&self) -> impl Iterator<Item = AtomId> {
        (0..self.atom_count).map(AtomId::new)
    }

    /// The ids of the atoms that are true in a state, sorted.
    pub fn atoms(&self, id: u32) -> &[AtomId] {
        self.states.get(id)
    }

    pub fn atom(&self, atom: AtomId) -> Atom {
        self.table[atom.index()]
    }

    pub fn atom_id(&self, atom: Atom) -> Option<AtomId> {
        self.table.get_index_of(&atom).map(AtomId::new)
    }

    pub fn state(&self, id: u32) -> State {
        self.atoms(id).iter().map(|&atom| self.atom(atom)).collect()
    }

    pub fn id(&self, state: &State) -> Option<u32> {
        let mut atoms = state
            .atoms()
            .iter()
            .map(|&atom| self.atom_id(atom))
            .collect::<Option<Vec<_>>>()?;
        atoms.sort_unstable();
        self.find(&atoms)
    }

    /// The state with these sorted atom ids.
    pub fn find(&self, atoms: &[AtomId]) -> Option<u32> {
        self.index
            .find(FxBuildHasher.hash_one(atoms), |&id| self.atoms(id) == atoms)
            .copied()
    }

    pub fn successors(&self, id: u32) -> &[u32] {
        self.edges.get(id)
    }

    pub fn predecessors(&self) -> Lists {
        self.edges.transposed(self.len())
    }

    /// The same transitions in another language: a list of atom ids for each state.
    /// The result serves tuple graphs only, as it cannot name or find its states.
    pub fn with_atoms(&self, lists: impl IntoIterator<Item = Vec<AtomId>>) -> Self {
        let mut graph = Self {
            edges: self.edges.clone(),
            ..Self::default()
        };
        for mut atoms in lists {
            atoms.sort_unstable();
            graph.atom_count = graph
                .atom_count
                .max(atoms.last().map_or(0, |&atom| atom.index() + 1));
            graph.states.push(&atoms);
        }
        graph
    }

    fn intern(&mut self, atoms: &[AtomId]) -> u32 {
        self.find(atoms).unwrap_or_else(|| {
            let Self { states, index, .. } = self;
            let id = states.len() as u32;
            states.push(atoms);
            index.insert_unique(FxBuildHasher.hash_one(atoms), id, |&id| {
                FxBuildHasher.hash_one(states.get(id))
            });
            id
        })
    }

    fn intern_atoms(&mut self, state: &State) -> Vec<AtomId> {
        let mut atoms: Vec<AtomId> = state
            .atoms()
            .iter()
            .map(|&atom| AtomId::new(self.table.insert_full(atom).0))
            .collect();
        atoms.sort_unstable();
        self.atom_count = self.table.len();
        atoms
    }
}

/// Builds one graph from any number of initial states.
pub(crate) struct Explorer<'a> {
    successors: Successors<'a>,
    ground: Option<Ground>,
    graph: Graph,
}

impl<'a> Explorer<'a> {
    /// `task`, if given, is the model, and has faster ways to its transitions.
    pub fn new(model: &'a dyn Model, task: Option<&'a Task>) -> Self {
        let mut ground = task.and_then(Ground::new);
        let table = ground
            .as_mut()
            .map(|ground| std::mem::take(&mut ground.atoms))
            .unwrap_or_default();
        Self {
            successors: Successors::new(model, task),
            ground,
            graph: Graph {
                table,
                ..Graph::default()
            },
        }
    }

    /// Adds all that `root` leads to and returns its id. Adds nothing if that is more than
    /// `max_states` new states, or if they hold more than `max_atoms` atoms together.
    pub fn add(
        &mut self,
        root: &State,
        max_states: usize,
        max_atoms: usize,
        limits: &Limits,
    ) -> Result<u32, Limit> {
        let known = self.graph.len();
        let atoms = self.graph.intern_atoms(root);
        // Lists index their items with 32 bits.
        let max_atoms = self
            .graph
            .states
            .total()
            .saturating_add(max_atoms)
            .min(1 << 31);
        let root = self.graph.intern(&atoms);
        let result = self.expand(known, max_states, max_atoms, limits);
        if result.is_err() {
            self.graph.states.truncate(known);
            self.graph.edges.truncate(known);
            self.graph.index.retain(|id| (*id as usize) < known);
        }
        result.map(|()| root)
    }

    fn expand(
        &mut self,
        known: usize,
        max_states: usize,
        max_atoms: usize,
        limits: &Limits,
    ) -> Result<(), Limit> {
        let graph = &mut self.graph;
        let mut truth = vec![false; graph.atom_count];
        let (mut successors, mut ids) = (Lists::default(), Vec::new());
        let check = |graph: &Graph| {
            if graph.len() - known > max_states {
                Err(Limit::States(max_states))
            } else if graph.states.total() > max_atoms {
                Err(Limit::Atoms(max_atoms))
            } else if graph.edges.total() > 1 << 31 {
                Err(Limit::Memory)
            } else {
                Ok(())
            }
        };
        while graph.edges.len() < graph.len() {
            let id = graph.edges.len() as u32;
            check(graph)?;
            ids.clear();
            if let Some(ground) = &self.ground {
                if id.is_multiple_of(256) {
                    limits.check()?;
                }
                successors.truncate(0);
                ground.successors(graph.atoms(id), &mut truth, &mut successors);
                ids.extend((0..successors.len() as u32).map(|i| graph.intern(successors.get(i))));
            } else {
                self.successors.any(&graph.state(id), limits, &mut |next| {
                    let atoms = graph.intern_atoms(&next);
                    ids.push(graph.intern(&atoms));
                    check(graph).is_err()
                })?;
                check(graph)?;
            }
            ids.retain(|&to| to != id);
            ids.sort_unstable();
            ids.dedup();
            graph.edges.push(&ids);
        }
        Ok(())
    }

    /// Whether some goal atom is out of reach from `root` even if no action deletes anything.
    pub fn rules_out(&self, root: &State, goals: &[(Atom, bool)]) -> bool {
        self.ground.as_ref().is_some_and(|ground| {
            let root = root
                .atoms()
                .iter()
                .filter_map(|&atom| self.graph.atom_id(atom));
            let reached = ground.relaxed_reach(root, self.graph.atom_count);
            let mut wanted = goals
                .iter()
                .filter(|goal| goal.1)
                .map(|goal| self.graph.atom_id(goal.0));
            wanted.any(|atom| atom.is_none_or(|atom| !reached[atom.index()]))
        })
    }

    pub fn len(&self) -> usize {
        self.graph.len()
    }

    pub fn finish(self) -> Graph {
        self.graph
    }
}
