//! BFWS against breadth-first search, on random small tasks.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Effort, Frontier, Goal, Progress, Space, bfws_from, relaxed_dead_end, strategies};
use crate::search::{Options, Status, drop_needless};
use crate::support::{Limit, Limits};
use crate::task::{Atom, Exclusions, Model, Pacer, Plan, State, Task, random, replay};

fn tasks(seed: u64, count: usize) -> impl Iterator<Item = (Task, Rng)> {
    let mut rng = Rng::with_seed(seed);
    let priced = |rng: &mut Rng| random::priced(rng, true);
    let paving = |rng: &mut Rng| paving(rng, 4, 30);
    let kinds = [
        random::strips,
        random::adl,
        random::layered,
        priced,
        random::errand,
        paving,
    ];
    (0..count).map(move |case| (kinds[case % 6](&mut rng), rng.fork()))
}

/// Someone walks along a row of cells, some linked at random too, and paves those beside. Nobody
/// walks on a paved cell, so the order matters.
fn paving(rng: &mut Rng, cells: usize, percent: u8) -> Task {
    let domain = "(define (domain paving) (:constants red blue)
        (:predicates (at ?x) (free ?x) (paved ?x ?c) (link ?x ?y) (colour ?c))
        (:action go :parameters (?x ?y) :precondition (and (at ?x) (link ?x ?y) (free ?y))
          :effect (and (not (at ?x)) (at ?y) (not (free ?y)) (free ?x)))
        (:action pave :parameters (?x ?y ?c) :precondition (and (at ?x) (link ?x ?y) (free ?y) (colour ?c))
          :effect (and (not (free ?y)) (paved ?y ?c))))";
    let [mut objects, mut init, mut goal] = [(); 3].map(|()| String::new());
    for cell in 1..=cells {
        objects += &format!(" c{cell}");
        init += &format!("(free c{cell})");
        for other in (0..cell).filter(|other| other + 1 == cell || rng.u8(..100) < percent) {
            init += &format!("(link c{cell} c{other}) (link c{other} c{cell})");
        }
        if rng.u8(..100) >= percent {
            goal += &format!("(paved c{cell} red)");
        }
    }
    let problem = format!(
        "(define (problem p) (:domain paving) (:objects c0{objects})
           (:init (at c0) (colour red) (colour blue) {init}) (:goal (and {goal})))"
    );
    random::parse(domain, &problem)
}

#[test]
fn goals_that_last_are_not_met_in_an_order_that_blocks_the_others() {
    let task = paving(&mut Rng::with_seed(0), 40, 0);
    let run = bfws_from(&task, &task.initial_state(), None, &Options::default());
    assert!(run.is_solved() && run.expanded < 2000, "{}", run.expanded);
}

#[test]
fn atoms_that_exclude_each_other_are_never_true_together() {
    let mut pairs = 0;
    for (task, _) in tasks(3, 240) {
        let relaxation = task.relaxation(&Limits::default()).unwrap().unwrap();
        let states = reachable(&task, &task.initial_state()).unwrap_or_default();
        let atoms: BTreeSet<Atom> = states.iter().flat_map(State::atoms).copied().collect();
        let atoms = Vec::from_iter(atoms);
        let exclusions = Exclusions::new(relaxation, &task.initial_state(), atoms.iter().copied());
        for state in &states {
            for &atom in state.atoms() {
                for other in exclusions.of(relaxation.node(atom).unwrap()) {
                    assert!(!state.contains(atoms[other as usize]), "{task:?}");
                    pairs += 1;
                }
            }
        }
    }
    assert!(pairs > 1000, "{pairs}");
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
    for (task, mut rng) in tasks(1, 360) {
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

/// A small task is over within the first turn, so the later searches are run alone here.
#[test]
fn each_search_alone_finds_a_plan_exactly_if_there_is_one() {
    let (options, mut met) = (Options::default(), [0; 2]);
    for (task, mut rng) in tasks(4, 480) {
        let Some(all) = reachable(&task, &task.initial_state()) else {
            continue;
        };
        let from = rng.choice(all).unwrap();
        let ahead = reachable(&task, &from).unwrap();
        let has_plan = ahead.iter().any(|state| task.is_goal(state));
        let relaxation = task.relaxation(&options.limits).unwrap();
        let (goal, pacer) = (Goal::new(&task, None), Pacer::new(&options.limits));
        for strategy in strategies(&task, relaxation, None).unwrap_or_default() {
            let mut space = Space::new(&task, &from, &goal, relaxation, &pacer);
            let mut frontier = Frontier::new(strategy, &space, goal.unmet(&from), 0, 0);
            let path = loop {
                match frontier
                    .advance(&mut space, &mut Effort::of(&options))
                    .unwrap()
                {
                    Progress::Open => {}
                    Progress::Exhausted => break None,
                    Progress::Found(path) => break Some(path),
                }
            };
            assert_eq!(path.is_some(), has_plan, "{task:?}");
            if let Some(path) = path {
                let action = |step| space.catalogue.get(step).action.clone();
                let plan = path.into_iter().map(action).collect();
                assert!(task.is_goal(&end_of(&task, &from, &plan)));
            }
            met[usize::from(has_plan)] += 1;
        }
    }
    assert!(met.iter().all(|&count| count > 50), "{met:?}");
}

#[test]
fn a_budget_of_states_cuts_the_same_search_short() {
    for (task, _) in tasks(2, 60) {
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
