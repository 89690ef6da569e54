//! BFWS against breadth-first search, on random small tasks.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::catalogue::Catalogue;
use super::frontier::{Current, Frontier, Progress, Strategy};
use super::landmark_count::LandmarkCount;
use super::traps::TrapFinder;
use super::width::Heuristic;
use super::{Effort, Goal, Space, bfws_from, portfolio, relaxed_dead_end};
use crate::search::{Options, Status, drop_needless};
use crate::support::{Limit, Limits};
use crate::task::{
    Atom, Exclusions, Landmarks, Losses, Model, Pacer, Plan, RelaxedPlanner, State, Task, random,
    replay,
};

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

/// A small task, a state of it, and all the states that follow that.
struct Case {
    task: Task,
    from: State,
    ahead: Vec<State>,
    rng: Rng,
}

fn cases(seed: u64, count: usize) -> impl Iterator<Item = Case> {
    let mut rng = Rng::with_seed(seed);
    let pushings = (0..count / 6).map(move |_| (pushing(&mut rng), rng.fork()));
    tasks(seed, count)
        .chain(pushings)
        .filter_map(|(task, mut rng)| {
            let all = reachable(&task, &task.initial_state())?;
            let from = if rng.bool() {
                task.initial_state()
            } else {
                rng.choice(all)?
            };
            let ahead = reachable(&task, &from)?;
            Some(Case {
                task,
                from,
                ahead,
                rng,
            })
        })
}

/// Boxes that are alike slide along one-way links, each to some shelf.
fn pushing(rng: &mut Rng) -> Task {
    let domain = "(define (domain pushing)
        (:predicates (at ?b ?x) (free ?x) (link ?x ?y) (shelf ?x) (floor ?x) (stored ?b))
        (:action push :parameters (?b ?x ?y) :precondition (and (at ?b ?x) (link ?x ?y) (free ?y) (floor ?y))
          :effect (and (not (at ?b ?x)) (at ?b ?y) (not (free ?y)) (free ?x) (not (stored ?b))))
        (:action store :parameters (?b ?x ?y) :precondition (and (at ?b ?x) (link ?x ?y) (free ?y) (shelf ?y))
          :effect (and (not (at ?b ?x)) (at ?b ?y) (not (free ?y)) (free ?x) (stored ?b))))";
    let mut init = String::new();
    for cell in 1..6 {
        let kind = if cell > 3 { "shelf" } else { "floor" };
        init += &format!("(free c{cell}) ({kind} c{cell})");
        for other in (0..6).filter(|_| rng.u8(..100) < 35) {
            init += &format!("(link c{other} c{cell})");
        }
    }
    let problem = format!(
        "(define (problem p) (:domain pushing) (:objects a b c0 c1 c2 c3 c4 c5)
           (:init (at a c0) (at b c{}) {init}) (:goal (and (stored a) (stored b))))",
        rng.u8(..2)
    );
    random::parse(domain, &problem)
}

impl Case {
    /// `None` if the relaxation never reaches the goal.
    fn planner(&self) -> Option<RelaxedPlanner<'_>> {
        let relaxation = self.task.relaxation(&Limits::default()).unwrap()?;
        Some(RelaxedPlanner::new(
            relaxation,
            relaxation.targets(&self.task, None)?,
        ))
    }

    fn landmarks(&self, planner: &RelaxedPlanner) -> Landmarks {
        let limits = Limits::default();
        Landmarks::new(
            planner,
            self.task.instance(),
            &self.from,
            &Pacer::new(&limits),
        )
    }

    fn nodes(&self, state: &State) -> Vec<u32> {
        let relaxation = self.task.relaxation(&Limits::default()).unwrap().unwrap();
        state
            .atoms()
            .iter()
            .map(|&atom| relaxation.node(atom).unwrap())
            .collect()
    }

    /// The states that can be reached from `from` through those that `may_pass`, with it.
    fn through(&self, from: &State, may_pass: impl Fn(&State) -> bool) -> BTreeSet<State> {
        let (mut open, mut seen) = (vec![from.clone()], BTreeSet::new());
        while let Some(state) = open.pop() {
            if may_pass(&state) && seen.insert(state.clone()) {
                open.extend(self.task.successors(&state));
            }
        }
        seen
    }

    fn has_goal<'a>(&self, states: impl IntoIterator<Item = &'a State>) -> bool {
        states.into_iter().any(|state| self.task.is_goal(state))
    }

    fn space<'a>(
        &'a self,
        goal: &'a Goal,
        finder: Option<&'a TrapFinder<'a>>,
        limits: &'a Limits,
    ) -> Space<'a> {
        let relaxation = self.task.relaxation(limits).unwrap();
        Space::new(
            Catalogue::new(&self.task, &self.from, goal, relaxation),
            &self.from,
            finder,
            limits,
        )
    }

    /// Runs one search to its end, and gives the states that it generated too.
    fn run<'a>(&'a self, strategy: Box<dyn Strategy + 'a>, prunes: bool) -> (Option<Plan>, u64) {
        let (goal, options) = (Goal::new(&self.task, None), Options::default());
        let planner = self.planner().unwrap();
        let finder = TrapFinder::new(&planner, &self.from);
        let space = self.space(&goal, Some(&finder), &options.limits);
        let (mut frontier, mut effort) =
            (Frontier::new(strategy, space, 0, 0), Effort::of(&options));
        for quota in (0..).step_by(1000) {
            if prunes {
                frontier.space.prune();
            }
            match frontier.run(quota, &mut effort).unwrap() {
                Progress::Open => {}
                Progress::Exhausted | Progress::GivenUp => break,
                Progress::Found(plan) => return (Some(plan), effort.generated),
            }
        }
        (None, effort.generated)
    }
}

/// A small task is over within the first turn, so the later searches are run alone here.
#[test]
fn each_search_alone_finds_a_plan_exactly_if_there_is_one() {
    let (mut met, mut serialized, mut generated) = ([0; 2], 0, [0; 2]);
    for case in cases(4, 480) {
        let (has_plan, Some(planner)) = (case.has_goal(&case.ahead), case.planner()) else {
            continue;
        };
        for prunes in [false, true] {
            let later = portfolio::by_landmarks(&planner, case.landmarks(&planner));
            let later = portfolio::serial(&planner).into_iter().chain(later);
            for (strategy, _) in portfolio::first(Some(&planner)).into_iter().chain(later) {
                let is_complete = strategy.is_complete();
                let (plan, states) = case.run(strategy, prunes);
                assert!(
                    plan.is_some() == has_plan || !is_complete,
                    "{:?}",
                    case.task
                );
                if let Some(plan) = plan {
                    assert!(case.task.is_goal(&end_of(&case.task, &case.from, &plan)));
                    serialized += usize::from(!is_complete && plan.actions().len() > 2);
                }
                generated[usize::from(prunes)] += states;
            }
        }
        met[usize::from(has_plan)] += 1;
    }
    assert!(met.iter().all(|&count| count > 20), "{met:?}");
    assert!(serialized > 20, "{serialized}");
    assert!(generated[1] < generated[0], "{generated:?}");
}

#[test]
fn no_plan_avoids_a_landmark() {
    let mut beyond_goals = 0;
    for case in cases(5, 480).filter(|case| case.has_goal(&case.ahead)) {
        let landmarks = case.landmarks(&case.planner().unwrap());
        let has = |state: &State, id: u32| {
            let nodes = case.nodes(state);
            let is_negation = |node| landmarks.of_negation.get(node).contains(&id);
            match (0..landmarks.of_node.len() as u32).find(|&node| is_negation(node)) {
                Some(node) => !nodes.contains(&node),
                None => (nodes.iter()).any(|&node| landmarks.of_node.get(node).contains(&id)),
            }
        };
        for id in 0..landmarks.needs.len() as u32 {
            let before = case.through(&case.from, |state| !has(state, id));
            assert!(!case.has_goal(&before), "{:?}", case.task);
            beyond_goals += usize::from(id as usize >= landmarks.targets && !before.is_empty());
        }
    }
    assert!(beyond_goals > 30, "{beyond_goals}");
}

#[test]
fn a_state_in_a_trap_has_no_plan() {
    let mut trapped = 0;
    for case in cases(6, 480).filter(|case| case.has_goal(&case.ahead)) {
        let mut planner = case.planner().unwrap();
        let losses = Losses::new(&planner, &case.from);
        for state in case.ahead.iter().take(60) {
            let nodes = case.nodes(state);
            let is_trap =
                |lost: Vec<u32>| !lost.is_empty() && !lost.iter().any(|own| nodes.contains(own));
            if nodes
                .iter()
                .any(|&node| is_trap(losses.of(node, &mut planner)))
            {
                assert!(
                    !case.has_goal(&case.through(state, |_| true)),
                    "{:?}",
                    case.task
                );
                trapped += 1;
            }
        }
    }
    assert!(trapped > 30, "{trapped}");
}

#[test]
fn the_count_of_landmarks_after_a_move_is_that_of_the_state_that_it_leads_to() {
    let (options, mut changes) = (Options::default(), [0; 2]);
    for mut case in cases(7, 480) {
        let mut rng = case.rng.fork();
        let (task, Some(planner)) = (&case.task, case.planner()) else {
            continue;
        };
        let goal = Goal::new(task, None);
        let mut space = case.space(&goal, None, &options.limits);
        let mut count = LandmarkCount::new(Arc::new(case.landmarks(&planner)));
        let (mut state, mut edge, mut foreseen) = (space.state.clone(), None, None);
        for id in 0..20 {
            let current = Current {
                id,
                edge,
                state: &state,
                unmet: 0,
            };
            count.enter(&current, 0, &space.catalogue);
            assert!(
                foreseen.is_none_or(|value| value == count.wanted),
                "{task:?}"
            );
            let mut moves = Vec::new();
            space.go_to(&state);
            space.moves(&mut moves, &mut Effort::of(&options)).unwrap();
            let Some(step) = rng.choice(moves) else {
                break;
            };
            let value = count.distance(&current, step, &space.catalogue);
            changes[usize::from(value > count.wanted)] += usize::from(value != count.wanted);
            (edge, foreseen) = (Some(current.edge_by(step)), Some(value));
            space.catalogue.apply(step, &mut state);
        }
    }
    assert!(changes.iter().all(|&count| count > 100), "{changes:?}");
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

/// Eleven pigeons have some 800 million ways to sit in ten holes, and one but for their names.
#[test]
fn a_hard_task_is_shown_to_have_no_plan_on_any_number_of_threads_once_symmetric_objects_are_skipped()
 {
    let domain = "(define (domain loft) (:predicates (out ?p) (home ?p) (free ?h) (in ?p ?h))
        (:action enter :parameters (?p ?h) :precondition (and (out ?p) (free ?h))
          :effect (and (not (out ?p)) (not (free ?h)) (in ?p ?h) (home ?p))))";
    let all = |count, text: &str| {
        String::from_iter((0..count).map(|n: u8| text.replace('#', &n.to_string())))
    };
    let problem = format!(
        "(define (problem p) (:domain loft) (:objects {} {}) (:init {} {}) (:goal (and {})))",
        all(11, "p# "),
        all(10, "h# "),
        all(11, "(out p#)"),
        all(10, "(free h#)"),
        all(11, "(home p#)"),
    );
    let task = random::parse(domain, &problem);
    let on = |threads, max_generated| {
        let options = Options {
            max_generated: Some(max_generated),
            is_parallel: true,
            ..Options::default()
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let run =
            (pool.unwrap()).install(|| bfws_from(&task, &task.initial_state(), None, &options));
        (run.status, run.expanded, run.generated)
    };
    let whole = on(1, 3_000_000);
    assert!(matches!(whole.0, Status::Stuck(_)), "{}", whole.2);
    assert_eq!(whole, on(3, 3_000_000));
    // Turns that have run ahead do not count, wherever the budget ends.
    let cut = on(1, whole.2 * 9 / 10);
    assert!(matches!(cut.0, Status::Limit(Limit::States(_))));
    assert_eq!(cut, on(8, whole.2 * 9 / 10));
}
