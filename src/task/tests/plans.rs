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
fn plans_are_read_as_other_tools_print_them() {
    let task = read(VAULT).unwrap();
    let wanted = Plan::parse(&Source::new("plan", PLAN), &task).unwrap();
    for text in [
        // unified-planning, as a plan, as a result and as a list of actions
        "SequentialPlan:\n    sweep(hall)\n    unlock(brass, safe)\n    go(hall, safe)\n    sweep(safe)",
        "status: SOLVED_SATISFICING\nengine: x\nplan: SequentialPlan:\n sweep(hall)\n unlock(brass, safe)\n go(hall, safe)\n sweep(safe)\n",
        "[sweep(hall), unlock(brass, safe),\n go(hall, safe), sweep(safe)]",
        "TimeTriggeredPlan:\n 0.0: sweep(hall) [1]\n 1.0: unlock(brass, safe)\n 2.0: go(hall, safe)\n 3.0: sweep(safe)",
        // Python and JSON strings, and PDDLGym
        "['(sweep hall)', '(unlock brass safe)', 'go hall safe', 'sweep(safe)']",
        "[\n  \"(sweep hall)\",\n  \"(unlock brass safe)\",\n  \"(go hall safe)\",\n  \"(sweep safe)\"\n]\n",
        "[sweep(hall:room), unlock(brass:key,safe:room), go(hall:room,safe:room), sweep(safe:room)]",
        // FF
        "ff: parsing domain file\ndomain 'VAULT' defined\n ... done.\n\nCueing down from goal distance:    2 into depth [1]
                   1            [1][2]\n\nff: found legal plan as follows\n\nstep    0: SWEEP HALL\n  1: UNLOCK BRASS SAFE
          2: GO HALL SAFE\n  3: SWEEP SAFE\n  4: REACH-GOAL\n\ntime spent:    0.00 seconds instantiating 4 easy, 0 hard action templates
               0.00 seconds total time\n",
        // Fast Downward
        "INFO     Running translator.\nParsing...\n3 relevant atoms\n[t=0.01s, 9 KB] Solution found!\nsweep hall (1)\nunlock brass safe (1)
         go hall safe (2)\nsweep safe (1)\n[t=0.01s, 9 KB] Plan length: 4 step(s).\nSolution found.\nsearch exit code: 0\n",
        // Madagascar, ENHSP, LPG, Blackbox and LAPKT
        "PLAN FOUND: 3 steps\nSTEP 0: sweep(hall) unlock(brass,safe)\nSTEP 1: go(hall,safe)\nSTEP 2: sweep(safe)\n4 actions in the plan.",
        "Problem Solved\n\nFound Plan:\n0.0: (sweep hall)\n1.0: (unlock brass safe)\n2.0: (go hall safe)\n3.0: (sweep safe)\n\nPlan-Length:4",
        "Plan computed:\n Time: (ACTION) [action Duration; action Cost]\n 0.0: (SWEEP HALL) [D:1.0; C:0.1]\n 0.0: (UNLOCK BRASS SAFE) [D:1.0; C:0.1]
         1.0: (GO HALL SAFE) [D:1.0; C:0.1]\n 2.0: (SWEEP SAFE) [D:1.0; C:0.1]\n\nSolution number: 1",
        "-----\nBegin plan\n1 (sweep hall)\n1 (unlock brass safe)\n2 (go hall safe)\n3 (sweep safe)\nEnd plan\n-----",
        "Plan found with cost: 4\n1. (SWEEP HALL)\n2. (UNLOCK BRASS SAFE)\n3. (GO HALL SAFE)\n4. (SWEEP SAFE)\nTotal time: 0.1",
    ] {
        let plan = Plan::parse(&Source::new("plan", text), &task);
        assert_eq!(plan.map_err(|error| error.to_string()).as_ref(), Ok(&wanted), "{text}");
    }
    let nullary = super::task("(:action a) (:action b :parameters (?n))", "(:objects 1)");
    assert_eq!(
        verdict(&nullary, "a\na()\na (1)\nb(1)\nb 1 (1)\n[a, b(1), a]"),
        Ok(8.0)
    );
    assert_eq!(verdict(&nullary, "SequentialPlan:\n"), Ok(0.0));
    assert_eq!(verdict(&nullary, "[]"), Ok(0.0));
}

#[test]
fn a_wrong_step_does_not_pass_for_a_header_or_a_trailer() {
    let task = read(VAULT).unwrap();
    for (text, line, words) in [
        ("Plan:\nswep hall\nsweep safe", 2, "did you mean `sweep`?"),
        (
            "Plan:\nsweep hall\nfly(hall, safe)\nTime: 1",
            3,
            "no action `fly`",
        ),
        ("Plan:\nsweep hall\nswep\nTime: 1", 3, "no action `swep`"),
        ("Plan:\nsweep hall\nsweep safe.", 3, "no object `safe.`"),
        (
            "Plan:\nsweep hall\n2: fly away\nTime: 1",
            3,
            "no action `fly`",
        ),
        ("fly away\nsweep hall", 1, "no action `fly`"),
        ("sweep hall\nfly away", 2, "no action `fly`"),
        (
            "(sweep hall)\nA better plan:\n(sweep safe)",
            2,
            "holds one plan",
        ),
        (
            "Search stopped without finding a solution.",
            1,
            "no line of this file is a step",
        ),
        ("[sweep(hall), sweep(safe)", 1, "never closed"),
        ("['(sweep hall), '(sweep safe)']", 1, "quote is not closed"),
    ] {
        let error = Plan::parse(&Source::new("plan", text), &task).expect_err(text);
        assert_eq!(error.line_and_column().unwrap().0, line, "{error}");
        assert!(error.to_string().contains(words), "{error}");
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
