//! State languages: which atoms the tuples of a chain may use.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::policy::evaluate;
use super::space_graph::Graph;
use super::witness::value_atom;
use super::{Error, Explored};
use crate::features::{Definition, Evaluator, Feature, Value};
use crate::sketch::Sketch;
use crate::support::InputError;
use crate::task::{Atom, AtomId, Instance, ObjectId, State, SymbolKind};

/// What counts as an atom (Def. 3). The default is the true atoms of every changeable predicate,
/// and the false ones of each that a condition or the goal negates.
#[derive(Clone, Debug, Default)]
pub struct Language {
    false_atoms: bool,
    ignored: Vec<String>,
    counted: Vec<String>,
    features: Vec<(String, Definition)>,
}

impl Language {
    /// Adds `(not ATOM)` for each atom that is false here and true in some other state.
    #[must_use]
    pub fn with_false_atoms(mut self) -> Self {
        self.false_atoms = true;
        self
    }

    /// Adds the values of a feature as atoms: `name=v`, or `name` and `¬name` if it is Boolean.
    #[must_use]
    pub fn with_feature(mut self, name: impl Into<String>, feature: Definition) -> Self {
        self.features.push((name.into(), feature));
        self
    }

    /// Adds the values of every feature of a sketch.
    #[must_use]
    pub fn with_features_of(mut self, sketch: &Sketch) -> Self {
        let features = sketch.features.iter().cloned();
        self.features
            .extend(sketch.names.iter().cloned().zip(features));
        self
    }

    /// Adds a feature `#predicate:b` for each object b: the number of true atoms of the predicate
    /// whose last argument is b.
    #[must_use]
    pub fn with_counts(mut self, predicate: impl Into<String>) -> Self {
        self.counted.push(predicate.into());
        self
    }

    /// Leaves out the atoms of a predicate.
    #[must_use]
    pub fn without(mut self, predicate: impl Into<String>) -> Self {
        self.ignored.push(predicate.into());
        self
    }

    /// The given features, then the counts that some state makes positive.
    fn all_features(
        &self,
        instance: &Instance,
        atoms: &[Atom],
    ) -> Result<Vec<(String, Definition)>, InputError> {
        let mut features = self.features.clone();
        for name in &self.counted {
            let predicate = changeable(instance, name)?;
            if instance.vocabulary.symbol(predicate).arity == 0 {
                return Err(InputError::new(
                    name,
                    "this predicate has no argument to count by",
                ));
            }
            let own = atoms
                .iter()
                .filter(|&&atom| instance.predicate(atom) == predicate);
            let objects: IndexSet<ObjectId> = own
                .filter_map(|&atom| instance.objects_of(atom).last().map(ObjectId))
                .collect();
            features.extend(objects.into_iter().map(|object| {
                let name = format!("#{name}:{}", instance.objects[object.index()]);
                (
                    name,
                    Definition::Procedure(Arc::new(Count { predicate, object })),
                )
            }));
        }
        let mut names = FxHashSet::default();
        match features
            .iter()
            .find(|(name, _)| !names.insert(name.clone()))
        {
            Some((name, _)) => Err(InputError::new(name, "two features have this name")),
            None => Ok(features),
        }
    }
}

fn changeable(instance: &Instance, name: &str) -> Result<u32, InputError> {
    let symbols = instance.vocabulary.symbols.iter().zip(0..);
    let fluents = symbols.filter(|((_, symbol), _)| symbol.kind == SymbolKind::Fluent);
    let found = fluents
        .clone()
        .find(|((other, _), _)| other.eq_ignore_ascii_case(name));
    found.map(|(_, predicate)| predicate).ok_or_else(|| {
        let domain = &instance.vocabulary.name;
        InputError::new(
            name,
            format!("domain `{domain}` has no changeable predicate of this name"),
        )
        .suggest(name, fluents.map(|((other, _), _)| other.as_str()))
    })
}

#[derive(Debug)]
struct Count {
    predicate: u32,
    object: ObjectId,
}

impl Feature for Count {
    fn description(&self) -> String {
        "the number of atoms of one predicate that end in one object".to_owned()
    }

    fn is_boolean(&self) -> bool {
        false
    }

    fn value(&self, instance: &Instance, state: &State) -> Value {
        let counts = |&&atom: &&Atom| {
            instance.predicate(atom) == self.predicate
                && instance.objects_of(atom).last().map(ObjectId) == Some(self.object)
        };
        state.atoms().iter().filter(counts).count() as Value
    }
}

/// An atom of a language, before it has a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Literal {
    True(Atom),
    False(Atom),
    Value(usize, Value),
}

/// The states of a problem as sets of the atoms of a [`Language`].
pub struct Encoding<'a> {
    pub(super) problem: &'a Explored<'a>,
    pub(super) graph: Graph,
    /// The name of each atom of the graph.
    pub(super) names: Vec<String>,
}

impl<'a> Encoding<'a> {
    /// Writes every state of `problem` in `language`.
    ///
    /// # Errors
    ///
    /// If the language names something that the problem lacks, or a limit is reached.
    pub fn new(problem: &'a Explored<'a>, language: &Language) -> Result<Self, Error> {
        let instance = problem.model.instance();
        let mut seen = FxHashSet::default();
        problem
            .ids()
            .for_each(|id| seen.extend(problem.space.state(id).atoms()));
        let mut atoms: Vec<Atom> = seen.into_iter().collect();
        atoms.sort();

        let (names, features): (Vec<_>, Vec<_>) =
            language.all_features(instance, &atoms)?.into_iter().unzip();
        let values = evaluate(problem, Evaluator::new(&features, instance)?)?;
        let ignored = language
            .ignored
            .iter()
            .map(|name| changeable(instance, name));
        let ignored = ignored.collect::<Result<Vec<_>, _>>()?;
        let is_kept = |atom: &Atom| !ignored.contains(&instance.predicate(*atom));
        atoms
            .retain(|atom| (language.false_atoms || instance.has_negation(*atom)) && is_kept(atom));

        let mut literals = IndexSet::<Literal, FxBuildHasher>::default();
        let mut lists = Vec::new();
        for (id, values) in problem.ids().zip(values) {
            problem.limits.check()?;
            let state = problem.space.state(id);
            let holding = state
                .atoms()
                .iter()
                .copied()
                .filter(is_kept)
                .map(Literal::True);
            let failing = atoms
                .iter()
                .copied()
                .filter(|&atom| !state.contains(atom))
                .map(Literal::False);
            let values = values
                .into_iter()
                .enumerate()
                .map(|(feature, value)| Literal::Value(feature, value));
            let all = holding.chain(failing).chain(values);
            let mut list: Vec<AtomId> = all
                .map(|literal| AtomId::new(literals.insert_full(literal).0))
                .collect();
            list.sort_unstable();
            lists.push(list);
        }
        let name = |literal| match literal {
            Literal::True(atom) => instance.atom_name(atom),
            Literal::False(atom) => format!("(not {})", instance.atom_name(atom)),
            Literal::Value(feature, value) => {
                value_atom(&names[feature], features[feature].is_boolean(), value)
            }
        };
        Ok(Self {
            problem,
            graph: problem.space.graph.with_atoms(lists),
            names: literals.into_iter().map(name).collect(),
        })
    }
}
