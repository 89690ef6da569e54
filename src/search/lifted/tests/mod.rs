//! The fast search against the definitions and its plain twin, on random small tasks.

mod examples;
mod shortcuts;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fastrand::Rng;

use super::{Circuit, Effort, Lifted, iw, serialize, siw_r};
use crate::features::{Definition, Evaluator, Feature, Value};
use crate::search::{Novelty, Options, Record, Run, Status, plain, shorten};
use crate::sketch::{Condition, Effect, Rule, Sketch};
use crate::support::Limits;
use crate::task::{Atom, Instance, Model, Plan, State, Task, random, replay};

fn tasks(seed: u64, count: usize) -> impl Iterator<Item = (Task, Rng)> {
    let mut rng = Rng::with_seed(seed);
    let tasks = (0..count).map(move |case| {
        let task = match case % 10 {
            0 => random::errand,
            1..=3 => random::adl,
            _ => random::strips,
        };
        (task(&mut rng), rng.fork())
    });
    tasks.filter(|(task, _)| !task.is_goal(&task.initial_state()))
}

/// The tuples of a state's atoms, and of the negations of the `negated` atoms that it lacks.
fn tuples(state: &State, negated: &BTreeSet<Atom>, k: usize) -> Vec<Vec<(Atom, bool)>> {
    let atoms: BTreeSet<Atom> = negated.iter().chain(state.atoms()).copied().collect();
    let mut tuples = vec![Vec::new()];
    for atom in atoms.into_iter().map(|atom| (atom, state.contains(atom))) {
        let longer: Vec<_> = tuples
            .iter()
            .filter(|tuple| tuple.len() < k)
            .map(|tuple| [tuple, &[atom][..]].concat())
            .collect();
        tuples.extend(longer);
    }
    tuples
}

/// The atoms that have a negation and are true in a state that [`admissible_length`] looks at.
fn negated_atoms(task: &Task, is_target: impl Fn(&State) -> bool) -> BTreeSet<Atom> {
    let mut layer = vec![task.initial_state()];
    let mut reached = BTreeSet::from([task.initial_state()]);
    while !layer.is_empty() && reached.len() <= 250 && !task.instance().negated.is_empty() {
        layer = Vec::from_iter(layer.iter().flat_map(|state| task.successors(state)));
        layer.retain(|state| reached.insert(state.clone()));
        if layer.iter().any(&is_target) {
            break;
        }
    }
    let atoms = reached.iter().flat_map(State::atoms).copied();
    atoms
        .filter(|&atom| task.instance().has_negation(atom))
        .collect()
}

/// The length of an admissible chain of tuples of at most `k` atoms for the nearest targets
/// (Def. 1), where one step is width 0. `None` also if the search for it grows too large.
fn admissible_length(task: &Task, k: usize, is_target: impl Fn(&State) -> bool) -> Option<usize> {
    let root = task.initial_state();
    let negated = negated_atoms(task, &is_target);
    let mut seen = BTreeSet::from_iter(tuples(&root, &negated, k));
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
        let mut ends: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (place, state) in layer.iter().enumerate() {
            for tuple in tuples(state, &negated, k)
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

pub(in crate::search) fn random_sketch(rng: &mut Rng, task: &Task) -> Sketch {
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

/// The states that swaps of objects turn `state` into.
fn images(instance: &Instance, swaps: &[(u32, u32)], state: &State) -> BTreeSet<State> {
    let (mut images, mut pending) = (BTreeSet::new(), vec![state.clone()]);
    while let Some(state) = pending.pop() {
        if images.insert(state.clone()) {
            pending.extend(swaps.iter().map(|&swap| {
                let image = |&atom: &Atom| {
                    let objects = instance
                        .objects_of(atom)
                        .map(|object| swapped(swap, object));
                    instance.pack(instance.predicate(atom), objects)
                };
                state.atoms().iter().map(image).collect()
            }));
        }
    }
    images
}

fn swapped((left, right): (u32, u32), object: u32) -> u32 {
    if object == left || object == right {
        left + right - object
    } else {
        object
    }
}

/// The swaps that the search takes to change nothing, once it is checked that they do not.
fn swaps(task: &Task) -> Vec<(u32, u32)> {
    let (instance, root) = (task.instance(), task.initial_state());
    let symmetry = task.generator().symmetry(instance, &root);
    let objects = 0..instance.objects.len() as u32;
    let swaps: Vec<_> = objects
        .filter_map(|object| Some((object, symmetry.previous(object)?)))
        .collect();
    assert_eq!(images(instance, &swaps, &root).len(), 1);
    for (tuples, &swap) in instance
        .fixed
        .iter()
        .flat_map(|tuples| std::iter::repeat(tuples).zip(&swaps))
    {
        let image = |tuple: &Vec<u32>| tuple.iter().map(|&object| swapped(swap, object)).collect();
        assert!(tuples.iter().all(|tuple| tuples.contains(&image(tuple))));
    }
    swaps
}

/// What is novel depends on the order of successors, so the plain table judges the fast order.
/// With interchangeable objects, each state stands for all of its images.
#[test]
fn the_fast_search_keeps_what_the_plain_one_would_in_the_same_order() {
    let mut deep = [0; 2];
    // Only where joins are long does IW(1) look for another node to join from.
    let long_joins = (0..40).map(Rng::with_seed);
    let long_joins = long_joins.map(|mut rng| (random::errand_among(&mut rng, 70), rng));
    for (task, mut rng) in tasks(3, 8000).chain(long_joins) {
        let (is_large, root) = (task.instance().objects.len() > 70, task.initial_state());
        let k = if is_large {
            1
        } else {
            rng.choice([0, 1, 1, 1, 2, 2, 3]).unwrap()
        };
        let (features, swaps) = if is_large || k == 3 || rng.u8(..4) == 0 {
            (vec![Definition::Procedure(Arc::new(Size))], Vec::new())
        } else {
            (Vec::new(), swaps(&task))
        };
        let run = first_segment(&task, &Sketch::new(features, Vec::new()), k, rng.u64(..2));
        let images = |state: &State| images(task.instance(), &swaps, state);
        let mut novelty = Novelty::new(k, task.instance());
        let mut is_novel = |state: &State| {
            images(state)
                .iter()
                .filter(|image| novelty.insert(image))
                .count()
                > 0
        };
        is_novel(&root);
        let mut layer = vec![root.clone()];
        let end = if run.is_solved() {
            run.plan.actions.len()
        } else {
            usize::MAX
        };
        for depth in (1..end).take_while(|_| run.tested[0].len() < 300) {
            let mut successors: BTreeSet<State> = layer
                .iter()
                .flat_map(|state| task.successors(state))
                .collect();
            successors.remove(&root);
            let tested = run.tested[0]
                .iter()
                .filter(|tested| tested.1 as usize == depth);
            layer = tested.map(|tested| tested.0.clone()).collect();
            assert!(layer.iter().all(|state| successors.contains(state)));
            assert!(depth > 1 || successors == layer.iter().flat_map(images).collect());
            let kept = layer.len();
            layer.retain(&mut is_novel);
            assert!(depth == 1 || layer.len() == kept, "kept what is not novel");
            assert!(!successors.iter().any(&mut is_novel), "lost a novel state");
            if layer.is_empty() {
                break;
            }
            deep[usize::from(swaps.is_empty())] += usize::from(depth > 1);
        }
    }
    assert!(deep[0] > 100 && deep[1] > 100, "{deep:?}");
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
            assert_eq!(shorten(&task, &plan, &examples::interrupted()), plan);
        }
    }
    assert!(shortened > 50, "{shortened}");
}
