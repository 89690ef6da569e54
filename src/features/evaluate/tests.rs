use fastrand::Rng;

use super::*;
use crate::features::{Expr, random};
use crate::pddl::Domain;
use crate::support::Source;
use crate::task::{Model, Task};

fn feature(text: &str) -> Definition {
    Definition::Expr(Expr::parse(&Source::new("feature", text)).unwrap())
}

/// A one-way road of `length` places, with a parcel at the second that should be at the last.
fn road(length: usize) -> Task {
    let domain = "(define (domain road) (:predicates (next ?a ?b) (at ?x ?a) (moved))
        (:action move :parameters (?x ?a ?b) :precondition (and (at ?x ?a) (next ?a ?b))
         :effect (and (not (at ?x ?a)) (at ?x ?b) (moved))))";
    let places: String = (1..=length).map(|place| format!(" p{place}")).collect();
    let links: String = (1..length)
        .map(|p| format!("(next p{p} p{})", p + 1))
        .collect();
    let problem = format!(
        "(define (problem one) (:domain road) (:objects parcel{places})
         (:init (at parcel p2) {links}) (:goal (and (at parcel p{length}) (moved))))"
    );
    let domain = Arc::new(Domain::parse(&Source::new("domain", domain)).unwrap());
    Task::new(&domain, &Source::new("problem", problem)).unwrap()
}

fn initial_value(task: &Task, text: &str) -> Value {
    let text = text
        .replace("NEXT", "r_primitive(next,0,1)")
        .replace("HERE", "c_primitive(at,1)");
    let evaluator = Evaluator::new(&[feature(&text)], task.instance()).unwrap();
    evaluator.values(&task.initial_state())[0]
}

#[test]
fn constructors_have_their_meaning() {
    let cases = [
        ("n_goals", 2),
        ("b_nullary(moved)", 0),
        ("b_nullary(moved_g)", 1),
        ("n_count(c_all(NEXT,c_bot))", 2),
        (
            "n_count(c_equal(r_primitive(at,0,1),r_primitive(at_g,0,1)))",
            5,
        ),
        ("n_count(r_transitive_closure(NEXT))", 10),
        ("n_count(r_transitive_reflexive_closure(NEXT))", 16),
        ("n_count(r_compose(NEXT,NEXT))", 3),
        ("n_count(r_not(NEXT))", 32),
        ("n_count(r_til_c(NEXT,HERE))", 1),
        ("n_concept_distance(HERE,NEXT,c_primitive(at_g,1))", 3),
        (
            "n_concept_distance(c_primitive(at_g,1),NEXT,HERE)",
            INFINITY,
        ),
        ("n_concept_distance(c_bot,NEXT,c_bot)", INFINITY),
        ("n_sum_concept_distance(HERE,NEXT,c_primitive(next,1))", 6),
        ("n_sum_concept_distance(HERE,NEXT,c_top)", INFINITY),
        ("n_sum_concept_distance(HERE,NEXT,c_bot)", INFINITY),
        (
            "n_role_distance(r_primitive(at,0,1),NEXT,r_primitive(at_g,0,1))",
            3,
        ),
        (
            "n_sum_role_distance(r_identity(c_primitive(next,0)),NEXT,NEXT)",
            4,
        ),
    ];
    let task = road(5);
    for (text, value) in cases {
        assert_eq!(initial_value(&task, text), value, "{text}");
    }
}

#[test]
fn many_objects_need_no_square_table() {
    let task = road(30_000);
    let distance = "n_concept_distance(HERE,NEXT,c_primitive(at_g,1))";
    assert_eq!(initial_value(&task, distance), 29_998);
    assert_eq!(initial_value(&task, "n_count(c_some(r_top,HERE))"), 30_001);
}

#[test]
fn sharing_parts_and_keeping_static_ones_changes_no_value() {
    let mut rng = Rng::with_seed(2);
    for objects in [1, 3, 6, 70] {
        let instance = random::instance(&mut rng, objects);
        let features: Vec<Definition> = (0..40)
            .map(|_| Definition::Expr(random::feature(&mut rng, &instance.vocabulary, 3)))
            .collect();
        let together = Evaluator::new(&features, &instance).unwrap();
        for _ in 0..4 {
            let state = random::state(&mut rng, &instance);
            let alone = |one| Evaluator::new(one, &instance).unwrap().values(&state)[0];
            let expected: Vec<Value> = features.chunks(1).map(alone).collect();
            assert_eq!(together.values(&state), expected);
        }
    }
}

#[test]
fn features_that_cannot_be_evaluated_are_refused() {
    let task = road(3);
    let error = |feature| Evaluator::new(&[feature], task.instance()).unwrap_err();
    let unknown = error(feature("b_nullary(move)")).to_string();
    assert!(unknown.contains("did you mean `moved`"), "{unknown}");
    let declared = error(Definition::Declared {
        boolean: false,
        description: "the fuel".to_owned(),
    });
    assert!(declared.cause().contains("no procedure"), "{declared}");
}
