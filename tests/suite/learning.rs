//! What the learner makes of problems that are too large to enumerate, and of ADL.

use std::sync::Arc;

use learn_sketch::analysis::StateSpace;
use learn_sketch::pddl::Domain;
use learn_sketch::support::{Limits, Source};
use learn_sketch::task::Task;
use serde_json::{Value, json};

use crate::common::{Scratch, shared};

/// A folder with a Gripper problem of each size, as `2.pddl` and so on.
fn grippers(sizes: &[usize]) -> Scratch {
    let scratch = Scratch::new();
    for size in sizes {
        let line = format!("generate --domain gripper --size {size} --out {size}.pddl");
        scratch.run_line(&line).exits(0);
    }
    scratch
}

#[test]
fn a_sketch_from_tiny_problems_sticks_and_a_larger_problem_cures_it() {
    let scratch = grippers(&[1, 25]);
    let line = "--domain gripper --test-time-limit 600 --json --train 1.pddl";
    let tiny = scratch.run_line(line).exits(1).json();
    assert_eq!(tiny["status"], "minimal");
    assert_eq!(tiny["validation"]["problems"][4]["status"], "stuck");

    let both = scratch.run_line(&format!("{line} 25.pddl")).exits(0).json();
    assert_eq!(both["status"], "minimal");
    assert_eq!(both["evidence"]["proved"], 1);
    assert_eq!(both["evidence"]["run"], 1);
    assert_eq!(both["validation"]["solved"], 5);
}

#[test]
fn learning_needs_no_problem_that_can_be_enumerated() {
    let line = "--domain gripper --test-time-limit 600 --json --train 12.pddl 15.pddl";
    let answer = grippers(&[12, 15]).run_line(line).exits(0).json();
    assert_eq!(answer["evidence"]["proved"], 0);
    assert_eq!(answer["evidence"]["run"], 2);
    assert_eq!(answer["validation"]["solved"], 5);
}

#[test]
fn unsolvable_and_trivial_problems_are_skipped_and_counted() {
    let garden = Scratch::garden();
    let pot = garden.read("train/pot.pddl");
    garden.write("train/dry.pddl", pot.replace("(well x1)", ""));
    let (start, _) = pot.split_once("(:goal").unwrap();
    garden.write("train/idle.pddl", format!("{start}(:goal (and)))"));
    let answer = garden.learn("--domain . --json").exits(0).json();
    let counts = ["proved", "unsolvable", "trivial"].map(|key| answer["evidence"][key].clone());
    assert_eq!(json!(counts), json!([3, 1, 1]));
}

#[test]
fn separate_goals_makes_the_features_tell_goals_from_other_states() {
    let scratch = Scratch::new().with_copy("traces/blocks-clear", ".");
    let separates = |flag: &str| {
        let line = format!("--domain . --max-width 1 --out s {flag}");
        scratch.learn(&line).exits(0);
        let line = "check --domain . --sketch s --problems train/p02.pddl --json";
        scratch.run_line(line).exits(0).json()["separates_goals"].clone()
    };
    assert_eq!(separates(""), false);
    assert_eq!(separates("--separate-goals"), true);
}

/// Lamps in a row of rooms. Power reaches a room through the closed switches before it.
const WIRING: &str = "(define (domain wiring)
    (:requirements :adl :derived-predicates)
    (:types room lamp)
    (:predicates (at ?r - room) (wire ?r ?s - room) (mains ?r - room) (closed ?r - room)
                 (live ?r - room) (in ?l - lamp ?r - room) (lit ?l - lamp))
    (:derived (live ?r - room)
        (and (closed ?r) (or (mains ?r) (exists (?s - room) (and (wire ?s ?r) (live ?s))))))
    (:action walk :parameters (?r ?s - room)
        :precondition (and (at ?r) (or (wire ?r ?s) (wire ?s ?r)))
        :effect (and (not (at ?r)) (at ?s)))
    (:action close :parameters (?r - room) :precondition (at ?r) :effect (closed ?r))
    (:action light :parameters (?r - room) :precondition (and (at ?r) (live ?r))
        :effect (forall (?l - lamp) (when (in ?l ?r) (lit ?l)))))";

/// Every other room has two lamps, and the walk starts at the far end.
fn wiring(rooms: usize) -> String {
    let each = |step: usize, text: &dyn Fn(usize) -> String| -> String {
        (1..=rooms).rev().step_by(step).map(text).collect()
    };
    format!(
        "(define (problem house) (:domain wiring) (:objects r0 {} - room {} - lamp)
         (:init (at r{rooms}) (mains r0) {} {}) (:goal (and {})))",
        each(1, &|r| format!("r{r} ")),
        each(2, &|r| format!("a{r} b{r} ")),
        each(1, &|r| format!("(wire r{} r{r})", r - 1)),
        each(2, &|r| format!("(in a{r} r{r}) (in b{r} r{r})")),
        each(2, &|r| format!("(lit a{r}) (lit b{r})")),
    )
}

#[test]
fn a_domain_with_a_conditional_effect_and_a_derived_predicate_is_learned() {
    let scratch = Scratch::new();
    scratch.write("domain.pddl", WIRING);
    for (folder, sizes) in [("train", [2, 3, 5]), ("test", [10, 20, 30])] {
        for rooms in sizes {
            scratch.write(&format!("{folder}/{rooms}.pddl"), wiring(rooms));
        }
    }
    let line = "--domain . --max-width 1 --test-time-limit 600 --json";
    let answer = scratch.learn(line).exits(0).json();
    assert_eq!(answer["status"], "minimal");
    assert_ne!(answer["rules"], json!([]));
    assert_eq!(answer["validation"]["solved"], 3);
}

#[test]
#[ignore = "reads ../shared"]
fn state_spaces_have_the_known_sizes() {
    let read = |path: &str| Source::read(shared(path)).unwrap();
    let lines = read("reference/state-spaces.jsonl");
    assert_eq!(lines.text().lines().count(), 172);
    for line in lines.text().lines() {
        let line: Value = serde_json::from_str(line).unwrap();
        let file = |key: &str| read(line[key].as_str().unwrap());
        let domain = Arc::new(Domain::parse(&file("domain")).unwrap());
        let task = Task::new(&domain, &file("problem")).unwrap();
        let space = StateSpace::explore(&task, usize::MAX, &Limits::default()).unwrap();
        let count = |distance| {
            let states = 0..space.len() as u32;
            states
                .filter(|&s| space.goal_distance(s) == distance)
                .count()
        };
        let keys = ["states", "goal_states", "dead_ends", "optimal_length"];
        assert_eq!(
            json!([
                space.len(),
                count(Some(0)),
                count(None),
                space.goal_distance(0)
            ]),
            json!(keys.map(|key| &line[key])),
            "{line}"
        );
    }
}

#[test]
fn training_problems_that_all_lack_a_plan_are_an_error() {
    let garden = Scratch::garden();
    let dry = garden.read("train/pot.pddl").replace("(well x1)", "");
    garden.write("dry.pddl", dry);
    let ran = garden.learn("--domain . --train dry.pddl").exits(2);
    ran.complains("no training problem has a plan");
}
