use super::learn;
use crate::job::Benchmark;
use crate::support::Source;
use crate::task::Model;

/// A log from states and actions in turn, with `|` between them.
fn log(text: &str) -> String {
    let parts = text.split('|').zip(["state", "action"].iter().cycle());
    format!(
        "(:trajectory\n{})",
        String::from_iter(parts.map(|(part, role)| format!("(:{role} {part})\n")))
    )
}

fn problem(objects: &str, init: &str) -> String {
    format!("(define (problem p) (:domain d) (:objects {objects}) (:init {init}) (:goal (and)))")
}

fn applicable(domain: &Benchmark, problem: &str) -> String {
    let task = domain.task(&Source::new("test", problem).into()).unwrap();
    let actions = task.applicable(&task.initial_state());
    actions.iter().map(|own| task.action_name(own)).collect()
}

#[test]
fn an_action_is_not_used_where_it_could_have_an_effect_that_no_step_could_show() {
    let steps = log("(rock a) (gold b) | (fire a) | (gold b)");
    let domain = learn(&[steps], &[problem("a b", "(rock a) (gold b)")]).unwrap();
    assert_eq!(
        applicable(&domain, &problem("a b", "(rock a) (rock b) (gold b)")),
        "(fire a)"
    );
}

#[test]
fn a_problem_is_refused_if_it_has_an_atom_that_the_actions_do_not_watch_for() {
    let (objects, init) = ("b - box v - vase", "(held b) (fragile v)");
    let steps = log("(held b) (fragile v) | (drop b) | (fragile v)");
    let test = problem(objects, "(held b) (fragile b)");
    let domain = learn(&[&steps], &[problem(objects, init)]).unwrap();
    let error = domain.task(&Source::new("test", &test).into()).unwrap_err();
    assert!(error.cause().contains("only of the type `vase`"), "{error}");
    let domain = learn(&[&steps], &[problem(objects, init), test.clone()]).unwrap();
    assert_eq!(applicable(&domain, &test), "");
}

#[test]
fn a_deleted_atom_may_not_be_one_that_is_perhaps_added() {
    // The first step shows that the second or the third object is added, but not which.
    let steps =
        log("(p a) (p b) (p c) | (act a a a) | (p a) (p b) (p c) | (act a b c) | (p b) (p c)");
    let domain = learn(&[steps], &[problem("a b c", "(p a) (p b) (p c)")]).unwrap();
    assert_eq!(
        applicable(&domain, &problem("a b", "(p a) (p b)")),
        "(act a b b)(act b a a)"
    );
    assert!(domain.warnings()[0].contains("step 1, (act a a a): it names an object twice"));
}

#[test]
fn an_inequality_that_the_literals_imply_is_left_out() {
    let domain = learn(
        &[log(
            "(at a) | (go a b) | (at b) | (go b a) | (at a) | (wave b a) | (at a) | (wave a b) | (at a)",
        )],
        &[],
    );
    let model = domain.unwrap().action_model().unwrap().to_json();
    assert_eq!(
        model["actions"][0]["precondition"].to_string(),
        r#"["(at ?a1)","(not (at ?a2))"]"#
    );
    assert_eq!(
        model["actions"][1]["precondition"].to_string(),
        r#"["(not (= ?a1 ?a2))"]"#
    );
}

#[test]
fn a_name_that_no_problem_declares_is_a_constant() {
    let steps = log("(at t home) | (load t) | (at t home) (full t)");
    let domain = learn(&[steps], &[problem("t - tray", "(at t home)")]).unwrap();
    assert_eq!(
        applicable(&domain, &problem("t u - tray", "(at u home)")),
        "(load u)"
    );
}

#[test]
fn a_log_may_leave_out_the_static_predicates_of_its_problem() {
    let domain = learn(
        &[log("(at a) | (go a b) | (at b)")],
        &[problem("a b", "(at a) (road a b)")],
    )
    .unwrap();
    assert_eq!(
        applicable(&domain, &problem("a b c", "(at a) (road a c)")),
        "(go a c)"
    );
}

#[test]
fn kinds_come_from_places_and_are_given_to_the_objects_of_other_problems() {
    let steps = log("(at bob p1) (at n1 p2) (loose n1) | (walk bob p1 p2) | (at bob p2) (at n1 p2) (loose n1)
        | (tighten bob n1 p2) | (at bob p2) (at n1 p2) (tight n1) | (walk bob p2 p1) | (at bob p1) (at n1 p2) (tight n1)");
    let domain = learn(&[steps], &[]).unwrap();
    let model = domain.action_model().unwrap();
    assert_eq!(
        (model.kinds.join(" "), model.goal.join(" ")),
        ("bob p n".into(), "tight".into())
    );
    let init = "(at eve shed) (at x shed) (at y shed) (loose x)";
    let typed = problem("eve - man x y - nut shed gate - place", init);
    assert_eq!(
        applicable(&domain, &typed),
        "(walk eve shed gate)(tighten eve x shed)"
    );
}

#[test]
fn a_log_that_no_strips_domain_fits_is_refused_with_its_step() {
    let fine = "(dark a) (dark b) | (light a) | (lit a) (dark b)";
    for (other, headline) in [
        (
            "(dark b) | (light b) | (dark b) (lit b)",
            "0_traj:3:1: step 1, (light a): it makes (dark a) false, which contradicts step 1 of 1_traj: after (light b), (dark b) is true",
        ),
        (
            "(dark b) | (light b) | ",
            "it makes (lit a) true, which contradicts step 1 of 1_traj",
        ),
        (
            "(dark b) | (light b) | (lit b) (lit c)",
            "1_traj:3:1: step 1, (light b): it changes (lit c), but does not name `c`",
        ),
        (
            "(dark b) | (light b b) | (lit b)",
            "1_traj:3:12: step 1: `light` takes 1 argument, but has 2",
        ),
    ] {
        let error = learn(&[log(fine), log(other)], &[]).unwrap_err();
        assert!(error.headline().contains(headline), "{error}");
    }
    let error = learn(&[log(fine)], &[problem("a b", "(dark a)")]).unwrap_err();
    assert!(
        error
            .cause()
            .contains("(dark b) is true here but false in the problem"),
        "{error}"
    );
    let error = learn(&["(:trajectory (:state) (:state (lit a)))"], &[]).unwrap_err();
    assert!(
        error.to_string().contains("only with their domain"),
        "{error}"
    );
}
