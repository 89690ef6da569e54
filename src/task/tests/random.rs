//! Seeded property tests: the joins against replay on random ADL, and the readers on damaged files.

use fastrand::Rng;

use super::{VAULT, read, task};
use crate::support::Source;
use crate::task::random::damaged;
use crate::task::{Action, Model, Plan, Task, replay};

const TYPES: [&str; 5] = ["object", "big", "small", "none", "(either small big)"];

/// Names and arities: static, then fluent, then derived in two strata.
const PREDICATES: [(&str, usize); 8] = [
    ("s", 1),
    ("t", 3),
    ("p", 0),
    ("q", 1),
    ("r", 2),
    ("d", 1),
    ("e", 2),
    ("f", 1),
];

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn atom(rng: &mut Rng, predicates: &[(&str, usize)], terms: &[&str]) -> String {
    let (name, arity) = pick(rng, predicates);
    let terms: Vec<&str> = (0..arity).map(|_| pick(rng, terms)).collect();
    format!("({name} {})", terms.join(" "))
}

/// A formula with the first `usable[0]` predicates positive, and the first `usable[1]` negated.
fn formula(rng: &mut Rng, depth: usize, terms: &[&str], usable: [usize; 2]) -> String {
    let Some(depth) = depth.checked_sub(1) else {
        return match rng.u8(..8) {
            0 => format!("(= {} {})", pick(rng, terms), pick(rng, terms)),
            _ => atom(rng, &PREDICATES[..usable[0]], terms),
        };
    };
    let [positive, negative] = usable;
    match pick(
        rng,
        &[
            "and", "and", "or", "not", "imply", "exists", "forall", "atom",
        ],
    ) {
        "atom" => formula(rng, 0, terms, usable),
        "not" => format!("(not {})", formula(rng, depth, terms, [negative, positive])),
        word @ ("exists" | "forall") => {
            let variable = pick(rng, &["?u", "?v", "?x"]);
            let body = formula(rng, depth, &[terms, &[variable, variable]].concat(), usable);
            format!("({word} ({variable} - {}) {body})", pick(rng, &TYPES))
        }
        word => {
            let first = if word == "imply" {
                [negative, positive]
            } else {
                usable
            };
            let first = formula(rng, depth, terms, first);
            format!("({word} {first} {})", formula(rng, depth, terms, usable))
        }
    }
}

fn random_task(rng: &mut Rng) -> Task {
    let mut domain = "(:types small - big none) (:constants c - small) (:predicates".to_owned();
    for (name, arity) in PREDICATES {
        domain += &format!("({name}{})", " ?x".repeat(arity));
    }
    domain += &format!(
        ") (:derived (d ?x - big) {}) (:derived (e ?x ?y) {}) (:derived (e ?x ?y) (r ?y ?x))
           (:derived (f ?x) {})",
        formula(rng, 3, &["?x"], [7, 5]),
        formula(rng, 3, &["?x", "?y"], [7, 5]),
        formula(rng, 2, &["?x"], [8, 7]),
    );
    for name in ["a", "b"] {
        let (outer, inner) = (["?x", "?y", "c"], ["?x", "?y", "?z"]);
        let fluents = &PREDICATES[2..5];
        domain += &format!(
            "(:action {name} :parameters (?x - {} ?y) :precondition {}
               :effect (and {} (not {}) (when {} (forall (?z - {}) (when {} (and {} (not {})))))))",
            pick(rng, &TYPES),
            formula(rng, 3, &outer, [8, 8]),
            atom(rng, fluents, &outer),
            atom(rng, fluents, &outer),
            formula(rng, 1, &outer, [8, 8]),
            pick(rng, &TYPES),
            formula(rng, 2, &inner, [8, 8]),
            atom(rng, fluents, &inner),
            atom(rng, fluents, &inner),
        );
    }
    let objects = ["c", "m", "n", "o"];
    let init: String = (0..12)
        .map(|_| atom(rng, &PREDICATES[..5], &objects))
        .collect();
    let goal = formula(rng, 3, &objects, [8, 8]);
    task(
        &domain,
        &format!("(:objects m - big n - small o) (:init {init}) (:goal {goal})"),
    )
}

#[test]
fn joins_and_replay_agree_on_random_adl() {
    let mut rng = Rng::with_seed(1);
    // How often an action was not applicable, led to no goal state, and led to one.
    let mut seen = [0; 3];
    for _ in 0..400 {
        let task = random_task(&mut rng);
        let (mut state, mut walk) = (task.initial_state(), Vec::new());
        for _ in 0..4 {
            let mut accepted = Vec::new();
            for code in 0..32 {
                let action = Action {
                    schema: code / 16,
                    objects: [code / 4 % 4, code % 4].into_iter().collect(),
                };
                let plan: Plan = walk.iter().chain([&action]).cloned().collect();
                let failed = replay(&task, &plan).err().map(|invalid| invalid.step);
                if failed == Some(plan.actions.len()) {
                    seen[0] += 1;
                    continue;
                }
                assert_eq!(task.is_goal(&task.apply(&state, &action)), failed.is_none());
                seen[1 + usize::from(failed.is_none())] += 1;
                accepted.push(action);
            }
            assert_eq!(task.applicable(&state), accepted);
            let Some(action) = rng.choice(accepted) else {
                break;
            };
            state = task.apply(&state, &action);
            walk.push(action);
        }
    }
    assert!(seen.iter().all(|&count| count > 3000), "{seen:?}");
}

#[test]
fn damaged_pddl_is_read_or_refused_with_a_place() {
    let mut rng = Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..10_000 {
        let Ok(source) = Source::decode("test", damaged(&mut rng, VAULT)) else {
            continue;
        };
        match read(source.text()) {
            Ok(task) => accepted += task.successors(&task.initial_state()).len().min(1),
            Err(error) => assert!(error.line_and_column().is_some(), "{error}"),
        }
    }
    assert!(accepted > 100, "{accepted}");
}

#[test]
fn a_damaged_plan_is_refused_with_a_place_or_round_trips() {
    let task = read(VAULT).unwrap();
    let mut rng = Rng::with_seed(3);
    let mut accepted = 0;
    for _ in 0..10_000 {
        let bytes = damaged(
            &mut rng,
            include_str!("../../../tests/fuzz/seeds/plan/timed.plan"),
        );
        let Ok(source) = Source::decode("test", bytes) else {
            continue;
        };
        match Plan::parse(&source, &task) {
            Ok(plan) => {
                let cost = replay(&task, &plan).map_or(0.0, |replay| replay.cost);
                let written = Source::new("test", plan.to_text(&task, cost));
                assert_eq!(Plan::parse(&written, &task).unwrap(), plan);
                accepted += 1;
            }
            Err(error) => assert!(error.line_and_column().is_some(), "{error}"),
        }
    }
    assert!(accepted > 100, "{accepted}");
}
