//! The improver on random walks to the goal, and on tasks whose best plans are known.

use fastrand::Rng;

use super::anneal::Annealer;
use super::decoder::Decoder;
use super::improve;
use super::windows::Windows;
use crate::search::{Algorithm, Options, solve};
use crate::support::{Limits, Source};
use crate::task::{Model, Operators, Plan, Task, random, replay};

fn walk_to_goal(task: &Task, rng: &mut Rng) -> Option<Plan> {
    let (mut state, mut plan) = (task.initial_state(), Plan::default());
    while !task.is_goal(&state) {
        let action = rng
            .choice(task.applicable(&state))
            .filter(|_| plan.actions.len() < 30)?;
        state = task.apply(&state, &action);
        plan.actions.push(action);
    }
    Some(plan)
}

fn rank(task: &Task, plan: &Plan) -> (f64, usize) {
    (replay(task, plan).unwrap().cost, plan.actions.len())
}

/// `improve` replays what they give, and would hide a fault of theirs as a lack of gain.
#[test]
fn each_method_gives_valid_plans_and_some_are_better() {
    let (mut rng, limits, mut gains) = (Rng::with_seed(1), Limits::default(), [0; 2]);
    for case in 0..500 {
        let task = match case % 5 {
            0 => random::errand(&mut rng),
            1 => random::strips(&mut rng),
            2 => random::adl(&mut rng),
            kind => random::priced(&mut rng, kind == 3),
        };
        let Some(plan) = walk_to_goal(&task, &mut rng) else {
            continue;
        };
        let before = rank(&task, &plan);
        let decoder = Operators::new(&task).map(|own| Decoder::new(&task, own, case, &limits));
        if let Some(annealed) = decoder
            .map(Annealer::new)
            .and_then(|mut own| own.start(&plan).map(|_| own.round(5000, &limits).0))
        {
            gains[0] += usize::from(rank(&task, &annealed) < before);
        }
        let mut windows = Windows {
            task: &task,
            operators: None,
            limits: &limits,
            rng: rng.fork(),
        };
        let after = rank(&task, &windows.round(&plan, 5000));
        assert!(after <= before, "{task:?}");
        gains[1] += usize::from(after < before);
    }
    assert!(gains.iter().all(|&count| count > 30), "{gains:?}");
}

/// Two vans can each visit the shops. The road from `home` to `c` is direct, but dear.
fn shopping(metric: &str) -> Task {
    let domain = "(define (domain d) (:types van shop)
        (:predicates (at ?v ?s) (started ?v) (sells ?s ?i) (have ?i)) (:functions (total-cost) (toll ?a ?b))
        (:action start :parameters (?v - van) :effect (and (started ?v) (increase (total-cost) 1)))
        (:action drive :parameters (?v - van ?a ?b - shop) :precondition (and (at ?v ?a))
          :effect (and (not (at ?v ?a)) (at ?v ?b) (increase (total-cost) (toll ?a ?b))))
        (:action buy :parameters (?v - van ?s - shop ?i) :precondition (and (started ?v) (at ?v ?s) (sells ?s ?i))
          :effect (and (have ?i) (increase (total-cost) 1))))";
    let problem = format!(
        "(define (problem p) (:domain d) (:objects u v - van home a b c - shop x y z)
         (:init (at u home) (at v home) (sells a x) (sells c y) (sells a z)
           (= (toll home a) 1) (= (toll a home) 1) (= (toll home c) 9) (= (toll a b) 1) (= (toll b c) 1))
         (:goal (and (have x) (have y) (have z))) {metric})"
    );
    random::parse(domain, &problem)
}

#[test]
fn it_goes_by_costs_and_merges_trips() {
    let steps =
        "(start u) (drive u home a) (buy u a x) (drive u a home) (drive u home c) (buy u c y)
        (start v) (drive v home a) (buy v a z)";
    for (metric, best) in [
        ("", (6.0, 6)),
        ("(:metric minimize (total-cost))", (7.0, 7)),
    ] {
        let task = shopping(metric);
        let plan = Plan::parse(&Source::new("plan", steps), &task).unwrap();
        let better = improve(&task, &plan, &Options::default());
        assert_eq!(rank(&task, &better), best);
    }
}

#[test]
fn at_a_limit_or_without_a_valid_plan_nothing_changes() {
    let task = shopping("");
    let mut plan = solve(&task, Algorithm::Bfws, &Options::default())
        .unwrap()
        .plan;
    plan.actions.insert(0, plan.actions.last().unwrap().clone());
    assert!(replay(&task, &plan).is_err());
    assert_eq!(improve(&task, &plan, &Options::default()), plan);

    plan.actions.rotate_left(1);
    let options = Options {
        limits: Limits::default().with_time(std::time::Duration::ZERO),
        ..Options::default()
    };
    assert!(replay(&task, &plan).is_ok());
    assert_eq!(improve(&task, &plan, &options), plan);
}
