//! Derived atoms, updated from a difference by deleting and deriving again.
//!
//! Atoms change one at a time. Before an atom flips, the joins that its old value helped name the
//! heads that may be lost; afterwards, those that its new value helps name the ones that may be
//! gained. The plain twin is `Task::derive`, which starts afresh.

use smallvec::SmallVec;

use super::Generator;
use super::difference::Change;
use super::facts::{Root, Work};
use super::join::{Join, Visitor};
use crate::task::{Atom, Instance, Pacer, State};

impl Join<'_> {
    /// Finds the difference that an action makes. At a limit it is worthless.
    pub fn step(&self, schema: u32, binding: &mut [u32], step: &mut Change) {
        self.basic_step(schema, binding, step);
        if self.view.root.generator.axioms.strata > 0 {
            (self.view).with_copy(|copy, work| {
                work.complete(step, copy, |_| false, self.pacer);
                copy.commit(step.get().reversed());
            });
        }
    }
}

impl Root<'_> {
    /// Moves by a step without derived atoms, and adds those to it. At a limit it is worthless.
    /// It derives no atom that `is_idle`, and the others must not depend on those.
    pub fn commit_basic(
        &mut self,
        step: &mut Change,
        is_idle: impl Fn(Atom) -> bool,
        pacer: &Pacer,
    ) {
        self.copy.take();
        Work::new(self.generator).complete(step, self, is_idle, pacer);
    }
}

/// A state without derived atoms, with all that follow from it. At a limit it is worthless.
pub(in crate::task) fn derive_all(
    generator: &Generator,
    instance: &Instance,
    basic: &State,
    pacer: &Pacer,
) -> State {
    let mut root = Root::new(generator, instance, basic);
    let mut work = Work::new(generator);
    for (_, steps) in &generator.axioms.cases {
        let mut heads = Heads::new(&root, false, &mut work.hopefuls);
        Join::at(&root, pacer).solve(steps, &mut work.binding, &mut heads);
    }
    work.settle(&mut root, |_| false, pacer);
    root.state()
}

impl Work {
    /// Moves `root` by a step, and adds to that the derived atoms that change with it.
    fn complete(
        &mut self,
        step: &mut Change,
        root: &mut Root,
        is_idle: impl Fn(Atom) -> bool,
        pacer: &Pacer,
    ) {
        (step.get().literals()).for_each(|literal| self.flip(literal, root, pacer));
        self.settle(root, is_idle, pacer);
        step.clear();
        self.flipped.sort_unstable();
        for flips in self
            .flipped
            .chunk_by(Atom::eq)
            .filter(|flips| flips.len() % 2 == 1)
        {
            match root.contains(flips[0]) {
                true => step.added.push(flips[0]),
                false => step.deleted.push(flips[0]),
            }
        }
        self.flipped.clear();
    }

    fn flip(&mut self, (atom, truth): (Atom, bool), root: &mut Root, pacer: &Pacer) {
        let triggers = &root.generator.axioms.triggers[root.instance.predicate(atom) as usize];
        for trigger in &triggers[usize::from(!truth)] {
            let mut heads = Heads::new(root, true, &mut self.suspects);
            Join::at(root, pacer).start_from(atom, trigger, &mut self.binding, &mut heads);
        }
        root.set(atom, truth);
        self.flipped.push(atom);
        for trigger in &triggers[usize::from(truth)] {
            let mut heads = Heads::new(root, false, &mut self.hopefuls);
            Join::at(root, pacer).start_from(atom, trigger, &mut self.binding, &mut heads);
        }
    }

    /// Empties the lists, lowest stratum first.
    fn settle(&mut self, root: &mut Root, is_idle: impl Fn(Atom) -> bool, pacer: &Pacer) {
        for stratum in 0..root.generator.axioms.strata {
            self.settle_plain(stratum, root, &is_idle, pacer);
            // What seems to support a recursive atom may rest on that very atom.
            while let Some(atom) = self.suspects[stratum].pop() {
                if !pacer.tick() && root.contains(atom) {
                    self.flip((atom, false), root, pacer);
                    self.hopefuls[stratum].push(atom);
                }
            }
            while let Some(atom) = self.hopefuls[stratum].pop() {
                if !pacer.tick()
                    && !root.contains(atom)
                    && !is_idle(atom)
                    && Join::at(root, pacer).derives(atom, &mut self.binding)
                {
                    self.flip((atom, true), root, pacer);
                }
            }
        }
    }

    /// Takes the atoms that are not recursive off the lists. They rest on lower strata alone, so
    /// they are all checked in one state, and each check uses what the others have found out.
    fn settle_plain(
        &mut self,
        stratum: usize,
        root: &mut Root,
        is_idle: impl Fn(Atom) -> bool,
        pacer: &Pacer,
    ) {
        let is_plain = |atom: &mut Atom| {
            let derived = &root.generator.axioms.derived[root.instance.predicate(*atom) as usize];
            derived.as_ref().is_some_and(|own| !own.is_recursive)
        };
        let suspects = self.suspects[stratum].extract_if(.., is_plain);
        let mut atoms: SmallVec<[Atom; 16]> =
            suspects.filter(|&atom| root.contains(atom)).collect();
        let hopefuls = self.hopefuls[stratum].extract_if(.., is_plain);
        atoms.extend(hopefuls.filter(|&atom| !root.contains(atom) && !is_idle(atom)));
        atoms.sort_unstable();
        atoms.dedup();
        let join = Join::at(root, pacer);
        atoms.retain(|atom| {
            !pacer.tick() && join.derives(*atom, &mut self.binding) != root.contains(*atom)
        });
        for atom in atoms {
            self.flip((atom, !root.contains(atom)), root, pacer);
        }
    }
}

/// Lists the heads that have one truth value, by stratum.
struct Heads<'a> {
    root: &'a Root<'a>,
    truth: bool,
    lists: &'a mut [Vec<Atom>],
}

impl<'a> Heads<'a> {
    fn new(root: &'a Root<'a>, truth: bool, lists: &'a mut [Vec<Atom>]) -> Self {
        Self { root, truth, lists }
    }
}

impl Visitor for Heads<'_> {
    fn visit(&mut self, _: &Join, case: u32, binding: &mut [u32]) -> bool {
        let axioms = &self.root.generator.axioms;
        let head = axioms.cases[case as usize].0.ground(binding);
        if let Some(derived) = &axioms.derived[self.root.instance.predicate(head) as usize] {
            self.lists[derived.stratum].push(head);
        }
        false
    }

    fn wants(&self, mut heads: impl Iterator<Item = (Atom, bool)>) -> bool {
        heads.any(|(head, _)| self.root.contains(head) == self.truth)
    }
}
