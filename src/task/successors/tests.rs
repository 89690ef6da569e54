//! The joins against the plain queries and against replay, on random small tasks.

use std::cell::Cell;
use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Change, Join, Root, Successors, Symmetry, View, Visitor};
use crate::support::Limits;
use crate::task::ground::Ground;
use crate::task::{Action, Model, Pacer, Plan, State, Task, random, replay};

fn joined_successors(lazy: &mut Successors, state: &State) -> BTreeSet<State> {
    let mut found = BTreeSet::new();
    let mut keep = |next| {
        found.insert(next);
        false
    };
    lazy.any(state, &Limits::default(), &mut keep).unwrap();
    found
}

#[test]
fn the_joins_give_the_successors_of_the_model() {
    let (mut rng, mut seen) = (Rng::with_seed(4), 0);
    for round in 0..600 {
        let task = [random::strips, random::adl, random::layered][round % 3](&mut rng);
        let (mut lazy, mut state) = (Successors::new(&task, Some(&task)), task.initial_state());
        assert_eq!(state, task.derive(state.clone(), None));
        for _ in 0..6 {
            let found = joined_successors(&mut lazy, &state);
            assert_eq!(found, task.successors(&state).into_iter().collect());
            seen += found.len();
            state = rng.choice(found).unwrap_or(state);
        }
    }
    assert!(seen > 2000, "{seen}");
}

#[test]
fn derived_atoms_follow_any_difference_from_a_root_that_moves() {
    let (mut rng, mut changed, limits) = (Rng::with_seed(5), 0, Limits::default());
    for _ in 0..300 {
        let (task, pacer) = (random::layered(&mut rng), Pacer::new(&limits));
        let (generator, instance) = (task.generator(), task.instance());
        let (mut at_root, mut state) = (task.initial_state(), task.initial_state());
        let mut root = Root::new(generator, instance, &at_root);
        let [mut offset, mut step, mut expected] = [(); 3].map(|()| Change::default());
        for _ in 0..12 {
            let Some(action) = rng.choice(task.applicable(&state)) else {
                break;
            };
            offset.set_between(&at_root, &state);
            if rng.u8(..3) == 0 {
                root.commit(offset.get());
                at_root = state.clone();
                offset.clear();
            }
            let view = View {
                root: &root,
                difference: offset.get(),
            };
            let mut binding = generator.binding();
            binding[..action.objects.len()].copy_from_slice(&action.objects);
            Join::new(view, &pacer).step(action.schema, &mut binding, &mut step);
            let next = task.apply(&state, &action);
            expected.set_between(&state, &next);
            assert_eq!(step.get(), expected.get(), "{task:?}");
            let is_derived = |&atom| task.domain.derived[instance.predicate(atom) as usize];
            changed += usize::from(step.get().atoms().any(is_derived));
            state = next;
        }
    }
    assert!(changed > 300, "{changed}");
}

/// Every schema with every tuple of objects, whatever their types.
fn all_actions(task: &Task) -> Vec<Action> {
    let count = task.instance().objects().len() as u32;
    let schemas = task.domain.schemas.iter().zip(0..);
    let actions = schemas.flat_map(|(own, schema)| {
        let arity = own.parameters.len() as u32;
        (0..count.pow(arity)).map(move |code| Action {
            schema,
            objects: (0..arity).map(|at| code / count.pow(at) % count).collect(),
        })
    });
    actions.collect()
}

#[test]
fn search_and_replay_take_the_same_actions_to_be_applicable() {
    let (mut rng, limits) = (Rng::with_seed(6), Limits::default());
    let (mut applicable, mut priceless, mut grounded) = (0, 0, 0);
    for round in 0..200 {
        let (task, pacer) = (
            random::priced(&mut rng, round % 2 == 0),
            Pacer::new(&limits),
        );
        let (mut plan, mut state) = (Plan::default(), task.initial_state());
        let mut lazy = Successors::new(&task, Some(&task));
        for _ in 0..3 {
            let (plain, root) = (
                task.applicable(&state),
                Root::new(task.generator(), task.instance(), &state),
            );
            for action in all_actions(&task) {
                plan.actions.push(action.clone());
                let failure = replay(&task, &plan)
                    .err()
                    .filter(|it| it.step == plan.actions.len());
                plan.actions.pop();
                assert_eq!(plain.contains(&action), failure.is_none(), "{failure:?}");
                if failure
                    .as_ref()
                    .is_none_or(|it| !it.cause.contains("not of the type"))
                {
                    let mut binding = task.generator().binding();
                    binding[..action.objects.len()].copy_from_slice(&action.objects);
                    let join = Join::at(&root, &pacer);
                    assert_eq!(
                        join.is_applicable(action.schema, &mut binding),
                        failure.is_none()
                    );
                }
                priceless += usize::from(failure.is_some_and(|it| it.cause.contains("no value")));
            }
            let successors: BTreeSet<State> = task.successors(&state).into_iter().collect();
            assert_eq!(joined_successors(&mut lazy, &state), successors);
            if let Some(ground) = Ground::new(&task) {
                assert_eq!(ground.successor_states(&state), successors);
                grounded += 1;
            }
            applicable += plain.len();
            let Some(action) = rng.choice(plain) else {
                break;
            };
            state = task.apply(&state, &action);
            plan.actions.push(action);
        }
    }
    let met = [applicable, priceless, grounded];
    assert!(met.iter().all(|&count| count > 100), "{met:?}");
}

/// Lists actions, with the first few members of each class of interchangeable objects.
struct Representatives<'a> {
    symmetry: &'a Symmetry<'a>,
    leaps: bool,
    asked: &'a Cell<usize>,
    found: Vec<(u32, [u32; 2])>,
}

impl Visitor for Representatives<'_> {
    fn visit(&mut self, _: &Join, schema: u32, binding: &mut [u32]) -> bool {
        self.found.push((schema, [binding[0], binding[1]]));
        false
    }

    fn admits(&self, object: u32, mut earlier: impl Iterator<Item = u32>) -> bool {
        self.asked.set(self.asked.get() + 1);
        let previous = self.symmetry.previous(object);
        previous.is_none_or(|previous| earlier.any(|used| used == object || used == previous))
    }

    fn skips_to(&self, object: u32, earlier: impl Iterator<Item = u32>) -> u32 {
        match self.leaps {
            true => self.symmetry.next_representative(object, earlier),
            false => object + 1,
        }
    }
}

#[test]
fn leaping_over_interchangeable_objects_loses_no_action_and_takes_fewer_steps() {
    let domain = "(define (domain d) (:predicates (p ?x) (r ?x ?y) (s ?x ?y))
      (:action mark :parameters (?x ?y) :precondition (not (p ?x)) :effect (and (p ?x) (not (p ?y))))
      (:action tie :parameters (?x ?y) :precondition (and (p ?x) (s ?y ?x)) :effect (r ?x ?y))
      (:action cut :parameters (?x ?y) :precondition (r ?x ?y) :effect (not (r ?x ?y))))";
    let (mut rng, limits, asked) = (
        Rng::with_seed(7),
        Limits::default(),
        [const { Cell::new(0) }; 2],
    );
    let objects = String::from_iter((0..300).map(|own| format!(" o{own}")));
    let mut init = String::new();
    for own in 2..300 {
        let atoms = ["(p #)", "(r # o0)", "(s # o1)"]
            .into_iter()
            .filter(|_| rng.bool());
        init.extend(atoms.map(|atom| atom.replace('#', &format!("o{own}"))));
    }
    let problem =
        format!("(define (problem p) (:objects{objects}) (:init (p o1) {init}) (:goal (p o0)))");
    let (task, pacer) = (random::parse(domain, &problem), Pacer::new(&limits));
    let (generator, instance) = (task.generator(), task.instance());
    let mut root = Root::new(generator, instance, &task.initial_state());
    let mut symmetry = generator.symmetry(instance, &root.state());
    let mut last = Change::default();
    for _ in 0..20 {
        let [plain, leaping] = [false, true].map(|leaps| {
            let asked = &asked[usize::from(leaps)];
            let mut visitor = Representatives {
                symmetry: &symmetry,
                leaps,
                asked,
                found: Vec::new(),
            };
            let (root, difference) = (&root, last.get().reversed());
            Join::new(View { root, difference }, &pacer).all_actions(&mut visitor);
            visitor.found
        });
        assert_eq!(plain, leaping);
        let steps = plain.into_iter().map(|(schema, objects)| Action {
            schema,
            objects: objects[..].into(),
        });
        let mut steps = Vec::from_iter(steps);
        rng.shuffle(&mut steps);
        last = steps
            .iter()
            .find_map(|action| root.take(action, &pacer))
            .unwrap();
        symmetry.commit(last.get());
        let afresh = generator.symmetry(instance, &root.state());
        assert!((0..300).all(|own| symmetry.previous(own) == afresh.previous(own)));
    }
    assert!(4 * asked[1].get() < asked[0].get(), "{asked:?}");
}
