//! The fast search on tasks written for one point each.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::search::{Algorithm, Options, Order, Status, goal_counter, iw, plain, siw_r, solve};
use crate::sketch::Sketch;
use crate::support::{Limit, Limits};
use crate::task::{Task, random};

pub(super) fn interrupted() -> Limits {
    Limits::default().with_interrupt(Arc::new(AtomicBool::new(true)))
}

/// A walk on the complete graph that has to visit every one of these many other places.
fn tour(places: usize) -> Task {
    let domain = "(define (domain tour) (:predicates (at ?x) (seen ?x))
        (:action go :parameters (?x ?y) :precondition (at ?x) :effect (and (not (at ?x)) (at ?y) (seen ?y))))";
    let each = |pattern: &str| -> String {
        (0..places)
            .map(|place| pattern.replace('#', &place.to_string()))
            .collect()
    };
    let (objects, goal) = (each(" p#"), each("(seen p#)"));
    random::parse(
        domain,
        &format!(
            "(define (problem p) (:domain tour) (:objects home{objects}) (:init (at home)) (:goal (and {goal})))"
        ),
    )
}

#[test]
fn interchangeable_objects_are_tried_once_and_lend_no_width() {
    for k in [1, 2] {
        let run = iw(&tour(50), k, &Options::default()).unwrap();
        assert!(matches!(run.status, Status::Stuck(_)));
        assert!(run.generated < 50, "{}", run.generated);
        assert!(iw(&tour(k), k, &Options::default()).unwrap().is_solved());
    }
}

#[test]
fn each_limit_ends_a_search() {
    let task = tour(30);
    let status = |options| iw(&task, 30, &options).unwrap().status;
    let limited = |limits| {
        status(Options {
            limits,
            ..Options::default()
        })
    };
    assert_eq!(limited(interrupted()), Status::Limit(Limit::Interrupt));
    assert_eq!(
        limited(Limits::default().with_memory(1 << 20)),
        Status::Limit(Limit::Memory)
    );
    let brief = Limits::default().with_time(std::time::Duration::from_millis(20));
    assert_eq!(limited(brief), Status::Limit(Limit::Time));
    let budget = Options {
        max_generated: Some(99),
        ..Options::default()
    };
    assert_eq!(status(budget), Status::Limit(Limit::States(99)));
}

#[test]
fn a_step_without_a_cost_is_not_applicable() {
    let domain = "(define (domain d) (:predicates (p ?x)) (:functions (total-cost) (price ?x))
        (:action buy :parameters (?x) :effect (and (p ?x) (increase (total-cost) (price ?x)))))";
    let problem = "(define (problem p) (:domain d) (:objects a b) (:init (= (price b) 2))
        (:goal (p GOAL)) (:metric minimize (total-cost)))";
    for (goal, has_price) in [("a", false), ("b", true)] {
        let task = random::parse(domain, &problem.replace("GOAL", goal));
        assert_eq!(
            iw(&task, 1, &Options::default()).unwrap().is_solved(),
            has_price
        );
    }
}

#[test]
fn a_subgoal_that_ties_with_a_novel_state_is_tested_before_sticking() {
    let domain = "(define (domain d) (:predicates (near) (whole) (done))
        (:action approach :effect (near))
        (:action smash :precondition (near) :effect (and (done) (not (whole))))
        (:action finish :precondition (near) :effect (done)))";
    let problem = "(define (problem p) (:domain d) (:init (whole)) (:goal (and (done) (whole))))";
    let task = random::parse(domain, problem);
    for retry_ties in [false, true] {
        let options = Options {
            max_width: 1,
            retry_ties,
            ..Options::default()
        };
        let run = siw_r(&task, &Sketch::default(), &options).unwrap();
        assert_eq!(run.is_solved(), retry_ties);
    }
}

#[test]
fn a_join_without_solutions_notices_the_time_limit() {
    let domain = "(define (domain d) (:predicates (p ?a ?b ?c ?d ?e ?f) (q))
        (:action a :parameters (?a ?b ?c ?d ?e ?f)
          :precondition (or (p ?a ?b ?c ?d ?e ?f) (q)) :effect (and (q) (p ?a ?a ?a ?a ?a ?a))))";
    let objects: String = (0..200).map(|index| format!(" o{index}")).collect();
    let problem = format!("(define (problem p) (:domain d) (:objects{objects}) (:goal (q)))");
    let limits = Limits::default().with_time(std::time::Duration::from_millis(20));
    let run = iw(
        &random::parse(domain, &problem),
        1,
        &Options {
            limits,
            ..Options::default()
        },
    );
    assert_eq!(run.unwrap().status, Status::Limit(Limit::Time));
}

#[test]
fn searches_on_whole_states_hold_their_limits_among_millions_of_successors() {
    let domain = "(define (domain d) (:predicates (p ?a ?b ?c ?d))
        (:action set :parameters (?a ?b ?c ?d) :effect (p ?a ?b ?c ?d)))";
    let each = |text: fn(usize) -> String| (0..200).map(text).collect::<String>();
    let objects = each(|at| format!(" o{at}"));
    let goal = each(|at| format!("(p o{at} o0 o{} o199)", at / 2));
    let problem =
        format!("(define (problem p) (:domain d) (:objects{objects}) (:goal (and {goal})))");
    let (task, sketch) = (random::parse(domain, &problem), goal_counter());
    let order = Order::induced(&sketch).unwrap();
    let options = Options {
        limits: Limits::default().with_memory(1 << 20),
        ..Options::default()
    };
    for algorithm in [
        Algorithm::IwPhi(&sketch),
        Algorithm::SiwPhi(&sketch, &order),
        Algorithm::Policy(&sketch),
    ] {
        let status = solve(&task, algorithm, &options).unwrap().status;
        assert_eq!(status, Status::Limit(Limit::Memory), "{algorithm:?}");
    }
}

/// IW(1) finds only a far subgoal, which is a dead end; the nearest one needs a pair.
#[test]
fn a_stuck_run_is_redone_with_the_largest_width_alone() {
    let domain = "(define (domain d) (:predicates (a) (b) (c) (far) (farther) (farthest) (g) (h))
        (:action get-a :effect (a))
        (:action get-b :effect (b))
        (:action join :precondition (and (a) (b)) :effect (and (g) (c)))
        (:action leave :precondition (a) :effect (far))
        (:action go-on :precondition (far) :effect (farther))
        (:action go-again :precondition (farther) :effect (farthest))
        (:action fall :precondition (farthest) :effect (g))
        (:action finish :precondition (and (c) (not (farthest))) :effect (h)))";
    let task = random::parse(
        domain,
        "(define (problem p) (:domain d) (:goal (and (g) (h))))",
    );
    let run = |max_width| {
        siw_r(
            &task,
            &goal_counter(),
            &Options {
                max_width,
                ..Options::default()
            },
        )
        .unwrap()
    };
    assert!(matches!(run(1).status, Status::Stuck(_)));
    assert_eq!(
        (run(2).status, run(2).plan.actions.len()),
        (Status::Solved, 4)
    );
}

#[test]
fn an_action_that_only_deletes_is_novel_where_its_effect_is_asked_for() {
    let domain = "(define (domain d) (:predicates (at ?r) (door ?r ?s) (shut ?r))
        (:action open :parameters (?r ?s) :precondition (and (at ?r) (door ?r ?s)) :effect (not (shut ?s)))
        (:action go :parameters (?r ?s) :precondition (and (at ?r) (door ?r ?s) (not (shut ?s)))
            :effect (and (at ?s) (not (at ?r)))))";
    let problem = "(define (problem p) (:objects a b c)
        (:init (at a) (door a b) (door b c) (shut b) (shut c)) (:goal (at c)))";
    let (task, options) = (random::parse(domain, problem), Options::default());
    assert_eq!(iw(&task, 1, &options).unwrap().plan.actions.len(), 4);
    assert_eq!(plain::iw(&task, 1, &options).plan.len(), 5);
}
