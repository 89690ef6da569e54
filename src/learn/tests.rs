//! The learner against a plain twin, which tries every set of features and every choice of rules.

mod reached;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::proof::{narrowest, rule_of};
use super::*;
use crate::analysis::{CheckOptions, StateSpace, check};
use crate::features::{Definition, Evaluator, Grammar, Value};
use crate::sketch::{Rule, Scope, Sketch, Termination};
use crate::support::{Limits, Source};
use crate::task::{Atom, Model, Task, random};

/// The states at each distance from `root`.
fn layers(space: &StateSpace, root: u32) -> Vec<BTreeSet<u32>> {
    let (mut seen, mut layers) = (BTreeSet::from([root]), vec![BTreeSet::from([root])]);
    loop {
        let next = layers.last().unwrap().iter();
        let next = next.flat_map(|&state| space.successors(state)).copied();
        let next: BTreeSet<u32> = next.filter(|&state| seen.insert(state)).collect();
        if next.is_empty() {
            return layers;
        }
        layers.push(next);
    }
}

/// By depth, the optimal end states of each tuple that ends an admissible chain (Def. 1).
fn chain_ends(
    task: &Task,
    space: &StateSpace,
    layers: &[BTreeSet<u32>],
    k: usize,
) -> Vec<Vec<BTreeSet<u32>>> {
    let atoms = (0..space.len() as u32).flat_map(|id| space.state(id).atoms().to_vec());
    let atoms = BTreeSet::from_iter(atoms);
    let (mut seen, mut all) = (BTreeSet::new(), Vec::<Vec<BTreeSet<u32>>>::new());
    for layer in layers {
        let mut ends: BTreeMap<BTreeSet<(Atom, bool)>, BTreeSet<u32>> = BTreeMap::new();
        for &id in layer {
            let (state, mut tuples) = (space.state(id), vec![BTreeSet::new()]);
            let literals = atoms.iter().map(|&atom| (atom, state.contains(atom)));
            let literals =
                literals.filter(|&(atom, truth)| truth || task.instance().has_negation(atom));
            for _ in 0..k {
                for tuple in tuples.clone() {
                    let longer = |literal| tuple.iter().copied().chain([literal]).collect();
                    tuples.extend(literals.clone().map(longer));
                }
            }
            for tuple in tuples.into_iter().filter(|tuple| !seen.contains(tuple)) {
                ends.entry(tuple).or_default().insert(id);
            }
        }
        seen.extend(ends.keys().cloned());
        let extends = |ends: &BTreeSet<u32>| {
            let steps_in = |&from: &u32| space.successors(from).iter().any(|to| ends.contains(to));
            let before = all.last();
            before.is_none_or(|before| before.iter().any(|from| from.iter().all(steps_in)))
        };
        let admissible = ends.into_values().filter(extends).collect();
        all.push(admissible);
    }
    all
}

/// A solvable non-goal state with all that lies ahead of it.
struct Subproblem {
    root: u32,
    layers: Vec<BTreeSet<u32>>,
    ends: Vec<Vec<BTreeSet<u32>>>,
}

struct Plain<'a> {
    space: &'a StateSpace,
    subproblems: &'a [Subproblem],
    features: Vec<Definition>,
    values: Vec<Vec<Value>>,
    termination: Termination,
    scope: Scope,
}

impl Plain<'_> {
    /// The rule that accepts this pair and as little else as a rule can.
    fn rule(&self, from: u32, to: u32) -> Rule {
        let values = self.values[from as usize].iter();
        let values = values.zip(&self.values[to as usize]).zip(&self.features);
        rule_of(values.map(|((&before, &after), feature)| {
            let signature = match before {
                0 => usize::from(after > 0),
                _ => (3 + after.cmp(&before) as isize) as usize,
            };
            narrowest(signature, feature.is_boolean())
        }))
    }

    /// The depth of the nearest solutions of a subproblem, and those solutions.
    fn nearest(&self, rules: &[Rule], subproblem: &Subproblem) -> (usize, BTreeSet<u32>) {
        let before = &self.values[subproblem.root as usize];
        let is_target = |&state: &u32| {
            let accepts = |rule: &Rule| rule.accepts(before, &self.values[state as usize]);
            self.space.is_goal(state) || rules.iter().any(accepts)
        };
        let has_target = |&depth: &usize| subproblem.layers[depth].iter().any(is_target);
        let depth = (1..).find(has_target).unwrap();
        let layer = subproblem.layers[depth].iter().copied();
        (depth, layer.filter(is_target).collect())
    }

    fn serves(&self, rules: &[Rule], subproblem: &Subproblem) -> bool {
        let (depth, nearest) = self.nearest(rules, subproblem);
        let mut chains = subproblem.ends[depth].iter();
        nearest
            .iter()
            .all(|&state| self.space.goal_distance(state).is_some())
            && (depth == 1 || chains.any(|ends| ends.is_subset(&nearest)))
    }

    /// The subproblems of the scope.
    fn posed(&self, rules: &[Rule]) -> Vec<&Subproblem> {
        let mut roots = BTreeSet::from([0]);
        loop {
            let is_posed =
                |own: &&Subproblem| self.scope == Scope::All || roots.contains(&own.root);
            let posed: Vec<_> = self.subproblems.iter().filter(is_posed).collect();
            let before = roots.len();
            if self.scope == Scope::Reached {
                roots.extend(posed.iter().flat_map(|own| self.nearest(rules, own).1));
            }
            if roots.len() == before {
                return posed;
            }
        }
    }

    /// Whether adding rules, but none of the `barred` ones, can give a sketch.
    fn completes(&self, rules: Vec<Rule>, mut barred: Vec<Rule>) -> bool {
        let sketch = Sketch::new(self.features.clone(), rules.clone());
        let verdict = sketch.terminates(self.termination).unwrap();
        if !verdict.is_terminating() {
            return false;
        }
        let mut posed = self.posed(&rules);
        let Some(&open) = posed.iter().find(|s| !self.serves(&rules, s)) else {
            return true;
        };
        // Under `reached`, a rule may also steer an earlier subproblem away from this one.
        if self.scope == Scope::All {
            posed = vec![open];
        }
        let mut pairs = posed.iter().flat_map(|own| {
            own.layers[1..]
                .iter()
                .flatten()
                .map(|&state| (own.root, state))
        });
        pairs.any(|(root, state)| {
            let rule = self.rule(root, state);
            if barred.contains(&rule) {
                return false;
            }
            barred.push(rule.clone());
            self.completes([rules.clone(), vec![rule]].concat(), barred.clone())
        })
    }
}

fn subproblems(task: &Task, space: &StateSpace, k: usize) -> Vec<Subproblem> {
    let open = (0..space.len() as u32).filter(|&state| space.goal_distance(state) > Some(0));
    let subproblem = |root| {
        let layers = layers(space, root);
        let ends = chain_ends(task, space, &layers, k);
        Subproblem { root, layers, ends }
    };
    open.map(subproblem).collect()
}

fn plain<'a>(
    task: &Task,
    space: &'a StateSpace,
    subproblems: &'a [Subproblem],
    set: &[Expr],
    options: &Options,
) -> Plain<'a> {
    let features: Vec<_> = set.iter().cloned().map(Definition::Expr).collect();
    let evaluator = Evaluator::new(&features, task.instance()).unwrap();
    let values = (0..space.len() as u32).map(|id| evaluator.values(&space.state(id)));
    Plain {
        space,
        subproblems,
        values: values.collect(),
        features,
        termination: options.termination,
        scope: options.scope.unwrap_or_default(),
    }
}

fn listing(features: &[Expr]) -> Grammar {
    let listed: Vec<String> = features.iter().map(Expr::to_string).collect();
    let grammar = format!("version = 1\nfeatures = {listed:?}");
    Grammar::parse(&Source::new("grammar", grammar)).unwrap()
}

fn least_cost(task: &Task, space: &StateSpace, pool: &[Expr], options: &Options) -> Option<u32> {
    let Width::Exactly(k) = options.max_width else {
        unreachable!()
    };
    let subproblems = subproblems(task, space, k);
    let cost = |set: &Vec<Expr>| set.iter().map(|expr| expr.complexity() + 1).sum::<u32>();
    let subset = |bits: usize| {
        let chosen = (0..pool.len()).filter(|i| bits >> i & 1 == 1);
        chosen.map(|i| pool[i].clone()).collect()
    };
    let mut subsets: Vec<Vec<Expr>> = (0..1 << pool.len()).map(subset).collect();
    subsets.sort_by_key(cost);
    let admits_sketch = |set: &&Vec<Expr>| {
        plain(task, space, &subproblems, set, options).completes(Vec::new(), Vec::new())
    };
    subsets.iter().find(admits_sketch).map(cost)
}

fn alone(task: &Task) -> [Training<'_>; 1] {
    let plans = Vec::new();
    [Training::Task { task, plans }]
}

#[test]
fn the_cost_is_that_of_trying_every_subset_of_a_small_pool() {
    let mut rng = Rng::with_seed(5);
    // By width: the cases with no sketch, and with one over zero, one and more features.
    let mut seen = [[0; 4]; 3];
    for round in 0..3000 {
        let task = [random::strips, random::adl][round % 2](&mut rng);
        let Ok(space) = StateSpace::explore(&task, 40, &Limits::default()) else {
            continue;
        };
        if space.goal_distance(0) < Some(2) {
            continue;
        }
        let mut options = Options {
            max_complexity: Some(4),
            ..Options::default()
        };
        let all = pool(&alone(&task), &options).unwrap().unwrap();
        let small = rng.choose_multiple(all, 4);
        options.grammar = listing(&small);
        options.termination = [Termination::Sieve, Termination::Bounded][rng.usize(..2)];
        for (k, seen) in seen.iter_mut().enumerate() {
            options.max_width = Width::Exactly(k);
            let outcome = learn(&alone(&task), &options, &mut |_| {}).unwrap();
            let expected = least_cost(&task, &space, &small, &options);
            assert_eq!(outcome.cost, expected, "round {round}, width {k}");
            let Some(sketch) = outcome.sketch else {
                assert_eq!(outcome.status, Status::None);
                assert!(!outcome.unserved.is_empty());
                seen[0] += 1;
                continue;
            };
            assert_eq!(outcome.status, Status::Minimal);
            let found = check(&sketch, &[("task", &task)], &CheckOptions::default()).unwrap();
            assert!(found.width().is_some_and(|width| width <= k), "{round}");
            assert_eq!(found.properties.unwrap().safe, Ok(()), "round {round}");
            seen[1 + sketch.features().len().min(2)] += 1;
        }
    }
    assert!(seen[..2].iter().flatten().sum::<i32>() > 300, "{seen:?}");
    assert!(seen[0][0] >= 10 && seen[0][3] >= 10, "{seen:?}");
    assert!(seen[1][2] >= 10 && seen[2][1] >= 10, "{seen:?}");
}

#[test]
fn a_stop_keeps_the_sketch_in_hand_and_claims_no_more_than_the_bound() {
    let task = random::errand(&mut Rng::with_seed(1));
    let stop = Arc::new(std::sync::atomic::AtomicBool::new(false));
    let options = Options {
        limits: Limits::default().with_interrupt(stop.clone()),
        ..Options::default()
    };
    let mut first = None;
    let outcome = learn(&alone(&task), &options, &mut |event| {
        if let Event::Sketch(sketch) = event {
            first.get_or_insert(sketch.to_text());
            stop.store(true, std::sync::atomic::Ordering::Relaxed);
        }
    })
    .unwrap();
    assert_eq!(outcome.limit, Some(Limit::Interrupt));
    assert_eq!(outcome.sketch.map(|sketch| sketch.to_text()), first);
    let is_proved = outcome.cost == Some(outcome.lower_bound);
    assert_eq!(outcome.status == Status::Minimal, is_proved);
}

#[test]
fn tables_past_the_memory_limit_end_the_run() {
    let task = random::errand(&mut Rng::with_seed(1));
    let options = Options {
        max_width: Width::Exactly(0),
        limits: Limits::default().with_memory(10_000),
        ..Options::default()
    };
    let outcome = learn(&alone(&task), &options, &mut |_| {}).unwrap();
    assert_eq!(outcome.status, Status::Limit);
    assert_eq!(outcome.limit, Some(Limit::Memory));
}
