//! BFWS against breadth-first search, on random small tasks.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{bfws_from, relaxed_dead_end};
use crate::search::{Options, Status, drop_needless};
use crate::support::{Limit, Limits};
use crate::task::{Atom, Model, Plan, State, Task, random, replay};

fn tasks(seed: u64, count: usize) -> impl Iterator<Item = (Task, Rng)> {
    let mut rng = Rng::with_seed(seed);
    let kinds = [random::strips, random::adl, random::adl, random::errand];
    (0..count).map(move |case| (kinds[case % 4](&mut rng), rng.fork()))
}

/// All states that can be reached, unless there are many.
fn reachable(task: &Task, from: &State) -> Option<Vec<State>> {
    let (mut states, mut seen) = (vec![from.clone()], BTreeSet::from([from.clone()]));
    for next in 0..600 {
        let Some(state) = states.get(next) else {
            return Some(states);
        };
        let successors = task.successors(state).into_iter();
        states.extend(successors.filter(|state| seen.insert(state.clone())));
    }
    None
}

fn end_of(task: &Task, from: &State, plan: &Plan) -> State {
    plan.actions().iter().fold(from.clone(), |state, action| {
        assert!(task.applicable(&state).contains(action));
        task.apply(&state, action)
    })
}

#[test]
fn a_plan_is_found_exactly_if_there_is_one() {
    let (mut solved, mut exhausted, mut dead_ends) = (0, 0, 0);
    for (task, mut rng) in tasks(1, 600) {
        let Some(all) = reachable(&task, &task.initial_state()) else {
            continue;
        };
        let from = rng.choice(&all).unwrap();
        let atoms: Vec<Atom> = all.iter().flat_map(State::atoms).copied().collect();
        let model = rng.choice(&all).unwrap();
        let literal = |_| rng.choice(&atoms).map(|&atom| (atom, model.contains(atom)));
        let literals: Vec<(Atom, bool)> = (0..6).filter_map(literal).collect();
        let ahead = reachable(&task, from).unwrap();
        for goal in [None, Some(&literals[..])] {
            let is_goal = |state: &State| match goal {
                None => task.is_goal(state),
                Some(goal) => goal.iter().all(|&(atom, is)| state.contains(atom) == is),
            };
            let options = Options {
                seed: rng.u64(..3),
                ..Options::default()
            };
            let run = bfws_from(&task, from, goal, &options);
            let is_dead = relaxed_dead_end(&task, from, goal, &options.limits).unwrap();
            assert_eq!(run.is_solved(), ahead.iter().any(is_goal));
            if run.is_solved() {
                let shorter = drop_needless(&task, from, goal, &run.plan, &Limits::default());
                assert!(shorter.actions().len() <= run.plan.actions().len());
                assert!(is_goal(&end_of(&task, from, &run.plan)));
                assert!(is_goal(&end_of(&task, from, &shorter)));
                assert!(!is_dead);
                solved += usize::from(run.plan.actions().len() > 1);
            } else {
                assert!(matches!(run.status, Status::Stuck(_)));
                assert!(!is_dead || run.expanded == 0);
                *if is_dead {
                    &mut dead_ends
                } else {
                    &mut exhausted
                } += 1;
            }
        }
    }
    let met = [solved, exhausted, dead_ends];
    assert!(met.iter().all(|&count| count > 20), "{met:?}");
}

#[test]
fn a_budget_of_states_cuts_the_same_search_short() {
    for (task, _) in tasks(2, 100) {
        let run = |max_generated| {
            let options = Options {
                max_generated,
                ..Options::default()
            };
            bfws_from(&task, &task.initial_state(), None, &options)
        };
        let whole = run(Some(20_000));
        if whole.is_solved() && whole.generated > 0 {
            replay(&task, &whole.plan).unwrap();
            assert_eq!(run(Some(whole.generated)).plan, whole.plan);
            let fewer = whole.generated - 1;
            let limit = Limit::States(fewer as usize);
            assert_eq!(run(Some(fewer)).status, Status::Limit(limit));
        }
    }
}
