//! The library does the job as the command does, from folders of any layout and from text.

use learn_sketch::job::{AttemptStatus, Error};
use learn_sketch::{Benchmark, Input, Learner, SolveOptions, Solver, Source};
use serde_json::Value;

use crate::common::{Scratch, repository, run};

fn without_times(mut json: Value) -> Value {
    match &mut json {
        Value::Object(fields) => {
            fields.retain(|key, _| !key.ends_with("seconds") && key != "history");
            for field in fields.values_mut() {
                *field = without_times(field.take());
            }
        }
        Value::Array(items) => *items = items.drain(..).map(without_times).collect(),
        _ => {}
    }
    json
}

#[test]
fn results_serialise_to_the_json_of_the_command() {
    let folder = repository("docs/examples/garden");
    let garden = Benchmark::open(&folder).unwrap();
    let set = garden.training_set(&[], &[]).unwrap();
    let mut learner = Learner::new(&garden);
    learner.stress = false;
    let mut learned = learner.learn(&set, |_| {}).unwrap();
    let solver = Solver::new(&garden, learned.sketch(), SolveOptions::default()).unwrap();
    learned.validation = Some(solver.validate(&garden.tests(&[], 0).unwrap()));

    let printed = run(&[
        "--domain",
        &folder,
        "--no-stress",
        "--test-time-limit",
        "600",
        "--json",
    ]);
    assert_eq!(
        without_times(serde_json::to_value(&learned).unwrap()),
        without_times(printed.exits(0).json())
    );
}

#[test]
fn text_serves_wherever_a_file_does() {
    let scratch = Scratch::garden();
    let text = |name: &str| Source::new(name, scratch.read(name));
    let garden = Benchmark::parse(text("domain.pddl")).unwrap();
    let error = garden.training_set(&[], &[]).unwrap_err();
    assert!(matches!(error, Error::NoTrainingProblems));

    let problems = [
        text("train/pot.pddl").into(),
        Input::Path(scratch.path("test")),
    ];
    let plans = [text("plans/pot.plan"), Source::new("other.plan", "")].map(Input::Text);
    let set = garden.training_set(&problems, &plans).unwrap();
    assert_eq!(set.problems().len(), 3);
    assert!(matches!(set.warnings(), [only] if only.starts_with("other.plan: ")));

    let sketch = garden.sketch(&text("by-hand.sketch").into()).unwrap();
    let solver = Solver::new(&garden, Some(&sketch), SolveOptions::default()).unwrap();
    let tests = [Source::new("bad", "(define"), text("train/bed.pddl")].map(Input::Text);
    let attempts = solver.validate(&tests).attempts;
    assert_eq!(attempts[0].status, AttemptStatus::Error);
    assert_eq!(attempts[1].status, AttemptStatus::Solved);
}

#[test]
fn a_folder_without_train_trains_on_the_problems_beside_the_domain() {
    let nested = Scratch::garden();
    let flat = Scratch::new();
    flat.write("domain.pddl", nested.read("domain.pddl"));
    flat.learn("--domain .")
        .exits(2)
        .complains("there are no training problems");

    let flat = flat.with_copy("docs/examples/garden/train", ".");
    let learn = |scratch: &Scratch| scratch.learn("--domain . --no-test --json").exits(0);
    assert_eq!(
        without_times(learn(&flat).json()),
        without_times(learn(&nested).json())
    );
    // The folder's plans are for those problems, however they are named.
    flat.write("plans/pot.plan", "(nothing)");
    for line in ["--domain .", "--domain . --train pot.pddl"] {
        flat.run_line(line).exits(2).complains("pot.plan");
    }
    // With train/, a problem beside the domain is not trained on.
    nested.write("stray.pddl", "(define (problem");
    learn(&nested);
}

#[test]
fn an_extension_that_promises_another_format_gets_a_warning() {
    let garden = Scratch::garden();
    for command in [
        "--domain . --no-test --no-stress",
        "export --sketch by-hand.sketch",
    ] {
        garden
            .run_line(&format!("{command} --out s.PDF"))
            .exits(0)
            .complains("warning: s.PDF: a sketch is not written as .pdf");
        assert!(garden.read("s.PDF").starts_with("sketch "));
        for name in ["s", "s.sketch", "s.txt", "s.tex"] {
            let ran = garden.run_line(&format!("{command} --out {name}"));
            assert_eq!(ran.exits(0).stderr, "");
        }
    }
}
