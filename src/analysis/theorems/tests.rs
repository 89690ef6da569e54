//! The theorems on random problems and rules. Each test counts the cases that met the premises.

use fastrand::Rng;

use super::toy::Toy;
use crate::analysis::{
    Chain, Check, CheckOptions, Encoding, Explored, Language, Policy, ProblemWidth, check,
};
use crate::features::Evaluator;
use crate::search::{self, Options, Order};
use crate::sketch::{Condition, Effect, Rule, Sketch};
use crate::support::Limits;
use crate::task::{AtomId, Model, State};

const CASES: u64 = 4000;

fn explore(toy: &Toy) -> Explored<'_> {
    Explored::new("toy", toy, 100, &Limits::default()).unwrap()
}

fn checked(toy: &Toy, sketch: &Sketch) -> Check {
    check(sketch, &[("toy", toy)], &CheckOptions::default()).unwrap()
}

/// Runs `conclusion` wherever `check` says that theorem `number` applies, in at least `least` cases.
fn wherever_it_applies(
    number: u32,
    least: usize,
    mut conclusion: impl FnMut(&Toy, &Sketch, &Check) -> bool,
) {
    let mut met = 0;
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let toy = Toy::random(rng);
        let sketch = toy.random_sketch(rng);
        let found = checked(&toy, &sketch);
        // Rules that accept no transition meet many premises for a dull reason.
        if !sketch.rules.is_empty()
            && found
                .theorems(&sketch)
                .iter()
                .any(|theorem| theorem.number == number)
        {
            assert!(
                conclusion(&toy, &sketch, &found),
                "Thm. {number} fails on seed {seed}"
            );
            met += 1;
        }
    }
    println!("Thm. {number}: {met} of {CASES} cases met the premises");
    assert!(
        met >= least,
        "only {met} cases met the premises of Thm. {number}"
    );
}

/// Def. 6 to the letter: the maximal trajectories, of which an infinite one is cut where it repeats.
fn trajectories(toy: &Toy, sketch: &Sketch) -> Vec<Vec<State>> {
    let evaluator = Evaluator::new(&sketch.features, toy.instance()).unwrap();
    let (mut open, mut maximal) = (vec![vec![toy.initial_state()]], Vec::new());
    while let Some(path) = open.pop() {
        let last = path.last().unwrap();
        let mut next = toy.successors(last);
        next.sort();
        next.dedup();
        next.retain(|state| {
            sketch
                .accepting_rule(&evaluator.values(last), &evaluator.values(state))
                .is_some()
        });
        if toy.is_goal(last) || next.is_empty() || is_infinite(&path) {
            maximal.push(path);
        } else {
            open.extend(next.into_iter().map(|state| [&path[..], &[state]].concat()));
        }
    }
    maximal
}

fn is_infinite(path: &[State]) -> bool {
    path.split_last()
        .is_some_and(|(last, before)| before.contains(last))
}

fn reaches_goal(toy: &Toy, path: &[State]) -> bool {
    toy.is_goal(path.last().unwrap())
}

fn up_to(max_width: usize) -> Options {
    Options {
        max_width,
        ..Options::default()
    }
}

#[test]
fn closed_solves_and_optimal_agree_with_the_trajectories() {
    let mut seen = std::collections::BTreeSet::new();
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let toy = Toy::random(rng);
        let sketch = toy.random_sketch(rng);
        let (problem, paths) = (explore(&toy), trajectories(&toy, &sketch));
        let policy = Policy::new(&problem, &sketch).unwrap();
        let is_shortest = |path: &[State]| problem.optimal_length() == Some(path.len() as u32 - 1);
        let expected = [
            paths
                .iter()
                .all(|path| is_infinite(path) || reaches_goal(&toy, path)),
            paths.iter().all(|path| !is_infinite(path)),
            paths.iter().all(|path| reaches_goal(&toy, path)),
            paths
                .iter()
                .all(|path| reaches_goal(&toy, path) && is_shortest(path)),
        ];
        let found = [
            policy.closed(),
            policy.acyclic(),
            policy.solves(),
            policy.optimal(),
        ];
        assert_eq!(
            found.map(|verdict| verdict.is_ok()),
            expected,
            "seed {seed}"
        );
        seen.insert(expected);
    }
    assert_eq!(seen.len(), 5, "every possible combination should occur");
}

/// Every chain whose tuples have at most `k` atoms and hold along some shortest plan.
fn chains_along_plans<'a>(encoding: &'a Encoding<'a>, k: u32) -> Vec<Chain<'a>> {
    let space = &encoding.problem.space;
    let (mut open, mut chains) = (vec![(0, vec![Vec::new()])], Vec::new());
    while let Some((state, tuples)) = open.pop() {
        if space.is_goal(state) {
            chains.push(Chain { encoding, tuples });
            continue;
        }
        let nearer =
            |&&next: &&u32| space.goal_distance(next).map(|d| d + 1) == space.goal_distance(state);
        for &next in space.successors(state).iter().filter(nearer) {
            let atoms = encoding.graph.atoms(next);
            for set in (1..1_u32 << atoms.len()).filter(|set| set.count_ones() <= k) {
                let tuple: Vec<_> = (0..atoms.len())
                    .filter(|at| set >> at & 1 == 1)
                    .map(|at| atoms[at])
                    .collect();
                let holds = |other| {
                    tuple
                        .iter()
                        .all(|atom| encoding.graph.atoms(other).contains(atom))
                };
                // An admissible chain needs this, and without it the chains are too many.
                if encoding.problem.optimal_ends(holds).unwrap().0 as usize == tuples.len() {
                    open.push((next, [&tuples[..], &[tuple]].concat()));
                }
            }
        }
    }
    chains
}

#[test]
fn the_width_is_the_size_of_the_smallest_admissible_chain() {
    let mut counts = [0; 3];
    for seed in 0..CASES {
        let toy = Toy::random(&mut Rng::with_seed(seed));
        let problem = explore(&toy);
        let encoding = Encoding::new(&problem, &Language::default()).unwrap();
        if problem.optimal_length() < Some(2) {
            continue;
        }
        let admits = |&k: &u32| {
            chains_along_plans(&encoding, k)
                .iter()
                .any(|chain| chain.admissible().is_ok())
        };
        let width = encoding.width(2).unwrap();
        assert_eq!(
            width.value(),
            (1..=2).find(admits).map(|k| k as usize),
            "seed {seed}"
        );
        if let ProblemWidth::Chain(chain) = &width {
            assert_eq!(chain.admissible(), Ok(()));
        }
        counts[width.value().unwrap_or(0)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 100), "{counts:?}");
}

#[test]
fn theorem_16_admissible_means_feasible_with_an_optimal_markovian_policy() {
    let (mut admissible, mut only_feasible, mut not_markovian) = (0, 0, 0);
    for seed in 0..CASES {
        let rng = &mut Rng::with_seed(seed);
        let toy = Toy::random(rng);
        let problem = explore(&toy);
        let encoding = Encoding::new(&problem, &Language::default().with_false_atoms()).unwrap();
        let mut chains = chains_along_plans(&encoding, 1);
        rng.shuffle(&mut chains);
        for mut chain in chains.into_iter().take(6) {
            if rng.bool() {
                let place = rng.usize(..chain.tuples.len());
                chain.tuples[place] = vec![AtomId(rng.u32(..encoding.names.len() as u32))];
            }
            let policy = chain.policy();
            let sides = [chain.feasible(), policy.optimal(), policy.markovian()]
                .map(|verdict| verdict.is_ok());
            assert_eq!(
                chain.admissible().is_ok(),
                sides == [true; 3],
                "seed {seed}\n{chain}"
            );
            admissible += usize::from(sides == [true; 3]);
            only_feasible += usize::from(sides[0] && sides != [true; 3]);
            not_markovian += usize::from(sides == [true, true, false]);
        }
    }
    println!(
        "Thm. 16: {admissible} admissible, {only_feasible} only feasible, {not_markovian} only not Markovian"
    );
    assert!(admissible >= 500 && only_feasible >= 200 && not_markovian >= 1);
}

#[test]
fn theorems_10_to_12_an_optimal_markovian_policy_bounds_the_width() {
    wherever_it_applies(11, 100, |toy, sketch, _| {
        let problem = explore(toy);
        let policy = Policy::new(&problem, sketch).unwrap();
        let first_reached = |(depth, state): (usize, &State)| {
            let values = policy.values(problem.space.id(state).unwrap());
            problem
                .optimal_ends(|other| policy.values(other) == values)
                .unwrap()
                .0 as usize
                == depth
        };
        let encoding =
            Encoding::new(&problem, &Language::default().with_features_of(sketch)).unwrap();
        let run = search::iw_phi(toy, sketch, &Options::default()).unwrap();
        trajectories(toy, sketch)
            .iter()
            .all(|path| path.iter().enumerate().all(first_reached))
            && encoding
                .width(sketch.features.len())
                .unwrap()
                .value()
                .is_some()
            && run.is_solved()
            && problem.optimal_length() == Some(run.plan.len() as u32 - 1)
    });
}

#[test]
fn theorem_13_tuples_that_capture_the_valuations_bound_the_width() {
    let mut captured = 0;
    wherever_it_applies(10, 100, |toy, sketch, _| {
        let problem = explore(toy);
        let policy = Policy::new(&problem, sketch).unwrap();
        let encoding = Encoding::new(&problem, &Language::default()).unwrap();
        let is_captured = |state: &State| {
            let id = problem.space.id(state).unwrap();
            let ends = problem.optimal_ends(|other| policy.values(other) == policy.values(id));
            let atoms = encoding.graph.atoms(id);
            let mut pairs = atoms
                .iter()
                .flat_map(|one| atoms.iter().map(move |other| [one, other]));
            pairs.any(|pair| {
                let holds = |other| {
                    pair.iter()
                        .all(|atom| encoding.graph.atoms(other).contains(atom))
                };
                problem.optimal_ends(holds) == ends
            })
        };
        let premise = trajectories(toy, sketch).iter().flatten().all(is_captured);
        captured += usize::from(premise);
        !premise || encoding.width(2).unwrap().value().is_some()
    });
    assert!(captured >= 50, "{captured}");
}

#[test]
fn theorem_22_siw_phi_solves_within_the_serialized_width() {
    wherever_it_applies(22, 500, |toy, sketch, found| {
        let options = up_to(found.problems[0].serialized_width.unwrap());
        search::siw_phi(toy, sketch, &Order::induced(sketch).unwrap(), &options)
            .unwrap()
            .is_solved()
    });
}

#[test]
fn theorem_25_a_terminating_policy_has_no_infinite_trajectory() {
    wherever_it_applies(25, 500, |toy, sketch, _| {
        !trajectories(toy, sketch)
            .iter()
            .any(|path| is_infinite(path))
    });
}

#[test]
fn theorem_27_a_closed_terminating_policy_solves() {
    wherever_it_applies(27, 100, |toy, sketch, _| {
        trajectories(toy, sketch)
            .iter()
            .all(|path| reaches_goal(toy, path))
            && search::follow_policy(toy, sketch, &Options::default())
                .unwrap()
                .is_solved()
    });
}

#[test]
fn theorems_28_and_34_terminating_rules_induce_an_irreflexive_order() {
    wherever_it_applies(34, 500, |toy, sketch, _| {
        let evaluator = Evaluator::new(&sketch.features, toy.instance()).unwrap();
        let order = Order::induced(sketch).unwrap();
        toy.states
            .iter()
            .map(|state| evaluator.values(state))
            .all(|values| !order.precedes(&values, &values))
    });
}

#[test]
fn theorem_31_a_sound_goal_connected_policy_is_closed() {
    wherever_it_applies(31, 100, |toy, sketch, _| {
        trajectories(toy, sketch)
            .iter()
            .all(|path| is_infinite(path) || reaches_goal(toy, path))
    });
}

#[test]
fn theorem_32_a_structural_solution_has_serialized_width_0() {
    wherever_it_applies(32, 50, |_, _, found| {
        found.problems[0].serialized_width == Some(0)
    });
}

/// The proof takes it that more goal states cannot raise the width. They can if they are nearer.
#[test]
fn theorem_36_holds_unless_the_closure_adds_a_nearer_subgoal() {
    let mut failures = 0;
    wherever_it_applies(36, 500, |toy, sketch, found| {
        if found.problems[0]
            .serialized_width
            .is_some_and(|width| Some(width) <= found.width())
        {
            return true;
        }
        failures += 1;
        let problem = explore(toy);
        let (policy, order) = (
            Policy::new(&problem, sketch).unwrap(),
            Order::induced(sketch).unwrap(),
        );
        let mut ball = crate::analysis::TupleGraph::new(&problem.space.graph, 0);
        problem.ids().any(|root| {
            ball.reset(root);
            let is_goal = |state| problem.space.is_goal(state);
            ball.nearest(|state| {
                is_goal(state) || order.precedes(policy.values(state), policy.values(root))
            }) < ball.nearest(|state| is_goal(state) || policy.accepts(root, state))
        })
    });
    println!("Thm. 36: its conclusion failed in {failures} of them");
}

#[test]
fn theorem_36_has_a_counterexample() {
    let edges = [(0, 1), (1, 2), (1, 3), (2, 4), (3, 4)];
    let toy = Toy::new(&["a", "b", "ab", "c", "d"], &edges, &[4]);
    let count = toy.feature(false, &[1, 1, 0, 1, 1]);
    let features = vec![count.clone(), count, toy.feature(true, &[0, 0, 0, 0, 1])];
    let lower = |feature: usize| {
        let (conditions, mut effects) = (vec![Condition::Any; 3], vec![Effect::Unchanged; 3]);
        effects[feature] = Effect::Falls;
        Rule {
            conditions,
            effects,
        }
    };
    let sketch = Sketch::new(features, vec![lower(0), lower(1)]);
    let found = checked(&toy, &sketch);
    assert_eq!(found.properties.as_ref().unwrap().separates_goals, Ok(()));
    assert_eq!(found.width(), Some(1));
    assert_eq!(found.problems[0].serialized_width, Some(2));
    let mut theorems = found.theorems(&sketch).into_iter();
    assert!(
        theorems.any(|theorem| theorem.number == 36 && theorem.conclusion.contains("false here"))
    );
}

#[test]
fn theorem_37_siw_r_solves_within_the_sketch_width() {
    wherever_it_applies(37, 500, |toy, sketch, found| {
        search::plain::siw_r(toy, sketch, &up_to(found.width().unwrap()))
            .unwrap()
            .is_solved()
    });
}
