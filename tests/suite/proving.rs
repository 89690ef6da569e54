//! `prove`, and what a theorem adds to learning and solving.

use serde_json::Value;

use crate::common::{Scratch, repository, run};

/// Houses want papers, and a paper that is delivered is gone.
const PAPERS: (&str, &str) = (
    "(define (domain papers) (:types house paper)
       (:predicates (at ?h - house) (depot ?h - house) (stocked ?p - paper) (held ?p - paper) (served ?h - house))
       (:action go :parameters (?a ?b - house) :precondition (at ?a) :effect (and (not (at ?a)) (at ?b)))
       (:action take :parameters (?p - paper ?h - house) :precondition (and (at ?h) (depot ?h) (stocked ?p))
         :effect (and (not (stocked ?p)) (held ?p)))
       (:action give :parameters (?p - paper ?h - house) :precondition (and (at ?h) (held ?p))
         :effect (and (not (held ?p)) (served ?h))))",
    "(define (problem street) (:domain papers) (:objects a b c - house p q r - paper)
       (:init (at b) (depot a) (stocked p) (stocked q) (stocked r)) (:goal (and (served b) (served c))))",
);

/// A plate goes only on a wider one.
const PLATES: (&str, &str) = (
    "(define (domain plates) (:predicates (wider ?a ?b) (top ?a) (loose ?a) (piled ?a))
       (:action pile :parameters (?a ?b) :precondition (and (top ?a) (loose ?b) (wider ?a ?b))
         :effect (and (not (top ?a)) (not (loose ?b)) (top ?b) (piled ?b))))",
    "(define (problem pile) (:domain plates) (:objects c tray b a)
       (:init (top tray) (loose a) (loose b) (loose c) (wider tray a) (wider tray b) (wider tray c)
              (wider a b) (wider a c) (wider b c))
       (:goal (and (piled c) (piled b) (piled a))))",
);

/// Each robot has roads of its own.
const ROBOTS: (&str, &str) = (
    "(define (domain robots) (:types robot spot)
       (:predicates (at ?r - robot ?s - spot) (road ?r - robot ?a ?b - spot) (seen ?s - spot))
       (:action go :parameters (?r - robot ?a ?b - spot) :precondition (and (at ?r ?a) (road ?r ?a ?b))
         :effect (and (not (at ?r ?a)) (at ?r ?b)))
       (:action look :parameters (?r - robot ?s - spot) :precondition (at ?r ?s) :effect (seen ?s)))",
    "(define (problem yard) (:domain robots) (:objects r s - robot a b c d - spot)
       (:init (at r a) (at s b) (road r a b) (road r b a) (road s b c) (road s c b))
       (:goal (and (seen a) (seen b) (seen c))))",
);

/// A folder with a domain, an example, and the goal counter as `g.sketch`.
fn with_goal_counter((domain, problem): (&str, &str)) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("domain.pddl", domain);
    scratch.write("train/p.pddl", problem);
    scratch.write("g.sketch", "g = n_goals\n{g>0} -> {g-}");
    scratch
}

fn sentences(proof: &Value) -> Vec<&str> {
    let premises = proof["premises"].as_array().unwrap().iter();
    premises
        .map(|own| own["sentence"].as_str().unwrap())
        .collect()
}

#[test]
fn the_main_job_ends_with_a_theorem_that_covers_its_tests() {
    let answer = run(&["--domain", "delivery", "--max-width", "1", "--json"])
        .exits(0)
        .json();
    assert_eq!(
        (&answer["proof"]["status"], &answer["proof"]["width"]),
        (&"proved".into(), &1.into())
    );
    assert!(sentences(&answer["proof"]).contains(&"there is at most one truck"));
    let tests = answer["validation"]["problems"].as_array().unwrap();
    assert!(!tests.is_empty() && tests.iter().all(|own| own["covered"] == true));
}

#[test]
fn no_sketch_of_table_1_is_proved_below_its_width() {
    for (sketch, width, status) in [
        ("sigma0", 1, "refuted"),
        ("sigma2", 1, "refuted"),
        ("sigma4", 1, "methods"),
        ("sigma5", 0, "methods"),
        ("sigma5", 1, "proved"),
        ("sigma6", 1, "refuted"),
    ] {
        let ran = Scratch::new().run_line(&format!(
            "prove --domain delivery --sketch {sketch} --max-width {width} --json"
        ));
        let answer = ran.exits((status == "refuted").into()).json();
        assert_eq!(answer["status"], status, "{sketch}");
        assert_eq!(
            answer["counterexample"]["plan"].is_string(),
            status == "refuted"
        );
    }
}

#[test]
fn counting_least_elements_and_roads_of_ones_own_give_premises_that_features_can_evaluate() {
    for (files, sentence, (kept, broken)) in [
        (
            PAPERS,
            "at least as many `stocked` atoms",
            ("(stocked q) (stocked r)", ""),
        ),
        (
            PLATES,
            "`wider` has no cycle",
            ("(wider b c)", "(wider b c) (wider c a)"),
        ),
        (ROBOTS, "there is a way back", ("(road s c b)", "")),
    ] {
        let scratch = with_goal_counter(files);
        scratch.write("other.pddl", files.1.replace(kept, broken));
        let answer = scratch.run_line("prove --domain . --like train --sketch g.sketch --problems other.pddl --out m.sketch --json");
        let answer = answer.exits(0).json();
        let at = sentences(&answer)
            .iter()
            .position(|own| own.contains(sentence))
            .unwrap();
        let premise = &answer["premises"][at];
        assert!(
            answer["problems"][0]["breaks"]
                .as_array()
                .unwrap()
                .contains(&premise["sentence"])
        );
        scratch.write(
            "f.sketch",
            format!("f = {}", premise["formula"].as_str().unwrap()),
        );
        for (problem, value) in [
            ("train/p.pddl", "features: f\n"),
            ("other.pddl", "features: ¬f\n"),
        ] {
            let ran = scratch.run_line(&format!(
                "solve --domain . --sketch f.sketch --max-width 0 --problem {problem}"
            ));
            ran.exits(1).prints(value);
        }
        let ran = scratch
            .run_line("solve --domain . --sketch m.sketch --search methods --problem train/p.pddl");
        ran.exits(0).prints("theorem covers this problem");
    }
}

/// The state after `dim` has no new atom, or only one that `rest` gives sooner.
#[test]
fn a_subgoal_that_iw_prunes_is_not_proved() {
    let hall = "(define (problem hall) (:domain lamps) (:objects a b c - room)
        (:init (at a) (door a b) (door b a) (door b c) (door c b) (lit a) (lit c)) (:goal (seen c)))";
    for effect in ["", "(tired)"] {
        let domain = format!(
            "(define (domain lamps) (:types room)
               (:predicates (at ?r - room) (door ?a ?b - room) (lit ?r - room) (seen ?r - room) (tired))
               (:action go :parameters (?a ?b - room) :precondition (and (at ?a) (door ?a ?b))
                 :effect (and (not (at ?a)) (at ?b)))
               (:action rest :effect (tired))
               (:action look :parameters (?r - room) :precondition (and (at ?r) (tired)) :effect (seen ?r))
               (:action dim :parameters (?r - room) :precondition (and (at ?r) (lit ?r))
                 :effect (and (not (lit ?r)) {effect})))"
        );
        let scratch = with_goal_counter((&domain, hall));
        let sketch = "n = (count (?r) (lit ?r))  t = (tired)
            {n>0} -> {n-, t?}  {n=0, !t} -> {t}";
        scratch.write("g.sketch", sketch);
        let answer = scratch
            .run_line("prove --domain . --sketch g.sketch --max-width 1 --json")
            .json();
        assert_ne!(answer["status"], "proved");
        assert!(
            answer["gaps"][0].as_str().unwrap().contains("IW(1)"),
            "{answer}"
        );
        let ran = scratch
            .run_line("solve --domain . --sketch g.sketch --max-width 1 --problem train/p.pddl");
        ran.exits(effect.is_empty().into());
    }
}

#[test]
fn a_condition_that_the_examples_never_test_does_not_mislead_the_methods() {
    let problem = "(define (problem p) (:domain hall) (:objects a b c)
        (:init (at a) (done a) (door a b) (door b a) (door b c) (door c b)) (:goal (and (done b) (done c))))";
    for (condition, effect, is_shown) in [
        ("", "(done ?b)", true),
        ("(not (dark ?b))", "(done ?b)", false),
        ("", "(when (not (dark ?b)) (done ?b))", false),
    ] {
        let domain = format!(
            "(define (domain hall) (:predicates (at ?a) (door ?a ?b) (dark ?a) (done ?a))
               (:action go :parameters (?a ?b) :precondition (and (at ?a) (door ?a ?b) {condition})
                 :effect (and (not (at ?a)) (at ?b) {effect}))
               (:action light :parameters (?a) :effect (not (dark ?a))))"
        );
        let scratch = with_goal_counter((&domain, problem));
        let ran = scratch.run_line("prove --domain . --sketch g.sketch --out m.sketch");
        assert!(ran.code == Some(0) || !is_shown, "{}", ran.stdout);
        if ran.code == Some(0) {
            scratch
                .run_line(
                    "solve --domain . --sketch m.sketch --search methods --problem train/p.pddl",
                )
                .exits(0);
        }
    }
}

#[test]
fn the_fallback_follows_the_methods_only_where_the_theorem_covers_the_problem() {
    let scratch = with_goal_counter(PAPERS);
    scratch.write(
        "other.pddl",
        PAPERS.1.replace("(stocked q) (stocked r)", "(held q)"),
    );
    scratch
        .run_line("prove --domain . --like train --sketch g.sketch --out m.json")
        .exits(0);
    for (problem, is_covered) in [("train/p.pddl", true), ("other.pddl", false)] {
        let line = format!(
            "solve --domain . --sketch m.json --max-width 0 --fallback --json --problem {problem}"
        );
        let answer = scratch.run_line(&line).exits(0).json();
        assert_eq!(
            (&answer["covered"], answer["methods"].is_number()),
            (&is_covered.into(), is_covered)
        );
    }
    let ran =
        scratch.run_line("solve --domain . --sketch m.json --search methods --problem other.pddl");
    ran.exits(1)
        .prints("no method applies")
        .prints("at least as many");
}

#[test]
fn a_stored_theorem_opens_whole_and_an_edit_drops_it() {
    let scratch = Scratch::garden();
    let solve = |sketch: &str| {
        scratch.run_line(&format!(
            "solve --domain . --sketch {sketch} --search methods --problem test/park.pddl"
        ))
    };
    for name in ["version-4.sketch", "version-4.json"] {
        let stored =
            std::fs::read_to_string(repository(&format!("tests/suite/stored/{name}"))).unwrap();
        scratch.write(name, &stored);
        solve(name).exits(0).prints("theorem covers this problem");
        scratch
            .run_line(&format!(
                "export --domain . --sketch {name} --out again-{name}"
            ))
            .exits(0);
        solve(&format!("again-{name}")).exits(0);
        let ran = scratch.run_line(&format!("export --domain . --sketch {name} --format latex"));
        ran.exits(0)
            .prints("Theorem.")
            .prints("every place can be reached");
        scratch.write(name, stored.replace("F?", "F"));
        solve(name).exits(2).complains("no methods");
    }
    scratch.write(
        "domain.pddl",
        scratch.read("domain.pddl").replace("(not (full))", ""),
    );
    solve("again-version-4.sketch").prints("breaks: the domain is the one");
}

mod tools {
    use std::process::Command;

    use super::{PAPERS, PLATES, ROBOTS, Scratch, with_goal_counter};

    #[test]
    #[ignore = "needs z3"]
    fn z3_confirms_each_obligation() {
        let toys = [PAPERS, PLATES, ROBOTS]
            .map(|own| (with_goal_counter(own), "--domain . --sketch g.sketch"));
        let others = [
            (Scratch::new(), "--domain delivery --sketch sigma5"),
            (Scratch::garden(), "--domain . --sketch by-hand.sketch"),
        ];
        for (scratch, flags) in toys.into_iter().chain(others) {
            scratch
                .run_line(&format!("prove {flags} --smt smt"))
                .exits(0);
            let files = Vec::from_iter(
                scratch
                    .path("smt")
                    .read_dir()
                    .unwrap()
                    .map(|own| own.unwrap().path()),
            );
            assert!(files.len() > 1);
            for file in files {
                let answer = Command::new("z3").arg("-T:60").arg(&file).output().unwrap();
                assert_eq!(
                    String::from_utf8_lossy(&answer.stdout),
                    "unsat\n",
                    "{flags} {file:?}"
                );
            }
        }
    }
}
