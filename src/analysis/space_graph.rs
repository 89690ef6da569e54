//! The transition graph of a problem over interned states and dense atom ids.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::support::{Limit, Limits, Lists};
use crate::task::ground::Ground;
use crate::task::{Atom, AtomId, AtomTable, Instance, Model, State, Successors, Task};

/// States and transitions, with no regard to the goal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    table: AtomTable,
    /// More than the table holds if [`Graph::with_atoms`] added some.
    atom_count: usize,
    states: Lists<AtomId>,
    /// Each id with the hash of its state, so that the table grows without reading states.
    index: HashTable<(u32, u32)>,
    edges: Lists,
    /// The sorted atoms whose negation is an atom, and is false in some state.
    negated: Vec<AtomId>,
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

    /// The ids of atoms and of their negations are below this.
    pub fn literal_count(&self) -> usize {
        self.atom_count + self.negated.len()
    }

    fn negation(&self, place: usize) -> AtomId {
        AtomId::new(self.atom_count + place)
    }

    /// The atoms of a state, and then the negations that are true in it, which may need the `room`.
    pub fn literals<'a>(&'a self, id: u32, room: &'a mut Vec<AtomId>) -> &'a [AtomId] {
        if self.negated.is_empty() {
            return self.atoms(id);
        }
        room.clear();
        room.extend_from_slice(self.atoms(id));
        let negations = lacking(&self.negated, self.atoms(id));
        room.extend(negations.map(|(place, _)| self.negation(place)));
        room
    }

    /// Those of a state's [`literals`](Self::literals) that are false in the `other`.
    #[inline]
    pub fn gained(&self, id: u32, other: u32, gained: &mut Vec<AtomId>) {
        let (own, other) = (self.atoms(id), self.atoms(other));
        gained.clear();
        lacking(own, other).for_each(|(_, atom)| gained.push(atom));
        if !self.negated.is_empty() {
            let lost =
                lacking(other, own).filter_map(|own| self.negated.binary_search(&own.1).ok());
            gained.extend(lost.map(|place| self.negation(place)));
        }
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

    #[cfg(test)]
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
        self.find_hashed(atoms, hash(atoms))
    }

    #[inline]
    fn find_hashed(&self, atoms: &[AtomId], hash: u32) -> Option<u32> {
        let is_same = |&(id, own): &(u32, u32)| own == hash && self.atoms(id) == atoms;
        self.index.find(spread(hash), is_same).map(|entry| entry.0)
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
        let hash = hash(atoms);
        self.find_hashed(atoms, hash).unwrap_or_else(|| {
            let id = self.states.len() as u32;
            self.states.push(atoms);
            self.index
                .insert_unique(spread(hash), (id, hash), |entry| spread(entry.1));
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

/// Those of the sorted `atoms` that the sorted `others` lack, each with its place.
#[inline]
fn lacking<'a>(
    atoms: &'a [AtomId],
    mut others: &'a [AtomId],
) -> impl Iterator<Item = (usize, AtomId)> + 'a {
    atoms.iter().copied().enumerate().filter(move |&(_, atom)| {
        while others.first().is_some_and(|&other| other < atom) {
            others = &others[1..];
        }
        others.first() != Some(&atom)
    })
}

#[inline]
fn hash(atoms: &[AtomId]) -> u32 {
    FxBuildHasher.hash_one(atoms) as u32
}

/// The table reads both ends of a hash.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Builds one graph from any number of initial states.
pub(crate) struct Enumerator<'a> {
    instance: &'a Instance,
    successors: Successors<'a>,
    ground: Option<Ground>,
    graph: Graph,
}

impl<'a> Enumerator<'a> {
    /// `task`, if given, is the model, and has faster ways to its transitions.
    pub fn new(model: &'a dyn Model, task: Option<&'a Task>) -> Self {
        let mut ground = task.and_then(Ground::new);
        let table = ground
            .as_mut()
            .map(|ground| std::mem::take(&mut ground.atoms))
            .unwrap_or_default();
        Self {
            instance: model.instance(),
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
            self.graph.index.retain(|entry| (entry.0 as usize) < known);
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
        let (mut state, mut ids) = (Vec::new(), Vec::new());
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
        let mut is_probed = false;
        while graph.edges.len() < graph.len() {
            let id = graph.edges.len() as u32;
            check(graph)?;
            ids.clear();
            if let Some(ground) = &self.ground {
                if id.is_multiple_of(256) {
                    limits.check()?;
                }
                // A search that has mostly open states this late is unlikely to end in time.
                let (found, closed) = (graph.len() - known, id as usize - known);
                if found > max_states / 16
                    && !std::mem::replace(&mut is_probed, true)
                    && found > 2 * closed
                {
                    let most = known.saturating_add(max_states);
                    if ground.shows_more_states_than(most, graph.atoms(id), &mut truth, limits)? {
                        return Err(Limit::States(max_states));
                    }
                }
                // The successors of one large state may alone have more atoms than are allowed.
                graph.atoms(id).clone_into(&mut state);
                ground.successors(&state, &mut truth, |next| {
                    ids.push(graph.intern(next));
                    graph.states.total() > max_atoms
                });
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
        let mut graph = self.graph;
        if !self.instance.negated.is_empty() {
            let mut is_true = vec![false; graph.atom_count];
            let atoms = (0..graph.len() as u32).flat_map(|id| graph.atoms(id));
            atoms.for_each(|atom| is_true[atom.index()] = true);
            let has_negation =
                |&id: &AtomId| is_true[id.index()] && self.instance.has_negation(graph.atom(id));
            graph.negated = graph.atom_ids().filter(has_negation).collect();
        }
        graph
    }
}
