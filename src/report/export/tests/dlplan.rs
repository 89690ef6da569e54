//! Asks the `dlplan` package for the values of features and the pairs that policies accept.

use std::process::Command;

use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::features::{Evaluator, random as features};
use crate::sketch::{Sketch, random};
use crate::support::Source;
use crate::task::{Atom, Instance, State};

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
