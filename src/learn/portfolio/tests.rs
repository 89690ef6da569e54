//! Whole runs: the answer depends on neither the threads nor the clock.

mod pruning;

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use super::round::{Meters, Portfolio};
use super::shares::Kind;
use crate::domains;
use crate::features::{Expr, Grammar};
use crate::learn::lists::{Descent, Rank};
use crate::learn::score::Score;
use crate::learn::steering::EVALUATION_RUNS;
use crate::learn::strategy::{Findings, Strategy};
use crate::learn::training::{Problems, Setting};
use crate::learn::verify::Terms;
use crate::learn::{Memory, Options, Outcome, Status, Training, Width, learn, verify};
use crate::pddl::Domain;
use crate::support::{Limit, Limits, Source};
use crate::task::{Model, Task, random};

/// A machine so slow that a second passes between any two looks at the clock.
fn slow_clock() -> Instant {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    static LOOKS: AtomicU32 = AtomicU32::new(0);
    *START + Duration::from_secs(LOOKS.fetch_add(1, Ordering::Relaxed).into())
}

fn slowed(options: &Options, seconds: u64) -> Options {
    let mut limits = Limits::default();
    limits.clock = Some(slow_clock);
    Options {
        limits: limits.with_time(Duration::from_secs(seconds)),
        ..options.clone()
    }
}

fn grippers(sizes: &[usize]) -> Vec<Task> {
    let gripper = domains::find("gripper").unwrap();
    let domain = Arc::new(Domain::parse(&gripper.domain()).unwrap());
    let task = |&size| Task::new(&domain, &gripper.generate_with(size, None, 0).unwrap()).unwrap();
    sizes.iter().map(task).collect()
}

fn training(tasks: &[Task]) -> Vec<Training<'_>> {
    Vec::from_iter(tasks.iter().map(|task| Training::Task {
        task,
        plans: Vec::new(),
    }))
}

fn learn_gripper(options: &Options, threads: usize) -> Outcome {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    let pool = pool.stack_size(8 << 20).build().unwrap();
    pool.install(|| learn(&training(&grippers(&[3, 4])), options, &mut |_| {}).unwrap())
}

fn answer_under_auto(mut options: Options) -> Outcome {
    options.max_width = Width::Auto;
    let plain = learn_gripper(&options, 1);
    assert_eq!(plain.limit, None);
    for threads in [2, 8] {
        let other = learn_gripper(&slowed(&options, u32::MAX.into()), threads);
        let told = |own: &Outcome| {
            (
                own.sketch.as_ref().unwrap().to_text(),
                own.lower_bound,
                own.limit,
            )
        };
        assert_eq!(told(&other), told(&plain), "{threads} threads");
    }
    plain
}

#[test]
fn a_minimal_sketch_is_the_same_on_any_threads_and_any_clock() {
    assert_eq!(
        answer_under_auto(Options::default()).status,
        Status::Minimal
    );
}

#[test]
fn a_list_is_the_same_on_any_threads_and_any_clock() {
    let grammar = "version = 1\nfrom_plans = true\nfeatures = [\"b_empty(c_top)\"]";
    let options = Options {
        grammar: Grammar::parse(&Source::new("grammar", grammar)).unwrap(),
        max_states: 1,
        ..Options::default()
    };
    assert_eq!(answer_under_auto(options).status, Status::Found);
}

#[test]
fn the_slow_clock_does_end_a_run() {
    let outcome = learn_gripper(&slowed(&Options::default(), 60), 2);
    assert_eq!(outcome.limit, Some(Limit::Time));
}

#[test]
fn the_goal_counter_is_handed_in_where_it_holds_and_its_runs_fail_if_cut_short() {
    let max_states = Options::default().max_states;
    with_setting(&grippers(&[3]), max_states, |setting, options| {
        let candidates = |width| {
            let meters = Meters::new(options);
            let steps = Portfolio::new(setting, &meters)
                .round(vec![(Kind::GoalCounter(width), u64::MAX)], None);
            steps.unwrap().remove(0).findings.candidates
        };
        assert!(candidates(1).is_empty());
        let counter = &candidates(2)[0];
        assert!(counter.is_reliable() && counter.candidate.cost == 7);
        let terms = Terms {
            states: 1,
            ..Terms::USUAL
        };
        let cut_short = verify::evaluate(setting, counter, terms, options).unwrap();
        assert_eq!(cut_short.unwrap().failed, EVALUATION_RUNS);
    });
}

#[test]
fn an_evaluation_ends_once_the_sketch_is_far_dearer_than_its_rival() {
    with_setting(&grippers(&[3]), 1, |setting, options| {
        let meters = Meters::new(options);
        let shares = vec![(Kind::GoalCounter(2), u64::MAX)];
        let mut steps = Portfolio::new(setting, &meters)
            .round(shares, None)
            .unwrap();
        let counter = steps.remove(0).findings.candidates.remove(0);
        let against = |factor| {
            let terms = Terms {
                rival: Some(Score::of(&counter).dearer(factor)),
                ..Terms::USUAL
            };
            verify::evaluate(setting, &counter, terms, options).unwrap()
        };
        assert_eq!(
            against(0.9).unwrap().effort,
            counter.performance.unwrap().effort
        );
        assert!(against(0.1).is_none());
    });
}

#[test]
fn a_strategy_that_has_overdrawn_its_share_sits_out_until_that_is_made_up() {
    with_setting(&grippers(&[3, 4]), 1, |setting, options| {
        let meters = Meters::new(options);
        let mut portfolio = Portfolio::new(setting, &meters);
        let mut round = |share| {
            portfolio
                .round(vec![(Kind::GoalCounter(2), share)], None)
                .unwrap()
        };
        let work = round(1)[0].work;
        assert!(round(work - 2).is_empty());
        assert_eq!(round(1).len(), 1);
    });
}

#[test]
fn a_run_on_more_problems_keeps_the_examples_and_finds_the_same_cost() {
    let tasks = grippers(&[1, 2, 4]);
    let run =
        |count, options: &Options| learn(&training(&tasks[..count]), options, &mut |_| {}).unwrap();
    let options = Options {
        memory: Some(Memory::default()),
        ..Options::default()
    };
    let first = run(2, &options);
    let kept = options.memory.as_ref().unwrap().kept().proofs[&1]
        .0
        .list
        .len();
    assert!(kept >= first.examples && kept > 0);
    let (again, afresh) = (run(3, &options), run(3, &Options::default()));
    assert!(again.examples >= kept);
    assert_eq!((again.status, again.cost), (Status::Minimal, afresh.cost));
}

#[test]
fn a_goal_counter_that_needs_the_order_of_the_seed_is_better_than_nothing() {
    // Whichever of `a` and `b` comes first is taken, and after `b` nothing applies.
    let domain = "(define (domain d) (:predicates (a) (b) (open))
        (:action a :precondition (open) :effect (a))
        (:action b :precondition (open) :effect (and (b) (not (open)))))";
    let problem = "(define (problem p) (:domain d) (:init (open)) (:goal (and (a) (b))))";
    let tasks = [random::parse(domain, problem)];
    let training = training(&tasks);
    let mut seen = Vec::new();
    for seed in 0..8 {
        let options = Options {
            max_states: 1,
            seed,
            ..Options::default()
        };
        let setting = Setting {
            training: &training,
            problems: &Problems::new(&training, &options).unwrap(),
            vocabulary: tasks[0].instance().vocabulary(),
        };
        let meters = Meters::new(&options);
        let steps =
            Portfolio::new(&setting, &meters).round(vec![(Kind::GoalCounter(1), u64::MAX)], None);
        let found = steps.unwrap().remove(0).findings.candidates.pop();
        seen.push(found.map(|own| (own.evidence.needs_order, own.is_whole())));
    }
    assert!(
        seen.contains(&Some((true, false))) && seen.contains(&None),
        "{seen:?}"
    );
}

fn with_setting(tasks: &[Task], max_states: usize, test: impl FnOnce(&Setting, &Options)) {
    let options = Options {
        max_states,
        ..Options::default()
    };
    let training = training(tasks);
    let setting = Setting {
        training: &training,
        problems: &Problems::new(&training, &options).unwrap(),
        vocabulary: tasks[0].instance().vocabulary(),
    };
    test(&setting, &options);
}

#[test]
fn a_descent_drops_an_idle_rank_and_an_idle_condition_and_keeps_what_is_needed() {
    let list = [
        "(count (?b ?r) (and (goal (in ?b ?r)) (not (in ?b ?r))))",
        "(count (?r) (room ?r))",
        "(count (?g) (and (free ?g) (gripper ?g)))",
    ];
    let list = list.map(|own| Expr::parse(&Source::new("feature", own)).unwrap());
    with_setting(&grippers(&[6]), 1, |setting, options| {
        let ranks = Vec::from_iter(list.iter().map(|own| Rank::new(own.clone(), false)));
        let (mut descent, mut findings) = (
            Descent::new(setting, options, 1, ranks),
            Findings::default(),
        );
        while descent.advance(&mut findings).unwrap() {}
        let tidied = &findings.candidates[0];
        let features = tidied
            .candidate
            .sketch
            .features()
            .iter()
            .flat_map(|own| own.expr());
        let features = Vec::from_iter(features.map(Expr::to_string));
        assert!(tidied.is_reliable() && features.len() == 2, "{features:?}");
        assert_eq!(features[1], "(count (?g) (free ?g))");
    });
}
