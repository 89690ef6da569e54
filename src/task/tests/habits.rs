//! What real files do, and what it means.

use super::{VAULT, atoms, first_actions, read, task, verdict};
use crate::task::{Model, SymbolKind};

#[test]
fn case_comments_spacing_and_order_do_not_matter() {
    let task = task(
        "(:ACTION Take ; (a comment
            :effect(Held?X) :PARAMETERS(?x -Crème;)\n) :precondition(not(held ?x)))
         (:predicates\u{a0}(held ?x)) (:requirements :unheard-of) (:types CRÈME)",
        "(:goal (HELD a)) (:init (held B)) (:objects A b - crème) (:domain D)",
    );
    assert_eq!(first_actions(&task), "(take a)");
    assert_eq!(verdict(&task, "(TAKE a)"), Ok(1.0));
    assert!(task.warnings().is_empty());
}

#[test]
fn a_comma_after_a_word_is_a_space_and_gets_a_warning() {
    let task = task(
        "(:types box room) (:predicates (in ?b,?r))
         (:action put :parameters (?b - box, ?r - room) :effect (in ?b , ?r))",
        "(:objects a, b - box, r - room) (:goal (in a, r))",
    );
    assert_eq!(first_actions(&task), "(put a r)(put b r)");
    assert_eq!(verdict(&task, "```\n(put a r)\n```"), Ok(1.0));
    assert_eq!(verdict(&task, "(put a r)\n```"), Ok(1.0));
    assert!(task.warnings().iter().all(|own| own.contains("no commas")));
    assert!(!task.warnings().is_empty());
}

#[test]
fn sections_and_parts_may_be_empty_or_absent() {
    let task = task(
        "(:requirements) (:types) (:constants) (:predicates) (:functions)
         (:action a :parameters () :precondition () :effect ())
         (:action b) (:action c :precondition :effect (and))",
        "(:objects - object) (:init) (:goal (and))",
    );
    assert_eq!(first_actions(&task), "(a)(b)(c)");
    assert_eq!(verdict(&task, ""), Ok(0.0));
    assert!(read("(in-package \"PDDL\") (define (domain d)) (define (problem p))").is_ok());
}

#[test]
fn types_may_have_two_parents_and_undeclared_ones() {
    let task = task(
        "(:types duck - bird duck fish - swimmer bird object - object)
         (:action fly :parameters (?x - bird)) (:action swim :parameters (?x - swimmer))
         (:action eat :parameters (?x - (either bird swimmer)))",
        "(:objects d - duck f - fish stone)",
    );
    assert_eq!(
        first_actions(&task),
        "(fly d)(swim d)(swim f)(eat d)(eat f)"
    );
}

#[test]
fn repeats_count_once() {
    let task = task(
        "(:constants a) (:predicates (on ?x ?x) (on ?x ?y))
         (:action drop :parameters (?x - object) :precondition (on ?x ?x) :effect (not (on ?x ?x)))",
        "(:objects a b b) (:init (on a a) (on a a) (on a b) (not (on b b)))
         (:goal (and (on b a) (on b a)))",
    );
    assert_eq!(task.instance().objects(), ["a", "b"]);
    assert_eq!(first_actions(&task), "(drop a)");
    assert_eq!(task.instance().unmet_goals(&task.initial_state()), 1);
}

#[test]
fn an_atom_both_added_and_deleted_stays_true() {
    let task = task(
        "(:predicates (p) (q)) (:action a :effect (and (p) (not (p)) (q) (when (p) (not (q)))))",
        "(:init (p)) (:goal (and (p) (q)))",
    );
    assert_eq!(
        atoms(&task, &task.successors(&task.initial_state())[0]),
        "(p)(q)"
    );
    assert_eq!(verdict(&task, "(a)"), Ok(1.0));
}

#[test]
fn predicates_are_not_confused_with_goal_versions_types_or_keywords() {
    let task = task(
        "(:types x) (:predicates (x ?a) (x_g ?a) (assign ?a) (at ?a))",
        "(:objects a b - x c) (:init (x c) (x_g b) (assign a) (at a)) (:goal (x a))",
    );
    let instance = task.instance();
    let meaning = |name: &str| {
        let (index, _, symbol) = instance.vocabulary.symbols.get_full(name).unwrap();
        (symbol.kind, instance.fixed[index].concat())
    };
    assert_eq!(meaning("x"), (SymbolKind::Static, vec![2]));
    assert_eq!(meaning("x_g"), (SymbolKind::Static, vec![1]));
    assert_eq!(
        meaning("x_g_g"),
        (SymbolKind::Goal(0, crate::task::Wish::PLAIN), vec![0])
    );
    assert_eq!(meaning("x_t"), (SymbolKind::Type, vec![0, 1]));
}

#[test]
fn the_whole_goal_is_tested() {
    let domain =
        "(:predicates (fixed ?x) (lit ?x)) (:action light :parameters (?x) :effect (lit ?x))";
    for (goal, holds) in [
        ("(and (lit a) (fixed a) (not (lit b)) (not (= a b)))", true),
        ("(and (lit a) (fixed b))", false),
        ("(not (or (lit b) (fixed a)))", false),
        ("(forall (?x) (imply (fixed ?x) (lit ?x)))", true),
        (
            "(exists (?x) (and (lit ?x) (exists (?x) (not (lit ?x)))))",
            true,
        ),
        ("(or)", false),
    ] {
        let task = task(
            domain,
            &format!("(:objects a b) (:init (lit a) (fixed a)) (:goal {goal})"),
        );
        assert_eq!(task.is_goal(&task.initial_state()), holds, "{goal}");
        assert_eq!(verdict(&task, "").is_ok(), holds, "{goal}");
    }
}

#[test]
fn derived_atoms_come_and_go_with_what_they_rest_on() {
    let task = task(
        "(:predicates (edge ?x ?y) (reached ?x) (cut ?x)) (:constants root)
         (:derived (cut ?x) (not (reached ?x))) (:derived (reached ?x) (= ?x root))
         (:derived (reached ?y) (exists (?x) (and (reached ?x) (edge ?x ?y))))
         (:action snip :parameters (?x ?y) :precondition (edge ?x ?y) :effect (not (edge ?x ?y)))",
        "(:objects a b) (:init (edge root b) (edge a b) (edge b a)) (:goal (cut a))",
    );
    assert!(atoms(&task, &task.initial_state()).ends_with("(reached root)(reached a)(reached b)"));
    let snipped = &task.successors(&task.initial_state())[0];
    assert_eq!(
        atoms(&task, snipped),
        "(edge a b)(edge b a)(reached root)(cut a)(cut b)"
    );
    assert_eq!(verdict(&task, "(snip root b)"), Ok(1.0));
    assert!(verdict(&task, "(snip a b)").is_err());
}

#[test]
fn costs_count_only_under_a_metric() {
    let plan = "(sweep hall) (unlock brass safe) (go hall safe) (sweep safe)";
    let changed = |from, to| verdict(&read(&VAULT.replace(from, to)).unwrap(), plan);
    assert_eq!(verdict(&read(VAULT).unwrap(), plan), Ok(2.5));
    assert_eq!(changed("(:metric minimize (total-cost))", ""), Ok(4.0));
    let undefined = changed("(= (toll safe) 2)", "").unwrap_err();
    assert!(undefined.starts_with("step 3, (go hall safe): its cost (toll safe) has no value"));

    let tenths = task(
        "(:action a :effect (increase (total-cost) 0.1))",
        "(:metric minimize (total-cost))",
    );
    assert_eq!(verdict(&tenths, "(a) (a) (a)"), Ok(0.3));
}

#[test]
fn only_fluents_must_fit_an_atom() {
    let text = |effect| {
        let objects: String = (0..200).map(|i| format!("o{i} ")).collect();
        format!(
            "(define (domain d) (:predicates (wide ?a ?b ?c ?d ?e ?f ?g ?h))
               (:action a :parameters (?x) :precondition (wide ?x ?x ?x ?x ?x ?x ?x ?x) :effect {effect}))
             (define (problem p) (:objects {objects}) (:init (wide o9 o9 o9 o9 o9 o9 o9 o9)))"
        )
    };
    assert_eq!(first_actions(&read(&text("()")).unwrap()), "(a o9)");
    let error = read(&text("(wide ?x ?x ?x ?x ?x ?x ?x ?x)")).unwrap_err();
    assert!(
        error
            .cause()
            .starts_with("`wide` has 8 arguments, but with 200 objects the limit is 7")
    );
}

#[test]
fn input_at_the_limits_runs_on_an_ordinary_stack() {
    let variables: String = (0..870).map(|i| format!("?v{i} ")).collect();
    let (open, close) = ("(or (exists (?x) ".repeat(125), "))".repeat(125));
    let task = task(
        &format!(
            "(:predicates (p ?x))
             (:action a :precondition (exists ({variables}) {open}(p ?x){close}) :effect (forall (?x) (not (p ?x))))"
        ),
        "(:objects o) (:init (p o))",
    );
    assert_eq!(first_actions(&task), "(a)");
    assert!(verdict(&task, "(a) (a)").unwrap_err().starts_with("step 2"));
}
