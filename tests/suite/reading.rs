//! Formulas, `explain`, `replay --sketch` and the page of a saved sketch, as a user meets them.

use serde_json::{Value, json};

use crate::common::Scratch;

const DOMAIN: &str = "(define (domain lab) (:types sample assay machine)
    (:predicates (loaded ?s - sample ?m - machine) (free ?m - machine)
                 (measured ?s - sample ?a - assay ?m - machine))
    (:action load :parameters (?s - sample ?m - machine) :precondition (free ?m)
        :effect (and (loaded ?s ?m) (not (free ?m))))
    (:action measure :parameters (?s - sample ?a - assay ?m - machine) :precondition (loaded ?s ?m)
        :effect (and (measured ?s ?a ?m) (free ?m) (not (loaded ?s ?m)))))";

/// The second rule is all that width 1 needs, and the third never applies.
const SKETCH: &str = "width 1
    busy = (exists (?s - sample ?m - machine) (loaded ?s ?m))
    todo = (count (?s ?a ?m) (and (goal (measured ?s ?a ?m)) (not (measured ?s ?a ?m))))
    {!busy} -> {busy}
    {todo>0} -> {todo-, busy?}
    {todo=0} -> {todo+}";

fn lab() -> Scratch {
    let problem = |objects: &str, goals: &str| {
        format!(
            "(define (problem p) (:domain lab) (:objects {objects} - sample a - assay m n - machine)
             (:init (free m) (free n)) (:goal (and {goals})))"
        )
    };
    let scratch = Scratch::new();
    scratch.write("domain.pddl", DOMAIN);
    scratch.write(
        "train/one.pddl",
        problem("s", "(measured s a m) (measured s a n)"),
    );
    let goals = "(measured s a m) (measured s a n) (measured t a m) (measured t a n)";
    scratch.write("test/two.pddl", problem("s t", goals));
    scratch.write("my.sketch", SKETCH);
    scratch
}

fn column(rows: &Value, key: &str) -> Value {
    let rows = rows.as_array().unwrap().iter();
    rows.map(|row| row[key].clone()).collect()
}

#[test]
fn a_goal_of_three_places_gets_an_exact_counter() {
    let learned = lab()
        .learn("--domain . --train test --json")
        .exits(0)
        .json();
    let exact = "(count (?s - sample ?a - assay ?m - machine) \
                 (and (goal (measured ?s ?a ?m)) (not (measured ?s ?a ?m))))";
    let formulas = column(&learned["features"], "formula");
    assert!(
        formulas.as_array().unwrap().contains(&json!(exact)),
        "{formulas}"
    );
    assert_eq!(learned["validation"]["solved"], 1);
}

#[test]
fn explain_tells_needed_rules_from_others() {
    let (scratch, line) = (
        lab(),
        "explain --domain . --sketch my.sketch --problems test",
    );
    let rules = &scratch.run_line(&format!("{line} --json")).exits(0).json()["rules"];
    assert_eq!(column(rules, "fired"), json!([2, 4, 0]));
    assert_eq!(column(rules, "needed"), json!([false, true, false]));
    let counted = &rules[1]["example"]["features"][0];
    assert_eq!(counted["objects_before"].as_array().unwrap().len(), 4);
    assert_eq!(counted["objects_after"].as_array().unwrap().len(), 3);
    (scratch
        .run_line(line)
        .prints("todo goes from 4 to 3. Gone: (s a m)."))
    .prints("Needed: without it the sketch sticks")
    .prints("It never fires.");
}

#[test]
fn explain_shows_what_a_rule_saves_and_the_width_that_needs_it() {
    let scratch = Scratch::new();
    let rules = "width 2
        held = (exists (?t - truck) (not (empty ?t)))
        todo = (count (?p ?c) (and (goal (at ?p ?c)) (not (at ?p ?c))))
        {!held} -> {held}
        {todo>0} -> {todo-, held?}";
    scratch.write("my.sketch", rules);
    let line = "explain --domain delivery --sketch my.sketch";
    let rules = &scratch.run_line(&format!("{line} --json")).exits(0).json()["rules"];
    assert_eq!(column(rules, "needed"), json!([false, true]));
    assert_eq!(rules[0]["narrower_failure"]["width"], 1);
    assert!(rules[0]["saving"]["search"].as_f64().unwrap() > 1.0);
    assert_eq!(rules[1]["failure"]["width"], 2);
    assert!(rules[1]["saving"].is_null() && rules[1]["narrower_failure"].is_null());
    (scratch.run_line(line))
        .prints("Without it, the search takes")
        .prints("Needed for width 1: without it the sketch sticks");
}

#[test]
fn explain_finds_a_start_that_no_run_from_an_initial_state_meets() {
    let scratch = Scratch::new();
    scratch.write(
        "domain.pddl",
        "(define (domain d) (:predicates (sound) (broken) (open) (lit ?x))
          (:action light :parameters (?x) :precondition (sound) :effect (lit ?x))
          (:action break :precondition (sound) :effect (and (broken) (not (sound))))
          (:action open :precondition (broken) :effect (open))
          (:action mend :precondition (open) :effect (and (sound) (not (broken)) (not (open)))))",
    );
    scratch.write(
        "p.pddl",
        "(define (problem p) (:domain d) (:objects a b) (:init (sound)) (:goal (and (lit a) (lit b))))",
    );
    let rules = "width 0
        dark = (count :unmet-goals)
        sound = (sound)
        open = (open)
        {dark>0} -> {dark-}
        {!sound, !open} -> {open}
        {!sound} -> {sound, open?}";
    scratch.write("my.sketch", rules);
    let line = "explain --domain domain.pddl --problems p.pddl --sketch my.sketch --json";
    let rules = &scratch.run_line(line).exits(0).json()["rules"];
    assert_eq!(column(rules, "fired"), json!([2, 0, 0]));
    assert_eq!(column(rules, "needed"), json!([true, true, true]));
    let made = rules[1]["failure"]["pddl"].as_str().unwrap();
    assert!(
        made.contains("(broken)") && !made.contains("(sound)"),
        "{made}"
    );
    scratch.write("made.pddl", made);
    let solve = "solve --domain domain.pddl --problem made.pddl --sketch my.sketch";
    scratch.run_line(solve).exits(0);
}

#[test]
fn replay_cuts_a_plan_where_a_rule_accepts() {
    let scratch = lab();
    scratch.write(
        "p.plan",
        "(load s m)\n(load s n)\n(measure s a m)\n(measure s a n)\n",
    );
    let line = "replay --domain . --problem train/one.pddl --plan p.plan --sketch my.sketch";
    let cuts = &scratch.run_line(&format!("{line} --json")).exits(0).json()["subproblems"];
    assert_eq!(column(cuts, "end"), json!([1, 3, 4]));
    assert_eq!(column(cuts, "rule"), json!([1, 2, 2]));
    assert_eq!(cuts[1]["after"], json!({ "busy": 1, "todo": 1 }));
    scratch
        .run_line(line)
        .prints("Rule 1 {¬busy} ↦ {busy}: busy, todo=2");
}

#[test]
fn a_saved_sketch_has_a_page_that_explains_it_given_a_domain() {
    let scratch = lab();
    scratch
        .run_line("export --sketch my.sketch --out bare.html")
        .exits(0);
    scratch
        .run_line("export --sketch my.sketch --domain . --out full.html")
        .exits(0);
    let (bare, full) = (scratch.read("bare.html"), scratch.read("full.html"));
    assert!(bare.contains("(loaded ?s ?m)") && !bare.contains("id=\"why\""));
    assert!(full.contains("id=\"why\"") && full.contains("id=\"plan\""));
}

#[test]
fn a_mistake_in_a_formula_is_shown_in_its_file() {
    let scratch = lab();
    scratch.write(
        "my.sketch",
        SKETCH.replace("(loaded ?s ?m)", "(loaded ?m ?s)"),
    );
    let ran = scratch
        .run_line("validate --domain . --sketch my.sketch")
        .exits(2);
    ran.complains("my.sketch:2:55")
        .complains("`?m` is of type `machine`");
    scratch.write(
        "g.toml",
        "version = 1\nfeatures = [\"(count (?m) (fre ?m))\"]",
    );
    let ran = scratch.learn("--domain . --grammar g.toml").exits(2);
    ran.complains("g.toml:2:27")
        .complains("did you mean `free`");
}
