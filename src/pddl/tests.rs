//! Tests of what the reader refuses, and of where it points.

use super::{Domain, Problem};
use crate::support::{InputError, Limit, Limits, Source};

const DECLARATIONS: &str = "(:types block) (:constants table - block)
    (:predicates (on ?x ?y - block) (clear ?x - block) (free) (above ?x ?y) (at ?x))
    (:functions (total-cost) (weight ?x))";

fn domain(sections: &str) -> Result<Domain, InputError> {
    Domain::parse(&Source::new(
        "d",
        format!("(define (domain d) {DECLARATIONS}\n{sections})"),
    ))
}

fn problem(sections: &str) -> Result<Problem, InputError> {
    let domain = domain("(:derived (above ?x ?y) (on ?x ?y))").unwrap();
    let text = format!("(define (problem p) (:objects red - block)\n\n\n{sections})");
    Problem::parse(&Source::new("p", text), &domain)
}

/// Each case has `¦` where the error must point, and words that its message must have.
fn assert_refused<T: std::fmt::Debug>(
    read: fn(&str) -> Result<T, InputError>,
    cases: &[(&str, &str)],
) {
    for (marked, words) in cases {
        let error = read(&marked.replace('¦', "")).expect_err(marked);
        let column = 1 + marked.find('¦').unwrap();
        assert_eq!(error.line_and_column(), Some((4, column)), "{error}");
        assert!(error.to_string().contains(words), "no {words:?} in {error}");
    }
}

#[test]
fn unknown_names_get_their_place_and_a_near_name() {
    assert_refused(
        domain,
        &[
            (
                "(:action a :parameters (?top) :effect (clear ¦?tpo))",
                "mean `?top`?",
            ),
            (
                "(:action a :parameters (?top) :effect (clear ¦top))",
                "mean `?top`?",
            ),
            ("(:action a :parameters (?x - ¦blok))", "mean `block`?"),
            ("(:action a :precondition (¦claer table))", "mean `clear`?"),
            (
                "(:action a :effect (increase (total-cost) (¦wieght table)))",
                "mean `weight`?",
            ),
            ("(:action a ¦:effects (free))", "mean `:effect`?"),
            ("(¦:predicate (p))", "mean `:predicates`?"),
            (
                "(:action a :precondition (and (exists (?x) (clear ?x)) (clear ¦?x)))",
                "`?x` is not declared",
            ),
        ],
    );
    assert_refused(
        problem,
        &[
            ("(:init (clear ¦rde))", "mean `red`?"),
            ("(:goal (¦no red table))", "mean `on`?"),
            ("(:objects a - ¦blocks)", "mean `block`?"),
            (
                "(:domain ferry) (:init (¦sailing))",
                "is for the domain `ferry`, not `d`",
            ),
        ],
    );
}

#[test]
fn what_could_be_misread_is_refused() {
    assert_refused(
        domain,
        &[
            (
                "(:action a :effect ¦(on table))",
                "`on` takes 2 arguments, but has 1",
            ),
            ("(:predicates ¦(free ?x))", "`free` takes 0 arguments"),
            ("(:types a - b b - c c - ¦a)", "cycle: a - b - c - a"),
            ("(:action a :parameters (?x ¦?x))", "declared twice"),
            ("(:action a) (:action ¦a)", "already an action"),
            (
                "(:action a :effect (free) ¦(clear table))",
                "need an `(and …)`",
            ),
            ("(:action a :effect (free) ¦:effect (free))", "already has"),
            (
                "(:action a :effect (not (free) ¦(clear table)))",
                "one part too many",
            ),
            (
                "(:action a :effect (¦or (free) (clear table)))",
                "cannot stand here",
            ),
            (
                "(:action a :precondition ¦(imply (free)))",
                "a part is missing",
            ),
            (
                "(:action a :effect (increase (total-cost) ¦-1))",
                "negative",
            ),
            (
                "(:action a :effect (increase (total-cost) ¦nan))",
                "expected a number",
            ),
            (
                "(:derived (free) ()) (:action a :effect ¦(free))",
                "is derived",
            ),
            (
                "(:derived ¦(free) (imply (at table) (and))) (:derived (at ?x) (free))",
                "not stratified",
            ),
            (
                "¦(:action a :effect (and (free)) (:action b)",
                "never closed",
            ),
            (
                "(:action a :effect (free))) (:action b)¦",
                "already ends on line 4",
            ),
        ],
    );
    assert_refused(
        problem,
        &[
            ("(:goal (free) ¦(clear red))", "(:goal (and"),
            ("(:goal (free)) ¦(:goal (clear red))", "already a `:goal`"),
            ("(:init (free) ¦(not (free)))", "both true and false"),
            ("(:init ¦(above red red))", "is derived"),
            ("(:objects a ¦– block)", "typographic dash"),
            ("(:init (clear ¦?x))", "not declared"),
            (
                "(:init (= (weight red) 1) ¦(= (weight red) 2))",
                "already has the value 1",
            ),
        ],
    );
}

#[test]
fn what_is_not_classical_is_refused_by_name() {
    assert_refused(
        domain,
        &[
            ("(¦:durative-action a)", "durative actions"),
            ("(¦:constraints (always (free)))", "constraints"),
            ("(¦:process p)", "processes"),
            ("(:functions (top) - ¦block)", "object fluents"),
            (
                "(:action a :precondition (¦>= (weight table) 1))",
                "numeric conditions",
            ),
            (
                "(:action a :precondition ¦(= (weight table) 1))",
                "numeric conditions",
            ),
            (
                "(:action a :precondition (¦preference p (free)))",
                "preferences",
            ),
            (
                "(:action a :effect (¦increase (weight table) 1))",
                "numeric effects",
            ),
            (
                "(:action a :effect (¦decrease (total-cost) 1))",
                "numeric effects",
            ),
            (
                "(:action a :effect (increase (total-cost) (¦* 2 3)))",
                "numeric expressions",
            ),
            (
                "(:action a :effect (¦oneof (free) (clear table)))",
                "uncertain",
            ),
        ],
    );
    assert_refused(
        problem,
        &[
            ("(:init (¦at 10 (free)))", "timed initial literals"),
            ("(:goal (and (¦preference (free))))", "preferences"),
            ("¦(:metric maximize (total-cost))", "metrics other than"),
        ],
    );
}

#[test]
fn swapped_and_empty_files_are_named_as_such() {
    let as_domain = |text| {
        Domain::parse(&Source::new("f", text))
            .unwrap_err()
            .to_string()
    };
    assert!(as_domain("(define (problem p))").contains("swapped"));
    assert!(as_domain("; nothing").contains("the file is empty"));
    let source = Source::new("f", "(define (domain d))");
    let error = Problem::parse(&source, &Domain::parse(&source).unwrap()).unwrap_err();
    assert_eq!(error.cause(), "this is a domain, not a problem");
}

#[test]
fn oddities_are_warned_of_with_their_place() {
    let warnings = |sections| problem(sections).unwrap().warnings.join("\n");
    assert_eq!(
        warnings("(:domain D) (:objects red table - block) (:goal (and))"),
        ""
    );
    assert_eq!(
        warnings("(:domain e) (:goal ())"),
        "p:4:10: the problem is for the domain `e`, not `d`"
    );
    assert!(warnings("").contains("has no goal"));
    assert!(warnings("(:objects x) (:init (clear x))").contains("`x` is not of the type `block`"));
}

#[test]
fn a_typing_slip_does_not_become_a_name() {
    assert_refused(
        problem,
        &[
            ("(:objects ¦# kitchen\n a - block)", "found `#`"),
            ("(:objects a ¦#kitchen)", "a comment starts with `;`"),
            ("(:objects a ¦// b)", "a comment starts with `;`"),
            ("(:objects a ¦% b)", "a comment starts with `;`"),
            ("(:objects ¦a,b - block)", "by spaces alone"),
            ("(:objects b1 ¦... b9 - block)", "no ranges"),
            ("(:objects ¦block: a b)", "`a b - block`"),
            ("(:objects ¦[a b] - block)", "brackets"),
            ("(:objects ¦\"a b\" - block)", "quotes"),
            ("(:objects a ¦& b - block)", "a letter or a digit"),
        ],
    );
    assert_refused(
        domain,
        &[
            ("(:types cup ¦# crockery)", "found `#`"),
            ("(:constants ¦a,b)", "by spaces alone"),
            ("(:constants ¦caf\u{fffd})", "save the file as UTF-8"),
            ("(:action ¦a,b)", "by spaces alone"),
            ("(:action a :effect (on ¦table,table))", "by spaces alone"),
        ],
    );
    let odd = problem("(:objects 1 _a a.b c# x' p[1] a+ b- é - block) (:goal ())").unwrap();
    assert_eq!((odd.objects.len(), odd.warnings.len()), (11, 0));
    let glued = problem("(:objects a- block b - block) (:goal ())").unwrap();
    assert!(glued.warnings[0].ends_with("is a space missing before the `-` of `a-`?"));
    let warnings = problem("(:objects a block) (:goal ())").unwrap().warnings;
    assert_eq!(
        warnings,
        ["p:4:13: the type `block` is read as an object here; is a `-` missing before it?"]
    );
}

#[test]
fn an_atom_that_no_object_of_its_types_can_make_is_warned_of() {
    let warnings = |parts: &str| {
        let types = "(:types room hall - object cube - block den - room den - hall)
            (:predicates (in ?b - block ?r - room))";
        domain(&format!("(:action a {parts})\n{types}"))
            .unwrap()
            .warnings
    };
    assert_eq!(
        warnings(":parameters (?b - block ?r - room) :effect (in ?r ?b)"),
        [
            "d:4:59: `?r` is not of the type `block` that `in` declares",
            "d:4:62: `?b` is not of the type `room` that `in` declares",
        ]
    );
    assert_eq!(warnings(":precondition (in table table)").len(), 1);
    for fitting in [
        "?b - cube ?r - room",
        "?b ?r",
        "?b - (either block room) ?r - hall",
    ] {
        let parts = format!(":parameters ({fitting}) :effect (in ?b ?r)");
        assert_eq!(warnings(&parts), [""; 0]);
    }
}

#[test]
fn a_domain_may_name_an_object_that_each_problem_declares() {
    let domain = domain("(:action a :precondition (clear key) :effect (on key tabel))").unwrap();
    let problem = |objects| {
        let text = format!("(define (problem p) (:objects {objects}) (:goal (clear key)))");
        Problem::parse(&Source::new("p", text), &domain)
    };
    let full = problem("a tabel key - block").unwrap();
    let names: Vec<&str> = full.objects.iter().map(|object| &*object.name).collect();
    assert_eq!(names, ["table", "key", "tabel", "a"]);
    assert!(full.objects[1].is_of(&[1]));
    assert_eq!(full.warnings.len(), 2);
    assert!(full.warnings[0].starts_with("d:4:33: `key` is not among the domain's `:constants`"));

    let error = problem("key - block").unwrap_err();
    assert_eq!(
        (error.file(), error.line_and_column()),
        ("d", Some((4, 54)))
    );
    assert!(error.to_string().ends_with("did you mean `table`?"));
}

#[test]
fn a_type_in_the_list_of_its_own_subtypes_is_no_cycle() {
    let domain = domain("(:types s t - s)").unwrap();
    let ancestors = |name| &domain.types[domain.type_names[name] as usize].ancestors;
    assert_eq!(
        (ancestors("s"), ancestors("t")),
        (&vec![0, 2], &vec![0, 2, 3])
    );
}

#[test]
fn reading_stops_at_a_limit() {
    let limits = Limits::default().with_time(std::time::Duration::ZERO);
    let source = Source::new("f", "(define (domain d)) (define (problem p))");
    let error = Domain::parse_within(&source, &limits).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Time));
    let error = Problem::parse_within(&source, &Domain::parse(&source).unwrap(), &limits);
    assert_eq!(error.unwrap_err().limit(), Some(Limit::Time));
    assert_eq!(domain("(").unwrap_err().limit(), None);
}

#[test]
fn each_limit_is_named_when_it_is_passed() {
    let many = |count, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
    let nested = |depth| {
        format!(
            "(:goal {}(free){})",
            "(not ".repeat(depth),
            ")".repeat(depth)
        )
    };
    assert!(problem(&nested(253)).is_ok());
    let negations = many(33, |i| {
        format!("(:predicates (d{i})) (:derived (d{i}) (not (d{})))", i + 1)
    });
    let refusals = [
        (
            problem(&"()".repeat(8_000_000)).err(),
            "lists than the limit of 8000000",
        ),
        (
            problem(&nested(100_000)).err(),
            "nested deeper than the limit of 256",
        ),
        (
            problem(&format!(
                "(:objects {})",
                many(1_000_000, |i| format!("o{i} "))
            ))
            .err(),
            "objects than the limit of 1000000",
        ),
        (
            domain(&format!(
                "(:action a :parameters ({}))",
                many(1001, |i| format!("?v{i} "))
            ))
            .err(),
            "variables than the limit of 1000",
        ),
        (
            domain(&format!("(:types {})", many(10_000, |i| format!("t{i} ")))).err(),
            "types than the limit of 10000",
        ),
        (
            domain(&format!(
                "(:types {})",
                many(101, |i| format!("t{i} - t{} ", i + 1))
            ))
            .err(),
            "supertypes than the limit of 100",
        ),
        (
            domain(&format!("(:predicates (d33)) {negations}")).err(),
            "strata than the limit of 32",
        ),
    ];
    for (error, words) in refusals {
        assert!(error.expect(words).cause().contains(words), "{words}");
    }
}
