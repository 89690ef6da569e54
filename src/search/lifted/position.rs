//! The root of the fast search, as it moves from subgoal to subgoal.

use super::expand::{Iw, Tables};
use super::subproblem::{Subproblem, Variant};
use super::target::Target;
use crate::features::incremental::Circuit;
use crate::search::effort::Effort;
use crate::search::{Options, Record};
use crate::sketch::Rule;
use crate::support::Limit;
use crate::task::{Action, Model, Pacer, Root, State, Symmetry, Task};

pub(super) struct Position<'a> {
    pub task: &'a Task,
    pub options: &'a Options,
    pub root: Root<'a>,
    pub symmetry: Option<Symmetry<'a>>,
    pub target: Target<'a>,
    pub has_procedure: bool,
    tables: Tables,
    /// The k for which IW(k) has just run out of states here.
    exhausted: Option<usize>,
    pub actions: Vec<Action>,
    pub tested: Vec<(State, u32)>,
}

impl<'a> Position<'a> {
    pub fn new(
        task: &'a Task,
        from: &State,
        circuit: &'a Circuit,
        rules: &'a [Rule],
        options: &'a Options,
    ) -> Result<Self, Limit> {
        let (generator, instance) = (task.generator(), task.instance());
        Ok(Self {
            task,
            options,
            root: Root::new(generator, instance, from),
            symmetry: (!circuit.has_procedure() && generator.may_have_symmetry())
                .then(|| generator.symmetry(instance, from)),
            target: Target::new(task, circuit, rules, from, &options.limits)?,
            has_procedure: circuit.has_procedure(),
            tables: Tables::default(),
            exhausted: None,
            actions: Vec::new(),
            tested: Vec::new(),
        })
    }

    /// Runs one search, and moves the root to its target.
    pub fn search(
        &mut self,
        k: usize,
        variant: Variant,
        effort: &mut Effort,
    ) -> Result<Option<usize>, Limit> {
        let is_exact = matches!(variant, Variant::Exact);
        if self.exhausted.take() == Some(k) && is_exact {
            return Ok(None);
        }
        let pacer = Pacer::new(&self.options.limits);
        let keep_tested = self.options.record == Record::Tested;
        let pays = |symmetry: &&Symmetry| match k {
            // The atoms of a relaxed plan tell their objects from all others.
            _ if matches!(variant, Variant::Narrow { .. }) => false,
            0 | 1 => symmetry.redundant() > 0,
            // Pairs up to symmetry take several times as long to look up.
            2 => 8 * symmetry.redundant() > self.task.instance().objects.len(),
            _ => false,
        };
        let subproblem = Subproblem {
            task: self.task,
            root: &self.root,
            k,
            variant,
            symmetry: self.symmetry.as_ref().filter(pays),
            seed: self.options.seed,
            long: self.options.patience / 25,
            keep_tested,
            pacer: &pacer,
        };
        let found = Iw::new(subproblem, &mut self.target, &mut self.tables, effort).run()?;
        let path = found.map(|node| self.tables.tree.path(node));
        let steps = path.as_ref().map(Vec::len);
        if keep_tested {
            self.record_tested(steps.unwrap_or(usize::MAX), effort)?;
        }
        if let Some((node, path)) = found.zip(path) {
            let change = self.tables.tree.differences(node).0;
            self.target.commit(change)?;
            self.root.commit(change);
            self.symmetry
                .iter_mut()
                .for_each(|symmetry| symmetry.commit(change));
            self.actions.extend(path);
        }
        self.exhausted = Some(k).filter(|_| is_exact && steps.is_none());
        Ok(steps)
    }

    /// Builds the states of the last search that are less than `bound` steps deep.
    fn record_tested(&mut self, bound: usize, effort: &mut Effort) -> Result<(), Limit> {
        let (root, tree) = (self.root.state(), &self.tables.tree);
        self.tested.clear();
        for node in 1..tree.len() {
            let depth = tree.lineage(node).count();
            if depth >= bound {
                break;
            }
            effort.limits.check()?;
            effort.hold(node * size_of_val(root.atoms()))?;
            self.tested
                .push((tree.differences(node).0.applied_to(&root), depth as u32));
        }
        Ok(())
    }
}
