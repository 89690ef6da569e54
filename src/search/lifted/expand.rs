//! One run of IW(k) from the root.
//!
//! `docs/search.md` says what it skips, and why it still finds a shortest path at width ≤ k.

use std::ops::Range;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::target::Target;
use super::tree::{Child, NodeId, Tree};
use super::tuples::{Pairs, Tuples};
use crate::search::effort::Effort;
use crate::support::Limit;
use crate::task::{
    Action, Atom, Change, Difference, Join, Model, Pacer, Predicates, Root, State, Symmetry, Task,
    View, Visitor, has,
};

/// A seeded search shuffles this many successors at a time, so that it stays lazy.
const SHUFFLED: usize = 4096;

/// The memory of a search, which the next one uses again.
#[derive(Default)]
pub(super) struct Tables {
    pub tree: Tree,
    /// The table of IW(1), without the root's atoms.
    atoms: FxHashSet<Atom>,
    exhausted: FxHashSet<u128>,
    pairs: Pairs,
    tuples: Tuples,
    step: Change,
    child: Change,
    unshuffled: Vec<Action>,
}

impl Tables {
    fn reset(&mut self) {
        // Clearing takes time in proportion to capacity, which one large search must not fix.
        let used = self.atoms.len();
        self.atoms.clear();
        self.atoms.shrink_to(64 * used + 1024);
        self.tree.reset();
        self.exhausted.clear();
        self.pairs.clear();
        self.tuples.clear();
        self.unshuffled.clear();
    }

    fn bytes(&self) -> usize {
        let sets = 9 * self.atoms.capacity() + 17 * self.exhausted.capacity();
        self.tree.bytes() + sets + self.pairs.bytes() + self.tuples.bytes()
    }
}

/// What one search is given.
pub(super) struct Subproblem<'a> {
    pub task: &'a Task,
    pub root: &'a Root<'a>,
    pub k: usize,
    /// If given, only one of several interchangeable objects is tried. It needs k ≤ 1.
    pub symmetry: Option<&'a Symmetry<'a>>,
    pub seed: u64,
    /// Whether the tree is to hold every tested node, and not only the novel ones.
    pub keep_tested: bool,
    pub pacer: &'a Pacer<'a>,
}

pub(super) struct Iw<'a, 't, 'e> {
    given: Subproblem<'a>,
    target: &'a mut Target<'t>,
    tables: &'a mut Tables,
    effort: &'a mut Effort<'e>,
    rng: Option<Rng>,
    parent: NodeId,
    /// The objects of the actions that lead to the parent, if there is symmetry.
    used: Vec<u32>,
    /// The parent as a whole, if there are axioms.
    parent_state: Option<State>,
    found: Option<NodeId>,
}

impl<'a, 't, 'e> Iw<'a, 't, 'e> {
    pub fn new(
        given: Subproblem<'a>,
        target: &'a mut Target<'t>,
        tables: &'a mut Tables,
        effort: &'a mut Effort<'e>,
    ) -> Self {
        tables.reset();
        let seed = given.root.fingerprint() as u64 ^ given.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self {
            rng: (given.seed != 0).then(|| Rng::with_seed(seed)),
            given,
            target,
            tables,
            effort,
            parent: 0,
            used: Vec::new(),
            parent_state: None,
            found: None,
        }
    }

    /// Searches layer by layer, and gives the first node that ends the subproblem.
    pub fn run(mut self) -> Result<Option<NodeId>, Limit> {
        let passes = self.passes();
        let mut layer = 0..1;
        while !layer.is_empty() {
            let mut passes = passes.iter().enumerate();
            if passes.any(|(index, schemas)| self.expand_layer(layer.clone(), schemas, index == 0))
            {
                break;
            }
            layer = layer.end..self.tables.tree.len();
        }
        self.given.pacer.result().map(|()| self.found)
    }

    /// The schemas of each pass over a layer. Those that serve the goal go first: subproblems tend
    /// to end with one, and then the rest of the last and largest layer is never generated.
    fn passes(&self) -> Vec<Vec<bool>> {
        let schemas = &self.given.task.generator().schemas;
        if self.rng.is_some() {
            return vec![vec![true; schemas.len()]];
        }
        let pass = |first| {
            schemas
                .iter()
                .map(|schema| schema.serves_goal == first)
                .collect()
        };
        let mut passes: Vec<Vec<bool>> = vec![pass(true), pass(false)];
        passes.retain(|pass| pass.contains(&true));
        passes
    }

    fn expand_layer(
        &mut self,
        layer: Range<NodeId>,
        is_chosen: &[bool],
        is_first_pass: bool,
    ) -> bool {
        let Subproblem {
            task,
            root,
            k,
            pacer,
            ..
        } = self.given;
        let (generator, instance) = (task.generator(), task.instance());
        let mut binding = generator.binding();
        let (mut difference, mut enabling) = (Change::default(), Change::default());
        let is_triggered = k == 1 && layer.start > 0;
        let mut joined: Vec<u32> = (0..is_chosen.len() as u32).collect();
        joined.retain(|&id| {
            is_chosen[id as usize] && !(is_triggered && generator.schemas[id as usize].has_triggers)
        });
        if let Some(rng) = &mut self.rng {
            rng.shuffle(&mut joined);
        }
        for node in layer {
            if !self.tables.tree.is_novel(node) {
                continue;
            }
            self.effort.expanded += u64::from(is_first_pass);
            let (from_root, from_parent) = self.tables.tree.differences(node);
            difference.set(from_root);
            if is_triggered {
                // An action that was applicable at the root or in the parent adds nothing novel.
                let cost = |change| generator.cost_of_triggers(instance, change);
                let restores = from_parent
                    .added
                    .iter()
                    .any(|&atom| !has(from_root.added, atom));
                enabling.set(if restores && cost(from_root) < cost(from_parent) {
                    from_root
                } else {
                    from_parent
                });
            }
            self.enter(node, difference.get());
            let join = Join::new(
                generator,
                instance,
                View {
                    root,
                    difference: difference.get(),
                },
                pacer,
            );
            if pacer.tick()
                || enabling
                    .get()
                    .literals()
                    .any(|literal| join.actions_needing(literal, is_chosen, &mut binding, self))
                || joined
                    .iter()
                    .any(|&schema| join.actions(schema, &mut binding, self))
                || self.flush(&join)
            {
                return true;
            }
        }
        false
    }

    fn enter(&mut self, node: NodeId, difference: Difference) {
        self.parent = node;
        if self.given.symmetry.is_some() {
            let tree = &self.tables.tree;
            self.used.clear();
            self.used
                .extend(tree.lineage(node).flat_map(|node| tree.objects(node)));
        }
        if !self.given.task.domain.strata.is_empty() {
            self.parent_state = Some(difference.applied_to(&self.given.root.state()));
        }
    }

    /// Generates the successors that a seeded search has held back.
    fn flush(&mut self, join: &Join) -> bool {
        let Some(rng) = self
            .rng
            .as_mut()
            .filter(|_| !self.tables.unshuffled.is_empty())
        else {
            return false;
        };
        let mut actions = std::mem::take(&mut self.tables.unshuffled);
        rng.shuffle(&mut actions);
        let mut binding = self.given.task.generator().binding();
        let stop = actions.drain(..).any(|action| {
            binding[..action.objects.len()].copy_from_slice(&action.objects);
            self.given.pacer.tick() || self.generate(join, action.schema, &mut binding)
        });
        self.tables.unshuffled = actions;
        stop
    }

    /// Returns whether the search is over.
    fn generate(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool {
        self.try_generate(join, schema, binding)
            .unwrap_or_else(|limit| {
                self.given.pacer.stop(limit);
                true
            })
    }

    fn try_generate(
        &mut self,
        join: &Join,
        schema: u32,
        binding: &mut [u32],
    ) -> Result<bool, Limit> {
        let Subproblem {
            task,
            root,
            k,
            pacer,
            ..
        } = self.given;
        self.effort.generate()?;
        let arity = task.generator().schemas[schema as usize].arity;
        let tables = &mut *self.tables;
        if let Some(state) = &self.parent_state {
            self.effort.limits.check()?;
            let action = Action {
                schema,
                objects: binding[..arity].into(),
            };
            tables.step.set_between(state, &task.apply(state, &action));
        } else {
            join.step(schema, binding, &mut tables.step);
        }
        if tables.step.get().len() == 0 {
            return Ok(false);
        }
        tables
            .child
            .set_to_sum(join.view.difference, tables.step.get());
        let is_novel = self.mark();
        let is_first_step = self.parent == 0;
        if !is_novel && !is_first_step {
            return Ok(false);
        }
        let (step, difference) = (self.tables.step.get(), self.tables.child.get());
        // Below the first step the parent has been tested, and is no target.
        let may_differ = is_first_step
            || self
                .target
                .reads
                .meets(Predicates::of(task.instance(), step.atoms()));
        let is_target = may_differ
            && (self.target.is_goal(View { root, difference }, pacer)
                || self.target.is_subgoal(difference)?);
        if is_novel || is_target || self.given.keep_tested {
            let node = self.tables.tree.push(&Child {
                parent: self.parent,
                schema,
                objects: &binding[..arity],
                difference,
                step: if k == 1 { step } else { Difference::default() },
                is_novel,
            });
            self.found = is_target.then_some(node);
            self.effort.hold(self.tables.bytes())?;
        }
        Ok(is_target)
    }

    /// Marks the tuples of the child, and says whether it is novel.
    fn mark(&mut self) -> bool {
        let Tables {
            atoms,
            pairs,
            tuples,
            step,
            child,
            ..
        } = &mut *self.tables;
        match self.given.k {
            0 => false,
            1 => {
                let before = atoms.len();
                for &atom in step.added.iter().filter(|&&atom| has(&child.added, atom)) {
                    atoms.insert(self.given.canonical(atom));
                }
                atoms.len() > before
            }
            2 => pairs.insert(child.get(), &step.added),
            k => {
                let room = self.effort.limits.memory.unwrap_or(usize::MAX);
                tuples.insert(k, child.get(), room, self.given.pacer)
            }
        }
    }

    /// Whether a successor that adds no new atom can be dropped unseen.
    fn needs_new_atom(&self) -> bool {
        self.given.k == 1 && self.parent > 0
    }
}

impl Subproblem<'_> {
    fn canonical(&self, atom: Atom) -> Atom {
        self.symmetry
            .map_or(atom, |symmetry| symmetry.canonical(atom))
    }
}

impl Visitor for Iw<'_, '_, '_> {
    fn visit(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool {
        if self.rng.is_none() {
            return self.generate(join, schema, binding);
        }
        let objects = binding[..self.given.task.generator().schemas[schema as usize].arity].into();
        self.tables.unshuffled.push(Action { schema, objects });
        self.tables.unshuffled.len() == SHUFFLED && self.flush(join)
    }

    /// Of the members of a class that are not in use, this lets at least the first through.
    fn admits(&self, object: u32, mut earlier: impl Iterator<Item = u32>) -> bool {
        let Some(previous) = self
            .given
            .symmetry
            .and_then(|symmetry| symmetry.previous(object))
        else {
            return true;
        };
        let opens = |used: u32| used == object || used == previous;
        earlier.any(opens) || self.used.iter().copied().any(opens)
    }

    fn wants(&self, mut adds: impl Iterator<Item = Atom>) -> bool {
        let is_new = |atom| {
            !self.tables.atoms.contains(&self.given.canonical(atom))
                && !self.given.root.contains(atom)
        };
        !self.needs_new_atom() || adds.any(is_new)
    }

    fn is_exhausted(&self, key: u128) -> bool {
        self.needs_new_atom() && self.tables.exhausted.contains(&key)
    }

    fn exhaust(&mut self, key: u128) {
        if self.needs_new_atom() {
            self.tables.exhausted.insert(key);
        }
    }
}
