//! The fallback against BFWS alone, which is held to breadth-first search.

use std::time::Duration;

use fastrand::Rng;

use crate::features::Evaluator;
use crate::search::effort::Effort;
use crate::search::lifted::tests::random_sketch;
use crate::search::{Algorithm, Options, Status, goal_counter, solve};
use crate::sketch::Sketch;
use crate::support::Source;
use crate::task::{Model, random};

#[test]
fn it_solves_what_has_a_plan_and_says_which_steps_are_the_sketchs() {
    let (mut rng, mut met) = (Rng::with_seed(1), [0; 4]);
    for case in 0..450 {
        let task = [random::strips, random::adl, random::errand][case % 3](&mut rng);
        let sketch = random_sketch(&mut rng, &task);
        let options = Options {
            max_width: rng.usize(..3),
            max_generated: Some(5000),
            ..Options::default()
        };
        let all = [
            Algorithm::SiwR(&sketch),
            Algorithm::Bfws,
            Algorithm::SiwRWithFallback(&sketch),
        ];
        let runs = all.map(|algorithm| solve(&task, algorithm, &options).unwrap());
        if runs
            .iter()
            .any(|run| matches!(run.status, Status::Limit(_)))
        {
            continue;
        }
        let [alone, complete, both] = runs;
        assert_eq!(both.is_solved(), complete.is_solved());
        assert!(!alone.is_solved() || (both.plan == alone.plan && both.fallback_steps() == 0));
        assert!(alone.is_solved() || !both.is_solved() || both.fallback_steps() > 0);
        let evaluator = Evaluator::new(&sketch.features, task.instance()).unwrap();
        let (states, mut before) = (task.states_along(&both.plan), &both.initial_values);
        for segment in &both.segments {
            assert_eq!(segment.values, evaluator.values(&states[segment.end]));
            let rule = sketch.accepting_rule(before, &segment.values);
            assert_eq!(segment.rule, rule.filter(|_| !segment.by_fallback));
            before = &segment.values;
        }
        let (own, all) = (both.fallback_steps(), both.plan.actions().len());
        met[match both.is_solved() {
            false => 0,
            true => 1 + usize::from(own > 0) + usize::from(own > 0 && own < all),
        }] += 1;
    }
    assert!(met.iter().all(|&count| count > 3), "{met:?}");
}

/// Who took each segment, where `fire` is a goal that can be met in a way that ruins another.
fn takers(sketch: &Sketch, goal: &str) -> Vec<bool> {
    let domain = "(define (domain d) (:predicates (a) (b) (c) (key) (match) (fire) (wood) (hut))
        (:action get-a :effect (a))
        (:action get-key :effect (key))
        (:action get-b :precondition (key) :effect (b))
        (:action get-c :precondition (b) :effect (c))
        (:action burn :precondition (wood) :effect (and (fire) (not (wood))))
        (:action find :effect (match))
        (:action strike :precondition (match) :effect (fire))
        (:action build :precondition (and (wood) (fire)) :effect (hut)))";
    let problem = format!("(define (problem p) (:domain d) (:init (wood)) (:goal (and {goal})))");
    let options = Options {
        max_width: 0,
        ..Options::default()
    };
    let task = random::parse(domain, &problem);
    let run = solve(&task, Algorithm::SiwRWithFallback(sketch), &options).unwrap();
    assert!(run.is_solved());
    run.segments
        .iter()
        .map(|segment| segment.by_fallback)
        .collect()
}

#[test]
fn the_sketch_takes_over_again_and_a_dead_end_is_undone() {
    assert_eq!(takers(&goal_counter(), "(a) (b) (c)"), [false, true, false]);
    assert_eq!(takers(&goal_counter(), "(a) (fire) (hut)"), [false, true]);
    let useless = Sketch::parse(&Source::new("s", "g = n_goals\n{g=0} -> {g+}")).unwrap();
    assert_eq!(takers(&useless, "(hut)"), [true]);
}

#[test]
fn a_subproblem_that_is_out_of_time_is_given_up_and_the_run_is_not() {
    let options = Options::default();
    let mut effort = Effort::of(&options);
    let search = |effort: &mut Effort| (0..5000).try_for_each(|_| effort.generate());
    effort.time_allowance = Some(Duration::from_secs(3600));
    assert_eq!(effort.within_allowance(search), Ok(Some(())));
    effort.time_allowance = Some(Duration::ZERO);
    assert_eq!(effort.within_allowance(search), Ok(None));
    assert!(effort.allowance < 5000);
    assert_eq!(search(&mut effort), Ok(()));
}
