//! `laws`, `generate --like`, `stress`, the check after learning, `--harden` and `--test-generated`.

use crate::common::Scratch;

const TWO: &str = "--domain domain.pddl --train train/pot.pddl train/bed.pddl";
const LIKE: &str = "--domain domain.pddl --like train/pot.pddl train/bed.pddl";

#[test]
fn a_sketch_from_two_examples_has_a_true_counterexample() {
    let garden = Scratch::garden();
    let plain = garden.learn(&format!("{TWO} --out first.sketch --json"));
    assert!(plain.exits(0).json()["stress"].is_null());

    let stress = format!("stress {LIKE} --sketch first.sketch --out failure.pddl --json");
    let failure = &garden.run_line(&stress).exits(1).json()["counterexample"];
    assert_eq!(failure["pddl"], garden.read("failure.pddl"));
    let on = "--domain domain.pddl --problem failure.pddl";
    garden
        .run_line(&format!("replay {on} --plan failure.plan"))
        .exits(0);
    let solve = format!(
        "solve {on} --sketch first.sketch --seed {}",
        failure["seed"]
    );
    garden.run_line(&solve).exits(1).prints("stuck");
    let onto_example = format!("stress {LIKE} --sketch first.sketch --out train/pot.pddl");
    garden
        .run_line(&onto_example)
        .exits(2)
        .complains("input file");
}

#[test]
fn a_copy_of_a_training_problem_is_not_held_out() {
    let garden = Scratch::garden();
    garden.write("copy.pddl", garden.read("train/bed.pddl"));
    let answer = garden
        .learn(&format!("{TWO} --test copy.pddl --json"))
        .exits(0)
        .json();
    assert_eq!(answer["validation"]["held_out"], 0);
}

#[test]
fn the_default_mends_the_sketch_with_any_number_of_threads() {
    let garden = Scratch::garden();
    let line = format!("{TWO} --effort 1 --test test --test-time-limit 600 --json --threads");
    let [one, two] = [1, 2].map(|threads| {
        garden
            .run_line(&format!("{line} {threads}"))
            .exits(0)
            .json()
    });
    assert_eq!(one["stress"]["status"], "survived");
    assert_eq!(one["audit"]["solved"], one["audit"]["total"]);
    assert!(one["audit"]["total"].as_u64() > Some(0));
    assert_eq!((&one["rules"], &one["made"]), (&two["rules"], &two["made"]));
}

#[test]
fn made_problems_that_no_sketch_serves_do_not_cost_the_answer() {
    // No count fits under this limit, and no Boolean feature serves any number of plants.
    let line = "--domain domain.pddl --train train/pot.pddl --max-complexity 1 --max-width 1 --effort 1 --json";
    let answer = Scratch::garden().run_line(line).exits(0).json();
    assert_eq!(
        (&answer["status"], &answer["stress"]["status"]),
        (&"minimal".into(), &"refuted".into())
    );
}

#[test]
fn edited_laws_decide_what_is_made_and_what_is_told() {
    let garden = Scratch::garden();
    garden
        .run_line("laws --domain . --out my.laws")
        .exits(0)
        .prints("`path` is symmetric.");
    garden.write("my.laws", garden.read("my.laws") + "single (grows _ ?x)\n");
    let made = "generate --domain . --laws my.laws --size 14 --count 3 --out made";
    garden.run_line(made).exits(0).prints("3 of 3");
    garden
        .run_line("replay --domain . --problem made/garden-14-2.pddl --plan made/garden-14-2.plan")
        .exits(0);
    let asked =
        "laws --domain . --laws my.laws --problems made/garden-14-0.pddl train/bed.pddl --json";
    let problems = &garden.run_line(asked).exits(1).json()["problems"];
    assert_eq!(problems[0]["doubtful_only"], true);
    assert_eq!(
        problems[1]["breaks"][0],
        "Every (grows _ ?x) has the same object ?x."
    );

    garden.write("my.laws", garden.read("my.laws") + "uses start path\n");
    garden.run_line(made).exits(2).complains("contradict");
    let stress = "stress --domain . --laws my.laws --sketch by-hand.sketch --effort 1";
    garden.run_line(stress).exits(2).complains("contradict");
}

#[test]
fn too_little_to_go_on_gets_a_clear_message() {
    let garden = Scratch::garden();
    garden
        .run_line("generate --domain domain.pddl --size 9")
        .exits(2)
        .complains("--like");
    garden
        .run_line("laws --domain . --like train/pot.pddl")
        .exits(0)
        .prints("One example");
    garden.write(
        "dry.pddl",
        garden.read("train/pot.pddl").replace("(well x1)", ""),
    );
    garden
        .run_line("generate --domain . --like dry.pddl --size 4")
        .exits(2)
        .complains("and a plan");
    let stress = "stress --domain . --like dry.pddl --sketch by-hand.sketch --effort 1";
    garden
        .run_line(stress)
        .exits(3)
        .prints("nothing was checked");
}

#[test]
fn all_small_problems_are_counted_and_a_limit_claims_no_more() {
    let garden = Scratch::garden();
    let stress = "stress --domain . --sketch by-hand.sketch --json --all-up-to";
    let answer = garden.run_line(&format!("{stress} 3")).exits(0).json();
    assert_eq!(answer["status"], "exhausted");
    assert!(answer["tried"].as_u64() > Some(0));
    garden
        .run_line(&format!("{stress} 3 --max-width 0"))
        .exits(1);
    let cut = garden
        .run_line(&format!("{stress} 30 --time-limit 0.1"))
        .exits(0)
        .json();
    assert_eq!(cut["status"], "survived");
}

#[test]
fn validation_makes_tests_of_up_to_ten_times_the_size() {
    let garden = Scratch::garden();
    let line = format!(
        "validate {LIKE} --sketch by-hand.sketch --test-generated 3 --report v.html --json"
    );
    let answer = garden.run_line(&line).exits(0).json();
    let objects = [0, 1, 2].map(|own| answer["problems"][own]["objects"].as_u64().unwrap());
    assert!(
        objects.is_sorted() && (55..=65).contains(&objects[2]),
        "{objects:?}"
    );
    assert!(garden.read("v.html").contains("is symmetric"));
}
