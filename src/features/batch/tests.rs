use fastrand::Rng;

use super::*;
use crate::features::dag::Dag;
use crate::features::{Definition, Evaluator, random};
use crate::support::Limits;

#[test]
fn a_batch_gives_the_values_and_changes_of_single_states() {
    let mut rng = Rng::with_seed(3);
    for sizes in [[1, 2, 3], [6, 4, 9], [5, 70, 12]] {
        let instances = sizes.map(|objects| random::instance(&mut rng, objects));
        let (mut pairs, mut runs) = (Pairs::default(), Vec::new());
        for instance in instances.iter().cycle().take(9) {
            let count = rng.usize(2..if instance.objects.len() > 20 { 6 } else { 90 });
            let states = (0..count).map(|_| random::state(&mut rng, instance));
            let states: Vec<_> = states.collect();
            let ids = pairs.add(instance, &states[0], &states[1..]);
            runs.push((instance, states, ids));
        }
        let vocabulary = &instances[0].vocabulary;
        for case in 0..150 {
            let is_formula = case % 2 == 0 && sizes[1] < 70;
            let draw = if is_formula {
                random::formula
            } else {
                random::feature
            };
            let (expr, mut dag) = (draw(&mut rng, vocabulary, 3), Dag::default());
            let id = dag.bind(&expr, vocabulary).ok().unwrap();
            let (node, needs) = (dag.node(id), Needs::of(&dag, [dag.node(id)]));
            let batches = pairs.batches.iter().map(|batch| {
                let (mut table, mut scratch) = (Table::new(&batch.states), Scratch::default());
                table.prepare(&dag, &needs, &Limits::default()).unwrap();
                let numbers = table.feature(&dag, &node, &mut scratch);
                (numbers.values(), batch.signatures(numbers))
            });
            let batches: Vec<_> = batches.collect();
            for (instance, states, ids) in &runs {
                let plain = Evaluator::new(&[Definition::Expr(expr.clone())], instance).unwrap();
                let before = plain.values(&states[0])[0];
                for (state, &id) in states[1..].iter().zip(ids) {
                    let (after, lane) = (plain.values(state)[0], id as usize % LANES);
                    let (values, seen) = &batches[id as usize / LANES];
                    assert_eq!(values[lane], after, "{expr}");
                    assert_eq!(
                        [seen.positive, seen.rises, seen.falls]
                            .map(|lanes| lanes.0[lane / 64] >> (lane % 64) & 1 == 1),
                        [before > 0, after > before, after < before],
                        "{expr}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_batches_of_one_problem_hold_its_static_facts_once() {
    let mut rng = Rng::with_seed(4);
    let instance = random::instance(&mut rng, 30);
    let state = random::state(&mut rng, &instance);
    let bytes = |batches: usize| {
        let mut pairs = Pairs::default();
        pairs.add(&instance, &state, vec![&state; batches * LANES]);
        pairs.bytes
    };
    assert!(bytes(12) < 2 * bytes(2), "{} {}", bytes(12), bytes(2));
}
