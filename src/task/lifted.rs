//! A PDDL problem as states and transitions, without grounding.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::compiled::Compiled;
use super::instance::parenthesised;
use super::negation::negated_predicates;
use super::query::{Columns, Facts, Query, conjuncts};
use super::schemas::Schemas;
use super::{Action, Atom, Instance, Model, Pacer, State, goal_choices, goal_literals};
use crate::pddl::syntax::{Cost, Effect, Formula};
use crate::pddl::{Domain, Problem};
use crate::support::{InputError, Limit, Limits};

type Binding = SmallVec<[u32; 16]>;

/// A PDDL problem with its domain.
///
/// ```
/// use std::sync::Arc;
/// use learn_sketch::pddl::Domain;
/// use learn_sketch::support::Source;
/// use learn_sketch::task::{Model, Plan, Task, replay};
///
/// let domain = "(define (domain lamps) (:predicates (lit ?lamp))
///                 (:action light :parameters (?lamp) :effect (lit ?lamp)))";
/// let problem = "(define (problem hall) (:domain lamps) (:objects a b) (:goal (lit b)))";
/// let domain = Arc::new(Domain::parse(&Source::new("domain.pddl", domain))?);
/// let task = Task::new(&domain, &Source::new("hall.pddl", problem))?;
///
/// let actions = task.applicable(&task.initial_state());
/// assert_eq!(task.action_name(&actions[1]), "(light b)");
/// assert!(task.is_goal(&task.apply(&task.initial_state(), &actions[1])));
///
/// let plan = Plan::parse(&Source::new("hall.plan", "(light a) (light b)"), &task)?;
/// assert_eq!(replay(&task, &plan)?.cost, 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Task {
    pub(crate) domain: Arc<Domain>,
    pub(crate) problem: Problem,
    instance: Instance,
    schemas: Arc<Schemas>,
    columns: Columns,
    pub(super) initial: State,
    /// The whole goal, if it says more than the fluent literals that `instance` has.
    goal: Option<Query>,
    pub(super) generator: Compiled,
    pub(super) relaxation: Compiled,
}

impl Task {
    /// The task, with an initial state that lacks its derived atoms.
    pub(super) fn underived(
        domain: &Arc<Domain>,
        mut problem: Problem,
        name: &str,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let schemas = domain.prepared(Schemas::of);
        let vocabulary = &schemas.vocabulary;
        let names = problem.objects.iter().map(|object| object.name.clone());
        let mut instance = Instance::new(name, vocabulary, names.collect())?;
        for (object, index) in problem.objects.iter().zip(0..) {
            for &own in &object.types {
                instance.fixed[vocabulary.type_symbol(own) as usize].push(vec![index]);
            }
        }
        let mut atoms = Vec::new();
        for fact in &problem.init {
            if vocabulary.is_fluent(fact.predicate) {
                atoms.push(instance.pack(fact.predicate, fact.objects.iter().copied()));
            } else {
                instance.fixed[fact.predicate as usize].push(fact.objects.clone());
            }
        }
        if problem.has_costs {
            instance.priced = vec![Vec::new(); domain.functions.len()];
            for (function, objects) in problem.values.keys() {
                instance.priced[*function as usize].push(objects.clone());
            }
        }
        let (literals, choices) = goal_literals::of(domain, &problem, vocabulary);
        for (predicate, objects, wanted) in literals {
            instance.add_goal(predicate, objects, wanted);
        }
        instance.negated = negated_predicates(domain, &problem.goal, vocabulary);
        let (mut instance, initial) = (instance.finish(), State::from_iter(atoms));
        match goal_choices::ground(&instance, &problem.objects, &choices, limits) {
            Ok(choices) => instance.set_choices(choices),
            Err(Limit::States(_)) => problem.warnings.push(format!(
                "{name}: the goal's `exists` and `or` have too many instances for features to see \
                 them; the goal test still does"
            )),
            Err(limit) => return Err(InputError::stopped(name, limit)),
        }
        instance.widen_argument_types(&initial, &problem.objects);
        let only_fluent_literals = conjuncts((&problem.goal, true)).iter().all(
            |(conjunct, _)| matches!(conjunct, Formula::Atom(atom) if vocabulary.is_fluent(atom.head)),
        );
        let goal =
            (!only_fluent_literals).then(|| Query::new(&[], (&problem.goal, true), vocabulary));
        Ok(Self {
            domain: Arc::clone(domain),
            problem,
            columns: Columns::new(&instance.vocabulary),
            instance,
            schemas,
            initial,
            goal,
            generator: Compiled::default(),
            relaxation: Compiled::default(),
        })
    }

    /// Whether the goal says no more than the fluent literals that the instance has.
    pub(crate) fn goal_is_literals(&self) -> bool {
        self.goal.is_none()
    }

    /// What was odd about the problem's file but did not stop it from being read, with its place.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.problem.warnings
    }

    /// The actions whose precondition holds in `state` and whose cost has a value, by schema and
    /// then by objects.
    pub fn applicable(&self, state: &State) -> Vec<Action> {
        self.applicable_within(state, None)
    }

    /// Like the functions below that take a `pacer`, it gives nothing of worth once that stops.
    pub(crate) fn applicable_within(&self, state: &State, pacer: Option<&Pacer>) -> Vec<Action> {
        let facts = self.facts(state.atoms(), pacer);
        let mut actions = Vec::new();
        let schemas = self.domain.schemas.iter().zip(&self.schemas.actions);
        for ((schema, queries), index) in schemas.zip(0..) {
            let mut binding: Binding = smallvec![0; schema.slots];
            facts.for_each(&queries.precondition, &mut binding, |binding| {
                actions.push(Action {
                    schema: index,
                    objects: SmallVec::from_slice(&binding[..schema.parameters.len()]),
                });
                // The next one may double the list.
                pacer.map(|pacer| pacer.hold(2 * size_of_val(&actions[..])));
            });
        }
        if pacer.is_some_and(Pacer::look) {
            return Vec::new();
        }
        actions.retain(|action| self.cost(facts, action).is_some());
        actions.sort_unstable();
        actions
    }

    /// `None` if the problem gives no value for it.
    fn cost(&self, facts: Facts, action: &Action) -> Option<f64> {
        if !self.problem.has_costs {
            return Some(1.0);
        }
        let mut total = Some(0.0);
        let is_priced = |effect: &Effect| !effect.costs.is_empty();
        self.fire(facts, action, is_priced, |effect, binding| {
            for cost in &effect.costs {
                total = total
                    .zip(self.amount(cost, binding))
                    .map(|(sum, more)| sum + more);
            }
        });
        total
    }

    /// `None` for a function that has no value at these objects.
    pub(crate) fn amount(&self, cost: &Cost, binding: &[u32]) -> Option<f64> {
        match cost {
            Cost::Constant(amount) => Some(*amount),
            Cost::Function(function) => {
                let objects = function.terms.iter().map(|term| term.object(binding));
                self.problem
                    .values
                    .get(&(function.head, objects.collect()))
                    .copied()
            }
        }
    }

    /// The state that `action` leads to. It must be an action of this task, applicable in `state`.
    pub fn apply(&self, state: &State, action: &Action) -> State {
        self.apply_within(state, action, None)
    }

    pub(crate) fn apply_within(
        &self,
        state: &State,
        action: &Action,
        pacer: Option<&Pacer>,
    ) -> State {
        let (mut deletes, mut adds) = (Vec::new(), Vec::new());
        let facts = self.facts(state.atoms(), pacer);
        self.fire(
            facts,
            action,
            |_| true,
            |effect, binding| {
                let ground = |atom| facts.ground(atom, binding);
                deletes.extend(effect.deletes.iter().map(ground));
                adds.extend(effect.adds.iter().map(ground));
            },
        );
        deletes.sort_unstable();
        let kept = state
            .atoms()
            .iter()
            .filter(|atom| deletes.binary_search(atom).is_err());
        self.derive(kept.copied().chain(adds).collect(), pacer)
    }

    /// Shows `visit` each chosen effect of an action, with each binding under which it takes place.
    fn fire(
        &self,
        facts: Facts,
        action: &Action,
        is_chosen: impl Fn(&Effect) -> bool,
        mut visit: impl FnMut(&Effect, &[u32]),
    ) {
        let schema = &self.domain.schemas[action.schema as usize];
        let queries = &self.schemas.actions[action.schema as usize].effects;
        let mut binding = Binding::from_slice(&action.objects);
        binding.resize(schema.slots, 0);
        for (effect, query) in schema.effects.iter().zip(queries) {
            if is_chosen(effect) {
                facts.for_each(query, &mut binding, |binding| visit(effect, binding));
            }
        }
    }

    /// `state` with its derived atoms computed afresh.
    pub(super) fn derive(&self, state: State, pacer: Option<&Pacer>) -> State {
        if self.domain.strata.is_empty() {
            return state;
        }
        let mut basic = state.atoms().to_vec();
        basic.retain(|&atom| !self.domain.derived[self.instance.predicate(atom) as usize]);
        let atoms = self.schemas.derive(self.facts(&basic, pacer));
        atoms.into_iter().collect()
    }

    /// What queries are asked of, where the sorted `atoms` are true.
    pub(super) fn facts<'a>(&'a self, atoms: &'a [Atom], pacer: Option<&'a Pacer>) -> Facts<'a> {
        Facts {
            instance: &self.instance,
            objects: &self.problem.objects,
            columns: &self.columns,
            atoms,
            pacer,
        }
    }

    /// The action as a plan file has it: `(name object…)`.
    pub fn action_name(&self, action: &Action) -> String {
        let objects = action.objects.iter();
        let names = objects.map(|&object| &self.instance.objects[object as usize]);
        parenthesised(&self.domain.schemas[action.schema as usize].name, names)
    }
}

impl Model for Task {
    fn instance(&self) -> &Instance {
        &self.instance
    }

    fn as_any(&self) -> Option<&dyn std::any::Any> {
        Some(self)
    }

    fn initial_state(&self) -> State {
        self.initial.clone()
    }

    fn successors(&self, state: &State) -> Vec<State> {
        let actions = self.applicable(state);
        (actions.iter().map(|action| self.apply(state, action))).collect()
    }

    fn is_goal(&self, state: &State) -> bool {
        match &self.goal {
            Some(goal) => {
                let mut binding: Binding = smallvec![0; self.problem.goal_slots];
                self.facts(state.atoms(), None).satisfy(goal, &mut binding)
            }
            None => {
                (self.instance.goals.iter()).all(|&(atom, wanted)| state.contains(atom) == wanted)
            }
        }
    }
}
