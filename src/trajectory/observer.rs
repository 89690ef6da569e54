//! From the atoms that an agent sees to a state of a task.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Ground;
use crate::pddl::wrong_arity;
use crate::task::{Action, Atom, Model, State, Task};

/// An atom of a task that has been looked up by its names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Observed(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Fluent(Atom),
    /// A predicate, and the place of the atom among its true ones.
    Static(u32, usize),
}

/// Looks up the names of one task. An error is a cause, for the caller to place.
#[derive(Debug)]
pub(crate) struct Observer {
    predicates: FxHashMap<String, u32>,
    schemas: FxHashMap<String, u32>,
    objects: FxHashMap<String, u32>,
}

impl Observer {
    pub fn new(task: &Task) -> Self {
        let (predicates, schemas) = (task.domain.predicates.iter(), task.domain.schemas.iter());
        Self {
            predicates: predicates.map(|own| own.name.clone()).zip(0..).collect(),
            schemas: schemas.map(|own| own.name.clone()).zip(0..).collect(),
            objects: task.instance().objects.iter().cloned().zip(0..).collect(),
        }
    }

    fn objects(&self, ground: &Ground, arity: usize) -> Result<Vec<u32>, String> {
        if ground.objects().len() != arity {
            return Err(wrong_arity(ground.head(), arity, ground.objects().len()));
        }
        let find = |name| {
            (self.objects.get(name).copied()).ok_or(format!("the problem has no object `{name}`"))
        };
        ground.objects().iter().map(find).collect()
    }

    pub fn action(&self, task: &Task, action: &Ground) -> Result<Action, String> {
        let Some(&schema) = self.schemas.get(action.head()) else {
            return Err(format!("the domain has no action `{}`", action.head()));
        };
        let arity = task.domain.schemas[schema as usize].parameters.len();
        let objects = self.objects(action, arity)?.into();
        Ok(Action { schema, objects })
    }

    pub fn atom(&self, task: &Task, atom: &Ground) -> Result<Observed, String> {
        let Some(&predicate) = self.predicates.get(atom.head()) else {
            return Err(format!("the domain has no predicate `{}`", atom.head()));
        };
        let instance = task.instance();
        let objects = self.objects(atom, instance.vocabulary.symbol(predicate).arity)?;
        if instance.vocabulary.is_fluent(predicate) {
            return Ok(Observed(Kind::Fluent(instance.pack(predicate, objects))));
        }
        match instance.fixed[predicate as usize].binary_search(&objects) {
            Ok(place) => Ok(Observed(Kind::Static(predicate, place))),
            Err(_) => Err(format!(
                "{atom} is false in the problem, and no action changes it"
            )),
        }
    }
}

impl Observed {
    /// The state with these true `atoms`. They may leave out derived atoms, and all atoms of a
    /// predicate that no action changes.
    pub(crate) fn state(task: &Task, atoms: impl Iterator<Item = Self>) -> Result<State, String> {
        let instance = task.instance();
        let (mut fluents, mut statics) = (Vec::new(), FxHashSet::default());
        let mut counts = vec![0; task.domain.predicates.len()];
        for atom in atoms {
            match atom.0 {
                Kind::Fluent(atom) => fluents.push(atom),
                Kind::Static(predicate, place) => {
                    counts[predicate as usize] += usize::from(statics.insert((predicate, place)));
                }
            }
        }
        for ((count, tuples), predicate) in counts.into_iter().zip(&instance.fixed).zip(0..) {
            let is_missing = |&place: &usize| !statics.contains(&(predicate, place));
            if (1..tuples.len()).contains(&count)
                && let Some(place) = (0..tuples.len()).find(is_missing)
            {
                let objects = tuples[place]
                    .iter()
                    .map(|&own| &*instance.objects[own as usize]);
                let mut words = vec![instance.vocabulary.symbol_name(predicate)];
                words.extend(objects);
                return Err(format!(
                    "({}) is missing, but no action changes it",
                    words.join(" ")
                ));
            }
        }
        let state = task.state(fluents.iter().copied());
        match fluents.into_iter().find(|&atom| !state.contains(atom)) {
            Some(atom) => Err(format!(
                "{} does not follow from the other atoms",
                instance.atom_name(atom)
            )),
            None => Ok(state),
        }
    }
}
