//! Whole runs: the answer depends on neither the threads nor the clock.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use super::Standing;
use super::round::{Meters, Portfolio};
use super::shares::Kind;
use crate::domains;
use crate::features::Grammar;
use crate::learn::candidate::{Candidate, Requirements, Verified};
use crate::learn::improve::Improver;
use crate::learn::judge::{Class, Judge, Shelf};
use crate::learn::strategy::{Brief, Findings, Strategy};
use crate::learn::training::Setting;
use crate::learn::{Options, Outcome, Status, Training, Width, learn, verify};
use crate::made::Family;
use crate::pddl::Domain;
use crate::sketch::Sketch;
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

fn with_made_problems(tasks: &[Task], options: Options) -> Options {
    let examples = Vec::from_iter(tasks);
    let family = Family::new(&tasks[0].domain, &examples, None, &options.limits).unwrap();
    Options {
        family: Some(Arc::new(family)),
        effort: 1,
        ..options
    }
}

/// One ball never has to wait for another, so the cheapest sketch for it is no sketch for two.
#[test]
fn made_problems_mend_a_minimal_sketch_alike_on_any_threads() {
    let tasks = grippers(&[1, 2]);
    let run = |options: &Options, threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let pool = pool.stack_size(8 << 20).build().unwrap();
        pool.install(|| learn(&training(&tasks[..1]), options, &mut |_| {}).unwrap())
    };
    let (plain, options) = (
        Options::default(),
        with_made_problems(&tasks, Options::default()),
    );
    let (alone, mended) = (run(&plain, 1), run(&options, 1));
    assert!(alone.cost < mended.cost && !mended.made.is_empty());
    assert_eq!(
        (mended.status, mended.cost),
        (Status::Minimal, Some(mended.lower_bound))
    );
    let audit = mended.audit.unwrap();
    assert!(audit.total > 0 && audit.solved == audit.total && mended.failures.is_empty());
    let text = |own: Outcome| own.sketch.unwrap().to_text();
    assert_eq!(text(run(&options, 3)), text(mended));
}

/// With one reward the search needs no rule, and that is provable of every such problem.
#[test]
fn a_theorem_that_rests_on_chance_does_not_end_the_mending() {
    let domain = "(define (domain d) (:predicates (at ?x) (next ?x ?y) (reward ?x) (got ?x))
        (:action go :parameters (?x ?y) :precondition (and (at ?x) (next ?x ?y))
            :effect (and (at ?y) (not (at ?x))))
        (:action take :parameters (?x) :precondition (and (at ?x) (reward ?x))
            :effect (and (got ?x) (not (reward ?x)))))";
    let tasks = ["a", "b"].map(|place| {
        let init = format!("(at a) (next a b) (next b a) (reward {place})");
        let problem =
            format!("(define (problem p) (:objects a b) (:init {init}) (:goal (got {place})))");
        random::parse(domain, &problem)
    });
    let rules = |options: &Options| {
        let outcome = learn(&training(&tasks), options, &mut |_| {}).unwrap();
        outcome.sketch.unwrap().rules().len()
    };
    let mending = with_made_problems(&tasks, Options::default());
    assert_eq!((rules(&Options::default()), rules(&mending)), (0, 1));
}

#[test]
fn a_strategy_that_has_overdrawn_its_share_sits_out_until_that_is_made_up() {
    with_judge(
        &grippers(&[3, 4]),
        1,
        &Options::default(),
        |setting, judge, options| {
            let (meters, standing) = (Meters::new(options), Standing::new(options));
            let mut portfolio = Portfolio::new(setting, &meters);
            let mut round = |share| {
                let shares = vec![(Kind::Proof(1), share)];
                portfolio.round(shares, judge, &standing).unwrap()
            };
            let steps = std::iter::repeat_with(|| round(1));
            let work = steps
                .flatten()
                .map(|own| own.work)
                .find(|&own| own > 2)
                .unwrap();
            assert!(round(work - 2).is_empty());
            assert_eq!(round(1).len(), 1);
        },
    );
}

#[test]
fn a_goal_counter_that_needs_the_order_of_the_seed_is_better_than_nothing() {
    // Whichever of `a` and `b` comes first is taken, and after `b` nothing applies.
    let domain = "(define (domain d) (:predicates (a) (b) (open))
        (:action a :precondition (open) :effect (a))
        (:action b :precondition (open) :effect (and (b) (not (open)))))";
    let problem = "(define (problem p) (:domain d) (:init (open)) (:goal (and (a) (b))))";
    let tasks = [random::parse(domain, problem)];
    let mut seen = Vec::new();
    for seed in 0..8 {
        let options = Options {
            seed,
            ..Options::default()
        };
        with_judge(&tasks, 1, &options, |setting, judge, options| {
            let (meters, shares) = (Meters::new(options), vec![(Kind::GoalCounter(1), 1 << 40)]);
            let steps =
                Portfolio::new(setting, &meters).round(shares, judge, &Standing::new(options));
            let found = steps.unwrap().remove(0).findings.candidates.pop();
            seen.push(found.map(|own| (own.evidence.needs_order, own.is_whole())));
        });
    }
    assert!(
        seen.contains(&Some((true, false))) && seen.contains(&None),
        "{seen:?}"
    );
}

/// The judge has the tasks, and ordinary made problems if the options have a family.
fn with_judge(
    tasks: &[Task],
    max_states: usize,
    options: &Options,
    test: impl for<'a> FnOnce(&'a Setting<'a>, &Judge<'a>, &'a Options),
) {
    let options = Options {
        max_states,
        ..options.clone()
    };
    let vocabulary = tasks[0].instance().vocabulary();
    let (setting, shelf) = (
        Setting::new(&training(tasks), vocabulary, &options).unwrap(),
        Shelf::new(),
    );
    let mut judge = Judge::new(&setting, &options);
    if let Some(family) = &options.family {
        judge.draw(family, &shelf, &options).unwrap();
    }
    test(&setting, &judge, &options);
}

/// A sketch as an answer, with all its runs.
fn judged(text: &str, setting: &Setting, judge: &Judge, options: &Options) -> Verified {
    let sketch = Sketch::parse(&Source::new("sketch", text)).unwrap();
    let exprs = sketch.features().iter().flat_map(|own| own.expr()).cloned();
    let (rules, needs) = (sketch.rules().to_vec(), Requirements::least(options, 1));
    let candidate = Candidate::of_exprs(exprs.collect(), rules, setting.vocabulary, needs);
    let own = verify::certify(
        setting,
        &Verified::unchecked(candidate),
        judge.width,
        options,
    );
    let mut own = own.unwrap().unwrap();
    judge.race(&mut own, None, &options.limits).unwrap();
    own
}

const COUNTER: &str = "
    todo = (count (?b ?r) (and (goal (in ?b ?r)) (not (in ?b ?r))))
    {todo>0} -> {todo-}";

/// It has an idle feature, an idle condition, and an idle part of a feature.
const WORDY: &str = "
    todo = (count (?b ?r) (and (goal (in ?b ?r)) (not (in ?b ?r))))
    rooms = (count (?r) (room ?r))
    free = (count (?g) (and (free ?g) (gripper ?g)))
    {todo>0} -> {todo-, rooms?, free?}
    {rooms>0} -> {rooms-, free?}
    {todo>0, free>0} -> {free-}";

#[test]
fn the_local_search_drops_what_is_idle_and_keeps_what_is_needed() {
    for max_states in [1, 20_000] {
        with_judge(
            &grippers(&[3]),
            max_states,
            &Options::default(),
            |setting, judge, options| {
                let mut findings = Findings {
                    rival: Some(judged(WORDY, setting, judge, options)),
                    ..Findings::default()
                };
                let (mut improver, candidates) = (Improver::new(setting, options, false), &[]);
                while (improver.advance(
                    &Brief {
                        judge,
                        candidates,
                        is_open: true,
                    },
                    &mut findings,
                ))
                .unwrap()
                {}
                let (exprs, rules) = findings.rival.unwrap().candidate.body();
                assert_eq!(exprs[1].to_string(), "(count (?g) (free ?g))");
                let conditions = rules.iter().flat_map(|own| &own.conditions);
                let conditions = conditions.filter(|&&own| own != crate::sketch::Condition::Any);
                assert_eq!((exprs.len(), rules.len(), conditions.count()), (2, 2, 2));
            },
        );
    }
}

#[test]
fn the_judge_prefers_what_solves_the_made_problems_and_drops_a_loser_early() {
    // With one ball, one rule of width 1 reaches the goal: pick it up.
    let pick = "
        todo = (count (?b ?r) (and (goal (in ?b ?r)) (not (in ?b ?r))))
        free = (count (?g) (free ?g))
        {todo>0, free>0} -> {free-}";
    let tasks = grippers(&[1, 2]);
    let options = with_made_problems(&tasks, Options::default());
    with_judge(&tasks[..1], 20_000, &options, |setting, judge, options| {
        let [short, wordy] = [pick, WORDY].map(|own| judged(own, setting, judge, options));
        assert!(!judge.fails(&short, Class::Own) && judge.fails(&short, Class::Ordinary));
        assert!(
            judge
                .race(&mut wordy.clone(), Some(&short), &options.limits)
                .unwrap()
        );
        let mut afresh = Verified::unchecked(short.candidate);
        assert!(
            !judge
                .race(&mut afresh, Some(&wordy), &options.limits)
                .unwrap()
        );
        assert!(afresh.runs.iter().flatten().count() < judge.panel.len() / 2);
    });
}

#[test]
fn a_sketch_that_needs_the_margin_is_not_said_to_have_width_one() {
    let options = Options {
        max_width: Width::Auto,
        ..Options::default()
    };
    with_judge(
        &grippers(&[3]),
        20_000,
        &options,
        |setting, judge, options| {
            let widths = [COUNTER, WORDY]
                .map(|own| judged(own, setting, judge, options).candidate.needs.width);
            assert_eq!(widths, [2, 1]);
        },
    );
}
