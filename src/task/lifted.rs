//! A PDDL problem as states and transitions, without grounding.

use std::sync::{Arc, OnceLock};

use smallvec::{SmallVec, smallvec};

use super::instance::parenthesised;
use super::query::{Facts, Query, conjuncts};
use super::schemas::Schemas;
use super::{Action, Atom, Generator, Instance, Model, Plan, Relaxation, State, goal_literals};
use crate::pddl::syntax::Formula;
use crate::pddl::{Domain, Problem};
use crate::support::{InputError, Limit, Limits, Source};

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
    initial: State,
    /// The whole goal, if it says more than the fluent literals that `instance` has.
    goal: Option<Query>,
    generator: OnceLock<Generator>,
    relaxation: OnceLock<Option<Relaxation>>,
}

impl Task {
    /// Reads a problem of `domain`.
    pub fn new(domain: &Arc<Domain>, source: &Source) -> Result<Self, InputError> {
        let problem = Problem::parse(source, domain)?;
        let schemas = domain.prepared(Schemas::of);
        let vocabulary = &schemas.vocabulary;
        let names = problem.objects.iter().map(|object| object.name.clone());
        let mut instance = Instance::new(source.name(), vocabulary, names.collect())?;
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
        for (predicate, objects, wanted) in goal_literals::of(&problem, vocabulary) {
            instance.add_goal(predicate, objects, wanted);
        }
        let only_fluent_literals = conjuncts((&problem.goal, true)).iter().all(
            |(conjunct, _)| matches!(conjunct, Formula::Atom(atom) if vocabulary.is_fluent(atom.head)),
        );
        let goal =
            (!only_fluent_literals).then(|| Query::new(&[], (&problem.goal, true), vocabulary));
        let mut task = Self {
            domain: Arc::clone(domain),
            problem,
            instance: instance.finish(),
            schemas,
            initial: State::default(),
            goal,
            generator: OnceLock::new(),
            relaxation: OnceLock::new(),
        };
        task.initial = task.derive(atoms.into_iter().collect());
        Ok(task)
    }

    /// Whether the goal says no more than the fluent literals that the instance has.
    pub(crate) fn goal_is_literals(&self) -> bool {
        self.goal.is_none()
    }

    /// What was odd about the problem's file but did not stop it from being read, with its place.
    pub fn warnings(&self) -> &[String] {
        &self.problem.warnings
    }

    /// The joins of the fast search, compiled when first needed.
    pub(crate) fn generator(&self) -> &Generator {
        self.generator.get_or_init(|| Generator::new(self))
    }

    /// The delete relaxation, built when first needed. `None` if it would be too large.
    pub(crate) fn relaxation(&self, limits: &Limits) -> Result<Option<&Relaxation>, Limit> {
        if let Some(known) = self.relaxation.get() {
            return Ok(known.as_ref());
        }
        let built = Relaxation::new(self, limits)?;
        Ok(self.relaxation.get_or_init(|| built).as_ref())
    }

    /// The actions whose precondition holds in `state`, by schema and then by objects.
    pub fn applicable(&self, state: &State) -> Vec<Action> {
        let facts = self.facts(state.atoms());
        let mut actions = Vec::new();
        let schemas = self.domain.schemas.iter().zip(&self.schemas.actions);
        for ((schema, queries), index) in schemas.zip(0..) {
            let mut binding: Binding = smallvec![0; schema.slots];
            facts.for_each(&queries.precondition, &mut binding, |binding| {
                actions.push(Action {
                    schema: index,
                    objects: SmallVec::from_slice(&binding[..schema.parameters.len()]),
                });
            });
        }
        actions.sort_unstable();
        actions
    }

    /// The state that `action` leads to. It must be an action of this task, applicable in `state`.
    pub fn apply(&self, state: &State, action: &Action) -> State {
        let (mut deletes, mut adds) = (Vec::new(), Vec::new());
        self.changes(state.atoms(), action, &mut deletes, &mut adds);
        self.derive(state.apply(&deletes, &adds))
    }

    /// Appends what the effects of `action` delete and add where the sorted `atoms` are true.
    pub(crate) fn changes(
        &self,
        atoms: &[Atom],
        action: &Action,
        deletes: &mut Vec<Atom>,
        adds: &mut Vec<Atom>,
    ) {
        let facts = self.facts(atoms);
        let schema = &self.domain.schemas[action.schema as usize];
        let queries = &self.schemas.actions[action.schema as usize].effects;
        let mut binding = Binding::from_slice(&action.objects);
        binding.resize(schema.slots, 0);
        for (effect, query) in schema.effects.iter().zip(queries) {
            facts.for_each(query, &mut binding, |binding| {
                deletes.extend(
                    effect
                        .deletes
                        .iter()
                        .map(|atom| facts.ground(atom, binding)),
                );
                adds.extend(effect.adds.iter().map(|atom| facts.ground(atom, binding)));
            });
        }
    }

    /// `state` with its derived atoms computed afresh.
    pub(crate) fn derive(&self, state: State) -> State {
        if self.domain.strata.is_empty() {
            return state;
        }
        let mut basic = state.atoms().to_vec();
        basic.retain(|&atom| !self.domain.derived[self.instance.predicate(atom) as usize]);
        self.schemas
            .derive(self.facts(&basic))
            .into_iter()
            .collect()
    }

    /// What queries are asked of, where the sorted `atoms` are true.
    pub(crate) fn facts<'a>(&'a self, atoms: &'a [Atom]) -> Facts<'a> {
        Facts {
            instance: &self.instance,
            objects: &self.problem.objects,
            atoms,
        }
    }

    /// The action as a plan file has it: `(name object…)`.
    pub fn action_name(&self, action: &Action) -> String {
        let objects = action.objects.iter();
        let names = objects.map(|&object| &self.instance.objects[object as usize]);
        parenthesised(&self.domain.schemas[action.schema as usize].name, names)
    }

    /// Actions that lead from each of `states` to the next, for as long as there is one.
    pub fn plan_along(&self, states: &[State]) -> Plan {
        let steps = states.windows(2).map_while(|pair| {
            let mut actions = self.applicable(&pair[0]).into_iter();
            actions.find(|action| self.apply(&pair[0], action) == pair[1])
        });
        steps.collect()
    }

    /// The initial state and the state after each step. Check the plan with
    /// [`replay`](super::replay()) first: no precondition is tested here.
    pub fn states_along(&self, plan: &Plan) -> Vec<State> {
        let mut states = vec![self.initial_state()];
        for (step, action) in plan.actions.iter().enumerate() {
            states.push(self.apply(&states[step], action));
        }
        states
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
                self.facts(state.atoms()).satisfy(goal, &mut binding)
            }
            None => {
                (self.instance.goals.iter()).all(|&(atom, wanted)| state.contains(atom) == wanted)
            }
        }
    }
}
