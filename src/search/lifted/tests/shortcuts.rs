//! The shortcuts for large tasks, forced on small ones by a patience of nothing.

use fastrand::Rng;

use super::{random_sketch, tasks};
use crate::search::effort::Effort;
use crate::search::lifted::{Circuit, Follower, Lifted, serialize};
use crate::search::{Novelty, Options, Record, Run, Status, goal_counter};
use crate::sketch::Sketch;
use crate::support::Source;
use crate::task::{Model, State, Task, random};

/// Each step of such a path is the first on it to make some tuple of at most `k` atoms true.
fn is_novel_throughout(task: &Task, path: &[State], k: usize) -> bool {
    let mut novelty = Novelty::new(k, task.instance());
    novelty.insert(&path[0]);
    path.len() == 2 || path[1..].iter().all(|state| novelty.insert(state))
}

#[test]
fn the_narrow_search_takes_only_paths_of_width_two_and_loses_no_task() {
    let mut narrowed = 0;
    let errands = (0..150)
        .map(Rng::with_seed)
        .map(|mut rng| (random::errand(&mut rng), rng));
    for (task, mut rng) in tasks(6, 600).chain(errands) {
        let sketch = if rng.bool() {
            goal_counter()
        } else {
            random_sketch(&mut rng, &task)
        };
        let (options, from) = (Options::default().impatient(), task.initial_state());
        let follower = Follower::new(&task, &sketch, &options).unwrap();
        let mut effort = Effort::of(&options);
        let quick = follower.with_shortcuts(&from, &mut effort);
        narrowed += effort.narrowed;
        let (states, mut start) = (task.states_along(&quick.plan), 0);
        for segment in &quick.segments {
            assert!(is_novel_throughout(
                &task,
                &states[start..=segment.end],
                segment.width
            ));
            assert!(segment.rule.is_some() || task.is_goal(&states[segment.end]));
            start = segment.end;
        }
        let run = follower.run(&from, &mut Effort::of(&options));
        if matches!(run.status, Status::Stuck(_)) {
            let walker = Lifted::new(&task, &from, &follower.circuit, &sketch.rules, &options);
            let exact: Run =
                serialize::walk(walker.unwrap(), &sketch.rules, 2..=2, &options, &mut effort);
            assert!(!exact.is_solved(), "{task:?}");
        }
    }
    assert!(narrowed > 30, "{narrowed}");
}

#[test]
fn the_schema_that_ended_the_last_search_changes_no_distance() {
    let mut deep = 0;
    let stacking = Source::new(
        "sketch",
        "n = n_count(c_primitive(on,0))
{} -> {n+}",
    );
    let sketch = Sketch::parse(&stacking).unwrap();
    for mut rng in (0..150).map(Rng::with_seed) {
        let task = random::errand(&mut rng);
        let options = Options {
            max_width: 1,
            retry_ties: false,
            record: Record::Tested,
            ..Options::default().impatient()
        };
        let circuit = Circuit::new(&sketch.features, task.instance()).unwrap();
        let walker = Lifted::new(
            &task,
            &task.initial_state(),
            &circuit,
            &sketch.rules,
            &options,
        );
        let (walker, effort) = (
            walker.unwrap().without_symmetry(),
            &mut Effort::of(&options),
        );
        let (run, mut start) = (
            serialize::walk(walker, &sketch.rules, 1..=1, &options, effort),
            0,
        );
        for (at, segment) in run.segments.iter().enumerate() {
            // No layer before the last may have lost a state that would have been novel.
            let (mut novelty, mut layer) = (
                Novelty::new(1, task.instance()),
                vec![run.subgoals[at].clone()],
            );
            novelty.insert(&layer[0]);
            for depth in 1..segment.end - start {
                let successors: Vec<State> =
                    layer.iter().flat_map(|it| task.successors(it)).collect();
                let tested = run.tested[at].iter().filter(|it| it.1 as usize == depth);
                layer = tested
                    .map(|it| it.0.clone())
                    .filter(|it| novelty.insert(it))
                    .collect();
                assert!(!successors.iter().any(|it| novelty.insert(it)));
                deep += usize::from(at > 0);
            }
            start = segment.end;
        }
    }
    assert!(deep > 20, "{deep}");
}
