//! One run of IW(k) from the root.
//!
//! `docs/search.md` says what it skips, and why it still finds a shortest path at width ≤ k.

use std::ops::Range;

use fastrand::Rng;

use super::seen::{Seen, Verdict};
use super::subproblem::{Subproblem, Variant};
use super::target::Target;
use super::tree::{Child, NodeId, Tree};
use crate::search::effort::Effort;
use crate::support::Limit;
use crate::task::{Action, Atom, Change, Difference, Join, Model, Predicates, View, Visitor};

/// A seeded search shuffles this many successors at a time, so that it stays lazy.
const SHUFFLED: usize = 4096;

/// Below this estimate of work it is not worth seeking other changes to join from.
const CHEAP: usize = 65;

/// The memory of a search, which the next one uses again.
#[derive(Default)]
pub(super) struct Tables {
    pub tree: Tree,
    seen: Seen,
    step: Change,
    child: Change,
    unshuffled: Vec<Action>,
    /// The schema that last ended a long search without adding a goal atom. It goes early too.
    finisher: Option<u32>,
}

/// The lists with which a layer is expanded. A long way has many layers of few nodes.
#[derive(Default)]
struct Scratch {
    binding: Vec<u32>,
    difference: Change,
    changes: Change,
    objects: Vec<u32>,
    schemas: Vec<u32>,
}

/// Which actions a pass over a layer takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// Those that meet an unmet goal. Subproblems tend to end with one, and then the rest of
    /// the last and largest layer is never generated.
    Goals,
    All,
}

/// Where the actions of a node come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// The whole join of each schema.
    Schemas,
    /// The literals that changed, for the schemas that have triggers.
    Changes,
    /// The objects that all actions on the way to the node have in common.
    Objects,
    /// The atoms of a narrow search that are false in the node.
    Atoms,
}

pub(super) struct Iw<'a, 't, 'e> {
    given: Subproblem<'a>,
    target: &'a mut Target<'t>,
    tables: &'a mut Tables,
    effort: &'a mut Effort<'e>,
    rng: Option<Rng>,
    trigger_costs: Option<Vec<[usize; 2]>>,
    pass: Pass,
    /// Whether the pass or the variant leaves out actions by what they add.
    is_choosy: bool,
    parent: NodeId,
    /// If there is symmetry, the objects that the way to the parent has told from their classes.
    used: Vec<u32>,
    found: Option<NodeId>,
}

impl<'a, 't, 'e> Iw<'a, 't, 'e> {
    pub fn new(
        given: Subproblem<'a>,
        target: &'a mut Target<'t>,
        tables: &'a mut Tables,
        effort: &'a mut Effort<'e>,
    ) -> Self {
        tables.tree.reset();
        tables.seen.clear();
        tables.unshuffled.clear();
        let seed = given.root.fingerprint() as u64 ^ given.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self {
            rng: (given.seed != 0).then(|| Rng::with_seed(seed)),
            given,
            target,
            tables,
            effort,
            trigger_costs: None,
            pass: Pass::All,
            is_choosy: false,
            parent: 0,
            used: Vec::new(),
            found: None,
        }
    }

    /// Searches layer by layer, and gives the first node that ends the subproblem.
    pub fn run(mut self) -> Result<Option<NodeId>, Limit> {
        let schemas = &self.given.task.generator().schemas;
        let finishes = |id| self.rng.is_none() && self.tables.finisher == Some(id);
        let finishers: Vec<bool> = (0..schemas.len() as u32).map(finishes).collect();
        let others = finishers.iter().map(|&is| !is).collect();
        let start = self.effort.generated;
        let passes = [
            (
                Pass::Goals,
                schemas
                    .iter()
                    .map(|schema| schema.serves_goal && self.rng.is_none())
                    .collect(),
            ),
            (Pass::All, finishers),
            (Pass::All, others),
        ];
        let mut scratch = Scratch {
            binding: self.given.task.generator().binding(),
            ..Scratch::default()
        };
        let mut layer = 0..1;
        while !layer.is_empty() {
            self.tables.seen.depth += 1;
            let mut passes = passes.iter().filter(|pass| pass.1.contains(&true));
            if passes.any(|(pass, schemas)| {
                self.expand_layer(layer.clone(), *pass, schemas, &mut scratch)
            }) {
                break;
            }
            layer = layer.end..self.tables.tree.len();
        }
        if let Some(node) = self.found.filter(|_| self.pass == Pass::All)
            && self.effort.generated - start > self.given.long
        {
            self.tables.finisher = Some(self.tables.tree.schema(node));
        }
        self.given.pacer.result().map(|()| self.found)
    }

    /// Like the functions below, it returns whether the search is over.
    fn expand_layer(
        &mut self,
        layer: Range<NodeId>,
        pass: Pass,
        is_chosen: &[bool],
        scratch: &mut Scratch,
    ) -> bool {
        let Subproblem { root, pacer, .. } = self.given;
        let Scratch {
            binding,
            difference,
            changes,
            objects,
            schemas,
        } = scratch;
        let origin = match self.given.variant {
            Variant::Narrow { atoms: Some(_), .. } => Origin::Atoms,
            _ if layer.start == 0 => Origin::Schemas,
            Variant::Focused(_) => Origin::Objects,
            _ if self.given.k == 1 => Origin::Changes,
            _ => Origin::Schemas,
        };
        self.list_joined_whole(origin, is_chosen, schemas);
        let atoms = match self.given.variant {
            Variant::Narrow { atoms, .. } => atoms.unwrap_or_default(),
            _ => &[],
        };
        changes.clear();
        objects.clear();
        let mut previous = 0;
        self.pass = pass;
        self.is_choosy =
            pass == Pass::Goals || !matches!(self.given.variant, Variant::Exact | Variant::Ties);
        for node in layer {
            if !self.tables.tree.is_novel(node) {
                continue;
            }
            self.effort.expanded += u64::from(self.tables.tree.open(node));
            difference.set(self.tables.tree.differences(node).0);
            self.enter(node);
            match origin {
                Origin::Schemas | Origin::Atoms => {}
                Origin::Changes => self.find_changes(node, previous, changes),
                Origin::Objects => self.tables.tree.common_objects(node, objects),
            }
            previous = node;
            let join = Join::new(
                View {
                    root,
                    difference: difference.get(),
                },
                pacer,
            );
            if pacer.tick()
                || join.actions_needing(changes.get(), is_chosen, binding, self)
                || objects
                    .iter()
                    .any(|&object| join.actions_with(object, is_chosen, binding, self))
                || (atoms.iter().filter(|&&atom| !join.view.holds(atom)))
                    .any(|&atom| join.actions_adding(atom, is_chosen, binding, self))
                || schemas
                    .iter()
                    .any(|&schema| join.actions(schema, binding, self))
                || self.flush(&join)
            {
                return true;
            }
        }
        false
    }

    /// The chosen schemas that `origin` leaves to their whole join.
    fn list_joined_whole(&mut self, origin: Origin, is_chosen: &[bool], whole: &mut Vec<u32>) {
        let schemas = &self.given.task.generator().schemas;
        let is_whole = |&id: &usize| match origin {
            Origin::Schemas => is_chosen[id],
            Origin::Changes => is_chosen[id] && !schemas[id].has_triggers,
            Origin::Objects | Origin::Atoms => false,
        };
        whole.clear();
        whole.extend((0..schemas.len()).filter(is_whole).map(|id| id as u32));
        self.rng.iter_mut().for_each(|rng| rng.shuffle(whole));
    }

    /// In IW(1) an action that was applicable in a node that has been expanded adds nothing novel.
    /// So it needs one of the literals in which `node` differs from that node. This lists them for
    /// the parent, the root or the `previous` node, whichever promises the least work.
    fn find_changes(&mut self, node: NodeId, previous: NodeId, changes: &mut Change) {
        let (tree, instance) = (&self.tables.tree, self.given.task.instance());
        let costs = self
            .trigger_costs
            .get_or_insert_with(|| self.given.root.trigger_costs());
        let cost = |change: Difference| -> usize {
            let both = |&atom: &Atom| costs[instance.predicate(atom) as usize];
            let lost = change.deleted.iter().map(|atom| both(atom)[0]);
            lost.sum::<usize>() + change.added.iter().map(|atom| both(atom)[1]).sum::<usize>()
        };
        let (from_root, from_parent) = tree.differences(node);
        if cost(from_parent) < CHEAP {
            return changes.set(from_parent);
        }
        changes.set_to_sum(tree.differences(previous).0.reversed(), from_root);
        let from_ancestor = if cost(from_root) < cost(from_parent) {
            from_root
        } else {
            from_parent
        };
        // What the previous node has just made true is a tie.
        if matches!(self.given.variant, Variant::Ties) || cost(from_ancestor) <= cost(changes.get())
        {
            changes.set(from_ancestor);
        } else {
            self.use_objects_of(previous);
        }
    }

    fn enter(&mut self, node: NodeId) {
        self.parent = node;
        self.used.clear();
        self.use_objects_of(node);
    }

    fn use_objects_of(&mut self, node: NodeId) {
        let tree = &self.tables.tree;
        for breaker in tree.breakers(node) {
            self.used.extend_from_slice(tree.objects(breaker));
        }
    }

    /// Generates the successors that a seeded search has held back.
    #[inline]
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
        let Tables {
            tree,
            seen,
            step,
            child,
            ..
        } = &mut *self.tables;
        join.step(schema, binding, step);
        pacer.result()?;
        let step = step.get();
        if step.len() == 0 {
            return Ok(false);
        }
        child.set_to_sum(join.view.difference, step);
        let difference = child.get();
        let room = self.effort.limits.memory.unwrap_or(usize::MAX);
        let verdict = seen.mark(difference, step, &self.given, room);
        let is_first_step = self.parent == 0;
        if verdict == Verdict::Old && !is_first_step {
            return Ok(false);
        }
        // Below the first step the parent has been tested, and is no target.
        let may_differ = is_first_step
            || self
                .target
                .reads
                .meets(Predicates::of(task.instance(), step.atoms()));
        let is_target = may_differ
            && (self.target.is_goal(View { root, difference }, pacer)
                || self.target.is_subgoal(difference)?);
        let is_novel = verdict == Verdict::Novel;
        if is_novel || is_target || self.given.keep_tested {
            let node = tree.push(&Child {
                parent: self.parent,
                schema,
                objects: &binding[..arity],
                difference,
                step: if k == 1 { step } else { Difference::default() },
                is_novel,
                breaks_symmetry: (self.given.symmetry)
                    .is_some_and(|symmetry| symmetry.has_twins(&binding[..arity])),
            });
            self.found = is_target.then_some(node);
        }
        if verdict != Verdict::Old || self.given.keep_tested {
            self.effort.hold(tree.bytes() + seen.bytes())?;
        }
        Ok(is_target)
    }

    /// Whether a pass for the goals, or a search on a part of the actions, takes one with these.
    #[inline(never)]
    fn chooses(&self, mut gives: impl Iterator<Item = (Atom, bool)>) -> bool {
        let (given, seen) = (&self.given, &self.tables.seen);
        let is_new = |literal| !self.needs_new_atom() || seen.is_new(literal, given);
        match (self.pass, given.variant) {
            (Pass::Goals, _) => {
                let goals = &given.task.generator().goals;
                gives.any(|(atom, truth)| {
                    goals.asks_for(atom, truth)
                        && given.root.contains(atom) != truth
                        && is_new((atom, truth))
                })
            }
            (Pass::All, Variant::Focused(relevance)) => gives.any(|own| relevance.contains(own)),
            (
                Pass::All,
                Variant::Narrow {
                    objects: Some(own), ..
                },
            ) => {
                let adds = gives.filter(|own| own.1);
                let mut objects = adds.flat_map(|own| given.task.instance().objects_of(own.0));
                objects.all(|object| own.contains(object as usize))
            }
            (Pass::All, _) => true,
        }
    }

    /// Whether a successor that adds no new atom can be dropped unseen.
    #[inline]
    fn needs_new_atom(&self) -> bool {
        self.given.k == 1 && self.parent > 0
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
    #[inline]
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

    fn skips_to(&self, object: u32, earlier: impl Iterator<Item = u32>) -> u32 {
        let used = earlier.chain(self.used.iter().copied());
        (self.given.symmetry).map_or(object + 1, |own| own.next_representative(object, used))
    }

    #[inline(always)]
    fn wants(&self, gives: impl Iterator<Item = (Atom, bool)>) -> bool {
        if self.is_choosy {
            return self.chooses(gives);
        }
        if !self.needs_new_atom() {
            return true;
        }
        for literal in gives {
            if self.tables.seen.is_new(literal, &self.given) {
                return true;
            }
        }
        false
    }

    fn is_exhausted(&self, key: u128) -> bool {
        self.needs_new_atom() && self.tables.seen.exhausted.contains(&key)
    }

    fn exhaust(&mut self, key: u128) {
        if self.needs_new_atom() && self.pass == Pass::All {
            self.tables.seen.exhausted.insert(key);
        }
    }
}
