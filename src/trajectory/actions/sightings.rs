//! What the steps of an action show of the atoms that it could test or change.
//!
//! Each step is looked at once, and what is kept does not grow with their number.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::support::{InputError, Limits, Pace};
use crate::trajectory::kinds::Kinds;
use crate::trajectory::signature::{Example, overlap};
use crate::trajectory::{Log, Signature, Trajectory};

/// Each of these is looked up at each step, and most end as a condition.
const MAX_CANDIDATES: usize = 100_000;

/// The index of a log, and a step of it.
pub(super) type At = (usize, usize);

/// A predicate with terms or with objects. The terms are the parameters, and then the constants.
pub(super) type Atom = (usize, SmallVec<[usize; 4]>);

/// For each term, the first one that stands for the same object.
pub(super) type Pattern = Vec<usize>;

/// Candidates that were one atom in some steps, because terms stood for the same object.
pub(super) struct Class {
    pub members: Vec<usize>,
    /// The first step in which that atom had each truth value before and each one after.
    pub seen: [[Option<At>; 2]; 2],
}

impl Class {
    pub fn before(&self, value: bool) -> Option<At> {
        self.seen[usize::from(value)].into_iter().flatten().min()
    }

    pub fn after(&self, value: bool) -> Option<At> {
        self.seen
            .iter()
            .filter_map(|own| own[usize::from(value)])
            .min()
    }

    /// The first step in which it became `value`.
    pub fn became(&self, value: bool) -> Option<At> {
        self.seen[usize::from(!value)][usize::from(value)]
    }
}

pub(super) struct Sightings<'a> {
    signature: &'a Signature,
    pub name: &'a str,
    pub arity: usize,
    pub steps: usize,
    /// The kinds of each term.
    pub terms: Vec<Kinds>,
    /// For each term, the last one that was the same object in every step. It stands for them all.
    pub same: Vec<usize>,
    /// Every well-typed atom over the terms that stand for themselves.
    pub candidates: Vec<Atom>,
    pub patterns: IndexMap<Pattern, Vec<Class>>,
}

/// A log with numbers for its names.
struct Numbered<'a> {
    trajectory: &'a Trajectory,
    /// For each action of the log: its place in the signature, and the object of each term.
    actions: Vec<(usize, Vec<usize>)>,
    atoms: Vec<Atom>,
    /// The atoms of its problem whose predicates the log never mentions. They are taken to be static.
    unlogged: Vec<Atom>,
}

impl<'a> Numbered<'a> {
    fn new(log: &'a Log, problems: &'a [Example], signature: &'a Signature) -> Self {
        let mut objects = IndexSet::<_>::from_iter(signature.constants.keys());
        let mut number = |names: &'a [String]| -> SmallVec<_> {
            (names.iter().map(|name| objects.insert_full(name).0)).collect()
        };
        let record = &log.trajectory.record;
        let actions = record.actions.keys().filter_map(|action| {
            let terms = number(action.objects())
                .into_iter()
                .chain(0..signature.constants.len());
            Some((
                signature.actions.get_index_of(action.head())?,
                terms.collect(),
            ))
        });
        let actions = actions.collect();
        let mut atom = |words: &'a [String]| {
            Some((
                signature.predicates.get_index_of(&words[0])?,
                number(&words[1..]),
            ))
        };
        let init = log.problem.iter().flat_map(|&own| &problems[own].1.init);
        Self {
            trajectory: &log.trajectory,
            actions,
            atoms: record
                .atoms
                .keys()
                .filter_map(|own| atom(own.words()))
                .collect(),
            unlogged: (log.trajectory.unlogged(init))
                .filter_map(|words| atom(words))
                .collect(),
        }
    }
}

fn pattern(objects: &[usize]) -> Pattern {
    let first = |object| objects.iter().position(|other| other == object);
    objects.iter().filter_map(first).collect()
}

pub(super) fn substituted((predicate, terms): &Atom, objects: &[usize]) -> Atom {
    (
        *predicate,
        terms.iter().map(|&term| objects[term]).collect(),
    )
}

impl<'a> Sightings<'a> {
    /// One for each action of the signature.
    pub fn collect(
        logs: &[Log],
        problems: &[Example],
        signature: &'a Signature,
        limits: &Limits,
    ) -> Result<Vec<Self>, InputError> {
        let logs = Vec::from_iter(
            logs.iter()
                .map(|log| Numbered::new(log, problems, signature)),
        );
        let mut patterns = vec![IndexSet::new(); signature.actions.len()];
        for (action, objects) in logs.iter().flat_map(|log| &log.actions) {
            patterns[*action].insert(pattern(objects));
        }
        let all = signature.actions.iter().zip(patterns);
        let all = all
            .map(|((name, parameters), patterns)| Self::new(name, parameters, patterns, signature));
        let mut all = all.collect::<Result<Vec<_>, _>>()?;
        for (index, log) in logs.iter().enumerate() {
            walk(index, log, &mut all, &Pace::new(limits))?;
        }
        Ok(all)
    }

    fn new(
        name: &'a str,
        parameters: &[Kinds],
        patterns: IndexSet<Pattern>,
        signature: &'a Signature,
    ) -> Result<Self, InputError> {
        let constants = signature
            .constants
            .values()
            .map(|kind| Kinds::from([kind.clone()]));
        let terms = Vec::from_iter(parameters.iter().cloned().chain(constants));
        let is_same = |a: usize, b: usize| patterns.iter().all(|own| own[a] == own[b]);
        let same = (0..terms.len()).filter_map(|a| (0..terms.len()).rfind(|&b| is_same(a, b)));
        let same = Vec::from_iter(same);
        let mut candidates = Vec::new();
        for (predicate, places) in signature.predicates.values().enumerate() {
            let mut tuples = vec![SmallVec::new()];
            for place in places {
                let fits = |&term: &usize| same[term] == term && overlap(&terms[term], place);
                let fitting = Vec::from_iter((0..terms.len()).filter(fits));
                if candidates.len() + tuples.len() * fitting.len() > MAX_CANDIDATES {
                    let cause = format!(
                        "this action could test more atoms than the limit of {MAX_CANDIDATES}"
                    );
                    return Err(InputError::new(name, cause)
                        .with_help("give the objects types in problem files"));
                }
                let longer = |tuple: &SmallVec<[usize; 4]>| {
                    Vec::from_iter(
                        fitting
                            .iter()
                            .map(|&term| tuple.iter().copied().chain([term]).collect()),
                    )
                };
                tuples = tuples.iter().flat_map(longer).collect();
            }
            candidates.extend(tuples.into_iter().map(|tuple| (predicate, tuple)));
        }
        let patterns = patterns.into_iter().map(|pattern| {
            let mut classes = IndexMap::<Atom, Vec<usize>>::new();
            for (index, candidate) in candidates.iter().enumerate() {
                classes
                    .entry(substituted(candidate, &pattern))
                    .or_default()
                    .push(index);
            }
            let seen = Default::default();
            (
                pattern,
                classes
                    .into_values()
                    .map(|members| Class { members, seen })
                    .collect(),
            )
        });
        Ok(Self {
            signature,
            name,
            arity: parameters.len(),
            steps: 0,
            patterns: patterns.collect(),
            terms,
            same,
            candidates,
        })
    }

    pub fn predicate(&self, candidate: usize) -> &'a str {
        let found = self
            .signature
            .predicates
            .get_index(self.candidates[candidate].0);
        found.map_or("", |(name, _)| name)
    }

    /// The name of a term, given those of the parameters.
    pub fn term<'b>(&'b self, term: usize, parameters: &'b [String]) -> &'b str {
        let constant = || Some(self.signature.constants.get_index(term - self.arity)?.0);
        parameters
            .get(term)
            .or_else(constant)
            .map_or("", String::as_str)
    }

    /// A candidate as PDDL, given the names of the parameters.
    pub fn written(&self, candidate: usize, parameters: &[String]) -> String {
        let terms = self.candidates[candidate].1.iter();
        let terms = String::from_iter(terms.flat_map(|&term| [" ", self.term(term, parameters)]));
        format!("({}{terms})", self.predicate(candidate))
    }

    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.patterns.values().flatten()
    }

    /// For each candidate, the first step that `find` gives for one of its classes.
    pub fn first(&self, find: impl Fn(&Class, usize) -> Option<At>) -> Vec<Option<At>> {
        let mut firsts = vec![None; self.candidates.len()];
        for class in self.classes() {
            for &member in &class.members {
                firsts[member] = firsts[member].into_iter().chain(find(class, member)).min();
            }
        }
        firsts
    }
}

/// Notes each step of one log.
fn walk(
    index: usize,
    log: &Numbered<'_>,
    all: &mut [Sightings<'_>],
    pace: &Pace<'_>,
) -> Result<(), InputError> {
    let trajectory = log.trajectory;
    let mut state = FxHashSet::from_iter(&log.unlogged);
    for (number, step) in trajectory.record.steps.iter().enumerate() {
        let changed = || step.adds.iter().chain(&step.deletes);
        let atom = |&atom: &u32| &log.atoms[atom as usize];
        if let Some(action) = step.action {
            let (action, objects) = &log.actions[action as usize];
            let is_unnamed = |own: &&u32| atom(own).1.iter().any(|own| !objects.contains(own));
            if let Some(&stray) = changed().find(is_unnamed) {
                return Err(unnamed(trajectory, number, stray, atom(&stray), objects));
            }
            let changes = FxHashSet::from_iter(changed().map(atom));
            let Sightings {
                steps,
                candidates,
                patterns,
                ..
            } = &mut all[*action];
            *steps += 1;
            for class in &mut patterns[&pattern(objects)] {
                trajectory.source.poll(pace)?;
                let atom = substituted(&candidates[class.members[0]], objects);
                let before = state.contains(&atom);
                let after = before != changes.contains(&atom);
                class.seen[usize::from(before)][usize::from(after)].get_or_insert((index, number));
            }
        } else if number > 0 {
            return Err((trajectory
                .error(number, "the action that leads to this state is missing"))
            .with_help("states alone can be read only with their domain"));
        }
        for own in &step.deletes {
            state.remove(atom(own));
        }
        state.extend(step.adds.iter().map(atom));
    }
    Ok(())
}

fn unnamed(
    trajectory: &Trajectory,
    step: usize,
    changed: u32,
    atom: &Atom,
    named: &[usize],
) -> InputError {
    let changed = trajectory.atom(changed);
    let mut objects = changed.objects().iter().zip(&atom.1);
    let name = objects
        .find(|(_, own)| !named.contains(own))
        .map_or("", |(name, _)| name);
    let cause = format!("it changes {changed}, but does not name `{name}`");
    (trajectory.error(step, &cause)).with_help(
        "is a step missing? If not, log the object as an argument of the action, or declare it a constant",
    )
}
