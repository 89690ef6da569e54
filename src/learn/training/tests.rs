//! A proved answer depends on the training problems, and not on how they are written or sampled.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;

use crate::features::Grammar;
use crate::learn::{Options, Status, Training, Width, learn, pool};
use crate::pddl::Domain;
use crate::support::Source;
use crate::task::{Model, Task};

/// A domain and its problems, as lists whose order means nothing.
#[derive(Clone, Debug)]
struct Family {
    predicates: Vec<&'static str>,
    actions: Vec<&'static str>,
    problems: Vec<Walk>,
}

#[derive(Clone, Debug)]
struct Walk {
    objects: Vec<String>,
    init: Vec<String>,
    goal: String,
}

const MOVE: &str = "move :parameters (?x ?y) :precondition (and (at ?x) (road ?x ?y) (open ?x ?y))
    :effect (and (not (at ?x)) (at ?y))";
/// Makes `open` a role that can change, though without a `key` it never does.
const CLOSE: &str =
    "close :parameters (?x ?y) :precondition (and (key) (open ?x ?y)) :effect (not (open ?x ?y))";
/// Leaves `at` empty, in the last state only.
const LEAVE: &str = "leave :parameters (?x) :precondition (and (at ?x) (exit ?x)) :effect (and (not (at ?x)) (out))";

impl Walk {
    /// A row of cells, with the walker in the first. The goal is the last, or to leave by it.
    fn row(cells: usize, leaves: bool) -> Self {
        let last = cells - 1;
        let mut walk = Self {
            objects: (0..cells).map(|cell| format!("c{cell}")).collect(),
            init: vec!["(at c0)".to_owned()],
            goal: format!("(at c{last})"),
        };
        (0..last).for_each(|cell| walk.connect(cell, cell + 1));
        if leaves {
            walk.init
                .extend([last - 1, last].map(|cell| format!("(exit c{cell})")));
            walk.goal = "(out)".to_owned();
        }
        walk
    }

    fn connect(&mut self, one: usize, other: usize) {
        for (from, to) in [(one, other), (other, one)] {
            self.init
                .extend(["road", "open"].map(|role| format!("({role} c{from} c{to})")));
        }
    }
}

impl Family {
    fn new(actions: &[&'static str], problems: Vec<Walk>) -> Self {
        Self {
            predicates: vec![
                "road ?x ?y",
                "open ?x ?y",
                "sign ?x ?y",
                "at ?x",
                "exit ?x",
                "key",
                "out",
            ],
            actions: actions.to_vec(),
            problems,
        }
    }

    fn random(rng: &mut Rng) -> Self {
        let leaves = rng.bool();
        let mut actions = vec![MOVE];
        actions.extend(leaves.then_some(LEAVE));
        actions.extend(rng.bool().then_some(CLOSE));
        let problems = (0..rng.usize(1..=3)).map(|_| {
            let cells = rng.usize(3..=13);
            let mut walk = Walk::row(cells, leaves);
            for _ in 0..rng.u8(..3) {
                let (one, other) = (rng.usize(..cells), rng.usize(..cells));
                match rng.u8(..3) {
                    0 if one != other => walk.connect(one, other),
                    1 => walk.init.push(format!("(open c{one} c{other})")),
                    _ => walk.init.push(format!("(sign c{one} c{other})")),
                }
            }
            walk
        });
        Self::new(&actions, problems.collect())
    }

    /// Asks about the problems at width 0, with every list in a new order and a new seed.
    fn ask<T>(
        &mut self,
        options: &Options,
        rng: &mut Rng,
        question: fn(&[Training], &Options) -> T,
    ) -> T {
        rng.shuffle(&mut self.predicates);
        rng.shuffle(&mut self.actions);
        rng.shuffle(&mut self.problems);
        let domain = format!(
            "(define (domain walk) (:predicates ({})) (:action {}))",
            self.predicates.join(") ("),
            self.actions.join(") (:action ")
        );
        let domain = Arc::new(Domain::parse(&Source::new("domain", domain)).unwrap());
        let tasks = self.problems.iter_mut().map(|walk| {
            rng.shuffle(&mut walk.objects);
            rng.shuffle(&mut walk.init);
            let (objects, init, goal) = (walk.objects.join(" "), walk.init.concat(), &walk.goal);
            let text =
                format!("(define (problem p) (:objects {objects}) (:init {init}) (:goal {goal}))");
            Task::new(&domain, &Source::new("problem", text)).unwrap()
        });
        let tasks: Vec<Task> = tasks.collect();
        let training = tasks.iter().map(|task| Training::Task {
            task,
            plans: Vec::new(),
        });
        let options = Options {
            max_width: Width::Exactly(0),
            seed: rng.u64(..),
            ..options.clone()
        };
        question(&training.collect::<Vec<_>>(), &options)
    }

    fn answer(&mut self, options: &Options, rng: &mut Rng) -> (Status, Option<u32>) {
        self.ask(options, rng, |training, options| {
            let outcome = learn(training, options, &mut |_| {}).unwrap();
            (outcome.status, outcome.cost)
        })
    }

    #[track_caller]
    fn always_costs(mut self, cost: Option<u32>, options: &Options) {
        let status = cost.map_or(Status::None, |_| Status::Minimal);
        let mut rng = Rng::with_seed(1);
        for _ in 0..12 {
            assert_eq!(self.answer(options, &mut rng), (status, cost), "{self:?}");
        }
    }
}

fn up_to(complexity: u32) -> Options {
    Options {
        max_complexity: Some(complexity),
        ..Options::default()
    }
}

/// Distances from the walker to the goal, along the roles that pass `filters`.
fn distances(filters: &str) -> Options {
    let text = format!(
        "version = 1\nmax_complexity = 4
         sets.primitive.from = ['r_primitive']
         sets.role = {{ from = ['primitive'], only = [{filters}] }}
         sets.concept.from = ['c_primitive']
         sets.feature.from = ['n_concept_distance(concept, role, concept)']"
    );
    Options {
        grammar: Grammar::parse(&Source::new("grammar", text)).unwrap(),
        ..Options::default()
    }
}

#[test]
fn status_and_cost_depend_on_no_order_and_no_seed() {
    let (mut rng, mut seen) = (Rng::with_seed(13), BTreeMap::new());
    for _ in 0..60 {
        let mut family = Family::random(&mut rng);
        let options = up_to(rng.u32(4..=6));
        let first = family.answer(&options, &mut rng);
        assert!(matches!(first.0, Status::Minimal | Status::None));
        for _ in 0..4 {
            assert_eq!(family.answer(&options, &mut rng), first, "{family:?}");
        }
        *seen.entry(first.1).or_insert(0) += 1;
    }
    // No sketch, one distance, and something dearer.
    assert!(
        seen.contains_key(&None) && seen[&Some(5)] >= 5 && seen.len() > 2,
        "{seen:?}"
    );
}

#[test]
fn a_role_that_can_change_does_not_hide_an_equal_static_one() {
    Family::new(&[MOVE, CLOSE], vec![Walk::row(9, false)]).always_costs(Some(5), &up_to(4));
}

#[test]
fn a_concept_that_is_empty_in_one_state_is_no_source_under_any_seed() {
    let family = Family::new(&[MOVE, LEAVE], vec![Walk::row(12, true)]);
    family.clone().always_costs(None, &up_to(4));
    family.always_costs(Some(7), &up_to(6));
}

#[test]
fn a_role_that_is_chained_in_one_problem_is_chained_whichever_are_sampled() {
    let signed = |cells: usize, sign: &str| {
        let mut walk = Walk::row(cells, false);
        walk.init.push(sign.to_owned());
        walk
    };
    let has_sign = |training: &[Training], options: &Options| {
        let features = pool(training, options).unwrap().unwrap();
        (features.iter()).any(|feature| feature.to_string().contains("r_primitive(sign,"))
    };
    let mut rng = Rng::with_seed(1);
    for filters in ["'static', 'chained'", "'chained'"] {
        let problems = (4..20).map(|cells| signed(cells, "(sign c1 c3)"));
        let mut family = Family::new(&[MOVE], problems.collect());
        assert!(!family.ask(&distances(filters), &mut rng, has_sign));
        // The sample never takes the smallest of so many problems.
        family.problems.push(signed(3, "(sign c0 c1) (sign c1 c2)"));
        for _ in 0..4 {
            assert!(family.ask(&distances(filters), &mut rng, has_sign));
        }
    }
}

/// A parcel whose postage has no value cannot be posted, and must be carried.
#[test]
fn problems_that_differ_in_where_a_cost_has_a_value_share_no_states() {
    let domain = "(define (domain post) (:predicates (waiting ?p) (weighed ?p) (sent ?p))
      (:functions (postage ?p) (total-cost))
      (:action post :parameters (?p) :precondition (waiting ?p)
        :effect (and (not (waiting ?p)) (sent ?p) (increase (total-cost) (postage ?p))))
      (:action weigh :parameters (?p) :precondition (waiting ?p) :effect (and (not (waiting ?p)) (weighed ?p)))
      (:action carry :parameters (?p) :precondition (weighed ?p) :effect (and (not (weighed ?p)) (sent ?p))))";
    let task = |values: &str, metric: &str| {
        let problem = format!(
            "(define (problem p) (:objects a b) (:init (waiting a) (waiting b) {values})
               (:goal (and (sent a) (sent b))) {metric})"
        );
        crate::task::random::parse(domain, &problem)
    };
    let metric = "(:metric minimize (total-cost))";
    let tasks = [
        task("", ""),
        task("", metric),
        task("(= (postage a) 1) (= (postage b) 1)", metric),
        task("(= (postage a) 1)", metric),
        task("(= (postage b) 7)", metric),
    ];
    let shapes = (tasks.each_ref()).map(|task| super::isomorphism::canonical(task.instance()).1);
    for (one, other) in (0..5).flat_map(|one| (0..one).map(move |other| (one, other))) {
        assert_eq!(shapes[one] == shapes[other], (one, other) == (4, 3));
    }

    let options = Options {
        max_width: Width::Exactly(0),
        ..Options::default()
    };
    let cost = |order: &[usize]| {
        let training = Vec::from_iter(order.iter().map(|&own| Training::Task {
            task: &tasks[own],
            plans: Vec::new(),
        }));
        learn(&training, &options, &mut |_| {}).unwrap().cost
    };
    assert_eq!(cost(&[2, 1]), cost(&[1, 2]));
    assert!(cost(&[2, 1]) > cost(&[2]));
}
