//! What is the same in every state of one problem.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::choices::Need;
use super::{Atom, State, SymbolKind, Vocabulary, Wish};
use crate::pddl::syntax::Object;
use crate::support::InputError;

/// The objects of a problem, its static atoms and its goal's atoms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) vocabulary: Arc<Vocabulary>,
    pub(crate) objects: Vec<String>,
    /// The sorted tuples of each symbol. Empty for fluents.
    pub(crate) fixed: Vec<Vec<Vec<u32>>>,
    /// If actions have costs, the arguments at which each function has a value. An action whose
    /// cost has none does not apply, so these are static atoms too, though no feature sees them.
    pub(crate) priced: Vec<Vec<Vec<u32>>>,
    /// The fluent literals among the goal's conjuncts, each with the truth value it needs.
    pub(crate) goals: Vec<(Atom, bool)>,
    /// The other conjuncts of the goal, each of which can hold in several ways.
    pub(crate) choices: Vec<Need>,
    /// The predicates whose false atoms count as atoms too, in novelty and width.
    pub(crate) negated: FixedBitSet,
    /// An atom has its predicate from this bit up, and its last object in the lowest bits.
    pub(crate) predicate_shift: u32,
    pub(crate) object_bits: u32,
}

impl Instance {
    /// An instance with no static atoms and no goal yet. Fails if its atoms do not fit an [`Atom`].
    pub(super) fn new(
        name: &str,
        vocabulary: &Arc<Vocabulary>,
        objects: Vec<String>,
    ) -> Result<Self, InputError> {
        let bits_for = |count: usize| count.next_power_of_two().ilog2().max(1);
        let object_bits = bits_for(objects.len());
        let room = (u64::BITS - bits_for(vocabulary.predicates)) as usize;
        let (widest, arity) = vocabulary.widest_fluent().unwrap_or(("", 0));
        if arity.saturating_mul(object_bits as usize) > room {
            let (count, most) = (objects.len(), room / object_bits as usize);
            let cause = format!(
                "`{widest}` has {arity} arguments, but with {count} objects the limit is {most} \
                 for a predicate that can change: an atom must fit in 64 bits"
            );
            return Err(InputError::new(name, cause).with_help("split the predicate in two"));
        }
        Ok(Self {
            name: name.to_owned(),
            vocabulary: Arc::clone(vocabulary),
            objects,
            fixed: vec![Vec::new(); vocabulary.symbols.len()],
            priced: Vec::new(),
            goals: Vec::new(),
            choices: Vec::new(),
            negated: FixedBitSet::new(),
            predicate_shift: object_bits * arity as u32,
            object_bits,
        })
    }

    /// Makes a literal a conjunct of the goal.
    pub(super) fn add_goal(&mut self, predicate: u32, objects: Vec<u32>, wanted: bool) {
        if self.vocabulary.is_fluent(predicate) {
            let atom = self.pack(predicate, objects.iter().copied());
            self.goals.push((atom, wanted));
        }
        let symbol = self
            .vocabulary
            .wish_symbol(predicate, Wish::new(wanted, false));
        self.fixed[symbol as usize].push(objects);
    }

    /// Makes these conjuncts of the goal, and their literals its options.
    pub(super) fn set_choices(&mut self, choices: Vec<Need>) {
        let mut options = Vec::new();
        for need in &choices {
            need.visit_literals(&mut |atom, truth| options.push((atom, truth)));
        }
        options.sort_unstable();
        options.dedup();
        for (atom, truth) in options {
            let symbol = self
                .vocabulary
                .wish_symbol(self.predicate(atom), Wish::new(truth, true));
            let objects = self.objects_of(atom).collect();
            self.fixed[symbol as usize].push(objects);
        }
        self.choices = choices;
    }

    /// The sorted tuples of a predicate of which the goal says this.
    pub(crate) fn wished(&self, predicate: u32, wish: Wish) -> &[Vec<u32>] {
        &self.fixed[self.vocabulary.wish_symbol(predicate, wish) as usize]
    }

    /// Each fluent predicate that the goal speaks of, with each way in which it does.
    pub(crate) fn wishes(&self) -> impl Iterator<Item = (u32, Wish)> {
        let fluents =
            (0..self.vocabulary.predicates as u32).filter(|&own| self.vocabulary.is_fluent(own));
        let all = fluents.flat_map(|predicate| Wish::ALL.map(|wish| (predicate, wish)));
        all.filter(|&(predicate, wish)| !self.wished(predicate, wish).is_empty())
    }

    /// Makes the vocabulary forget each argument type that an atom of this problem does not keep.
    pub(super) fn widen_argument_types(&mut self, initial: &State, objects: &[Object]) {
        let (vocabulary, mut broken) = (&self.vocabulary, FxHashSet::default());
        let mut check = |predicate: u32, tuple: &mut dyn Iterator<Item = u32>| {
            let types = &vocabulary.argument_types[predicate as usize];
            for (position, (own, object)) in types.iter().zip(tuple).enumerate() {
                if own.is_some_and(|own| !objects[object as usize].is_of(&[own])) {
                    broken.insert((predicate as usize, position));
                }
            }
        };
        for &atom in initial.atoms() {
            check(self.predicate(atom), &mut self.objects_of(atom));
        }
        for (tuples, symbol) in self.fixed.iter().zip(0..) {
            if vocabulary.symbol(symbol).kind != SymbolKind::Type {
                let predicate = vocabulary.wish_of(symbol).0;
                tuples
                    .iter()
                    .for_each(|own| check(predicate, &mut own.iter().copied()));
            }
        }
        for (predicate, position) in broken {
            Arc::make_mut(&mut self.vocabulary).argument_types[predicate][position] = None;
        }
    }

    /// Sorts what was added, and drops repeats.
    pub(super) fn finish(mut self) -> Self {
        for tuples in &mut self.fixed {
            tuples.sort_unstable();
            tuples.dedup();
        }
        self.goals.sort_unstable();
        self.goals.dedup();
        self
    }

    /// The tuples of all that no transition changes: each symbol, and then each function.
    pub(crate) fn static_relations(&self) -> impl Iterator<Item = &Vec<Vec<u32>>> {
        self.fixed.iter().chain(&self.priced)
    }

    /// The name of the problem's file, or the one given to its builder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names that features may use.
    pub fn vocabulary(&self) -> &Arc<Vocabulary> {
        &self.vocabulary
    }

    /// The names of the objects, constants first.
    pub fn objects(&self) -> &[String] {
        &self.objects
    }

    /// Each type with its objects, those of its subtypes among them.
    pub fn types(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        self.vocabulary.types.iter().zip(0..).map(|(own, index)| {
            let members = &self.fixed[self.vocabulary.type_symbol(index) as usize];
            (own.name.as_str(), self.names(members.iter().flatten()))
        })
    }

    /// The true atoms that no transition changes, each a predicate and its objects.
    pub fn static_atoms(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        self.fixed_atoms(|predicate| predicate)
    }

    /// The atoms that the goal wants to be true, each a predicate and its objects.
    pub fn goal_atoms(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        self.fixed_atoms(|predicate| self.vocabulary.goal_symbol(predicate))
    }

    /// The changeable atoms that the goal wants to be false.
    pub fn negative_goal_atoms(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        let negative = self.goals.iter().filter(|goal| !goal.1);
        negative.map(|goal| self.atom_parts(goal.0))
    }

    fn fixed_atoms(&self, symbol: impl Fn(u32) -> u32) -> impl Iterator<Item = (&str, Vec<&str>)> {
        (0..self.vocabulary.predicates as u32).flat_map(move |predicate| {
            let (name, tuples) = (
                self.vocabulary.symbol_name(predicate),
                &self.fixed[symbol(predicate) as usize],
            );
            tuples.iter().map(move |tuple| (name, self.names(tuple)))
        })
    }

    fn names<'a>(&self, objects: impl IntoIterator<Item = &'a u32>) -> Vec<&str> {
        Vec::from_iter(
            objects
                .into_iter()
                .map(|&own| self.objects[own as usize].as_str()),
        )
    }

    /// The name of the atom's predicate, and those of its objects.
    pub fn atom_parts(&self, atom: Atom) -> (&str, Vec<&str>) {
        let objects = self.objects_of(atom);
        let names = objects.map(|object| self.objects[object as usize].as_str());
        (
            self.vocabulary.symbol_name(self.predicate(atom)),
            names.collect(),
        )
    }

    pub(crate) fn pack(&self, predicate: u32, objects: impl IntoIterator<Item = u32>) -> Atom {
        let packed = objects.into_iter().fold(0, |bits, object| {
            bits << self.object_bits | u64::from(object)
        });
        Atom(u64::from(predicate) << self.predicate_shift | packed)
    }

    #[inline]
    pub(crate) fn predicate(&self, atom: Atom) -> u32 {
        (atom.0 >> self.predicate_shift) as u32
    }

    /// Whether the atom's negation is an atom too.
    #[inline]
    pub(crate) fn has_negation(&self, atom: Atom) -> bool {
        self.negated.contains(self.predicate(atom) as usize)
    }

    /// The object at `position` of an atom whose predicate has this `arity`.
    #[inline]
    pub(crate) fn object(&self, atom: Atom, arity: usize, position: usize) -> u32 {
        let shift = self.object_bits * (arity - 1 - position) as u32;
        (atom.0 >> shift & ((1 << self.object_bits) - 1)) as u32
    }

    #[inline]
    pub(crate) fn objects_of(&self, atom: Atom) -> impl Iterator<Item = u32> {
        let arity = self.vocabulary.symbol(self.predicate(atom)).arity;
        (0..arity).map(move |position| self.object(atom, arity, position))
    }

    /// The goal counter #g: the literals and the choices of the goal that do not hold.
    pub(crate) fn unmet_goals(&self, state: &State) -> usize {
        let is_unmet = |need: &&Need| !need.holds(true, &|atom| state.contains(atom));
        self.unmet_literals(state) + self.choices.iter().filter(is_unmet).count()
    }

    pub(crate) fn unmet_literals(&self, state: &State) -> usize {
        self.goals
            .iter()
            .filter(|&&(atom, wanted)| state.contains(atom) != wanted)
            .count()
    }

    /// The atom as PDDL writes it.
    pub fn atom_name(&self, atom: Atom) -> String {
        let (predicate, objects) = self.atom_parts(atom);
        parenthesised(predicate, objects)
    }
}

/// `(head argument…)`.
pub(super) fn parenthesised(head: &str, arguments: impl IntoIterator<Item: AsRef<str>>) -> String {
    let mut text = format!("({head}");
    for argument in arguments {
        text.push(' ');
        text.push_str(argument.as_ref());
    }
    text + ")"
}
