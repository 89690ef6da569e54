//! Reading, writing and refusing plans.

use super::{VAULT, read, task, verdict};
use crate::support::Source;
use crate::task::{Plan, replay};

const PLAN: &str = include_str!("../../../tests/fuzz/seeds/plan/plain.plan");

#[test]
fn plans_are_read_as_people_save_them() {
    let task = read(VAULT).unwrap();
    for text in [
        PLAN,
        include_str!("../../../tests/fuzz/seeds/plan/timed.plan"),
        "(sweep hall)(unlock brass safe) ( go hall\n safe ) ; (go safe hall)\r\n\r\n(sweep safe )",
        "step 0: SWEEP HALL\n  1: UNLOCK BRASS SAFE\n  2: GO HALL SAFE\n  3: SWEEP SAFE",
        "# found\n0 : (sweep hall)\n1 (unlock brass safe)\n1:(go hall safe)[0.5];x\n2\t(sweep safe)",
    ] {
        let plan = Plan::parse(&Source::new("plan", text), &task).unwrap();
        assert_eq!(
            plan.to_text(&task, replay(&task, &plan).unwrap().cost),
            PLAN
        );
        assert_eq!(task.plan_along(&task.states_along(&plan)), plan);
    }
}

#[test]
fn an_action_may_be_named_like_a_label() {
    let task = task("(:action step :parameters (?n))", "(:objects 1 2)");
    assert_eq!(
        verdict(&task, "step 2\nstep 1: step 1\n2: (step 1)"),
        Ok(3.0)
    );
}

#[test]
fn an_unreadable_step_is_an_input_error_with_its_place() {
    let task = read(VAULT).unwrap();
    for (step, column, words) in [
        ("(unlokc brass safe)", 2, "did you mean `unlock`?"),
        ("(unlock bras safe)", 9, "the problem has no object `bras`"),
        ("(unlock brass)", 1, "`unlock` takes 2 arguments, but has 1"),
        ("(unlock brass safe\n(sweep hall)", 1, "not closed"),
        ("(sweep hall) [1", 14, "expected a duration"),
        ("0: (sweep hall)", 1, "before the last step's"),
        ("()", 1, "expected an action"),
        (")", 1, "expected an action"),
    ] {
        let source = Source::new("plan", format!("1: (sweep hall)\n{step}"));
        let error = Plan::parse(&source, &task).unwrap_err();
        assert_eq!(error.line_and_column(), Some((2, column)), "{error}");
        assert!(error.cause().starts_with("step 2: "), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
    let error = Plan::parse(&Source::new("plan", VAULT), &task).unwrap_err();
    assert_eq!(error.cause(), "this is PDDL, not a plan");
}

#[test]
fn an_invalid_plan_names_the_step_and_the_false_condition() {
    let vault = read(VAULT).unwrap();
    for (plan, cause) in [
        (
            "(go hall safe)",
            "step 1, (go hall safe): the precondition (reachable safe) is false",
        ),
        (
            "(go hall hall)",
            "step 1, (go hall hall): the precondition (not (= hall hall)) is false",
        ),
        (
            "(sweep hall) (unlock gold safe)",
            "step 2, (unlock gold safe): `gold` is not of the type `key` that ?k has",
        ),
        (
            "(sweep hall)",
            "the plan ends after step 1, but the goal condition (held gold) is false",
        ),
    ] {
        assert_eq!(verdict(&vault, plan).unwrap_err(), cause);
    }
    let other = task(
        "(:predicates (p ?x ?y)) (:action a :parameters (?x) :precondition (exists (?y) (p ?x ?y)))",
        "(:objects b)",
    );
    assert!(
        verdict(&other, "(a b)")
            .unwrap_err()
            .contains("(exists (?y - object) (p b ?y))")
    );
    let foreign = Plan::parse(&Source::new("plan", PLAN), &vault).unwrap();
    assert!(
        replay(&other, &foreign)
            .unwrap_err()
            .cause
            .contains("another problem")
    );
}
