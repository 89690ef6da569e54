use std::path::Path;
use std::sync::Arc;

use super::{BuiltIn, all, find};
use crate::analysis::{CheckOptions, Explored, check};
use crate::pddl::Domain;
use crate::search::{Options, siw_r};
use crate::support::{Limits, Source};
use crate::task::{Plan, Task, replay};

fn task(domain: &BuiltIn, problem: &Source) -> Task {
    let task = Task::new(&Arc::new(Domain::parse(&domain.domain()).unwrap()), problem).unwrap();
    assert_eq!(task.warnings(), [""; 0]);
    task
}

#[test]
fn each_training_problem_has_a_plan_that_replays() {
    for domain in all() {
        assert_eq!(
            domain.plans().len(),
            domain.train().len(),
            "{}",
            domain.name
        );
        for (problem, plan) in domain.train().iter().zip(domain.plans()) {
            assert_eq!(
                Path::new(problem.name()).file_stem(),
                Path::new(plan.name()).file_stem()
            );
            let task = task(domain, problem);
            assert!(
                replay(&task, &Plan::parse(&plan, &task).unwrap()).is_ok(),
                "{}",
                plan.name()
            );
        }
    }
}

#[test]
fn generated_problems_are_solvable_and_not_yet_solved() {
    for domain in all() {
        for (size, seed) in (1..=2).flat_map(|size| (0..8).map(move |seed| (size, seed))) {
            let task = task(domain, &domain.generate(size, seed));
            let problem = Explored::new(domain.name, &task, 10_000, &Limits::default()).unwrap();
            assert!(
                problem.optimal_length() > Some(0),
                "{} {size} {seed}",
                domain.name
            );
        }
    }
}

#[test]
fn each_hand_written_sketch_has_the_width_that_it_states() {
    for domain in all() {
        let mut tasks: Vec<Task> = domain
            .train()
            .iter()
            .map(|problem| task(domain, problem))
            .collect();
        tasks.retain(|task| Explored::new(domain.name, task, 1_000, &Limits::default()).is_ok());
        let problems: Vec<_> = tasks.iter().map(|task| (domain.name, task as _)).collect();
        let held_out = task(domain, &domain.held_out(0)[0]);
        assert!(!domain.sketch_names().is_empty());
        for name in domain.sketch_names() {
            let sketch = domain.sketch(name).unwrap();
            let Some(max_width) = sketch.width else {
                continue;
            };
            let found = check(&sketch, &problems, &CheckOptions::default()).unwrap();
            assert_eq!(found.width(), Some(max_width), "{} {name}", domain.name);
            let options = Options {
                max_width,
                ..Options::default()
            };
            assert!(
                siw_r(&held_out, &sketch, &options).unwrap().is_solved(),
                "{} {name}",
                domain.name
            );
        }
    }
}

#[test]
fn each_training_problem_is_what_its_first_line_generates() {
    for domain in all() {
        assert!(domain.train().len() >= 5, "{}", domain.name);
        for problem in domain.train() {
            let command = problem.text().lines().next().unwrap();
            let number = |flag| {
                let mut words = command.split(' ').skip_while(|&word| word != flag);
                words.nth(1).map(|word| word.parse::<usize>().unwrap())
            };
            let (size, seed) = (number("--size").unwrap(), number("--seed").unwrap());
            let again = domain.generate_with(size, number("--items"), seed as u64);
            assert_eq!(again.unwrap().text(), problem.text());
            assert!(domain.held_out.iter().all(|&held| held as usize > size));
        }
    }
}

#[test]
fn a_size_out_of_range_is_refused_with_the_range() {
    let delivery = find("delivery").unwrap();
    for size in [0, 1, 301, usize::MAX] {
        let error = delivery.generate_with(size, None, 0).unwrap_err();
        assert!(error.to_string().contains("from 2 to 300"), "{error}");
    }
    assert!(
        find("gripper")
            .unwrap()
            .generate_with(3, Some(2), 0)
            .is_err()
    );
}
