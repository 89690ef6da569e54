//! The IPC domains of the corpus, against what Mimir and Fast Downward say of them.

use std::path::PathBuf;
use std::sync::Arc;

use learn_sketch::pddl::{Domain, Problem};
use learn_sketch::support::Source;
use learn_sketch::task::{Model, Plan, Task, replay};
use serde_json::Value;

use crate::common::shared;

/// Each reference line with its folder and its task.
fn corpus() -> Vec<(Value, PathBuf, Task)> {
    let lines = Source::read(shared("reference/pddl-corpus.jsonl")).unwrap();
    let entries = lines.text().lines().map(|line| {
        let expected: Value = serde_json::from_str(line).unwrap();
        let name = expected["name"].as_str().unwrap();
        let folder = PathBuf::from(shared("benchmarks/pddl-corpus")).join(name);
        let task = Source::read(folder.join("domain.pddl"))
            .and_then(|source| Domain::parse(&source))
            .and_then(|domain| {
                Task::new(
                    &Arc::new(domain),
                    &Source::read(folder.join("problem.pddl"))?,
                )
            })
            .unwrap_or_else(|error| panic!("{error}"));
        (expected, folder, task)
    });
    entries.collect()
}

fn with_plans() -> Vec<(Value, Plan, Task)> {
    let solved = (corpus().into_iter()).filter(|(expected, ..)| !expected["plan_length"].is_null());
    let plans: Vec<_> = solved
        .map(|(expected, folder, task)| {
            let plan = Plan::parse(&Source::read(folder.join("plan")).unwrap(), &task).unwrap();
            (expected, plan, task)
        })
        .collect();
    assert_eq!(plans.len(), 40);
    plans
}

#[test]
#[ignore = "reads ../shared"]
fn every_domain_loads_with_the_known_applicable_actions() {
    let corpus = corpus();
    assert_eq!(corpus.len(), 42);
    for (expected, _, task) in corpus {
        let applicable = task.applicable(&task.initial_state()).len();
        if let Some(known) = expected["applicable_in_initial_state"].as_u64() {
            assert_eq!(applicable as u64, known, "{expected}");
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn every_plan_replays_at_its_cost_and_follows_the_transitions() {
    for (expected, plan, task) in with_plans() {
        assert_eq!(expected["plan_length"], plan.actions().len(), "{expected}");
        let cost = replay(&task, &plan).map(|replay| replay.cost);
        assert_eq!(
            cost,
            Ok(expected["plan_cost"].as_f64().unwrap()),
            "{expected}"
        );
        let states = task.states_along(&plan);
        for (state, action) in states.iter().zip(plan.actions()) {
            assert!(task.applicable(state).contains(action), "{expected}");
        }
        assert!(task.is_goal(states.last().unwrap()), "{expected}");
    }
}

#[test]
#[ignore = "reads ../shared"]
fn a_plan_cut_short_is_refused_with_a_false_goal_condition() {
    for (expected, plan, task) in with_plans() {
        let (_, short) = plan.actions().split_last().unwrap();
        let invalid = replay(&task, &short.iter().cloned().collect()).unwrap_err();
        assert_eq!(invalid.step, plan.actions().len(), "{expected}");
        assert!(invalid.cause.contains("the goal condition ("), "{invalid}");
    }
}

#[test]
#[ignore = "reads ../shared"]
fn a_wrong_step_is_refused_with_its_number_and_a_false_precondition() {
    let mut refused = 0;
    for (expected, plan, task) in with_plans() {
        let steps = plan.actions();
        for (index, state) in task.states_along(&plan).iter().enumerate().take(10) {
            let applicable = task.applicable(state);
            let Some(wrong) = steps.iter().find(|step| !applicable.contains(step)) else {
                continue;
            };
            let plan = steps[..index].iter().chain([wrong]).cloned().collect();
            let invalid = replay(&task, &plan).unwrap_err();
            let start = format!(
                "step {}, {}: the precondition (",
                index + 1,
                task.action_name(wrong)
            );
            assert!(invalid.cause.starts_with(&start), "{expected}: {invalid}");
            refused += 1;
        }
    }
    assert!(refused > 300, "{refused}");
}

#[test]
#[ignore = "reads ../shared"]
fn every_benchmark_problem_is_read() {
    let entries = |folder: PathBuf| {
        let entries = folder.read_dir().into_iter().flatten();
        entries.map(|entry| entry.unwrap().path())
    };
    let mut count = 0;
    for folder in entries(shared("benchmarks").into()).flat_map(entries) {
        let Ok(domain) = Source::read(folder.join("domain.pddl")) else {
            continue;
        };
        let domain = Domain::parse(&domain).unwrap_or_else(|error| panic!("{error}"));
        for file in ["train", "test"]
            .into_iter()
            .flat_map(|part| entries(folder.join(part)))
        {
            let problem = Source::read(file).and_then(|source| Problem::parse(&source, &domain));
            problem.unwrap_or_else(|error| panic!("{error}"));
            count += 1;
        }
    }
    assert!(count > 1000, "{count}");
}
