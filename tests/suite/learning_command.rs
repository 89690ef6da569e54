//! Learning from the command line: answers, exit codes, traces and output files.

use serde_json::{Value, json};

use crate::common::Scratch;

fn without_times(mut answer: Value) -> Value {
    match &mut answer {
        Value::Object(fields) => {
            fields.retain(|key, _| !key.ends_with("seconds") && key != "history");
            fields
                .values_mut()
                .for_each(|value| *value = without_times(value.take()));
        }
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| *item = without_times(item.take())),
        _ => {}
    }
    answer
}

#[test]
fn the_main_job_learns_two_rules_and_solves_its_held_out_problems() {
    let answer = Scratch::new()
        .run_line("--domain delivery --max-width 1 --test-time-limit 600 --json")
        .exits(0)
        .json();
    assert_eq!(answer["status"], "minimal");
    assert_eq!(answer["cost"], answer["lower_bound"]);
    assert_eq!(answer["features"].as_array().unwrap().len(), 2);
    assert_eq!(answer["rules"].as_array().unwrap().len(), 2);
    let validation = &answer["validation"];
    assert_eq!(validation["solved"], validation["total"]);
    let problems = validation["problems"].as_array().unwrap();
    let is_large = |row: &Value| row["objects"].as_u64().unwrap() >= 30 * 30 + 50;
    assert!(problems.iter().any(is_large));
}

#[test]
fn the_text_has_the_sketch_what_is_proved_and_the_table() {
    let ran = Scratch::garden().learn("--domain .").exits(0);
    assert_eq!(ran.stderr, "");
    ran.prints("(count (?x - plant) (not (watered ?x)))")
        .prints("} ↦ {")
        .prints("minimal: ")
        .prints("proved: in every problem of any size")
        .prints("Width ≤ 1 is proved on 3 training problems")
        .prints("Solved 2 of 2 problems");
    let ran = Scratch::garden().learn("--domain . --verbose").exits(0);
    ran.prints("The rules terminate").prints("park.pddl");
}

#[test]
fn logs_go_to_standard_error() {
    let ran = Scratch::garden()
        .learn("--domain . --verbose --json")
        .exits(0);
    assert_eq!(ran.complains("DEBUG").json()["status"], "minimal");
}

#[test]
fn the_result_is_the_same_on_one_thread_and_two() {
    let garden = Scratch::garden();
    for line in ["--domain . --max-states 10 --seed 3", "--domain gripper"] {
        let [one, two] = [1, 2].map(|threads| {
            let ran = garden.learn(&format!("{line} --json --threads {threads}"));
            without_times(ran.exits(0).json())
        });
        assert_eq!(one, two);
    }
}

#[test]
fn test_problems_never_reach_the_learner() {
    let garden = Scratch::garden();
    let mut alone = garden
        .learn("--domain domain.pddl --train ./train --traces plans --json")
        .json();
    assert_eq!(alone["validation"], json!(null));
    garden.write(
        "test/dry.pddl",
        garden.read("train/pot.pddl").replace("(well x1)", ""),
    );
    let mut tested = garden.learn("--domain . --json").exits(1).json();
    assert_eq!(tested["validation"].take()["solved"], 2);
    assert_eq!(without_times(tested), without_times(alone.take()));
}

#[test]
fn a_test_problem_that_was_trained_on_gets_a_warning() {
    Scratch::garden()
        .learn("--domain . --train train --test train/pot.pddl")
        .exits(0)
        .complains("not held out");
}

#[test]
fn tests_have_a_time_limit_of_their_own_and_can_be_skipped() {
    let garden = Scratch::garden();
    let answer = garden
        .learn("--domain . --json --test-time-limit 0")
        .exits(1)
        .json();
    assert_eq!(answer["status"], "minimal");
    assert_eq!(answer["validation"]["problems"][0]["status"], "limit");
    let answer = garden.learn("--domain . --json --no-test").exits(0).json();
    assert_eq!(answer["validation"], json!(null));
}

#[test]
fn none_exits_with_one_and_gives_the_states() {
    let garden = Scratch::garden();
    let line = "--domain . --max-width 0 --max-complexity 2 --out s";
    garden.learn(line).exits(1).prints("none: ").prints("(at x");
    let answer = garden.learn(&format!("{line} --json")).exits(1).json();
    assert_eq!(
        (&answer["status"], &answer["rules"]),
        (&json!("none"), &json!([]))
    );
    assert!(!garden.path("s").exists());
}

#[test]
fn no_time_is_a_limit_with_a_lower_bound() {
    let answer = Scratch::garden()
        .learn("--domain . --time-limit 0 --json")
        .exits(3)
        .json();
    assert_eq!(answer["status"], "limit");
    assert!(answer["lower_bound"].is_u64());
}

#[test]
fn auto_keeps_width_one_if_that_has_a_sketch() {
    let line = "--domain . --max-width auto --max-complexity 3 --json";
    assert_eq!(Scratch::garden().learn(line).exits(0).json()["width"], 1);
}

#[test]
fn a_trace_that_does_not_replay_is_an_error_that_names_its_step() {
    let garden = Scratch::garden();
    garden.write("plans/pot.plan", "(walk x2 x3)\n(water p1 x3)\n");
    garden
        .learn("--domain .")
        .exits(2)
        .complains("pot.plan")
        .complains("step 2");
}

#[test]
fn a_trace_without_a_problem_is_a_warning() {
    let garden = Scratch::garden();
    garden.write("plans/lawn.plan", "(fill x1)\n");
    garden.write("plans/pot.plan.2", garden.read("plans/pot.plan"));
    let ran = garden
        .learn("--domain .")
        .exits(0)
        .complains("warning: ./plans/lawn.plan");
    assert_eq!(ran.stderr.lines().count(), 1);
}

#[test]
fn a_folder_s_plans_are_not_forced_on_other_problems_of_the_same_name() {
    let garden = Scratch::garden();
    garden.write("other/pot.pddl", garden.read("train/yard.pddl"));
    assert_eq!(
        garden
            .learn("--domain . --train other --no-test")
            .exits(0)
            .stderr,
        ""
    );
}

#[test]
fn a_plans_folder_with_only_notes_is_no_error() {
    let garden = Scratch::garden();
    std::fs::rename(garden.path("plans/pot.plan"), garden.path("plans/README")).unwrap();
    garden.learn("--domain . --no-test").exits(0);
}

#[test]
fn out_takes_its_format_from_the_extension() {
    let garden = Scratch::garden();
    for (file, start) in [
        ("s.sketch", "sketch "),
        ("s.json", "{"),
        ("s.dlplan", "(:policy"),
    ] {
        garden
            .learn(&format!("--domain . --no-test --out {file}"))
            .exits(0);
        assert!(garden.read(file).starts_with(start), "{file}");
        garden
            .run_line(&format!(
                "validate --domain . --sketch {file} --max-width 1"
            ))
            .exits(0);
    }
    assert!(
        garden
            .read("s.sketch")
            .contains("domain garden\nwidth 1\nscope all\n")
    );
}

#[test]
fn a_bad_out_is_found_before_learning_starts() {
    let garden = Scratch::garden();
    let domain = garden.read("domain.pddl");
    for flag in [
        "--out nowhere/s",
        "--out train",
        "--report nowhere/r.html",
        "--out domain.pddl",
    ] {
        assert_eq!(
            garden.learn(&format!("--domain . {flag}")).exits(2).stdout,
            ""
        );
    }
    assert_eq!(garden.read("domain.pddl"), domain);
}

#[test]
fn the_learning_track_s_harness_can_learn_and_plan() {
    let garden = Scratch::garden();
    garden
        .learn("learn dk domain.pddl train/pot.pddl train/bed.pddl train/yard.pddl")
        .exits(0);
    assert!(garden.read("dk.1").starts_with("sketch "));
    garden
        .run_line("plan dk domain.pddl test/park.pddl plan")
        .exits(0);
    garden
        .run_line("replay --domain . --problem test/park.pddl --plan plan.1")
        .exits(0);
}

#[test]
fn features_lists_the_pool_up_to_the_complexity_limit() {
    let line = "features --domain . --max-complexity 3 --json";
    let answer = Scratch::garden().run_line(line).exits(0).json();
    let features = answer["features"].as_array().unwrap();
    assert!(
        features
            .iter()
            .any(|feature| feature["definition"] == "b_nullary(full)")
    );
    let complexities = features
        .iter()
        .map(|feature| feature["complexity"].as_u64());
    assert_eq!(complexities.max(), Some(Some(3)));
}
