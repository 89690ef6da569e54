//! What made problems look like, which laws are firm, and the user's own generator.

use crate::common::Scratch;

/// The domain leaves it to each problem to declare `sponge`.
const PANTRY: &str = "(define (domain pantry) (:requirements :adl) (:types shelf jar tool)
  (:predicates (near ?s - shelf) (tap ?s - shelf) (on ?j - jar ?s - shelf) (held ?j - jar) (lit ?s - shelf)
               (have ?t - tool) (washed ?j - jar) (labelled ?j - jar))
  (:action go :parameters (?a ?b - shelf) :precondition (near ?a) :effect (and (not (near ?a)) (near ?b)))
  (:action fetch :parameters (?t - tool) :effect (have ?t))
  (:action take :parameters (?j - jar ?s - shelf) :precondition (and (near ?s) (on ?j ?s))
    :effect (and (held ?j) (not (on ?j ?s))))
  (:action put :parameters (?j - jar ?s - shelf) :precondition (and (near ?s) (held ?j))
    :effect (and (on ?j ?s) (not (held ?j))))
  (:action wash :parameters (?j - jar ?s - shelf) :precondition (and (near ?s) (tap ?s) (held ?j) (have sponge))
    :effect (washed ?j))
  (:action label :parameters (?j - jar) :precondition (held ?j) :effect (labelled ?j))
  (:action darken :parameters (?s - shelf) :precondition (near ?s) :effect (not (lit ?s))))";

const LANE: &str = "(define (domain lane) (:types spot coin gate)
  (:predicates (at ?s - spot) (next ?a ?b - spot) (lies ?c - coin ?s - spot) (has ?c - coin)
               (stands ?g - gate ?s - spot) (paid ?g - gate))
  (:action walk :parameters (?a ?b - spot) :precondition (and (at ?a) (next ?a ?b))
    :effect (and (at ?b) (not (at ?a))))
  (:action take :parameters (?c - coin ?s - spot) :precondition (and (at ?s) (lies ?c ?s))
    :effect (and (has ?c) (not (lies ?c ?s))))
  (:action pay :parameters (?c - coin ?g - gate ?s - spot) :precondition (and (at ?s) (stands ?g ?s) (has ?c))
    :effect (and (paid ?g) (not (has ?c)))))";

/// The text for each number from 1 to `count`, with `#` for it and `@` for the one before.
fn each(count: usize, text: &str) -> String {
    let one =
        |own: usize| (text.replace('#', &own.to_string())).replace('@', &(own - 1).to_string());
    Vec::from_iter((1..=count).map(one)).join(" ")
}

/// Three examples, each from its objects, its start and its goal.
fn folder(domain: &str, example: impl Fn(usize) -> [String; 3]) -> Scratch {
    let (scratch, name) = (Scratch::new(), domain.split([' ', ')']).nth(2).unwrap());
    scratch.write("domain.pddl", domain);
    for number in 1..=3 {
        let [objects, start, goal] = example(number);
        let text = format!(
            "(define (problem p) (:domain {name}) (:objects {objects}) (:init {start}) (:goal (and {goal})))"
        );
        scratch.write(&format!("train/p{number}.pddl"), text);
    }
    scratch
}

fn pantry() -> Scratch {
    folder(PANTRY, |n| {
        let (shelves, jars) = (each(n, "s#"), each(n, "j#"));
        let own = ["(labelled j1)", "(not (lit s1))", ""][n - 1];
        let filled = each(n.min(2), "(exists (?j - jar) (and (washed ?j) (on ?j s#)))");
        [
            format!("sponge brush - tool s0 {shelves} - shelf {jars} - jar"),
            format!("(tap s0) (near s1) (lit s1) {}", each(n, "(on j# s@)")),
            format!("{filled} {own}"),
        ]
    })
}

fn lane() -> Scratch {
    folder(LANE, |n| {
        let (count, last) = (n + 1, 2 * n + 2);
        let (spots, coins, gates) = (each(last, "s#"), each(count, "c#"), each(count, "g#"));
        let gates_stand = each(count, &format!("(stands g# s{last})"));
        [
            format!("s0 {spots} - spot {coins} - coin {gates} - gate"),
            format!(
                "(at s0) {} {} {gates_stand}",
                each(last, "(next s@ s#)"),
                each(count, "(lies c# s#)")
            ),
            each(count, "(paid g#)"),
        ]
    })
}

#[test]
fn a_larger_problem_has_every_kind_of_goal_and_no_more_of_what_does_not_grow() {
    let made = pantry()
        .run_line("generate --domain . --size 19 --json")
        .exits(0)
        .json();
    let text = made["problem"].as_str().unwrap();
    let count = |words: &str| text.matches(words).count();
    assert!(made["solvable"] == true && (17..=21).contains(&made["objects"].as_u64().unwrap()));
    assert_eq!(count("(tap "), 1, "{text}");
    let tools = text
        .lines()
        .find(|own| own.ends_with("- tool") || own.ends_with("- tool)"));
    assert_eq!(tools.unwrap().split_whitespace().count(), 4, "{text}");
    assert!(
        count("(labelled ") > 0 && count("(not (lit ") > 0 && count("(exists ") > 2,
        "{text}"
    );
}

#[test]
fn a_chain_keeps_its_laws_and_has_a_coin_for_each_gate() {
    let lane = lane();
    let made = lane
        .run_line("generate --domain . --size 30 --json")
        .exits(0)
        .json();
    assert!(made["solvable"] == true && made["objects"].as_u64() > Some(26));
    assert_eq!(made["breaks"], serde_json::json!([]));
}

#[test]
fn a_law_that_an_action_breaks_is_doubtful_however_many_objects_keep_it() {
    let lane = lane();
    let start = lane.read("train/p1.pddl");
    lane.write("taken.pddl", start.replace("(lies c1 s1)", "(has c1)"));
    lane.write("twice.pddl", start.replace("(at s0)", "(at s0) (at s1)"));
    let laws = "laws --domain . --problems";
    (lane.run_line(&format!("{laws} taken.pddl")).exits(0))
        .prints("? Each coin ?x has exactly one (lies ?x spot).");
    lane.run_line(&format!("{laws} twice.pddl")).exits(1);
}

#[test]
fn problems_without_objects_have_no_law_about_objects() {
    let domain =
        "(define (domain bits) (:predicates (a) (b)) (:action set :precondition (a) :effect (b)))";
    let bits = folder(domain, |_| ["", "(a)", "(b)"].map(str::to_owned));
    let laws = bits.run_line("laws --domain .").exits(0);
    assert!(!laws.stdout.contains("object"), "{}", laws.stdout);
    (bits
        .run_line("generate --domain . --size 1 --json")
        .exits(0))
    .prints("(set)");
}

#[test]
fn a_stress_that_ran_no_problem_is_no_success() {
    let garden = Scratch::garden();
    garden.write("none.sketch", "sketch 1\nwidth 0\nF = b_nullary(full)\n");
    let stress = "stress --domain . --sketch none.sketch --json";
    let answer = garden
        .run_line(&format!("{stress} --all-up-to 1"))
        .exits(3)
        .json();
    assert_eq!(answer["status"], "unchecked");

    // The types allow more sorts of `link` than are listed, so no listing is whole.
    let domain = format!(
        "(define (domain wide) (:types {}) (:predicates (link ?a ?b ?c) (full)) (:action fill :effect (full)))",
        each(16, "t#")
    );
    garden.write("wide.pddl", domain);
    garden.write("wide.laws", "laws 1\nuses goal full\nuses goal-not\n");
    let line = "stress --domain wide.pddl --laws wide.laws --sketch none.sketch --all-up-to 0";
    garden.run_line(line).exits(3).prints("unchecked");
}

#[test]
fn the_users_generator_takes_the_place_of_the_laws() {
    let (scratch, program) = (Scratch::new(), env!("CARGO_BIN_EXE_learn-sketch"));
    let with = |line: &str, domain: &str| {
        let command =
            format!("'{program}' generate --domain {domain} --size {{size}} --seed {{seed}}");
        let words = line.split_whitespace().chain(["--generator", &command]);
        scratch.run(&Vec::from_iter(words))
    };
    let line = "generate --domain delivery --size 3 --seed 5 --json";
    let (own, made) = (
        scratch.run_line(line).json(),
        with(line, "delivery").exits(0).json(),
    );
    let text = |own: &serde_json::Value| own["problem"].as_str().unwrap().to_owned();
    assert!(text(&made).starts_with(&text(&own)) && made["solvable"] == true);
    let learn = "--domain delivery --max-width 1 --no-test";
    with(learn, "nowhere").exits(2).complains("the generator");
    let stress = "stress --domain delivery --sketch sigma2 --max-width 1 --effort 2";
    with(stress, "delivery").exits(1).prints("refuted");
    with(stress, "nowhere")
        .exits(2)
        .complains("the generator, at size");
    with(stress, "gripper").exits(2).complains("generator");
    with(&format!("{stress} --all-up-to 2"), "delivery")
        .exits(2)
        .complains("cannot be listed");
}

#[test]
fn a_counterexample_says_what_went_wrong() {
    let lane = lane();
    let cause = |rules: &str| {
        let features = "paid = (count (?g) (paid ?g))\nleft = (count (?y) (exists (?x) (and (at ?x) (path+ (?a ?b) (next ?a ?b) ?x ?y))))";
        lane.write(
            "my.sketch",
            format!("sketch 1\nwidth 0\n{features}\n{rules}\n"),
        );
        let stress = "stress --domain . --sketch my.sketch --effort 1 --json";
        lane.run_line(stress).exits(1).json()["counterexample"]["cause"].to_string()
    };
    let hurried = cause("{left>0} -> {left↓}");
    assert!(
        hurried.contains("Rule 1 leads into a dead end") && hurried.contains("(walk "),
        "{hurried}"
    );
    assert!(
        cause("{left=0} -> {paid↑}")
            .contains("At the start the goal (paid g1) is still unmet, and no rule applies")
    );
    assert!(cause("{} -> {paid↑, left?}").contains("width 0 finds no way to do what rule 1 asks"));
}

#[test]
fn laws_alone_give_large_problems() {
    let garden = Scratch::garden();
    garden.run_line("laws --domain . --out my.laws").exits(0);
    garden.write("my.laws", garden.read("my.laws") + "single (grows _ ?x)\n");
    let line = "generate --domain domain.pddl --laws my.laws --size 40 --json";
    let made = garden.run_line(line).exits(0).json();
    assert!(made["solvable"] == true && made["objects"] == 40);
}

#[test]
fn a_counterexample_names_a_feature_as_the_printed_sketch_does() {
    let lane = lane();
    let sketch =
        "sketch 1\nwidth 0\nno-paid = b_empty(c_primitive(paid,0))\n{¬no-paid} -> {no-paid}\n";
    lane.write("my.sketch", sketch);
    let stress = lane.run_line("stress --domain . --sketch my.sketch --effort 1");
    stress.exits(1).prints("features: ¬paid");
}
