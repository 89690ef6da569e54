//! Features and sketches against the reference values, and the published sketches as they are.

use std::collections::HashMap;
use std::sync::Arc;

use learn_sketch::features::{Definition, Evaluator, Expr, INFINITY};
use learn_sketch::pddl::Domain;
use learn_sketch::sketch::{Sketch, Termination};
use learn_sketch::support::Source;
use learn_sketch::task::{Model, Plan, Task, Vocabulary};
use serde_json::{Value, json};

use crate::common::shared;

fn read(path: &str) -> Source {
    Source::read(shared(path)).unwrap()
}

fn lines(path: &str) -> Vec<Value> {
    let source = read(path);
    let lines = source.text().lines();
    lines
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn sketch_for(path: &str, folder: &str) -> Sketch {
    let domain = Domain::parse(&read(&format!("{folder}/domain.pddl"))).unwrap();
    Sketch::parse_for(&read(path), &Vocabulary::of(&domain))
        .unwrap_or_else(|error| panic!("{error}"))
}

#[test]
#[ignore = "reads ../shared"]
fn features_and_their_formulas_have_dlplans_values() {
    let lines = lines("reference/features.jsonl");
    assert_eq!(lines.len(), 1508);
    let mut runs = HashMap::new();
    for line in &lines {
        let text = |key: &str| line[key].as_str().unwrap();
        let (task, states) = runs.entry(text("plan")).or_insert_with(|| {
            let domain = Arc::new(Domain::parse(&read(text("domain"))).unwrap());
            let task = Task::new(&domain, &read(text("problem"))).unwrap();
            let states = task.states_along(&Plan::parse(&read(text("plan")), &task).unwrap());
            (task, states)
        });
        let expr = Expr::parse(&Source::new("feature", text("feature"))).unwrap();
        assert_eq!(expr.to_string(), text("feature"));
        assert_eq!(line["complexity"], expr.complexity(), "{expr}");
        let vocabulary = task.instance().vocabulary();
        let shown = Source::new("formula", expr.to_formula(vocabulary).unwrap().to_string());
        for expr in [expr, Expr::parse_for(&shown, vocabulary).unwrap()] {
            let feature = [Definition::Expr(expr)];
            let evaluator = Evaluator::new(&feature, task.instance()).unwrap();
            let values = states.iter().map(|state| match evaluator.values(state)[0] {
                INFINITY => json!("inf"),
                value if feature[0].is_boolean() => json!(value == 1),
                value => json!(value),
            });
            assert_eq!(values.collect::<Value>(), line["values"], "{}", feature[0]);
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn published_sketches_fit_their_domains_and_terminate_as_recorded() {
    let lines = lines("reference/termination.jsonl");
    assert_eq!(lines.len(), 27);
    for line in lines {
        let path = line["sketch"].as_str().unwrap();
        let file = path.rsplit_once('/').unwrap().1;
        let domain = file.rsplit_once('-').unwrap().0;
        let sketch = sketch_for(path, &format!("benchmarks/icaps2022/{domain}"));
        for termination in [Termination::Sieve, Termination::Bounded] {
            let verdict = sketch.terminates(termination).unwrap();
            assert_eq!(line[termination.name()], verdict.is_terminating(), "{path}");
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn hand_written_sketches_load_unchanged_and_all_but_one_terminate() {
    let sketches = [
        ("barman", 2, 4),
        ("childsnack", 1, 6),
        ("driverlog", 1, 6),
        ("floortile", 2, 1),
        ("grid", 1, 4),
        ("schedule", 0, 4),
        ("tpp", 1, 3),
    ];
    for (domain, width, rules) in sketches {
        let folder = format!("benchmarks/kr2021/{domain}");
        let sketch = sketch_for(&format!("{folder}/sketch-w{width}.txt"), &folder);
        assert_eq!(sketch.rules().len(), rules, "{domain}");
        let verdict = sketch.terminates(Termination::Sieve).unwrap();
        assert_eq!(verdict.is_terminating(), domain != "childsnack", "{domain}");
    }
}
