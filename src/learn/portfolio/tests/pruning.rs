//! What pruning drops from a given sketch, and what it leaves.

use super::{grippers, with_setting};
use crate::learn::candidate::{Candidate, Requirements};
use crate::learn::pruning::Pruner;
use crate::learn::verify::{self, Terms};
use crate::learn::{Options, Width};
use crate::sketch::Sketch;
use crate::support::Source;
use crate::task::{Task, random};

/// The rules that are left of a sketch of width 1.
fn pruned(tasks: &[Task], max_states: usize, max_width: Width, text: &str) -> Vec<String> {
    let mut left = Vec::new();
    with_setting(tasks, max_states, |setting, options| {
        let options = &Options {
            max_width,
            ..options.clone()
        };
        let sketch = Sketch::parse(&Source::new("sketch", text)).unwrap();
        let exprs = sketch.features().iter().flat_map(|own| own.expr()).cloned();
        let (rules, needs) = (sketch.rules().to_vec(), Requirements::least(options, 1));
        let candidate = Candidate::of_exprs(exprs.collect(), rules, setting.vocabulary, needs);
        let mut own = verify::assess(setting, candidate, options)
            .unwrap()
            .0
            .unwrap();
        own.performance = verify::evaluate(setting, &own, Terms::USUAL, options).unwrap();
        Pruner::new(setting, options).prune(&mut own).unwrap();
        assert!(own.is_reliable() && own.is_pruned);
        let sketch = own.candidate.sketch;
        left.extend((0..sketch.rules().len()).map(|rule| sketch.rule_text(rule)));
    });
    left
}

const GRIPPER: &str = "
    todo = (count (?b ?r) (and (goal (in ?b ?r)) (not (in ?b ?r))))
    rooms = (count (?r) (room ?r))
    free = (count (?g) (free ?g))
    {todo>0} -> {todo-, rooms?, free?}
    {rooms>0} -> {rooms-, free?}
    {todo>0, free>0} -> {free-}";

#[test]
fn an_idle_feature_and_an_idle_condition_go_and_the_needed_rules_stay() {
    for max_states in [1, 20_000] {
        assert_eq!(
            pruned(&grippers(&[3]), max_states, Width::Exactly(1), GRIPPER),
            ["{unmet-in>0} ↦ {unmet-in↓, free?}", "{free>0} ↦ {free↓}"]
        );
    }
}

#[test]
fn one_rule_is_enough_where_the_narrow_search_never_fails_it_on_large_problems() {
    let rules = |max_states| pruned(&grippers(&[3]), max_states, Width::Auto, GRIPPER).len();
    assert_eq!((rules(1), rules(20_000)), (1, 2));
}

#[test]
fn a_rule_stays_where_relaxed_plans_mislead_and_goes_where_they_do_not() {
    // The short way breaks the only key, and the long one has other objects and atoms.
    let domain =
        "(define (domain d) (:constants roof) (:predicates (key) (ajar) (up ?x) (near ?x) (done))
        (:action force :precondition (key) :effect (and (ajar) (not (key))))
        (:action enter :precondition (and (ajar) (key)) :effect (done))
        (:action walk :effect (up roof))
        (:action climb :precondition (and (up roof) (ajar)) :effect (near roof))
        (:action drop :precondition (near roof) :effect (done)))";
    let problem = "(define (problem p) (:domain d) (:init (key)) (:goal (done)))";
    let sketch = "
        todo = (count :unmet-goals)
        up = (exists (?x) (up ?x))
        {todo>0} -> {todo-, up?}
        {!up} -> {up}";
    let left = |domain: &str| pruned(&[random::parse(domain, problem)], 1, Width::Auto, sketch);
    assert!(left(domain).iter().any(|own| own.contains("{up}")));
    let plain = left(&domain.replace("(not (key))", ""));
    assert!(plain.len() == 1 && !plain[0].contains("up"), "{plain:?}");
}
