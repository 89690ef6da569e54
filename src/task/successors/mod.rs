//! Successors by indexed joins, one at a time and without grounding.
//!
//! A [`Generator`] is compiled once per task. A search keeps a [`Root`], and runs the joins on
//! differences from it. The plain twin is [`Task::applicable`] with [`Task::apply`].

mod actions;
mod axioms;
mod derive;
mod difference;
mod facts;
mod join;
mod lazy;
mod planner;
mod relevance;
mod repeats;
mod statics;
mod steps;
mod symmetry;
#[cfg(test)]
mod tests;

pub(crate) use actions::is_unconditional;
use actions::outline;
pub(super) use actions::{opened, precondition_apart};
use axioms::Axioms;
pub(super) use derive::derive_all;
pub(crate) use difference::{Change, Difference, GoalCounter, Predicates, append, has};
pub(crate) use facts::{Root, View};
pub(crate) use join::{Join, Visitor};
pub(crate) use lazy::Successors;
use planner::JoinPlanner;
pub(crate) use relevance::Relevance;
use repeats::Repeats;
use statics::StaticIndex;
use steps::{FluentIndex, Pattern, Range, Step, Trigger};
pub(crate) use symmetry::Symmetry;

use super::query::conjuncts;
use super::{Instance, Model, State, Task, Wish};
use crate::pddl::syntax::{self, Formula};

/// The joins of one task, and the static tables that they read.
pub(crate) struct Generator {
    pub schemas: Vec<Schema>,
    pub goals: GoalCounter,
    /// By predicate, for an atom that turns false and for one that turns true.
    triggers: Vec<[Vec<Trigger>; 2]>,
    /// For each parameter of each schema, the join that starts from its object.
    by_object: Vec<Trigger>,
    /// By predicate, the joins that start from an atom that is to be added.
    by_effect: Vec<Vec<Trigger>>,
    rest_of_goal: Vec<Step>,
    axioms: Axioms,
    /// A binding with the constants in their slots.
    binding: Vec<u32>,
    ranges: Vec<Range>,
    statics: Vec<StaticIndex>,
    fluents: Vec<FluentIndex>,
    /// The fluent indexes of each predicate.
    indexes_of: Vec<Vec<usize>>,
    signatures: Vec<Option<u128>>,
}

pub(crate) struct Schema {
    pub arity: usize,
    /// Whether its actions always give the same, and become applicable only through a literal that
    /// [`Join::actions_needing`] knows.
    pub has_triggers: bool,
    /// Whether its actions always give the same, and that has a predicate of the goal.
    pub serves_goal: bool,
    /// Whether its joins bind more than its parameters, and so may come to an action twice.
    has_witnesses: bool,
    actions: Vec<Step>,
    /// The test of an action whose parameters are all given.
    precondition: Vec<Step>,
    effects: Vec<Effect>,
}

struct Effect {
    condition: Option<Vec<Step>>,
    adds: Vec<Pattern>,
    deletes: Vec<Pattern>,
}

impl Effect {
    fn new(effect: &syntax::Effect, planner: &mut JoinPlanner) -> Self {
        let condition = (!is_unconditional(effect)).then(|| {
            let mut steps = planner.query(&effect.variables, conjuncts((&effect.condition, true)));
            steps.push(Step::Emit(0));
            steps
        });
        // Sorted by predicate, most lists of atoms come out sorted.
        let mut patterns = |atoms: &[syntax::Application]| {
            let mut patterns: Vec<Pattern> =
                atoms.iter().map(|atom| planner.pattern(atom)).collect();
            patterns.sort_by_key(|pattern| pattern.base);
            patterns
        };
        Self {
            condition,
            adds: patterns(&effect.adds),
            deletes: patterns(&effect.deletes),
        }
    }

    #[inline(always)]
    fn ground(&self, binding: &[u32], effects: &mut Change) {
        for atom in &self.adds {
            effects.added.push(atom.ground(binding));
        }
        for atom in &self.deletes {
            effects.deleted.push(atom.ground(binding));
        }
    }
}

impl Task {
    /// The joins of the fast search, compiled when first needed.
    pub(crate) fn generator(&self) -> &Generator {
        self.generator.get_or_init(|| Generator::new(self))
    }
}

impl Generator {
    fn new(task: &Task) -> Self {
        let instance = task.instance();
        let predicates = instance.vocabulary.predicates;
        let strata = axioms::renamed_apart(&task.domain);
        let preconditions = Vec::from_iter(task.domain.schemas.iter().map(precondition_apart));
        let mut planner = JoinPlanner::new(task, &strata, preconditions.iter().map(|own| own.1));
        let mut triggers: Vec<[Vec<Trigger>; 2]> =
            (0..predicates).map(|_| Default::default()).collect();
        let (mut schemas, mut by_object) = (Vec::new(), Vec::new());
        let mut by_effect: Vec<Vec<Trigger>> = (0..predicates).map(|_| Vec::new()).collect();
        for (schema, id) in task.domain.schemas.iter().zip(0..) {
            let outline = outline(task, schema, &preconditions[id as usize].0, id);
            let own = planner.triggers(&outline);
            by_object.extend(planner.by_object(&outline));
            for atom in schema.effects.iter().flat_map(|effect| &effect.adds) {
                by_effect[atom.head as usize].push(planner.by_effect(&outline, atom));
            }
            let is_in_goal = |&(atom, truth): &(&syntax::Application, bool)| {
                !instance
                    .wished(atom.head, Wish::new(truth, false))
                    .is_empty()
            };
            schemas.push(Schema {
                arity: schema.parameters.len(),
                has_triggers: own.is_some(),
                serves_goal: outline.gives.iter().flatten().any(is_in_goal),
                has_witnesses: !outline.witnesses.is_empty(),
                actions: planner.actions(&outline),
                precondition: planner.precondition(&outline),
                effects: schema
                    .effects
                    .iter()
                    .map(|effect| Effect::new(effect, &mut planner))
                    .collect(),
            });
            for (predicate, sign, trigger) in own.into_iter().flatten() {
                triggers[predicate as usize][usize::from(sign)].push(trigger);
            }
        }
        let mut rest = conjuncts((&task.problem.goal, true));
        rest.retain(
            |(formula, _)| !matches!(formula, Formula::Atom(atom) if planner.is_fluent(atom.head)),
        );
        let rest_of_goal = planner.query(&[], rest);

        let axioms = Axioms::new(&strata, predicates, &mut planner);

        let mut indexes_of = vec![Vec::new(); predicates];
        for (id, index) in planner.fluents.iter().enumerate() {
            indexes_of[index.predicate as usize].push(id);
        }
        let constants = || planner.constants.iter().copied();
        let statics = planner.statics.iter();
        let statics =
            statics.map(|(relation, key)| StaticIndex::new(planner.tuples(*relation), key));
        let statics = statics.collect();
        let mut signatures = planner.signatures;
        constants().for_each(|object| signatures[object as usize] = None);
        let repeats = Repeats::new(planner.variables, instance.object_bits);
        Self {
            schemas,
            goals: GoalCounter::new(instance),
            triggers,
            by_object,
            by_effect,
            rest_of_goal,
            axioms,
            binding: std::iter::repeat_n(0, planner.variables)
                .chain(constants())
                .collect(),
            signatures,
            statics,
            ranges: planner.ranges.into_values().collect(),
            fluents: planner.fluents.into_iter().collect(),
            indexes_of,
        }
        .without(repeats)
    }

    fn without(mut self, mut repeats: Repeats) -> Self {
        let triggers = (self.triggers.iter_mut().flatten().flatten())
            .chain(&mut self.by_object)
            .chain(self.by_effect.iter_mut().flatten());
        let shapes = Vec::from_iter(
            self.schemas
                .iter()
                .map(|own| (own.has_witnesses, own.arity)),
        );
        let of_schemas = self.schemas.iter_mut().map(|own| &mut own.actions).zip(0..);
        for (steps, schema) in triggers
            .map(|own| (&mut own.steps, own.schema))
            .chain(of_schemas)
        {
            match shapes[schema as usize] {
                (true, arity) => repeats.skip_witnesses(steps, arity),
                (false, _) => repeats.skip_in_tests(steps),
            }
        }
        let tests = self.schemas.iter_mut().flat_map(|own| {
            let conditions = own.effects.iter_mut().flat_map(|own| &mut own.condition);
            conditions.chain([&mut own.precondition])
        });
        (tests.chain([&mut self.rest_of_goal])).for_each(|steps| repeats.skip_in_tests(steps));

        let axioms = &mut self.axioms;
        for trigger in axioms.triggers.iter_mut().flatten().flatten() {
            let arity = axioms.cases[trigger.schema as usize].0.arguments.len();
            repeats.skip(&mut trigger.steps, arity);
        }
        for (head, steps) in &mut axioms.cases {
            repeats.skip(steps, head.arguments.len());
        }
        let checks = axioms.derived.iter_mut().flatten();
        let checks = checks.flat_map(|derived| &mut derived.checks);
        checks.for_each(|check| repeats.skip(&mut check.steps, 0));
        self
    }

    /// A binding for any of the joins.
    pub fn binding(&self) -> Vec<u32> {
        self.binding.clone()
    }

    /// Whether two objects are alike in all that no state changes.
    pub fn may_have_symmetry(&self) -> bool {
        self.signatures.iter().any(Option::is_some)
    }

    pub fn symmetry<'a>(&self, instance: &'a Instance, state: &State) -> Symmetry<'a> {
        Symmetry::new(instance, &self.signatures, state)
    }

    /// The predicates on which it depends whether a state is a goal state.
    pub fn goal_reads(&self) -> Predicates {
        if self.rest_of_goal.is_empty() {
            self.goals.predicates
        } else {
            Predicates::ALL
        }
    }
}
