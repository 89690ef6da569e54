//! A STRIPS schema, from which ground actions are made.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::query::{Query, conjuncts, static_part};
use super::successors::{opened, precondition_apart};
use super::{Atom, AtomId, Model, Task, is_unconditional};
use crate::pddl::syntax::{Application, Formula, Schema, Term, Variable};

/// Atoms by dense id.
pub(crate) type AtomTable = IndexSet<Atom, FxBuildHasher>;

/// A schema in which every fluent atom is a literal of the precondition or a sure effect.
pub(super) struct Template<'a> {
    task: &'a Task,
    pub schema: &'a Schema,
    /// What it needs, forbids, adds and deletes.
    pub parts: [Vec<&'a Application>; 4],
    /// The rest of the precondition, which must hold for some `witnesses`.
    statics: Formula,
    witnesses: Vec<Variable>,
    /// The length of a binding.
    pub slots: usize,
}

impl<'a> Template<'a> {
    /// One for each schema. `None` unless the domain is STRIPS, with negative and any static
    /// conditions.
    pub fn all(task: &'a Task) -> Option<Vec<Self>> {
        let schemas = task.domain.schemas.iter();
        (task.domain.strata.is_empty())
            .then(|| schemas.map(|own| Self::new(task, own)).collect())?
    }

    fn new(task: &'a Task, schema: &'a Schema) -> Option<Self> {
        let vocabulary = task.instance().vocabulary();
        let ((apart, slots), mut witnesses) = (precondition_apart(schema), Vec::new());
        let statics = static_part(opened((&apart, true), &mut witnesses), vocabulary).0;
        let fluents = static_part(conjuncts((&schema.precondition, true)), vocabulary).1;
        let mut parts = <[Vec<_>; 4]>::default();
        for (formula, sign) in fluents {
            let Formula::Atom(atom) = formula else {
                return None;
            };
            parts[usize::from(!sign)].push(atom);
        }
        for effect in &schema.effects {
            is_unconditional(effect).then_some(())?;
            parts[2].extend(&effect.adds);
            parts[3].extend(&effect.deletes);
        }
        Some(Self {
            task,
            schema,
            parts,
            statics,
            witnesses,
            slots,
        })
    }

    pub fn adds(&self) -> &[&'a Application] {
        &self.parts[2]
    }

    /// The query for the parameters under the static conditions, but for those that are `given`.
    /// It may come to an action twice.
    pub fn completions(&self, given: impl Fn(Term) -> bool) -> Query {
        let mut open = self.schema.parameters.clone();
        open.retain(|variable| !given(Term::Variable(variable.slot)));
        Query::projected(
            &[&open[..], &self.witnesses].concat(),
            open.len(),
            (&self.statics, true),
            self.task.instance().vocabulary(),
        )
    }

    /// `None` if it has no value.
    pub fn cost(&self, binding: &[u32]) -> Option<f64> {
        let costs = self.schema.effects.iter().flat_map(|effect| &effect.costs);
        match self.task.problem.has_costs {
            true => costs.map(|cost| self.task.amount(cost, binding)).sum(),
            false => Some(1.0),
        }
    }

    /// The ids of the atoms of one of the `parts`. New atoms enter the table.
    pub fn ground(
        &self,
        part: usize,
        binding: &[u32],
        table: &mut AtomTable,
    ) -> impl Iterator<Item = AtomId> {
        let facts = self.task.facts(&[], None);
        (self.parts[part].iter())
            .map(move |atom| AtomId::new(table.insert_full(facts.ground(atom, binding)).0))
    }
}
