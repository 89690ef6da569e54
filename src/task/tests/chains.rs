//! Chains of `exists` in every place, against walks in the graph.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::support::Limits;
use crate::task::{Join, Model, Pacer, Plan, Root, Successors, Task, Visitor, random, replay};

/// That a walk of `hops` links leads from `?v0` to `?end`, with its quantifiers written in any way.
fn chain(rng: &mut Rng, hops: usize) -> String {
    let link = |at: usize| match at + 1 == hops {
        true => format!("(link ?v{at} ?end)"),
        false => format!("(link ?v{at} ?v{})", at + 1),
    };
    let mut links = Vec::from_iter((0..hops).map(link));
    let mut inner = Vec::from_iter((1..hops).map(|at| format!("?v{at}")));
    if rng.bool() {
        let last = links.pop().unwrap();
        let around = inner.iter().zip(links).rev();
        return around.fold(last, |rest, (next, link)| match rng.bool() {
            true => format!("(exists ({next}) (and {link} {rest}))"),
            false => format!("(not (forall ({next}) (imply {link} (not {rest}))))"),
        });
    }
    rng.shuffle(&mut links);
    rng.shuffle(&mut inner);
    format!("(exists ({}) (and {}))", inner.join(" "), links.join(" "))
}

/// `cut` takes a link away. `mark` needs the chain, and `far` is derived from it.
fn task(rng: &mut Rng, hops: usize, nodes: usize, links: &BTreeSet<[usize; 2]>) -> Task {
    let [rule, precondition] = [(); 2].map(|()| chain(rng, hops));
    let domain = format!(
        "(define (domain d) (:predicates (link ?a ?b) (far ?a ?b) (marked ?a ?b))
           (:derived (far ?v0 ?end) {rule})
           (:action mark :parameters (?v0 ?end) :precondition {precondition} :effect (marked ?v0 ?end))
           (:action cut :parameters (?a ?b) :precondition (link ?a ?b) :effect (not (link ?a ?b))))"
    );
    let objects = String::from_iter((0..nodes).map(|node| format!(" n{node}")));
    let init = String::from_iter(links.iter().map(|[a, b]| format!("(link n{a} n{b})")));
    let problem = format!(
        "(define (problem p) (:objects{objects}) (:init {init}) (:goal (not (far n0 n0))))"
    );
    random::parse(&domain, &problem)
}

/// Cuts a link, and holds the derived atoms, the actions and replay to the walks that are left.
fn check(rng: &mut Rng, hops: usize, nodes: usize, mut links: BTreeSet<[usize; 2]>) -> usize {
    let task = task(rng, hops, nodes, &links);
    let action = |text: String| Plan::parse(&crate::Source::new("plan", text), &task).unwrap();
    let [a, b] = rng.choice(links.clone()).unwrap();
    links.remove(&[a, b]);
    let cut = action(format!("(cut n{a} n{b})"));
    let walks = (1..hops).fold(links.clone(), |walks, _| {
        let onwards = |&[from, to]: &[usize; 2]| {
            (links.range([to, 0]..[to + 1, 0])).map(move |link| [from, link[1]])
        };
        walks.iter().flat_map(onwards).collect()
    });

    let mut joins = Successors::new(&task, Some(&task));
    let state = joins.after(&task, &task.initial_state(), &cut.actions[0]);
    assert_eq!(state, task.apply(&task.initial_state(), &cut.actions[0]));
    let parts = state
        .atoms()
        .iter()
        .map(|&own| task.instance().atom_parts(own));
    let far = parts.filter(|own| own.0 == "far");
    let far = far.map(|own| [0, 1].map(|at| own.1[at][1..].parse::<usize>().unwrap()));
    assert_eq!(BTreeSet::from_iter(far), walks);

    let marks = task
        .applicable(&state)
        .into_iter()
        .filter(|own| own.schema == 0);
    let marks = marks.map(|own| [0, 1].map(|at| own.objects[at] as usize));
    assert_eq!(BTreeSet::from_iter(marks), walks);
    let mut longer = 0;
    let mut count = |next: crate::task::State| {
        longer += usize::from(next.atoms().len() > state.atoms().len());
        longer == walks.len()
    };
    joins.any(&state, &Limits::default(), &mut count).unwrap();
    assert_eq!(longer, walks.len());

    let plan = action(format!("(cut n{a} n{b}) (mark n0 n{})", nodes - 1));
    let fails_at = match (walks.contains(&[0, nodes - 1]), walks.contains(&[0, 0])) {
        (false, _) => Some(2),
        (true, true) => Some(3),
        (true, false) => None,
    };
    assert_eq!(replay(&task, &plan).err().map(|why| why.step), fails_at);
    walks.len()
}

#[test]
fn a_chain_holds_of_the_ends_of_each_walk() {
    let (mut rng, mut walks) = (Rng::with_seed(22), 0);
    for _ in 0..150 {
        let (hops, nodes) = (rng.usize(2..7), rng.usize(3..7));
        let links = (0..nodes + 3).map(|_| [(); 2].map(|()| rng.usize(..nodes)));
        let links = links.collect();
        walks += check(&mut rng, hops, nodes, links);
    }
    assert!(walks > 500, "{walks}");
}

/// There are 5^16 walks from each node, and none to the last.
#[test]
fn a_chain_needs_one_witness_for_each_pair() {
    let links = BTreeSet::from_iter((0..25).map(|code| [code / 5, code % 5]));
    let mut rng = Rng::with_seed(23);
    for _ in 0..4 {
        assert_eq!(check(&mut rng, 16, 6, links.clone()), 25);
    }
}

#[test]
fn a_chain_that_ties_two_parameters_is_followed_and_not_tried_on_every_object() {
    let domain = "(define (domain d) (:predicates (at ?a) (link ?a ?b))
        (:action hop :parameters (?a ?b) :effect (and (not (at ?a)) (at ?b)) :precondition (and (at ?a)
            (exists (?m) (and (link ?a ?m) (exists (?n) (and (link ?m ?n) (link ?n ?b))))))))";
    let objects = String::from_iter((0..2000).map(|node| format!(" n{node}")));
    let links = String::from_iter(
        (1..2000).map(|node| format!("(link n{} n{node}) (link n{node} n{0})", node - 1)),
    );
    let problem =
        format!("(define (problem p) (:objects{objects}) (:init (at n9) {links}) (:goal (at n0)))");
    let (task, limits) = (random::parse(domain, &problem), Limits::default());
    struct Count(usize);
    impl Visitor for Count {
        fn visit(&mut self, _: &Join, _: u32, _: &mut [u32]) -> bool {
            self.0 += 1;
            false
        }
    }
    let root = Root::new(task.generator(), task.instance(), &task.initial_state());
    let (pacer, mut count) = (Pacer::new(&limits).for_steps(500), Count(0));
    let join = Join::at(&root, &pacer);
    for round in 1..=2 {
        join.all_actions(&mut count);
        assert_eq!((count.0, pacer.result()), (4 * round, Ok(())));
    }
}
