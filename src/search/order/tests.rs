use fastrand::Rng;
use indexmap::IndexSet;

use super::Order;
use crate::sketch::Sketch;
use crate::support::Source;

fn sketch(rules: &str) -> Sketch {
    let features = "H = b_empty(c_top) m = n_count(c_top) n = n_count(c_bot)";
    Sketch::parse(&Source::new("test", format!("{features} {rules}"))).unwrap()
}

fn valuations(top: u32) -> Vec<[u32; 3]> {
    let counts = (0..=top).flat_map(|m| (0..=top).map(move |n| (m, n)));
    counts.flat_map(|(m, n)| [[0, m, n], [1, m, n]]).collect()
}

fn random_rule(rng: &mut Rng) -> String {
    let conditions = [["H", "!H"], ["m>0", "m=0"], ["n>0", "n=0"]];
    let effects = [["H", "!H", "H?"], ["m-", "m+", "m?"], ["n-", "n+", "n?"]];
    let conditions: Vec<_> = conditions
        .iter()
        .filter_map(|all| all.get(rng.usize(..5)).copied())
        .collect();
    let mut effects: Vec<_> = effects
        .iter()
        .filter_map(|all| all.get(rng.usize(..5)).copied())
        .collect();
    effects.retain(|effect| {
        !conditions.contains(&effect.replace('-', "=0").as_str()) || !effect.ends_with('-')
    });
    format!(
        "{{{}}} -> {{{}}}\n",
        conditions.join(","),
        effects.join(",")
    )
}

#[test]
fn the_induced_order_is_the_transitive_closure_of_the_rules() {
    let (all, mut beyond_one_rule) = (valuations(7), 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let sketch = sketch(&(0..3).map(|_| random_rule(rng)).collect::<String>());
        let start = [rng.u32(..2), rng.u32(..3), rng.u32(..3)];
        let next = |from: [u32; 3]| {
            all.iter()
                .filter(|to| sketch.accepting_rule(&from, *to).is_some())
                .copied()
                .collect::<Vec<_>>()
        };
        let (mut reached, mut done) = (IndexSet::<[u32; 3]>::from_iter(next(start)), 0);
        while let Some(&from) = reached.get_index(done) {
            reached.extend(next(from));
            done += 1;
        }
        let order = Order::of_terminating(&sketch);
        for other in valuations(2) {
            assert_eq!(
                order.precedes(&other, &start),
                reached.contains(&other),
                "seed {seed}"
            );
            beyond_one_rule += usize::from(
                reached.contains(&other) && sketch.accepting_rule(&start, &other).is_none(),
            );
        }
    }
    assert!(beyond_one_rule > 200, "{beyond_one_rule}");
}

#[test]
fn the_policy_of_boxes_induces_the_lexicographic_order() {
    let sketch = sketch("{m>0} -> {m-} {m=0, n>0} -> {n-, m?}");
    let induced = Order::induced(&sketch).unwrap();
    let lexicographic = Order::lexicographic(&sketch, &["n", "m", "n"]).unwrap();
    for [_, m, n] in valuations(3) {
        for [_, other_m, other_n] in valuations(3) {
            let (after, before) = ([0, m, n], [0, other_m, other_n]);
            assert_eq!(
                lexicographic.precedes(&after, &before),
                (n, m) < (other_n, other_m)
            );
            assert_eq!(
                induced.precedes(&after, &before),
                (n, m) < (other_n, other_m)
            );
        }
    }
}

#[test]
fn an_order_is_refused_for_a_cycle_or_an_unknown_feature() {
    let cyclic = sketch("{H} -> {!H} {!H} -> {H}");
    assert!(
        Order::induced(&cyclic)
            .unwrap_err()
            .to_string()
            .contains("cycle")
    );
    assert!(
        Order::lexicographic(&cyclic, &["k"])
            .unwrap_err()
            .to_string()
            .contains("no feature `k`")
    );
}
