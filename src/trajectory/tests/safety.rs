//! Random STRIPS worlds with few objects, so that many steps name one twice, and with short walks,
//! so that much stays unseen.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::learn;
use crate::job::Benchmark;
use crate::support::Source;
use crate::task::{Model, State, Task};

const WORLDS: u64 = 120;
const PREDICATES: [(&str, usize); 6] = [("z", 0), ("p", 1), ("p", 1), ("q", 1), ("r", 2), ("r", 2)];
const OBJECTS: [&str; 4] = ["a1", "a2", "b1", "c"];

type Atoms = BTreeSet<String>;

fn atom(rng: &mut Rng, terms: &[&str]) -> String {
    let (name, arity) = rng.choice(PREDICATES).unwrap();
    let terms = (0..arity).map(|_| format!(" {}", rng.choice(terms).unwrap()));
    format!("({name}{})", String::from_iter(terms))
}

/// It has negative preconditions, equality, two types and the constant `c`.
fn world(rng: &mut Rng) -> String {
    let mut text = "(define (domain d) (:types a b) (:constants c - a) (:predicates (z) (p ?x) (q ?x) (r ?x ?y))".to_owned();
    for action in 0..rng.usize(1..4) {
        let mut terms = ["?x", "?y", "?w"][..rng.usize(1..4)].to_vec();
        let typed = terms.iter().map(|own| {
            format!(
                "{own} - {} ",
                rng.choice(["a", "b", "object", "object"]).unwrap()
            )
        });
        let parameters = String::from_iter(typed);
        terms.extend(rng.bool().then_some("c"));
        let mut literals = |count: usize, may_compare: bool| -> String {
            let literal = |_| {
                let own = match may_compare && rng.u8(..5) == 0 {
                    true => format!("(= ?x {})", rng.choice(&terms).unwrap()),
                    false => atom(rng, &terms),
                };
                if rng.bool() {
                    own
                } else {
                    format!("(not {own})")
                }
            };
            (0..count).map(literal).collect()
        };
        let (precondition, effect) = (literals(action, true), literals(4 - action, false));
        text += &format!(
            "(:action act{action} :parameters ({parameters}) :precondition (and {precondition}) :effect (and {effect}))"
        );
    }
    text + ")"
}

fn problem(atoms: &Atoms) -> String {
    let init = String::from_iter(atoms.iter().cloned());
    format!(
        "(define (problem p) (:domain d) (:objects a1 a2 - a b1 - b) (:init {init}) (:goal (and)))"
    )
}

fn atoms(task: &Task, state: &State) -> Atoms {
    let fixed = task.instance().static_atoms();
    let fixed =
        fixed.map(|(name, objects)| format!("({})", [vec![name], objects].concat().join(" ")));
    (state
        .atoms()
        .iter()
        .map(|&own| task.instance().atom_name(own))
        .chain(fixed))
    .collect()
}

/// Each applicable action with its result, if the state is a well-typed one of the domain.
fn steps(domain: &Benchmark, state: &Atoms) -> Option<BTreeMap<String, Atoms>> {
    let task = domain.task(&Source::new("p", problem(state)).into()).ok()?;
    let start = task.initial_state();
    let step = |action| {
        (
            task.action_name(&action),
            atoms(&task, &task.apply(&start, &action)),
        )
    };
    (task.warnings().is_empty()).then(|| task.applicable(&start).into_iter().map(step).collect())
}

/// A problem and the log of a walk in it. Each step is added to `taken`, with its state.
fn walk(rng: &mut Rng, world: &Benchmark, taken: &mut Vec<(Atoms, String)>) -> (String, String) {
    let problem = problem(&(0..rng.usize(..16)).map(|_| atom(rng, &OBJECTS)).collect());
    let task = world.task(&Source::new("p", &problem).into()).unwrap();
    let mut state = task.initial_state();
    let written = |state: &State| format!("(:state {})", String::from_iter(atoms(&task, state)));
    let mut log = written(&state);
    for _ in 0..rng.usize(1..20) {
        let Some(action) = rng.choice(task.applicable(&state)) else {
            break;
        };
        taken.push((atoms(&task, &state), task.action_name(&action)));
        state = task.apply(&state, &action);
        log += &format!("(:action {}){}", task.action_name(&action), written(&state));
    }
    (problem, log)
}

#[test]
fn every_step_of_the_learned_domain_is_a_step_of_the_true_one() {
    let (mut new_steps, mut complete) = (0, 0);
    for seed in 0..WORLDS {
        let (rng, mut taken) = (&mut Rng::with_seed(seed), Vec::new());
        let world = Benchmark::parse(Source::new("world", world(rng))).unwrap();
        let walks = (0..rng.usize(1..6)).map(|_| walk(rng, &world, &mut taken));
        let (problems, logs): (Vec<_>, Vec<_>) = walks.unzip();
        if taken.is_empty() {
            continue;
        }
        let learned =
            learn(&logs, &problems).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let context = format!(
            "seed {seed}\n{}\n{}",
            world.source().text(),
            learned.source().text()
        );
        complete += u64::from(learned.warnings().is_empty());
        for changes in (0..4).cycle().take(16) {
            // Any state will do, reachable or not. Near a logged one, some action is likely to apply.
            let (mut state, action) = rng.choice(&taken).unwrap().clone();
            for _ in 0..changes {
                state = &state ^ &Atoms::from([atom(rng, &OBJECTS)]);
            }
            let Some(allowed) = steps(&learned, &state) else {
                assert!(changes > 0, "{context}");
                continue;
            };
            if changes == 0 && learned.warnings().is_empty() {
                assert!(
                    allowed.contains_key(&action),
                    "{action} in {state:?}, {context}"
                );
            }
            let real = steps(&world, &state).unwrap();
            for (action, result) in allowed {
                assert_eq!(
                    real.get(&action),
                    Some(&result),
                    "{action} in {state:?}, {context}"
                );
                new_steps += u64::from(!taken.contains(&(state.clone(), action)));
            }
        }
    }
    // To allow nothing would be safe too.
    assert!(
        new_steps > 20 * WORLDS && 2 * complete > WORLDS,
        "{new_steps} {complete}"
    );
}
