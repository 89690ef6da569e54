//! The root of the fast search, as it moves from subgoal to subgoal.

use super::expand::{Iw, Tables};
use super::subproblem::{Subproblem, Variant};
use super::target::Target;
use crate::features::Value;
use crate::features::incremental::Circuit;
use crate::search::effort::Effort;
use crate::search::serialize::Walker;
use crate::search::{Options, Record};
use crate::sketch::Rule;
use crate::support::Limit;
use crate::task::{
    Action, Difference, Model, Pacer, Plan, Relevance, Root, State, Symmetry, Task, View,
};

pub(super) struct Lifted<'a> {
    task: &'a Task,
    options: &'a Options,
    pacer: Pacer<'a>,
    root: Root<'a>,
    symmetry: Option<Symmetry<'a>>,
    target: Target<'a>,
    tables: Tables,
    actions: Vec<Action>,
    tested: Vec<(State, u32)>,
}

impl<'a> Lifted<'a> {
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
            pacer: Pacer::new(&options.limits),
            root: Root::new(generator, instance, from),
            symmetry: (!circuit.has_procedure()).then(|| generator.symmetry(instance, from)),
            target: Target::new(task, circuit, rules, from, &options.limits)?,
            tables: Tables::default(),
            actions: Vec::new(),
            tested: Vec::new(),
        })
    }

    /// Runs one search, and moves the root to its target.
    fn search(
        &mut self,
        k: usize,
        variant: Variant,
        effort: &mut Effort,
    ) -> Result<Option<usize>, Limit> {
        let keep_tested = self.options.record == Record::Tested;
        let pays = |symmetry: &&Symmetry| match k {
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
            keep_tested,
            pacer: &self.pacer,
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

impl Walker for Lifted<'_> {
    type Plan = Plan;
    type Key = u128;

    fn state(&self) -> State {
        self.root.state()
    }

    fn key(&self) -> u128 {
        self.root.fingerprint()
    }

    fn values(&self) -> Vec<Value> {
        self.target.values().to_vec()
    }

    fn is_goal(&self) -> bool {
        let view = View {
            root: &self.root,
            difference: Difference::default(),
        };
        // If a limit cut the test short, the next search reports it.
        self.target.is_goal(view, &self.pacer) && self.pacer.result().is_ok()
    }

    fn advance(&mut self, k: usize, effort: &mut Effort) -> Result<Option<usize>, Limit> {
        let steps = self.search(k, Variant::Exact, effort)?;
        if steps.is_none() && self.options.max_width == 1 && self.options.retry_ties {
            return self.search(k, Variant::Ties, effort);
        }
        Ok(steps)
    }

    fn advance_hastily(&mut self, effort: &mut Effort) -> Result<Option<usize>, Limit> {
        let relevance = Relevance::new(self.task, &self.root);
        self.search(2, Variant::Focused(&relevance), effort)
    }

    fn take_tested(&mut self) -> Vec<(State, u32)> {
        std::mem::take(&mut self.tested)
    }

    fn into_plan(self) -> Plan {
        Plan {
            actions: self.actions,
        }
    }
}
