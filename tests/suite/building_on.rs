//! `--feature` and `--from`.

use serde_json::json;

use crate::common::Scratch;

const FEATURES: &str = "held = b_empty(c_primitive(empty,0))
left = n_count(r_diff(r_primitive(at_g,0,1),r_primitive(at,0,1)))\n";

fn build_on(sketch: &str) -> serde_json::Value {
    let scratch = Scratch::new();
    scratch.write("given", sketch);
    let line = "--domain delivery --from given --no-test --out mended --json";
    let answer = scratch.run_line(line).exits(0).json();
    let line = "check --domain delivery --sketch mended --max-width 1";
    scratch.run_line(line).exits(0);
    answer
}

#[test]
fn a_missing_rule_is_added_and_the_others_stay() {
    let answer = build_on(&format!("{FEATURES}{{left>0}} -> {{left-, held?}}"));
    assert_eq!(
        answer["changes"],
        json!({"added_features": [], "kept_rules": [0], "added_rules": [1], "dropped_rules": []})
    );
    assert_eq!(answer["features"][0]["name"], "held");
    assert_eq!(answer["status"], "found");
}

#[test]
fn a_missing_feature_is_added() {
    let counter = FEATURES.lines().nth(1).unwrap();
    let answer = build_on(&format!("{counter}\n{{left>0}} -> {{left-}}"));
    let added = &answer["changes"]["added_features"];
    assert_eq!(*added, json!([answer["features"][1]["name"]]));
    assert_eq!(answer["changes"]["kept_rules"], json!([0]));
}

#[test]
fn rules_that_go_round_in_a_circle_are_narrowed() {
    let rules = "{!held} -> {held, left?}\n{left>0} -> {left-, held?}";
    let changes = &build_on(&format!("{FEATURES}{rules}"))["changes"];
    assert_eq!(changes["kept_rules"], json!([1]));
    assert_eq!(changes["dropped_rules"], json!([0]));
}

#[test]
fn a_feature_of_the_user_s_gives_a_sketch_that_the_grammar_lacks() {
    let scratch = Scratch::new().with_copy("traces/delivery/train", ".");
    let line = "--domain delivery --train p05.pddl --max-complexity 2 --no-test";
    scratch.run_line(line).exits(1).prints("none: ");
    let counter = "n_count(r_diff(r_primitive(at_g,0,1),r_primitive(at,0,1)))";
    let ran = scratch.run_line(&format!("{line} --feature {counter}"));
    ran.exits(0).prints("minimal: its features cost 8");
    let ran = scratch.run_line(&format!("{line} --feature n_count(c_primitive(emty,0))"));
    ran.exits(2).complains("--feature").complains("empty");
}
