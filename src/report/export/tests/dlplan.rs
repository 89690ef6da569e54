//! Asks the `dlplan` package for the values of features and the pairs that policies accept.

use std::process::Command;
use std::sync::Arc;

use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::domains;
use crate::features::{Evaluator, Grammar, random as features};
use crate::learn::{self, Training, Width};
use crate::pddl::Domain;
use crate::sketch::{Sketch, random};
use crate::support::Source;
use crate::task::{Atom, Instance, Model, State, Task};

/// A policy in DLPlan's syntax with some states of a problem, and what `sketch` makes of them.
fn case(policy: &str, sketch: &Sketch, instance: &Instance, states: &[State]) -> Json {
    let vocabulary = &instance.vocabulary;
    let evaluator = Evaluator::new(&sketch.features, instance).unwrap();
    let values: Vec<_> = states.iter().map(|state| evaluator.values(state)).collect();
    let accepted = |before: &Vec<_>| -> Vec<bool> {
        let accepts = |after: &Vec<_>| sketch.accepting_rule(before, after).is_some();
        values.iter().map(accepts).collect()
    };
    let atom = |&atom: &Atom| {
        json!([
            instance.predicate(atom),
            Vec::from_iter(instance.objects_of(atom))
        ])
    };
    let symbols = vocabulary.symbols.iter();
    json!({
        "policy": policy,
        "features": Vec::from_iter(sketch.features.iter().map(ToString::to_string)),
        "symbols": Vec::from_iter(symbols.map(|(name, symbol)| (name, symbol.arity))),
        "constants": vocabulary.constants,
        "objects": instance.objects,
        "fixed": instance.fixed,
        "states": Json::from_iter(states.iter().map(|state| Json::from_iter(state.atoms().iter().map(atom)))),
        "values": values,
        "accepted": Vec::from_iter(values.iter().map(accepted)),
    })
}

fn random_case(rng: &mut Rng, policy: &str, sketch: &Sketch) -> Json {
    let objects = rng.usize(1..6);
    let instance = features::instance(rng, objects);
    let states: Vec<State> = (0..8).map(|_| features::state(rng, &instance)).collect();
    case(policy, sketch, &instance, &states)
}

fn assert_dlplan_agrees(cases: Vec<Json>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Json::from(cases).to_string()).unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tools/dlplan_agrees.py");
    let status = Command::new("python3")
        .arg(script)
        .arg(file.path())
        .status();
    assert!(status.unwrap().success());
}

#[test]
#[ignore = "needs the Python package dlplan"]
fn exported_sketches_accept_the_same_pairs() {
    let mut rng = Rng::with_seed(11);
    let cases = (0..1500).filter_map(|_| {
        let sketch = random::sketch(&mut rng, &features::vocabulary());
        Some(random_case(&mut rng, &sketch.to_dlplan().ok()?, &sketch))
    });
    assert_dlplan_agrees(cases.collect());
}

#[test]
#[ignore = "needs the Python package dlplan"]
fn imported_policies_accept_the_same_pairs() {
    let conditions = ["c_b_pos b", "c_b_neg b", "c_n_gt n", "c_n_eq n"];
    let effects = [
        "e_b_pos b",
        "e_b_neg b",
        "e_b_bot b",
        "e_n_inc n",
        "e_n_dec n",
        "e_n_bot n",
        "e_n_inc_bot n",
        "e_n_dec_bot n",
        "e_n_gt n",
        "e_n_eq n",
    ];
    let (mut rng, mut cases) = (Rng::with_seed(12), Vec::new());
    for _ in 0..1000 {
        let mut some = |parts: &[&str], most: usize| -> String {
            let count = rng.usize(..=most);
            (0..count)
                .map(|_| format!("(:{})", parts[rng.usize(..parts.len())]))
                .collect()
        };
        let policy = format!(
            "(:policy (:booleans (b \"b_nullary(busy)\")) \
             (:numericals (n \"n_count(c_primitive(held,0))\")) \
             (:rule (:conditions {}) (:effects {})))",
            some(&conditions, 2),
            some(&effects, 3)
        );
        match Sketch::parse(&Source::new("policy", &policy)) {
            Ok(sketch) => cases.push(random_case(&mut rng, &policy, &sketch)),
            Err(error) => assert!(error.cause().contains("stay positive"), "{error}"),
        }
    }
    assert_dlplan_agrees(cases);
}

#[test]
#[ignore = "needs the Python package dlplan"]
fn learned_and_built_in_sketches_accept_the_same_pairs() {
    let (mut rng, mut cases) = (Rng::with_seed(13), Vec::new());
    for built_in in domains::all() {
        let domain = Arc::new(Domain::parse(&built_in.domain()).unwrap());
        let load = |source: &Source| Task::new(&domain, source).unwrap();
        let tasks: Vec<Task> = built_in.train().iter().map(load).collect();
        let names = built_in.sketch_names().into_iter();
        let mut sketches: Vec<Sketch> = names.filter_map(|name| built_in.sketch(name)).collect();
        sketches.retain(|sketch| sketch.to_dlplan().is_ok());
        if ["delivery", "gripper", "spanner"].contains(&built_in.name) {
            let options = learn::Options {
                max_width: Width::Exactly(built_in.width),
                grammar: Grammar::named("dlplan").unwrap(),
                ..learn::Options::default()
            };
            let training: Vec<_> = tasks.iter().map(|task| Training::Model(task)).collect();
            let outcome = learn::learn(&training, &options, &mut |_| {}).unwrap();
            sketches.push(outcome.sketch.unwrap());
        }
        let task = tasks.last().unwrap();
        let step = |state: &State| rng.choice(task.successors(state));
        let walk = std::iter::successors(Some(task.initial_state()), step);
        let states: Vec<State> = walk.take(60).collect();
        for sketch in &sketches {
            cases.push(case(
                &sketch.to_dlplan().unwrap(),
                sketch,
                task.instance(),
                &states,
            ));
        }
    }
    assert_dlplan_agrees(cases);
}
