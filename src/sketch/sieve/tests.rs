use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::features::{Value, random as features};
use crate::sketch::{Regularity, random};
use crate::support::Source;

const CRITERIA: [Termination; 2] = [Termination::Sieve, Termination::Bounded];

/// Rules over the Boolean features H and G and the counts m, n, p and t.
fn sketch(rules: &str) -> Sketch {
    let booleans = ["H", "G"].map(|name| format!("{name} = b_procedure({name}) "));
    let counts = ["m", "n", "p", "t"].map(|name| format!("{name} = n_procedure({name}) "));
    let text = booleans.concat() + &counts.concat() + rules;
    Sketch::parse(&Source::new("rules", text)).unwrap()
}

/// The edges by the definition: the valuations of any two value vectors that a rule accepts.
fn plain_edges(sketch: &Sketch) -> BTreeSet<Edge> {
    let mut vectors: Vec<Vec<Value>> = vec![Vec::new()];
    for boolean in sketch.boolean() {
        let values = 0..if boolean { 2 } else { 3 };
        let longer = |value| {
            vectors
                .iter()
                .map(move |start| [&start[..], &[value]].concat())
        };
        vectors = values.flat_map(longer).collect();
    }
    let mut edges = BTreeSet::new();
    for (rule, own) in sketch.rules.iter().enumerate() {
        for before in &vectors {
            for after in vectors.iter().filter(|after| own.accepts(before, after)) {
                let [from, to] = [before, after].map(|values| Valuation::of(values));
                edges.insert(Edge { from, rule, to });
            }
        }
    }
    edges
}

/// Whether some closed walk uses exactly these edges.
fn is_closed_walk(edges: &[Edge]) -> bool {
    let reaches_all = |ends: fn(&Edge) -> (Valuation, Valuation)| {
        let mut reached = 1_u32 << edges[0].from.0;
        for (from, to) in edges.iter().cycle().take(edges.len().pow(2)).map(ends) {
            reached |= (reached >> from.0 & 1) << to.0;
        }
        edges
            .iter()
            .all(|edge| reached >> edge.from.0 & reached >> edge.to.0 & 1 == 1)
    };
    reaches_all(|edge| (edge.from, edge.to)) && reaches_all(|edge| (edge.to, edge.from))
}

/// Def. 24 for one cycle.
fn is_ranked(sketch: &Sketch, edges: &[Edge], termination: Termination) -> bool {
    (0..sketch.features.len()).any(|feature| {
        let effects = || {
            edges
                .iter()
                .map(|edge| sketch.rules[edge.rule].effects[feature])
        };
        let only = |way| {
            effects().any(|effect| effect == way)
                && effects().all(|effect| effect == way || effect == Effect::Unchanged)
        };
        only(Effect::Falls) || (termination == Termination::Bounded && only(Effect::Rises))
    })
}

#[test]
fn sieve_agrees_with_every_closed_walk() {
    let (mut rng, vocabulary) = (Rng::with_seed(4), features::vocabulary());
    let (mut ranked, mut cyclic) = (0, 0);
    for _ in 0..4000 {
        let sketch = random::sketch(&mut rng, &vocabulary);
        let edges: Vec<Edge> = plain_edges(&sketch).into_iter().collect();
        if edges.len() > 11 {
            continue;
        }
        let subset = |bits: u32| {
            let members = edges.iter().zip(0..).filter(|(_, at)| bits >> at & 1 == 1);
            members.map(|(&edge, _)| edge).collect::<Vec<Edge>>()
        };
        let subsets = (1..1 << edges.len()).map(subset);
        let walks: Vec<Vec<Edge>> = subsets.filter(|edges| is_closed_walk(edges)).collect();
        for termination in CRITERIA {
            let expected = walks
                .iter()
                .all(|walk| is_ranked(&sketch, walk, termination));
            let verdict = sketch.terminates(termination).unwrap();
            assert_eq!(verdict.is_terminating(), expected, "{}", sketch.to_text());
            let quick = rules_terminate(&sketch.rules, &sketch.boolean(), termination);
            assert_eq!(quick, expected);
            ranked += usize::from(expected && !walks.is_empty());
            cyclic += usize::from(!expected);
        }
    }
    assert!(ranked > 300 && cyclic > 300, "{ranked} and {cyclic}");
}

#[test]
fn graphs_and_witnesses_follow_the_definitions() {
    let (mut rng, vocabulary) = (Rng::with_seed(5), features::vocabulary());
    let (mut cycles, mut regular) = (0, 0);
    for _ in 0..3000 {
        let sketch = random::sketch(&mut rng, &vocabulary);
        let edges = plain_edges(&sketch);
        assert_eq!(edges, PolicyGraph::new(&sketch).unwrap().edges().collect());
        for termination in CRITERIA {
            if let SieveOutcome::Cyclic(Cycle { edges: walk }) =
                sketch.terminates(termination).unwrap()
            {
                let mut steps = walk.iter().zip(walk.iter().cycle().skip(1));
                assert!(steps.all(|(edge, next)| edges.contains(edge) && edge.to == next.from));
                assert!(!walk.is_empty() && !is_ranked(&sketch, &walk, termination));
                cycles += 1;
            }
        }
        if !edges.is_empty() && !matches!(sketch.regularity(), Ok(Regularity::Neither(_))) {
            assert!(
                sketch
                    .terminates(Termination::Sieve)
                    .unwrap()
                    .is_terminating()
            );
            regular += 1;
        }
    }
    assert!(cycles > 300 && regular > 100, "{cycles} and {regular}");
}

#[test]
fn the_delivery_policy_is_ranked_by_n_and_then_by_the_distances() {
    let policy = sketch(
        "{!H, p>0} -> {p-, t?}  {!H, p=0} -> {H}  {H, t>0} -> {t-}  {H, n>0, t=0} -> {!H, n-, p?}",
    );
    let Ok(SieveOutcome::Terminating(ranking)) = policy.terminates(Termination::Sieve) else {
        panic!("the policy terminates");
    };
    let steps = ranking.steps.iter();
    let steps: Vec<_> = steps
        .map(|step| (&*policy.names[step.feature], &step.rules[..]))
        .collect();
    assert_eq!(steps, [("n", &[3][..]), ("p", &[0]), ("t", &[2])]);
    assert_eq!(
        policy.regularity(),
        Ok(Regularity::WeaklyRegular(vec![3, 4, 5]))
    );
}

#[test]
fn regularity_is_sufficient_but_not_necessary() {
    let boxes = sketch("{m>0} -> {m-}  {m=0, n>0} -> {n-, m?}");
    assert_eq!(boxes.regularity(), Ok(Regularity::Regular(vec![3, 2])));
    let toggle = sketch("{H} -> {!H}  {!H} -> {H}  {} -> {n-}");
    assert_eq!(toggle.regularity(), Ok(Regularity::Neither(vec![0, 1])));
    let apart = sketch("{H} -> {m-, n+}  {!H} -> {n-, m+}");
    assert_eq!(apart.regularity(), Ok(Regularity::Neither(vec![0, 1])));
    assert!(
        apart
            .terminates(Termination::Sieve)
            .unwrap()
            .is_terminating()
    );
}

#[test]
fn a_count_that_only_rises_ranks_under_bounded_alone() {
    let rising = sketch("{} -> {n+}");
    let verdicts = CRITERIA.map(|criterion| rising.terminates(criterion).unwrap());
    assert_eq!(
        verdicts.map(|verdict| verdict.is_terminating()),
        [false, true]
    );
}

#[test]
fn sixteen_features_are_sieved_and_more_are_refused() {
    let counter = |features: usize| {
        let feature = |index| {
            let later: String = (index + 1..features).map(|n| format!(", n{n}?")).collect();
            (
                format!("n{index} = n_goals "),
                format!("{{}} -> {{n{index}-{later}}}"),
            )
        };
        let (definitions, rules): (String, String) = (0..features).map(feature).unzip();
        let sketch = Sketch::parse(&Source::new("counter", definitions + &rules)).unwrap();
        sketch.terminates(Termination::Sieve)
    };
    assert!(counter(16).unwrap().is_terminating());
    let refusal = counter(70).unwrap_err().to_string();
    assert!(
        refusal.contains("70 features") && refusal.contains("limit"),
        "{refusal}"
    );
    assert_eq!(counter(17).unwrap_err().limit, 16);
}
