//! The built-in domains, and the example of a simulator without PDDL.

use learn_sketch::domains;

use crate::common::{Scratch, repository, run};

#[path = "../../docs/examples/simulator.rs"]
mod simulator;

#[test]
fn each_built_in_domain_gives_a_validated_sketch() {
    let scratch = Scratch::new();
    // Blocksworld's proof over the whole grammar takes minutes in an unoptimised build.
    let towers = r#"
        version = 1
        max_complexity = 8
        sets.step.from = ["r_primitive"]
        sets.steps.from = ["r_transitive_reflexive_closure(step)"]
        sets.part.from = ["c_equal(p, p_g)"]
        sets.whole.from = ["c_all(steps, part)"]
        sets.concept.from = ["c_primitive", "c_not(whole)"]
        sets.feature.from = ["b_nullary", "n_count(concept)"]
    "#;
    scratch.write("towers.toml", towers);
    for name in domains::all().iter().map(|domain| domain.name) {
        let grammar = match name {
            "blocks" => "towers.toml",
            _ => "default",
        };
        let line = format!("--domain {name} --grammar {grammar} --test-time-limit 600 --json");
        let learned = scratch.run_line(&line).exits(0).json();
        assert_eq!(learned["status"], "minimal", "{name}");
        assert_eq!(learned["validation"]["solved"], 5, "{name}");
    }
}

#[test]
fn the_domains_are_listed_and_can_be_copied_out() {
    let scratch = Scratch::new();
    let listed = scratch
        .run_line("domains --copy-to copy --json")
        .exits(0)
        .json();
    assert_eq!(
        listed["domains"].as_array().unwrap().len(),
        domains::all().len()
    );
    for file in [
        "delivery/domain.pddl",
        "boxes/sketches/policy.sketch",
        "spanner/plans/p01.plan",
    ] {
        let original = std::fs::read_to_string(repository(&format!("traces/{file}"))).unwrap();
        assert_eq!(scratch.read(&format!("copy/{file}")), original);
    }
    scratch
        .run_line("domains --copy-to copy")
        .exits(2)
        .complains("exists already");
    scratch
        .run_line("domains")
        .exits(0)
        .prints("marbles in the fullest box");
}

#[test]
fn generate_follows_its_seed() {
    let problem = |seed| {
        run(&[
            "generate", "--domain", "blocks", "--size", "9", "--seed", seed,
        ])
        .exits(0)
        .stdout
    };
    let body = |seed| problem(seed).split_once('\n').unwrap().1.to_owned();
    assert_eq!(body("1"), body("1"));
    assert_ne!(body("1"), body("2"));
    run(&["generate", "--domain", "block", "--size", "9"])
        .exits(2)
        .complains("did you mean `blocks`");
    run(&["generate", "--domain", "blocks", "--size", "0"])
        .exits(2)
        .complains("from 2 to");
}

#[test]
fn a_simulator_gets_iw_its_width_and_a_sketch() {
    let findings = simulator::findings().unwrap();
    assert_eq!(
        findings[..3],
        [
            "3 rooms have width 3",
            "IW(1) does not solve them",
            "IW(3) solves them in 5 steps"
        ]
    );
    assert_eq!(findings[4], "SIW_R solves 100 rooms in 199 steps");
    simulator::main().unwrap();
}
