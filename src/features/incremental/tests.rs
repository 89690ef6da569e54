//! The tracker against the plain evaluator.

use fastrand::Rng;

use super::{Circuit, Tracker};
use crate::features::{Definition, Evaluator, random};
use crate::support::Limits;
use crate::task::{Change, GoalCounter, Instance, State};

/// Mostly a few atoms away from `root`, and at times anywhere.
fn neighbour(rng: &mut Rng, instance: &Instance, root: &State) -> State {
    let other = random::state(rng, instance);
    if rng.u8(..8) == 0 {
        return other;
    }
    let mut some = |state: &State| -> Vec<_> {
        let count = rng.usize(..3);
        (0..count)
            .filter_map(|_| rng.choice(state.atoms()).copied())
            .collect()
    };
    root.apply(&some(root), &some(&other))
}

#[test]
fn trials_and_commits_give_the_values_of_the_plain_evaluator() {
    let (mut rng, limits) = (Rng::with_seed(1), Limits::default());
    let (mut change, mut changed_values) = (Change::default(), 0);
    for case in 0..1500 {
        // Some problems need more than one word for a set of objects.
        let objects = if case % 100 == 0 { 70 } else { rng.usize(2..8) };
        let instance = random::instance(&mut rng, objects);
        let mut feature = |depth| match case % 3 == 1 && objects < 70 {
            true => random::formula(&mut rng, &instance.vocabulary, depth),
            false => random::feature(&mut rng, &instance.vocabulary, depth),
        };
        let features = [1, 2, 3, 4].map(|depth| Definition::Expr(feature(depth)));
        let plain = Evaluator::new(&features, &instance).unwrap();
        let circuit = Circuit::new(&features, &instance).unwrap();
        let goals = GoalCounter::new(&instance);
        let mut root = random::state(&mut rng, &instance);
        let mut tracker = Tracker::new(&circuit, &goals, &root, &limits).unwrap();
        assert_eq!(tracker.values(), plain.values(&root), "{features:?}");
        for _ in 0..if objects < 70 { 30 } else { 5 } {
            let state = neighbour(&mut rng, &instance, &root);
            let expected = plain.values(&state);
            changed_values += usize::from(expected != tracker.values());
            change.set_between(&root, &state);
            for _ in 0..3 {
                let feature = rng.usize(..features.len());
                let value = tracker.value(feature, change.get()).unwrap();
                assert_eq!(value, expected[feature], "{:?}", features[feature]);
            }
            tracker.undo();
            if rng.u8(..4) == 0 {
                tracker.commit(change.get()).unwrap();
                assert_eq!(tracker.values(), expected, "{features:?}");
                root = state;
            }
        }
    }
    assert!(changed_values > 5000, "{changed_values}");
}
