//! The scope `reached` in `check` and in the learner, against the plain twin.

use super::*;

/// Small tasks that are at least two steps from the goal, each with a few features.
fn cases(seed: u64, rounds: usize) -> Vec<(Task, StateSpace, Vec<Expr>)> {
    let mut rng = Rng::with_seed(seed);
    let options = Options {
        max_complexity: Some(4),
        ..Options::default()
    };
    let case = |round: usize| {
        let task = [random::strips, random::adl][round % 2](&mut rng);
        let space = StateSpace::explore(&task, 24, &Limits::default()).ok()?;
        space.goal_distance(0).filter(|&steps| steps >= 2)?;
        let all = pool(&alone(&task), &options).unwrap().unwrap();
        Some((task, space, rng.choose_multiple(all, 3)))
    };
    (0..rounds).filter_map(case).collect()
}

fn reached(k: usize) -> Options {
    Options {
        max_width: Width::Exactly(k),
        scope: Some(Scope::Reached),
        ..Options::default()
    }
}

#[test]
fn the_reached_width_is_that_of_following_every_nearest_subgoal() {
    let mut rng = Rng::with_seed(8);
    // The sketches that fail in both scopes, that hold where they reach, and that hold everywhere.
    let mut seen = [0; 3];
    for (task, space, features) in cases(7, 3000) {
        for k in [0, 0, 0, 1] {
            let subproblems = subproblems(&task, &space, k);
            let plain = plain(&task, &space, &subproblems, &features, &reached(k));
            let mut rule = || {
                let from = rng.choice(&subproblems).unwrap();
                plain.rule(from.root, *rng.choice(&from.layers[1]).unwrap())
            };
            let sketch = Sketch::new(plain.features.clone(), vec![rule(), rule()]);
            if !sketch
                .terminates(Termination::Sieve)
                .unwrap()
                .is_terminating()
            {
                continue;
            }
            let holds = |scope| {
                let options = CheckOptions {
                    scope: Some(scope),
                    max_width: k,
                    ..CheckOptions::default()
                };
                let found = check(&sketch, &[("task", &task)], &options).unwrap();
                found.width().is_some() && found.properties.unwrap().safe.is_ok()
            };
            let posed = plain.posed(sketch.rules());
            let expected = posed.iter().all(|own| plain.serves(sketch.rules(), own));
            assert_eq!(holds(Scope::Reached), expected, "{}", sketch.to_text());
            seen[usize::from(expected) + usize::from(holds(Scope::All))] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count >= 3), "{seen:?}");
}

#[test]
fn the_reached_cost_is_that_of_trying_every_subset() {
    let mut cheaper = 0;
    for (task, space, features) in cases(9, 3000) {
        for k in [0, 1] {
            let mut options = Options {
                grammar: listing(&features),
                ..reached(k)
            };
            let outcome = learn(&alone(&task), &options, &mut |_| {}).unwrap();
            assert_eq!(outcome.cost, least_cost(&task, &space, &features, &options));
            if let Some(sketch) = outcome.sketch {
                assert_eq!(sketch.scope, Some(Scope::Reached));
            }
            options.scope = None;
            cheaper += usize::from(outcome.cost != least_cost(&task, &space, &features, &options));
        }
    }
    assert!(cheaper >= 3, "{cheaper}");
}
