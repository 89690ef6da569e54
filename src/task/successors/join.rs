//! Runs joins in one state.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashSet;

use super::difference::{Change, Difference, has};
use super::facts::{Root, View};
use super::steps::{Column, Role, Step, Trigger};
use super::{Effect, Generator};
use crate::task::{Atom, Instance, Pacer};

/// Receives the solutions of a join, and may prune it.
pub(crate) trait Visitor {
    /// Takes an action, whose objects are at the start of `binding`. Returns whether to stop.
    fn visit(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool;

    /// Whether a parameter may take `object`, given those that earlier parameters took.
    fn admits(&self, _object: u32, _earlier: impl Iterator<Item = u32>) -> bool {
        true
    }

    /// An object after one that it does not admit, up to which it admits none.
    fn skips_to(&self, object: u32, _earlier: impl Iterator<Item = u32>) -> u32 {
        object + 1
    }

    /// Whether an action that makes these literals true is of interest. A deleted atom is among
    /// them only if its negation is an atom.
    fn wants(&self, _gives: impl Iterator<Item = (Atom, bool)>) -> bool {
        true
    }

    /// Whether it was told [`exhaust`](Self::exhaust) of this key.
    fn is_exhausted(&self, _key: u128) -> bool {
        false
    }

    /// Hears that it wanted nothing from the part of a join that has this key.
    fn exhaust(&mut self, _key: u128) {}
}

/// From this many candidates on it pays to leap over those that the visitor does not admit.
const LONG: usize = 64;

/// Collects what a conditional effect adds and deletes.
struct Collector<'a>(&'a Effect, &'a mut Change);

impl Visitor for Collector<'_> {
    fn visit(&mut self, _: &Join, _: u32, binding: &mut [u32]) -> bool {
        self.0.ground(binding, self.1);
        false
    }
}

/// `Vec::retain` for a handful of atoms, for which that takes longer to set out than to run.
#[inline(always)]
fn keep(atoms: &mut Vec<Atom>, is_kept: impl Fn(Atom) -> bool) {
    let mut kept = 0;
    for at in 0..atoms.len() {
        let atom = atoms[at];
        atoms[kept] = atom;
        kept += usize::from(is_kept(atom));
    }
    atoms.truncate(kept);
}

struct FirstSolution;

impl Visitor for FirstSolution {
    fn visit(&mut self, _: &Join, _: u32, _: &mut [u32]) -> bool {
        true
    }
}

/// The joins of a task in one state. Those that return a `bool` say whether they were stopped.
pub(crate) struct Join<'a> {
    generator: &'a Generator,
    instance: &'a Instance,
    pub view: View<'a>,
    pub(super) pacer: &'a Pacer<'a>,
    /// How often the visitor has wanted an action.
    wanted: Cell<u64>,
    /// The keys of [`Step::Once`] that have been run to their end.
    done: RefCell<FxHashSet<u128>>,
}

impl<'a> Join<'a> {
    pub fn new(view: View<'a>, pacer: &'a Pacer<'a>) -> Self {
        Self {
            generator: view.root.generator,
            instance: view.root.instance,
            view,
            pacer,
            wanted: Cell::new(0),
            done: RefCell::default(),
        }
    }

    /// The joins in the root itself.
    pub fn at(root: &'a Root<'a>, pacer: &'a Pacer<'a>) -> Self {
        let difference = Difference::default();
        Self::new(View { root, difference }, pacer)
    }

    /// Lets the actions that have been visited be visited again.
    #[inline]
    fn forget(&self) {
        self.done.borrow_mut().clear();
    }

    /// Visits all applicable actions.
    pub fn all_actions(&self, visitor: &mut impl Visitor) -> bool {
        self.forget();
        let mut binding = self.generator.binding();
        (self.generator.schemas.iter()).any(|own| self.solve(&own.actions, &mut binding, visitor))
    }

    /// Visits the applicable actions of a schema.
    pub fn actions(&self, schema: u32, binding: &mut [u32], visitor: &mut impl Visitor) -> bool {
        self.forget();
        self.solve(
            &self.generator.schemas[schema as usize].actions,
            binding,
            visitor,
        )
    }

    /// Visits the applicable actions that need one of these literals, in the chosen schemas that
    /// have triggers.
    #[inline]
    pub fn actions_needing(
        &self,
        literals: Difference,
        is_chosen: &[bool],
        binding: &mut [u32],
        visitor: &mut impl Visitor,
    ) -> bool {
        self.forget();
        for (atoms, truth) in [(literals.added, 1), (literals.deleted, 0)] {
            for &atom in atoms {
                let triggers = &self.generator.triggers[self.instance.predicate(atom) as usize];
                for trigger in &triggers[truth] {
                    if is_chosen[trigger.schema as usize]
                        && self.start_from(atom, trigger, binding, visitor)
                    {
                        return true;
                    }
                }
            }
        }
        false
    }

    pub(super) fn start_from(
        &self,
        atom: Atom,
        trigger: &Trigger,
        binding: &mut [u32],
        visitor: &mut impl Visitor,
    ) -> bool {
        let object = |at| self.instance.object(atom, trigger.arity, at);
        self.unify(&trigger.columns, binding, object)
            && self.descend(&trigger.steps, binding, visitor)
    }

    /// Whether a rule derives the atom from those that are true.
    pub(super) fn derives(&self, atom: Atom, binding: &mut [u32]) -> bool {
        let derived = &self.generator.axioms.derived[self.instance.predicate(atom) as usize];
        let mut checks = derived.iter().flat_map(|derived| &derived.checks);
        checks.any(|check| self.start_from(atom, check, binding, &mut FirstSolution))
    }

    /// Visits the applicable actions of the chosen schemas that can add `atom`.
    pub fn actions_adding(
        &self,
        atom: Atom,
        is_chosen: &[bool],
        binding: &mut [u32],
        visitor: &mut impl Visitor,
    ) -> bool {
        self.forget();
        let triggers = &self.generator.by_effect[self.instance.predicate(atom) as usize];
        triggers.iter().any(|trigger| {
            is_chosen[trigger.schema as usize] && self.start_from(atom, trigger, binding, visitor)
        })
    }

    /// Visits the applicable actions of the chosen schemas that have `object` as a parameter.
    pub fn actions_with(
        &self,
        object: u32,
        is_chosen: &[bool],
        binding: &mut [u32],
        visitor: &mut impl Visitor,
    ) -> bool {
        self.forget();
        self.generator.by_object.iter().any(|trigger| {
            is_chosen[trigger.schema as usize]
                && self.unify(&trigger.columns, binding, |_| object)
                && self.descend(&trigger.steps, binding, visitor)
        })
    }

    /// Whether the action at the start of `binding` is applicable.
    pub fn is_applicable(&self, schema: u32, binding: &mut [u32]) -> bool {
        let steps = &self.generator.schemas[schema as usize].precondition;
        self.solve(steps, binding, &mut FirstSolution)
    }

    /// Finds the difference that an action makes to the atoms that are not derived.
    #[inline]
    pub fn basic_step(&self, schema: u32, binding: &mut [u32], step: &mut Change) {
        self.effects(schema, binding, step);
        self.reduce(step);
    }

    /// Lists what an action's effects add and delete, unsorted and whatever is true already.
    #[inline]
    fn effects(&self, schema: u32, binding: &mut [u32], effects: &mut Change) {
        effects.clear();
        for effect in &self.generator.schemas[schema as usize].effects {
            match &effect.condition {
                None => effect.ground(binding, effects),
                Some(steps) => drop(self.solve(steps, binding, &mut Collector(effect, effects))),
            }
        }
    }

    /// Turns what [`effects`](Self::effects) listed into the difference that it makes.
    #[inline]
    fn reduce(&self, effects: &mut Change) {
        let Change { added, deleted } = effects;
        for atoms in [&mut *added, &mut *deleted] {
            if !atoms.is_sorted_by(|left, right| left < right) {
                atoms.sort_unstable();
                atoms.dedup();
            }
        }
        keep(deleted, |atom| !has(added, atom) && self.view.holds(atom));
        keep(added, |atom| !self.view.holds(atom));
    }

    /// Whether the conjuncts of the goal hold that are not fluent literals.
    pub fn meets_rest_of_goal(&self) -> bool {
        let steps = &self.generator.rest_of_goal;
        steps.is_empty() || self.solve(steps, &mut self.generator.binding(), &mut FirstSolution)
    }

    /// A join that runs out of steps has found its one solution, and stops.
    #[inline(never)]
    pub(super) fn solve<V: Visitor>(
        &self,
        steps: &[Step],
        binding: &mut [u32],
        visitor: &mut V,
    ) -> bool {
        self.descend(steps, binding, visitor)
    }

    /// [`solve`](Self::solve) inside a loop over candidates, most of which fail a plain test.
    #[inline(always)]
    fn descend<V: Visitor>(
        &self,
        mut steps: &[Step],
        binding: &mut [u32],
        visitor: &mut V,
    ) -> bool {
        while let Some((step, later)) = steps.split_first() {
            let passes = match step {
                Step::Holds(atom, wanted) => self.view.holds(atom.ground(binding)) == *wanted,
                Step::Equal(left, right, wanted) => (binding[*left] == binding[*right]) == *wanted,
                Step::Representative { slot, earlier } => {
                    visitor.admits(binding[*slot], earlier.iter().map(|&slot| binding[slot]))
                }
                Step::Fresh(gives) => {
                    let wanted =
                        visitor.wants(gives.iter().map(|own| (own.0.ground(binding), own.1)));
                    self.wanted.set(self.wanted.get() + u64::from(wanted));
                    wanted
                }
                Step::Emit(schema) => return visitor.visit(self, *schema, binding),
                _ => return self.branch(step, later, binding, visitor),
            };
            if !passes {
                return false;
            }
            steps = later;
        }
        true
    }

    /// Runs a join whose first step is more than a plain test.
    fn branch<V: Visitor>(
        &self,
        step: &Step,
        later: &[Step],
        binding: &mut [u32],
        visitor: &mut V,
    ) -> bool {
        let has_twins = matches!(later.first(), Some(Step::Representative { .. }));
        match step {
            Step::Objects { slot, range }
                if has_twins && self.generator.ranges[*range].members.len() > LONG =>
            {
                let members = &self.generator.ranges[*range].members;
                let column = Column {
                    position: 0,
                    slot: *slot,
                    role: Role::Binds,
                };
                let object = |index: usize, _| members[index];
                self.leap(members.len(), object, &[column], later, binding, visitor)
            }
            Step::Objects { slot, range } => {
                for &object in &self.generator.ranges[*range].members {
                    binding[*slot] = object;
                    if self.pacer.tick() || self.descend(later, binding, visitor) {
                        return true;
                    }
                }
                false
            }
            Step::Static {
                index,
                key,
                columns,
            } => {
                let tuples = self.generator.statics[*index].get(key, binding);
                if has_twins && tuples.objects.len() > LONG * tuples.stride {
                    let object = |index: usize, at| tuples.objects[index * tuples.stride + at];
                    let count = tuples.objects.len() / tuples.stride;
                    return self.leap(count, object, columns, later, binding, visitor);
                }
                for tuple in tuples {
                    if self.pacer.tick()
                        || self.unify(columns, binding, |at| tuple[at])
                            && self.descend(later, binding, visitor)
                    {
                        return true;
                    }
                }
                false
            }
            Step::Fluent {
                index,
                key,
                columns,
            } => {
                let arity = self.generator.fluents[*index].ranges.len();
                let mut matches = self.view.matches(*index, key.ground(binding).0);
                if has_twins && matches.old.len() > LONG {
                    let (mut old, deleted) = (
                        std::mem::take(&mut matches.old).as_slice(),
                        self.view.difference.deleted,
                    );
                    // Each stretch ends at an atom that is deleted, or with the list.
                    for end in deleted.iter().map(Some).chain([None]) {
                        let Ok(count) = end.map_or(Ok(old.len()), |atom| old.binary_search(atom))
                        else {
                            continue;
                        };
                        let object = |index: usize, at| self.instance.object(old[index], arity, at);
                        if self.leap(count, object, columns, later, binding, visitor) {
                            return true;
                        }
                        old = old.get(count + 1..).unwrap_or_default();
                    }
                }
                for atom in matches {
                    let object = |at| self.instance.object(atom, arity, at);
                    if self.pacer.tick()
                        || self.unify(columns, binding, object)
                            && self.descend(later, binding, visitor)
                    {
                        return true;
                    }
                }
                false
            }
            Step::Any(joins, wanted) => {
                let mut joins = joins.iter();
                joins.any(|steps| self.solve(steps, binding, visitor)) == *wanted
                    && self.solve(later, binding, visitor)
            }
            Step::Memo { deletes, .. }
                if deletes
                    .iter()
                    .any(|atom| visitor.wants([(atom.ground(binding), false)].into_iter())) =>
            {
                self.solve(later, binding, visitor)
            }
            Step::Memo { id, key, .. } => {
                let objects = key
                    .iter()
                    .fold(0, |bits, &slot| bits << 32 | u128::from(binding[slot]));
                let key = objects << 32 | u128::from(*id);
                if visitor.is_exhausted(key) {
                    return false;
                }
                let wanted = self.wanted.get();
                let stopped = self.solve(later, binding, visitor);
                if self.wanted.get() == wanted {
                    visitor.exhaust(key);
                }
                stopped
            }
            Step::Once { id, key } => {
                let bits = self.instance.object_bits;
                let objects = key.iter().map(|&slot| u128::from(binding[slot]));
                let key =
                    objects.fold(0, |key, object| key << bits | object) << 32 | u128::from(*id);
                if self.done.borrow().contains(&key) {
                    return false;
                }
                let stopped = self.solve(later, binding, visitor);
                if !stopped {
                    self.done.borrow_mut().insert(key);
                }
                stopped
            }
            _ => unreachable!("`descend` makes the plain tests itself"),
        }
    }

    /// Runs `later` for each of `count` sorted tuples, and leaps over those with an object that the
    /// visitor does not admit. So a class of interchangeable objects takes no longer than one object.
    #[inline(never)]
    fn leap<V: Visitor>(
        &self,
        count: usize,
        object: impl Fn(usize, usize) -> u32,
        columns: &[Column],
        later: &[Step],
        binding: &mut [u32],
        visitor: &mut V,
    ) -> bool {
        let mut index = 0;
        while index < count {
            let fits = self.unify(columns, binding, |at| object(index, at));
            if self.pacer.tick() || fits && self.solve(later, binding, visitor) {
                return true;
            }
            let tests = later.iter().map_while(|step| match step {
                Step::Representative { slot, earlier } if fits => Some((*slot, earlier)),
                _ => None,
            });
            let mut leaps = tests.filter_map(|(slot, earlier)| {
                let place = columns.iter().position(|own| own.slot == slot)?;
                // Only what the columns before it have bound stays the same during the leap.
                let is_later = |slot: &usize| columns[place..].iter().any(|own| own.slot == *slot);
                let used = || earlier.iter().map(|&slot| binding[slot]);
                let may_leap =
                    !earlier.iter().any(is_later) && !visitor.admits(binding[slot], used());
                may_leap.then(|| (place, visitor.skips_to(binding[slot], used())))
            });
            let (from, mut end) = (index, count);
            index += 1;
            if let Some((place, target)) = leaps.next() {
                let is_skipped = |other: usize| {
                    let agrees =
                        |own: &Column| object(other, own.position) == object(from, own.position);
                    columns[..place].iter().all(agrees)
                        && object(other, columns[place].position) < target
                };
                while index < end {
                    let middle = index.midpoint(end);
                    match is_skipped(middle) {
                        true => index = middle + 1,
                        false => end = middle,
                    }
                }
            }
        }
        false
    }

    #[inline(always)]
    fn unify(
        &self,
        columns: &[Column],
        binding: &mut [u32],
        object: impl Fn(usize) -> u32,
    ) -> bool {
        for column in columns {
            let object = object(column.position);
            let fits = match column.role {
                Role::Binds => {
                    binding[column.slot] = object;
                    true
                }
                Role::BindsWithin(range) => {
                    binding[column.slot] = object;
                    self.generator.ranges[range].contains(object)
                }
                Role::Repeats => binding[column.slot] == object,
            };
            if !fits {
                return false;
            }
        }
        true
    }
}
