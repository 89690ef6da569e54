//! Atoms and states.

/// A ground atom of a predicate that transitions can change.
///
/// The [`Instance`](super::Instance) that made it knows what it stands for.
/// Atoms sort by predicate, then by their objects from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(pub(crate) u64);

/// The changeable atoms that are true, derived ones among them (Def. 3).
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(Box<[Atom]>);

impl State {
    /// The true atoms, sorted.
    pub fn atoms(&self) -> &[Atom] {
        &self.0
    }

    /// Whether `atom` is true.
    pub fn contains(&self, atom: Atom) -> bool {
        self.0.binary_search(&atom).is_ok()
    }

    /// This state without `deletes` and with `adds`. An atom in both stays true.
    #[must_use]
    pub fn apply(&self, deletes: &[Atom], adds: &[Atom]) -> Self {
        self.0
            .iter()
            .filter(|atom| !deletes.contains(atom))
            .chain(adds)
            .copied()
            .collect()
    }
}

impl FromIterator<Atom> for State {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        let mut atoms: Vec<Atom> = atoms.into_iter().collect();
        atoms.sort();
        atoms.dedup();
        Self(atoms.into())
    }
}
