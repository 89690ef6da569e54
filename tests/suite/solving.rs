//! `solve`, `validate`, `plan`, `replay` and `export`: answers, exit codes and JSON fields.

use serde_json::json;

use crate::common::Scratch;

const VALIDATE: &str = "validate --domain . --sketch by-hand.sketch";
const SOLVE_POT: &str = "solve --domain . --problem train/pot.pddl";
const REPLAY_POT: &str = "replay --domain . --problem train/pot.pddl --plan";

#[test]
fn solve_prints_a_plan_file() {
    let garden = Scratch::garden();
    let ran = garden.run_line(SOLVE_POT).exits(0);
    assert!(
        ran.stdout.ends_with(&garden.read("plans/pot.plan")),
        "{}",
        ran.stdout
    );
    garden.write("printed", ran.stdout);
    garden.run_line(&format!("{REPLAY_POT} printed")).exits(0);
}

#[test]
fn solve_reports_its_effort_and_writes_the_plan() {
    let garden = Scratch::garden();
    let answer = garden
        .run_line(&format!("{SOLVE_POT} --plan p --json"))
        .exits(0)
        .json();
    assert_eq!(answer["status"], "solved");
    assert_eq!(answer["plan_length"], 5);
    assert_eq!(answer["width"], 2);
    assert!(answer["expanded"].as_u64().unwrap() >= 5);
    assert!(answer["generated"].as_u64().unwrap() >= 5);
    assert!(answer["search_seconds"].as_f64().unwrap() <= answer["seconds"].as_f64().unwrap());
    assert_eq!(garden.read("p"), garden.read("plans/pot.plan"));
}

#[test]
fn the_width_is_never_exceeded() {
    let garden = Scratch::garden();
    let ran = garden.run_line(&format!("{SOLVE_POT} --max-width 1 --plan p --json"));
    let answer = ran.exits(1).json();
    assert_eq!(answer["status"], "stuck");
    assert_eq!(answer["plan_length"], json!(null));
    assert!(!garden.path("p").exists());
}

#[test]
fn the_width_defaults_to_the_sketch_s_own_and_else_to_two() {
    let garden = Scratch::garden();
    let width = || garden.run_line(&format!("{VALIDATE} --json")).json()["max_width"].clone();
    assert_eq!(width(), 1);
    garden.write(
        "by-hand.sketch",
        garden.read("by-hand.sketch").replace("width 1", ""),
    );
    assert_eq!(width(), 2);
}

#[test]
fn a_stuck_run_gives_its_state_its_values_and_the_rules_that_apply() {
    let garden = Scratch::garden();
    let without_watering = garden.read("by-hand.sketch").replace("{n-, F?}", "{n+}");
    garden.write("bad.sketch", without_watering);
    let line = "solve --domain . --problem train/bed.pddl --sketch bad.sketch";
    garden
        .run_line(line)
        .exits(1)
        .prints("after 2 steps")
        .prints("(at x1) (full)")
        .prints("F, n=2")
        .prints("rule 2 hold: {n>0} ↦ {n↑}");
    let stuck = &garden.run_line(&format!("{line} --json")).json()["stuck"];
    assert_eq!(stuck["values"], json!({ "F": 1, "n": 2 }));
    assert_eq!(stuck["rules"], json!([2]));
}

#[test]
fn a_sketch_that_does_not_terminate_runs_with_a_warning_until_it_returns_to_a_state() {
    let garden = Scratch::garden();
    garden.write("restless.sketch", "F = b_nullary(full)\n{} -> {F?}");
    let line = "solve --domain . --problem train/bed.pddl --sketch restless.sketch";
    garden
        .run_line(line)
        .exits(1)
        .complains("not terminating")
        .prints("returns to a state");
    assert_eq!(garden.run_line(&format!("{line} --quiet")).stderr, "");
}

#[test]
fn a_limit_ends_solve_with_three() {
    let garden = Scratch::garden();
    for limit in ["--time-limit 0", "--memory-limit 1K"] {
        let line = format!("solve --domain . --problem test/park.pddl --json {limit}");
        assert_eq!(garden.run_line(&line).exits(3).json()["status"], "limit");
    }
}

#[test]
fn validate_writes_plans_that_replay() {
    let garden = Scratch::garden();
    for flags in ["", "--shorten"] {
        let line = format!("{VALIDATE} --plans new/plans --json {flags}");
        let answer = garden.run_line(&line).exits(0).json();
        assert_eq!(
            (&answer["solved"], &answer["total"]),
            (&json!(2), &json!(2))
        );
        for (row, stem) in answer["problems"]
            .as_array()
            .unwrap()
            .iter()
            .zip(["orchard", "park"])
        {
            assert_eq!(row["problem"], format!("./test/{stem}.pddl"));
            assert_eq!(row["status"], "solved");
            assert!(row["seconds"].is_number());
            let files = format!("--problem test/{stem}.pddl --plan new/plans/{stem}.plan");
            let replayed = garden.run_line(&format!("replay --domain . {files} --json"));
            assert_eq!(replayed.exits(0).json()["cost"], row["plan_length"]);
        }
    }
}

#[test]
fn baselines_set_the_sketch_beside_the_planners_that_need_none() {
    let garden = Scratch::garden();
    garden.write("idle.sketch", "g = n_goals\n{g=0} -> {g+}\n");
    let line = "validate --domain . --sketch idle.sketch --max-width 0 --baselines";
    for flags in ["", "--fallback"] {
        let answer = garden
            .run_line(&format!("{line} {flags} --json"))
            .exits(1)
            .json();
        let solved = |key: &str| answer["baselines"][key]["solved"].as_u64().unwrap();
        assert_eq!(
            ["sketch", "bfws", "goal_counter", "together"].map(solved),
            [0, 2, 2, 2]
        );
    }
}

#[test]
fn a_plan_is_shortened_unless_that_is_turned_off() {
    let garden = Scratch::garden();
    garden.write(
        "lamps.pddl",
        "(define (domain lamps) (:predicates (lit ?l)) (:action light :parameters (?l) :effect (lit ?l)))",
    );
    garden.write(
        "hall.pddl",
        "(define (problem hall) (:domain lamps) (:objects a b c) (:goal (lit c)))",
    );
    garden.write(
        "eager.sketch",
        "n = n_count(c_primitive(lit,0))\n{} -> {n+}\n",
    );
    let line = "solve --domain lamps.pddl --problem hall.pddl --sketch eager.sketch --search policy --json";
    let lengths = |flags: &str| {
        let answer = garden.run_line(&format!("{line} {flags}")).exits(0).json();
        ["plan_length", "unshortened_length"].map(|key| answer[key].as_u64())
    };
    assert_eq!(lengths("--no-shorten"), [Some(3), None]);
    assert_eq!(lengths(""), [Some(1), Some(3)]);
}

#[test]
fn a_fallback_solves_what_the_sketch_cannot_and_is_never_counted_for_it() {
    let garden = Scratch::garden();
    garden.write("idle.sketch", "g = n_goals\n{g=0} -> {g+}\n");
    let idle = "--domain . --sketch idle.sketch --max-width 0";
    let solve = format!("solve {idle} --problem test/park.pddl --json");
    garden.run_line(&solve).exits(1);
    let answer = garden
        .run_line(&format!("{solve} --fallback"))
        .exits(0)
        .json();
    assert_eq!(answer["status"], "solved");
    assert_eq!(answer["solved_by"], "fallback");
    assert_eq!(answer["fallback_steps"], answer["plan_length"]);

    let validate = format!("validate {idle} --fallback --json");
    let answer = garden.run_line(&validate).exits(1).json();
    assert_eq!(
        (&answer["solved"], &answer["fallback"]),
        (&json!(0), &json!(2))
    );
    assert_eq!(answer["problems"][0]["status"], "fallback");
    let answer = garden
        .run_line(&format!("{VALIDATE} --fallback --json"))
        .exits(0)
        .json();
    assert_eq!(answer["problems"][0]["solved_by"], "sketch");

    let without_sketch = "solve --domain . --problem test/park.pddl";
    garden
        .run_line(&format!("{without_sketch} --search bfws"))
        .exits(0);
    garden
        .run_line(&format!("{without_sketch} --fallback"))
        .exits(2);
}

#[test]
fn problems_with_one_stem_do_not_overwrite_each_other_s_plans() {
    let garden = Scratch::garden();
    garden.write("test/pot.pddl", garden.read("train/pot.pddl"));
    let line = format!("{VALIDATE} --test train test --plans out");
    garden
        .run_line(&line)
        .exits(2)
        .complains("would both write");
}

#[test]
fn validate_goes_on_after_a_problem_fails() {
    let garden = Scratch::garden();
    let statuses = |flags: &str, code| {
        let answer = garden
            .run_line(&format!("{VALIDATE} --json {flags}"))
            .exits(code)
            .json();
        let rows = answer["problems"].as_array().unwrap().iter();
        rows.map(|row| row["status"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(statuses("--time-limit 0", 1), ["limit", "limit"]);
    garden.write(
        "test/dry.pddl",
        garden.read("train/pot.pddl").replace("(well x1)", ""),
    );
    assert_eq!(statuses("", 1), ["stuck", "solved", "solved"]);
    garden.write("test/cut.pddl", "(define (problem cut) (:domain garden)");
    assert_eq!(statuses("", 2), ["error", "stuck", "solved", "solved"]);
}

#[test]
fn plan_takes_the_last_numbered_sketch_and_numbers_its_plan() {
    let garden = Scratch::garden();
    garden.write("dk.1", "sketch 1\nwidth 0\n");
    garden.write("dk.2", garden.read("by-hand.sketch"));
    garden
        .run_line("plan dk.1 domain.pddl train/pot.pddl out")
        .exits(1);
    assert!(!garden.path("out.1").exists());
    garden
        .run_line("plan dk domain.pddl train/pot.pddl out")
        .exits(0);
    assert_eq!(garden.read("out.1"), garden.read("plans/pot.plan"));
}

#[test]
fn replay_gives_each_feature_s_value_in_each_state() {
    let never = "n_concept_distance(c_primitive(at,0),r_primitive(path,0,1),c_bot)";
    let line =
        format!("{REPLAY_POT} plans/pot.plan --json --feature b_nullary(full) --feature {never}");
    let answer = Scratch::garden().run_line(&line).exits(0).json();
    assert_eq!(
        (&answer["valid"], &answer["cost"]),
        (&json!(true), &json!(5))
    );
    assert_eq!(
        answer["values"],
        json!([[0, 0, 1, 1, 1, 0], vec!["inf"; 6]])
    );
}

#[test]
fn replay_refuses_a_wrong_step_and_a_plan_cut_short() {
    let garden = Scratch::garden();
    garden.write("wrong", "(walk x2 x3)\n(water p1 x3)\n");
    garden.write("short", "(walk x2 x3)\n");
    garden
        .run_line(&format!("{REPLAY_POT} wrong"))
        .exits(1)
        .prints("step 2")
        .prints("(full)");
    garden
        .run_line(&format!("{REPLAY_POT} short"))
        .exits(1)
        .prints("(watered p1)");
    let line = format!("{REPLAY_POT} wrong --json --feature n_goals");
    let answer = garden.run_line(&line).exits(1).json();
    assert_eq!(
        (&answer["valid"], &answer["values"]),
        (&json!(false), &json!([[1, 1]]))
    );
}

#[test]
fn an_exported_sketch_solves_the_same_problems() {
    let garden = Scratch::garden();
    for format in ["text", "json", "dlplan"] {
        let line = format!("export --sketch by-hand.sketch --format {format}");
        garden.write("exported", garden.run_line(&line).exits(0).stdout);
        garden
            .run_line("validate --domain . --sketch exported --max-width 1")
            .exits(0);
    }
    for (file, mark) in [
        ("s.tex", "\\mapsto"),
        ("s.dot", "digraph"),
        ("s.svg", "<svg"),
    ] {
        garden
            .run_line(&format!("export --sketch by-hand.sketch --out {file}"))
            .exits(0);
        assert!(garden.read(file).contains(mark), "{file}");
    }
}

#[test]
fn a_stuck_run_names_a_cause_that_lies_in_the_problem() {
    let folder = Scratch::new();
    folder.write(
        "d.pddl",
        "(define (domain d) (:predicates (fits ?x) (full ?x) (water))
           (:action pour :parameters (?x) :precondition (and (fits ?x) (water))
             :effect (and (full ?x) (not (water)))))",
    );
    let solve = |goal: &str| {
        let sections = "(:objects a b c) (:init (fits a) (fits b) (water))";
        folder.write(
            "p.pddl",
            format!("(define (problem p) {sections} (:goal (and {goal})))"),
        );
        folder
            .run_line("solve --domain d.pddl --problem p.pddl --search siw --json")
            .exits(1)
    };
    let never = solve("(full a) (fits c)")
        .prints("no action can make these goals true, so there is no plan: (fits c)")
        .complains("p.pddl: there is no plan: no action can make the goal (fits c) true");
    assert_eq!(
        never.json()["stuck"]["unmet_goals"],
        serde_json::json!(["(fits c)"])
    );
    let learned = folder.learn("--domain d.pddl --train p.pddl");
    learned
        .exits(2)
        .complains("no action can make the goal (fits c) true");

    let spent =
        solve("(full a) (full b)").prints("this state is a dead end: (full b) is out of reach");
    assert_eq!(spent.stderr, "");
    solve("(or (full c) (and (full a) (full b)))")
        .prints("the goal condition (or (full c) (and (full a) (full b))) is false")
        .prints("this state is a dead end");
}
