//! Vocabularies, instances and atoms by name, for a simulator that has no PDDL.

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Atom, Instance, State, Task, Vocabulary};
use crate::pddl::wrong_arity;
use crate::support::InputError;

/// Collects the predicates and constants of a [`Vocabulary`].
#[derive(Clone, Debug)]
#[must_use]
pub struct VocabularyBuilder {
    name: String,
    predicates: Vec<(String, usize, bool)>,
    constants: IndexSet<String>,
}

/// Collects the objects, static atoms and goal of an [`Instance`].
///
/// ```
/// use learn_sketch::task::{Instance, State, Vocabulary};
///
/// let vocabulary = Vocabulary::builder("corridor").fluent("at", 1).fixed("next", 2).build()?;
/// let instance = Instance::builder("short", &vocabulary)
///     .objects(["hall", "door"])
///     .fact("next", &["hall", "door"])
///     .goal("at", &["door"])
///     .build()?;
/// let state = State::from_iter([instance.atom("at", &["hall"])?]);
/// assert_eq!(instance.atom_name(state.atoms()[0]), "(at hall)");
/// # Ok::<(), learn_sketch::support::InputError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct InstanceBuilder {
    name: String,
    vocabulary: Arc<Vocabulary>,
    objects: IndexSet<String>,
    facts: Vec<(String, Vec<String>)>,
    goals: Vec<(String, Vec<String>)>,
}

impl Vocabulary {
    /// Starts the vocabulary of the domain `name`. See [`InstanceBuilder`] for an example.
    pub fn builder(name: &str) -> VocabularyBuilder {
        VocabularyBuilder {
            name: name.to_owned(),
            predicates: Vec::new(),
            constants: IndexSet::new(),
        }
    }
}

impl VocabularyBuilder {
    /// Adds a predicate whose atoms make up the states.
    pub fn fluent(mut self, name: &str, arity: usize) -> Self {
        self.predicates.push((name.to_owned(), arity, true));
        self
    }

    /// Adds a static predicate: one whose atoms are the same in all states of an instance.
    pub fn fixed(mut self, name: &str, arity: usize) -> Self {
        self.predicates.push((name.to_owned(), arity, false));
        self
    }

    /// Adds an object that every instance has and that features may name.
    pub fn constant(mut self, name: &str) -> Self {
        self.constants.insert(name.to_owned());
        self
    }

    /// Fails if two predicates have one name.
    pub fn build(self) -> Result<Arc<Vocabulary>, InputError> {
        let mut names = IndexSet::new();
        let mut predicates = Vec::new();
        for (name, arity, fluent) in &self.predicates {
            if !names.insert(name) {
                let cause = format!("the predicate `{name}` is declared twice");
                return Err(InputError::new(&self.name, cause));
            }
            predicates.push((name.as_str(), *arity, *fluent));
        }
        let constants: Vec<&str> = self.constants.iter().map(String::as_str).collect();
        Ok(Arc::new(Vocabulary::new(
            &self.name,
            &predicates,
            &[],
            &constants,
        )))
    }
}

impl InstanceBuilder {
    /// Adds objects. One that is there already is not added again.
    pub fn objects(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.objects.extend(names.into_iter().map(Into::into));
        self
    }

    /// Makes an atom of a static predicate true.
    pub fn fact(mut self, predicate: &str, objects: &[&str]) -> Self {
        self.facts.push(owned(predicate, objects));
        self
    }

    /// Adds an atom of a fluent predicate to the goal.
    pub fn goal(mut self, predicate: &str, objects: &[&str]) -> Self {
        self.goals.push(owned(predicate, objects));
        self
    }

    /// Fails on an unknown name, a wrong arity, or a predicate of the wrong kind.
    pub fn build(self) -> Result<Instance, InputError> {
        let names = self.objects.iter().cloned().collect();
        let mut instance = Instance::new(&self.name, &self.vocabulary, names)?;
        let index = |name: &str| self.objects.get_index_of(name);
        for (predicate, objects) in &self.facts {
            let (predicate, objects) = instance.resolve(predicate, objects, false, index)?;
            instance.fixed[predicate as usize].push(objects);
        }
        for (predicate, objects) in &self.goals {
            let (predicate, objects) = instance.resolve(predicate, objects, true, index)?;
            instance.add_goal(predicate, objects, true);
        }
        Ok(instance.finish())
    }
}

fn owned(predicate: &str, objects: &[&str]) -> (String, Vec<String>) {
    let objects = objects.iter().map(|&name| name.to_owned());
    (predicate.to_owned(), objects.collect())
}

impl Instance {
    /// Starts the instance `name`, with the constants of `vocabulary` as its first objects.
    pub fn builder(name: &str, vocabulary: &Arc<Vocabulary>) -> InstanceBuilder {
        InstanceBuilder {
            name: name.to_owned(),
            vocabulary: Arc::clone(vocabulary),
            objects: vocabulary.constants.iter().cloned().collect(),
            facts: Vec::new(),
            goals: Vec::new(),
        }
    }

    /// The atom of a fluent predicate. This searches the names, so keep the atoms that you need.
    pub fn atom(&self, predicate: &str, objects: &[&str]) -> Result<Atom, InputError> {
        let index = |name: &str| self.objects.iter().position(|object| object == name);
        let (predicate, objects) = self.resolve(predicate, objects, true, index)?;
        Ok(self.pack(predicate, objects))
    }

    fn resolve(
        &self,
        name: &str,
        objects: &[impl AsRef<str>],
        fluent: bool,
        index: impl Fn(&str) -> Option<usize>,
    ) -> Result<(u32, Vec<u32>), InputError> {
        let error = |cause| InputError::new(&self.name, cause);
        let predicates = &self.vocabulary.symbols[..self.vocabulary.predicates];
        let names = || predicates.keys().map(String::as_str);
        let Some(predicate) = names().position(|other| other == name) else {
            let cause = format!("the predicate `{name}` is not declared");
            return Err(error(cause).suggest(name, names()));
        };
        if predicates[predicate].arity != objects.len() {
            return Err(error(wrong_arity(
                name,
                predicates[predicate].arity,
                objects.len(),
            )));
        }
        if self.vocabulary.is_fluent(predicate as u32) != fluent {
            let kind = if fluent { "fluent" } else { "static" };
            return Err(error(format!("`{name}` is not a {kind} predicate")));
        }
        let objects = objects.iter().map(AsRef::as_ref).map(|name| {
            index(name).map(|index| index as u32).ok_or_else(|| {
                let cause = format!("the object `{name}` is not declared");
                error(cause).suggest(name, self.objects.iter().map(String::as_str))
            })
        });
        Ok((predicate as u32, objects.collect::<Result<_, _>>()?))
    }
}

impl Task {
    /// The state with these atoms, from [`Instance::atom`], and with the derived atoms that follow.
    pub fn state(&self, atoms: impl IntoIterator<Item = Atom>) -> State {
        self.derive(atoms.into_iter().collect(), None)
    }
}
