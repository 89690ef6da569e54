//! The fast search against the definitions and its plain twin, on random small tasks.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::{Circuit, Effort, Lifted, iw, serialize, siw_r};
use crate::features::{Definition, Evaluator, Feature, Value};
use crate::search::{Novelty, Options, Record, Run, Status, plain, shorten};
use crate::sketch::{Condition, Effect, Rule, Sketch};
use crate::support::{Limit, Limits};
use crate::task::{Atom, Instance, Model, Plan, State, Task, random, replay};

fn tasks(seed: u64, count: usize) -> impl Iterator<Item = (Task, Rng)> {
    let mut rng = Rng::with_seed(seed);
    let tasks = (0..count).map(move |case| {
        let task = if case % 3 == 0 {
            random::adl
        } else {
            random::strips
        };
        (task(&mut rng), rng.fork())
    });
    tasks.filter(|(task, _)| !task.is_goal(&task.initial_state()))
}

fn tuples(atoms: &[Atom], k: usize) -> Vec<Vec<Atom>> {
    let mut tuples = vec![Vec::new()];
    for &atom in atoms {
        let longer: Vec<_> = tuples
            .iter()
            .filter(|tuple| tuple.len() < k)
            .map(|tuple| [tuple, &[atom][..]].concat())
            .collect();
        tuples.extend(longer);
    }
    tuples
}

/// The length of an admissible chain of tuples of at most `k` atoms for the nearest targets
/// (Def. 1), where one step is width 0. `None` also if the search for it grows too large.
fn admissible_length(task: &Task, k: usize, is_target: impl Fn(&State) -> bool) -> Option<usize> {
    let root = task.initial_state();
    let mut seen: BTreeSet<Vec<Atom>> = tuples(root.atoms(), k).into_iter().collect();
    let mut reached = BTreeSet::from([root.clone()]);
    let mut layer = vec![root];
    // For each tuple that ends a chain, the ends of its optimal plans, by place in the layer.
    let mut chains = BTreeSet::from([vec![0]]);
    for depth in 1.. {
        let successors: Vec<Vec<State>> =
            layer.iter().map(|state| task.successors(state)).collect();
        layer = successors.concat();
        layer.retain(|state| reached.insert(state.clone()));
        if layer.is_empty() || reached.len() > 250 {
            break;
        }
        let mut ends: BTreeMap<Vec<Atom>, Vec<usize>> = BTreeMap::new();
        for (place, state) in layer.iter().enumerate() {
            for tuple in tuples(state.atoms(), k)
                .into_iter()
                .filter(|tuple| !seen.contains(tuple))
            {
                ends.entry(tuple).or_default().push(place);
            }
        }
        seen.extend(ends.keys().cloned());
        let extends = |from: &[usize], to: &[usize]| {
            from.iter()
                .all(|&from| to.iter().any(|&to| successors[from].contains(&layer[to])))
        };
        chains = ends
            .into_values()
            .filter(|to| chains.iter().any(|from| extends(from, to)))
            .collect();
        let targets: Vec<bool> = layer.iter().map(&is_target).collect();
        if targets.contains(&true) {
            let admissible = chains
                .iter()
                .any(|ends| ends.iter().all(|&end| targets[end]));
            return (depth == 1 || admissible).then_some(depth);
        }
    }
    None
}

fn first_segment(task: &Task, sketch: &Sketch, k: usize, seed: u64) -> Run {
    let options = Options {
        seed,
        max_segments: Some(1),
        record: Record::Tested,
        ..Options::default()
    };
    let circuit = Circuit::new(&sketch.features, task.instance()).unwrap();
    let walker = Lifted::new(
        task,
        &task.initial_state(),
        &circuit,
        &sketch.rules,
        &options,
    );
    serialize::walk(
        walker.unwrap(),
        &sketch.rules,
        k..=k,
        &options,
        &mut Effort::of(&options),
    )
}

fn random_sketch(rng: &mut Rng, task: &Task) -> Sketch {
    let vocabulary = task.instance().vocabulary();
    let features = [2, 2, 3]
        .map(|depth| Definition::Expr(crate::features::random::feature(rng, vocabulary, depth)));
    let rule = |_| {
        let mut effects = [(); 3].map(|()| {
            rng.choice([Effect::Any, Effect::Any, Effect::Unchanged])
                .unwrap()
        });
        effects[rng.usize(..3)] = rng.choice([Effect::Falls, Effect::Rises]).unwrap();
        let conditions = [(); 3].map(|()| {
            if rng.u8(..8) == 0 {
                Condition::Positive
            } else {
                Condition::Any
            }
        });
        Rule {
            conditions: conditions.into(),
            effects: effects.into(),
        }
    };
    Sketch::new(features.into(), (0..3).map(rule).collect())
}

#[test]
fn width_at_most_k_gives_a_shortest_plan() {
    let mut met = [0; 4];
    for (task, mut rng) in tasks(1, 2500) {
        let length = |k| Some((k, admissible_length(&task, k, |state| task.is_goal(state))?));
        let Some((width, length)) = (0..=3).find_map(length) else {
            continue;
        };
        met[width] += 1;
        for (k, seed) in [(width, 0), (width, rng.u64(1..)), (width + 1, 0)] {
            let options = Options {
                seed,
                ..Options::default()
            };
            let (fast, plain) = (
                iw(&task, k, &options).unwrap(),
                plain::iw(&task, k, &options),
            );
            assert!(fast.is_solved() && plain.is_solved(), "k = {k}: {task:?}");
            assert_eq!(
                (fast.plan.actions.len(), plain.plan.len() - 1),
                (length, length)
            );
        }
    }
    assert!(
        met[0] > 100 && met[1] > 40 && met[2] > 40 && met[3] > 10,
        "{met:?}"
    );
}

#[test]
fn width_at_most_k_gives_a_nearest_subgoal() {
    let mut deep = 0;
    for (task, mut rng) in tasks(2, 2000) {
        let (sketch, root) = (random_sketch(&mut rng, &task), task.initial_state());
        let evaluator = Evaluator::new(&sketch.features, task.instance()).unwrap();
        let before = evaluator.values(&root);
        let is_target = |state: &State| {
            task.is_goal(state)
                || sketch
                    .accepting_rule(&before, &evaluator.values(state))
                    .is_some()
        };
        for k in 0..=2 {
            let run = first_segment(&task, &sketch, k, rng.u64(..2));
            assert!(!run.tested[0].iter().any(|(state, _)| is_target(state)));
            assert!(run.subgoals[1..].iter().all(is_target));
            if let Some(length) = admissible_length(&task, k, is_target) {
                assert_eq!(run.plan.actions.len(), length, "k = {k}: {task:?}");
                deep += usize::from(length > 1);
            }
        }
    }
    assert!(deep > 60, "{deep}");
}

/// Being a procedure, it keeps the search from taking objects as interchangeable.
#[derive(Debug)]
struct Size;

impl Feature for Size {
    fn description(&self) -> String {
        "the number of true atoms".into()
    }

    fn is_boolean(&self) -> bool {
        false
    }

    fn value(&self, _: &Instance, state: &State) -> Value {
        state.atoms().len() as Value
    }
}

/// What is novel depends on the order of successors, so the plain table judges the fast order.
#[test]
fn the_fast_search_keeps_what_the_plain_one_would_in_the_same_order() {
    let sketch = Sketch::new(vec![Definition::Procedure(Arc::new(Size))], Vec::new());
    let mut deep = 0;
    for (task, mut rng) in tasks(3, 1200) {
        let (k, root) = (rng.usize(..4), task.initial_state());
        let run = first_segment(&task, &sketch, k, rng.u64(..2));
        let Some(tested) = run.tested.first().filter(|tested| tested.len() < 300) else {
            continue;
        };
        let mut novelty = Novelty::new(k);
        novelty.insert(&root);
        let mut layer = vec![root.clone()];
        for depth in 1..if run.is_solved() {
            run.plan.actions.len() as u32
        } else {
            u32::MAX
        } {
            let mut successors: BTreeSet<State> = layer
                .iter()
                .flat_map(|state| task.successors(state))
                .collect();
            successors.remove(&root);
            layer = tested
                .iter()
                .filter(|tested| tested.1 == depth)
                .map(|tested| tested.0.clone())
                .collect();
            assert!(layer.iter().all(|state| successors.contains(state)));
            assert!(depth > 1 || successors.iter().all(|state| layer.contains(state)));
            let kept = layer.len();
            layer.retain(|state| novelty.insert(state));
            assert!(
                depth == 1 || layer.len() == kept,
                "kept a state that is not novel"
            );
            assert!(
                !successors.iter().any(|state| novelty.insert(state)),
                "lost a novel state"
            );
            if layer.is_empty() {
                break;
            }
            deep += usize::from(depth > 1);
        }
    }
    assert!(deep > 50, "{deep}");
}

#[test]
fn every_segment_is_what_the_plain_evaluator_says_and_recording_changes_nothing() {
    let (mut long, mut revisits) = (0, 0);
    for (task, mut rng) in tasks(4, 1000) {
        let sketch = random_sketch(&mut rng, &task);
        let options = Options {
            max_width: rng.usize(..3),
            seed: rng.u64(..2),
            ..Options::default()
        };
        let bare = siw_r(&task, &sketch, &options).unwrap();
        let run = siw_r(
            &task,
            &sketch,
            &Options {
                record: Record::Tested,
                ..options
            },
        )
        .unwrap();
        assert_eq!(
            (&bare.plan, &bare.status, bare.generated),
            (&run.plan, &run.status, run.generated)
        );
        let evaluator = Evaluator::new(&sketch.features, task.instance()).unwrap();
        let states = task.states_along(&run.plan);
        let mut steps = states.iter().zip(&run.plan.actions);
        assert!(steps.all(|(state, action)| task.applicable(state).contains(action)));
        for (segment, pair) in run.segments.iter().zip(run.subgoals.windows(2)) {
            assert_eq!(states[segment.end], pair[1]);
            assert_eq!(segment.values, evaluator.values(&pair[1]));
            assert_eq!(
                segment.rule,
                sketch.accepting_rule(&evaluator.values(&pair[0]), &segment.values)
            );
            assert!(segment.rule.is_some() || task.is_goal(&pair[1]));
        }
        if let Status::Stuck(stuck) = &run.status {
            let visits = run
                .subgoals
                .iter()
                .filter(|&state| *state == stuck.state)
                .count();
            assert_eq!(visits, 1 + usize::from(stuck.revisited));
            revisits += usize::from(stuck.revisited);
        }
        long += usize::from(run.segments.len() > 1);
    }
    assert!(long > 20 && revisits > 0, "{long} {revisits}");
}

#[test]
fn shortening_leaves_a_valid_plan() {
    let mut shortened = 0;
    for (task, mut rng) in tasks(5, 600) {
        let (mut state, mut plan) = (task.initial_state(), Plan::default());
        while !task.is_goal(&state) && plan.actions.len() < 30 {
            let Some(action) = rng.choice(task.applicable(&state)) else {
                break;
            };
            state = task.apply(&state, &action);
            plan.actions.push(action);
        }
        if task.is_goal(&state) {
            let short = shorten(&task, &plan, &Limits::default());
            assert!(replay(&task, &short).is_ok());
            shortened += usize::from(short.actions.len() < plan.actions.len());
            assert_eq!(shorten(&task, &plan, &interrupted()), plan);
        }
    }
    assert!(shortened > 50, "{shortened}");
}

fn interrupted() -> Limits {
    Limits::default().with_interrupt(Arc::new(AtomicBool::new(true)))
}

/// A walk on the complete graph that has to visit every one of these many other places.
fn tour(places: usize) -> Task {
    let domain = "(define (domain tour) (:predicates (at ?x) (seen ?x))
        (:action go :parameters (?x ?y) :precondition (at ?x) :effect (and (not (at ?x)) (at ?y) (seen ?y))))";
    let each = |pattern: &str| -> String {
        (0..places)
            .map(|place| pattern.replace('#', &place.to_string()))
            .collect()
    };
    let (objects, goal) = (each(" p#"), each("(seen p#)"));
    random::parse(
        domain,
        &format!(
            "(define (problem p) (:domain tour) (:objects home{objects}) (:init (at home)) (:goal (and {goal})))"
        ),
    )
}

#[test]
fn interchangeable_objects_are_tried_once_and_lend_no_width() {
    for k in [1, 2] {
        let run = iw(&tour(50), k, &Options::default()).unwrap();
        assert!(matches!(run.status, Status::Stuck(_)));
        assert!(run.generated < 50, "{}", run.generated);
        assert!(iw(&tour(k), k, &Options::default()).unwrap().is_solved());
    }
}

#[test]
fn each_limit_ends_a_search() {
    let task = tour(30);
    let status = |options| iw(&task, 30, &options).unwrap().status;
    let limited = |limits| {
        status(Options {
            limits,
            ..Options::default()
        })
    };
    assert_eq!(limited(interrupted()), Status::Limit(Limit::Interrupt));
    assert_eq!(
        limited(Limits::default().with_memory(1 << 20)),
        Status::Limit(Limit::Memory)
    );
    let brief = Limits::default().with_time(std::time::Duration::from_millis(20));
    assert_eq!(limited(brief), Status::Limit(Limit::Time));
    let budget = Options {
        max_generated: Some(99),
        ..Options::default()
    };
    assert_eq!(status(budget), Status::Limit(Limit::States(99)));
}

#[test]
fn a_step_without_a_cost_is_an_error() {
    let domain = "(define (domain d) (:predicates (p ?x)) (:functions (total-cost) (price ?x))
        (:action buy :parameters (?x) :effect (and (p ?x) (increase (total-cost) (price ?x)))))";
    let problem = "(define (problem p) (:domain d) (:objects a) (:goal (p a)) (:metric minimize (total-cost)))";
    let error = iw(&random::parse(domain, problem), 1, &Options::default()).unwrap_err();
    assert!(
        error.to_string().contains("(price a) has no value"),
        "{error}"
    );
}

#[test]
fn a_subgoal_that_ties_with_a_novel_state_is_tested_before_sticking() {
    let domain = "(define (domain d) (:predicates (near) (whole) (done))
        (:action approach :effect (near))
        (:action smash :precondition (near) :effect (and (done) (not (whole))))
        (:action finish :precondition (near) :effect (done)))";
    let problem = "(define (problem p) (:domain d) (:init (whole)) (:goal (and (done) (whole))))";
    let task = random::parse(domain, problem);
    for retry_ties in [false, true] {
        let options = Options {
            max_width: 1,
            retry_ties,
            ..Options::default()
        };
        let run = siw_r(&task, &Sketch::default(), &options).unwrap();
        assert_eq!(run.is_solved(), retry_ties);
    }
}
