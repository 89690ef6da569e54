//! Learning from problems that are only run: plans, their features, scopes, and what a failure leaves.

use serde_json::{Value, json};

use crate::common::{Scratch, shared};

/// The proof has nothing to choose from, so it ends at once and the ranked lists have the last word.
const ONLY_PLANS: &str = "version = 1\nfrom_plans = true\nfeatures = [\"b_empty(c_top)\"]";

fn grippers() -> Scratch {
    let scratch = Scratch::new();
    for size in [3, 4, 5] {
        let line = format!("generate --domain gripper --size {size} --out {size}.pddl");
        scratch.run_line(&line).exits(0);
    }
    scratch.write("plans.toml", ONLY_PLANS);
    scratch
}

const GRIPPERS: &str = "--domain gripper --train 3.pddl 4.pddl 5.pddl --max-states 1";

#[test]
fn plans_give_a_sketch_that_the_grammar_lacks_and_the_same_on_any_threads() {
    let scratch = grippers();
    let learn = |threads: usize| {
        let flags = format!("--grammar plans.toml --test-time-limit 600 --threads {threads}");
        let line = format!("{GRIPPERS} {flags} --out {threads}.sketch --json");
        scratch.run_line(&line).exits(0).json()
    };
    let answer = learn(1);
    assert_eq!(
        json!([answer["status"], answer["scope"]]),
        json!(["found", "reached"])
    );
    assert_eq!(answer["validation"]["solved"], 5);
    learn(2);
    assert_eq!(scratch.read("1.sketch"), scratch.read("2.sketch"));
    assert!(scratch.read("1.sketch").contains("scope reached"));

    let line = "check --domain gripper --sketch 1.sketch --problems 3.pddl --json";
    let checked = scratch.run_line(line).exits(0).json();
    assert_eq!(checked["scope"], "reached");
    assert_eq!(checked["separates_goals"], true);
}

#[test]
fn features_from_plans_are_listed_on_request() {
    let line = format!("features {GRIPPERS} --from-plans --json");
    let answer = grippers().run_line(&line).exits(0).json();
    let is_about_a_carried_goal = |feature: &Value| {
        let definition = feature["definition"].as_str().unwrap();
        definition.contains("(holds ") && definition.contains("(goal (in ")
    };
    assert!(
        answer["features"]
            .as_array()
            .unwrap()
            .iter()
            .any(is_about_a_carried_goal),
        "{answer}"
    );
}

#[test]
fn saved_plans_replay_and_serve_as_traces() {
    let scratch = grippers();
    let learn = |flags: &str| {
        scratch
            .run_line(&format!("{GRIPPERS} --no-test {flags}"))
            .exits(0)
    };
    learn("--save-plans made --out first");
    scratch
        .run_line("replay --domain gripper --problem 5.pddl --plan made/5.plan")
        .exits(0);
    assert_eq!(learn("--traces made --out second").stderr, "");
    assert_eq!(scratch.read("first"), scratch.read("second"));
}

#[test]
fn separate_goals_holds_on_problems_that_are_only_run() {
    let scratch = Scratch::new().with_copy("traces/blocks-clear", ".");
    let separates = |flag: &str| {
        scratch
            .run_line(&format!(
                "--domain . --no-stress --max-width 1 --max-states 1 --out s {flag}"
            ))
            .exits(0);
        let line = "check --domain . --sketch s --problems train/p02.pddl --json";
        scratch.run_line(line).json()["separates_goals"].clone()
    };
    assert_eq!(separates(""), false);
    assert_eq!(separates("--separate-goals"), true);
}

#[test]
fn a_stuck_test_comes_with_a_command_that_cures_it() {
    let scratch = grippers();
    scratch
        .run_line("generate --domain gripper --size 1 --out 1.pddl")
        .exits(0);
    std::fs::rename(scratch.path("5.pddl"), scratch.path("it's big.pddl")).unwrap();
    let ran = scratch
        .run(&[
            "--domain",
            "gripper",
            "--train",
            "1.pddl",
            "--seed",
            "3",
            "--memory-limit",
            "1.5G",
            "--test",
            "it's big.pddl",
        ])
        .exits(1);
    let command = ran
        .stdout
        .lines()
        .find_map(|line| line.strip_prefix("  learn-sketch "));
    let words = shlex::split(command.unwrap()).unwrap();
    assert_eq!(
        words[2..],
        [
            "--train",
            "1.pddl",
            "it's big.pddl",
            "--seed",
            "3",
            "--memory-limit",
            "1.5G",
            "--test",
            "it's big.pddl"
        ]
    );
    let words = words
        .iter()
        .map(String::as_str)
        .chain(["--test-time-limit", "600"]);
    scratch.run(&Vec::from_iter(words)).exits(0);
}

/// Three switches and a lamp that needs them all.
const PANEL: &str = "(define (domain panel) (:requirements :negative-preconditions)
    (:predicates (a) (b) (c) (lit))
    (:action a :precondition (not (a)) :effect (a))
    (:action b :precondition (not (b)) :effect (b))
    (:action c :precondition (not (c)) :effect (c))
    (:action light :precondition (and (a) (b) (c)) :effect (lit)))";

#[test]
fn without_a_sketch_the_best_attempt_is_told_and_saved() {
    let scratch = Scratch::new();
    scratch.write("domain.pddl", PANEL);
    scratch.write("plans.toml", ONLY_PLANS);
    for (name, init) in [("easy", "(a) (b) (c)"), ("hard", "")] {
        let problem = format!("(define (problem p) (:domain panel) (:init {init}) (:goal (lit)))");
        scratch.write(&format!("{name}.pddl"), problem);
    }
    let line = "--domain . --grammar plans.toml --max-states 1 --max-complexity 0 --save-attempt near.sketch";
    scratch
        .learn(line)
        .exits(1)
        .prints("solves 1 of 2 training problems")
        .prints("unmet goals: (lit)");
    let attempt = &scratch.learn(&format!("{line} --json")).json()["attempt"];
    assert_eq!(attempt["stuck"][0]["problem"], "./hard.pddl");
    scratch
        .run_line("solve --domain . --problem easy.pddl --sketch near.sketch")
        .exits(0);
}

#[test]
fn a_proof_says_which_effects_it_covers() {
    Scratch::garden()
        .learn("--domain . --verbose")
        .exits(0)
        .prints("not the effects n=0 and n>0");
}

#[test]
#[ignore = "reads ../shared"]
fn barman_s_published_features_give_a_sketch_where_it_reaches() {
    let (scratch, folder) = (Scratch::new(), shared("benchmarks/kr2021/barman"));
    let published = format!("{folder}/sketch-w2.txt");
    let sketch = scratch
        .run(&["export", "--sketch", &published, "--format", "json"])
        .json();
    let features = sketch["features"].as_array().unwrap().iter();
    let features: Value = features
        .map(|feature| feature["definition"].clone())
        .collect();
    scratch.write("four.toml", format!("version = 1\nfeatures = {features}"));
    let domain = shared("benchmarks/autoscale/barman");
    let train = ["p01", "p02", "p03"].map(|name| format!("{domain}/train/{name}.pddl"));
    let flags = "--grammar four.toml --max-width 2 --scope reached --no-test --json --domain";
    let words = flags
        .split(' ')
        .chain([domain.as_str(), "--train"])
        .chain(train.iter().map(String::as_str));
    let answer = scratch.run(&Vec::from_iter(words)).exits(0).json();
    assert_eq!(
        json!([answer["status"], answer["scope"]]),
        json!(["minimal", "reached"])
    );
}
