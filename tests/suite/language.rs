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

#[test]
#[ignore = "reads ../shared"]
fn features_have_dlplans_complexity_and_values() {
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
        let feature = [Definition::Expr(expr)];
        let evaluator = Evaluator::new(&feature, task.instance()).unwrap();
        let values = states.iter().map(|state| match evaluator.values(state)[0] {
            INFINITY => json!("inf"),
            value if feature[0].is_boolean() => json!(value == 1),
            value => json!(value),
        });
        assert_eq!(values.collect::<Value>(), line["values"], "{line}");
    }
}

#[test]
#[ignore = "reads ../shared"]
fn published_sketches_fit_their_domains_and_terminate_as_recorded() {
    let lines = lines("reference/termination.jsonl");
    assert!(lines.len() >= 27 + 7);
    for line in lines {
        let path = line["sketch"].as_str().unwrap();
        let (folder, file) = path.rsplit_once('/').unwrap();
        let folder = match folder.strip_suffix("sketches") {
            Some(set) => format!("{set}{}", file.rsplit_once('-').unwrap().0),
            None if folder.starts_with("reference") => "benchmarks/icaps2022/delivery".to_owned(),
            None => folder.to_owned(),
        };
        let domain = Domain::parse(&read(&format!("{folder}/domain.pddl"))).unwrap();
        let sketch = Sketch::parse_for(&read(path), &Vocabulary::of(&domain))
            .unwrap_or_else(|error| panic!("{error}"));
        for termination in [Termination::Sieve, Termination::Bounded] {
            let verdict = sketch.terminates(termination).unwrap();
            assert_eq!(line[termination.name()], verdict.is_terminating(), "{path}");
        }
    }
}
