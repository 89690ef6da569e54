//! Trajectories on the command line: in place of plans, and in place of the domain.

use crate::common::{Scratch, run, shared};

const LEARN: &str = "--traces logs --max-width 1 --no-stress";

fn cart() -> Scratch {
    Scratch::new().with_copy("docs/examples/cart", "")
}

#[test]
fn a_sketch_from_logs_alone_solves_a_problem_with_other_types() {
    let learned = cart()
        .run_line(&format!("{LEARN} --test test --json"))
        .exits(0)
        .json();
    assert_eq!(learned["validation"]["problems"][0]["status"], "solved");
    assert_eq!(learned["actions"]["goal"][0], "in");
    assert_eq!(learned["actions"]["goal_guessed"], true);
}

#[test]
fn what_actions_prints_is_a_domain_in_which_a_trajectory_is_a_plan() {
    let cart = cart();
    cart.write(
        "cart.pddl",
        cart.run_line("actions --traces logs").exits(0).stdout,
    );
    let problem = |goal| {
        format!(
            "(define (problem p) (:objects a b box) (:init (cart-at a) (in box b)) (:goal {goal}))"
        )
    };
    cart.write("7_prob.pddl", problem("(cart-at b)"));
    cart.write(
        "short/7_traj",
        "(:trajectory (:state (cart-at a) (in box b)) (:state (cart-at b) (in box b)))",
    );
    let replay = "replay --domain cart.pddl --problem 7_prob.pddl --plan short/7_traj";
    let learn = "--domain cart.pddl --train 7_prob.pddl --traces short --max-width 1 --no-stress";
    cart.run_line(replay).exits(0);
    assert_eq!(cart.run_line(learn).exits(0).stderr, "");

    cart.write("7_prob.pddl", problem("(and (cart-at b) (free))"));
    cart.run_line(replay).exits(1).prints("(free) is false");
    cart.run_line(learn).complains("does not reach the goal");
}

#[test]
fn the_learned_domain_replaces_no_log_and_no_file_of_the_user() {
    let cart = cart();
    for file in ["logs/run1.jsonl", "test/house.pddl"] {
        let before = cart.read(file);
        for command in [
            "actions --traces logs --out",
            &format!("{LEARN} --save-domain"),
        ] {
            cart.run_line(&format!("{command} {file}"))
                .exits(2)
                .complains("not overwritten");
        }
        cart.run_line(&format!("{LEARN} --out {file}"))
            .exits(2)
            .complains("not overwritten");
        assert_eq!(cart.read(file), before);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_plan_of_the_learned_goldminer_fires_at_the_gold() {
    let (scratch, path) = (Scratch::new(), |own: &str| {
        shared(&format!("benchmarks/trajectories/goldminer/{own}"))
    });
    let [domain, plan] = ["domain.pddl", "plan"].map(|own| scratch.path(own).display().to_string());
    let (traces, train) = (path("trajectories"), path("train"));
    run(&[
        "actions", "--traces", &traces, "--train", &train, "--out", &domain,
    ])
    .exits(0);
    for number in 0..3 {
        let problem = path(&format!("test/{number}_goldminer_prob.pddl"));
        let files = ["--problem", &problem, "--plan", &plan];
        run(&[
            &["solve", "--domain", &domain, "--search", "bfws"],
            &files[..],
        ]
        .concat())
        .exits(0);
        run(&[
            &["replay", "--domain", &path("true-domain.pddl")],
            &files[..],
        ]
        .concat())
        .exits(0);
    }
}
