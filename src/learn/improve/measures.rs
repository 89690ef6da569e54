//! The simple measures that the local search may add to a sketch.

use std::cmp::Ordering;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::moves::Measure;
use crate::features::expr::Sort;
use crate::features::{Definition, Evaluator, Expr};
use crate::learn::judge::Judge;
use crate::learn::options::Options;
use crate::learn::steering::FIRST_PROBLEMS;
use crate::learn::{plans, training};
use crate::task::{Model, Task};

/// Measures are told apart on random walks of this length, one in each of the problems.
const WALK: usize = 100;

/// Each measure in each direction that terminates.
pub fn all(judge: &Judge, options: &Options) -> Vec<Measure> {
    if !options.grammar.from_plans || judge.panel.is_empty() {
        return Vec::new();
    }
    let instances = Vec::from_iter(judge.panel.iter().map(|own| own.task.instance()));
    let mut measures = plans::goal_features(&instances, options.grammar.counts_goals());
    measures.retain(|own| options.allows(own));
    let step = judge.panel.len().div_ceil(FIRST_PROBLEMS);
    let tasks = Vec::from_iter(judge.panel.iter().rev().step_by(step).map(|own| own.task));
    let mut all = Vec::new();
    for feature in distinct(measures, &tasks, options) {
        let directions = 1 + usize::from(feature.op.sort() == Sort::Boolean);
        all.extend((0..directions).map(|own| (feature.clone(), own == 1)));
    }
    all
}

/// The first of the measures that rise and fall alike on random walks, without those that never move.
fn distinct(measures: Vec<Expr>, tasks: &[&Task], options: &Options) -> Vec<Expr> {
    let definitions = Vec::from_iter(measures.iter().cloned().map(Definition::Expr));
    let (mut rng, mut moves) = (
        Rng::with_seed(options.seed),
        vec![Vec::new(); measures.len()],
    );
    for &task in tasks {
        let evaluator = Evaluator::new(&definitions, task.instance());
        let evaluator = evaluator
            .expect("they are from this vocabulary")
            .within(&options.limits);
        let walk = training::wander(task, Some(task), WALK, &mut rng, &options.limits);
        for pair in Vec::from_iter(walk.iter().map(|state| evaluator.values(state))).windows(2) {
            for (place, own) in moves.iter_mut().enumerate() {
                own.push(pair[0][place].cmp(&pair[1][place]));
            }
        }
    }
    let mut seen = FxHashSet::default();
    let is_new = |(_, own): &(Expr, Vec<Ordering>)| {
        own.iter().any(|step| step.is_ne()) && seen.insert(own.clone())
    };
    measures
        .into_iter()
        .zip(moves)
        .filter(is_new)
        .map(|own| own.0)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Source;
    use crate::task::random;

    #[test]
    fn measures_that_move_alike_or_never_are_tried_once_or_not_at_all() {
        let domain = "(define (domain d) (:predicates (on ?x) (off ?x) (at ?x))
            (:action up :parameters (?x) :precondition (off ?x) :effect (and (on ?x) (not (off ?x))))
            (:action down :parameters (?x) :precondition (on ?x) :effect (and (off ?x) (not (on ?x)))))";
        let problem = "(define (problem p) (:domain d) (:objects a b) (:init (off a) (off b)) (:goal (on a)))";
        let measures = ["(on ?x)", "(not (off ?x))", "(at ?x)", "(off ?x)"].map(|own| {
            Expr::parse(&Source::new("measure", format!("(count (?x) {own})"))).unwrap()
        });
        let task = random::parse(domain, problem);
        let kept = distinct(measures.to_vec(), &[&task], &Options::default());
        assert_eq!(kept, [measures[0].clone(), measures[3].clone()]);
    }
}
